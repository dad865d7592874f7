//! Float operations whose edges Direct3D defines and WGSL does not: zero, infinity and NaN.
//! Each guard is left out where it cannot matter, and under the `fast` option.

use naga::MathFunction as Fun;

use super::builder::Value;

/// Whether a lowering keeps the edge rules.
#[derive(Clone, Copy)]
pub(crate) struct EdgeRules {
    pub exact: bool,
    /// Whether zero times anything is zero, as from vs_1_1 and ps_2_0 to Shader Model 3.
    pub zero_wins: bool,
}

/// Zero, or a denormal, which Direct3D takes for zero.
fn is_zero(magnitude: Value) -> Value {
    magnitude.lt(f32::MIN_POSITIVE)
}

/// A power of two, or the largest float where it would be infinite.
fn capped_power(exponent: Value) -> Value {
    exponent.ge(128.0).select(f32::MAX, exponent.exp2())
}

impl EdgeRules {
    /// Whether one factor may be zero while the other is infinite or NaN.
    fn product_needs_guard(self, a: Value, b: Value) -> bool {
        let is_safe = |zero: Value, other: Value| zero.is_nonzero() || other.is_finite();
        self.zero_wins && !a.is(b) && !(is_safe(a, b) && is_safe(b, a))
    }

    pub fn mul<'b>(self, a: Value<'b>, b: Value<'b>) -> Value<'b> {
        if !self.product_needs_guard(a, b) {
            return a * b;
        }
        let size = a.size.max(b.size);
        a.b.helper("legacy_mul", [a.widen(size), b.widen(size)], |[a, b]| {
            let zero = a.b.zero(a.size);
            (a.eq(zero) | b.eq(zero)).select(zero, a * b)
        })
    }

    pub fn dot<'b>(self, a: Value<'b>, b: Value<'b>, size: u8) -> Value<'b> {
        if !self.product_needs_guard(a, b) {
            return a.dot(b, size);
        }
        a.b.helper("legacy_dot", [a.widen(size), b.widen(size)], |[a, b]| {
            let zero = a.b.zero(a.size);
            b.eq(zero).select(zero, a).dot(a.eq(zero).select(zero, b), a.size)
        })
    }

    /// NaN gives 0. Should a compiler fold the test away, the hardware's own saturation gives 0 too.
    pub fn saturate(self, x: Value) -> Value {
        if !self.exact || x.is_finite() {
            return x.saturate();
        }
        x.b.helper("sat", [x], |[x]| x.gt(0.0).select(x.min(1.0), 0.0)).bounded(0)
    }

    /// WGSL's `fract` of a tiny negative number may be 1.
    pub fn fract(self, x: Value) -> Value {
        if !self.exact {
            return x.fract();
        }
        let below_one = x.b.helper("frc", [x], |[x]| {
            let fraction = x.fract();
            fraction.ge(1.0).select(1f32.next_down(), fraction)
        });
        if x.is_finite() { below_one.bounded(0) } else { below_one }
    }

    pub fn rcp(self, x: Value) -> Value {
        if !self.exact {
            return x.b.value(1.0) / x;
        }
        x.b.helper("rcp", [x], |[x]| is_zero(x.abs()).select(f32::MAX, x.eq(1.0).select(1.0, x.b.value(1.0) / x)))
    }

    pub fn rsq(self, x: Value) -> Value {
        if !self.exact {
            return x.abs().inverse_sqrt();
        }
        x.b.helper("rsq", [x], |[x]| {
            let x = x.abs();
            is_zero(x).select(f32::MAX, x.eq(1.0).select(1.0, x.inverse_sqrt()))
        })
    }

    pub fn log(self, x: Value) -> Value {
        if !self.exact {
            return x.abs().log2();
        }
        x.b.helper("legacy_log", [x.abs()], |[x]| is_zero(x).select(f32::MIN, x.log2()))
    }

    pub fn exp(self, x: Value) -> Value {
        if self.exact { x.b.helper("legacy_exp", [x], |[x]| capped_power(x)) } else { x.exp2() }
    }

    /// What `nrm` multiplies by, given the square of the length.
    pub fn inverse_length(self, square: Value) -> Value {
        if !self.exact {
            return square.inverse_sqrt();
        }
        square.b.helper("nrm_scale", [square], |[square]| is_zero(square).select(0.0, square.inverse_sqrt()))
    }

    pub fn pow<'b>(self, x: Value<'b>, y: Value<'b>) -> Value<'b> {
        if !self.exact {
            return x.abs().apply(Fun::Pow, &[y]);
        }
        x.b.helper("legacy_pow", [x, y], |[x, y]| {
            let x = x.abs();
            let power = capped_power(y * x.log2());
            (y.eq(0.0) | x.eq(1.0)).select(1.0, is_zero(x).select(y.gt(0.0).select(0.0, f32::MAX), power))
        })
    }
}
