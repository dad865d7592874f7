//! Buffers that the compute stages write, kept for the next draw.

use std::sync::Arc;

use crate::base::diagnostic::Error;
use crate::gpu::checked;
use crate::gpu::upload::Lease;

#[derive(Default)]
pub(super) struct Scratch(Vec<(wgpu::Buffer, Lease)>);

/// The largest buffer that can be bound whole.
pub(super) fn largest(device: &wgpu::Device) -> u64 {
    let limits = device.limits();
    1 << limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).clamp(1, 1 << 31).ilog2()
}

impl Scratch {
    /// A buffer of at least `size` bytes that nothing else has, for as long as the lease in `leases` lives.
    pub fn take(&mut self, device: &wgpu::Device, size: u64, leases: &mut Vec<Lease>) -> Result<wgpu::Buffer, Error> {
        if size > largest(device) {
            let most = largest(device);
            return Err(Error::new(format!(
                "the draw needs a buffer of {size} bytes, past the device's limit of {most}"
            )));
        }
        let size = size.max(4096).next_power_of_two();
        let is_free = |(buffer, lease): &(wgpu::Buffer, Lease)| buffer.size() == size && Arc::strong_count(lease) == 1;
        let place = self.0.iter().position(is_free).unwrap_or(self.0.len());
        if place == self.0.len() {
            let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::INDEX;
            let descriptor =
                wgpu::BufferDescriptor { label: Some("dp3 geometry"), size, usage, mapped_at_creation: false };
            self.0.push((
                checked(device, "a buffer for geometry", || device.create_buffer(&descriptor))?,
                Lease::default(),
            ));
        }
        leases.push(self.0[place].1.clone());
        Ok(self.0[place].0.clone())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}
