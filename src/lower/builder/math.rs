//! Operators and built-in functions. Each widens a scalar operand where naga wants a vector.

use std::ops;

use naga::{BinaryOperator as Op, Expression, MathFunction as Fun, UnaryOperator};

use super::facts::Facts;
use super::{Kind, Operand, Value};
use crate::base::kinds::Compare;

impl<'b> Value<'b> {
    #[inline]
    fn binary(self, op: Op, other: impl Operand<'b>) -> Self {
        let mut right = other.value(self.b);
        let mut left = if right.facts.is_constant() { self.at_run_time() } else { self };
        let size = left.size.max(right.size);
        if op != Op::Multiply {
            (left, right) = (left.widen(size), right.widen(size));
        }
        let (a, b) = (left.facts.magnitude(), right.facts.magnitude());
        let (kind, magnitude) = match op {
            Op::Add | Op::Subtract => (left.kind, a.max(b) + 1),
            Op::Multiply => (left.kind, a + b),
            Op::Equal | Op::NotEqual | Op::Less | Op::LessEqual | Op::Greater | Op::GreaterEqual => (Kind::Bool, 0),
            _ => (left.kind, Facts::UNBOUNDED),
        };
        let handle = self.b.append(Expression::Binary { op, left: left.handle, right: right.handle });
        Self::new(self.b, handle, kind, size).bounded(magnitude)
    }

    fn unary(self, op: UnaryOperator) -> Self {
        let operand = if self.kind == Kind::Int { self.at_run_time() } else { self };
        let facts = if self.kind == Kind::Float {
            operand.facts
        } else {
            Facts::new(operand.facts.is_constant(), false, Facts::UNBOUNDED)
        };
        Self { handle: self.b.append(Expression::Unary { op, expr: operand.handle }), facts, ..self }
    }

    /// A function of this and up to three more values, with a result of their size.
    pub fn apply(self, fun: Fun, others: &[Self]) -> Self {
        let size = others.iter().fold(self.size, |size, other| size.max(other.size));
        let first = if others.iter().all(|other| other.facts.is_constant()) { self.at_run_time() } else { self };
        let arg = first.widen(size).handle;
        let [arg1, arg2, arg3] = [0, 1, 2].map(|index| others.get(index).map(|other| other.widen(size).handle));
        let magnitude = match fun {
            Fun::Saturate => 0,
            Fun::Abs | Fun::Min | Fun::Max | Fun::Floor | Fun::Ceil | Fun::Round | Fun::Trunc => {
                others.iter().fold(self.facts.magnitude(), |most, other| most.max(other.facts.magnitude()))
            }
            Fun::Clamp => others.iter().fold(0, |most, other| most.max(other.facts.magnitude())),
            Fun::Fract | Fun::Sin | Fun::Cos | Fun::Sign if self.is_finite() => 0,
            Fun::Dot => {
                others.iter().fold(self.facts.magnitude() + 2, |sum, other| sum.saturating_add(other.facts.magnitude()))
            }
            _ => Facts::UNBOUNDED,
        };
        let (kind, size) = match fun {
            Fun::Dot => (self.kind, 1),
            Fun::Pack2x16float => (Kind::Uint, 1),
            Fun::Unpack2x16float => (Kind::Float, 2),
            _ => (self.kind, size),
        };
        Self::new(self.b, self.b.append(Expression::Math { fun, arg, arg1, arg2, arg3 }), kind, size).bounded(magnitude)
    }

    /// The dot product of two vectors of `size` components.
    pub fn dot(self, other: Self, size: u8) -> Self {
        self.widen(size).apply(Fun::Dot, &[other])
    }

    /// `+`, `*` and `/` for addresses, with nothing written where they would change nothing.
    pub fn plus(self, step: u32) -> Self {
        if step == 0 { self } else { self + step }
    }

    pub fn times(self, factor: u32) -> Self {
        if factor == 1 { self } else { self * factor }
    }

    pub fn divided_by(self, divisor: u32) -> Self {
        if divisor == 1 { self } else { self / divisor }
    }

    pub fn min(self, other: impl Operand<'b>) -> Self {
        self.apply(Fun::Min, &[other.value(self.b)])
    }

    pub fn max(self, other: impl Operand<'b>) -> Self {
        self.apply(Fun::Max, &[other.value(self.b)])
    }

    /// This where `amount` is 0, and `other` where it is 1.
    pub fn mix(self, other: Self, amount: Self) -> Self {
        self.apply(Fun::Mix, &[other, amount])
    }

    pub fn clamp(self, low: impl Operand<'b>, high: impl Operand<'b>) -> Self {
        self.apply(Fun::Clamp, &[low.value(self.b), high.value(self.b)])
    }

    /// `accept` where this condition holds, and `reject` elsewhere. Both are computed.
    pub fn select(self, accept: impl Operand<'b>, reject: impl Operand<'b>) -> Self {
        let (accept, reject) = (accept.value(self.b), reject.value(self.b));
        let size = self.size.max(accept.size).max(reject.size);
        let (accept, reject) = (accept.widen(size), reject.widen(size));
        let facts = accept.facts.meet(reject.facts).meet(Facts::new(self.facts.is_constant(), false, 0));
        let handle =
            self.b.append(Expression::Select { condition: self.handle, accept: accept.handle, reject: reject.handle });
        Self { handle, facts, ..accept }
    }

    pub fn compare(self, compare: Compare, other: impl Operand<'b>) -> Self {
        match compare {
            Compare::Never => self.b.value(false),
            Compare::Less => self.lt(other),
            Compare::Equal => self.eq(other),
            Compare::LessEqual => self.le(other),
            Compare::Greater => self.gt(other),
            // SPIR-V's ordered `!=` is false for NaN, where Direct3D's is true.
            Compare::NotEqual => !self.eq(other),
            Compare::GreaterEqual => self.ge(other),
            Compare::Always => self.b.value(true),
        }
    }

    pub fn any(self) -> Self {
        self.reduce(naga::RelationalFunction::Any)
    }

    pub fn all(self) -> Self {
        self.reduce(naga::RelationalFunction::All)
    }

    fn reduce(self, fun: naga::RelationalFunction) -> Self {
        if self.size == 1 {
            return self;
        }
        Self { handle: self.b.append(Expression::Relational { fun, argument: self.handle }), size: 1, ..self }
    }

    pub fn derivative(self, axis: naga::DerivativeAxis, ctrl: naga::DerivativeControl) -> Self {
        Self::new(self.b, self.b.append(Expression::Derivative { axis, ctrl, expr: self.handle }), self.kind, self.size)
    }
}

macro_rules! functions {
    ($($name:ident => $fun:ident),+) => {
        impl Value<'_> {$(
            pub fn $name(self) -> Self {
                self.apply(Fun::$fun, &[])
            }
        )+}
    };
}

functions! {
    abs => Abs, saturate => Saturate, floor => Floor, ceil => Ceil, sqrt => Sqrt, round => Round, fract => Fract, sign => Sign,
    exp2 => Exp2, log2 => Log2, inverse_sqrt => InverseSqrt, sin => Sin, cos => Cos
}

macro_rules! comparisons {
    ($($name:ident => $op:ident),+) => {
        impl<'b> Value<'b> {$(
            pub fn $name(self, other: impl Operand<'b>) -> Self {
                self.binary(Op::$op, other)
            }
        )+}
    };
}

comparisons! { eq => Equal, ne => NotEqual, lt => Less, le => LessEqual, gt => Greater, ge => GreaterEqual }

macro_rules! operators {
    ($($trait:ident $method:ident => $op:ident),+) => {$(
        impl<'b, T: Operand<'b>> ops::$trait<T> for Value<'b> {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                self.binary(Op::$op, other)
            }
        }
    )+};
}

operators! {
    Add add => Add, Sub sub => Subtract, Mul mul => Multiply, Div div => Divide, Rem rem => Modulo,
    BitAnd bitand => And, BitOr bitor => InclusiveOr, BitXor bitxor => ExclusiveOr,
    Shl shl => ShiftLeft, Shr shr => ShiftRight
}

impl ops::Neg for Value<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(UnaryOperator::Negate)
    }
}

impl ops::Not for Value<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.unary(if self.kind == Kind::Bool { UnaryOperator::LogicalNot } else { UnaryOperator::BitwiseNot })
    }
}
