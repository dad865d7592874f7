//! A stage's `samplers`.

use std::collections::BTreeMap;

use crate::base::diagnostic::Error;
use crate::gpu::Sampler;
use crate::scene::file::document::{self, Address, Filter, Table};
use crate::scene::file::reader::Reader;

impl Reader<'_> {
    pub(super) fn samplers(&self, table: &Table<document::Sampler>) -> Result<BTreeMap<u32, Sampler>, Error> {
        let mut samplers = BTreeMap::new();
        for (key, given) in table {
            let slot = self.slot(key, 16)?;
            samplers.insert(slot, sampler(given));
        }
        Ok(samplers)
    }
}

fn sampler(given: &document::Sampler) -> Sampler {
    let mut sampler = Sampler::default();
    if given.filter == Some(Filter::Point) {
        sampler.set_point_filter();
    }
    sampler.address.fill(match given.address.unwrap_or(Address::Wrap) {
        Address::Wrap => wgpu::AddressMode::Repeat,
        Address::Clamp => wgpu::AddressMode::ClampToEdge,
        Address::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    if let Some(compare) = given.compare {
        sampler.compare = compare;
    }
    sampler
}
