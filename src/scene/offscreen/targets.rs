//! The textures that a scene is drawn into, and the passes over them.

use wgpu::TextureUsages as Usages;

use super::upload;
use crate::base::diagnostic::Error;
use crate::gpu::checked;
use crate::scene::description::Scene;

pub(super) struct Targets {
    /// Those of the first layer, then those of the next.
    pub colors: Vec<wgpu::Texture>,
    /// `None` keeps the colours that are there.
    pub clear: Option<[f32; 4]>,
    /// The one pixel to draw, if not all.
    pub only: Option<[u32; 2]>,
    layers: Vec<Layer>,
    /// `None` keeps the depths that are there.
    pub depth_clear: Option<f32>,
    is_srgb: bool,
}

struct Layer {
    /// Each view that is drawn into, and the one that it is resolved to.
    colors: Vec<(wgpu::TextureView, Option<wgpu::TextureView>)>,
    depth: Option<wgpu::TextureView>,
}

impl Targets {
    /// `count` targets for each of the scene's layers, with views of this format.
    pub fn new(
        device: &wgpu::Device,
        scene: &Scene,
        format: wgpu::TextureFormat,
        count: u32,
        samples: u32,
    ) -> Result<Self, Error> {
        crate::gpu::limits::check_attachments(device, (0..count).map(|_| format))?;
        let create = |format: wgpu::TextureFormat, sample_count, usage| {
            let plain = upload::descriptor([scene.size[0], scene.size[1], 1], format.remove_srgb_suffix(), usage);
            let view_formats = &[format][..format.has_srgb_suffix().into()];
            let texture = device.create_texture(&wgpu::TextureDescriptor { sample_count, view_formats, ..plain });
            texture.create_view(&wgpu::TextureViewDescriptor { format: Some(format), ..Default::default() })
        };
        let color = |_| {
            let kept = create(format, 1, Usages::RENDER_ATTACHMENT | Usages::COPY_SRC | Usages::TEXTURE_BINDING);
            if samples > 1 { (create(format, samples, Usages::RENDER_ATTACHMENT), Some(kept)) } else { (kept, None) }
        };
        let layer = |_| Layer {
            colors: (0..count).map(color).collect(),
            depth: scene.depth.map(|_| create(scene.depth_format(), samples, Usages::RENDER_ATTACHMENT)),
        };
        let layers: Vec<_> = checked(device, "a picture of this `size`, `format` and `samples`", || {
            (0..scene.layers).map(layer).collect()
        })?;
        let views = layers.iter().flat_map(|layer| &layer.colors);
        Ok(Self {
            colors: views.map(|(drawn, resolved)| resolved.as_ref().unwrap_or(drawn).texture().clone()).collect(),
            clear: Some(scene.clear),
            only: None,
            layers,
            depth_clear: scene.depth.map(|depth| depth.clear),
            is_srgb: format.has_srgb_suffix(),
        })
    }

    /// The colour that leaves `clear` itself in the target.
    fn clear_color(&self, clear: [f32; 4]) -> wgpu::Color {
        let [r, g, b, a] = clear.map(f64::from);
        let [r, g, b] = [r, g, b].map(|stored| match stored {
            _ if !self.is_srgb => stored,
            ..=0.04045 => stored / 12.92,
            _ => ((stored + 0.055) / 1.055).powf(2.4),
        });
        wgpu::Color { r, g, b, a }
    }

    /// Gives `record` a pass's description for each layer.
    pub fn with_layers<T>(&self, record: impl FnOnce(&[wgpu::RenderPassDescriptor]) -> T) -> T {
        let load = self.clear.map_or(wgpu::LoadOp::Load, |clear| wgpu::LoadOp::Clear(self.clear_color(clear)));
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        let attachments = self.layers.iter().map(|layer| {
            let colors = layer.colors.iter().map(|(view, resolved)| {
                Some(wgpu::RenderPassColorAttachment {
                    view,
                    depth_slice: None,
                    resolve_target: resolved.as_ref(),
                    ops,
                })
            });
            (colors.collect::<Vec<_>>(), layer.depth.as_ref())
        });
        let attachments: Vec<_> = attachments.collect();
        let passes = attachments.iter().map(|(color_attachments, depth)| wgpu::RenderPassDescriptor {
            color_attachments,
            depth_stencil_attachment: depth.map(|view| {
                upload::depth_attachment(view, self.depth_clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear))
            }),
            ..Default::default()
        });
        record(&passes.collect::<Vec<_>>())
    }
}
