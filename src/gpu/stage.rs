//! One stage's part of a state.

use std::collections::BTreeMap;

use super::sampler::Sampler;
use super::version::Version;
use crate::base::diagnostic::Error;
use crate::base::kinds::Dimension;
use crate::lower::options::{Channels, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;

/// What `t#`, or Direct3D 9's `s#`, reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    View(wgpu::TextureView),
    Buffer(wgpu::Buffer),
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub bound: Bound,
    pub options: TextureOptions,
}

/// One stage's shader, constants, textures and samplers.
#[derive(Clone, Debug, Default)]
pub struct StageState {
    pub(super) shader: Option<Shader>,
    pub(super) textures: BTreeMap<u32, Slot>,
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
            self.shader = shader.cloned();
            self.version = Version::next();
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
            3 => Some(Channels::Rgb),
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
        &mut self.textures.entry(slot).insert_entry(Slot { bound, options }).into_mut().options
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
