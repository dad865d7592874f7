//! What passes leave behind, for a host that draws by itself.

use std::collections::BTreeMap;

use super::apply::Target;
use super::model::{Model, Place};
use crate::base::profile::Stage;
use crate::fixed::device::Device;
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;

/// The shaders, states and constants that [`Effect::apply`](super::Effect::apply) sets. As on a device, each lasts until
/// another pass sets it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PassState {
    /// The render, texture-stage and sampler states. [`Stages`](crate::fixed::Stages) turns them into options.
    pub device: Device,
    /// The vertex stage.
    pub vertex: PassStage,
    /// The pixel stage.
    pub pixel: PassStage,
}

/// One stage of a [`PassState`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PassStage {
    /// Its shader.
    pub shader: Option<Shader>,
    /// Its registers, with the preshader's results.
    pub constants: Constants,
    /// What each sampler reads, by its number.
    pub textures: BTreeMap<u32, TextureSource>,
}

/// The parameters that say which texture to bind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureSource {
    /// The sampler parameter. If it names no texture, the program binds one.
    pub sampler: Option<String>,
    /// The texture parameter.
    pub texture: Option<String>,
}

pub(super) struct Recorder<'a> {
    pub model: &'a Model,
    pub state: &'a mut PassState,
}

impl Recorder<'_> {
    fn stage(&mut self, stage: Stage) -> &mut PassStage {
        if stage == Stage::Pixel { &mut self.state.pixel } else { &mut self.state.vertex }
    }
}

impl Target for Recorder<'_> {
    fn device(&mut self) -> &mut Device {
        &mut self.state.device
    }

    fn constants(&mut self, stage: Stage) -> &mut Constants {
        &mut self.stage(stage).constants
    }

    fn set_shader(&mut self, stage: Stage, shader: Option<&Shader>) {
        self.stage(stage).shader = shader.cloned();
    }

    fn bind(&mut self, stage: Stage, slot: u32, sampler: Option<Place>, texture: Option<Place>) {
        let [sampler, texture] = [sampler, texture].map(|place| self.model.name_of(place?));
        self.stage(stage).textures.insert(slot, TextureSource { sampler, texture });
    }
}
