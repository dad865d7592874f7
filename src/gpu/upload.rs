//! Gives each draw its own copy of the constants, in large buffers that are bound with dynamic offsets.

use std::sync::Arc;

use super::checked;
use crate::base::diagnostic::Error;

/// Enough for all of a stage's constant buffers at their largest.
const SMALLEST: u64 = 2 << 20;
const LARGEST: u64 = 16 << 20;

/// A claim on a buffer, which is not used anew while one lives. The commands that read the buffer hold it.
pub(super) type Lease = Arc<()>;

struct Chunk {
    buffer: wgpu::Buffer,
    lease: Lease,
}

impl Chunk {
    fn is_free(&self) -> bool {
        Arc::strong_count(&self.lease) == 1
    }
}

pub(super) struct Uploads {
    device: wgpu::Device,
    queue: wgpu::Queue,
    chunks: Vec<Chunk>,
    current: usize,
    capacity: usize,
    /// The offset in the current chunk at which `staged` belongs.
    start: usize,
    staged: Vec<u8>,
    /// A power of two.
    alignment: usize,
    /// The claims of the commands that are being recorded.
    leases: Vec<Lease>,
}

impl Uploads {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let limits = device.limits();
        let alignment =
            limits.min_uniform_buffer_offset_alignment.max(limits.min_storage_buffer_offset_alignment) as usize;
        let (device, queue) = (device.clone(), queue.clone());
        Self {
            device,
            queue,
            chunks: Vec::new(),
            current: 0,
            capacity: 0,
            start: 0,
            staged: Vec::new(),
            alignment,
            leases: Vec::new(),
        }
    }

    /// wgpu keeps the buffers that commands still read.
    pub fn clear(&mut self) {
        *self = Self::new(&self.device, &self.queue);
    }

    pub fn buffer_count(&self) -> usize {
        self.chunks.len()
    }

    pub fn buffer(&self, chunk: usize) -> &wgpu::Buffer {
        &self.chunks[chunk].buffer
    }

    /// Makes room for `count` parts of `bytes` in all, and returns the chunk that they will be in.
    #[inline]
    pub fn reserve(&mut self, bytes: usize, count: usize) -> Result<usize, Error> {
        let is_unclaimed = self.leases.is_empty();
        if is_unclaimed && self.chunks.get(self.current).is_some_and(Chunk::is_free) {
            self.start = 0;
        }
        if self.start + self.staged.len() + bytes + count * self.alignment > self.capacity {
            self.next_chunk()?;
        } else if !is_unclaimed {
            return Ok(self.current);
        }
        self.leases.push(self.chunks[self.current].lease.clone());
        Ok(self.current)
    }

    fn next_chunk(&mut self) -> Result<(), Error> {
        self.write();
        self.current = match self.chunks.iter().position(Chunk::is_free) {
            Some(free) => free,
            None => {
                let size = (SMALLEST << self.chunks.len().min(8)).min(LARGEST);
                let mut usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
                usage.set(wgpu::BufferUsages::STORAGE, self.device.limits().max_storage_buffers_per_shader_stage > 0);
                let descriptor =
                    wgpu::BufferDescriptor { label: Some("dp3 constants"), size, usage, mapped_at_creation: false };
                let buffer =
                    checked(&self.device, "a buffer for constants", || self.device.create_buffer(&descriptor))?;
                self.chunks.push(Chunk { buffer, lease: Lease::default() });
                self.chunks.len() - 1
            }
        };
        (self.start, self.capacity) = (0, self.chunks[self.current].buffer.size() as usize);
        Ok(())
    }

    /// Adds a part that [`Self::reserve`] made room for, and returns its offset.
    #[inline]
    pub fn push(&mut self, append: impl FnOnce(&mut Vec<u8>)) -> u32 {
        let offset = (self.start + self.staged.len() + self.alignment - 1) & !(self.alignment - 1);
        self.staged.resize(offset - self.start, 0);
        append(&mut self.staged);
        offset as u32
    }

    fn write(&mut self) {
        if let Some(chunk) = self.chunks.get(self.current).filter(|_| !self.staged.is_empty()) {
            self.queue.write_buffer(&chunk.buffer, self.start as u64, &self.staged);
            self.start += self.staged.len();
            self.staged.clear();
        }
    }

    /// Sends what was added, and returns the claims to hold until the GPU has run the commands.
    pub fn finish(&mut self) -> Vec<Lease> {
        self.write();
        std::mem::take(&mut self.leases)
    }
}
