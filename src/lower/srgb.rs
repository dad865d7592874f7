//! The sRGB curve, for the samplers and targets whose format does not have it.

use naga::MathFunction;

use super::builder::Value;

fn power<'b>(base: Value<'b>, least: f32, exponent: f32) -> Value<'b> {
    base.max(least).apply(MathFunction::Pow, &[base.b.value(exponent)])
}

pub(crate) fn decode(stored: Value) -> Value {
    stored.b.helper("from_srgb", [stored], |[stored]| {
        stored.le(0.04045).select(stored / 12.92, power((stored + 0.055) / 1.055, 0.05, 2.4))
    })
}

pub(crate) fn encode(linear: Value) -> Value {
    const KNEE: f32 = 0.0031308;
    linear.b.helper("to_srgb", [linear], |[linear]| {
        linear.le(KNEE).select(linear * 12.92, power(linear, KNEE, 1.0 / 2.4) * 1.055 - 0.055)
    })
}
