//! What a shader needs of a device's limits. wgpu would refuse the pipeline too, but not always by the limit's name.

use crate::base::diagnostic::Error;
use crate::reflect::{Reflection, Resource};

pub(super) fn check(reflection: &Reflection, limits: &wgpu::Limits) -> Result<(), Error> {
    let count = |is_of_kind: fn(&Resource) -> bool| {
        reflection.bindings.iter().filter(|binding| is_of_kind(&binding.resource)).count() as u32
    };
    let buffers = count(|resource| {
        matches!(
            resource,
            Resource::Buffer { .. }
                | Resource::Texels { .. }
                | Resource::Counter {}
                | Resource::Constants { storage: true, .. }
        )
    });
    let ([x, y, z], shared_bytes) =
        reflection.compute.map_or(([0; 3], 0), |compute| (compute.threads, compute.shared_bytes));
    macro_rules! within {
        ($($needed:expr => $limit:ident,)+) => {$(
            if $needed > limits.$limit {
                return Err(Error::new(format!("the shader needs {} of the limit {}, and this device has {}", $needed, stringify!($limit), limits.$limit)));
            }
        )+};
    }
    within! {
        x * y * z => max_compute_invocations_per_workgroup,
        x => max_compute_workgroup_size_x,
        y => max_compute_workgroup_size_y,
        z => max_compute_workgroup_size_z,
        shared_bytes => max_compute_workgroup_storage_size,
        buffers => max_storage_buffers_per_shader_stage,
        count(|resource| matches!(resource, Resource::Storage { .. })) => max_storage_textures_per_shader_stage,
    }
    Ok(())
}

/// A browser would tell of this only later, and as a fault of the whole command buffer.
pub(crate) fn check_attachments(
    device: &wgpu::Device,
    formats: impl Iterator<Item = wgpu::TextureFormat>,
) -> Result<(), Error> {
    let add = |bytes: u32, format: wgpu::TextureFormat| {
        bytes.next_multiple_of(format.target_component_alignment().unwrap_or(1))
            + format.target_pixel_byte_cost().unwrap_or(0)
    };
    let (needed, most) = (formats.fold(0, add), device.limits().max_color_attachment_bytes_per_sample);
    if needed > most {
        let limit = "max_color_attachment_bytes_per_sample";
        return Err(Error::new(format!("the targets need {needed} of the limit {limit}, and this device has {most}")));
    }
    Ok(())
}
