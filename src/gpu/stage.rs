//! One stage's part of a state.

use std::collections::{BTreeMap, BTreeSet};

use super::sampler::Sampler;
use super::unordered::Unordered;
use crate::base::diagnostic::Error;
use crate::base::kinds::Dimension;
use crate::base::version::Version;
use crate::lower::options::{Channels, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;

/// What `t#`, or Direct3D 9's `s#`, reads.
#[derive(Clone, Debug)]
pub(super) enum Bound {
    View(wgpu::TextureView),
    Buffer(wgpu::Buffer),
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub bound: Bound,
    pub options: TextureOptions,
    /// The dimension that was guessed from the texture's layers. `None` where the host has stated it.
    pub guess: Option<Dimension>,
    pub has_chosen_channels: bool,
}

/// A part of the host's buffer that serves as a `cb#`.
#[derive(Clone, Debug)]
pub(super) struct ConstantBuffer {
    pub buffer: wgpu::Buffer,
    pub offset: u64,
    pub rows: u32,
}

/// One stage's shader, constants, textures and samplers.
#[derive(Clone, Debug, Default)]
pub struct StageState {
    pub(super) shader: Option<Shader>,
    pub(super) textures: BTreeMap<u32, Slot>,
    pub(super) samplers: BTreeMap<u32, Sampler>,
    pub(super) unordered: BTreeMap<u32, Unordered>,
    pub(super) constant_buffers: BTreeMap<u32, ConstantBuffer>,
    /// The stages that are projected, while they have no texture.
    projected_unbound: BTreeSet<u32>,
    pub(super) version: Version,
    pub(super) constants: Constants,
    pub(super) constants_version: Version,
    /// For the debugger: `constants` take the place of those that fixed function would have.
    pub(crate) keeps_fixed_constants: bool,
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

    /// Has `cb#` read from the host's own buffer, or with `None` from [`Self::constants`] again.
    ///
    /// The buffer needs the `UNIFORM` usage, and the slice must start at a multiple of the device's alignment for that.
    /// Past its end, the shader reads zeros.
    pub fn set_constant_buffer(&mut self, slot: u32, slice: Option<wgpu::BufferSlice>) {
        self.version = Version::next();
        match slice {
            Some(slice) => {
                let rows = (slice.size() / 16).min(4096) as u32;
                self.constant_buffers
                    .insert(slot, ConstantBuffer { buffer: slice.buffer().clone(), offset: slice.offset(), rows })
            }
            None => self.constant_buffers.remove(&slot),
        };
    }

    /// Binds a texture, and returns what was concluded from its format and size, for the caller to adjust.
    ///
    /// For Direct3D 9's shaders, six layers are a cube, a depth format is a shadow map, and missing channels read 1.
    /// `projected` belongs to the stage, and stays as it was.
    pub fn set_texture(&mut self, slot: u32, view: &wgpu::TextureView) -> &mut TextureOptions {
        let texture = view.texture();
        let guess = match (texture.dimension(), texture.depth_or_array_layers()) {
            (wgpu::TextureDimension::D3, _) => Dimension::D3,
            (_, 6) => Dimension::Cube,
            _ => Dimension::D2,
        };
        self.bind_view(slot, view, guess, Some(guess))
    }

    /// The same for a view whose dimension its texture does not show, such as one face of a cube.
    /// wgpu does not tell a view's dimension, so [`Self::set_texture`] has to try it, which a browser does not allow.
    pub fn set_view(&mut self, slot: u32, view: &wgpu::TextureView, dimension: Dimension) -> &mut TextureOptions {
        self.bind_view(slot, view, dimension, None)
    }

    fn bind_view(
        &mut self,
        slot: u32,
        view: &wgpu::TextureView,
        dimension: Dimension,
        guess: Option<Dimension>,
    ) -> &mut TextureOptions {
        let format = view.texture().format();
        let channels = match format.components() {
            1 => Some(Channels::R),
            2 => Some(Channels::Rg),
            3 => Some(Channels::Rgb),
            _ => None,
        };
        let shadow = format.has_depth_aspect();
        let options = TextureOptions { dimension: Some(dimension), channels, shadow, ..TextureOptions::default() };
        self.bind(slot, Bound::View(view.clone()), options, guess)
    }

    /// Binds a typed, raw or structured buffer to `t#`. It needs the `STORAGE` usage.
    pub fn set_buffer(&mut self, slot: u32, buffer: &wgpu::Buffer) -> &mut TextureOptions {
        self.bind(slot, Bound::Buffer(buffer.clone()), TextureOptions::default(), None)
    }

    fn bind(
        &mut self,
        slot: u32,
        bound: Bound,
        mut options: TextureOptions,
        guess: Option<Dimension>,
    ) -> &mut TextureOptions {
        self.version = Version::next();
        options.projected = match self.textures.get(&slot) {
            Some(old) => old.options.projected,
            None => self.projected_unbound.remove(&slot),
        };
        let new = Slot { bound, options, guess, has_chosen_channels: false };
        &mut self.textures.entry(slot).insert_entry(new).into_mut().options
    }

    /// Says what the channels of the texture that is bound stand for. `R8Unorm` needs it, as it may hold L8 or A8.
    pub fn set_channels(&mut self, slot: u32, channels: Channels) {
        self.version = Version::next();
        if let Some(bound) = self.textures.get_mut(&slot) {
            bound.options.channels = Some(channels);
            bound.has_chosen_channels = true;
        }
    }

    /// Sets whether a stage of ps_1_0 to ps_1_3 divides its coordinates by w, whatever texture it has or gets.
    pub fn set_projected(&mut self, slot: u32, projected: bool) {
        self.version = Version::next();
        match self.textures.get_mut(&slot) {
            Some(bound) => bound.options.projected = projected,
            None if projected => _ = self.projected_unbound.insert(slot),
            None => _ = self.projected_unbound.remove(&slot),
        }
    }

    /// Takes a texture or buffer away. Reads then give what they give in Direct3D.
    pub fn unbind(&mut self, slot: u32) {
        if let Some(old) = self.textures.remove(&slot) {
            self.set_projected(slot, old.options.projected);
        }
    }

    pub(super) fn sampler(&self, slot: u32) -> Sampler {
        self.samplers.get(&slot).copied().unwrap_or_default()
    }

    pub(super) fn check_samplers(&self) -> Result<(), Error> {
        for (slot, sampler) in &self.samplers {
            let values = sampler.values();
            let field = match values.border.iter().all(|channel| channel.is_finite()) {
                true if values.lod_bias.is_finite() => continue,
                true => "lod_bias",
                false => "border_color",
            };
            return Err(Error::new(format!("the `{field}` of sampler {slot} is not finite")));
        }
        Ok(())
    }

    /// The sampler `s#`, to read or change.
    pub fn sampler_mut(&mut self, slot: u32) -> &mut Sampler {
        self.version = Version::next();
        self.samplers.entry(slot).or_default()
    }
}
