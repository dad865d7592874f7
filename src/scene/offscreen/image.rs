//! A rendered picture: its pixels, its files, and its comparison with a reference.

use std::path::Path;

use image::ImageEncoder;

use super::readback::{Reader, wait};
use crate::base::diagnostic::Error;
use crate::base::format::ViewFormat;
use crate::base::limits;
use crate::base::variable::ScalarType;
use crate::scene::disk::{files, whole_file};
use crate::scene::memory;
use crate::scene::texture::decode::decode_image;

/// A picture with four channels, as the shader wrote them: there is no sRGB conversion anywhere.
///
/// The pixels of an integer target are its numbers as floats. A PNG, and a comparison with one, take them out of 255.
#[derive(Clone, PartialEq)]
pub struct Image {
    size: [u32; 2],
    bytes: Vec<u8>,
    channel: Channel,
}

/// How a channel is stored: in one byte, or in four little-endian ones.
#[derive(Clone, Copy, PartialEq)]
enum Channel {
    Byte,
    Float,
    Uint,
    Sint,
}

impl Image {
    /// Waits for the GPU, and reads back a texture with the `COPY_SRC` usage in an 8-bit RGBA or BGRA format,
    /// `Rgba32Float`, `Rgba32Uint` or `Rgba32Sint`.
    pub fn read(device: &wgpu::Device, queue: &wgpu::Queue, texture: &wgpu::Texture) -> Result<Self, Error> {
        wait(Self::read_async(device, queue, texture))
    }

    /// The same for a browser, which cannot wait.
    pub async fn read_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        texture: &wgpu::Texture,
    ) -> Result<Self, Error> {
        use wgpu::TextureFormat::{Bgra8Unorm, Rgba8Unorm, Rgba32Float, Rgba32Sint, Rgba32Uint};
        let size = [texture.width(), texture.height()];
        let format = texture.format().remove_srgb_suffix();
        let channel = match format {
            Rgba8Unorm | Bgra8Unorm => Channel::Byte,
            Rgba32Float => Channel::Float,
            Rgba32Uint => Channel::Uint,
            Rgba32Sint => Channel::Sint,
            _ => return Err(Error::new(format!("cannot read a picture of the format {format:?}"))),
        };
        let mut bytes = Reader { device, queue }.rectangle(texture, [0; 3], size).await?;
        if format == Bgra8Unorm {
            for pixel in bytes.chunks_exact_mut(4) {
                pixel.swap(0, 2);
            }
        }
        Ok(Self { size, bytes, channel })
    }

    /// Texels of this format, in rows of `width` or in one.
    pub(super) fn decode(bytes: &[u8], format: ViewFormat, width: Option<u32>) -> Self {
        let packing = format.packing();
        let texels = bytes.chunks_exact(packing.bytes() as usize);
        let count = texels.len() as u32;
        let width = width.unwrap_or(count).clamp(1, count.max(1));
        let channel = match packing.scalar() {
            ScalarType::Uint => Channel::Uint,
            ScalarType::Int => Channel::Sint,
            _ => Channel::Float,
        };
        let words = texels.take((count - count % width) as usize).flat_map(|texel| memory::decode(packing, texel));
        Self { size: [width, count / width], bytes: words.flat_map(u32::to_le_bytes).collect(), channel }
    }

    /// Reads a PNG, JPEG, BMP or TGA file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let fail = |message: String| Error::new(message).in_file(path.display());
        let bytes = files::read(path, limits::IMAGE_FILE_SIZE)
            .map_err(|reason| fail(format!("cannot read the file: {reason}")))?;
        let image = decode_image(&bytes).map_err(fail)?;
        Ok(Self { size: [image.width(), image.height()], bytes: image.into_rgba8().into_raw(), channel: Channel::Byte })
    }

    /// The width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixel at `x` from the left and `y` from the top. Outside the picture it is all zeros.
    pub fn pixel(&self, x: u32, y: u32) -> [f32; 4] {
        if x < self.size[0] && y < self.size[1] {
            self.at(y as usize * self.size[0] as usize + x as usize)
        } else {
            [0.0; 4]
        }
    }

    fn at(&self, index: usize) -> [f32; 4] {
        let words = self.bytes.as_chunks().0;
        let wide = |number: fn([u8; 4]) -> f32| std::array::from_fn(|channel| number(words[4 * index + channel]));
        match self.channel {
            Channel::Byte => words[index].map(|byte| f32::from(byte) / 255.0),
            Channel::Float => wide(f32::from_le_bytes),
            Channel::Uint => wide(|word| u32::from_le_bytes(word) as f32),
            Channel::Sint => wide(|word| i32::from_le_bytes(word) as f32),
        }
    }

    /// All pixels as a screen shows them, where 1 is full.
    fn shown(&self) -> impl Iterator<Item = [f32; 4]> {
        let full = if matches!(self.channel, Channel::Uint | Channel::Sint) { 255.0 } else { 1.0 };
        self.pixels().map(move |pixel| pixel.map(|value| value / full))
    }

    /// All pixels, in rows from the top.
    pub fn pixels(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        (0..self.size[0] as usize * self.size[1] as usize).map(|index| self.at(index))
    }

    /// The same picture with an alpha of 1, or 255 for integers, as a screen shows it.
    #[must_use]
    pub fn opaque(mut self) -> Self {
        let one = match self.channel {
            Channel::Byte => &[255][..],
            Channel::Float => &1f32.to_le_bytes(),
            Channel::Uint | Channel::Sint => &255u32.to_le_bytes(),
        };
        for pixel in self.bytes.chunks_exact_mut(4 * one.len()) {
            pixel[3 * one.len()..].copy_from_slice(one);
        }
        self
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        self.shown().flatten().map(to_byte).collect()
    }

    /// The bytes of a PNG file with eight bits a channel, alpha among them.
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        let bytes = self.to_bytes();
        let mut png = Vec::new();
        let encoded = image::codecs::png::PngEncoder::new(&mut png).write_image(
            &bytes,
            self.size[0],
            self.size[1],
            image::ExtendedColorType::Rgba8,
        );
        encoded.map_err(|error| Error::new(format!("cannot encode the PNG: {error}"))).map(|()| png)
    }

    /// Compares with a reference file, in which each channel may differ by `tolerance`, out of 1.
    ///
    /// On a mismatch it writes a PNG to `difference`: red where pixels differ, over a dim copy of the reference.
    pub fn compare(
        &self,
        reference: impl AsRef<Path>,
        tolerance: f32,
        difference: impl AsRef<Path>,
    ) -> Result<(), Error> {
        let fail = |message: String| Error::new(message).in_file(reference.as_ref().display());
        let wanted = Self::open(&reference)?;
        if wanted.size != self.size {
            let ([width, height], [our_width, our_height]) = (wanted.size, self.size);
            return Err(fail(format!(
                "the reference is {width}x{height}, but the picture is {our_width}x{our_height}"
            )));
        }
        let mut count = 0;
        let mut worst_steps = 0;
        let mut worst_index = 0;
        let mut picture =
            Self { size: self.size, bytes: Vec::with_capacity(wanted.bytes.len()), channel: Channel::Byte };
        for (index, (ours, theirs)) in self.shown().zip(wanted.pixels()).enumerate() {
            let steps = ours.iter().zip(theirs).map(|(&a, b)| to_byte(a).abs_diff(to_byte(b))).max().unwrap_or(0);
            let is_close = f32::from(steps) <= tolerance * 255.0 + 1e-3;
            let grey = to_byte((theirs[0] + theirs[1] + theirs[2]) / 9.0);
            picture.bytes.extend(if is_close { [grey, grey, grey, 255] } else { [128 + steps / 2, 0, 0, 255] });
            count += usize::from(!is_close);
            if steps > worst_steps {
                worst_steps = steps;
                worst_index = index as u32;
            }
        }
        if count == 0 {
            return Ok(());
        }
        let path = difference.as_ref().display();
        let png = picture.to_png()?;
        let written = match whole_file::replace(difference.as_ref(), &png) {
            Ok(()) => format!("see {path}"),
            Err(error) => format!("cannot write {path}: {}", whole_file::reason(error)),
        };
        let most = f32::from(worst_steps) / 255.0;
        let x = worst_index % self.size[0];
        let y = worst_index / self.size[0];
        Err(fail(format!(
            "{count} pixels differ by more than {tolerance}, most of all by {most:.3} at {x},{y}; {written}"
        )))
    }
}

fn to_byte(value: f32) -> u8 {
    (value * 255.0).round() as u8
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.size[0], self.size[1])
    }
}
