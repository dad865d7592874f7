//! A scene that an effect draws. Its stages are those of the last pass, and the passes before that are kept beside them.

use std::collections::BTreeMap;

use super::bare;
use super::description::{Depth, Scene, StageScene, StageTexture};
use super::mesh::Mesh;
use super::texture::texels::Texture;
use crate::base::diagnostic::Error;
use crate::base::kinds::Compare;
use crate::base::profile::Stage;
use crate::effect::instance::Effect;
use crate::effect::pass_state::{PassStage, PassState};
use crate::fixed::device::Device;
use crate::fixed::numbers::D3DRS_STENCILENABLE;

#[derive(Clone, Debug)]
pub(super) struct SceneEffect {
    pub effect: Effect,
    /// The one pass to draw, if not all.
    pub pass: Option<usize>,
    /// By the name of a texture parameter or a sampler.
    pub textures: BTreeMap<String, Texture>,
    /// The states before the first pass.
    pub device: Device,
    pub earlier: Vec<DrawnPass>,
    /// The sampler or texture parameter at each slot, in the last pass that uses it.
    pub slots: BTreeMap<(usize, u32), String>,
}

#[derive(Clone, Debug)]
pub(super) struct DrawnPass {
    device: Device,
    stages: [StageScene; 4],
}

impl SceneEffect {
    pub fn new(effect: Effect, device: Device) -> Self {
        Self { effect, pass: None, textures: BTreeMap::new(), device, earlier: Vec::new(), slots: BTreeMap::new() }
    }

    pub fn choose_pass(&mut self, pass: Option<&str>) -> Result<(), Error> {
        let passes =
            self.effect.techniques().get(self.effect.technique()).map_or(&[][..], |technique| &technique.passes);
        self.pass =
            pass.map(|pass| self.effect.choose("pass", passes.iter().map(|pass| &*pass.name), pass)).transpose()?;
        Ok(())
    }

    pub fn set_texture(&mut self, name: &str, texture: Texture) -> Result<(), Error> {
        let name = self.effect.model.name_of(self.effect.texture_place(name)?).unwrap_or_default();
        self.textures.insert(name, texture);
        Ok(())
    }

    fn stage(&mut self, stage: Stage, applied: &PassStage, guesses: bool) -> StageScene {
        let mut given = StageScene {
            shader: applied.shader.clone(),
            constants: applied.constants.clone(),
            ..StageScene::default()
        };
        let read = applied.shader.as_ref().map(bare::guessed_patterns);
        for (&slot, source) in &applied.textures {
            let guess = read.as_ref().map(|read| read.get(&slot));
            let Some(own) = source.sampler.as_ref().or(source.texture.as_ref()).filter(|_| guess != Some(None)) else {
                continue;
            };
            let mut texture = [&source.sampler, &source.texture]
                .into_iter()
                .find_map(|name| self.textures.get(name.as_ref()?))
                .cloned();
            if let Some(&(pattern, dimension)) = guess.flatten().filter(|_| guesses && texture.is_none()) {
                let name = source.texture.as_ref().unwrap_or(own);
                texture = Some(self.textures.entry(name.clone()).or_insert_with(|| pattern.texture(dimension)).clone());
            }
            given.textures.extend(texture.map(|texture| (slot, StageTexture::new(texture))));
            self.slots.insert((stage as usize, slot), own.clone());
        }
        given
    }
}

impl Scene {
    /// The effect's technique on the built-in sphere, with guesses for its textures and for the parameters that are zero.
    pub fn from_effect(effect: &Effect) -> Result<Self, Error> {
        let mut effect = effect.clone();
        bare::guess_parameters(&mut effect)?;
        let mut scene = Self { effect: Some(Box::new(SceneEffect::new(effect, Device::default()))), ..Self::bare() };
        scene.renew_effect()?;
        scene.set_mesh(Mesh::Sphere);
        Ok(scene)
    }

    /// The effect that draws it, if one does.
    pub fn effect(&self) -> Option<&Effect> {
        self.effect.as_ref().map(|given| &given.effect)
    }

    /// Chooses the effect's technique, and one of its passes or all: each by name, or by its number from 0.
    pub fn set_technique(&mut self, technique: &str, pass: Option<&str>) -> Result<(), Error> {
        self.change_effect(|given| given.effect.set_technique(technique).and_then(|()| given.choose_pass(pass)))
    }

    /// Sets a parameter of the effect, as [`Effect::set`] does.
    pub fn set_parameter(&mut self, name: &str, values: &[f64]) -> Result<(), Error> {
        self.change_effect(|given| given.effect.set(name, values))
    }

    /// Gives a texture parameter or a sampler of the effect its texture.
    pub fn set_named_texture(&mut self, name: &str, texture: Texture) -> Result<(), Error> {
        self.change_effect(|given| given.set_texture(name, texture))
    }

    /// A change that fails leaves the scene as it was.
    fn change_effect(&mut self, change: impl FnOnce(&mut SceneEffect) -> Result<(), Error>) -> Result<(), Error> {
        let mut changed = self.clone();
        change(changed.effect.as_mut().ok_or_else(|| Error::new("the scene has no effect"))?)?;
        changed.renew_effect()?;
        *self = changed;
        Ok(())
    }

    pub(super) fn renew_effect(&mut self) -> Result<(), Error> {
        let Some(given) = self.effect.as_mut() else { return Ok(()) };
        let count =
            given.effect.techniques().get(given.effect.technique()).map_or(0, |technique| technique.passes.len());
        if count > crate::base::limits::SCENE_PASSES && given.pass.is_none() {
            return Err(given
                .effect
                .error(format!("a scene draws at most {} passes", crate::base::limits::SCENE_PASSES)));
        }
        let mut state = PassState { device: given.device.clone(), ..PassState::default() };
        given.earlier.clear();
        given.slots.clear();
        for pass in given.pass.map_or(0..count, |pass| pass..pass + 1) {
            given.effect.apply(pass, &mut state)?;
            // The scene's vertices have a layout of their own.
            state.device.layout = None;
            let vertex = given.stage(Stage::Vertex, &state.vertex, self.is_bare);
            let stages = [
                vertex,
                StageScene::default(),
                given.stage(Stage::Pixel, &state.pixel, self.is_bare),
                StageScene::default(),
            ];
            given.earlier.push(DrawnPass { device: state.device.clone(), stages });
        }
        self.has_stencil = given.earlier.iter().any(|pass| pass.device.render.is_on(D3DRS_STENCILENABLE));
        let last = given.earlier.pop().ok_or_else(|| given.effect.error("the effect has no pass to draw".into()))?;
        self.device = Some(last.device);
        self.stages = last.stages;
        self.depth.get_or_insert(Depth { clear: 1.0, compare: Compare::Always, writes: false });
        self.renew_fixed_stages()
    }

    /// A scene for each pass before the last.
    pub(super) fn earlier_passes(&self) -> impl Iterator<Item = Self> {
        let earlier = self.effect.iter().flat_map(|given| &given.earlier);
        earlier.map(|pass| Self {
            device: Some(pass.device.clone()),
            stages: pass.stages.clone(),
            effect: None,
            ..self.clone()
        })
    }
}
