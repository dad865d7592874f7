//! TOML's lists as the numbers of vertices and constants.

use toml::Value;

/// One to four numbers as bits. `padding` fills a short row.
pub(super) fn words(row: &Value, as_integers: bool, padding: [u32; 4]) -> Option<[u32; 4]> {
    let mut words = padding;
    for (place, value) in words.iter_mut().zip(row.as_array().filter(|row| (1..=4).contains(&row.len()))?) {
        *place = word(value, as_integers)?;
    }
    Some(words)
}

pub(super) fn word(value: &Value, as_integers: bool) -> Option<u32> {
    match *value {
        Value::Integer(integer) if as_integers => {
            (i64::from(i32::MIN)..=u32::MAX.into()).contains(&integer).then_some(integer as u32)
        }
        Value::Integer(integer) => Some((integer as f32).to_bits()),
        Value::Float(float) if !as_integers => Some((float as f32).to_bits()),
        _ => None,
    }
}

pub(super) fn flatten(value: &Value, numbers: &mut Vec<f64>) -> Option<()> {
    match *value {
        Value::Array(ref values) => return values.iter().try_for_each(|value| flatten(value, numbers)),
        Value::Integer(integer) => numbers.push(integer as f64),
        Value::Float(float) => numbers.push(float),
        Value::Boolean(boolean) => numbers.push(boolean.into()),
        _ => return None,
    }
    Some(())
}
