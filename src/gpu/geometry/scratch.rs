//! Buffers that the compute stages write, kept for the next draw and given back when none comes.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::base::diagnostic::Error;
use crate::gpu::cache::clock::{Lease, Recency};
use crate::gpu::checked::checked;

/// How many times too large a buffer may be and still serve. Small draws must not keep a huge one alive.
const SLACK: u64 = 4;

/// With more buffers in use than this, only a tick looks for those that have come free.
const FEW: usize = 64;

struct Pooled {
    buffer: wgpu::Buffer,
    lease: Lease,
    recency: Recency,
    serial: u64,
}

impl Pooled {
    fn is_free(&self) -> bool {
        Arc::strong_count(&self.lease) == 1
    }
}

#[derive(Default)]
pub(super) struct Scratch {
    /// Those that were leased when they were last looked at, and those that were not.
    /// The oldest of a size is taken first, so that each frame gives a buffer the same job and needs no new bind group.
    busy: Vec<Pooled>,
    free: BTreeMap<(u64, u64), Pooled>,
    created: u64,
    /// For each size, the last buffer that was given back.
    dropped: HashMap<u64, Recency>,
}

/// The largest buffer that can be bound whole.
pub(super) fn largest(device: &wgpu::Device) -> u64 {
    let limits = device.limits();
    1 << limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).clamp(1, 1 << 31).ilog2()
}

impl Scratch {
    /// A buffer of at least `size` bytes that nothing else has, for as long as the lease in `leases` lives.
    pub fn take(
        &mut self,
        device: &wgpu::Device,
        size: u64,
        now: u64,
        leases: &mut Vec<Lease>,
    ) -> Result<wgpu::Buffer, Error> {
        let most = largest(device);
        if size > most {
            return Err(Error::new(format!(
                "the draw needs a buffer of {size} bytes, past the device's limit of {most}"
            )));
        }
        let size = size.max(4096).next_power_of_two();
        if self.busy.len() <= FEW {
            self.collect();
        }
        let pooled = match self.free.extract_if((size, 0)..=(SLACK * size, u64::MAX), |_, _| true).next() {
            Some((_, free)) => free,
            None => {
                let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::INDEX;
                let descriptor =
                    wgpu::BufferDescriptor { label: Some("dp3 geometry"), size, usage, mapped_at_creation: false };
                let buffer = checked(device, "a buffer for geometry", || device.create_buffer(&descriptor))?;
                let recency = self.dropped.get(&size).copied().unwrap_or(Recency::new(now));
                self.created += 1;
                Pooled { buffer, lease: Lease::default(), recency, serial: self.created }
            }
        };
        let pooled = self.busy.push_mut(pooled);
        pooled.recency.touch(now);
        leases.push(pooled.lease.clone());
        Ok(pooled.buffer.clone())
    }

    fn collect(&mut self) {
        for each in self.busy.extract_if(.., |each| each.is_free()) {
            self.free.insert((each.buffer.size(), each.serial), each);
        }
    }

    pub fn sweep(&mut self, now: u64) {
        self.collect();
        for (_, idle) in self.free.extract_if(.., |_, each| each.recency.is_idle(now)) {
            self.dropped.insert(idle.buffer.size(), idle.recency);
        }
    }

    pub fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.busy.iter().chain(self.free.values()).map(|each| &each.buffer)
    }
}
