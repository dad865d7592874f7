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

    /// The same as `to_string`, several times as fast, and with room for a suffix.
    pub(crate) fn spell(self) -> String {
        let mut name = String::with_capacity(24);
        self.push_to(&mut name);
        name
    }

    #[inline]
    pub(crate) fn push_to(self, text: &mut String) {
        text.push_str(self.file);
        self.number.into_iter().for_each(|number| push_decimal(text, number));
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

#[inline]
pub(crate) fn push_decimal(text: &mut String, number: u32) {
    if number >= 10 {
        push_tens(text, number);
    }
    text.push(char::from(b'0' + (number % 10) as u8));
}

#[inline(never)]
fn push_tens(text: &mut String, number: u32) {
    push_decimal(text, number / 10);
}

/// A name from a file may hold anything. This keeps its first ASCII letters and digits, with one underscore between
/// runs, and starts with a letter. It may still be a keyword.
pub(crate) fn push_identifier(text: &mut String, name: &str) {
    const LONGEST: usize = 64;
    let fits = |last: u8, byte: u8| (byte.is_ascii_alphanumeric() || (byte == b'_' && last != b'_')).then_some(byte);
    let is_fit = name.bytes().try_fold(b'_', fits).is_some_and(|last| last != b'_');
    if is_fit && name.len() <= LONGEST && !name.as_bytes()[0].is_ascii_digit() {
        return text.push_str(name);
    }
    let start = text.len();
    for run in name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|run| !run.is_empty()) {
        match text.len() - start {
            LONGEST.. => break,
            0 if run.as_bytes()[0].is_ascii_digit() => text.push('n'),
            0 => {}
            _ => text.push('_'),
        }
        text.push_str(&run[..run.len().min(LONGEST.saturating_sub(text.len() - start).max(1))]);
    }
    if text.len() == start {
        text.push('n');
    }
}
