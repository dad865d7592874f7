//! Typed, raw and structured buffers.

use dp3::BufferFormat::{self, *};

use super::floats;
use crate::support::rig::{Rig, probe};
use crate::support::{compare, compare_pixels, each_case, word_bytes};

/// Each with its components and their bits.
const FORMATS: [(BufferFormat, usize, u32); 10] = [
    (R8, 1, 8),
    (Rg8, 2, 8),
    (Rgba8, 4, 8),
    (R16, 1, 16),
    (Rg16, 2, 16),
    (Rgba16, 4, 16),
    (R32, 1, 32),
    (Rg32, 2, 32),
    (Rgb32, 3, 32),
    (Rgba32, 4, 32),
];

/// The components in a typed buffer: a whole number of elements in any format.
const COMPONENTS: usize = 12;

/// Five values, so that no two elements in a row are alike.
fn stored(bits: u32) -> [u32; 5] {
    match bits {
        8 => [0x33, 0x80, 0xff, 0x7f, 0x01],
        16 => [0x3800, 0x8000, 0xc200, 0x7bff, 0x0200],
        _ => [0x3f00_0000, 0xc040_0000, 7, 0x7f7f_ffff, 0x8000_0000],
    }
}

/// The bits that a shader reads for a component.
fn converted(stored: u32, bits: u32, ty: &str) -> u32 {
    let (signed, largest) = ((stored << (32 - bits)).cast_signed() >> (32 - bits), u32::MAX >> (32 - bits));
    match (ty, bits) {
        ("sint", _) => signed.cast_unsigned(),
        ("uint", _) | ("float", 32) => stored,
        ("float", 16) => half::f16::from_bits(stored as u16).to_f32().to_bits(),
        ("snorm", _) => (signed as f32 / (largest / 2) as f32).max(-1.0).to_bits(),
        _ => (stored as f32 / largest as f32).to_bits(),
    }
}

fn read(rig: &mut Rig, code: &str, format: Option<BufferFormat>, bytes: &[u8], width: u32) -> Vec<[u32; 4]> {
    let mut state = probe(code);
    state.pixel.set_buffer(2, &rig.buffer(bytes)).buffer_format = format;
    rig.bits(width, &state).unwrap()
}

#[test]
fn typed_buffers_convert_each_format_and_give_zeros_past_the_end() {
    let mut rig = Rig::new();
    let cases = FORMATS.iter().flat_map(|&format| ["float", "unorm", "snorm", "sint", "uint"].map(|ty| (format, ty)));
    let cases = cases.filter(|((_, _, bits), ty)| *bits < 32 || !ty.ends_with("norm"));
    each_case(cases.map(|case| (format!("{case:?}"), case)), |((format, components, bits), ty)| {
        let values: Vec<_> = stored(bits).into_iter().cycle().take(COMPONENTS).collect();
        let bytes: Vec<_> =
            values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(bits as usize / 8)).collect();
        let is_integer = ty.ends_with("int");
        let padded = |element: &[u32]| {
            let mut texel = [0, 0, 0, if is_integer { 1 } else { 1f32.to_bits() }];
            texel.iter_mut().zip(element).for_each(|(place, &value)| *place = converted(value, bits, ty));
            texel
        };
        let expected: Vec<_> = values.chunks(components).chain([&[0; 4][..components]]).map(padded).collect();
        let code = format!("dcl_resource_buffer ({ty},{ty},{ty},{ty}) t2\nld o0, r0.x, t2");
        let actual = read(&mut rig, &code, Some(format), &bytes, expected.len() as u32);
        if is_integer { compare(actual, expected) } else { compare_pixels(&floats(actual), &floats(expected), 1e-6) }
    });
}

#[test]
fn a_typed_buffer_has_four_words_by_default_and_obeys_the_swizzle() {
    let code = "dcl_resource_buffer (uint,uint,uint,uint) t2\nmov o0, l(9)\nld o0.xzw, r0.x, t2.wzyx";
    let actual = read(&mut Rig::new(), code, None, &word_bytes(&[1, 2, 3, 4, 5, 6, 7, 8]), 2);
    assert_eq!(actual, [[4, 9, 2, 1], [8, 9, 6, 5]]);
}

#[test]
fn a_raw_buffer_ends_word_by_word() {
    let code = "dcl_resource_raw t2\nishl r0.x, r0.x, l(3)\nld_raw o0, r0.x, t2";
    // A signalling NaN and a denormal, which a float would not keep.
    let actual = read(&mut Rig::new(), code, None, &word_bytes(&[0x7f80_0001, 2, 3, 4, 5]), 4);
    assert_eq!(actual, [[0x7f80_0001, 2, 3, 4], [3, 4, 5, 0], [5, 0, 0, 0], [0; 4]]);
}

#[test]
fn a_structured_buffer_is_read_by_element_and_offset() {
    let code = "dcl_resource_structured t2, 12
        ld_structured o0.xy, r0.x, l(4), t2.yxxx
        ld_structured o0.z, r0.x, r0.y, t2.xxxx
        ld_structured o0.w, l(1), l(8), t2.xxxx";
    // The last word is no whole element.
    let actual = read(&mut Rig::new(), code, None, &word_bytes(&[1, 2, 3, 4, 5, 6, 7]), 3);
    assert_eq!(actual, [[3, 2, 1, 6], [6, 5, 4, 6], [0, 0, 0, 6]]);
}

#[test]
fn an_address_does_not_wrap_around_into_the_buffer() {
    let mut rig = Rig::new();
    let reads = [
        "dcl_resource_buffer (uint,uint,uint,uint) t2\nld o0, l(0x40000000), t2",
        "dcl_resource_raw t2\nld_raw o0, l(0xfffffffc), t2",
        "dcl_resource_structured t2, 16\nld_structured o0, l(0x40000000), l(0), t2",
    ];
    each_case(reads.map(|code| (code, code)), |code| compare(read(&mut rig, code, None, &[1; 32], 1), vec![[0; 4]]));
}

#[test]
fn bufinfo_counts_elements_or_bytes() {
    let mut rig = Rig::new();
    let typed = "buffer (uint,uint,uint,uint) t2";
    let typed = FORMATS.map(|(format, components, bits)| (typed, Some(format), 8 * 48 / bits / components as u32));
    let cases = typed.into_iter().chain([("raw t2", None, 48), ("structured t2, 20", None, 2)]);
    each_case(cases.map(|case| (format!("{case:?}"), case)), |(declaration, format, count)| {
        let code = format!("dcl_resource_{declaration}\nbufinfo o0, t2");
        compare(read(&mut rig, &code, format, &[0; 48], 1), vec![[count; 4]])
    });
}

#[test]
fn an_unbound_buffer_is_empty() {
    let state = probe("dcl_resource_buffer (uint,uint,uint,uint) t2\nbufinfo o0.x, t2\nld o0.yzw, r0.x, t2");
    assert_eq!(Rig::new().bits(1, &state).unwrap(), [[0; 4]]);
}
