//! Numbers, in the shortest form that gives the same bits.

use std::fmt::Write;

use crate::base::names::push_decimal;

/// Masks and other patterns of bits are hexadecimal.
pub(super) fn unsigned(text: &mut String, number: u32, is_mask: bool) {
    if number > 0xffff || (is_mask && number > 9) {
        _ = write!(text, "{number:#x}");
    } else {
        push_decimal(text, number);
    }
    text.push('u');
}

pub(super) fn signed(text: &mut String, number: i32) {
    // The minus is an operator, and no `i32` holds what it would negate here.
    _ = if number == i32::MIN { write!(text, "i32({number})") } else { write!(text, "{number}i") };
}

/// It has no suffix, so a compiler reads 64 bits and then rounds to 32. The number must be finite.
pub(super) fn float(text: &mut String, number: f32) {
    if number.is_sign_negative() {
        text.push('-');
    }
    let (size, start) = (number.abs(), text.len());
    if size < 1e6 && size == (size as u32) as f32 {
        push_decimal(text, size as u32);
        return text.push_str(".0");
    }
    _ = if (1e-4..1e6).contains(&size) { write!(text, "{size}") } else { write!(text, "{size:e}") };
    let reads_back = text[start..].parse().is_ok_and(|wide: f64| wide as f32 == size && wide <= f32::MAX.into());
    if !reads_back {
        text.truncate(start);
        _ = write!(text, "{:e}", f64::from(size));
    }
}

#[cfg(test)]
mod tests {
    fn float(number: f32) -> String {
        let mut text = String::new();
        super::float(&mut text, number);
        text
    }

    #[test]
    fn floats_are_short_and_exact() {
        assert_eq!([2.0, -0.0, 0.1, 1e6, f32::MIN_POSITIVE].map(float), ["2.0", "-0.0", "0.1", "1e6", "1.1754944e-38"]);
        let mut rng = fastrand::Rng::with_seed(1);
        // The shortest form of the first is past the largest `f32`, and that of the second is rounded twice.
        let random = std::iter::repeat_with(|| f32::from_bits(rng.u32(..))).take(20_000);
        for number in [f32::MAX, f32::from_bits(0x15ae_43fd)].into_iter().chain(random).filter(|x| x.is_finite()) {
            let wide: f64 = float(number).parse().unwrap();
            assert!((wide as f32).to_bits() == number.to_bits() && wide.abs() <= f32::MAX.into(), "{number}");
        }
    }
}
