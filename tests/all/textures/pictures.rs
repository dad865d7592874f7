//! PNG, JPEG, BMP and TGA.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageFormat, Rgb, RgbImage, RgbaImage};

use super::{centres, error_of, normalised, sample, sample_with};
use crate::support::{BYTE_STEP, Pixel, assert_pixels, word_bytes};

/// Two rows of two, from the top.
const TEXELS: [[u8; 4]; 4] = [[255, 0, 10, 40], [20, 200, 0, 255], [0, 30, 150, 0], [100, 110, 120, 130]];

fn opaque() -> [Pixel; 4] {
    TEXELS.map(|[red, green, blue, _]| normalised([red, green, blue, 255]))
}

fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn png() -> Vec<u8> {
    encode(RgbaImage::from_raw(2, 2, TEXELS.concat()).unwrap(), ImageFormat::Png)
}

/// The texels in this order, each as the first `channels` of blue, green, red and alpha.
fn bgra(order: &[usize], channels: usize) -> Vec<u8> {
    order.iter().flat_map(|&at| [2, 1, 0, 3].map(|channel| TEXELS[at][channel]).into_iter().take(channels)).collect()
}

fn texels(file: &[u8]) -> Vec<Pixel> {
    sample(file, "2d", &centres(2, 2, 0)).unwrap()
}

#[test]
fn png_keeps_its_alpha() {
    assert_pixels(&texels(&png()), &TEXELS.map(normalised), 1e-6);
}

#[test]
fn grey_png_fills_three_channels() {
    let greys = [0, 51, 204, 255];
    let file = encode(GrayImage::from_raw(2, 2, greys.into()).unwrap(), ImageFormat::Png);
    assert_pixels(&texels(&file), &greys.map(|grey| normalised([grey, grey, grey, 255])), 1e-6);
}

#[test]
fn r5g6b5_rounds_to_nearest_and_drops_alpha() {
    let steps = [[31, 0, 1], [2, 49, 0], [0, 7, 18], [12, 27, 15]];
    let expected = steps.map(|[red, green, blue]| [red as f32 / 31.0, green as f32 / 63.0, blue as f32 / 31.0, 1.0]);
    assert_pixels(&sample_with("format = 'r5g6b5'", &png(), "2d", &centres(2, 2, 0)).unwrap(), &expected, 1e-3);
}

#[test]
fn jpeg() {
    // Each texel fills whole blocks, so that little is lost.
    let image = RgbImage::from_fn(32, 32, |x, y| {
        let [red, green, blue, _] = TEXELS[(y / 16 * 2 + x / 16) as usize];
        Rgb([red, green, blue])
    });
    assert_pixels(&texels(&encode(image, ImageFormat::Jpeg)), &opaque(), 4.0 * BYTE_STEP);
}

#[test]
fn bmp_has_padded_rows_from_the_bottom() {
    let header = word_bytes(&[70, 0, 54, 40, 2, 2, 1 | 24 << 16, 0, 16, 0, 0, 0, 0]);
    let file = [&b"BM"[..], &header, &bgra(&[2, 3], 3), &[0; 2], &bgra(&[0, 1], 3), &[0; 2]].concat();
    assert_pixels(&texels(&file), &opaque(), 1e-6);
}

fn tga(image_type: u8, bits: u8, descriptor: u8, data: &[u8]) -> Vec<u8> {
    [&[0, 0, image_type, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, bits, descriptor], data].concat()
}

#[test]
fn tga_has_rows_from_the_bottom_or_the_top() {
    assert_pixels(&texels(&tga(2, 24, 0, &bgra(&[2, 3, 0, 1], 3))), &opaque(), 1e-6);
    assert_pixels(&texels(&tga(2, 32, 0x28, &bgra(&[0, 1, 2, 3], 4))), &TEXELS.map(normalised), 1e-6);
}

#[test]
fn tga_with_runs() {
    let packets = [&[0x81][..], &bgra(&[3], 4), &[0x01], &bgra(&[0, 1], 4)].concat();
    assert_pixels(&texels(&tga(10, 32, 8, &packets)), &[0, 1, 3, 3].map(|at| normalised(TEXELS[at])), 1e-6);
}

#[test]
fn bad_files_say_what_is_wrong() {
    assert_eq!(error_of(b"GIF89a, which Direct3D never read"), "this is not a PNG, JPEG, BMP, TGA or DDS image");
    assert!(error_of(&png()[..50]).starts_with("cannot decode the image"));
}

#[test]
fn a_tga_of_16_bits_has_alpha_if_its_header_says_so() {
    // Opaque red, then clear blue, from the bottom up.
    let pixels = [0x00, 0xfc, 0x1f, 0x00];
    for (kind, packet, alpha_bits, alpha) in [(2, &[][..], 1, 0.0), (10, &[1], 1, 0.0), (2, &[], 0, 1.0)] {
        let file = [&[0, 0, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 16, alpha_bits], packet, &pixels].concat();
        let texels = sample(&file, "2d", &centres(1, 2, 0)).unwrap();
        assert_eq!(texels, [[0.0, 0.0, 1.0, alpha], [1.0, 0.0, 0.0, 1.0]]);
    }
    let mapped = [&[1, 1, 1, 0, 0, 2, 0, 16, 0, 0, 0, 0, 2, 0, 1, 0, 8, 1, b'a'][..], &pixels, &[1, 0]].concat();
    assert_eq!(sample(&mapped, "2d", &centres(2, 1, 0)).unwrap(), [[0.0, 0.0, 1.0, 0.0], [1.0, 0.0, 0.0, 1.0]]);
}

#[test]
fn an_integer_format_holds_the_bytes() {
    let mut loader = dp3::scene::Loader::new();
    loader.add_file("a.png", png());
    let source = "ps_4_0\ndcl_resource_texture2d (uint,uint,uint,uint) t0\nld r0, l(0), t0\nutof o0, r0";
    let head = "size = [1, 1]\nmesh = 'quad'\nformat = 'rgba32f'\n[pixel]\ntextures.0 = { file = 'a.png', format = 'rgba32u' }";
    let pixels = crate::support::gpu::render_text(loader, &format!("{head}\nsource = \'\'\'{source}\'\'\'")).unwrap();
    assert_pixels(&pixels, &[TEXELS[0].map(f32::from)], 0.0);
}
