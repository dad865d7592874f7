//! What the table of states says of each, and the values of one table's states.

use crate::base::diagnostic::Error;

pub(crate) type Choices = &'static [(&'static str, u32)];

pub(crate) struct Row {
    pub name: &'static str,
    pub number: u32,
    pub kind: Kind,
    pub default: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Bool,
    Float,
    /// ARGB, a byte each.
    Color,
    Number,
    Choice(Choices),
    /// One of the first list, with any of the second.
    Flagged(Choices, Choices),
    /// The number of a set of coordinates, with a way to generate them.
    CoordinateSet,
    /// We draw as if it had its default.
    Lacking,
}

impl Row {
    pub fn check(&self, value: u32) -> Result<(), Error> {
        let is_among = |choices: Choices, value| choices.iter().any(|choice| choice.1 == value);
        let is_valid = match self.kind {
            Kind::Float => !f32::from_bits(value).is_nan(),
            Kind::Choice(choices) => is_among(choices, value),
            Kind::Flagged(choices, flags) => is_among(choices, flags.iter().fold(value, |rest, flag| rest & !flag.1)),
            Kind::CoordinateSet => value & 0xffff < 8 && value >> 16 <= 4,
            Kind::Bool | Kind::Color | Kind::Number | Kind::Lacking => true,
        };
        if is_valid { Ok(()) } else { Err(Error::new(format!("{} cannot be {value} ({value:#x})", self.name))) }
    }
}

/// The row of the state `number`. `prefix` names the table in an error.
pub(crate) fn find(table: &'static [Row], prefix: &str, number: u32) -> Result<&'static Row, Error> {
    let found = table.iter().find(|row| row.number == number);
    found.ok_or_else(|| Error::new(format!("{number} is no {prefix} state")))
}

/// The states of one table, by their numbers, which are below `N`.
#[derive(Clone, Debug)]
pub(crate) struct Values<const N: usize> {
    values: [u32; N],
    was_set: [bool; N],
}

impl<const N: usize> Values<N> {
    pub fn new(table: &[Row]) -> Self {
        let mut values = [0; N];
        for row in table {
            values[row.number as usize] = row.default;
        }
        Self { values, was_set: [false; N] }
    }

    /// Whether it has been set to this very value.
    #[inline]
    pub fn has(&self, state: u32, value: u32) -> bool {
        self.was_set.get(state as usize) == Some(&true) && self.get(state) == value
    }

    pub fn set(&mut self, state: u32, value: u32) {
        self.set_default(state, value);
        self.was_set[state as usize] = true;
    }

    pub fn set_default(&mut self, state: u32, value: u32) {
        self.values[state as usize] = value;
    }

    #[inline]
    pub fn get(&self, state: u32) -> u32 {
        self.values[state as usize]
    }

    /// The value, if it was ever set.
    pub fn given(&self, state: u32) -> Option<u32> {
        self.was_set[state as usize].then(|| self.get(state))
    }

    pub fn is_on(&self, state: u32) -> bool {
        self.get(state) != 0
    }

    /// A boolean state if it was ever set, and otherwise `other`.
    pub fn is_on_or(&self, state: u32, other: bool) -> bool {
        self.given(state).map_or(other, |value| value != 0)
    }

    pub fn float(&self, state: u32) -> f32 {
        f32::from_bits(self.get(state))
    }

    /// Replaces `value` if this state of floats was ever set.
    pub fn override_float(&self, state: u32, value: &mut f32) {
        *value = self.given(state).map_or(*value, f32::from_bits);
    }

    pub fn color(&self, state: u32) -> [f32; 4] {
        let [blue, green, red, alpha] = self.get(state).to_le_bytes();
        [red, green, blue, alpha].map(|byte| f32::from(byte) / 255.0)
    }
}

/// Red, green, blue and alpha as a state holds them.
pub(crate) fn pack_color(color: [f32; 4]) -> u32 {
    let [red, green, blue, alpha] = color.map(|channel| (channel * 255.0).round() as u8);
    u32::from_le_bytes([blue, green, red, alpha])
}
