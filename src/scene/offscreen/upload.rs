//! Makes the GPU's textures, and fills them.

use wgpu::util::DeviceExt;

use crate::base::diagnostic::Error;
use crate::base::kinds::Dimension;
use crate::gpu::checked;
use crate::scene::texture::texels::{Format, Texels};

pub(super) fn descriptor(
    size: [u32; 3],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

/// The same for a texture that is viewed with this dimension.
pub(super) fn shaped(
    dimension: Dimension,
    size: [u32; 3],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        dimension: if dimension == Dimension::D3 { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 },
        texture_binding_view_dimension: Some(dimension.into()),
        ..descriptor(size, format, usage)
    }
}

pub(super) fn texture(device: &wgpu::Device, queue: &wgpu::Queue, texels: &Texels) -> Result<wgpu::TextureView, Error> {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_SRC;
    let descriptor = wgpu::TextureDescriptor {
        mip_level_count: texels.levels.len() as u32,
        ..shaped(texels.dimension, texels.size, texels.format.stored(), usage)
    };
    checked(device, "a texture", || {
        let mut texture = device.create_texture_with_data(
            queue,
            &descriptor,
            wgpu::util::TextureDataOrder::MipMajor,
            &texels.levels.concat(),
        );
        if texels.format == Format::Depth32f {
            let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::RENDER_ATTACHMENT;
            let depth = device.create_texture(&wgpu::TextureDescriptor {
                format: wgpu::TextureFormat::Depth32Float,
                usage,
                ..descriptor
            });
            draw_depth(device, queue, &texture, &depth);
            texture = depth;
        }
        texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(texels.dimension.into()),
            ..Default::default()
        })
    })
}

/// WebGPU copies nothing into a 32-bit depth texture, so each level of each layer is drawn.
fn draw_depth(device: &wgpu::Device, queue: &wgpu::Queue, from: &wgpu::Texture, to: &wgpu::Texture) {
    let module = device.create_shader_module(wgpu::include_wgsl!("depth.wgsl"));
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: Some(depth_state(wgpu::CompareFunction::Always)),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[],
        }),
        multiview_mask: None,
        cache: None,
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    for (layer, level) in
        (0..to.depth_or_array_layers()).flat_map(|layer| (0..to.mip_level_count()).map(move |level| (layer, level)))
    {
        let part = wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_mip_level: level,
            mip_level_count: Some(1),
            base_array_layer: layer,
            array_layer_count: Some(1),
            ..Default::default()
        };
        let (source, target) = (from.create_view(&part), to.create_view(&part));
        let entries = [wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&source) }];
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        let depth_stencil_attachment = Some(depth_attachment(&target, wgpu::LoadOp::Clear(0.0)));
        let mut pass =
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { depth_stencil_attachment, ..Default::default() });
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }
    queue.submit([encoder.finish()]);
}

pub(super) fn depth_state(compare: wgpu::CompareFunction) -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: wgpu::TextureFormat::Depth32Float,
        depth_write_enabled: Some(true),
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

pub(super) fn depth_attachment(
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<f32>,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations { load, store: wgpu::StoreOp::Store }),
        stencil_ops: view.texture().format().has_stencil_aspect().then_some(wgpu::Operations {
            load: if load == wgpu::LoadOp::Load { wgpu::LoadOp::Load } else { wgpu::LoadOp::Clear(0) },
            store: wgpu::StoreOp::Store,
        }),
    }
}
