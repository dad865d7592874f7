//! The keys that say what is drawn: vertices or a mesh, indices and instances.

use toml::Value;

use super::numbers::words;
use crate::base::diagnostic::Error;
use crate::scene::file::document::Table;
use crate::scene::file::reader::Reader;
use crate::scene::mesh::{Attribute, Vertices};

impl Reader<'_> {
    pub(super) fn vertices(&self, table: &Table<Value>) -> Result<Vertices, Error> {
        let mut vertices = Vertices::default();
        for (name, value) in table {
            let integers = value.as_table().filter(|table| table.len() == 1).and_then(|table| table.get("int"));
            let padding = [0, 0, 0, if integers.is_some() { 1 } else { 1f32.to_bits() }];
            let rows = integers
                .unwrap_or(value)
                .as_array()
                .and_then(|rows| rows.iter().map(|row| words(row, integers.is_some(), padding)).collect());
            let rows: Vec<_> = rows.ok_or_else(|| {
                self.error(name.span(), "expected rows of one to four numbers, or `{ int = [rows] }`")
            })?;
            if !vertices.attributes.is_empty() && rows.len() != vertices.count() {
                let message = format!(
                    "this has {} rows, but {} has {}",
                    rows.len(),
                    vertices.attributes[0].name,
                    vertices.count()
                );
                return Err(self.error(name.span(), message));
            }
            vertices.attributes.push(Attribute { name: name.get_ref().clone(), is_integer: integers.is_some(), rows });
        }
        Ok(vertices)
    }
}
