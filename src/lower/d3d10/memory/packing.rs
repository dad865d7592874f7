//! Converts between a typed view's bits and the numbers that a shader sees.

use crate::base::components::Mask;
use crate::base::format::{Number, Packing};
use crate::base::variable::ScalarType;
use crate::lower::builder::{Builder, Kind, Value};
use crate::lower::d3d10::float;
use crate::lower::edge_rules::EdgeRules;
use crate::lower::lanes::{Lane, Lanes};

fn largest(width: u32) -> u32 {
    u32::MAX >> (32 - width)
}

/// The channel of `width` bits from the bit `first` of a word.
pub(super) fn unpack(word: Value, first: u32, width: u32, number: Number) -> Value {
    if width == 32 {
        return word;
    }
    let at_top = if first + width == 32 { word } else { word << (32 - first - width) };
    let extend = |kind| at_top.retype(kind) >> (32 - width);
    match number {
        Number::Sint => extend(Kind::Int),
        Number::Uint => extend(Kind::Uint),
        Number::Float if width == 16 => float::from_half(extend(Kind::Uint)),
        // The small floats are halves without the sign and the last bits.
        Number::Float => float::from_half(extend(Kind::Uint) << (15 - width)),
        Number::Snorm => (extend(Kind::Int).cast(Kind::Float) / largest(width - 1) as f32).max(-1.0),
        Number::Unorm => extend(Kind::Uint).cast(Kind::Float) / largest(width) as f32,
    }
}

/// Missing colours are 0, and a missing alpha is 1.
pub(super) fn with_missing(mut lanes: Lanes, packing: Packing) -> Lanes {
    if packing.bits[3] == 0 {
        lanes.0[3] = if packing.scalar() == ScalarType::Float { Lane::ONE } else { Lane::Bits(1) };
    }
    lanes
}

/// Clamps as a store does, with NaN as 0.
fn clamp(value: Value, width: u32, number: Number, rules: EdgeRules) -> Value {
    let most = largest(width - 1).cast_signed();
    match number {
        Number::Unorm => rules.saturate(value),
        Number::Snorm => rules.saturate(value) - rules.saturate(-value),
        Number::Uint if width < 32 => value.min(largest(width)),
        Number::Sint if width < 32 => value.clamp(-most - 1, most),
        _ => value,
    }
}

/// A texel for a storage texture, all of whose channels have one width.
pub(super) fn within_range(texel: Value, packing: Packing, rules: EdgeRules) -> Value {
    clamp(texel, packing.bits[0], packing.number, rules)
}

/// The words of one element.
pub(super) fn pack<'b>(b: &'b Builder, lanes: &Lanes, packing: Packing, rules: EdgeRules) -> Vec<Value<'b>> {
    let mut words = [None; 4];
    for (lane, (first, width)) in (0..4).filter_map(|lane| Some((lane, packing.field(lane)?))) {
        let kind = if width == 32 { Kind::Uint } else { Kind::of(packing.scalar()) };
        let value = lanes.gather(b, Mask::one(lane), kind);
        let clamped = || clamp(value, width, packing.number, rules);
        let bits = match packing.number {
            _ if width == 32 => value,
            Number::Uint => clamped(),
            Number::Sint => clamped().retype(Kind::Uint) & largest(width),
            Number::Unorm => (clamped() * largest(width) as f32).round().cast(Kind::Uint),
            Number::Snorm => {
                (clamped() * largest(width - 1) as f32).round().cast(Kind::Int).retype(Kind::Uint) & largest(width)
            }
            Number::Float if width == 16 => float::to_half(value),
            Number::Float => {
                let half = float::to_half(value);
                let is_negative = half.ge(0x8000u32) & half.le(0xfc00u32);
                is_negative.select(0u32, (half & 0x7fffu32) >> (15 - width))
            }
        };
        let (word, placed) =
            (&mut words[first as usize / 32], if first % 32 == 0 { bits } else { bits << (first % 32) });
        *word = Some(word.map_or(placed, |word: Value<'b>| word | placed));
    }
    words.into_iter().flatten().collect()
}
