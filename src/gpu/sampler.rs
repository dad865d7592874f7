//! A sampler's state.

use std::hash::{Hash, Hasher};

use crate::base::kinds::Compare;
use crate::base::sampler::{Address, Filter, MipFilter, SamplerOptions};
use crate::reflect::sampler_values::SamplerValues;

/// A sampler's state. By default it filters linearly and wraps.
///
/// What WebGPU's samplers lack is done in the shader, with no optional feature.
#[derive(Clone, Copy, Debug)]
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
    /// The colour for `ClampToBorder`, unless [`Self::border_color`] has one. With neither it is zero.
    pub border: Option<wgpu::SamplerBorderColor>,
    /// The most anisotropy, from 1 to 16. It has no effect beside a point filter.
    pub anisotropy: u16,
    /// How a lookup that compares does so. By default the reference passes if it is at most the stored depth.
    pub compare: Compare,
    /// Any colour for `ClampToBorder`. A comparison takes its red.
    pub border_color: Option<[f32; 4]>,
    /// The axes that are mirrored about zero and then clamped, whatever [`Self::address`] says.
    pub mirror_once: [bool; 3],
    /// What is added to the mip level of every lookup. While it is `Some`, another value needs no other pipeline.
    pub lod_bias: Option<f32>,
    /// The number of the largest mip level that is read. It has no effect without a mip filter.
    pub max_mip_level: u32,
    /// Makes red, green and blue linear before they are filtered. A texture with an sRGB format does so by itself,
    /// which is faster and keeps anisotropy.
    pub srgb: bool,
    /// Gives four texels of a 2D texture of one channel, as ATI's Fetch4 did. Shader Models 1 to 3.
    pub fetch4: bool,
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
            border_color: None,
            mirror_once: [false; 3],
            lod_bias: None,
            max_mip_level: 0,
            srgb: false,
            fetch4: false,
        }
    }
}

impl Sampler {
    /// Takes the nearest texel of the nearest level.
    pub fn set_point_filter(&mut self) {
        self.mag_filter = wgpu::FilterMode::Nearest;
        self.min_filter = wgpu::FilterMode::Nearest;
        self.mip_filter = Some(wgpu::MipmapFilterMode::Nearest);
    }

    /// Sets what lies outside the texture along one axis, from 0 for u to 2 for w.
    pub(crate) fn set_address(&mut self, axis: usize, address: Address) {
        self.mirror_once[axis] = address == Address::MirrorOnce;
        self.address[axis] = match address {
            Address::Wrap => wgpu::AddressMode::Repeat,
            Address::Mirror => wgpu::AddressMode::MirrorRepeat,
            Address::Clamp | Address::MirrorOnce => wgpu::AddressMode::ClampToEdge,
            Address::Border => wgpu::AddressMode::ClampToBorder,
        };
    }

    /// Everything that a shader could need to know.
    pub(crate) fn options(&self) -> SamplerOptions {
        let filter = |mode| if mode == wgpu::FilterMode::Linear { Filter::Linear } else { Filter::Point };
        let address = |axis: usize| match self.address[axis] {
            _ if self.mirror_once[axis] => Address::MirrorOnce,
            wgpu::AddressMode::Repeat => Address::Wrap,
            wgpu::AddressMode::MirrorRepeat => Address::Mirror,
            wgpu::AddressMode::ClampToEdge => Address::Clamp,
            wgpu::AddressMode::ClampToBorder => Address::Border,
        };
        SamplerOptions {
            mag_filter: filter(self.mag_filter),
            min_filter: filter(self.min_filter),
            mip_filter: match self.mip_filter {
                None => MipFilter::None,
                Some(wgpu::MipmapFilterMode::Nearest) => MipFilter::Point,
                Some(wgpu::MipmapFilterMode::Linear) => MipFilter::Linear,
            },
            address: [0, 1, 2].map(address),
            compare: self.compare,
            lod_bias: self.lod_bias.is_some(),
            max_mip_level: self.max_mip_level > 0,
            srgb: self.srgb,
            fetch4: self.fetch4,
        }
    }

    pub(super) fn values(&self) -> SamplerValues {
        let border = self.border_color.unwrap_or(match self.border {
            Some(wgpu::SamplerBorderColor::OpaqueBlack) => [0.0, 0.0, 0.0, 1.0],
            Some(wgpu::SamplerBorderColor::OpaqueWhite) => [1.0; 4],
            _ => [0.0; 4],
        });
        SamplerValues { border, lod_bias: self.lod_bias.unwrap_or(0.0), max_mip_level: self.max_mip_level }
    }

    /// The part that the GPU's sampler does.
    pub(super) fn in_hardware(&self) -> Self {
        let address = |axis: usize| match self.address[axis] {
            mode if mode == wgpu::AddressMode::ClampToBorder || self.mirror_once[axis] => {
                wgpu::AddressMode::ClampToEdge
            }
            mode => mode,
        };
        let Self { mag_filter, min_filter, mip_filter, anisotropy, compare, .. } = *self;
        let max_mip_level = mip_filter.map_or(0, |_| self.max_mip_level.min(31));
        Self {
            mag_filter,
            min_filter,
            mip_filter,
            address: [0, 1, 2].map(address),
            anisotropy,
            compare,
            max_mip_level,
            ..Self::default()
        }
    }

    pub(super) fn descriptor(&self, compares: bool) -> wgpu::SamplerDescriptor<'static> {
        // WebGPU has anisotropy only where all three filters are linear.
        let is_linear = [self.mag_filter, self.min_filter] == [wgpu::FilterMode::Linear; 2]
            && self.mip_filter != Some(wgpu::MipmapFilterMode::Nearest);
        let anisotropy_clamp = if is_linear { self.anisotropy } else { self.anisotropy.min(1) };
        let (mipmap_filter, lod_max_clamp) = match self.mip_filter {
            Some(filter) => (filter, 32.0),
            None if anisotropy_clamp > 1 => (wgpu::MipmapFilterMode::Linear, 0.0),
            // A limit of zero would also make every lookup a magnification.
            None => (wgpu::MipmapFilterMode::Nearest, 0.25),
        };
        wgpu::SamplerDescriptor {
            label: Some("dp3"),
            address_mode_u: self.address[0],
            address_mode_v: self.address[1],
            address_mode_w: self.address[2],
            mag_filter: self.mag_filter,
            min_filter: self.min_filter,
            mipmap_filter,
            lod_min_clamp: self.max_mip_level as f32,
            lod_max_clamp,
            compare: compares.then(|| self.compare.into()),
            anisotropy_clamp,
            border_color: None,
        }
    }

    /// The fields, with floats as their bits so that a sampler equals itself.
    fn key(&self) -> impl Eq + Hash + use<> {
        let filters = (self.mag_filter, self.min_filter, self.mip_filter, self.anisotropy, self.compare);
        let edges =
            (self.address, self.mirror_once, self.border, self.border_color.map(|color| color.map(f32::to_bits)));
        (filters, edges, self.lod_bias.map(f32::to_bits), self.max_mip_level, self.srgb, self.fetch4)
    }
}

impl PartialEq for Sampler {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Sampler {}

impl Hash for Sampler {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}
