//! A sampler's state.

use crate::base::kinds::Compare;
use crate::lower::options::MipFilter;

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
    /// The most anisotropy, from 1 to 16. It has no effect beside a point filter.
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
        self.mag_filter = wgpu::FilterMode::Nearest;
        self.min_filter = wgpu::FilterMode::Nearest;
        self.mip_filter = Some(wgpu::MipmapFilterMode::Nearest);
    }

    pub(super) fn descriptor(&self, compares: bool) -> wgpu::SamplerDescriptor<'static> {
        // WebGPU has anisotropy only where all three filters are linear.
        let is_linear =
            [self.mag_filter, self.min_filter] == [wgpu::FilterMode::Linear; 2] && self.mip() != MipFilter::Point;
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
            lod_min_clamp: 0.0,
            lod_max_clamp,
            compare: compares.then(|| self.compare.into()),
            anisotropy_clamp,
            border_color: self.border,
        }
    }

    pub(super) fn mip(&self) -> MipFilter {
        match self.mip_filter {
            None => MipFilter::None,
            Some(wgpu::MipmapFilterMode::Nearest) => MipFilter::Point,
            Some(wgpu::MipmapFilterMode::Linear) => MipFilter::Linear,
        }
    }

    pub(super) fn filters(&self) -> bool {
        [self.mag_filter, self.min_filter].contains(&wgpu::FilterMode::Linear)
            || self.mip_filter == Some(wgpu::MipmapFilterMode::Linear)
    }
}
