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
        self.mag_filter = wgpu::FilterMode::Nearest;
        self.min_filter = wgpu::FilterMode::Nearest;
        self.mip_filter = Some(wgpu::MipmapFilterMode::Nearest);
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
