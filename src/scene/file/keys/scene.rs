//! The top level of a scene file: the picture, and the order in which the tables are read.

use std::path::Path;

use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::scene::description::{STAGES, Scene};
use crate::scene::file::document::{Document, TargetFormat};
use crate::scene::file::reader::Reader;
use crate::scene::file::store::Store;
use crate::scene::mesh::Mesh;
use crate::scene::size::check_size;

pub(in crate::scene::file) fn read(store: &mut Store, path: &Path, text: &str) -> Result<Scene, Error> {
    // Text that was pasted from a web page brings no-break spaces, which TOML does not take for spaces.
    let has_odd_spaces = |text: &str| text.contains('\u{a0}') && toml::from_str::<toml::Table>(text).is_err();
    let text = if has_odd_spaces(text) { text.replace('\u{a0}', " ") } else { text.to_owned() };
    let mut reader = Reader::new(store, path, &text);
    let document = toml::from_str(&text).map_err(|error| {
        let (place, message) = (error.span().unwrap_or_default(), error.message());
        let is_escape = text.get(..place.start).is_some_and(|before| before.ends_with('\\'));
        reader.error(place, [message, if is_escape { "; put text with `\\` in single quotes" } else { "" }].concat())
    })?;
    reader.document(document)?;
    Ok(reader.scene)
}

impl Reader<'_> {
    fn document(&mut self, document: Document) -> Result<(), Error> {
        if let Some(targets) = &document.targets {
            self.scene.targets = Some(*targets.get_ref())
                .filter(|count| (1..=4).contains(count))
                .ok_or_else(|| self.error(targets.span(), "a scene has 1 to 4 targets"))?;
        }
        if let Some(size) = &document.size {
            let &[width, height] = &size.get_ref()[..] else {
                return Err(self.error(size.span(), "expected [width, height]"));
            };
            check_size("the picture", [width, height, self.scene.targets])
                .map_err(|reason| self.error(size.span(), reason))?;
            self.scene.size = [width, height];
        }
        if let Some(TargetFormat::Rgba32f) = document.format {
            self.scene.format = wgpu::TextureFormat::Rgba32Float;
        }
        self.scene.clear = document.clear.map_or(self.scene.clear, |clear| clear.0);
        for (stage, table) in STAGES.into_iter().zip([document.vertex, document.geometry, Some(document.pixel)]) {
            if let Some(table) = table {
                self.scene.stages[stage as usize] = self.stage(stage, table)?;
            }
        }
        match (&document.vertices, &document.mesh) {
            (Some(_), Some(mesh)) => return Err(self.error(mesh.span(), "give either `mesh` or `[vertices]`")),
            (Some(table), None) => self.scene.vertices = self.vertices(table)?,
            (None, mesh) => self.scene.set_mesh(mesh.as_ref().map_or(Mesh::Triangle, |mesh| *mesh.get_ref())),
        }
        self.scene.topology = document.topology.unwrap_or(self.scene.topology);
        if let Some(indices) = document.indices {
            if let Some(index) = indices
                .get_ref()
                .iter()
                .find(|&&index| index as usize >= self.scene.vertices.count() && index != u32::MAX)
            {
                return Err(self.error(indices.span(), format!("there is no vertex {index}")));
            }
            self.scene.vertices.indices = Some(indices.into_inner());
        }
        if let Some(instances) = document.instances {
            self.scene.instances = *instances.get_ref();
            if u64::from(self.scene.instances) * u64::from(self.scene.vertices.drawn().max(1)) > limits::SCENE_VERTICES
            {
                return Err(self.error(
                    instances.span(),
                    format!("the scene draws more than the limit of {} vertices", limits::SCENE_VERTICES),
                ));
            }
        }
        self.state(document.state)
    }
}
