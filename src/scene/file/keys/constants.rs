//! A stage's `constants` and `light`.

use toml::{Spanned, Value};

use super::numbers::{flatten, words};
use crate::base::bindings;
use crate::base::diagnostic::Error;
use crate::base::names::split_number;
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::scene::description::ConstantRow;
use crate::scene::file::document::Table;
use crate::scene::file::reader::Reader;

impl Reader<'_> {
    pub(super) fn constants(&self, table: &Table<Value>, shader: &Shader) -> Result<Constants, Error> {
        let mut constants = Constants::default();
        // A `cb#` replaces its whole buffer, so the names come after it.
        let (buffers, others): (Vec<_>, Vec<_>) = table.iter().partition(|(key, _)| {
            matches!(split_number(key.get_ref().to_ascii_lowercase().as_bytes()), (b"cb", Some(_)))
        });
        for (key, value) in buffers.into_iter().chain(others) {
            set_constant(&mut constants, shader, key.get_ref(), value)
                .map_err(|reason| self.error(key.span(), reason))?;
        }
        Ok(constants)
    }

    pub(super) fn light(&self, name: &Spanned<String>, constants: &mut Constants) -> Result<ConstantRow, Error> {
        let no_constant = || self.error(name.span(), "expected a constant, such as `c0` or `cb0[2]`");
        let row = constant_row(name.get_ref()).ok_or_else(no_constant)?;
        // Writing the row back now proves that moving the light cannot fail later.
        let bits = constants.row(row.binding, row.offset);
        constants.set_row(row.binding, row.offset, bits).map_err(|_| no_constant())?;
        Ok(row)
    }
}

/// Where `c3` or `cb1[3]` lies.
fn constant_row(name: &str) -> Option<ConstantRow> {
    let indexed = name.strip_suffix(']').and_then(|name| name.split_once('['));
    let (register, index) = match indexed {
        Some((buffer, index)) => (buffer, Some(index)),
        None => (name, None),
    };
    let (binding, row) = match (split_number(register.as_bytes()), index) {
        ((b"c", Some(number)), None) => (bindings::FLOATS, number),
        ((b"cb", Some(slot)), Some(index)) => (slot, index.parse().ok()?),
        _ => return None,
    };
    Some(ConstantRow { binding, offset: row.checked_mul(16)? })
}

fn full_row(value: &Value, as_integers: bool) -> Option<[u32; 4]> {
    if value.as_array()?.len() != 4 {
        return None;
    }
    words(value, as_integers, [0; 4])
}

fn buffer_rows(value: &Value) -> Option<Vec<[u32; 4]>> {
    let row = |row: &Value| match row.get("int") {
        Some(integers) => full_row(integers, true),
        None => full_row(row, false),
    };
    value.as_array()?.iter().map(row).collect()
}

fn set_constant(constants: &mut Constants, shader: &Shader, key: &str, value: &Value) -> Result<(), String> {
    let is_d3d9 = shader.profile().major < 4;
    let result = match (split_number(key.to_ascii_lowercase().as_bytes()), is_d3d9) {
        ((b"c", Some(number)), true) => {
            let row = full_row(value, false).ok_or("expected four numbers")?;
            constants.set_floats(number, &[row.map(f32::from_bits)])
        }
        ((b"i", Some(number)), true) => {
            let row = full_row(value, true).ok_or("expected four integers")?;
            constants.set_integers(number, &[row.map(u32::cast_signed)])
        }
        ((b"b", Some(number)), true) => {
            let boolean = value.as_bool().ok_or("expected true or false")?;
            constants.set_booleans(number, &[boolean])
        }
        ((b"cb", Some(slot)), false) => {
            let rows =
                buffer_rows(value).ok_or("expected a list of rows: four numbers, or `{ int = [a, b, c, d] }`")?;
            constants.set_buffer(slot, bytemuck::cast_slice(&rows))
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
    result.map_err(|error| error.reason())
}
