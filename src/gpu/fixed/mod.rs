//! In: a state with a Direct3D 9 [`Device`]. Out: the plain state that draws the same.

mod output;
pub(super) mod samplers;
pub(super) mod streams;

use super::draw::Topology;
use super::stage::StageState;
use super::state::State;
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::base::version::Version;
use crate::fixed::device::Device;
use crate::fixed::stages::{DrawCall, Stages};
use crate::lower::options::Options;
use crate::read::d3d9::program::{Detail, Usage};
use crate::read::shader::{Program, Shader};
use crate::reflect::constants::Constants;

/// All that the plain state is made from, but for constants and buffers.
#[derive(Clone, Copy, PartialEq)]
struct Seen {
    stages: [Version; 3],
    pipeline: Version,
    values: Version,
    device: Version,
    viewport: [f32; 6],
}

/// Keeps the plain state from draw to draw, and changes no more of it than it must.
pub(super) struct Resolver {
    stages: Stages,
    plain: State,
    seen: Option<Seen>,
}

impl Resolver {
    /// Resolvers that are given clones of `stages` give the same shaders.
    pub fn new(stages: Stages) -> Self {
        Self { stages, plain: State::new(wgpu::TextureFormat::Rgba8Unorm, [0, 0]), seen: None }
    }

    /// Drops the host's shaders, textures and buffers, which the next draw brings again if it still has them.
    pub fn let_go(&mut self) {
        if self.seen.take().is_some() {
            self.plain = State::new(wgpu::TextureFormat::Rgba8Unorm, [0, 0]);
        }
    }

    /// `pass_viewport` is what the pass was told. `warn` gets the device's warnings, whenever there may be a new one.
    #[inline]
    pub fn resolve<'a>(
        &'a mut self,
        state: &'a State,
        pass_viewport: Option<[f32; 6]>,
        warn: impl Fn(&str),
    ) -> Result<&'a State, Error> {
        let Some(device) = state.device.as_deref() else { return Ok(state) };
        let [width, height] = if state.values.viewport == [0.0; 2] { state.target_size } else { state.values.viewport };
        let seen = Seen {
            stages: [state.vertex.version, state.geometry.version, state.pixel.version],
            pipeline: state.pipeline_version,
            values: state.values_version,
            device: device.versions.states,
            viewport: state.viewport.or(pass_viewport).unwrap_or([0.0, 0.0, width, height, 0.0, 1.0]),
        };
        let has_new_constants = if self.seen == Some(seen) {
            self.stages.refresh(device)?
        } else {
            let before = self.seen.take();
            self.rebuild(state, device, seen, before)?;
            self.seen = Some(seen);
            device.warnings().iter().for_each(|warning| warn(&warning.message));
            if self.stages.get(Stage::Vertex).is_some()
                && let Some(usage) = state.pixel.shader.as_ref().and_then(first_unusual_input)
            {
                warn(&format!(
                    "fixed function passes no {} on to the pixel shader, which reads zero",
                    usage.semantic()
                ));
            }
            true
        };
        let plain = &mut self.plain;
        for (stage, given, plain) in
            [(Stage::Vertex, &state.vertex, &mut plain.vertex), (Stage::Pixel, &state.pixel, &mut plain.pixel)]
        {
            match self.stages.get(stage).filter(|_| !given.keeps_fixed_constants) {
                Some((_, constants)) if has_new_constants => follow_constants(plain, constants),
                None if plain.constants_version != given.constants_version => {
                    plain.constants.follow(&given.constants);
                    plain.constants_version = given.constants_version;
                }
                _ => {}
            }
        }
        if plain.geometry.constants_version != state.geometry.constants_version {
            plain.geometry.clone_from(&state.geometry);
        }
        if plain.buffers_version != state.buffers_version {
            plain.vertex_buffers.clone_from(&state.vertex_buffers);
            plain.index_buffer.clone_from(&state.index_buffer);
            plain.buffers_version = state.buffers_version;
        }
        Ok(plain)
    }

    fn rebuild(&mut self, state: &State, device: &Device, seen: Seen, before: Option<Seen>) -> Result<(), Error> {
        let (mut pipeline, mut values) = (state.pipeline.clone(), state.values.clone());
        streams::declare(device, &mut pipeline.streams);
        output::apply(&device.render, &mut pipeline);
        let mut options = Options::default();
        pipeline.copy_to(&mut options);
        options.textures = state.pixel.textures.iter().map(|(&slot, bound)| (slot, bound.options)).collect();
        let is_d3d9 = state.check_stages()? < 4;
        let call = DrawCall {
            viewport: seen.viewport,
            vertex_shader: state.vertex.shader.clone(),
            pixel_shader: state.pixel.shader.clone(),
            draws_points: is_d3d9 && pipeline.topology == Topology::PointList,
            tests_depth: pipeline.depth_stencil.as_ref().is_some_and(output::is_depth_on),
            inputs: Some(streams::inputs(&pipeline.streams)),
            has_fixed_function: is_d3d9 && state.has_fixed_function,
        };
        self.stages.update(device, &call, &mut options, &mut values)?;
        pipeline.copy_from(&options);
        if self.stages.get(Stage::Vertex).is_some() {
            streams::name_by_semantic(&mut pipeline.streams);
        }

        let plain = &mut self.plain;
        if plain.pipeline != pipeline {
            *plain.pipeline_mut() = pipeline;
        }
        if plain.values != values {
            *plain.values_mut() = values;
        }
        plain.viewport = state.viewport;
        plain.target_size = state.target_size;
        plain.pass_values = output::pass_values(&device.render);
        plain.geometry.clone_from(&state.geometry);
        for (stage, given) in [(Stage::Vertex, &state.vertex), (Stage::Pixel, &state.pixel)] {
            let (plain, index) = (plain.stage_mut(stage), stage as usize);
            let mut samplers = given.samplers.clone();
            samplers::apply(device, stage, given, &mut samplers);
            if before.is_none_or(|before| before.stages[index] != seen.stages[index]) || plain.samplers != samplers {
                plain.textures.clone_from(&given.textures);
                plain.unordered.clone_from(&given.unordered);
                plain.constant_buffers.clone_from(&given.constant_buffers);
                plain.samplers = samplers;
                plain.version = Version::next();
            }
            plain.set_shader(self.stages.get(stage).map(|fixed| fixed.0).or(given.shader.as_ref()));
        }
        for (&slot, texture) in &options.textures {
            if plain.pixel.textures.get(&slot).is_some_and(|bound| bound.options.projected != texture.projected) {
                plain.pixel.set_projected(slot, texture.projected);
            }
        }
        Ok(())
    }
}

/// A semantic that ps_3_0 reads, and that is no colour, fog or one of eight coordinates.
fn first_unusual_input(shader: &Shader) -> Option<Usage> {
    let Program::D3d9(program) = shader.program() else { return None };
    let is_usual = |usage: Usage| {
        let mut usual = (0..8).map(Usage::texcoord).chain([Usage::color(0), Usage::color(1), Usage::FOG]);
        usual.any(|usual| usual == usage)
    };
    program.instructions.iter().find_map(|instruction| match instruction.detail {
        Detail::Usage(usage) if !is_usual(usage) => Some(usage),
        _ => None,
    })
}

#[inline]
fn follow_constants(stage: &mut StageState, constants: &Constants) {
    if stage.constants.follow(constants) {
        stage.constants_version = Version::next();
    }
}
