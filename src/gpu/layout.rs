//! From reflection to wgpu's types.

use crate::base::bindings;
use crate::base::kinds::{Compare, Dimension};
use crate::base::profile::Stage;
use crate::base::variable::ScalarType;
use crate::reflect::{Binding, Reflection, Resource};

/// The entries of a bind group layout for a translation, for a host that binds by itself.
///
/// Buffers have no dynamic offset, and float textures and their samplers filter: change what should differ.
///
/// ```
/// let translation = dp3::Shader::parse("ps_1_1\ntex t0\nmul r0, t0, c0")?.translate(&Default::default())?;
/// let entries = dp3::gpu::layout_entries(translation.reflection());
/// assert_eq!(entries.iter().map(|entry| entry.binding).collect::<Vec<_>>(), [0, 16, 32]);
/// # Ok::<(), dp3::Error>(())
/// ```
pub fn layout_entries(reflection: &Reflection) -> Vec<wgpu::BindGroupLayoutEntry> {
    let visibility = match reflection.stage {
        _ if reflection.geometry.is_some() || reflection.compute.is_some() => wgpu::ShaderStages::COMPUTE,
        Stage::Pixel => wgpu::ShaderStages::FRAGMENT,
        _ => wgpu::ShaderStages::VERTEX,
    };
    let entry = |binding: &Binding| wgpu::BindGroupLayoutEntry {
        binding: binding.binding,
        visibility,
        ty: match binding.binding {
            bindings::POINT_SAMPLER => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
            _ => binding_type(binding.resource),
        },
        count: None,
    };
    reflection.bindings.iter().map(entry).collect()
}

fn binding_type(resource: Resource) -> wgpu::BindingType {
    use wgpu::BufferBindingType::{Storage, Uniform};
    let buffer = |ty, size: u32| wgpu::BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: wgpu::BufferSize::new(size.into()),
    };
    match resource {
        Resource::Constants { size, storage: true, .. } => buffer(Storage { read_only: true }, size),
        Resource::Constants { size, .. }
        | Resource::State { size }
        | Resource::Samplers { size }
        | Resource::Points { size } => buffer(Uniform, size),
        Resource::Buffer { writable } => buffer(Storage { read_only: !writable }, 0),
        Resource::Texels { .. } | Resource::Counter {} => buffer(Storage { read_only: false }, 0),
        Resource::Storage { dimension, format, reads, writes } => {
            use wgpu::StorageTextureAccess::{ReadOnly, ReadWrite, WriteOnly};
            let access = match (reads, writes) {
                (true, true) => ReadWrite,
                (true, false) => ReadOnly,
                _ => WriteOnly,
            };
            wgpu::BindingType::StorageTexture { access, format: format.into(), view_dimension: dimension.into() }
        }
        Resource::Sampler { comparison: true } => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
        Resource::Sampler { .. } => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        Resource::Texture { dimension, scalar, depth, multisampled, unfilterable } => {
            let sample_type = match scalar {
                _ if depth => wgpu::TextureSampleType::Depth,
                ScalarType::Int => wgpu::TextureSampleType::Sint,
                ScalarType::Uint => wgpu::TextureSampleType::Uint,
                _ => wgpu::TextureSampleType::Float { filterable: !multisampled && !unfilterable },
            };
            wgpu::BindingType::Texture { sample_type, view_dimension: dimension.into(), multisampled }
        }
    }
}

impl From<Dimension> for wgpu::TextureViewDimension {
    fn from(dimension: Dimension) -> Self {
        match dimension {
            Dimension::D1 | Dimension::D2 => Self::D2,
            Dimension::D1Array | Dimension::D2Array => Self::D2Array,
            Dimension::D3 => Self::D3,
            Dimension::Cube => Self::Cube,
            Dimension::CubeArray => Self::CubeArray,
        }
    }
}

impl From<Compare> for wgpu::CompareFunction {
    fn from(compare: Compare) -> Self {
        match compare {
            Compare::Never => Self::Never,
            Compare::Less => Self::Less,
            Compare::Equal => Self::Equal,
            Compare::LessEqual => Self::LessEqual,
            Compare::Greater => Self::Greater,
            Compare::NotEqual => Self::NotEqual,
            Compare::GreaterEqual => Self::GreaterEqual,
            Compare::Always => Self::Always,
        }
    }
}
