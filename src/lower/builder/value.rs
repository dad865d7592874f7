//! Scalars and vectors: literals, swizzles and conversions.

use naga::{Expression, Handle, Literal, SwizzleComponent};

use super::facts::Facts;
use super::{Builder, vector_size};
use crate::base::components::Swizzle;
use crate::base::variable::ScalarType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Float,
    Int,
    Uint,
    Bool,
}

impl Kind {
    pub(super) fn scalar(self) -> naga::Scalar {
        match self {
            Self::Float => naga::Scalar::F32,
            Self::Int => naga::Scalar::I32,
            Self::Uint => naga::Scalar::U32,
            Self::Bool => naga::Scalar::BOOL,
        }
    }

    pub(super) fn of_naga(scalar: naga::Scalar) -> Self {
        [Self::Float, Self::Int, Self::Uint].into_iter().find(|kind| kind.scalar() == scalar).unwrap_or(Self::Bool)
    }

    pub fn of(scalar: ScalarType) -> Self {
        match scalar {
            ScalarType::Float => Self::Float,
            ScalarType::Int => Self::Int,
            _ => Self::Uint,
        }
    }

    pub fn reflected(self) -> ScalarType {
        match self {
            Self::Float => ScalarType::Float,
            Self::Int => ScalarType::Int,
            Self::Uint => ScalarType::Uint,
            Self::Bool => ScalarType::Bool,
        }
    }
}

/// A scalar or vector. A scalar stands for a vector of any size with that value in every component.
#[derive(Clone, Copy)]
pub(crate) struct Value<'b> {
    pub b: &'b Builder,
    pub(super) handle: Handle<Expression>,
    pub kind: Kind,
    pub size: u8,
    pub(super) facts: Facts,
}

/// What can stand beside a [`Value`] in an operation.
pub(crate) trait Operand<'b>: Copy {
    fn value(self, b: &'b Builder) -> Value<'b>;
}

impl<'b> Operand<'b> for Value<'b> {
    fn value(self, _: &'b Builder) -> Value<'b> {
        self
    }
}

macro_rules! literal_operands {
    ($($ty:ty => $kind:ident, $bits:expr;)+) => {$(
        impl<'b> Operand<'b> for $ty {
            fn value(self, b: &'b Builder) -> Value<'b> {
                b.literal(Kind::$kind, $bits(self))
            }
        }
    )+};
}

literal_operands! {
    f32 => Float, f32::to_bits;
    i32 => Int, i32::cast_unsigned;
    u32 => Uint, u32::from;
    bool => Bool, u32::from;
}

impl Builder {
    pub fn value<'b>(&'b self, operand: impl Operand<'b>) -> Value<'b> {
        operand.value(self)
    }

    /// The scalar of this kind that has these bits.
    pub fn literal(&self, kind: Kind, bits: u32) -> Value<'_> {
        let float = f32::from_bits(bits);
        let literal = match kind {
            // WGSL has no literal for these, and naga prints the largest float rounded up past itself.
            Kind::Float if !float.is_finite() => return self.literal(Kind::Uint, bits).at_run_time().retype(kind),
            Kind::Float if float.abs() == f32::MAX => return self.literal(Kind::Uint, bits).bitcast(kind),
            Kind::Float => Literal::F32(float),
            Kind::Int => Literal::I32(bits.cast_signed()),
            Kind::Uint => Literal::U32(bits),
            Kind::Bool => Literal::Bool(bits != 0),
        };
        let mut body = self.body.borrow_mut();
        let place = ((bits ^ kind as u32).wrapping_mul(0x9e37_79b1) >> 27) as usize;
        let is_same = |known: &Handle<_>| matches!(body.function.expressions[*known], Expression::Literal(known) if same_bits(known, literal));
        let known = body.literals[place].filter(is_same);
        let handle = known.unwrap_or_else(|| body.append_unemitted(Expression::Literal(literal), self.span.get()));
        body.literals[place] = Some(handle);
        let is_nonzero = if kind == Kind::Float { float.is_normal() } else { bits != 0 };
        let magnitude = ((bits >> 23) as u8).saturating_sub(126);
        Value { b: self, handle, kind, size: 1, facts: Facts::new(true, is_nonzero, magnitude) }
    }

    /// A float vector of zeros, which costs no `let` however often it is used.
    pub fn zero(&self, size: u8) -> Value<'_> {
        let zero = self.value(0.0);
        if size == 1 {
            return zero;
        }
        Value {
            handle: self.append_unemitted(Expression::ZeroValue(self.vector_type(Kind::Float, size))),
            size,
            ..zero
        }
    }

    /// The vector made of `parts`, which have one kind and four components at most.
    pub fn join<'b>(&'b self, parts: &[Value<'b>]) -> Value<'b> {
        let mut joined = parts[0];
        if parts.len() > 1 {
            for part in &parts[1..] {
                joined.size += part.size;
                joined.facts = joined.facts.meet(part.facts);
            }
            let (ty, components) =
                (self.vector_type(joined.kind, joined.size), parts.iter().map(|part| part.handle).collect());
            joined.handle = self.append(Expression::Compose { ty, components });
        }
        joined
    }
}

impl<'b> Value<'b> {
    #[inline]
    pub(super) fn new(b: &'b Builder, handle: Handle<Expression>, kind: Kind, size: u8) -> Self {
        Self { b, handle, kind, size, facts: Facts::NONE }
    }

    #[inline]
    pub fn is(self, other: Self) -> bool {
        self.handle == other.handle
    }

    /// Whether it is known to be neither infinite nor NaN.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.facts.magnitude() < Facts::UNBOUNDED
    }

    #[inline]
    pub fn is_nonzero(self) -> bool {
        self.facts.is_nonzero()
    }

    /// Records that the value is at most two to this power.
    #[inline]
    pub fn bounded(mut self, magnitude: u8) -> Self {
        self.facts = Facts::new(self.facts.is_constant(), self.facts.is_nonzero(), magnitude);
        self
    }

    /// The same value, but no constant expression.
    #[inline]
    pub fn at_run_time(self) -> Self {
        if self.facts.is_constant() { self.through_function() } else { self }
    }

    fn through_function(self) -> Self {
        let name = match self.kind {
            Kind::Float => "late_f32",
            Kind::Uint => "late_u32",
            Kind::Int => "late_i32",
            Kind::Bool => "late_bool",
        };
        let facts = Facts::new(false, self.facts.is_nonzero(), self.facts.magnitude());
        Self { facts, ..self.b.helper(name, [self], |[same]| same) }
    }

    #[inline]
    pub fn at(self, component: u8) -> Self {
        self.swizzle(Swizzle(component), 1)
    }

    #[inline]
    pub fn x(self) -> Self {
        self.at(0)
    }

    pub fn y(self) -> Self {
        self.at(1)
    }

    pub fn z(self) -> Self {
        self.at(2)
    }

    pub fn w(self) -> Self {
        self.at(3)
    }

    pub fn zw(self) -> Self {
        self.swizzle(Swizzle::new([2, 3, 3, 3]), 2)
    }

    /// The first `count` components, as a vector of exactly that size.
    pub fn first(self, count: u8) -> Self {
        self.swizzle(Swizzle::IDENTITY, count).widen(count)
    }

    /// The components at the first `size` positions of `swizzle`.
    #[inline]
    pub fn swizzle(self, swizzle: Swizzle, size: u8) -> Self {
        let is_identity = size == self.size && (swizzle.0 ^ Swizzle::IDENTITY.0) << (8 - 2 * size) == 0;
        if self.size == 1 || is_identity {
            return self;
        }
        Self { handle: self.b.append(self.swizzle_expression(swizzle, size)), size, ..self }
    }

    #[inline]
    fn swizzle_expression(self, swizzle: Swizzle, size: u8) -> Expression {
        if size == 1 {
            return Expression::AccessIndex { base: self.handle, index: swizzle.at(0).into() };
        }
        let at = |position| SwizzleComponent::XYZW[usize::from(swizzle.at(position))];
        Expression::Swizzle { size: vector_size(size), vector: self.handle, pattern: [at(0), at(1), at(2), at(3)] }
    }

    /// Makes a scalar into a vector of this size.
    #[inline]
    pub fn widen(self, size: u8) -> Self {
        if self.size >= size {
            return self;
        }
        Self { handle: self.b.append(Expression::Splat { size: vector_size(size), value: self.handle }), size, ..self }
    }

    /// Converts the number.
    #[inline]
    pub fn cast(self, kind: Kind) -> Self {
        if self.kind == kind {
            return self;
        }
        let from = self.at_run_time();
        let handle = self.b.append(Expression::As { expr: from.handle, target: kind.scalar() });
        Self::new(self.b, handle, kind, self.size).bounded(if self.kind == Kind::Bool { 0 } else { 32 })
    }

    /// Keeps the bits. True is all ones, and any bit that is set is true.
    #[inline]
    pub fn retype(self, kind: Kind) -> Self {
        if self.kind == kind { self } else { self.reinterpret(kind) }
    }

    fn reinterpret(self, kind: Kind) -> Self {
        match (self.kind, kind) {
            (Kind::Bool, Kind::Float) => self.retype(Kind::Uint).retype(kind),
            (Kind::Bool, _) => self.select(self.b.literal(kind, u32::MAX), self.b.literal(kind, 0)),
            (Kind::Float, Kind::Bool) => self.retype(Kind::Uint).retype(kind),
            (_, Kind::Bool) => self.ne(self.b.literal(self.kind, 0)),
            _ => self.at_run_time().bitcast(kind),
        }
    }

    fn bitcast(self, kind: Kind) -> Self {
        let handle = self.b.append(Expression::Bitcast { expr: self.handle, ty: self.b.vector_type(kind, self.size) });
        Self { handle, kind, facts: Facts::new(self.facts.is_constant(), false, Facts::UNBOUNDED), ..self }
    }
}

/// `==` would take -0 for 0.
fn same_bits(a: Literal, b: Literal) -> bool {
    if let (Literal::F32(a), Literal::F32(b)) = (a, b) { a.to_bits() == b.to_bits() } else { a == b }
}
