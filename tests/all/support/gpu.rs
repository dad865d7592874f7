//! The one device that the tests draw on.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use dp3::Error;
use dp3::scene::{Image, Loader, Offscreen, Scene};
use dp3::wgpu::{self, util::DeviceExt};

use super::Pixel;

/// The format of [`draw_pass`]'s target, which keeps every value as the shader wrote it.
pub const TARGET: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;

/// A triangle that covers the target with room to spare.
pub const COVER: [[f32; 2]; 3] = [[-5.0, -3.0], [0.0, 7.0], [5.0, -3.0]];

/// Tests take turns on it, since opening a device takes longer than most of them.
pub fn offscreen() -> MutexGuard<'static, Offscreen> {
    static OFFSCREEN: LazyLock<Result<Mutex<Offscreen>, Error>> = LazyLock::new(|| Offscreen::new().map(Mutex::new));
    OFFSCREEN.as_ref().expect("this test needs an adapter").lock().unwrap_or_else(PoisonError::into_inner)
}

/// The pixels of all the scene's targets, one after another.
pub fn render(scene: &Scene) -> Result<Vec<Pixel>, Error> {
    Ok(offscreen().render(scene)?.iter().flat_map(Image::pixels).collect())
}

/// Draws the text of a scene file, with the files that `loader` has.
pub fn render_text(mut loader: Loader, scene: &str) -> Result<Vec<Pixel>, Error> {
    loader.add_file("scene.toml", scene);
    render(&loader.scene("scene.toml")?)
}

/// The start of a scene that draws a row of `count` float pixels, each as a point. More attributes may follow.
pub fn row_of_points(count: usize) -> String {
    // A quarter of a pixel from the left edge lies in the pixel under the conventions of both Direct3D 9 and 10.
    let positions: Vec<_> = (0..count).map(|x| [(2.0 * x as f32 + 0.5) / count as f32 - 1.0, 0.5, 0.5]).collect();
    format!("size = [{count}, 1]\nformat = 'rgba32f'\ntopology = 'point-list'\nvertices.POSITION0 = {positions:?}\n")
}

pub fn buffer(device: &wgpu::Device, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

pub fn texture_descriptor(
    width: u32,
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height: 1, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

/// Records a pass into a row of `width` pixels that are all zeros, and reads them back.
pub fn draw_pass(offscreen: &Offscreen, width: u32, record: impl FnOnce(&mut wgpu::RenderPass)) -> Vec<Pixel> {
    let (device, queue) = (offscreen.device(), offscreen.queue());
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    let target = device.create_texture(&texture_descriptor(width, TARGET, usage));
    let color = wgpu::RenderPassColorAttachment {
        view: &target.create_view(&Default::default()),
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT), store: wgpu::StoreOp::Store },
    };
    let mut encoder = device.create_command_encoder(&Default::default());
    let descriptor = wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() };
    record(&mut encoder.begin_render_pass(&descriptor));
    queue.submit([encoder.finish()]);
    Image::read(device, queue, &target).expect("the target reads back").pixels().collect()
}
