//! Numbers, as assembly and C spell them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Decimal(i64),
    Hex(i64),
    Float(f32),
}

impl Number {
    /// Reads a number that has no sign.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
        if let Some(hex) = digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
            return i64::from_str_radix(hex, 16).ok().map(Self::Hex);
        }
        if let Some(octal) = digits.strip_prefix('0').and_then(|octal| i64::from_str_radix(octal, 8).ok()) {
            return Some(Self::Decimal(octal));
        }
        if let Ok(integer) = digits.parse() {
            return Some(Self::Decimal(integer));
        }
        if let Some(special) = text.strip_prefix("1.#") {
            return match special.to_ascii_uppercase().trim_end_matches('0') {
                "INF" => Some(Self::Float(f32::INFINITY)),
                "QNAN" | "SNAN" | "IND" => Some(Self::Float(f32::NAN)),
                _ => None,
            };
        }
        // Rust would read the words `inf` and `nan` too.
        text.starts_with(|c: char| c.is_ascii_digit() || c == '.').then_some(())?;
        text.strip_suffix(['f', 'F', 'h', 'H', 'l', 'L']).unwrap_or(text).parse().ok().map(Self::Float)
    }

    pub fn parse_signed(text: &str) -> Option<Self> {
        text.strip_prefix('-').map_or_else(|| Self::parse(text), |digits| Self::parse(digits).map(Self::negated))
    }

    /// Spells a float's or an integer's value as [`Self::parse_signed`] reads it.
    pub fn spell(value: f64, is_float: bool) -> String {
        if is_float { Float(value as f32).to_string() } else { (value as i64).to_string() }
    }

    pub fn to_f64(self) -> f64 {
        self.integer().map_or(self.float().into(), |integer| integer as f64)
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Decimal(value) => Self::Decimal(-value),
            Self::Hex(value) => Self::Hex(-value),
            Self::Float(value) => Self::Float(-value),
        }
    }

    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Decimal(value) | Self::Hex(value) => Some(value),
            Self::Float(_) => None,
        }
    }

    pub fn float(self) -> f32 {
        match self {
            Self::Decimal(value) | Self::Hex(value) => value as f32,
            Self::Float(value) => value,
        }
    }
}

/// Prints a float so that assemblers read the same value back.
pub(crate) struct Float(pub f32);

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0.is_sign_negative() { "-" } else { "" };
        match self.0 {
            value if value.is_nan() => write!(f, "{sign}1.#QNAN"),
            value if value.is_infinite() => write!(f, "{sign}1.#INF"),
            value => write!(f, "{value:?}"),
        }
    }
}
