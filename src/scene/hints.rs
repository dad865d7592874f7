//! Warnings for what a scene allows, but is more often a slip than meant.

use super::{STAGES, Scene};
use crate::reflect::{Reflection, Resource, bindings};
use crate::{Diagnostic, Options, Severity, Stage};

pub(super) fn hints(scene: &Scene) -> Vec<Diagnostic> {
    let (mut hints, mut is_first) = (Vec::new(), true);
    for (stage, given) in STAGES.into_iter().zip(&scene.stages) {
        let Some(shader) = &given.shader else { continue };
        let Ok(translation) = shader.translate(&Options::default()) else { continue };
        let mut warn = |message: String| {
            let mut hint = Diagnostic::new(Severity::Warning, message);
            hint.file = Some(shader.name().into());
            hints.push(hint);
        };
        let missing = if std::mem::take(&mut is_first) {
            missing_attributes(scene, translation.reflection())
        } else {
            Vec::new()
        };
        if !missing.is_empty() {
            warn(format!("the scene's vertices have no {}: (0, 0, 0, 1) is read instead", missing.join(", ")));
        }
        let textures =
            translation.reflection().bindings.iter().filter(|it| matches!(it.resource, Resource::Texture { .. }));
        let read: Vec<_> = textures.map(|binding| binding.binding - bindings::TEXTURES).collect();
        for slot in read.iter().filter(|slot| !given.textures.contains_key(slot)) {
            warn(format!("the {stage} shader reads texture {slot}, which the scene does not have"));
        }
        for slot in given.textures.keys().filter(|slot| !read.contains(slot)) {
            warn(format!("the {stage} shader does not read texture {slot}"));
        }
    }
    hints
}

/// What the first stage reads and no row of the vertices feeds, by the keys that would.
fn missing_attributes(scene: &Scene, first: &Reflection) -> Vec<String> {
    let has =
        |is_named: &dyn Fn(&str) -> bool| scene.vertices.attributes.iter().any(|attribute| is_named(&attribute.name));
    let mut missing = Vec::new();
    if first.stage != Stage::Vertex && !has(&|name| crate::reflect::Semantic::new("POSITION", 0).is(name)) {
        missing.push("POSITION0".into());
    }
    for input in first.inputs.iter().filter(|input| input.location.is_some()) {
        let register = input.register.map(|register| register.spell()).unwrap_or_default();
        match &input.semantic {
            Some(semantic) if semantic.is("SV_Position") && first.stage != Stage::Vertex => {}
            // Direct3D 9 has other values for varyings that nothing writes.
            Some(_) if first.stage == Stage::Pixel && first.profile.major < 4 => {}
            semantic
                if has(&|name| {
                    name.eq_ignore_ascii_case(&register) || semantic.as_ref().is_some_and(|it| it.is(name))
                }) => {}
            semantic => missing.push(semantic.as_ref().map_or(register, ToString::to_string)),
        }
    }
    missing
}
