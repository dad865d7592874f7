//! Scalars and vectors: literals, swizzles and conversions.

use naga::{Expression, Handle, Literal, SwizzleComponent};

use super::{Builder, vector_size};

use crate::reflect::ScalarType;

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

/// What is known of every component before the shader runs.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// WGSL takes it for a constant expression.
    pub is_constant: bool,
    pub is_nonzero: bool,
    /// A float is at most two to this power, unless it is [`Self::UNBOUNDED`].
    pub magnitude: u8,
}

impl Facts {
    /// May be infinite or NaN.
    pub const UNBOUNDED: u8 = 127;
    pub const NONE: Self = Self { is_constant: false, is_nonzero: false, magnitude: Self::UNBOUNDED };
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
        let key = (kind as u64) << 32 | u64::from(bits);
        let handle = body.literals.get(&key).copied().unwrap_or_else(|| {
            let handle = body.append_unemitted(Expression::Literal(literal), self.span.get());
            body.literals.insert(key, handle);
            handle
        });
        let is_nonzero = if kind == Kind::Float { float.is_normal() } else { bits != 0 };
        let magnitude = ((bits >> 23) as u8).saturating_sub(126).min(Facts::UNBOUNDED);
        Value { b: self, handle, kind, size: 1, facts: Facts { is_constant: true, is_nonzero, magnitude } }
    }

    /// The vector made of `parts`, which have one kind and four components at most.
    pub fn join<'b>(&'b self, parts: &[Value<'b>]) -> Value<'b> {
        let mut joined = parts[0];
        if parts.len() > 1 {
            for part in &parts[1..] {
                joined.size += part.size;
                joined.facts.is_constant &= part.facts.is_constant;
                joined.facts.is_nonzero &= part.facts.is_nonzero;
                joined.facts.magnitude = joined.facts.magnitude.max(part.facts.magnitude);
            }
            let (ty, components) =
                (self.vector_type(joined.kind, joined.size), parts.iter().map(|part| part.handle).collect());
            joined.handle = self.append(Expression::Compose { ty, components });
        }
        joined
    }
}

impl<'b> Value<'b> {
    pub(super) fn new(b: &'b Builder, handle: Handle<Expression>, kind: Kind, size: u8) -> Self {
        Self { b, handle, kind, size, facts: Facts::NONE }
    }

    pub fn is(self, other: Self) -> bool {
        self.handle == other.handle
    }

    /// Whether it is known to be neither infinite nor NaN.
    pub fn is_finite(self) -> bool {
        self.facts.magnitude < Facts::UNBOUNDED
    }

    pub fn is_nonzero(self) -> bool {
        self.facts.is_nonzero
    }

    /// Records that the value is at most two to this power.
    pub fn bounded(mut self, magnitude: u8) -> Self {
        self.facts.magnitude = magnitude.min(Facts::UNBOUNDED);
        self
    }

    /// The same value, but no constant expression.
    pub fn at_run_time(self) -> Self {
        if !self.facts.is_constant {
            return self;
        }
        let variable = self.b.pointer(self.b.local("literal".into(), self.kind, self.size));
        variable.store(self);
        Self { facts: Facts { is_constant: false, ..self.facts }, ..variable.load() }
    }

    /// Has the WGSL writer give it a `let` of this name, unless it has one.
    pub fn named(mut self, name: impl FnOnce() -> String) -> Self {
        let mut body = self.b.body.borrow_mut();
        let expression = match body.function.expressions[self.handle] {
            // The writer calls every call's result `_e` and a number, so a copy gets the name.
            Expression::CallResult(_) if self.size == 1 => {
                Some(Expression::As { expr: self.handle, target: self.kind.scalar() })
            }
            Expression::CallResult(_) => Some(self.swizzle_expression(&[0, 1, 2, 3][..self.size.into()])),
            ref expression if expression.needs_pre_emit() => return self,
            _ => None,
        };
        if let Some(expression) = expression {
            self.handle = body.function.expressions.append(expression, self.b.span.get());
        }
        body.function.named_expressions.entry(self.handle).or_insert_with(name);
        self
    }

    pub fn at(self, component: u8) -> Self {
        self.swizzle(&[component])
    }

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

    /// The first `count` components, as a vector of exactly that size.
    pub fn first(self, count: u8) -> Self {
        self.swizzle(&[0, 1, 2, 3][..count.into()]).widen(count)
    }

    #[inline]
    pub fn swizzle(self, components: &[u8]) -> Self {
        let is_identity =
            components.len() == usize::from(self.size) && components.iter().zip(0..).all(|(&c, index)| c == index);
        if self.size == 1 || is_identity {
            return self;
        }
        Self { handle: self.b.append(self.swizzle_expression(components)), size: components.len() as u8, ..self }
    }

    #[inline]
    fn swizzle_expression(self, components: &[u8]) -> Expression {
        if let [component] = *components {
            return Expression::AccessIndex { base: self.handle, index: component.into() };
        }
        let mut pattern = SwizzleComponent::XYZW;
        pattern.iter_mut().zip(components).for_each(|(slot, &c)| *slot = SwizzleComponent::XYZW[usize::from(c & 3)]);
        Expression::Swizzle { size: vector_size(components.len() as u8), vector: self.handle, pattern }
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
        match (self.kind, kind) {
            _ if self.kind == kind => self,
            (Kind::Bool, Kind::Float) => self.retype(Kind::Uint).retype(kind),
            (Kind::Bool, _) => self.select(self.b.literal(kind, u32::MAX), self.b.literal(kind, 0)),
            (Kind::Float, Kind::Bool) => self.retype(Kind::Uint).retype(kind),
            (_, Kind::Bool) => self.ne(self.b.literal(self.kind, 0)),
            _ => self.at_run_time().bitcast(kind),
        }
    }

    fn bitcast(self, kind: Kind) -> Self {
        let handle = self.b.append(Expression::Bitcast { expr: self.handle, ty: self.b.vector_type(kind, self.size) });
        Self { handle, kind, facts: Facts { is_constant: self.facts.is_constant, ..Facts::NONE }, ..self }
    }
}
