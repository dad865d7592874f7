//! The state of a Direct3D device.

use std::collections::BTreeMap;

use super::draw::Topology;
use super::stage::StageState;
use super::vertex::Stream;
use crate::base::kinds::Compare;
use crate::base::profile::Stage;
use crate::base::version::Version;
use crate::fixed::device::Device;
use crate::lower::options::{Fog, Options, Points};
use crate::reflect::state_values::StateValues;

/// Everything that a draw depends on. It holds wgpu's objects by reference count, and is cheap to keep around.
#[derive(Clone, Debug)]
pub struct State {
    /// With no shader here and no fixed function, `POSITION0` is the clip-space position and the other attributes pass through.
    pub vertex: StageState,
    /// A draw with a shader here goes through [`Renderer::prepare`](super::Renderer::prepare) or [`Renderer::draw`](super::Renderer::draw).
    pub geometry: StageState,
    /// With no shader here and no fixed function, Direct3D 9 draws `COLOR0` times texture 0, and later models draw depth alone.
    pub pixel: StageState,
    /// What [`Renderer::dispatch`](super::Renderer::dispatch) runs. Draws pass it by.
    pub compute: StageState,
    pub(super) pipeline: PipelineState,
    pub(super) pipeline_version: Version,
    pub(super) values: StateValues,
    pub(super) values_version: Version,
    pub(super) device: Option<Box<Device>>,
    pub(crate) has_fixed_function: bool,
    pub(super) pass_values: PassValues,
    /// The size that came with the targets.
    pub(super) target_size: [f32; 2],
    /// The rectangle and the range of depth that draws set on their pass.
    pub(super) viewport: Option<[f32; 6]>,
    /// The blending and write masks of the targets that the last pass lacked.
    idle_targets: BTreeMap<usize, wgpu::ColorTargetState>,
    /// The depth and stencil tests, while the targets have no buffer for them.
    idle_depth_stencil: Option<wgpu::DepthStencilState>,
    pub(super) vertex_buffers: BTreeMap<usize, VertexBuffer>,
    pub(super) index_buffer: Option<IndexBuffer>,
    pub(super) buffers_version: Version,
}

/// What Direct3D 9's states set on the pass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct PassValues {
    pub given: Dynamic,
    /// For what is in use, and given neither here nor to the pass.
    pub defaults: Dynamic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Dynamic {
    pub stencil_reference: Option<u32>,
    pub blend_constant: Option<[f32; 4]>,
}

#[derive(Clone, Debug)]
pub(super) struct VertexBuffer {
    pub buffer: wgpu::Buffer,
    pub offset: u64,
}

#[derive(Clone, Debug)]
pub(super) struct IndexBuffer {
    pub buffer: wgpu::Buffer,
    pub offset: u64,
    pub format: wgpu::IndexFormat,
}

impl State {
    /// A state that draws triangle lists to one target, with no blending, depth or culling.
    /// `viewport` is the size in pixels, which the half-pixel offset depends on.
    pub fn new(target: wgpu::TextureFormat, viewport: [u32; 2]) -> Self {
        Self {
            vertex: StageState::default(),
            geometry: StageState::default(),
            pixel: StageState::default(),
            compute: StageState::default(),
            pipeline: PipelineState {
                streams: Vec::new(),
                topology: Topology::TriangleList,
                front_face: wgpu::FrontFace::Cw,
                cull_mode: None,
                targets: vec![Some(target.into())],
                depth_stencil: None,
                multisample: wgpu::MultisampleState::default(),
                alpha_test: None,
                fog: None,
                clip_planes: 0,
                vertex_group: Stage::Vertex.default_group(),
                pixel_group: Stage::Pixel.default_group(),
                fast: false,
                loop_budget: None,
                srgb_write: false,
                flat_shading: false,
                points: None,
                trace: None,
            },
            pipeline_version: Version::next(),
            values: StateValues { viewport: viewport.map(|length| length as f32), ..StateValues::default() },
            values_version: Version::next(),
            target_size: viewport.map(|length| length as f32),
            viewport: None,
            device: None,
            has_fixed_function: false,
            pass_values: PassValues::default(),
            idle_targets: BTreeMap::new(),
            idle_depth_stencil: None,
            vertex_buffers: BTreeMap::new(),
            index_buffer: None,
            buffers_version: Version::default(),
        }
    }

    /// Takes the formats, the sample count and the viewport from a pass, as `SetRenderTarget` does.
    ///
    /// Blending and the depth and stencil tests stay as they were; the first depth buffer gets Direct3D 9's default, which
    /// writes and passes what is no further. wgpu tells only of a view's texture, so for a view of another format or a
    /// smaller mip level, correct the format or set the viewport afterwards.
    pub fn set_targets(&mut self, pass: &wgpu::RenderPassDescriptor) {
        let colors = pass.color_attachments.iter().map(|color| color.as_ref().map(|color| color.view.texture()));
        let depth = pass.depth_stencil_attachment.as_ref().map(|depth| depth.view.texture());
        self.idle_targets
            .extend((0..).zip(self.pipeline.targets.drain(..)).filter_map(|(index, old)| Some((index, old?))));
        let target = |(index, texture): (usize, Option<&wgpu::Texture>)| {
            let format = texture?.format();
            let old = self.idle_targets.remove(&index);
            Some(wgpu::ColorTargetState { format, ..old.unwrap_or(format.into()) })
        };
        let targets = colors.clone().enumerate().map(target).collect();
        self.pipeline_mut().targets = targets;
        let tests = self.pipeline.depth_stencil.take().or(self.idle_depth_stencil.take());
        match depth.map(wgpu::Texture::format) {
            Some(format) => {
                let default = || wgpu::DepthStencilState {
                    format,
                    depth_write_enabled: format.has_depth_aspect().then_some(true),
                    depth_compare: format.has_depth_aspect().then_some(wgpu::CompareFunction::LessEqual),
                    stencil: Default::default(),
                    bias: Default::default(),
                };
                self.pipeline.depth_stencil = Some(wgpu::DepthStencilState { format, ..tests.unwrap_or_else(default) });
            }
            None => self.idle_depth_stencil = tests,
        }
        if let Some(first) = colors.flatten().chain(depth).next() {
            self.pipeline.multisample.count = first.sample_count();
            self.target_size = [first.width() as f32, first.height() as f32];
            self.values_mut().viewport = self.target_size;
            self.viewport = self.viewport.map(|_| [0.0, 0.0, self.target_size[0], self.target_size[1], 0.0, 1.0]);
        }
    }

    /// Sets the viewport of the draws to come, as `SetViewport` does. [`Self::set_targets`] makes it the whole target.
    pub fn set_viewport(&mut self, x: f32, y: f32, width: f32, height: f32, min_depth: f32, max_depth: f32) {
        self.viewport = Some([x, y, width, height, min_depth, max_depth]);
        self.values_mut().viewport = [width, height];
    }

    /// Whether a pass's own viewport takes the place of the one in the values.
    #[inline]
    pub(super) fn follows_viewport(&self) -> bool {
        self.values.viewport == self.target_size && self.target_size != [0.0; 2]
    }

    /// The states that go by Direct3D 9's own numbers. One that is set there takes the place of its counterpart in
    /// [`PipelineState`], [`StateValues`] or a [`Sampler`](super::Sampler).
    #[inline]
    pub fn device_mut(&mut self) -> &mut Device {
        self.device.get_or_insert_default()
    }

    /// Has a stage without a shader run Direct3D 9's fixed function, as [`Self::device_mut`] describes it.
    ///
    /// It also sets Direct3D's defaults where ours differ: counterclockwise faces are culled, and samplers take the
    /// nearest texel of level 0.
    pub fn enable_fixed_function(&mut self) {
        self.has_fixed_function = true;
        self.device_mut();
        self.pipeline_mut().cull_mode = Some(wgpu::Face::Back);
        for (stage, count) in [(&mut self.vertex, 4), (&mut self.pixel, 16)] {
            for slot in 0..count {
                stage.sampler_mut(slot).set_point_filter();
                stage.sampler_mut(slot).mip_filter = None;
            }
        }
    }

    /// The state of one stage.
    pub fn stage_mut(&mut self, stage: Stage) -> &mut StageState {
        match stage {
            Stage::Vertex => &mut self.vertex,
            Stage::Geometry => &mut self.geometry,
            Stage::Pixel => &mut self.pixel,
            Stage::Compute => &mut self.compute,
        }
    }

    /// What selects the pipeline.
    pub fn pipeline(&self) -> &PipelineState {
        &self.pipeline
    }

    /// The same, to change. Each combination is created once.
    pub fn pipeline_mut(&mut self) -> &mut PipelineState {
        self.pipeline_version = Version::next();
        &mut self.pipeline
    }

    /// The viewport, the alpha reference, the fog's colour and the like.
    pub fn values(&self) -> &StateValues {
        &self.values
    }

    /// The same, to change.
    /// Each draw fills in `first_vertex`, `first_instance`, `alpha_bits` and `sample_count` itself.
    pub fn values_mut(&mut self) -> &mut StateValues {
        self.values_version = Version::next();
        &mut self.values
    }

    /// Sets the buffer of a stream, from a byte offset on.
    pub fn set_vertex_buffer(&mut self, stream: usize, buffer: &wgpu::Buffer, offset: u64) {
        self.buffers_version = Version::next();
        self.vertex_buffers.insert(stream, VertexBuffer { buffer: buffer.clone(), offset });
    }

    /// Sets the index buffer, from a byte offset on.
    pub fn set_index_buffer(&mut self, buffer: &wgpu::Buffer, offset: u64, format: wgpu::IndexFormat) {
        self.buffers_version = Version::next();
        self.index_buffer = Some(IndexBuffer { buffer: buffer.clone(), offset, format });
    }
}

/// The part of a [`State`] that, with the shaders and the kinds of their textures, selects a pipeline.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PipelineState {
    /// The layout of each vertex buffer. An input that none of them feeds is (0, 0, 0, 1).
    pub streams: Vec<Stream>,
    /// How vertices make primitives.
    pub topology: Topology,
    /// Clockwise by default, as in Direct3D.
    pub front_face: wgpu::FrontFace,
    /// The faces that are not drawn.
    pub cull_mode: Option<wgpu::Face>,
    /// The format, blending and write mask of each colour target. The formats must be those of the pass.
    pub targets: Vec<Option<wgpu::ColorTargetState>>,
    /// The depth and stencil tests. The format must be that of the pass.
    pub depth_stencil: Option<wgpu::DepthStencilState>,
    /// The sample count, which must be that of the pass.
    pub multisample: wgpu::MultisampleState,
    /// See [`Options::alpha_test`](crate::Options::alpha_test).
    pub alpha_test: Option<Compare>,
    /// See [`Options::fog`](crate::Options::fog).
    pub fog: Option<Fog>,
    /// See [`Options::clip_planes`](crate::Options::clip_planes).
    pub clip_planes: u8,
    /// See [`Options::flat_shading`](crate::Options::flat_shading).
    pub flat_shading: bool,
    /// How a list of points is drawn under Shader Models 1 to 3, if not as single pixels. It can have no indices.
    pub points: Option<Points>,
    /// The bind group that a draw sets for the vertex stage: 0 by default.
    pub vertex_group: u32,
    /// The bind group that a draw sets for the pixel stage: 1 by default.
    pub pixel_group: u32,
    /// See [`Options::fast`](crate::Options::fast).
    pub fast: bool,
    /// See [`Options::loop_budget`](crate::Options::loop_budget).
    pub loop_budget: Option<u32>,
    /// Stores red, green and blue as sRGB in the targets of eight bits a channel. Where a target's format is not sRGB
    /// the shader encodes them, so blending mixes encoded values, as it did on Direct3D 9's own hardware.
    pub srgb_write: bool,
    /// For the debugger, whose targets take the place of one of this format.
    pub(crate) trace: Option<wgpu::TextureFormat>,
}

impl PipelineState {
    /// The squares that stand for its points, if any do.
    pub(super) fn squares(&self) -> Option<Points> {
        self.points.filter(|_| self.topology == Topology::PointList)
    }

    /// Gives `options` what both stages must agree on, and the alpha test.
    pub(super) fn copy_to(&self, options: &mut Options) {
        options.fast = self.fast;
        options.loop_budget = self.loop_budget;
        options.alpha_test = self.alpha_test;
        options.fog = self.fog;
        options.clip_planes = self.clip_planes;
        options.flat_shading = self.flat_shading;
        options.points = self.squares();
    }

    /// Takes back those that Direct3D 9's states decide.
    pub(super) fn copy_from(&mut self, options: &Options) {
        self.alpha_test = options.alpha_test;
        self.fog = options.fog;
        self.clip_planes = options.clip_planes;
        self.flat_shading = options.flat_shading;
        self.points = options.points;
    }
}
