//! A device with WebGPU's default limits, and a canvas to show its pictures on.

use std::sync::Arc;

use dp3::scene::Offscreen;
use dp3::wgpu;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// Throws at the page's `error` event, since a browser tells of these errors only after the call has returned.
    #[wasm_bindgen(js_name = reportError)]
    fn report_error(error: JsValue);
}

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub struct Canvas {
    pub offscreen: Offscreen,
    surface: wgpu::Surface<'static>,
    blitter: wgpu::util::TextureBlitter,
    size: [u32; 2],
}

impl Canvas {
    pub async fn open(element: web_sys::HtmlCanvasElement) -> Result<Self, JsError> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.backends = wgpu::Backends::BROWSER_WEBGPU;
        let instance = wgpu::Instance::new(descriptor);
        let adapter = instance.request_adapter(&Default::default()).await?;
        let (device, queue) = adapter.request_device(&Default::default()).await?;
        device.on_uncaptured_error(Arc::new(|error| report_error(JsError::new(&error.to_string()).into())));
        Ok(Self {
            offscreen: Offscreen::on_device(&device, &queue),
            surface: instance.create_surface(wgpu::SurfaceTarget::Canvas(element))?,
            blitter: wgpu::util::TextureBlitter::new(&device, FORMAT),
            size: [0; 2],
        })
    }

    pub fn show(&mut self, picture: &wgpu::Texture) -> Result<(), JsError> {
        let (device, queue) = (self.offscreen.device(), self.offscreen.queue());
        let size @ [width, height] = [picture.width(), picture.height()];
        if std::mem::replace(&mut self.size, size) != size {
            let configuration = wgpu::SurfaceConfiguration {
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                format: FORMAT,
                color_space: Default::default(),
                width,
                height,
                present_mode: wgpu::PresentMode::Fifo,
                desired_maximum_frame_latency: 2,
                alpha_mode: wgpu::CompositeAlphaMode::Opaque,
                view_formats: Vec::new(),
            };
            self.surface.configure(device, &configuration);
        }
        let wgpu::CurrentSurfaceTexture::Success(frame) = self.surface.get_current_texture() else {
            return Err(JsError::new("the canvas gave no texture to draw to"));
        };
        let first_layer = wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            array_layer_count: Some(1),
            ..Default::default()
        };
        let [from, to] = [picture, &frame.texture].map(|texture| texture.create_view(&first_layer));
        let mut encoder = device.create_command_encoder(&Default::default());
        self.blitter.copy(device, &mut encoder, &from, &to);
        queue.submit([encoder.finish()]);
        queue.present(frame);
        Ok(())
    }
}
