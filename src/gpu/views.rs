//! What the device can do with a texture view. wgpu tells a view's texture, but not its dimension.

use super::cache::memo::Memo;
use super::cache::weak::ViewId;
use super::checked::checked;
use crate::base::kinds::Dimension;

pub(super) struct Views {
    device: wgpu::Device,
    pub features: wgpu::Features,
    tried: Memo<(ViewId, Dimension), bool>,
}

impl Views {
    pub fn new(device: &wgpu::Device) -> Self {
        Self { device: device.clone(), features: device.features(), tried: Memo::default() }
    }

    /// The view's dimension, which is likeliest to be `declared`: it may be of one face, or of some layers.
    pub fn dimension(&self, view: &wgpu::TextureView, declared: Dimension, guess: Dimension) -> Dimension {
        use Dimension::*;
        if guess == D3 || (view.texture().depth_or_array_layers() == 1 && !declared.is_array()) {
            return guess;
        }
        [declared, D2, Cube, D2Array, CubeArray].into_iter().find(|&each| self.binds_as(view, each)).unwrap_or(declared)
    }

    /// Tries it, once for each view. Where the device answers only later, as in a browser, the answer is yes.
    fn binds_as(&self, view: &wgpu::TextureView, dimension: Dimension) -> bool {
        let Some(id) = ViewId::of_view(view) else { return true };
        self.tried.get(&(id, dimension), || {
            use wgpu::TextureSampleType::{Float, Sint, Uint};
            let texture = view.texture();
            let sample_type = match texture.format().sample_type(None, None) {
                Some(integers @ (Sint | Uint)) => integers,
                _ => Float { filterable: false },
            };
            let ty = wgpu::BindingType::Texture {
                sample_type,
                view_dimension: dimension.into(),
                multisampled: texture.sample_count() > 1,
            };
            let entries =
                [wgpu::BindGroupLayoutEntry { binding: 0, visibility: wgpu::ShaderStages::FRAGMENT, ty, count: None }];
            let tried = checked(&self.device, "", || {
                let layout = &self
                    .device
                    .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
                let entries = [wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(view) }];
                self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
            });
            tried.is_ok()
        })
    }

    pub fn sweep(&self) {
        self.tried.retain(|(view, _)| view.is_alive());
    }
}
