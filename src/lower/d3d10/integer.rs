//! Integer operations that WGSL lacks, or defines otherwise.

use naga::MathFunction as Fun;

use crate::lower::builder::{Kind, Value};

/// The upper half of an unsigned product, from the products of 16-bit halves.
pub(super) fn high_product<'b>(x: Value<'b>, y: Value<'b>) -> Value<'b> {
    x.b.helper("umul_high", [x, y], |[x, y]| {
        let ([x_low, y_low], [x_high, y_high]) = ([x, y].map(|z| z & 0xffffu32), [x, y].map(|z| z >> 16u32));
        let first = (x_high * y_low + ((x_low * y_low) >> 16u32)).named("first");
        let second = (x_low * y_high + (first & 0xffffu32)).named("second");
        x_high * y_high + (first >> 16u32) + (second >> 16u32)
    })
}

pub(super) fn signed_high_product<'b>(x: Value<'b>, y: Value<'b>) -> Value<'b> {
    x.b.helper("imul_high", [x, y], |[x, y]| {
        let unsigned = high_product(x.retype(Kind::Uint), y.retype(Kind::Uint)).retype(Kind::Int);
        unsigned - (x >> 31u32 & y) - (y >> 31u32 & x)
    })
}

/// All ones for a divisor of zero.
pub(super) fn quotient<'b>(x: Value<'b>, y: Value<'b>) -> Value<'b> {
    if y.is_nonzero() { x / y } else { x.b.helper("udiv", [x, y], |[x, y]| y.eq(0u32).select(u32::MAX, x / y)) }
}

/// All ones for a divisor of zero.
pub(super) fn remainder<'b>(x: Value<'b>, y: Value<'b>) -> Value<'b> {
    if y.is_nonzero() { x % y } else { x.b.helper("umod", [x, y], |[x, y]| y.eq(0u32).select(u32::MAX, x % y)) }
}

/// WGSL counts from the bottom. Both give all ones where there is no such bit.
pub(super) fn first_bit_from_top(x: Value) -> Value {
    x.b.helper("firstbit_hi", [x], |[x]| {
        let from_bottom = x.apply(Fun::FirstLeadingBit, &[]).retype(Kind::Uint);
        from_bottom.lt(32u32).select(from_bottom ^ 31u32, from_bottom)
    })
}

/// A field of `bits`, whose type decides whether the sign is extended.
pub(super) fn extract<'b>(width: Value<'b>, offset: Value<'b>, bits: Value<'b>) -> Value<'b> {
    bits.b.helper("bfe", [width, offset, bits], |[width, offset, bits]| {
        let room = (bits.b.value(32u32) - (offset & 31u32)).named("room");
        let width = (width & 31u32).min(room).named("width");
        let field = (bits << ((room - width) & 31u32)) >> ((bits.b.value(32u32) - width) & 31u32);
        width.eq(0u32).select(bits.b.literal(bits.kind, 0), field)
    })
}

pub(super) fn insert<'b>(width: Value<'b>, offset: Value<'b>, field: Value<'b>, rest: Value<'b>) -> Value<'b> {
    rest.b.helper("bfi", [width, offset, field, rest], |[width, offset, field, rest]| {
        let offset = offset & 31u32;
        let mask = (((rest.b.value(1u32) << (width & 31u32)) - 1u32) << offset).named("mask");
        (field << offset & mask) | (rest & !mask)
    })
}

/// The sum of the differences between four pairs of bytes, but for those whose reference is zero.
pub(super) fn masked_differences<'b>(reference: Value<'b>, source: Value<'b>) -> Value<'b> {
    source.b.helper("msad", [reference, source], |pair| {
        let [a, b, c, d] = [0u32, 8, 16, 24].map(|shift| {
            let [reference, source] = pair.map(|word| word >> shift & 255u32);
            reference.eq(0u32).select(0u32, reference.max(source) - reference.min(source))
        });
        a + b + c + d
    })
}
