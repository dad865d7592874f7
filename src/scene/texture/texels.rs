//! A scene's textures in memory, always with four channels.

use std::sync::Arc;

use serde::Deserialize;

use super::dds;
use crate::base::kinds::Dimension;
use crate::lower::options::Channels;
use crate::scene::check_size;

/// What texels are stored as.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    Rgba8,
    Rgba16f,
    Rgba32f,
    Rgba32u,
    Rgba32i,
    /// WebGPU has no such format, so its values are kept as half floats.
    R5g6b5,
    Depth32f,
}

impl Format {
    /// A depth texture is uploaded in this format, then drawn into a real one.
    pub fn stored(self) -> wgpu::TextureFormat {
        match self {
            Self::Rgba8 => wgpu::TextureFormat::Rgba8Unorm,
            Self::Rgba16f | Self::R5g6b5 => wgpu::TextureFormat::Rgba16Float,
            Self::Rgba32f => wgpu::TextureFormat::Rgba32Float,
            Self::Rgba32u => wgpu::TextureFormat::Rgba32Uint,
            Self::Rgba32i => wgpu::TextureFormat::Rgba32Sint,
            Self::Depth32f => wgpu::TextureFormat::R32Float,
        }
    }

    pub fn push(self, bytes: &mut Vec<u8>, texel: [f64; 4]) {
        let steps = |value: f64, most: f64| (value.clamp(0.0, 1.0) * most).round();
        let [red, green, blue, _] = texel;
        match self {
            Self::Rgba8 => bytes.extend(texel.map(|value| steps(value, 255.0) as u8)),
            Self::Rgba16f => bytes.extend(texel.map(|value| half::f16::from_f64(value).to_le_bytes()).as_flattened()),
            Self::Rgba32f => bytes.extend(texel.map(|value| (value as f32).to_le_bytes()).as_flattened()),
            Self::Rgba32u | Self::Rgba32i => {
                bytes.extend(texel.map(|value| (value as i64 as u32).to_le_bytes()).as_flattened())
            }
            Self::R5g6b5 => Self::Rgba16f
                .push(bytes, [steps(red, 31.0) / 31.0, steps(green, 63.0) / 63.0, steps(blue, 31.0) / 31.0, 1.0]),
            Self::Depth32f => bytes.extend((red as f32).to_le_bytes()),
        }
    }
}

/// A texture for a [`Scene`](super::Scene), from [`Loader::texture`](super::Loader::texture). A clone shares its texels.
#[derive(Clone)]
pub struct Texture(pub(crate) Arc<Texels>);

pub(crate) struct Texels {
    pub dimension: Dimension,
    /// Width, height, and depth or layers.
    pub size: [u32; 3],
    pub format: Format,
    /// What Direct3D 9 makes of the channels that the file lacked.
    pub channels: Option<Channels>,
    /// For each mip level, all its layers or slices.
    pub levels: Vec<Vec<u8>>,
}

impl Texels {
    /// An empty texture, if the size suits the dimension and the limits.
    pub fn new(dimension: Dimension, size: [u32; 3], format: Format, level_count: usize) -> Result<Self, String> {
        check_size("the texture", size)?;
        let [width, height, layers] = size;
        let fits = match dimension {
            Dimension::D1 => height == 1 && layers == 1,
            Dimension::D1Array => height == 1,
            Dimension::D2 => layers == 1,
            Dimension::Cube => width == height && layers == 6,
            Dimension::CubeArray => width == height && layers.is_multiple_of(6),
            Dimension::D3 => format != Format::Depth32f,
            Dimension::D2Array => true,
        };
        if !fits {
            return Err(format!("a {dimension} texture of this format cannot have the size {size:?}"));
        }
        let most = width.max(height).max(if dimension == Dimension::D3 { layers } else { 1 }).ilog2() as usize + 1;
        if level_count > most {
            return Err(format!("a texture of this size has {most} mip levels at most, not {level_count}"));
        }
        Ok(Self { dimension, size, format, channels: None, levels: vec![Vec::new(); level_count] })
    }

    pub fn level_size(&self, level: usize) -> [u32; 3] {
        let [width, height, depth] = self.size.map(|side| (side >> level).max(1));
        [width, height, if self.dimension == Dimension::D3 { depth } else { self.size[2] }]
    }

    pub fn share(self) -> Texture {
        Texture(Arc::new(self))
    }
}

impl Texture {
    pub(crate) fn dimension(&self) -> Dimension {
        self.0.dimension
    }

    pub(crate) fn from_rows(
        dimension: Dimension,
        size: &[u32],
        format: Format,
        levels: &[&Vec<Vec<f64>>],
    ) -> Result<Self, String> {
        let size = match *size {
            [width, height] => [width, height, 1],
            [width, height, depth] => [width, height, depth],
            _ => return Err("expected a size of [width, height] or [width, height, depth]".into()),
        };
        let mut texels = Texels::new(dimension, size, format, levels.len())?;
        for (level, rows) in levels.iter().enumerate() {
            let wanted: u32 = texels.level_size(level).iter().product();
            if rows.len() != wanted as usize {
                return Err(format!("level {level} needs {wanted} texels, not {}", rows.len()));
            }
            for row in rows.iter() {
                format
                    .push(&mut texels.levels[level], row[..].try_into().map_err(|_| "each texel needs four numbers")?);
            }
        }
        Ok(texels.share())
    }

    /// Decodes an image file, told apart by content. A DDS keeps its own format.
    pub(crate) fn decode(bytes: &[u8], format: Option<Format>) -> Result<Self, String> {
        if bytes.starts_with(b"DDS ") {
            return dds::decode(bytes).map(Texels::share);
        }
        let (image, format) = (decode_image(bytes)?, format.unwrap_or(Format::Rgba8));
        let mut texels = Texels::new(Dimension::D2, [image.width(), image.height(), 1], format, 1)?;
        if format == Format::Rgba8 {
            texels.levels[0] = image.into_rgba8().into_raw();
        } else {
            for pixel in image.into_rgba16().pixels() {
                format.push(&mut texels.levels[0], pixel.0.map(|value| f64::from(value) / 65535.0));
            }
        }
        Ok(texels.share())
    }
}

/// Decodes a PNG, JPEG, BMP or TGA, once its header has passed the limits.
pub(crate) fn decode_image(bytes: &[u8]) -> Result<image::DynamicImage, String> {
    use image::ImageFormat::{Bmp, Jpeg, Png, Tga};
    // TGA has no signature, so it is what remains.
    let format = image::guess_format(bytes).ok().filter(|format| [Png, Jpeg, Bmp].contains(format)).unwrap_or(Tga);
    let reader = || image::ImageReader::with_format(std::io::Cursor::new(bytes), format);
    let reason = |error: image::ImageError| format!("cannot decode the image: {error}");
    let unknown =
        |error| if format == Tga { "this is not a PNG, JPEG, BMP, TGA or DDS image".into() } else { reason(error) };
    let (width, height) = reader().into_dimensions().map_err(unknown)?;
    check_size("the image", [width, height, 1])?;
    if format == Jpeg && is_cut_jpeg(bytes) {
        return Err("cannot decode the image: unexpected end of file".into());
    }
    let image = reader().decode().map_err(reason)?;
    if format == Tga { with_alpha_bit(image, bytes).map_err(reason) } else { Ok(image) }
}

/// The decoder drops the alpha bit of a 16-bit TGA, so a changed copy is read that has the bit on top of each pixel.
fn with_alpha_bit(image: image::DynamicImage, tga: &[u8]) -> image::ImageResult<image::DynamicImage> {
    let Some(&[name_length, _, kind, _, _, low, high, entry_bits, .., bits, descriptor]) = tga.first_chunk::<18>()
    else {
        return Ok(image);
    };
    let copy = match (kind, bits, entry_bits, descriptor & 0xf) {
        // Colour, plain or run-length coded, becomes the grey kind that follows it, with 8 bits of alpha.
        (2 | 10, 16, _, 1) => [&tga[..2], &[kind + 1], &tga[3..17], &[descriptor & 0xf0 | 8], &tga[18..]].concat(),
        // A palette becomes black and white.
        (1 | 9, _, 16, 1) => {
            let mut copy = tga.to_vec();
            let entries = copy[18 + usize::from(name_length)..].as_chunks_mut().0.iter_mut();
            entries.take(u16::from_le_bytes([low, high]).into()).for_each(|entry| *entry = [255 * (entry[1] >> 7); 2]);
            copy
        }
        _ => return Ok(image),
    };
    let copy = image::load_from_memory_with_format(&copy, image::ImageFormat::Tga)?;
    let channels = copy.color().channel_count().into();
    // The second channel is the high byte of a grey pixel, and the green of a palette's.
    let tops = copy.as_bytes().iter().skip(1).step_by(channels);
    let mut image = image.into_rgba8();
    image.pixels_mut().zip(tops).for_each(|(pixel, top)| pixel[3] = 255 * (top >> 7));
    Ok(image.into())
}

/// Whether a JPEG ends before its end marker. The decoder would make up the rest without a word.
fn is_cut_jpeg(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    // The segments before the first scan may hold a thumbnail, which has an end marker of its own.
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let [0xff, marker @ 0xc0..=0xfe, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    !rest.windows(2).rev().any(|pair| pair == END_OF_IMAGE)
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({}, {:?}, {:?})", self.0.dimension, self.0.size, self.0.format)
    }
}
