//! A register's components one by one. A `mov` or a swizzle only moves lanes about, and costs no expression.

use super::builder::{Builder, Kind, Value};
use crate::Channels;
use crate::components::{Mask, Swizzle};

/// One component, of no fixed type.
#[derive(Clone, Copy)]
pub(crate) enum Lane<'b> {
    Bits(u32),
    /// A component of a value.
    Of(Value<'b>, u8),
}

impl<'b> Lane<'b> {
    pub const ZERO: Self = Self::Bits(0);
    pub const ONE: Self = Self::Bits(1f32.to_bits());

    pub fn of(value: Value<'b>, component: u8) -> Self {
        Self::Of(value, if value.size == 1 { 0 } else { component })
    }

    #[inline]
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bits(a), Self::Bits(b)) => a == b,
            (Self::Of(a, i), Self::Of(b, j)) => a.is(*b) && i == j,
            _ => false,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lanes<'b>(pub [Lane<'b>; 4]);

impl<'b> Lanes<'b> {
    pub const ZERO: Self = Self([Lane::ZERO; 4]);
    /// What a missing attribute or an unbound Direct3D 9 sampler gives.
    pub const BLACK: Self = Self([Lane::ZERO, Lane::ZERO, Lane::ZERO, Lane::ONE]);

    pub fn bits(bits: [u32; 4]) -> Self {
        Self(bits.map(Lane::Bits))
    }

    /// An attribute of this type that the vertex does not have.
    pub fn missing(kind: Kind) -> Self {
        if kind == Kind::Float { Self::BLACK } else { Self::bits([0, 0, 0, 1]) }
    }

    /// The lanes of a scalar or of a vector of four.
    pub fn of(value: Value<'b>) -> Self {
        Self([0, 1, 2, 3].map(|component| Lane::of(value, component)))
    }

    /// Deals the components of `value` out to the lanes of `mask`.
    #[inline]
    pub fn spread(value: Value<'b>, mask: Mask) -> Self {
        let mut lanes = Self::ZERO;
        for (lane, component) in mask.iter().zip(0..) {
            lanes.0[usize::from(lane)] = Lane::of(value, component);
        }
        lanes
    }

    #[inline]
    pub fn at(&self, lane: u8) -> Lane<'b> {
        self.0[usize::from(lane & 3)]
    }

    #[inline]
    pub fn swizzle(&self, swizzle: Swizzle) -> Self {
        Self([0, 1, 2, 3].map(|position| self.at(swizzle.at(position))))
    }

    /// What Direct3D 9 reads where these lanes are a texel as WebGPU stores it.
    pub fn with_channels(self, channels: Channels) -> Self {
        let [r, g, b, a] = self.0;
        Self(match channels {
            Channels::Rgba => [r, g, b, a],
            Channels::Rgb => [r, g, b, Lane::ONE],
            Channels::Rg => [r, g, Lane::ONE, Lane::ONE],
            Channels::Gr => [g, r, Lane::ONE, Lane::ONE],
            Channels::R => [r, Lane::ONE, Lane::ONE, Lane::ONE],
            Channels::Alpha => [Lane::ZERO, Lane::ZERO, Lane::ZERO, r],
            Channels::Luminance => [r, r, r, Lane::ONE],
            Channels::LuminanceAlpha => [r, r, r, g],
            Channels::Intensity => [r; 4],
        })
    }

    /// If the lanes of `mask` are all literals, what `change` makes of them.
    pub fn fold(&self, mask: Mask, change: impl Fn(u32) -> u32) -> Option<Self> {
        let mut folded = Self::ZERO;
        for lane in mask.iter() {
            let Lane::Bits(bits) = self.at(lane) else { return None };
            folded.0[usize::from(lane)] = Lane::Bits(change(bits));
        }
        Some(folded)
    }

    /// The kind that the lanes of `mask` have, literals aside: `Uint` if they differ.
    pub fn kind(&self, mask: Mask) -> Option<Kind> {
        let kinds = mask.iter().filter_map(|lane| match self.at(lane) {
            Lane::Of(value, _) => Some(value.kind),
            Lane::Bits(_) => None,
        });
        kinds.reduce(|a, b| if a == b { a } else { Kind::Uint })
    }

    /// The lanes of `mask` as one value of this kind: a scalar if they are all the same.
    pub fn gather(&self, b: &'b Builder, mask: Mask, kind: Kind) -> Value<'b> {
        let mut lanes = [&self.0[0]; 4];
        lanes.iter_mut().zip(mask.iter()).for_each(|(slot, lane)| *slot = &self.0[usize::from(lane)]);
        let mut rest = &lanes[..mask.len().max(1).into()];
        if rest[1..].iter().all(|lane| lane.is(rest[0])) {
            rest = &rest[..1];
        }
        let mut parts = [next_part(b, &mut rest, kind); 4];
        let mut count = 1;
        while !rest.is_empty() {
            parts[count] = next_part(b, &mut rest, kind);
            count += 1;
        }
        b.join(&parts[..count])
    }

    /// All four lanes, as a vector of four.
    pub fn vector(&self, b: &'b Builder, kind: Kind) -> Value<'b> {
        self.gather(b, Mask::ALL, kind).widen(4)
    }
}

/// Takes the first lanes that come from one vector, as one swizzle of it.
#[inline]
fn next_part<'b>(b: &'b Builder, rest: &mut &[&Lane<'b>], kind: Kind) -> Value<'b> {
    let (part, count) = match *rest[0] {
        Lane::Bits(bits) => (b.literal(kind, bits), 1),
        Lane::Of(value, first) => {
            let (mut components, mut count) = ([first; 4], 1);
            while let Some(&&Lane::Of(other, component)) = rest.get(count)
                && other.is(value)
                && value.size > 1
            {
                components[count] = component;
                count += 1;
            }
            (value.swizzle(&components[..count]).retype(kind), count)
        }
    };
    *rest = &rest[count..];
    part
}
