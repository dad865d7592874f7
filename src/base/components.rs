//! Write masks and swizzles, which mean the same in every shader model.

use std::fmt::{self, Write};

const LETTERS: [char; 4] = ['x', 'y', 'z', 'w'];

fn component(letter: u8) -> Option<u8> {
    match letter.to_ascii_lowercase() {
        b'x' | b'r' => Some(0),
        b'y' | b'g' => Some(1),
        b'z' | b'b' => Some(2),
        b'w' | b'a' => Some(3),
        _ => None,
    }
}

/// A set of components: x is bit 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mask(pub u8);

impl Mask {
    pub const NONE: Self = Self(0);
    pub const X: Self = Self(1);
    pub const Y: Self = Self(2);
    pub const Z: Self = Self(4);
    pub const W: Self = Self(8);
    pub const XY: Self = Self(3);
    pub const XYZ: Self = Self(7);
    pub const ALL: Self = Self(15);

    pub fn one(component: u8) -> Self {
        Self(1 << component)
    }

    /// The first `count` components.
    pub fn first(count: u8) -> Self {
        Self((1 << count) - 1)
    }

    /// Reads letters that stand in the order xyzw, each at most once.
    pub fn parse(letters: &str) -> Option<Self> {
        let add = |mask: u8, letter| component(letter).map(|c| 1 << c).filter(|&bit| bit > mask).map(|bit| mask | bit);
        letters.bytes().try_fold(0, add).filter(|&mask| mask != 0).map(Self)
    }

    pub fn has(self, component: u8) -> bool {
        self.0 >> component & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn len(self) -> u8 {
        // A digit for each mask. `count_ones` is a dozen instructions where the build cannot count on POPCNT.
        (0x4332_3221_3221_2110_u64 >> (4 * (self.0 & 15))) as u8 & 7
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = u8> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let next = (rest != 0).then(|| rest.trailing_zeros() as u8);
            rest &= rest.wrapping_sub(1);
            next
        })
    }
}

impl FromIterator<u8> for Mask {
    fn from_iter<T: IntoIterator<Item = u8>>(components: T) -> Self {
        Self(components.into_iter().fold(0, |mask, component| mask | 1 << component))
    }
}

impl std::ops::BitOr for Mask {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Mask {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl std::ops::BitAnd for Mask {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl fmt::Display for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|component| f.write_char(LETTERS[component as usize]))
    }
}

/// The component that each position reads, two bits apiece, as both bytecodes have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Swizzle(pub u8);

impl Swizzle {
    pub const IDENTITY: Self = Self(0b11_10_01_00);

    pub const fn new([x, y, z, w]: [u8; 4]) -> Self {
        Self(x | y << 2 | z << 4 | w << 6)
    }

    pub const fn replicate(component: u8) -> Self {
        Self::new([component; 4])
    }

    /// Reads one to four letters. A short swizzle repeats its last.
    pub fn parse(letters: &str) -> Option<Self> {
        let letters = letters.as_bytes();
        let last = letters.len().checked_sub(1).filter(|&last| last < 4)?;
        let at = |position: usize| component(letters[position.min(last)]);
        Some(Self::new([at(0)?, at(1)?, at(2)?, at(3)?]))
    }

    pub fn at(self, position: u8) -> u8 {
        self.0 >> (2 * position) & 3
    }

    pub fn is_replicate(self) -> bool {
        self == Self::replicate(self.at(0))
    }

    /// The components that these positions read.
    #[inline]
    pub fn reads(self, positions: Mask) -> Mask {
        let read = |position: u8| (positions.0 >> position & 1) << self.at(position);
        Mask(read(0) | read(1) | read(2) | read(3))
    }
}

/// Prints one letter for a replicated component, and otherwise four.
impl fmt::Display for Swizzle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = if self.is_replicate() { 1 } else { 4 };
        (0..count).try_for_each(|position| f.write_char(LETTERS[self.at(position) as usize]))
    }
}
