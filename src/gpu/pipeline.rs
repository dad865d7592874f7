//! From a state to a render pipeline, and the cache of those.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::cache::memo::Memo;
use super::checked;
use super::draw::Topology;
use super::kernel::Kernel;
use super::program::{Program, Programs, pipeline_layout};
use super::stage_key::StageKey;
use super::stand_in::{self, StandIn, StandIns};
use super::state::{PipelineState, State};
use super::targets::{alpha_bits, check_targets, has_second_source, srgb_targets};
use super::vertex::{self, Attribute, Stream};
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::lower::options::{AttributeType, Fog, Options};
use crate::read::shader::Shader;

pub(super) struct Pipeline {
    pub render: wgpu::RenderPipeline,
    pub vertex: Arc<Program>,
    pub pixel: Arc<Program>,
    /// What each stage was made for.
    pub vertex_key: StageKey,
    pub pixel_key: StageKey,
    pub attributes: Vec<Attribute>,
    /// The streams that are read, in the order of wgpu's slots, of which there are fewer than Direct3D has streams.
    pub streams: Vec<usize>,
    /// The precision of target 0, to which the alpha test rounds.
    pub alpha_bits: u8,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    vertex: StageKey,
    pixel: StageKey,
    state: PipelineState,
    strip_index_format: Option<wgpu::IndexFormat>,
}

pub(super) struct Pipelines {
    pub device: wgpu::Device,
    pub cache: Option<wgpu::PipelineCache>,
    pub programs: Programs,
    pub stand_ins: StandIns,
    /// Failures too, for a host that draws on after one.
    pipelines: Memo<Key, Result<Arc<Pipeline>, Error>>,
    pub kernels: Memo<(StageKey, Options), Result<Arc<Kernel>, Error>>,
    pub created: AtomicUsize,
}

impl State {
    /// Fails if a shader is in another's stage, and returns the shader model.
    pub(super) fn check_stages(&self) -> Result<u32, Error> {
        let stages = [(Stage::Vertex, &self.vertex), (Stage::Geometry, &self.geometry), (Stage::Pixel, &self.pixel)];
        let mut model = 1;
        for (stage, profile) in
            stages.iter().filter_map(|(stage, state)| Some((stage, state.shader.as_ref()?.profile())))
        {
            if profile.stage != *stage {
                return Err(Error::new(format!("the {stage} stage cannot run a {profile} shader")));
            }
            model = profile.model();
        }
        Ok(model)
    }

    /// The format of the indices that may restart a strip in this draw.
    pub(super) fn strip_index_format(&self, is_indexed: bool) -> Option<wgpu::IndexFormat> {
        let may_restart = is_indexed && self.pipeline.topology.is_strip();
        self.index_buffer.as_ref().filter(|_| may_restart).map(|indices| indices.format)
    }
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, cache: Option<&wgpu::PipelineCache>) -> Self {
        Self {
            device: device.clone(),
            programs: Programs::new(device),
            stand_ins: StandIns::default(),
            pipelines: Memo::default(),
            kernels: Memo::default(),
            created: AtomicUsize::new(0),
            cache: cache.cloned(),
        }
    }

    pub fn clear(&self) {
        self.programs.clear();
        self.pipelines.clear();
        self.kernels.clear();
        self.stand_ins.clear();
    }

    /// Lets go of what was made for shaders that the host has dropped, and says whether there were any.
    pub fn sweep(&self) -> bool {
        let any_dropped = self.programs.sweep();
        if any_dropped {
            self.pipelines.retain(|key| key.vertex.is_alive() && key.pixel.is_alive());
            self.kernels.retain(|key| key.0.is_alive());
        }
        any_dropped
    }

    pub fn len(&self) -> usize {
        self.pipelines.len() + self.kernels.len()
    }

    pub fn get(&self, state: &State, strip_index_format: Option<wgpu::IndexFormat>) -> Result<Arc<Pipeline>, Error> {
        let model = state.check_stages()?;
        if state.needs_compute(false) {
            return Err(Error::new(
                "a geometry shader or adjacency needs compute, which a render pass forbids: use `Renderer::prepare` or `Renderer::draw`",
            ));
        }
        let pixel = match &state.pixel.shader {
            Some(shader) => shader.clone(),
            None => self.stand_ins.get(&StandIn::pixel(model, state.pixel.textures.contains_key(&0))),
        };
        let key = Key {
            vertex: self.programs.key(state.vertex.shader.as_ref(), &state.vertex)?,
            pixel: self.programs.key(Some(&pixel), &state.pixel)?,
            state: state.pipeline.clone(),
            strip_index_format,
        };
        self.pipelines.get(&key, || {
            let pipeline = self.create(&key, state.vertex.shader.as_ref(), &pixel)?;
            self.created.fetch_add(1, Ordering::Relaxed);
            Ok(Arc::new(pipeline))
        })
    }

    fn create(&self, key: &Key, vertex_shader: Option<&Shader>, pixel_shader: &Shader) -> Result<Pipeline, Error> {
        let state = &key.state;
        let vertex_shader = self.vertex_shader(vertex_shader, pixel_shader, &state.streams, state.fog)?;
        let mut common = Options::default();
        state.copy_to(&mut common);
        if common.points.is_some() && pixel_shader.profile().major >= 4 {
            return Err(Error::new("only Shader Models 1 to 3 have `points` of a size"));
        }
        let next_stage = Some(pixel_shader.clone());
        let mut options = Options { group: Some(state.vertex_group), next_stage, alpha_test: None, ..common.clone() };
        let attributes = self.feed_inputs(&vertex_shader, &state.streams, &mut options)?;
        let vertex = self.programs.program(&vertex_shader, &key.vertex, options)?;

        let previous_stage = Some(vertex_shader);
        let mut options = Options { group: Some(state.pixel_group), previous_stage, points: None, ..common };
        options.srgb_targets = srgb_targets(state);
        options.dual_source = has_second_source(state)?;
        options.variant.trace = state.trace.is_some();
        options.variant.no_depth = !state.depth_stencil.as_ref().is_some_and(|test| test.format.has_depth_aspect());
        let pixel = self.programs.program(pixel_shader, &key.pixel, options)?;

        let topology = match state.topology {
            Topology::PointList if state.points.is_some() => wgpu::PrimitiveTopology::TriangleStrip,
            Topology::PointList => wgpu::PrimitiveTopology::PointList,
            Topology::LineList => wgpu::PrimitiveTopology::LineList,
            Topology::LineStrip => wgpu::PrimitiveTopology::LineStrip,
            Topology::TriangleStrip => wgpu::PrimitiveTopology::TriangleStrip,
            _ => wgpu::PrimitiveTopology::TriangleList,
        };
        let render = self.render_pipeline(key, topology, &attributes, &vertex, &pixel)?;
        Ok(Pipeline {
            render,
            vertex,
            pixel,
            vertex_key: key.vertex.clone(),
            pixel_key: key.pixel.clone(),
            streams: read_streams(&attributes),
            attributes,
            alpha_bits: alpha_bits(state),
        })
    }

    /// The stage's own shader, or else one that passes the attributes on to `consumer`.
    pub fn vertex_shader(
        &self,
        own: Option<&Shader>,
        consumer: &Shader,
        streams: &[Stream],
        fog: Option<Fog>,
    ) -> Result<Shader, Error> {
        match own {
            Some(shader) => Ok(shader.clone()),
            None => Ok(self.stand_ins.get(&StandIn::vertex(
                &*self.programs.interface(consumer)?,
                streams,
                fog == Some(Fog::Vertex),
            ))),
        }
    }

    /// Matches the vertex shader's inputs with the streams, and tells the options how each arrives.
    pub fn feed_inputs(
        &self,
        shader: &Shader,
        streams: &[Stream],
        options: &mut Options,
    ) -> Result<Vec<Attribute>, Error> {
        let (mut attributes, mut missing) = (Vec::new(), Vec::new());
        for input in &self.programs.interface(shader)?.inputs {
            let Some(register) = input.location else { continue };
            let attribute = vertex::find(streams, input, shader.name() == stand_in::NAME);
            options
                .attributes
                .insert(register, attribute.as_ref().map_or(AttributeType::Missing, |found| found.element.format.ty));
            if attribute.is_none() {
                missing.push(input.semantic.as_ref().map_or_else(|| format!("v{register}"), ToString::to_string));
            }
            attributes.extend(attribute);
        }
        if !missing.is_empty() {
            let message = format!("the vertices have no {}: (0, 0, 0, 1) is read instead", missing.join(", "));
            self.programs.warn_of(Some(shader), message);
        }
        Ok(attributes)
    }

    fn render_pipeline(
        &self,
        key: &Key,
        topology: wgpu::PrimitiveTopology,
        attributes: &[Attribute],
        vertex: &Program,
        pixel: &Program,
    ) -> Result<wgpu::RenderPipeline, Error> {
        let state = &key.state;
        let to_wgpu = |attribute: &Attribute| wgpu::VertexAttribute {
            format: attribute.element.format.stored,
            offset: attribute.element.offset.into(),
            shader_location: attribute.register,
        };
        let streams = read_streams(attributes);
        let of_stream = |&slot: &usize| attributes.iter().filter(|each| each.slot == slot).map(to_wgpu).collect();
        let by_stream: Vec<Vec<_>> = streams.iter().map(of_stream).collect();
        let buffers = streams.iter().zip(&by_stream).map(|(&slot, attributes)| {
            let stream = &state.streams[slot];
            Some(wgpu::VertexBufferLayout {
                array_stride: stream.stride.into(),
                step_mode: if state.squares().is_some() { wgpu::VertexStepMode::Instance } else { stream.step_mode },
                attributes,
            })
        });
        let buffers: Vec<_> = buffers.collect();
        check_targets(&state.targets, &pixel.reflection, self.programs.views.features)?;
        super::limits::check_attachments(&self.device, state.targets.iter().flatten().map(|target| target.format))?;
        let mut targets = state.targets.clone();
        for (location, target) in (0..).zip(&mut targets) {
            let is_written = pixel.reflection.outputs.iter().any(|output| output.location == Some(location));
            if let Some(target) = target
                && !is_written
            {
                target.write_mask = wgpu::ColorWrites::empty();
            }
        }
        let layout = pipeline_layout(
            &self.device,
            &[(vertex.group, vertex.layout.as_ref()), (pixel.group, pixel.layout.as_ref())],
        )?;
        let descriptor = wgpu::RenderPipelineDescriptor {
            label: Some("dp3"),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &vertex.module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology,
                strip_index_format: key.strip_index_format.filter(|_| topology.is_strip()),
                front_face: state.front_face,
                cull_mode: state.cull_mode.filter(|_| state.squares().is_none()),
                ..Default::default()
            },
            depth_stencil: state.depth_stencil.clone().map(|tests| applicable(tests, topology)),
            multisample: state.multisample,
            fragment: Some(wgpu::FragmentState {
                module: &pixel.module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: self.cache.as_ref(),
        };
        checked(&self.device, "this draw's pipeline", || self.device.create_render_pipeline(&descriptor))
    }
}

/// Direct3D ignores a test for which the buffer has nothing, where WebGPU refuses it. It also has no bias but for triangles.
fn applicable(mut tests: wgpu::DepthStencilState, topology: wgpu::PrimitiveTopology) -> wgpu::DepthStencilState {
    if !tests.format.has_stencil_aspect() {
        tests.stencil = Default::default();
    }
    if !tests.format.has_depth_aspect() {
        (tests.depth_write_enabled, tests.depth_compare) = (None, None);
    }
    if !topology.is_triangles() {
        tests.bias = Default::default();
    }
    tests
}

fn read_streams(attributes: &[Attribute]) -> Vec<usize> {
    attributes.iter().map(|attribute| attribute.slot).collect::<BTreeSet<_>>().into_iter().collect()
}
