//! DDS files, written word by word after Microsoft's `DDS_HEADER` and `DDS_PIXELFORMAT`.

use super::{centres, error_of, normalised, sample};
use crate::support::{BYTE_STEP, Pixel, assert_pixels, compare_pixels, each_case, float_bytes, word_bytes};

const ALPHA_PIXELS: u32 = 0x1;
const ALPHA: u32 = 0x2;
const FOURCC: u32 = 0x4;
const PALETTE: u32 = 0x20;
const RGB: u32 = 0x40;
const RGBA: u32 = RGB | ALPHA_PIXELS;
const LUMINANCE: u32 = 0x2_0000;
const BUMP_LUMINANCE: u32 = 0x4_0000;
const BUMP: u32 = 0x8_0000;

const CUBE: u32 = 0xfe00;
const VOLUME: u32 = 0x20_0000;

/// The flags, the four-character code, the bits of a texel, and the masks of red, green, blue and alpha.
type PixelFormat = [u32; 7];

const L8: PixelFormat = fields(LUMINANCE, 8, [0xff, 0, 0, 0]);

const fn fields(flags: u32, bits: u32, [red, green, blue, alpha]: [u32; 4]) -> PixelFormat {
    [flags, 0, bits, red, green, blue, alpha]
}

fn numbered(d3d_format: u32) -> PixelFormat {
    [FOURCC, d3d_format, 0, 0, 0, 0, 0]
}

fn named(code: &[u8; 4]) -> PixelFormat {
    numbered(u32::from_le_bytes(*code))
}

fn file(format: PixelFormat, [width, height, depth]: [u32; 3], levels: u32, shape: u32, data: &[u8]) -> Vec<u8> {
    let flags = 0x1007 | if levels > 1 { 0x2_0000 } else { 0 } | if shape == VOLUME { 0x80_0000 } else { 0 };
    let size = [124, flags, height, width, 0, depth, levels];
    let words = [&size[..], &[0; 11], &[32], &format, &[0x1000, shape, 0, 0, 0]].concat();
    [b"DDS ", &word_bytes(&words)[..], data].concat()
}

fn flat(format: PixelFormat, width: u32, height: u32, data: &[u8]) -> Vec<u8> {
    file(format, [width, height, 0], 1, 0, data)
}

fn greys(bytes: &[u8]) -> Vec<Pixel> {
    bytes.iter().map(|&grey| normalised([grey, grey, grey, 255])).collect()
}

/// Reads `texel` after one of zeros, so that its length matters too.
fn second_texel(format: PixelFormat, header10: &[u32], texel: &[u8]) -> Result<Vec<Pixel>, dp3::Error> {
    let data = [&word_bytes(header10), &vec![0; texel.len()], texel].concat();
    sample(&flat(format, 2, 1, &data), "2d", &centres(2, 1, 0)[1..])
}

#[test]
fn formats_of_bit_fields() {
    #[rustfmt::skip]
    let formats = [
        ("A8R8G8B8", (RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff << 24], 0xcc33_6699, [0.2, 0.4, 0.6, 0.8])),
        ("X8R8G8B8", (RGB, 32, [0xff_0000, 0xff00, 0xff, 0], 0xcc33_6699, [0.2, 0.4, 0.6, 1.0])),
        ("A8B8G8R8", (RGBA, 32, [0xff, 0xff00, 0xff_0000, 0xff << 24], 0xcc33_6699, [0.6, 0.4, 0.2, 0.8])),
        ("R8G8B8", (RGB, 24, [0xff_0000, 0xff00, 0xff, 0], 0x33_6699, [0.2, 0.4, 0.6, 1.0])),
        ("R5G6B5", (RGB, 16, [0xf800, 0x7e0, 0x1f, 0], 31 << 11 | 21 << 5 | 10, [1.0, 21.0 / 63.0, 10.0 / 31.0, 1.0])),
        ("A1R5G5B5", (RGBA, 16, [0x7c00, 0x3e0, 0x1f, 0x8000], 3 << 10 | 31 << 5 | 20, [3.0 / 31.0, 1.0, 20.0 / 31.0, 0.0])),
        ("A1R5G5B5, opaque", (RGBA, 16, [0x7c00, 0x3e0, 0x1f, 0x8000], 0x801f, [0.0, 0.0, 1.0, 1.0])),
        ("X1R5G5B5", (RGB, 16, [0x7c00, 0x3e0, 0x1f, 0], 0x7c00, [1.0, 0.0, 0.0, 1.0])),
        ("A4R4G4B4", (RGBA, 16, [0xf00, 0xf0, 0xf, 0xf000], 0xc369, [0.2, 0.4, 0.6, 0.8])),
        ("R3G3B2", (RGB, 8, [0xe0, 0x1c, 0x3, 0], 2 << 5 | 7 << 2 | 1, [2.0 / 7.0, 1.0, 1.0 / 3.0, 1.0])),
        ("A2R10G10B10, as D3DX writes it", (RGBA, 32, [0x3ff, 0x3ff << 10, 0x3ff << 20, 3 << 30], 1023, [0.0, 0.0, 1.0, 0.0])),
        ("A2B10G10R10, as D3DX writes it", (RGBA, 32, [0x3ff << 20, 0x3ff << 10, 0x3ff, 3 << 30], 2 << 30 | 341 << 10 | 1023, [1.0, 1.0 / 3.0, 0.0, 2.0 / 3.0])),
        ("G16R16", (RGB, 32, [0xffff, 0xffff << 16, 0, 0], 0x6666_3333, [0.2, 0.4, 1.0, 1.0])),
        ("A8", (ALPHA, 8, [0, 0, 0, 0xff], 0x66, [0.0, 0.0, 0.0, 0.4])),
        ("L8", (LUMINANCE, 8, [0xff, 0, 0, 0], 0x66, [0.4, 0.4, 0.4, 1.0])),
        ("L16", (LUMINANCE, 16, [0xffff, 0, 0, 0], 0x3333, [0.2, 0.2, 0.2, 1.0])),
        ("A8L8", (LUMINANCE | ALPHA_PIXELS, 16, [0xff, 0, 0, 0xff00], 0xcc33, [0.2, 0.2, 0.2, 0.8])),
        ("L8 as red", (RGB, 8, [0xff, 0, 0, 0], 0x66, [0.4, 0.4, 0.4, 1.0])),
        ("A8L8 as red", (RGBA, 16, [0xff, 0, 0, 0xff00], 0xcc33, [0.2, 0.2, 0.2, 0.8])),
        ("R32F as a mask", (RGB, 32, [u32::MAX, 0, 0, 0], 0x4020_0000, [2.5, 1.0, 1.0, 1.0])),
        ("A4L4", (LUMINANCE | ALPHA_PIXELS, 8, [0xf, 0, 0, 0xf0], 0xc3, [0.2, 0.2, 0.2, 0.8])),
        ("V8U8", (BUMP, 16, [0xff, 0xff00, 0, 0], 0x80_40, [64.0 / 127.0, -1.0, 1.0, 1.0])),
        ("V16U16", (BUMP, 32, [0xffff, 0xffff << 16, 0, 0], 0x7fff_edb7, [-1.0 / 7.0, 1.0, 1.0, 1.0])),
        ("Q8W8V8U8", (BUMP, 32, [0xff, 0xff00, 0xff_0000, 0xff << 24], 0xc0_00_81_7f, [1.0, -1.0, 0.0, -64.0 / 127.0])),
        ("X8L8V8U8", (BUMP_LUMINANCE, 32, [0xff, 0xff00, 0xff_0000, 0], 0x00_cc_81_7f, [1.0, -1.0, 0.8, 1.0])),
        ("L6V5U5", (BUMP_LUMINANCE, 16, [0x1f, 0x3e0, 0xfc00, 0], 42 << 10 | 29 << 5 | 15, [1.0, -0.2, 2.0 / 3.0, 1.0])),
    ];
    each_case(formats, |(flags, bits, masks, texel, expected)| {
        let texel = second_texel(fields(flags, bits, masks), &[], &u32::to_le_bytes(texel)[..bits as usize / 8])?;
        compare_pixels(&texel, &[expected], 5e-4)
    });
}

#[test]
fn a8l8_may_claim_eight_bits() {
    let texel = second_texel(fields(LUMINANCE | ALPHA_PIXELS, 8, [0xff, 0, 0, 0xff00]), &[], &[0x33, 0xcc]);
    assert_pixels(&texel.unwrap(), &[[0.2, 0.2, 0.2, 0.8]], 1e-6);
}

#[test]
fn formats_by_d3dformat_number() {
    let (halves, floats) = (word_bytes(&[0xc000_3800, 0x3400_4200]), float_bytes(&[[0.5, -2.0, 3.0, 0.25]]));
    let shorts = word_bytes(&[0x6666_3333, 0xcccc_9999]);
    let formats = [
        ("A16B16G16R16", (36, &shorts[..], [0.2, 0.4, 0.6, 0.8])),
        ("R16F", (111, &halves[..2], [0.5, 1.0, 1.0, 1.0])),
        ("G16R16F", (112, &halves[..4], [0.5, -2.0, 1.0, 1.0])),
        ("A16B16G16R16F", (113, &halves[..], [0.5, -2.0, 3.0, 0.25])),
        ("R32F", (114, &floats[..4], [0.5, 1.0, 1.0, 1.0])),
        ("G32R32F", (115, &floats[..8], [0.5, -2.0, 1.0, 1.0])),
        ("A32B32G32R32F", (116, &floats[..], [0.5, -2.0, 3.0, 0.25])),
    ];
    each_case(formats, |(number, texel, expected)| {
        compare_pixels(&second_texel(numbered(number), &[], texel)?, &[expected], 1e-5)
    });
}

#[test]
fn formats_of_the_dx10_header() {
    let formats = [
        ("R8G8B8A8_UNORM", (28, [0.2, 0.4, 0.6, 0.8])),
        ("R8G8B8A8_UNORM_SRGB", (29, [0.2, 0.4, 0.6, 0.8])),
        ("B8G8R8A8_UNORM", (87, [0.6, 0.4, 0.2, 0.8])),
        ("B8G8R8X8_UNORM", (88, [0.6, 0.4, 0.2, 1.0])),
    ];
    each_case(formats, |(number, expected)| {
        let texel = second_texel(named(b"DX10"), &[number, 3, 0, 1, 0], &[0x33, 0x66, 0x99, 0xcc])?;
        compare_pixels(&texel, &[expected], BYTE_STEP)
    });
}

const RED: u32 = 0xf800;
const GREEN: u32 = 0x07e0;
const BLUE: u32 = 0x001f;

/// A colour block whose first row has the indices 0, 1, 2 and 3, and the other rows 0.
fn color_block(first: u32, second: u32) -> Vec<u8> {
    word_bytes(&[first | second << 16, 0b11_10_01_00])
}

fn solid_block(color: u32) -> Vec<u8> {
    word_bytes(&[color, 0])
}

#[test]
fn compressed_blocks() {
    let third = 1.0 / 3.0;
    let blue_to_red = [[0.0, 1.0], [1.0, 0.0], [third, 1.0 - third], [1.0 - third, third]];
    let with_alpha = |alpha: [f32; 4]| [0, 1, 2, 3].map(|at| [blue_to_red[at][0], 0.0, blue_to_red[at][1], alpha[at]]);
    // With the lesser colour first, DXT1 has a mean and a hole. The others still have thirds.
    let colors = color_block(BLUE, RED);
    let hole = [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 0.0, 1.0], [0.5, 0.0, 0.5, 1.0], [0.0; 4]];
    let explicit = word_bytes(&[0xf930, 0]);
    // The indices are 0, 1, 2 and 7.
    let ramp = |first: u32, second: u32| word_bytes(&[first | second << 8 | 0b111_010_001_000 << 16, 0]);
    let (sevenths, fifths) = ([1.0, 0.0, 6.0 / 7.0, 1.0 / 7.0], [0.0, 0.4, 0.08, 1.0]);
    let blocks = [
        ("DXT1", (b"DXT1", color_block(RED, BLUE), [1, 0, 3, 2].map(|at| with_alpha([1.0; 4])[at]))),
        ("DXT1 with a hole", (b"DXT1", colors.clone(), hole)),
        ("DXT3", (b"DXT3", [explicit, colors.clone()].concat(), with_alpha([0.0, 0.2, 0.6, 1.0]))),
        ("DXT5", (b"DXT5", [ramp(255, 0), colors.clone()].concat(), with_alpha(sevenths))),
        ("DXT5 with 0 and 1", (b"DXT5", [ramp(0, 102), colors].concat(), with_alpha(fifths))),
        ("ATI1", (b"ATI1", ramp(255, 0), sevenths.map(|red| [red, 1.0, 1.0, 1.0]))),
        (
            "BC5U",
            (
                b"BC5U",
                [ramp(255, 0), ramp(0, 102)].concat(),
                [0, 1, 2, 3].map(|at| [sevenths[at], fifths[at], 1.0, 1.0]),
            ),
        ),
    ];
    each_case(blocks, |(code, block, expected)| {
        compare_pixels(&sample(&flat(named(code), 4, 4, &block), "2d", &centres(4, 4, 0)[..4])?, &expected, BYTE_STEP)
    });
}

#[test]
fn blocks_reach_past_the_edges_and_fill_small_mips() {
    // 6 by 5 texels take four blocks; 3 by 2 and 1 by 1 take one each.
    let data = [RED, GREEN, BLUE, RED | GREEN, GREEN | BLUE, RED | BLUE].map(solid_block).concat();
    let file = file(named(b"DXT1"), [6, 5, 0], 3, 0, &data);
    let (red, green, blue, yellow) =
        ([1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0], [1.0, 1.0, 0.0, 1.0]);
    let top = [red, red, red, red, green, green].repeat(4);
    let expected = [&top[..], &[blue; 4], &[yellow; 2], &[[0.0, 1.0, 1.0, 1.0]; 6], &[[1.0, 0.0, 1.0, 1.0]]].concat();
    let coordinates = [centres(6, 5, 0), centres(3, 2, 1), centres(1, 1, 2)].concat();
    assert_pixels(&sample(&file, "2d", &coordinates).unwrap(), &expected, 1e-6);
}

#[test]
fn mips_follow_each_other_without_padding() {
    let data: Vec<u8> = (1..=18).map(|texel| 10 * texel).collect();
    let coordinates = [centres(5, 3, 0), centres(2, 1, 1), centres(1, 1, 2)].concat();
    assert_pixels(&sample(&file(L8, [5, 3, 0], 3, 0, &data), "2d", &coordinates).unwrap(), &greys(&data), 1e-6);
}

#[test]
fn rows_are_padded_where_that_explains_the_length() {
    let files: [(_, (u32, u32, &[u8])); 7] = [
        ("to four bytes", (4, 1, &[10, 20, 30, 0, 40, 50, 60, 0])),
        ("with no pitch stated", (0, 1, &[10, 20, 30, 0, 40, 50, 60, 0])),
        ("in the mips too", (4, 2, &[10, 20, 30, 0, 40, 50, 60, 0, 70, 0, 0, 0])),
        ("to the pitch", (5, 1, &[10, 20, 30, 0, 0, 40, 50, 60, 0, 0])),
        ("not with a wrong pitch", (4, 1, &[10, 20, 30, 40, 50, 60])),
        ("not with a byte left over", (4, 1, &[10, 20, 30, 40, 50, 60, 0])),
        ("not where the pitch denies it", (3, 1, &[10, 20, 30, 40, 50, 60, 0, 0])),
    ];
    each_case(files, |(pitch, levels, data)| {
        let mut file = file(L8, [3, 2, 0], levels, 0, data);
        file[20..24].copy_from_slice(&pitch.to_le_bytes());
        let coordinates = [centres(3, 2, 0), centres(1, 1, 1)].concat();
        let count = 5 + levels as usize;
        let expected = greys(&[10, 20, 30, 40, 50, 60, 70][..count]);
        compare_pixels(&sample(&file, "2d", &coordinates[..count])?, &expected, 1e-6)
    });
}

#[test]
fn a_single_column_may_be_padded() {
    let file = flat(L8, 1, 2, &[10, 0, 0, 0, 20, 0, 0, 0]);
    assert_pixels(&sample(&file, "2d", &centres(1, 2, 0)).unwrap(), &greys(&[10, 20]), 1e-6);
}

#[test]
fn a_cube_has_each_face_with_all_its_mips() {
    let data: Vec<u8> = (1..=30).map(|texel| 8 * texel).collect();
    // Towards the top right texel of +x, -x, +y, -y, +z and -z.
    let directions = [[2, 1, -1], [-2, 1, 1], [1, 2, -1], [1, -2, 1], [1, 1, 2], [-1, 1, -2]];
    let coordinates =
        directions.map(|[x, y, z]| [0, 1].map(|level| [x, y, z, level].map(|value| value as f32))).concat();
    let expected: Vec<_> = data.chunks(5).flat_map(|face| [face[1], face[4]]).collect();
    assert_pixels(
        &sample(&file(L8, [2, 2, 0], 2, CUBE, &data), "cube", &coordinates).unwrap(),
        &greys(&expected),
        1e-6,
    );
    let dx10 = [word_bytes(&[61, 3, 4, 1, 0]), data].concat();
    let reds: Vec<_> = expected.iter().map(|&red| normalised([red, 255, 255, 255])).collect();
    assert_pixels(&sample(&file(named(b"DX10"), [2, 2, 0], 2, 0, &dx10), "cube", &coordinates).unwrap(), &reds, 1e-6);
}

#[test]
fn a_volume_has_each_mip_with_all_its_slices() {
    let data: Vec<u8> = (1..=19).map(|texel| 10 * texel).collect();
    let mut coordinates = Vec::new();
    for (level, side, slices) in [(0, 2, 4), (1, 1, 2), (2, 1, 1)] {
        for depth in (0..slices).map(|slice| (slice as f32 + 0.5) / slices as f32) {
            coordinates.extend(centres(side, side, level).iter().map(|&[x, y, _, level]| [x, y, depth, level]));
        }
    }
    assert_pixels(
        &sample(&file(L8, [2, 2, 4], 3, VOLUME, &data), "volume", &coordinates).unwrap(),
        &greys(&data),
        1e-6,
    );
}

#[test]
fn counts_hold_without_their_flags() {
    // Some writers never set them.
    let without_flags = |mut file: Vec<u8>| {
        file[8..12].copy_from_slice(&0x1007_u32.to_le_bytes());
        file
    };
    let mips = without_flags(file(L8, [2, 1, 0], 2, 0, &[10, 20, 30]));
    assert_pixels(&sample(&mips, "2d", &centres(1, 1, 1)).unwrap(), &greys(&[30]), 1e-6);
    let volume = without_flags(file(L8, [1, 1, 2], 1, VOLUME, &[10, 20]));
    assert_pixels(&sample(&volume, "volume", &[[0.5, 0.5, 0.75, 0.0]]).unwrap(), &greys(&[20]), 1e-6);
}

#[test]
fn bad_files_say_what_is_wrong() {
    let files = [
        (flat(L8, 2, 2, &[0; 3]), "the DDS file is cut short"),
        (file(L8, [1, 1, 0], 1, CUBE, &[0; 5]), "the DDS file is cut short"),
        (flat(L8, 0, 2, &[]), "the texture is empty"),
        (flat(L8, u32::MAX, u32::MAX, &[]), "the texture is larger than the limit of 16384 along a side"),
        (file(L8, [2, 2, 0], 40, 0, &[0; 64]), "a texture of this size has 2 mip levels at most, not 40"),
        (flat(fields(PALETTE, 8, [0; 4]), 1, 1, &[0]), "the DDS file's pixel format is not supported"),
        (flat(named(b"UYVY"), 2, 1, &[0; 4]), "the DDS file's pixel format is not supported"),
    ];
    for (file, message) in files {
        assert_eq!(error_of(&file), message);
    }
    assert!(error_of(&flat(L8, 1, 1, &[0])[..100]).starts_with("cannot read the DDS header"));
}

#[test]
fn ati2_stores_green_before_red() {
    let block = word_bytes(&[0x33, 0, 0xcc, 0]);
    for (code, expected) in [(b"ATI2", [0.8, 0.2, 1.0, 1.0]), (b"BC5U", [0.2, 0.8, 1.0, 1.0])] {
        let texel = sample(&flat(named(code), 4, 4, &block), "2d", &centres(4, 4, 0)[..1]).unwrap();
        assert_pixels(&texel, &[expected], BYTE_STEP);
    }
}
