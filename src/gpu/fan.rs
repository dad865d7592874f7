//! The indices that draw a fan as a list, since WebGPU has no fans.

use wgpu::util::DeviceExt;

use super::checked::checked;
use crate::base::diagnostic::Error;

#[derive(Default)]
pub(super) struct FanIndices(pub Option<wgpu::Buffer>);

impl FanIndices {
    /// Each triangle starts at the vertex whose flat attributes Direct3D 9 gives it, and ends at the fan's centre.
    pub fn get(&mut self, device: &wgpu::Device, triangles: u32) -> Result<&wgpu::Buffer, Error> {
        const TRIANGLE_SIZE: u64 = 12;
        let size = TRIANGLE_SIZE * u64::from(triangles);
        if size > device.limits().max_buffer_size / 2 {
            return Err(Error::new(format!("a fan of {triangles} triangles is past the device's limit on a buffer")));
        }
        let buffer = match self.0.take().filter(|buffer| buffer.size() >= size) {
            Some(buffer) => buffer,
            None => {
                let triangles = 0..triangles.max(1024).next_power_of_two();
                let indices: Vec<u32> = triangles.flat_map(|triangle| [triangle + 1, triangle + 2, 0]).collect();
                let (label, contents) = (Some("dp3 fans"), bytemuck::cast_slice(&indices));
                let descriptor = wgpu::util::BufferInitDescriptor { label, contents, usage: wgpu::BufferUsages::INDEX };
                checked(device, "a buffer for a fan's indices", || device.create_buffer_init(&descriptor))?
            }
        };
        Ok(self.0.insert(buffer))
    }
}
