//! A register's components one by one. A `mov` or a swizzle only moves lanes about, and costs no expression.

use super::builder::{Builder, Component, Kind, Value};
use super::options::Channels;
use crate::base::components::{Mask, Swizzle};

/// One component, of no fixed type. Lanes are copied for every operand, so one is kept to eight bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lane {
    Bits(u32),
    Of(Component),
}

const _: () = assert!(size_of::<Lane>() == 8);

impl Lane {
    pub const ZERO: Self = Self::Bits(0);
    pub const ONE: Self = Self::Bits(1f32.to_bits());

    #[inline]
    pub fn of(value: Value, component: u8) -> Self {
        Self::Of(value.component(component))
    }

    /// A literal has none.
    #[inline]
    pub fn kind(self) -> Option<Kind> {
        if let Self::Of(component) = self { Some(component.kind()) } else { None }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lanes(pub [Lane; 4]);

impl Lanes {
    pub const ZERO: Self = Self([Lane::ZERO; 4]);
    /// What a missing attribute or an unbound Direct3D 9 sampler gives.
    pub const BLACK: Self = Self([Lane::ZERO, Lane::ZERO, Lane::ZERO, Lane::ONE]);

    #[inline]
    pub fn bits([x, y, z, w]: [u32; 4]) -> Self {
        Self([Lane::Bits(x), Lane::Bits(y), Lane::Bits(z), Lane::Bits(w)])
    }

    /// An attribute of this type that the vertex does not have.
    pub fn missing(kind: Kind) -> Self {
        if kind == Kind::Float { Self::BLACK } else { Self::bits([0, 0, 0, 1]) }
    }

    /// The lanes of a scalar or of a vector of four.
    #[inline]
    pub fn of(value: Value) -> Self {
        Self([Lane::of(value, 0), Lane::of(value, 1), Lane::of(value, 2), Lane::of(value, 3)])
    }

    /// Deals the components of `value` out to the lanes of `mask`.
    #[inline]
    pub fn spread(value: Value, mask: Mask) -> Self {
        let deal =
            |lane: u8| if mask.has(lane) { Lane::of(value, (mask & Mask::first(lane)).len()) } else { Lane::ZERO };
        Self([deal(0), deal(1), deal(2), deal(3)])
    }

    #[inline]
    pub fn at(&self, lane: u8) -> Lane {
        self.0[usize::from(lane & 3)]
    }

    #[inline]
    pub fn swizzle(&self, swizzle: Swizzle) -> Self {
        Self([self.at(swizzle.at(0)), self.at(swizzle.at(1)), self.at(swizzle.at(2)), self.at(swizzle.at(3))])
    }

    /// The lanes of `mask`, and zeros in the others.
    pub fn only(&self, mask: Mask) -> Self {
        Self([0, 1, 2, 3].map(|lane| if mask.has(lane) { self.at(lane) } else { Lane::ZERO }))
    }

    /// What Direct3D reads where these lanes are a texel as WebGPU stores it. `one` is 1 in the texel's type.
    pub fn with_channels(self, channels: Channels, one: Lane) -> Self {
        let [r, g, b, a] = self.0;
        Self(match channels {
            Channels::Rgba => [r, g, b, a],
            Channels::Rgb => [r, g, b, one],
            Channels::Rg => [r, g, one, one],
            Channels::Gr => [g, r, one, one],
            Channels::R => [r, one, one, one],
            Channels::Alpha => [Lane::ZERO, Lane::ZERO, Lane::ZERO, r],
            Channels::Luminance => [r, r, r, one],
            Channels::LuminanceAlpha => [r, r, r, g],
            Channels::Intensity => [r; 4],
            Channels::Stencil => [Lane::ZERO, r, Lane::ZERO, one],
        })
    }

    /// If the lanes of `mask` are all literals, what `change` makes of them.
    #[inline]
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
        mask.iter().filter_map(|lane| self.at(lane).kind()).reduce(|a, b| if a == b { a } else { Kind::Uint })
    }

    /// The lanes of `mask` as one value of this kind: a scalar if they are all the same.
    #[inline]
    pub fn gather<'b>(&self, b: &'b Builder, mask: Mask, kind: Kind) -> Value<'b> {
        self.gather_through(b, Swizzle::IDENTITY, mask, kind)
    }

    /// The same as a swizzle and then [`Self::gather`], without the copy between them.
    pub fn gather_through<'b>(&self, b: &'b Builder, swizzle: Swizzle, mask: Mask, kind: Kind) -> Value<'b> {
        let mut lanes = mask.iter().map(|position| self.at(swizzle.at(position)));
        let first = lanes.next().unwrap_or(Lane::ZERO);
        let Lane::Of(leader) = first else {
            return match first {
                Lane::Bits(bits) if lanes.all(|lane| lane == first) => b.literal(kind, bits),
                _ => self.swizzle(swizzle).join(b, mask, kind),
            };
        };
        let (mut pattern, mut count, mut is_uniform) = (leader.index(), 1, true);
        for lane in lanes {
            match lane {
                Lane::Of(next) if next.is_beside(leader) => pattern |= next.index() << (2 * count),
                _ => return self.swizzle(swizzle).join(b, mask, kind),
            }
            (count, is_uniform) = (count + 1, is_uniform && lane == first);
        }
        leader.value(b).swizzle(Swizzle(pattern), if is_uniform { 1 } else { count }).retype(kind)
    }

    /// Gathers lanes that come from several places. A run of them from one vector is one swizzle of it.
    #[inline(never)]
    fn join<'b>(&self, b: &'b Builder, mask: Mask, kind: Kind) -> Value<'b> {
        let mut rest = mask;
        let mut next_run = || {
            let first = rest.iter().next()?;
            let Lane::Of(leader) = self.at(first) else {
                rest = rest.without(Mask::one(first));
                return Some(self.gather(b, Mask::one(first), kind));
            };
            let continues = |lane: &u8| matches!(self.at(*lane), Lane::Of(next) if next.is_beside(leader));
            let longest = if leader.value(b).size > 1 { 4 } else { 1 };
            let run: Mask = rest.iter().take_while(continues).take(longest).collect();
            rest = rest.without(run);
            Some(self.gather(b, run, kind).widen(run.len()))
        };
        let (mut parts, mut count) = ([next_run().unwrap_or_else(|| b.literal(kind, 0)); 4], 1);
        while let Some(part) = next_run() {
            parts[count] = part;
            count += 1;
        }
        b.join(&parts[..count])
    }

    /// All four lanes, as a vector of four.
    pub fn vector<'b>(&self, b: &'b Builder, kind: Kind) -> Value<'b> {
        self.gather(b, Mask::ALL, kind).widen(4)
    }
}
