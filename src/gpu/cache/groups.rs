//! Bind groups. Each owns its textures, so it is dropped as soon as it is not being drawn with.

use std::collections::HashMap;
use std::hash::BuildHasher;

use super::clock::Recency;
use super::weak::ViewId;
use crate::base::diagnostic::Error;
use crate::gpu::unordered::Level;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    /// A part of the buffer of uploads, at a dynamic offset.
    Uploaded {
        size: u32,
    },
    Sampler(wgpu::Sampler),
    View(wgpu::TextureView),
    /// A storage texture, whose view is made with the group.
    Level(Level, wgpu::TextureViewDimension),
    Buffer {
        buffer: wgpu::Buffer,
        offset: u64,
        size: u64,
    },
}

impl Entry {
    /// As much of the buffer as a storage binding can be: whole words.
    pub fn storage(buffer: &wgpu::Buffer) -> Self {
        Self::Buffer { buffer: buffer.clone(), offset: 0, size: buffer.size() & !3 }
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub layout: wgpu::BindGroupLayout,
    pub entries: Vec<Entry>,
}

struct Held {
    group: wgpu::BindGroup,
    recency: Recency,
}

/// What is remembered of a group that was dropped, in case the host's frame is longer than it seemed.
struct Dropped {
    recency: Recency,
    views: Option<Vec<ViewId>>,
}

#[derive(Default)]
pub(crate) struct Groups {
    held: HashMap<Key, Held>,
    /// By the hash of the key, which would own the textures.
    dropped: HashMap<u64, Dropped>,
    pub created: usize,
}

impl Groups {
    pub fn get(
        &mut self,
        key: Key,
        now: u64,
        create: impl FnOnce(&Key) -> Result<wgpu::BindGroup, Error>,
    ) -> Result<wgpu::BindGroup, Error> {
        if let Some(held) = self.held.get_mut(&key) {
            held.recency.touch(now);
            return Ok(held.group.clone());
        }
        let group = create(&key)?;
        let earlier = self.dropped.remove(&self.held.hasher().hash_one(&key));
        let mut recency = earlier.map_or(Recency::new(now), |dropped| dropped.recency);
        recency.touch(now);
        self.created += 1;
        self.held.insert(key, Held { group: group.clone(), recency });
        Ok(group)
    }

    pub fn sweep(&mut self, now: u64) {
        let hasher = self.held.hasher().clone();
        for (key, Held { recency, .. }) in self.held.extract_if(|_, held| held.recency.is_idle(now)) {
            self.dropped.insert(hasher.hash_one(&key), Dropped { recency, views: key.views() });
        }
        self.dropped.retain(|_, each| match &each.views {
            Some(views) => !each.recency.is_forgotten(now) && views.iter().all(ViewId::is_alive),
            None => each.recency.is_within_a_frame(now),
        });
    }

    /// For when the buffer of uploads has been replaced.
    pub fn forget_uploads(&mut self) {
        self.held.retain(|key, _| !key.entries.iter().any(|entry| matches!(entry, Entry::Uploaded { .. })));
    }

    pub fn clear(&mut self) {
        self.held.clear();
        self.dropped.clear();
    }

    pub fn len(&self) -> usize {
        self.held.len()
    }
}

impl Key {
    /// `None` if a later key could have this hash, and so must soon be forgotten.
    /// It is of addresses, and nothing keeps a buffer's from being reused.
    fn views(&self) -> Option<Vec<ViewId>> {
        let id = |entry: &Entry| match entry {
            Entry::View(view) => Some(ViewId::of_view(view)),
            Entry::Buffer { .. } | Entry::Level(..) => Some(None),
            Entry::Uploaded { .. } | Entry::Sampler(_) => None,
        };
        self.entries.iter().filter_map(id).collect()
    }
}
