//! The two ways of addressing that WebGPU lacks, on top of a sampler that clamps; and all five for single texels.

use super::filter::Read;
use super::unit::Unit;
use crate::base::sampler::Address;
use crate::lower::builder::{Lookup, Value};
use crate::lower::slopes::gradients_of;

/// The texel that stands for `index` along an axis of `count`, unless that is the border. Both are whole floats.
pub(super) fn within<'b>(mode: Address, index: Value<'b>, count: Value<'b>) -> Value<'b> {
    // The half keeps an inexact division from falling just below a whole number.
    let wrapped = |count: Value<'b>| index - count * ((index + 0.5) / count).floor();
    let folded = match mode {
        Address::Wrap => wrapped(count),
        Address::Mirror => count - 0.5 - (wrapped(count * 2.0) - count + 0.5).abs(),
        Address::MirrorOnce => (index + 0.5).abs() - 0.5,
        Address::Clamp | Address::Border => index,
    };
    folded.clamp(0.0, count - 1.0)
}

impl Unit {
    /// Whether `holds` does along any axis that has a border.
    pub(super) fn on_any_border<'b>(&self, holds: Value<'b>) -> Option<Value<'b>> {
        let axes = (0..).zip(self.options.address).filter(|(_, mode)| *mode == Address::Border);
        axes.map(|(axis, _)| holds.at(axis)).reduce(|a, b| a | b)
    }

    pub(super) fn mirrored_once<'b>(&self, mut lookup: Lookup<'b>) -> Lookup<'b> {
        if !self.options.address.contains(&Address::MirrorOnce) {
            return lookup;
        }
        let coordinate = lookup.coordinate;
        // The fold must not change the level. A depth texture takes no gradients.
        if lookup.has_implicit_level() && !self.texture.ty.depth {
            lookup.set_gradients(gradients_of(coordinate));
        }
        let fold =
            |(axis, mode)| if mode == Address::MirrorOnce { coordinate.at(axis).abs() } else { coordinate.at(axis) };
        lookup.coordinate =
            coordinate.b.join(&(0..coordinate.size).zip(self.options.address).map(fold).collect::<Vec<_>>());
        lookup
    }

    /// The sampler's `texel`, unless the lookup comes so near an edge that the border has a share in it.
    pub(super) fn with_border<'b>(&self, texel: Value<'b>, lookup: Lookup<'b>) -> Value<'b> {
        let b = texel.b;
        let result = b.pointer(b.local("texel".into(), texel.kind, texel.size));
        result.store(texel);
        let read = Read::new(&lookup, self.wanted_level(&lookup).named("level"));
        let half_texel = b.value(0.5) / self.size(Some(self.level(read.level).ceil()), b);
        if let Some(is_near) = self.on_any_border((read.place - 0.5).abs().ge(b.value(0.5) - half_texel)) {
            b.when(is_near, || result.store(self.filtered(None, read)));
        }
        result.load()
    }
}
