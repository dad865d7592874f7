//! A scene's textures in memory.

use std::sync::Arc;

use serde::Deserialize;

use crate::base::kinds::Dimension;
use crate::lower::options::Channels;
use crate::scene::size::check_size;

/// What texels are stored as.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    Rgba8,
    Rgba16f,
    Rgba32f,
    R32f,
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
            Self::R32f | Self::Depth32f => wgpu::TextureFormat::R32Float,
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
            Self::R32f | Self::Depth32f => bytes.extend((red as f32).to_le_bytes()),
        }
    }
}

/// A texture for a [`Scene`](crate::scene::Scene), from [`Loader::texture`](crate::scene::Loader::texture).
/// A clone shares its texels.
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
        let channels = (format == Format::R32f).then_some(Channels::R);
        Ok(Self { dimension, size, format, channels, levels: vec![Vec::new(); level_count] })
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
                let texel = row[..].try_into().map_err(|_| "each texel needs four numbers")?;
                format.push(&mut texels.levels[level], texel);
            }
        }
        Ok(texels.share())
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({}, {:?}, {:?})", self.0.dimension, self.0.size, self.0.format)
    }
}
