//! Gives each draw its own copy of the constants, in one buffer that is bound with dynamic offsets.
//!
//! The buffer is a ring. A position counts all bytes that were ever added, so its offset is the rest after division by
//! the capacity. It is replaced by a larger one when commands that have not finished claim all of it.

use std::collections::HashMap;
use std::sync::Arc;

use super::cache::clock::{Lease, Recency};
use super::checked::checked;
use crate::base::diagnostic::Error;
use crate::base::version::Version;

/// Twice all of a stage's constant buffers at their largest.
const SMALLEST: u64 = 2 << 20;

/// Bytes are sent in parts of this size, while they are still in the processor's cache.
const STAGED: usize = 128 << 10;

/// What commands read, from this position on.
struct Claim {
    start: u64,
    lease: Lease,
}

pub(super) struct Uploads {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// A power of two.
    alignment: u64,
    ring: Ring,
    /// The buffers that were outgrown since the last tick, which commands may still read.
    outgrown: Vec<wgpu::Buffer>,
    /// Counts the buffers that there have been.
    generation: u64,
    /// When a buffer of more than the smallest size was last well used.
    need: Option<Recency>,
}

#[derive(Default)]
struct Ring {
    buffer: Option<wgpu::Buffer>,
    /// A power of two.
    capacity: u64,
    /// The bytes that are still to be sent, and their position.
    staged: Vec<u8>,
    sent: u64,
    /// Up to here, bytes can be added without a look at the claims or the buffer's end.
    limit: u64,
    /// The first position that the commands which are being recorded read.
    open: u64,
    claims: Vec<Claim>,
    /// The positions of large constant buffers, by their version and size.
    kept: HashMap<(Version, u32), u64>,
}

impl Ring {
    fn head(&self) -> u64 {
        self.sent + self.staged.len() as u64
    }

    fn offset(&self, position: u64) -> u64 {
        position & (self.capacity - 1)
    }

    /// Whether bytes at this position may be claimed again without leaving too little room for new ones.
    fn is_recent(&self, position: u64) -> bool {
        self.head() - position < self.capacity / 2
    }

    /// Where the oldest bytes that are still needed start.
    fn tail(&self) -> u64 {
        self.claims.iter().map(|claim| claim.start).fold(self.open, u64::min)
    }

    fn drop_finished_claims(&mut self) {
        self.claims.retain(|claim| Arc::strong_count(&claim.lease) > 1);
    }

    /// Moves on to where `bytes` fit in a row, if the claims allow it. Nothing may be staged.
    fn find_room(&mut self, bytes: u64) -> bool {
        if self.buffer.is_none() {
            return false;
        }
        self.drop_finished_claims();
        let is_unclaimed = self.open == self.sent;
        if self.offset(self.sent) + bytes > self.capacity {
            self.sent = self.sent.next_multiple_of(self.capacity);
        }
        if is_unclaimed {
            self.open = self.sent;
        }
        self.limit = (self.sent - self.offset(self.sent)).min(self.tail()) + self.capacity;
        self.sent + bytes <= self.limit
    }
}

impl Uploads {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let limits = device.limits();
        let alignment =
            limits.min_uniform_buffer_offset_alignment.max(limits.min_storage_buffer_offset_alignment).into();
        Self {
            device: device.clone(),
            queue: queue.clone(),
            alignment,
            ring: Ring::default(),
            outgrown: Vec::new(),
            generation: 0,
            need: None,
        }
    }

    /// wgpu keeps a buffer that commands still read.
    pub fn clear(&mut self) {
        self.ring = Ring::default();
        self.outgrown.clear();
        self.generation += 1;
    }

    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    pub fn buffer(&self) -> Option<&wgpu::Buffer> {
        self.ring.buffer.as_ref()
    }

    pub fn all_buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.outgrown.iter().chain(self.buffer())
    }

    /// Changes when the buffer is replaced.
    #[inline]
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Makes room for `count` parts of `bytes` in all.
    #[inline]
    pub fn reserve(&mut self, bytes: usize, count: usize, now: u64) -> Result<(), Error> {
        let bytes = bytes as u64 + count as u64 * self.alignment;
        let has_room = self.ring.head() + bytes <= self.ring.limit && self.ring.staged.len() < STAGED;
        if has_room { Ok(()) } else { self.make_room(bytes, now) }
    }

    #[cold]
    fn make_room(&mut self, bytes: u64, now: u64) -> Result<(), Error> {
        self.send();
        if self.ring.find_room(bytes) {
            return Ok(());
        }
        let old = self.ring.capacity;
        let largest = 1 << self.device.limits().max_buffer_size.min(1 << 28).ilog2();
        // Each new buffer needs new bind groups, so it grows in few steps.
        let capacity = (old * if old < 32 << 20 { 4 } else { 2 }).max(SMALLEST).min(largest);
        let mut usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        usage.set(wgpu::BufferUsages::STORAGE, self.device.limits().max_storage_buffers_per_shader_stage > 0);
        let descriptor =
            wgpu::BufferDescriptor { label: Some("dp3 constants"), size: capacity, usage, mapped_at_creation: false };
        let buffer = checked(&self.device, "a buffer for constants", || self.device.create_buffer(&descriptor))?;
        self.outgrown.extend(self.ring.buffer.take());
        self.generation += 1;
        self.ring = Ring { buffer: Some(buffer), capacity, limit: capacity, ..Ring::default() };
        if old > 0 {
            self.need.get_or_insert(Recency::new(now)).touch(now);
        }
        Ok(())
    }

    /// Adds a part that [`Self::reserve`] made room for, and returns its offset.
    #[inline]
    pub fn push(&mut self, append: impl FnOnce(&mut Vec<u8>)) -> u32 {
        let position = self.add(append);
        self.ring.offset(position) as u32
    }

    #[inline]
    fn add(&mut self, append: impl FnOnce(&mut Vec<u8>)) -> u64 {
        let ring = &mut self.ring;
        let position = (ring.head() + self.alignment - 1) & !(self.alignment - 1);
        ring.staged.resize((position - ring.sent) as usize, 0);
        append(&mut ring.staged);
        position
    }

    /// The same as [`Self::push`], unless these contents are in the buffer already.
    pub fn push_once(&mut self, version: Version, size: u32, append: impl FnOnce(&mut Vec<u8>)) -> u32 {
        let known = self.ring.kept.get(&(version, size)).copied().filter(|&position| self.ring.is_recent(position));
        let position = known.unwrap_or_else(|| self.add(append));
        let ring = &mut self.ring;
        ring.kept.insert((version, size), position);
        ring.open = ring.open.min(position);
        ring.limit = ring.limit.min(position + ring.capacity);
        ring.offset(position) as u32
    }

    fn send(&mut self) {
        let ring = &mut self.ring;
        if let Some(buffer) = ring.buffer.as_ref().filter(|_| !ring.staged.is_empty()) {
            self.queue.write_buffer(buffer, ring.offset(ring.sent), &ring.staged);
            ring.sent = ring.head();
            ring.staged.clear();
        }
    }

    /// Sends what was added, and returns the claim to hold until the GPU has run the commands.
    pub fn finish(&mut self) -> Option<Lease> {
        self.send();
        let ring = &mut self.ring;
        let start = std::mem::replace(&mut ring.open, ring.sent);
        (start < ring.sent).then(|| ring.claims.push_mut(Claim { start, lease: Lease::default() }).lease.clone())
    }

    /// Gives back a buffer that has become far too large.
    pub fn tick(&mut self, now: u64) {
        self.outgrown.clear();
        let ring = &mut self.ring;
        let claimed = ring.head() - ring.tail();
        ring.drop_finished_claims();
        let (head, half) = (ring.head(), ring.capacity / 2);
        ring.kept.retain(|_, position| head - *position < half);

        let Some(need) = self.need.as_mut().filter(|_| ring.capacity > SMALLEST) else { return };
        if claimed > ring.capacity / 8 {
            need.touch(now);
        } else if need.is_idle(now) {
            self.clear();
        }
    }
}
