//! The names of registers and semantics: letters, then a number.

use std::borrow::Cow;
use std::fmt;

/// A register's name, such as `c4` or `oPos`. In JSON it is a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register {
    file: &'static str,
    number: Option<u32>,
}

impl Register {
    pub(crate) const fn new(file: &'static str, number: Option<u32>) -> Self {
        Self { file, number }
    }

    /// The letters: `c` for `c4`.
    pub fn file(self) -> &'static str {
        self.file
    }

    /// The number, where the register has one.
    pub fn number(self) -> Option<u32> {
        self.number
    }

    /// The same as `to_string`, several times as fast, and with room for a suffix: lowering needs one for each instruction.
    #[inline]
    pub(crate) fn spell(self) -> String {
        let mut name = String::with_capacity(24);
        name.push_str(self.file);
        match self.number {
            Some(digit @ ..10) => name.push(char::from(b'0' + digit as u8)),
            Some(number) => _ = fmt::Write::write_fmt(&mut name, format_args!("{number}")),
            None => {}
        }
        name
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.spell())
    }
}

/// A semantic with its index, such as `TEXCOORD1`. In JSON it is a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Semantic {
    /// The name, in the shader's own letter case.
    pub name: Cow<'static, str>,
    /// The index.
    pub index: u32,
}

impl Semantic {
    pub(crate) fn new(name: impl Into<Cow<'static, str>>, index: u32) -> Self {
        Self { name: name.into(), index }
    }

    /// Whether `text` names this semantic, in any letter case. `COLOR` is `COLOR0`.
    pub fn is(&self, text: &str) -> bool {
        let (name, index) = split_number(text.as_bytes());
        name.eq_ignore_ascii_case(self.name.as_bytes()) && index.unwrap_or(0) == self.index
    }
}

impl fmt::Display for Semantic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.index)
    }
}

#[cfg(feature = "json")]
mod as_strings {
    use serde::{Serialize, Serializer};

    impl Serialize for super::Register {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }

    impl Serialize for super::Semantic {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }
}

/// Splits `r12` into `r` and 12. A number too large to hold becomes the largest, which every limit refuses.
#[inline]
pub(crate) fn split_number(word: &[u8]) -> (&[u8], Option<u32>) {
    let (name, digits) = word.split_at(word.len() - word.iter().rev().take_while(|byte| byte.is_ascii_digit()).count());
    let number = digits.iter().fold(0u32, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()));
    (name, (!digits.is_empty()).then_some(number))
}
