//! A stage's `samplers`.

use crate::gpu::Sampler;
use crate::scene::file::document::{self, Address, Filter};

pub(super) fn sampler(given: &document::Sampler) -> Sampler {
    let mut sampler = Sampler::default();
    if given.filter == Some(Filter::Point) {
        sampler.set_point_filter();
    }
    sampler.address.fill(match given.address.unwrap_or(Address::Wrap) {
        Address::Wrap => wgpu::AddressMode::Repeat,
        Address::Clamp => wgpu::AddressMode::ClampToEdge,
        Address::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    Sampler { compare: given.compare.unwrap_or(sampler.compare), ..sampler }
}
