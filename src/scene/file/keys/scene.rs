//! The top level of a scene file: the picture, and the order in which the tables are read.

use serde::de::DeserializeOwned;

use std::path::Path;

use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::scene::description::{STAGES, Scene};
use crate::scene::file::document::{Document, TargetFormat, WithFixed};
use crate::scene::file::reader::Reader;
use crate::scene::file::store::Store;
use crate::scene::mesh::Mesh;
use crate::scene::size::check_size;

pub(in crate::scene::file) fn read(store: &mut Store, path: &Path, text: &str) -> Result<Scene, Error> {
    // Text that was pasted from a web page brings no-break spaces, which TOML does not take for spaces.
    let has_odd_spaces = |text: &str| text.contains('\u{a0}') && toml::from_str::<toml::Table>(text).is_err();
    let text = if has_odd_spaces(text) { text.replace('\u{a0}', " ") } else { text.to_owned() };
    let mut reader = Reader::new(store, path, &text);
    let document: Document = reader.parse(&text)?;
    let mut fixed_place = 0..0;
    if let Some(table) = &document.fixed {
        let WithFixed { fixed } = reader.parse(&text)?;
        fixed_place = fixed.span();
        reader.scene.device = Some(reader.fixed(table, fixed.get_ref())?);
        reader.scene.has_fixed_function = true;
    } else if document.pixel.is_none() && document.effect.is_none() && document.compute.is_none() {
        return Err(
            reader.error(0..0, "missing field `pixel`: a scene needs `[pixel]`, `[compute]`, `[effect]` or `[fixed]`")
        );
    }
    let effect_place = document.effect.as_ref().map(toml::Spanned::span).unwrap_or_default();
    reader.document(document)?;
    reader.scene.renew_effect().map_err(|error| reader.error(effect_place, error.reason()))?;
    reader.scene.renew_fixed_stages().map_err(|error| reader.error(fixed_place, error.reason()))?;
    Ok(reader.scene)
}

impl Reader<'_> {
    fn parse<T: DeserializeOwned>(&self, text: &str) -> Result<T, Error> {
        toml::from_str(text).map_err(|error| {
            let place = error.span().unwrap_or_default();
            let is_escape = text.get(..place.start).is_some_and(|before| before.ends_with('\\'));
            let hint = if is_escape { "; put text with `\\` in single quotes" } else { "" };
            self.error(place, format!("{}{hint}", error.message()))
        })
    }

    fn document(&mut self, document: Document) -> Result<(), Error> {
        self.picture(&document)?;
        let tables = [document.vertex, document.geometry, document.pixel, document.compute];
        let has_stages = tables.iter().any(Option::is_some);
        // The other stages may read what the compute stage has written, so it comes first.
        let [vertex, geometry, pixel, compute] = tables;
        for (stage, table) in
            [(Stage::Compute, compute)].into_iter().chain(STAGES.into_iter().zip([vertex, geometry, pixel]))
        {
            if let Some(table) = table {
                self.scene.stages[stage as usize] = self.stage(stage, table)?;
            }
        }
        if let Some(effect) = &document.effect {
            self.require(
                !has_stages,
                effect,
                "`[effect]` takes the place of `[vertex]`, `[geometry]`, `[pixel]` and `[compute]`",
            )?;
            self.effect(effect)?;
            // Fixed function cannot run before there are vertices, so a failure shows only when this is done again.
            _ = self.scene.renew_effect();
        }
        // A mesh gets the attributes that the shaders read, so it comes after them.
        match (&document.vertices, &document.mesh) {
            (Some(_), Some(mesh)) => return Err(self.error(mesh.span(), "give either `mesh` or `[vertices]`")),
            (Some(table), None) => self.scene.vertices = self.vertices(table)?,
            (None, Some(mesh)) => self.scene.set_mesh(*mesh.get_ref()),
            (None, None) => self.scene.set_mesh(Mesh::Triangle),
        }
        if let Some(topology) = document.topology {
            self.scene.topology = topology;
        }
        if let Some(indices) = document.indices {
            self.scene.vertices.indices = Some(self.indices(indices)?);
        }
        if let Some(instances) = document.instances {
            self.scene.instances = self.instances(&instances)?;
        }
        self.state(document.state)
    }

    fn picture(&mut self, document: &Document) -> Result<(), Error> {
        if let Some(targets) = &document.targets {
            let count = *targets.get_ref();
            if !(1..=4).contains(&count) {
                return Err(self.error(targets.span(), "a scene has 1 to 4 targets"));
            }
            self.scene.targets = count;
        }
        if let Some(layers) = &document.layers {
            self.require((1..=256).contains(layers.get_ref()), layers, "a scene has 1 to 256 `layers`")?;
            self.scene.layers = *layers.get_ref();
        }
        if let Some(size) = &document.size {
            let &[width, height] = &size.get_ref()[..] else {
                return Err(self.error(size.span(), "expected [width, height]"));
            };
            check_size("the picture", [width, height, self.scene.targets * self.scene.layers])
                .map_err(|reason| self.error(size.span(), reason))?;
            self.scene.size = [width, height];
        }
        self.scene.format = match document.format {
            None | Some(TargetFormat::Rgba8) => wgpu::TextureFormat::Rgba8Unorm,
            Some(TargetFormat::Rgba32f) => wgpu::TextureFormat::Rgba32Float,
            Some(TargetFormat::Rgba32u) => wgpu::TextureFormat::Rgba32Uint,
            Some(TargetFormat::Rgba32i) => wgpu::TextureFormat::Rgba32Sint,
        };
        if let Some(clear) = document.clear {
            self.scene.clear = clear.0;
        }
        if let Some(samples) = &document.samples {
            self.require([1, 2, 4, 8, 16].contains(samples.get_ref()), samples, "`samples` is 1, 2, 4, 8 or 16")?;
            self.require(
                !self.scene.has_integers() || *samples.get_ref() == 1,
                samples,
                "the `samples` of an integer target cannot be resolved",
            )?;
            self.scene.samples = *samples.get_ref();
        }
        if let Some(viewports) = &document.viewports {
            self.scene.viewports = viewports.get_ref().iter().map(|each| each.0).collect();
            self.require((1..=16).contains(&self.scene.viewports.len()), viewports, "a scene has 1 to 16 `viewports`")?;
            let is_inside = |&[x, y, width, height]: &[f32; 4]| {
                let [right, bottom] = self.scene.size.map(|side| side as f32);
                x >= 0.0 && y >= 0.0 && width > 0.0 && height > 0.0 && x + width <= right && y + height <= bottom
            };
            self.require(
                self.scene.viewports.iter().all(is_inside),
                viewports,
                "each of `viewports` is [x, y, width, height], within the picture",
            )?;
        }
        Ok(())
    }
}
