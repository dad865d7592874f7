//! What decides a stage's translation and layout, beside the pipeline's state.

use super::cache::weak::ShaderId;
use super::stage::{Bound, Slot, StageState};
use super::views::Views;
use crate::base::bindings;
use crate::base::kinds::Dimension;
use crate::base::variable::ScalarType;
use crate::lower::options::{Channels, Options, SamplerOptions, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::{Reflection, Resource};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct StageKey {
    pub shader: Option<ShaderId>,
    /// For the slots that the shader reads, so that what else is left bound makes no new pipeline.
    textures: Vec<TextureKey>,
    samplers: Vec<SamplerKey>,
    buffers: Vec<BufferKey>,
    /// A bit for each `cb#` of ours that the shader indexes, and the rows that those get.
    indexed_buffers: u16,
    indexed_rows: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TextureKey {
    slot: u32,
    /// What the shader takes there under the default options.
    declared: Resource,
    options: TextureOptions,
    is_unfilterable: bool,
    /// Whether it is `R8Unorm`, read as none of Direct3D 9's formats of one byte is.
    needs_channels: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BufferKey {
    slot: u32,
    /// The rows that the shader may read.
    wanted_rows: u32,
    /// How many of them there are, where the host binds a buffer of its own.
    host_rows: Option<u32>,
}

impl BufferKey {
    fn rows_given(&self, stage: &StageState) -> Option<u32> {
        stage.constant_buffers.get(&self.slot).map(|given| given.rows.min(self.wanted_rows))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SamplerKey {
    slot: u32,
    options: SamplerOptions,
}

impl StageKey {
    /// `interface` is the shader's reflection under the default options.
    pub fn new(shader: &Shader, interface: &Reflection, stage: &StageState, views: &Views) -> Self {
        let mut key = Self { shader: Some(ShaderId::of(shader)), ..Self::default() };
        for binding in &interface.bindings {
            if let Some(slot) = texture_slot(binding.binding) {
                key.textures.push(TextureKey::new(shader, slot, binding.resource, stage, views));
            } else if let Resource::Constants { size, indexed, .. } = binding.resource {
                let mut buffer = BufferKey { slot: binding.binding, wanted_rows: size / 16, host_rows: None };
                buffer.host_rows = buffer.rows_given(stage);
                key.indexed_buffers |=
                    u16::from(indexed && buffer.host_rows.is_none() && shader.profile().major >= 4) << buffer.slot;
                key.buffers.push(buffer);
            }
        }
        for pair in &interface.samplers {
            key.samplers.push(key.sampler_key(shader, pair.sampler, stage));
        }
        key.indexed_rows = key.rows_in(&stage.constants);
        key
    }

    /// Only what the shader must know of a sampler is in its key, so that other changes make no pipeline.
    fn sampler_key(&self, shader: &Shader, slot: u32, stage: &StageState) -> SamplerKey {
        let mut options = SamplerOptions::default();
        let is_cube = |texture: &TextureKey| texture.slot == slot && texture.options.dimension == Some(Dimension::Cube);
        if shader.profile().major < 4 && self.textures.iter().any(is_cube) {
            options.mip_filter = stage.sampler(slot).mip();
        }
        SamplerKey { slot, options }
    }

    pub fn fits(&self, stage: &StageState, views: &Views) -> bool {
        let Some(shader) = &stage.shader else { return self.shader.is_none() };
        self.shader.as_ref().is_some_and(|id| id.is(shader))
            && self.buffers.iter().all(|key| key.host_rows == key.rows_given(stage))
            && self.textures.iter().all(|key| *key == TextureKey::new(shader, key.slot, key.declared, stage, views))
            && self.samplers.iter().all(|key| *key == self.sampler_key(shader, key.slot, stage))
    }

    /// Puts what it holds into the options of a translation.
    pub fn apply(&self, options: &mut Options) {
        options.textures = self.textures.iter().map(|key| (key.slot, key.options)).collect();
        options.samplers = self.samplers.iter().map(|key| (key.slot, key.options)).collect();
        for key in &self.buffers {
            options.variant.host_rows[key.slot as usize] = key.host_rows.map(|rows| rows as u16);
        }
        options.indexed_rows = Some(self.indexed_rows);
    }

    pub fn is_alive(&self) -> bool {
        self.shader.as_ref().is_none_or(ShaderId::is_alive)
    }

    /// What had to be assumed of the textures.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.textures.iter().filter(|key| key.needs_channels).map(|key| {
            format!(
                "texture {} is R8Unorm, and reads (r, 1, 1, 1): if it holds L8 or A8, say so with `set_channels`",
                key.slot
            )
        })
    }

    /// A bit for each texture slot whose format cannot be filtered.
    pub fn unfilterable(&self) -> u128 {
        self.textures.iter().fold(0, |bits, key| bits | u128::from(key.is_unfilterable) << key.slot)
    }

    /// An indexed buffer may be read anywhere, so it is uploaded whole. Its size is therefore the next power of two
    /// above what the host has set, rather than Direct3D's 64 KiB: past it, the shader reads zeros all the same.
    fn rows_in(&self, constants: &Constants) -> u32 {
        let lengths =
            (0..bindings::STATE).filter(|slot| self.indexed_buffers >> slot & 1 != 0).map(|slot| constants.rows(slot));
        lengths.max().map_or(0, |rows| rows.clamp(256, 4096).next_power_of_two())
    }

    /// Whether the indexed buffers have room for these constants.
    #[inline]
    pub fn holds(&self, constants: &Constants) -> bool {
        self.indexed_buffers == 0 || self.rows_in(constants) <= self.indexed_rows
    }
}

impl TextureKey {
    fn new(shader: &Shader, slot: u32, declared: Resource, stage: &StageState, views: &Views) -> Self {
        let Some(&Slot { ref bound, options: given, guess, has_chosen_channels }) = stage.textures.get(&slot) else {
            let options = TextureOptions { unbound: true, ..TextureOptions::default() };
            return Self { slot, declared, options, is_unfilterable: false, needs_channels: false };
        };
        let mut options = match shader.profile().major {
            ..4 => given,
            // Later models declare all else that Direct3D 9 leaves to the texture.
            _ => TextureOptions { buffer_format: given.buffer_format, channels: given.channels, ..Default::default() },
        };
        let Bound::View(view) = bound else {
            return Self { slot, declared, options, is_unfilterable: false, needs_channels: false };
        };
        let format = view.texture().format();
        let is_declared = shader.profile().major > 1;
        if let (Resource::Texture { dimension, .. }, Some(guess)) = (declared, guess)
            && is_declared
            && shader.profile().major < 4
            && options.dimension == Some(guess)
        {
            options.dimension = Some(views.dimension(view, dimension, guess));
        }
        let needs_channels = format == wgpu::TextureFormat::R8Unorm
            && shader.profile().major < 4
            && options.channels == Some(Channels::R)
            && !has_chosen_channels;
        if format.has_stencil_aspect() && matches!(declared, Resource::Texture { scalar: ScalarType::Uint, .. }) {
            options.channels = Some(Channels::Stencil);
        }
        let filterable = Some(wgpu::TextureSampleType::Float { filterable: true });
        Self {
            slot,
            declared,
            options,
            is_unfilterable: format.sample_type(None, Some(views.features)) != filterable,
            needs_channels,
        }
    }
}

pub(super) fn texture_slot(binding: u32) -> Option<u32> {
    (bindings::TEXTURES..bindings::GEOMETRY_INPUT).contains(&binding).then(|| binding - bindings::TEXTURES)
}
