//! The unordered views of a stage, and what a translation must know of each.

use super::stage::{Bound, StageState};
use crate::base::bindings;
use crate::base::format::ViewFormat;
use crate::base::version::Version;
use crate::lower::options::UavOptions;
use crate::reflect::Resource;

/// What `u#` reads and writes.
#[derive(Clone, Debug)]
pub(super) struct Unordered {
    pub target: Target,
    pub options: UavOptions,
    pub counter: Option<wgpu::Buffer>,
}

#[derive(Clone, Debug)]
pub(super) enum Target {
    Buffer { buffer: wgpu::Buffer, offset: u64, size: u64 },
    Texture(Level),
}

/// One mip level of a texture, with all its layers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Level {
    pub texture: wgpu::Texture,
    pub mip: u32,
}

impl StageState {
    /// Binds a part of a buffer to `u#`, with a counter for append and consume if it has one: a `u32` at the start of a
    /// buffer of its own. Both need the `STORAGE` usage. A typed buffer needs its `format` set in what this returns.
    pub fn set_uav_buffer(
        &mut self,
        slot: u32,
        slice: wgpu::BufferSlice,
        counter: Option<&wgpu::Buffer>,
    ) -> &mut UavOptions {
        let size = slice.size().next_multiple_of(4);
        let options = UavOptions { padding: (size - slice.size()) as u8, ..UavOptions::default() };
        let target = Target::Buffer { buffer: slice.buffer().clone(), offset: slice.offset(), size };
        self.bind_unordered(slot, Unordered { target, options, counter: counter.cloned() })
    }

    /// Binds a mip level of a texture to `u#`.
    ///
    /// With the `STORAGE_BINDING` usage it is bound itself, where WebGPU allows. For atomics, for some formats, or
    /// without that usage, it is copied to a buffer and back, and needs `COPY_SRC` and `COPY_DST`.
    pub fn set_uav_texture(&mut self, slot: u32, texture: &wgpu::Texture, mip: u32) -> &mut UavOptions {
        let as_buffer = !texture.usage().contains(wgpu::TextureUsages::STORAGE_BINDING);
        let options = UavOptions { format: ViewFormat::of(texture.format()), as_buffer, ..UavOptions::default() };
        self.bind_unordered(
            slot,
            Unordered { target: Target::Texture(Level { texture: texture.clone(), mip }), options, counter: None },
        )
    }

    fn bind_unordered(&mut self, slot: u32, view: Unordered) -> &mut UavOptions {
        self.version = Version::next();
        &mut self.unordered.entry(slot).insert_entry(view).into_mut().options
    }

    /// Takes an unordered view away. Reads then give zero, and writes do nothing.
    pub fn unbind_uav(&mut self, slot: u32) {
        self.version = Version::next();
        self.unordered.remove(&slot);
    }

    /// Whether the same memory is an unordered view too. Direct3D then unbinds the `t#`, where WebGPU refuses both.
    pub(super) fn is_also_unordered(&self, bound: &Bound) -> bool {
        self.unordered.values().any(|view| match (&view.target, bound) {
            (Target::Buffer { buffer, .. }, Bound::Buffer(other)) => buffer == other,
            // wgpu does not tell which levels a view has.
            (Target::Texture(level), Bound::View(other)) => {
                level.texture == *other.texture() && level.texture.mip_level_count() == 1
            }
            _ => false,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct UnorderedKey {
    pub slot: u32,
    /// The binding under the default options.
    pub declared: Resource,
    /// `as_buffer` says for sure whether a texture is copied.
    pub options: UavOptions,
}

impl UnorderedKey {
    pub fn new(slot: u32, declared: Resource, stage: &StageState) -> Self {
        let unbound = UavOptions { unbound: true, ..UavOptions::default() };
        let mut options = stage.unordered.get(&slot).map_or(unbound, |view| view.options);
        options.as_buffer |= match declared {
            Resource::Storage { reads, writes, .. } => {
                options.format.is_some_and(|format| !format.is_storable(reads && writes))
            }
            _ => matches!(declared, Resource::Texels { .. }),
        };
        Self { slot, declared, options }
    }
}

pub(super) fn view_slot(binding: u32) -> Option<u32> {
    (bindings::VIEWS..bindings::COUNTERS).contains(&binding).then(|| binding - bindings::VIEWS)
}
