//! A scene's buffers and unordered views, and their elements as numbers.

use std::sync::Arc;

use crate::base::format::{Number, Packing, ViewFormat};
use crate::base::kinds::Dimension;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    pub bytes: Arc<Vec<u8>>,
    /// Of a typed buffer or a texture.
    pub format: Option<ViewFormat>,
    /// With its width, height, and depth or layers.
    pub texture: Option<(Dimension, [u32; 3])>,
    pub counter: Option<u32>,
    /// The format that it is put out in.
    pub show: Option<ViewFormat>,
}

fn largest(width: u32) -> f64 {
    f64::from(u32::MAX >> (32 - width))
}

pub(super) fn encode(packing: Packing, texel: [f64; 4], bytes: &mut Vec<u8>) {
    let mut all = 0u128;
    for (value, (first, width)) in
        (0..4).filter_map(|channel| Some((texel[usize::from(channel)], packing.field(channel)?)))
    {
        let half = || half::f16::from_f64(value).to_bits();
        let bits = match (packing.number, width) {
            (Number::Unorm, _) => (value.clamp(0.0, 1.0) * largest(width)).round() as u32,
            (Number::Snorm, _) => (value.clamp(-1.0, 1.0) * largest(width - 1)).round() as i32 as u32,
            (Number::Uint | Number::Sint, _) => value as i64 as u32,
            (Number::Float, 32) => (value as f32).to_bits(),
            (Number::Float, 16) => half().into(),
            (Number::Float, _) if value <= 0.0 => 0,
            (Number::Float, _) => u32::from(half()) >> (15 - width),
        };
        all |= u128::from(bits & u32::MAX >> (32 - width)) << first;
    }
    bytes.extend_from_slice(&all.to_le_bytes()[..packing.bytes() as usize]);
}

/// The bits of a float, or the integer itself, for each channel of one texel.
pub(super) fn decode(packing: Packing, texel: &[u8]) -> [u32; 4] {
    let all = texel.iter().rev().fold(0u128, |all, &byte| all << 8 | u128::from(byte));
    [0, 1, 2, 3].map(|channel| {
        let Some((first, width)) = packing.field(channel) else {
            return packing.scalar().bits(f64::from(channel == 3));
        };
        let at_top = ((all >> first) as u32) << (32 - width);
        let (unsigned, signed) = (at_top >> (32 - width), at_top.cast_signed() >> (32 - width));
        match (packing.number, width) {
            (Number::Unorm, _) => ((f64::from(unsigned) / largest(width)) as f32).to_bits(),
            (Number::Snorm, _) => ((f64::from(signed) / largest(width - 1)).max(-1.0) as f32).to_bits(),
            (Number::Sint, _) => signed.cast_unsigned(),
            (Number::Uint, _) | (Number::Float, 32) => unsigned,
            (Number::Float, _) => {
                half::f16::from_bits((unsigned << 15u32.saturating_sub(width)) as u16).to_f32().to_bits()
            }
        }
    })
}
