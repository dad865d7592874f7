//! The state of a Direct3D device. Each part has a version, so that a draw finds out at once what has changed.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use super::draw::Topology;
use super::vertex::Stream;
use crate::base::diagnostic::Error;
use crate::base::kinds::{Compare, Dimension};
use crate::base::profile::Stage;
use crate::lower::options::{Channels, Fog, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::state_values::StateValues;

/// Equal versions mean equal contents, even in different states. The default version means default contents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Version(u64);

impl Version {
    #[inline]
    fn next() -> Self {
        /// Each thread takes its numbers in blocks, since an atomic step for every constant shows in a frame's time.
        const BLOCK: u64 = 1 << 16;
        static NEXT_BLOCK: AtomicU64 = AtomicU64::new(BLOCK);
        thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });
        let next = Some(NEXT.get()).filter(|next| !next.is_multiple_of(BLOCK));
        let next = next.unwrap_or_else(|| NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed));
        NEXT.set(next + 1);
        Self(next)
    }
}

/// Everything that a draw depends on. It holds wgpu's objects by reference count, and is cheap to keep around.
#[derive(Clone, Debug)]
pub struct State {
    /// With no shader here, `POSITION0` is the clip-space position and the other attributes pass through.
    pub vertex: StageState,
    /// A draw with a shader here goes through [`Renderer::prepare`](super::Renderer::prepare) or [`Renderer::draw`](super::Renderer::draw).
    pub geometry: StageState,
    /// With no shader here, Direct3D 9 draws `COLOR0` times texture 0, and later models draw depth alone.
    pub pixel: StageState,
    pub(super) pipeline: PipelineState,
    pub(super) pipeline_version: Version,
    pub(super) values: StateValues,
    pub(super) values_version: Version,
    pub(super) vertex_buffers: BTreeMap<usize, (wgpu::Buffer, u64)>,
    pub(super) index_buffer: Option<(wgpu::Buffer, u64, wgpu::IndexFormat)>,
    pub(super) buffers_version: Version,
}

impl State {
    /// A state that draws triangle lists to one target, with no blending, depth or culling.
    /// `viewport` is the size in pixels, which the half-pixel offset depends on.
    pub fn new(target: wgpu::TextureFormat, viewport: [u32; 2]) -> Self {
        Self {
            vertex: StageState::default(),
            geometry: StageState::default(),
            pixel: StageState::default(),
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
                trace: None,
            },
            pipeline_version: Version::next(),
            values: StateValues { viewport: viewport.map(|length| length as f32), ..StateValues::default() },
            values_version: Version::next(),
            vertex_buffers: BTreeMap::new(),
            index_buffer: None,
            buffers_version: Version::default(),
        }
    }

    /// The state of one stage.
    pub fn stage_mut(&mut self, stage: Stage) -> &mut StageState {
        match stage {
            Stage::Vertex => &mut self.vertex,
            Stage::Geometry => &mut self.geometry,
            Stage::Pixel => &mut self.pixel,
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
        self.vertex_buffers.insert(stream, (buffer.clone(), offset));
    }

    /// Sets the index buffer, from a byte offset on.
    pub fn set_index_buffer(&mut self, buffer: &wgpu::Buffer, offset: u64, format: wgpu::IndexFormat) {
        self.buffers_version = Version::next();
        self.index_buffer = Some((buffer.clone(), offset, format));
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
    /// The bind group that a draw sets for the vertex stage: 0 by default.
    pub vertex_group: u32,
    /// The bind group that a draw sets for the pixel stage: 1 by default.
    pub pixel_group: u32,
    /// See [`Options::fast`](crate::Options::fast).
    pub fast: bool,
    /// See [`Options::loop_budget`](crate::Options::loop_budget).
    pub loop_budget: Option<u32>,
    /// For the debugger, whose targets take the place of one of this format.
    pub(crate) trace: Option<wgpu::TextureFormat>,
}

/// What `t#`, or Direct3D 9's `s#`, reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    View(wgpu::TextureView),
    Buffer(wgpu::Buffer),
}

/// One stage's shader, constants, textures and samplers.
#[derive(Clone, Debug, Default)]
pub struct StageState {
    pub(super) shader: Option<Shader>,
    pub(super) textures: BTreeMap<u32, (Bound, TextureOptions)>,
    pub(super) samplers: BTreeMap<u32, Sampler>,
    pub(super) version: Version,
    pub(super) constants: Constants,
    pub(super) constants_version: Version,
}

impl StageState {
    /// The shader, if it has one.
    pub fn shader(&self) -> Option<&Shader> {
        self.shader.as_ref()
    }

    /// Sets the shader. The constants, textures and samplers stay, as in Direct3D.
    pub fn set_shader(&mut self, shader: Option<&Shader>) {
        if self.shader.as_ref() != shader {
            (self.shader, self.version) = (shader.cloned(), Version::next());
        }
    }

    /// The constant registers.
    pub fn constants(&self) -> &Constants {
        &self.constants
    }

    /// The same, to change. A change reaches the draws after it, and none before it.
    #[inline]
    pub fn constants_mut(&mut self) -> &mut Constants {
        self.constants_version = Version::next();
        &mut self.constants
    }

    /// Sets a constant by its name in the current shader's constant table, as [`Constants::set`] does.
    pub fn set_constant<T: Copy + Into<f64>>(&mut self, name: &str, values: &[T]) -> Result<(), Error> {
        let shader =
            self.shader.as_ref().ok_or_else(|| Error::new(format!("cannot set `{name}`: the stage has no shader")))?;
        self.constants_version = Version::next();
        self.constants.set(shader, name, values)
    }

    /// Binds a texture, and returns what was concluded from its format and size, for the caller to adjust.
    ///
    /// For Direct3D 9's shaders, six layers are a cube, a depth format is a shadow map, and missing channels read 1.
    pub fn set_texture(&mut self, slot: u32, view: &wgpu::TextureView) -> &mut TextureOptions {
        let texture = view.texture();
        let dimension = match (texture.dimension(), texture.depth_or_array_layers()) {
            (wgpu::TextureDimension::D3, _) => Dimension::D3,
            (_, 6) => Dimension::Cube,
            _ => Dimension::D2,
        };
        let channels = match texture.format().components() {
            1 => Some(Channels::R),
            2 => Some(Channels::Rg),
            _ => None,
        };
        let options = TextureOptions {
            dimension: Some(dimension),
            channels,
            shadow: texture.format().has_depth_aspect(),
            ..TextureOptions::default()
        };
        self.bind(slot, Bound::View(view.clone()), options)
    }

    /// Binds a typed, raw or structured buffer to `t#`. It needs the `STORAGE` usage.
    pub fn set_buffer(&mut self, slot: u32, buffer: &wgpu::Buffer) -> &mut TextureOptions {
        self.bind(slot, Bound::Buffer(buffer.clone()), TextureOptions::default())
    }

    fn bind(&mut self, slot: u32, bound: Bound, options: TextureOptions) -> &mut TextureOptions {
        self.version = Version::next();
        &mut self.textures.entry(slot).insert_entry((bound, options)).into_mut().1
    }

    /// Takes a texture or buffer away. Reads then give what they give in Direct3D.
    pub fn unbind(&mut self, slot: u32) {
        self.version = Version::next();
        self.textures.remove(&slot);
    }

    /// The sampler `s#`, to read or change.
    pub fn sampler_mut(&mut self, slot: u32) -> &mut Sampler {
        self.version = Version::next();
        self.samplers.entry(slot).or_default()
    }
}

/// A sampler's state. By default it filters linearly and wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter where texels are larger than pixels.
    pub mag_filter: wgpu::FilterMode,
    /// The filter where they are smaller.
    pub min_filter: wgpu::FilterMode,
    /// The filter between mip levels. With `None`, only level 0 is read.
    pub mip_filter: Option<wgpu::MipmapFilterMode>,
    /// What lies outside the texture, for u, v and w.
    pub address: [wgpu::AddressMode; 3],
    /// The colour for `ClampToBorder`.
    pub border: Option<wgpu::SamplerBorderColor>,
    /// The most anisotropy, from 1 to 16. Above 1, all filters must be linear.
    pub anisotropy: u16,
    /// How a lookup that compares does so. By default the reference passes if it is at most the stored depth.
    pub compare: Compare,
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mip_filter: Some(wgpu::MipmapFilterMode::Linear),
            address: [wgpu::AddressMode::Repeat; 3],
            border: None,
            anisotropy: 1,
            compare: Compare::LessEqual,
        }
    }
}

impl Sampler {
    /// Takes the nearest texel of the nearest level.
    pub fn set_point_filter(&mut self) {
        (self.mag_filter, self.min_filter) = (wgpu::FilterMode::Nearest, wgpu::FilterMode::Nearest);
        self.mip_filter = Some(wgpu::MipmapFilterMode::Nearest);
    }

    pub(super) fn filters(&self) -> bool {
        [self.mag_filter, self.min_filter].contains(&wgpu::FilterMode::Linear)
            || self.mip_filter == Some(wgpu::MipmapFilterMode::Linear)
    }
}
