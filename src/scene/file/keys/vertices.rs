//! The keys that say what is drawn: vertices or a mesh, indices and instances.

use toml::{Spanned, Value};

use super::numbers::words;
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::scene::file::document::Table;
use crate::scene::file::reader::Reader;
use crate::scene::mesh::{Attribute, Vertices};

impl Reader<'_> {
    pub(super) fn vertices(&self, table: &Table<Value>) -> Result<Vertices, Error> {
        let mut vertices = Vertices::default();
        for (name, value) in table {
            let integers = value.as_table().filter(|table| table.len() == 1).and_then(|table| table.get("int"));
            let is_integer = integers.is_some();
            let Some(rows) = attribute_rows(integers.unwrap_or(value), is_integer) else {
                return Err(self.error(name.span(), "expected rows of one to four numbers, or `{ int = [rows] }`"));
            };
            if !vertices.attributes.is_empty() && rows.len() != vertices.count() {
                let message = format!(
                    "this has {} rows, but {} has {}",
                    rows.len(),
                    vertices.attributes[0].name,
                    vertices.count()
                );
                return Err(self.error(name.span(), message));
            }
            let lengths = integers
                .unwrap_or(value)
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|row| Some(row.as_array()?.len()));
            let components = lengths.max().unwrap_or(4);
            vertices.attributes.push(Attribute { name: name.get_ref().clone(), is_integer, components, rows });
        }
        Ok(vertices)
    }

    pub(super) fn indices(&self, indices: Spanned<Vec<u32>>) -> Result<Vec<u32>, Error> {
        const RESTART: u32 = u32::MAX;
        let count = self.scene.vertices.count();
        match indices.get_ref().iter().find(|&&index| index as usize >= count && index != RESTART) {
            Some(index) => Err(self.error(indices.span(), format!("there is no vertex {index}"))),
            None => Ok(indices.into_inner()),
        }
    }

    pub(super) fn instances(&self, instances: &Spanned<u32>) -> Result<u32, Error> {
        let count = *instances.get_ref();
        let each = self.scene.vertices.drawn().max(1);
        if u64::from(count) * u64::from(each) > limits::SCENE_VERTICES {
            let message = format!("the scene draws more than the limit of {} vertices", limits::SCENE_VERTICES);
            return Err(self.error(instances.span(), message));
        }
        Ok(count)
    }
}

fn attribute_rows(rows: &Value, is_integer: bool) -> Option<Vec<[u32; 4]>> {
    let one = if is_integer { 1 } else { 1f32.to_bits() };
    rows.as_array()?.iter().map(|row| words(row, is_integer, [0, 0, 0, one])).collect()
}
