//! A scene in memory: what the files are read into, and what is drawn.

use std::collections::BTreeMap;

use super::effect::SceneEffect;
use super::memory::Memory;
use super::mesh::{Mesh, Vertices, input_primitive};
use super::size::check_size;
use super::texture::texels::Texture;
use crate::base::diagnostic::Error;
use crate::base::kinds::Compare;
use crate::base::profile::Stage;
use crate::fixed::device::Device;
use crate::fixed::stages::Stages;
use crate::gpu::{Element, Sampler, Stream, Topology};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::state_values::StateValues;

/// One draw: its shaders, vertices, constants, textures and state, and the size of its picture.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(super) size: [u32; 2],
    pub(super) format: wgpu::TextureFormat,
    pub(super) targets: u32,
    pub(super) layers: u32,
    pub(super) samples: u32,
    /// Each one's x, y, width and height. With none, there is one of the picture's size.
    pub(super) viewports: Vec<[f32; 4]>,
    pub(super) clear: [f32; 4],
    pub(super) topology: Topology,
    pub(super) instances: u32,
    pub(super) vertices: Vertices,
    /// In the order of [`STAGES`].
    pub(super) stages: [StageScene; 4],
    /// Of the compute stage.
    pub(super) groups: [u32; 3],
    pub(super) depth: Option<Depth>,
    pub(super) alpha_test: Option<Compare>,
    pub(super) has_fog: bool,
    pub(super) blend: Option<wgpu::BlendState>,
    pub(super) srgb_write: bool,
    pub(super) cull: Option<wgpu::Face>,
    /// A bit for each plane of `values` that is on.
    pub(super) clip_planes: u8,
    pub(super) values: StateValues,
    /// Direct3D 9's states, from `[fixed]` or an effect.
    pub(super) device: Option<Device>,
    pub(super) has_fixed_function: bool,
    pub(super) fixed_stages: Stages,
    pub(super) effect: Option<Box<SceneEffect>>,
    pub(super) has_stencil: bool,
    pub(super) fast: bool,
    pub(super) loop_budget: u32,
    pub(super) is_bare: bool,
}

pub(super) const STAGES: [Stage; 4] = [Stage::Vertex, Stage::Geometry, Stage::Pixel, Stage::Compute];

#[derive(Clone, Debug, Default)]
pub(super) struct StageScene {
    pub shader: Option<Shader>,
    /// What stands for fixed function, where that runs, and the constants that it came with.
    pub fixed_shader: Option<Shader>,
    pub fixed_constants: Option<Constants>,
    pub constants: Constants,
    pub textures: BTreeMap<u32, StageTexture>,
    pub samplers: BTreeMap<u32, Sampler>,
    pub buffers: BTreeMap<u32, Memory>,
    pub uavs: BTreeMap<u32, Memory>,
    /// For a `t#`, the unordered view of the compute stage that it reads.
    pub from: BTreeMap<u32, u32>,
    /// The constant that holds the light's position.
    pub light: Option<ConstantRow>,
}

#[derive(Clone, Debug)]
pub(super) struct StageTexture {
    pub texture: Texture,
    pub projected: bool,
    pub depth_bits: Option<u8>,
}

impl StageTexture {
    pub fn new(texture: Texture) -> Self {
        Self { texture, projected: false, depth_bits: None }
    }
}

/// Where four components lie among a stage's constants.
#[derive(Clone, Copy, Debug)]
pub(super) struct ConstantRow {
    pub binding: u32,
    pub offset: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Depth {
    pub clear: f32,
    pub compare: Compare,
    pub writes: bool,
}

impl Scene {
    /// Far more passes than a real shader makes, and few enough that a GPU gets through them.
    const LOOP_BUDGET: u32 = 1 << 16;

    pub(super) fn new() -> Self {
        Self {
            size: [256, 256],
            format: wgpu::TextureFormat::Rgba8Unorm,
            targets: 1,
            layers: 1,
            samples: 1,
            viewports: Vec::new(),
            clear: [0.0, 0.0, 0.0, 1.0],
            topology: Topology::TriangleList,
            instances: 1,
            vertices: Vertices::default(),
            stages: Default::default(),
            groups: [1; 3],
            depth: None,
            alpha_test: None,
            has_fog: false,
            blend: None,
            srgb_write: false,
            cull: None,
            clip_planes: 0,
            values: StateValues::default(),
            device: None,
            has_fixed_function: false,
            fixed_stages: Stages::default(),
            effect: None,
            has_stencil: false,
            fast: false,
            loop_budget: Self::LOOP_BUDGET,
            is_bare: false,
        }
    }

    /// Whether it was guessed for a bare shader, as by [`Self::from_shader`], and not read from a scene file.
    pub fn is_bare(&self) -> bool {
        self.is_bare
    }

    /// The format of the targets' views. Only an sRGB view blends linear values.
    pub(super) fn drawn_format(&self) -> wgpu::TextureFormat {
        if self.srgb_write && self.blend.is_some() { self.format.add_srgb_suffix() } else { self.format }
    }

    pub(super) fn depth_format(&self) -> wgpu::TextureFormat {
        if self.has_stencil { wgpu::TextureFormat::Depth24PlusStencil8 } else { wgpu::TextureFormat::Depth32Float }
    }

    /// Whether it has more than a compute shader.
    pub(super) fn draws(&self) -> bool {
        let [.., pixel, compute] = &self.stages;
        compute.shader.is_none() || pixel.shader.is_some() || self.device.is_some()
    }

    pub(super) fn has_integers(&self) -> bool {
        matches!(self.format, wgpu::TextureFormat::Rgba32Uint | wgpu::TextureFormat::Rgba32Sint)
    }

    /// The picture's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Sets the picture's width and height.
    pub fn set_size(&mut self, size: [u32; 2]) -> Result<(), Error> {
        check_size("the picture", [size[0], size[1], self.targets * self.layers]).map_err(Error::new)?;
        self.size = size;
        if self.is_bare {
            self.guess_views();
        }
        self.renew_fixed_stages()
    }

    /// The shader of a stage, or the one that stands for its fixed function.
    pub fn shader(&self, stage: Stage) -> Option<&Shader> {
        let given = &self.stages[stage as usize];
        given.fixed_shader.as_ref().or(given.shader.as_ref())
    }

    /// Replaces the shader of the stage that `shader` is for.
    pub fn set_shader(&mut self, shader: &Shader) {
        self.stages[shader.profile().stage as usize].shader = Some(shader.clone());
        self.follow_change();
    }

    /// The constants of a stage.
    pub fn constants_mut(&mut self, stage: Stage) -> &mut Constants {
        &mut self.stages[stage as usize].constants
    }

    /// Replaces a texture.
    pub fn set_texture(&mut self, stage: Stage, slot: u32, texture: Texture) {
        if let Some(given) = &mut self.effect
            && let Some(name) = given.slots.get(&(stage as usize, slot))
        {
            given.textures.insert(name.clone(), texture);
            _ = self.renew_effect();
            return;
        }
        self.stages[stage as usize].from.remove(&slot);
        let textures = &mut self.stages[stage as usize].textures;
        let projected = textures.get(&slot).is_some_and(|old| old.projected);
        textures.insert(slot, StageTexture { projected, ..StageTexture::new(texture) });
        self.follow_change();
    }

    /// Replaces the vertices with a built-in mesh.
    pub fn set_mesh(&mut self, mesh: Mesh) {
        let primitive = self.shader(Stage::Geometry).and_then(input_primitive);
        let first_shader = self.stages[..Stage::Compute as usize].iter().find_map(|stage| stage.shader.as_ref());
        let (vertices, topology) = mesh.vertices(primitive, first_shader, self.vertices.light_in_color);
        self.vertices = vertices;
        self.topology = topology;
        self.follow_change();
    }

    /// If the change leaves fixed function unable to run, the draw says why.
    fn follow_change(&mut self) {
        _ = self.renew_fixed_stages();
    }

    /// The layout of its vertices, whose every attribute has 16 bytes. Only fixed function minds how many of them count.
    pub(super) fn stream(&self) -> Stream {
        use wgpu::VertexFormat::*;
        let mut stream = Stream::default();
        for attribute in &self.vertices.attributes {
            let formats = if attribute.is_integer {
                [Sint32, Sint32x2, Sint32x3, Sint32x4]
            } else {
                [Float32, Float32x2, Float32x3, Float32x4]
            };
            let components = if self.has_fixed_function { attribute.components } else { 4 };
            stream.elements.push(Element::new(&attribute.name, formats[components - 1], stream.stride));
            stream.stride += 16;
        }
        stream
    }

    /// Moves the light to a point of the picture: (-1, -1) is the bottom left, and (1, 1) the top right.
    ///
    /// That sets x and y of each stage's `light` constant. For a bare shader that reads `v0_bx2`, it sets the vertex colours.
    /// It returns whether the scene has either.
    pub fn set_light(&mut self, position: [f32; 2]) -> bool {
        for stage in &mut self.stages {
            if let Some(ConstantRow { binding, offset }) = stage.light {
                let [_, _, z, w] = stage.constants.row(binding, offset);
                // The row was set once before, when the scene was read.
                _ = stage.constants.set_row(binding, offset, [position[0].to_bits(), position[1].to_bits(), z, w]);
            }
        }
        self.vertices.aim_colors(position);
        self.vertices.light_in_color || self.stages.iter().any(|stage| stage.light.is_some())
    }

    /// See [`Options::fast`](crate::Options::fast).
    pub fn set_fast(&mut self, fast: bool) {
        self.fast = fast;
    }

    /// See [`Options::loop_budget`](crate::Options::loop_budget). A scene has 65,536 by default.
    pub fn set_loop_budget(&mut self, passes: u32) {
        self.loop_budget = passes;
    }
}
