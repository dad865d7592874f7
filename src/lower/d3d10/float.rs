//! Float operations whose edges Direct3D 10 defines and WGSL does not.

use std::f64::consts::TAU;

use naga::MathFunction as Fun;

use crate::base::kinds::Compare;
use crate::lower::builder::{Kind, Value};
use crate::lower::edge_rules::EdgeRules;

const INFINITY: u32 = 0x7f80_0000;
const NAN: u32 = 0x7fc0_0000;
const SIGN: u32 = 1 << 31;
/// The smallest float that is no denormal. Direct3D takes what is less for zero.
const NORMAL: u32 = 1 << 23;
/// The difference between the exponent biases of a float and a half.
const BIAS: u32 = 127 - 15;

fn magnitude_bits(x: Value) -> Value {
    x.retype(Kind::Uint) & 0x7fff_ffffu32
}

/// By its bits, since a compiler may assume that `x != x` is false.
fn is_nan(x: Value) -> Value {
    x.b.helper("is_nan", [x], |[x]| magnitude_bits(x).gt(INFINITY))
}

/// The same number, through an integer step that no driver can fuse or reorder arithmetic across. WGSL has no
/// `precise`. The step changes only the smallest denormal, to zero.
pub(super) fn rounded(x: Value) -> Value {
    if x.kind != Kind::Float {
        return x;
    }
    x.b.helper("rounded", [x], |[x]| {
        let bits = x.retype(Kind::Uint);
        (bits - bits.eq(1u32).cast(Kind::Uint)).retype(Kind::Float)
    })
}

/// `plain` for a positive finite `x`. The others give what the bits `at_zero` and `at_infinity` say, or NaN.
fn of_positive<'b>(x: Value<'b>, plain: Value<'b>, at_zero: fn(Value) -> Value, at_infinity: u32) -> Value<'b> {
    let bits = x.retype(Kind::Uint).named("bits");
    let edge = (bits & !SIGN).lt(NORMAL).select(at_zero(bits & SIGN), bits.eq(INFINITY).select(at_infinity, NAN));
    (bits - NORMAL).lt(INFINITY - NORMAL).select(plain, edge.named("edge").retype(Kind::Float))
}

pub(super) fn log(rules: EdgeRules, x: Value) -> Value {
    if !rules.exact {
        return x.log2();
    }
    x.b.helper("ieee_log", [x], |[x]| of_positive(x, x.log2(), |sign| sign.b.value(SIGN | INFINITY), INFINITY))
}

pub(super) fn root(rules: EdgeRules, x: Value) -> Value {
    if !rules.exact {
        return x.sqrt();
    }
    x.b.helper("ieee_sqrt", [x], |[x]| of_positive(x, x.sqrt(), |sign| sign, INFINITY))
}

pub(super) fn inverse_root(rules: EdgeRules, x: Value) -> Value {
    if !rules.exact {
        return x.inverse_sqrt();
    }
    x.b.helper("ieee_rsq", [x], |[x]| of_positive(x, x.inverse_sqrt(), |sign| sign | INFINITY, 0))
}

/// Zero far below, infinity far above, and NaN for NaN. Every `pow` ends here, with what `log` gave.
pub(super) fn exp(rules: EdgeRules, x: Value) -> Value {
    if !rules.exact {
        return x.exp2();
    }
    x.b.helper("ieee_exp", [x], |[x]| {
        let magnitude = magnitude_bits(x).named("magnitude");
        let edge = magnitude.gt(INFINITY).select(NAN, x.retype(Kind::Uint).lt(SIGN).select(INFINITY, 0u32));
        magnitude.lt(128f32.to_bits()).select(x.exp2(), edge.named("edge").retype(Kind::Float))
    })
}

/// Infinity for a divisor of zero, or NaN if the dividend is zero or NaN too.
pub(super) fn divide<'b>(rules: EdgeRules, x: Value<'b>, y: Value<'b>) -> Value<'b> {
    if !rules.exact || y.is_nonzero() {
        return x / y;
    }
    x.b.helper("ieee_div", [x, y], |[x, y]| {
        let infinity = ((x.retype(Kind::Uint) ^ y.retype(Kind::Uint)) & SIGN) | INFINITY;
        let edge = (magnitude_bits(x) - NORMAL).le(INFINITY - NORMAL).select(infinity.named("infinity"), NAN);
        magnitude_bits(y).lt(NORMAL).select(edge.named("edge").retype(Kind::Float), x / y)
    })
}

/// `min` or `max`. Beside a NaN, the other operand wins.
pub(super) fn extreme<'b>(rules: EdgeRules, fun: Fun, x: Value<'b>, y: Value<'b>) -> Value<'b> {
    let (x, y) = if x.is_finite() { (y, x) } else { (x, y) };
    match (fun, y.is_finite()) {
        _ if !rules.exact || x.is_finite() => x.apply(fun, &[y]),
        (Fun::Min, true) => x.b.helper("at_most", [x, y], |[x, y]| is_nan(x).select(y, x.min(y))),
        (_, true) => x.b.helper("no_less_than", [x, y], |[x, y]| is_nan(x).select(y, x.max(y))),
        (Fun::Min, false) => x.b.helper("minimum", [x, y], |[x, y]| is_nan(x).select(y, is_nan(y).select(x, x.min(y)))),
        (_, false) => x.b.helper("maximum", [x, y], |[x, y]| is_nan(x).select(y, is_nan(y).select(x, x.max(y)))),
    }
}

fn are_ordered<'b>(x: Value<'b>, y: Value<'b>) -> Value<'b> {
    magnitude_bits(x).max(magnitude_bits(y)).le(INFINITY)
}

/// `Equal`, `Less` or `GreaterEqual`, which fail where an operand is NaN.
pub(super) fn compare<'b>(rules: EdgeRules, x: Value<'b>, compare: Compare, y: Value<'b>) -> Value<'b> {
    match compare {
        _ if !rules.exact || (x.is_finite() && y.is_finite()) => x.compare(compare, y),
        Compare::Equal => x.b.helper("equal", [x, y], |[x, y]| x.eq(y) & are_ordered(x, y)),
        Compare::Less => x.b.helper("less", [x, y], |[x, y]| x.lt(y) & are_ordered(x, y)),
        _ => x.b.helper("at_least", [x, y], |[x, y]| x.ge(y) & are_ordered(x, y)),
    }
}

/// The same angle within ±π, where WGSL's sine is accurate.
pub(super) fn angle(rules: EdgeRules, x: Value) -> Value {
    /// So few bits that its product with the turns is exact.
    const COARSE: f32 = 6.28125;
    if !rules.exact {
        return x;
    }
    let reduced = x.b.helper("wrap_angle", [x], |[x]| {
        let turns = (x * TAU.recip() as f32).round();
        x - turns * COARSE - turns * (TAU - f64::from(COARSE)) as f32
    });
    if x.is_finite() { reduced.bounded(126) } else { reduced }
}

pub(super) fn to_int(rules: EdgeRules, x: Value) -> Value {
    if !rules.exact {
        return x.cast(Kind::Int);
    }
    x.b.helper("ftoi", [x], |[x]| is_nan(x).select(0, x.ge(2f32.powi(31)).select(i32::MAX, x.cast(Kind::Int))))
}

pub(super) fn to_uint(rules: EdgeRules, x: Value) -> Value {
    if !rules.exact {
        return x.cast(Kind::Uint);
    }
    x.b.helper("ftou", [x], |[x]| is_nan(x).select(0u32, x.ge(2f32.powi(32)).select(u32::MAX, x.cast(Kind::Uint))))
}

/// Rounds toward zero, so that a finite float gives a finite half.
pub(super) fn to_half(x: Value) -> Value {
    x.b.helper("f32tof16", [x], |[x]| {
        let bits = magnitude_bits(x).named("bits");
        let denormal = (x.abs() * 2f32.powi(24)).cast(Kind::Uint);
        let finite = bits.lt((BIAS + 1) << 23).select(denormal, ((bits >> 13u32) - (BIAS << 10)).min(0x7bffu32));
        let half = bits.lt(INFINITY).select(finite, bits.eq(INFINITY).select(0x7c00u32, 0x7fffu32));
        half | (x.retype(Kind::Uint) >> 16u32 & 0x8000u32)
    })
}

/// By its bits, since WGSL's `unpack2x16float` promises nothing for infinity and NaN.
pub(super) fn from_half(x: Value) -> Value {
    x.b.helper("f16tof32", [x], |[x]| {
        let bits = (x & 0x7fffu32).named("bits");
        let denormal = (bits.cast(Kind::Float) * 2f32.powi(-24)).retype(Kind::Uint);
        let normal = (bits << 13u32) + bits.lt(0x7c00u32).select(BIAS << 23, (2 * BIAS) << 23);
        (bits.lt(0x400u32).select(denormal, normal) | (x & 0x8000u32) << 16u32).retype(Kind::Float)
    })
}
