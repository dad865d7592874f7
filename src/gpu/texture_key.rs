//! What a translation must know of one texture, concluded from its format, its view and its samplers.

use super::stage::{Bound, Slot, StageState};
use super::views::Views;
use crate::base::bindings;
use crate::base::sampler::Address;
use crate::base::variable::ScalarType;
use crate::lower::options::{Channels, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::{Reflection, Resource};

/// How a shader uses a slot under the default options.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Use {
    pub slot: u32,
    declared: Resource,
    /// A bit for each sampler that reads it, and for each of those that compares.
    samplers: u16,
    comparing: u16,
}

impl Use {
    pub fn new(slot: u32, declared: Resource, interface: &Reflection) -> Self {
        let mut used = Self { slot, declared, samplers: 0, comparing: 0 };
        for pair in interface.samplers.iter().filter(|pair| pair.texture == slot) {
            let compares = interface.bindings.iter().any(|each| {
                each.binding == bindings::SAMPLERS + pair.sampler
                    && each.resource == Resource::Sampler { comparison: true }
            });
            used.samplers |= 1 << pair.sampler;
            used.comparing |= u16::from(compares) << pair.sampler;
        }
        used
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TextureKey {
    pub used: Use,
    pub options: TextureOptions,
    /// Whether the GPU's samplers read it, and cannot filter its format.
    pub needs_point_sampler: bool,
    /// Whether it is `R8Unorm`, read as none of Direct3D 9's formats of one byte is.
    pub needs_channels: bool,
    /// Whether its samplers' sRGB reads, Fetch4 and bias mean anything for it. Each is false unless a sampler asks.
    pub may_need_decoding: bool,
    pub has_one_channel: bool,
    pub takes_bias: bool,
}

impl TextureKey {
    pub fn new(shader: &Shader, used: Use, stage: &StageState, views: &Views) -> Self {
        let mut key = Self {
            used,
            options: TextureOptions { unbound: true, ..TextureOptions::default() },
            needs_point_sampler: false,
            needs_channels: false,
            may_need_decoding: false,
            has_one_channel: false,
            takes_bias: false,
        };
        let Some(slot) = stage.textures.get(&used.slot).filter(|slot| !stage.is_also_unordered(&slot.bound)) else {
            return key;
        };
        let (given, model) = (slot.options, shader.profile().major);
        key.options = match model {
            ..4 => given,
            // Later models declare these.
            _ => TextureOptions { projected: false, shadow: false, depth_bits: None, ..given },
        };
        if let Bound::View(view) = &slot.bound {
            key.follow_view(view, slot, model, views);
            key.follow_samplers(view.texture(), stage, views.features);
        }
        key
    }

    pub fn is_read_by(&self, sampler: u32) -> bool {
        self.used.samplers >> sampler & 1 != 0
    }

    fn follow_view(&mut self, view: &wgpu::TextureView, slot: &Slot, model: u8, views: &Views) {
        let Resource::Texture { dimension: declared, scalar, .. } = self.used.declared else { return };
        let (options, format) = (&mut self.options, view.texture().format());
        if let Some(guess) = slot.guess.filter(|&guess| options.dimension == Some(guess)) {
            options.dimension = Some(views.dimension(view, if model > 1 { declared } else { guess }, guess));
        }
        self.needs_channels = format == wgpu::TextureFormat::R8Unorm
            && model < 4
            && options.channels == Some(Channels::R)
            && !slot.has_chosen_channels;
        if format.has_stencil_aspect() && scalar == ScalarType::Uint {
            options.channels = Some(Channels::Stencil);
        } else if format.has_depth_aspect() && model >= 4 {
            options.channels = Some(Channels::R);
        }
    }

    fn follow_samplers(&mut self, texture: &wgpu::Texture, stage: &StageState, features: wgpu::Features) {
        use wgpu::TextureFormat::{Depth16Unorm, Depth24Plus, Depth24PlusStencil8};
        let (format, options, used) = (texture.format(), &mut self.options, self.used);
        let samplers = |bits: u16| (0..16).filter(move |slot| bits >> slot & 1 != 0).map(|slot| stage.sampler(slot));
        let comparing = if options.shadow { used.samplers } else { used.comparing };
        let (is_depth, is_filterable) = (
            format.has_depth_aspect(),
            format.sample_type(None, Some(features)) == Some(wgpu::TextureSampleType::Float { filterable: true }),
        );
        let mut has_border = false;
        for sampler in samplers(used.samplers) {
            self.may_need_decoding |= sampler.srgb && !format.has_srgb_suffix() && !is_depth;
            self.has_one_channel |= sampler.fetch4
                && (is_depth
                    || matches!(
                        options.channels,
                        Some(Channels::R | Channels::Alpha | Channels::Luminance | Channels::Intensity)
                    ));
            // A shadow map of one level is the usual one, and stays with the GPU's comparison.
            self.takes_bias |= sampler.lod_bias.is_some() && (!is_depth || texture.mip_level_count() > 1);
            has_border |= sampler.options().address.contains(&Address::Border);
        }
        let is_filtered = || samplers(used.samplers & !comparing).any(|sampler| sampler.options().filters());
        let is_float =
            !matches!(
                format.sample_type(None, None),
                Some(wgpu::TextureSampleType::Uint | wgpu::TextureSampleType::Sint)
            ) && matches!(used.declared, Resource::Texture { scalar: ScalarType::Float, multisampled: false, .. });
        options.unfilterable |= is_float
            && match comparing {
                // Beside the depth, WebGPU leaves such a texture's channels open.
                0 => !is_filterable && (is_filtered() || (is_depth && options.channels == Some(Channels::R))),
                _ => !is_depth || self.takes_bias || is_filtered(),
            };
        options.is_normalized_depth =
            (options.unfilterable || has_border) && matches!(format, Depth16Unorm | Depth24Plus | Depth24PlusStencil8);
        self.needs_point_sampler = !is_filterable && !options.unfilterable;
    }
}
