//! A stage's `constants` and `light`.

use toml::Value;

use super::numbers::{flatten, words};
use crate::base::bindings;
use crate::base::names::split_number;
use crate::read::shader::Shader;
use crate::scene::description::StageScene;

/// The binding and offset of `c3` or `cb1[3]`.
pub(super) fn register_place(name: &str) -> Option<(u32, u32)> {
    let (register, row) = name
        .strip_suffix(']')
        .and_then(|name| name.split_once('['))
        .map_or((name, None), |(buffer, row)| (buffer, Some(row)));
    match (split_number(register.as_bytes()), row) {
        ((b"c", Some(number)), None) => Some((bindings::FLOATS, number.checked_mul(16)?)),
        ((b"cb", Some(slot)), Some(row)) => Some((slot, row.parse::<u32>().ok()?.checked_mul(16)?)),
        _ => None,
    }
}

pub(super) fn constant(scene: &mut StageScene, shader: &Shader, key: &str, value: &Value) -> Result<(), String> {
    let constants = &mut scene.constants;
    let full_row = |value: &Value, as_integers| {
        words(value, as_integers, [0; 4]).filter(|_| value.as_array().is_some_and(|row| row.len() == 4))
    };
    let result = match (split_number(key.to_ascii_lowercase().as_bytes()), shader.profile().major < 4) {
        ((b"c", Some(number)), true) => {
            constants.set_floats(number, &[full_row(value, false).ok_or("expected four numbers")?.map(f32::from_bits)])
        }
        ((b"i", Some(number)), true) => constants
            .set_integers(number, &[full_row(value, true).ok_or("expected four integers")?.map(u32::cast_signed)]),
        ((b"b", Some(number)), true) => {
            constants.set_booleans(number, &[value.as_bool().ok_or("expected true or false")?])
        }
        ((b"cb", Some(slot)), false) => {
            let row =
                |row: &Value| row.get("int").map_or_else(|| full_row(row, false), |integers| full_row(integers, true));
            let rows: Option<Vec<_>> = value.as_array().and_then(|rows| rows.iter().map(row).collect());
            constants.set_buffer(
                slot,
                bytemuck::cast_slice(
                    &rows.ok_or("expected a list of rows: four numbers, or `{ int = [a, b, c, d] }`")?,
                ),
            )
        }
        _ if shader.variables().iter().any(|variable| variable.name == key) => {
            let mut numbers = Vec::new();
            flatten(value, &mut numbers).ok_or("expected numbers")?;
            constants.set(shader, key, &numbers)
        }
        (_, true) => {
            return Err(format!("a {} shader has cN, iN, bN and the names of its constant table", shader.profile()));
        }
        (_, false) => return Err(format!("a {} shader has cbN and the names of its constant table", shader.profile())),
    };
    result.map_err(|error| error.diagnostics().iter().map(|diagnostic| diagnostic.message.as_str()).collect())
}
