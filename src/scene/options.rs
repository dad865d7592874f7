//! What a scene asks of each shader's translation, and the shaders that stand for its fixed stages.

use super::description::{STAGES, Scene};
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::fixed::numbers::{D3DRS_SRGBWRITEENABLE, D3DRS_ZENABLE};
use crate::fixed::stages::{DrawCall, Stages};
use crate::gpu::{self, Topology};
use crate::lower::options::{Fog, Options};
use crate::scene::texture::texels::Format;

impl Scene {
    /// The options that a stage is translated with: linked to its neighbours, and for the scene's state and textures.
    pub fn options(&self, stage: Stage) -> Options {
        if stage == Stage::Compute {
            return self.plain_options(stage);
        }
        let mut options = self.follow_device(stage, &mut Stages::default()).unwrap_or_default();
        let (before, after) = STAGES[..Stage::Compute as usize].split_at(stage as usize);
        options.previous_stage = before.iter().rev().find_map(|&other| self.shader(other)).cloned();
        options.next_stage = after[1..].iter().find_map(|&other| self.shader(other)).cloned();
        options
    }

    /// Whether a stage runs fixed function, so that [`Self::shader`] gives the shader that stands for it.
    pub fn is_fixed(&self, stage: Stage) -> bool {
        self.stages[stage as usize].fixed_shader.is_some()
    }

    fn plain_options(&self, stage: Stage) -> Options {
        let (given, mut options) = (&self.stages[stage as usize], Options { fast: self.fast, ..Options::default() });
        let device = self.device.as_ref();
        let writes_srgb =
            device.map_or(self.srgb_write, |device| device.render.is_on_or(D3DRS_SRGBWRITEENABLE, self.srgb_write));
        options.srgb_targets = if writes_srgb && self.drawn_format() == self.format { u8::MAX } else { 0 };
        let factors = self.blend.iter().flat_map(|blend| [blend.color.src_factor, blend.color.dst_factor]);
        options.dual_source = factors.into_iter().any(|factor| factor.uses_second_blend_source());
        let is_d3d9 = given.shader.as_ref().is_none_or(|shader| shader.profile().major < 4);
        if is_d3d9 {
            options.alpha_test = self.alpha_test;
            options.fog = self.has_fog.then_some(Fog::Vertex);
            options.clip_planes = self.clip_planes;
        }
        for (&slot, each) in &given.textures {
            let texture = options.texture_mut(slot);
            texture.dimension = Some(each.texture.dimension());
            texture.channels = each.texture.0.channels;
            texture.shadow = is_d3d9 && each.texture.0.format == Format::Depth32f;
            texture.projected = each.projected;
            texture.depth_bits = each.depth_bits;
        }
        let made = &self.stages[Stage::Compute as usize].uavs;
        for (&slot, memory) in given.buffers.iter().chain(given.from.iter().map(|(slot, from)| (slot, &made[from]))) {
            options.texture_mut(slot).element_format = memory.format;
        }
        for (&slot, memory) in &given.uavs {
            options.uav_mut(slot).format = memory.format;
        }
        let mut samplers = given.samplers.clone();
        if let Some(device) = device.filter(|_| is_d3d9 && matches!(stage, Stage::Vertex | Stage::Pixel)) {
            gpu::overlay_samplers(device, stage, &mut samplers);
        }
        options.samplers = samplers.iter().map(|(&slot, sampler)| (slot, sampler.options())).collect();
        options
    }

    /// The options of `stage` once the device has had its say. `stages` gets the fixed ones.
    fn follow_device(&self, stage: Stage, stages: &mut Stages) -> Result<Options, Error> {
        let own = self.plain_options(stage);
        let Some(device) = &self.device else { return Ok(own) };
        let mut call = DrawCall::new(self.size.map(|side| side as f32));
        if let Some(first) = self.viewports.first() {
            call.viewport[..4].copy_from_slice(first);
        }
        call.vertex_shader = self.stages[Stage::Vertex as usize].shader.clone();
        call.pixel_shader = self.stages[Stage::Pixel as usize].shader.clone();
        call.draws_points = self.topology == Topology::PointList;
        call.tests_depth = self.depth.is_some_and(|depth| depth.writes || device.render.given(D3DRS_ZENABLE).is_some());
        call.inputs = Some(gpu::inputs(&[self.stream()]));
        call.has_fixed_function = self.has_fixed_function;
        let mut options = self.plain_options(Stage::Pixel);
        stages.update(device, &call, &mut options, &mut self.values.clone())?;
        Ok(if stage == Stage::Pixel {
            options
        } else {
            Options { textures: own.textures, samplers: own.samplers, ..options }
        })
    }

    /// Writes the fixed stages anew, after a change to what they depend on.
    pub(super) fn renew_fixed_stages(&mut self) -> Result<(), Error> {
        let mut stages = std::mem::take(&mut self.fixed_stages);
        let result = self.follow_device(Stage::Pixel, &mut stages);
        for (stage, given) in STAGES.into_iter().zip(&mut self.stages) {
            let fixed = stages.get(stage);
            given.fixed_shader = fixed.map(|fixed| fixed.0.clone());
            // Changes through `constants_mut` last for as long as the device's own values do.
            if let Some((_, constants)) = fixed.filter(|fixed| given.fixed_constants.as_ref() != Some(fixed.1)) {
                given.constants.clone_from(constants);
                given.fixed_constants = Some(constants.clone());
            }
        }
        self.fixed_stages = stages;
        result.map(drop)
    }
}
