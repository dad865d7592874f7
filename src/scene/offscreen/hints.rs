//! Warnings for what a scene allows, but is more often a slip than meant.

use crate::base::bindings;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::lower::options::Options;
use crate::reflect::Resource;
use crate::scene::description::{STAGES, Scene};

pub(super) fn hints(scene: &Scene) -> Vec<Diagnostic> {
    let mut hints = scene.effect().map_or(Vec::new(), |effect| effect.warnings().to_vec());
    for (stage, given) in STAGES.into_iter().zip(&scene.stages) {
        let Some(shader) = scene.shader(stage) else { continue };
        let Ok(translation) = shader.translate(&Options::default()) else { continue };
        let mut warn = |message: String| {
            let mut hint = Diagnostic::new(Severity::Warning, message);
            hint.file = Some(shader.name().into());
            hints.push(hint);
        };
        let textures =
            translation.reflection().bindings.iter().filter(|it| matches!(it.resource, Resource::Texture { .. }));
        let read: Vec<_> = textures.map(|binding| binding.binding - bindings::TEXTURES).collect();
        for slot in read.iter().filter(|slot| !given.textures.contains_key(slot) && !given.from.contains_key(slot)) {
            warn(format!("the {stage} shader reads texture {slot}, which the scene does not have"));
        }
        for binding in translation.reflection().bindings.iter().filter(|_| !scene.is_bare) {
            let is_missing = match (binding.register.file(), binding.register.number()) {
                ("u", Some(slot)) => !given.uavs.contains_key(&slot),
                ("t", Some(slot)) => {
                    !read.contains(&slot) && !given.buffers.contains_key(&slot) && !given.from.contains_key(&slot)
                }
                _ => false,
            };
            if is_missing {
                warn(format!("the {stage} shader uses {}, which the scene does not have", binding.register));
            }
        }
        for (slot, sampler) in &given.samplers {
            if sampler.border_color.is_some() && !sampler.address.contains(&wgpu::AddressMode::ClampToBorder) {
                warn(format!("sampler {slot} has a `border`, which only `address = \"border\"` shows"));
            }
        }
        for slot in given.textures.keys().filter(|slot| !read.contains(slot)) {
            warn(format!("the {stage} shader does not read texture {slot}"));
        }
    }
    hints
}
