//! What is known of a value before the shader runs, and a value's component in a form that is cheap to copy.

use naga::{Expression, Handle};

use super::{Builder, Kind, Value};

/// What holds for every component: a magnitude in the low bits, and two flags.
#[derive(Clone, Copy)]
pub(super) struct Facts(u16);

impl Facts {
    /// The magnitude of what may be infinite or NaN.
    pub const UNBOUNDED: u8 = 127;
    pub const NONE: Self = Self::new(false, false, Self::UNBOUNDED);
    const BITS: u32 = 9;

    #[inline]
    pub const fn new(is_constant: bool, is_nonzero: bool, magnitude: u8) -> Self {
        let magnitude = if magnitude < Self::UNBOUNDED { magnitude } else { Self::UNBOUNDED };
        Self((is_constant as u16) << 8 | (is_nonzero as u16) << 7 | magnitude as u16)
    }

    /// Whether WGSL takes it for a constant expression.
    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 & 1 << 8 != 0
    }

    #[inline]
    pub fn is_nonzero(self) -> bool {
        self.0 & 1 << 7 != 0
    }

    /// A float is at most two to this power.
    #[inline]
    pub fn magnitude(self) -> u8 {
        self.0 as u8 & Self::UNBOUNDED
    }

    /// What holds for both.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self(self.0 & other.0 & !u16::from(Self::UNBOUNDED) | u16::from(self.magnitude().max(other.magnitude())))
    }
}

/// One component of a [`Value`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Component {
    handle: Handle<Expression>,
    /// The value's facts, then two bits each for its kind, its last component, and this one.
    packed: u32,
}

impl Value<'_> {
    /// A scalar has its one component at every index.
    #[inline]
    pub fn component(self, index: u8) -> Component {
        let index = if self.size == 1 { 0 } else { index };
        let shape = self.kind as u32 | u32::from(self.size - 1) << 2 | u32::from(index) << 4;
        Component { handle: self.handle, packed: shape << Facts::BITS | u32::from(self.facts.0) }
    }
}

impl Component {
    #[inline]
    fn field(self, place: u32) -> u8 {
        (self.packed >> (Facts::BITS + 2 * place)) as u8 & 3
    }

    #[inline]
    pub fn kind(self) -> Kind {
        [Kind::Float, Kind::Int, Kind::Uint, Kind::Bool][usize::from(self.field(0))]
    }

    #[inline]
    pub fn index(self) -> u8 {
        self.field(2)
    }

    /// Whether both are of the same value.
    #[inline]
    pub fn is_beside(self, other: Self) -> bool {
        self.handle == other.handle
    }

    /// The whole value.
    #[inline]
    pub fn value(self, b: &Builder) -> Value<'_> {
        let facts = Facts(self.packed as u16 & ((1 << Facts::BITS) - 1));
        Value { b, handle: self.handle, kind: self.kind(), size: self.field(1) + 1, facts }
    }
}
