//! Image files: tells their formats apart, and makes up for what the `image` crate gets wrong.

use super::dds;
use super::texels::{Format, Texels, Texture};
use crate::base::kinds::Dimension;
use crate::scene::size::check_size;

/// Decodes an image file, told apart by content. A DDS keeps its own format.
pub(crate) fn decode_texture(bytes: &[u8], format: Option<Format>) -> Result<Texture, String> {
    if bytes.starts_with(b"DDS ") {
        return dds::decode(bytes).map(Texels::share);
    }
    let image = decode_image(bytes)?;
    let format = format.unwrap_or(Format::Rgba8);
    let mut texels = Texels::new(Dimension::D2, [image.width(), image.height(), 1], format, 1)?;
    if format == Format::Rgba8 {
        texels.levels[0] = image.into_rgba8().into_raw();
    } else {
        // Integers count out of 255, as they do in a picture that is put out.
        let unit = if matches!(format, Format::Rgba32u | Format::Rgba32i) { 257.0 } else { 65535.0 };
        for pixel in image.into_rgba16().pixels() {
            format.push(&mut texels.levels[0], pixel.0.map(|value| f64::from(value) / unit));
        }
    }
    Ok(texels.share())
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
            let count = u16::from_le_bytes([low, high]);
            for entry in entries.take(count.into()) {
                *entry = [255 * (entry[1] >> 7); 2];
            }
            copy
        }
        _ => return Ok(image),
    };
    let copy = image::load_from_memory_with_format(&copy, image::ImageFormat::Tga)?;
    let channels = copy.color().channel_count().into();
    // The second channel is the high byte of a grey pixel, and the green of a palette's.
    let tops = copy.as_bytes().iter().skip(1).step_by(channels);
    let mut image = image.into_rgba8();
    for (pixel, top) in image.pixels_mut().zip(tops) {
        pixel[3] = 255 * (top >> 7);
    }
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
