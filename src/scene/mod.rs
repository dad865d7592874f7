//! Scene files, which describe one draw, and drawing them offscreen. `docs/scenes.md` gives the format.
//!
//! ```
//! use dp3::scene::{Offscreen, Scene};
//!
//! let scene = Scene::from_shader(&dp3::Shader::parse("ps_1_1\ndp3 r0, v0, v0")?)?;
//! let image = Offscreen::new()?.render(&scene)?.remove(0);
//! let [red, green, blue, _] = image.pixel(128, 162);
//! assert!([red, green, blue].iter().all(|grey| (grey - 1.0 / 3.0).abs() < 0.01));
//! # Ok::<(), dp3::Error>(())
//! ```

mod bare;
mod disk;
mod file;
mod mesh;
mod offscreen;
mod texture;

use std::collections::BTreeMap;

#[doc(hidden)]
pub use disk::whole_file;
pub use file::loader::Loader;
pub use mesh::Mesh;
pub use offscreen::Offscreen;
pub use offscreen::image::Image;
pub use offscreen::trace::{Trace, TraceLine, TracedValue};
pub use texture::texels::Texture;

use crate::base::diagnostic::Error;
use crate::base::kinds::Compare;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::gpu::{Sampler, Topology};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::state_values::StateValues;
use mesh::Vertices;

/// One draw: its shaders, vertices, constants, textures and state, and the size of its picture.
#[derive(Clone, Debug)]
pub struct Scene {
    size: [u32; 2],
    format: wgpu::TextureFormat,
    targets: u32,
    clear: [f32; 4],
    topology: Topology,
    instances: u32,
    vertices: Vertices,
    /// In the order of [`STAGES`].
    stages: [StageScene; 3],
    /// The depth that the buffer is cleared to, and the test.
    depth: Option<(f32, Compare)>,
    alpha_test: Option<Compare>,
    has_fog: bool,
    values: StateValues,
    fast: bool,
    loop_budget: u32,
    is_bare: bool,
}

const STAGES: [Stage; 3] = [Stage::Vertex, Stage::Geometry, Stage::Pixel];

#[derive(Clone, Debug, Default)]
struct StageScene {
    shader: Option<Shader>,
    constants: Constants,
    /// Each with whether its stage is projected.
    textures: BTreeMap<u32, (Texture, bool)>,
    samplers: BTreeMap<u32, Sampler>,
    /// The binding and offset of the constant that holds the light's position.
    light: Option<(u32, u32)>,
}

impl Scene {
    /// Far more passes than a real shader makes, and few enough that a GPU gets through them.
    const LOOP_BUDGET: u32 = 1 << 16;

    fn new() -> Self {
        Self {
            size: [256, 256],
            format: wgpu::TextureFormat::Rgba8Unorm,
            targets: 1,
            clear: [0.0, 0.0, 0.0, 1.0],
            topology: Topology::TriangleList,
            instances: 1,
            vertices: Vertices::default(),
            stages: Default::default(),
            depth: None,
            alpha_test: None,
            has_fog: false,
            values: StateValues::default(),
            fast: false,
            loop_budget: Self::LOOP_BUDGET,
            is_bare: false,
        }
    }

    /// Reads a scene file, or a bare shader. [`Loader`] has more to offer.
    pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        Loader::new().scene(path)
    }

    /// Whether it was guessed for a bare shader, as by [`Self::from_shader`], and not read from a scene file.
    pub fn is_bare(&self) -> bool {
        self.is_bare
    }

    /// The picture's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Sets the picture's width and height.
    pub fn set_size(&mut self, size: [u32; 2]) -> Result<(), Error> {
        check_size("the picture", [size[0], size[1], self.targets]).map_err(Error::new)?;
        self.size = size;
        Ok(())
    }

    /// The shader of a stage.
    pub fn shader(&self, stage: Stage) -> Option<&Shader> {
        self.stages[stage as usize].shader.as_ref()
    }

    /// Replaces the shader of the stage that `shader` is for.
    pub fn set_shader(&mut self, shader: &Shader) {
        self.stages[shader.profile().stage as usize].shader = Some(shader.clone());
    }

    /// The constants of a stage.
    pub fn constants_mut(&mut self, stage: Stage) -> &mut Constants {
        &mut self.stages[stage as usize].constants
    }

    /// Replaces a texture.
    pub fn set_texture(&mut self, stage: Stage, slot: u32, texture: Texture) {
        let textures = &mut self.stages[stage as usize].textures;
        let projected = textures.get(&slot).is_some_and(|old| old.1);
        textures.insert(slot, (texture, projected));
    }

    /// Replaces the vertices with a built-in mesh.
    pub fn set_mesh(&mut self, mesh: Mesh) {
        let primitive = self.shader(Stage::Geometry).and_then(bare::input_primitive);
        (self.vertices, self.topology) = mesh.vertices(
            primitive,
            STAGES.into_iter().find_map(|stage| self.shader(stage)),
            self.vertices.light_in_color,
        );
    }

    /// Moves the light to a point of the picture: (-1, -1) is the bottom left, and (1, 1) the top right.
    ///
    /// That sets x and y of each stage's `light` constant. For a bare shader that reads `v0_bx2`, it sets the vertex colours.
    /// It returns whether the scene has either.
    pub fn set_light(&mut self, position: [f32; 2]) -> bool {
        for stage in &mut self.stages {
            if let Some((binding, offset)) = stage.light {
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

/// Refuses a size that is empty or past the limits, before anything is allocated for it.
fn check_size(what: &str, size: [u32; 3]) -> Result<(), String> {
    if size.contains(&0) {
        Err(format!("{what} is empty"))
    } else if size.iter().any(|&side| side > limits::IMAGE_SIDE) {
        Err(format!("{what} is larger than the limit of {} along a side", limits::IMAGE_SIDE))
    } else if size.iter().map(|&side| u64::from(side)).product::<u64>() > limits::IMAGE_TEXELS {
        Err(format!("{what} has more than the limit of {} pixels", limits::IMAGE_TEXELS))
    } else {
        Ok(())
    }
}
