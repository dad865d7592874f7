//! A host of the `gpu` layer, on a device with no more than WebGPU promises. A wgpu error on it panics.

use std::sync::{LazyLock, Mutex};

use dp3::gpu::{Draw, Pass, Renderer, State};
use dp3::scene::Image;
use dp3::wgpu::{self, BufferUsages, TextureFormat, TextureUsages, util::DeviceExt};
use dp3::{Error, Shader};

use super::{Pixel, gpu};

/// Three vertices of it cover the target clockwise, at the depth `cb0[0].x`.
pub const COVER_SHADER: &str = "vs_4_0
    dcl_immediateConstantBuffer { { -5.0, -3.0, 0, 1.0 }, { 0, 7.0, 0, 1.0 }, { 5.0, -3.0, 0, 1.0 } }
    dcl_input_sgv v0.x, vertex_id
    dcl_output_siv o0, position
    mov o0, icb[v0.x]
    mov o0.z, cb0[0].x";

/// Draws its input `v1`.
pub const SHOW_SHADER: &str = "ps_4_0\ndcl_input_ps constant v1\nmov o0, v1";

pub struct Rig {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub renderer: Renderer,
}

/// What a frame is drawn into.
pub struct Canvas {
    pub color: wgpu::Texture,
    pub resolved: Option<wgpu::Texture>,
    /// It is cleared to 1.
    pub depth: Option<wgpu::Texture>,
    pub clear: wgpu::Color,
}

/// A state with these shaders, each in its stage, for a float target.
pub fn state(sources: &[&str]) -> State {
    let mut state = State::new(gpu::TARGET, [0, 0]);
    for source in sources {
        let shader = Shader::parse(source).unwrap_or_else(|error| panic!("{error}"));
        state.stage_mut(shader.profile().stage()).set_shader(Some(&shader));
    }
    state
}

pub fn depth_test() -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: TextureFormat::Depth32Float,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Less),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

pub fn view(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}

fn open(required_limits: wgpu::Limits, required_features: wgpu::Features) -> (wgpu::Device, wgpu::Queue) {
    // Two threads that look for OpenGL's adapter at once make wgpu panic.
    static INSTANCE: LazyLock<Mutex<wgpu::Instance>> =
        LazyLock::new(|| wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env()).into());
    let adapter = pollster::block_on(INSTANCE.lock().unwrap().request_adapter(&Default::default()))
        .expect("this test needs an adapter");
    pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
        required_limits,
        required_features,
        ..Default::default()
    }))
    .unwrap()
}

impl Rig {
    /// A new renderer on a device that tests share, with wgpu's default limits.
    pub fn new() -> Self {
        static SHARED: LazyLock<(wgpu::Device, wgpu::Queue)> =
            LazyLock::new(|| open(Default::default(), Default::default()));
        Self::on(SHARED.clone())
    }

    /// The same on a device of its own, which no other thread polls.
    pub fn with_limits(limits: wgpu::Limits) -> Self {
        Self::on(open(limits, Default::default()))
    }

    pub fn with_features(features: wgpu::Features) -> Self {
        Self::on(open(Default::default(), features))
    }

    fn on((device, queue): (wgpu::Device, wgpu::Queue)) -> Self {
        Self { renderer: Renderer::new(&device, &queue), device, queue }
    }

    /// A buffer that serves for vertices, indices and `t#`.
    pub fn buffer(&self, bytes: &[u8]) -> wgpu::Buffer {
        gpu::buffer(&self.device, bytes, BufferUsages::VERTEX | BufferUsages::INDEX | BufferUsages::STORAGE)
    }

    /// A texture that is one texel high.
    pub fn texture(&self, format: TextureFormat, width: u32, layers: u32, texels: &[u8]) -> wgpu::Texture {
        let mut descriptor = gpu::texture_descriptor(width, format, TextureUsages::TEXTURE_BINDING);
        descriptor.size.depth_or_array_layers = layers;
        self.device.create_texture_with_data(&self.queue, &descriptor, Default::default(), texels)
    }

    pub fn target(&self, format: TextureFormat, [width, height]: [u32; 2], samples: u32) -> wgpu::Texture {
        let usage = if samples > 1 || format.has_stencil_aspect() {
            TextureUsages::TEXTURE_BINDING
        } else {
            TextureUsages::COPY_SRC
        };
        let mut descriptor = gpu::texture_descriptor(width, format, TextureUsages::RENDER_ATTACHMENT | usage);
        (descriptor.size.height, descriptor.sample_count) = (height, samples);
        self.device.create_texture(&descriptor)
    }

    /// A canvas that is cleared to zeros, and has no depth.
    pub fn canvas(&self, format: TextureFormat, size: [u32; 2], samples: u32) -> Canvas {
        let resolved = (samples > 1).then(|| self.target(format, size, 1));
        Canvas { color: self.target(format, size, samples), resolved, depth: None, clear: wgpu::Color::TRANSPARENT }
    }

    /// Submits what `record` has recorded, even if that ends in an error.
    pub fn frame<T>(
        &mut self,
        canvas: &Canvas,
        record: impl FnOnce(&mut Renderer, &mut wgpu::CommandEncoder, &wgpu::RenderPassDescriptor) -> T,
    ) -> T {
        let (resolved, depth) = (canvas.resolved.as_ref().map(view), canvas.depth.as_ref().map(view));
        let color = wgpu::RenderPassColorAttachment {
            view: &view(&canvas.color),
            depth_slice: None,
            resolve_target: resolved.as_ref(),
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(canvas.clear), store: wgpu::StoreOp::Store },
        };
        let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard });
        let depth_stencil_attachment = depth.as_ref().map(|view| {
            let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(0), store: wgpu::StoreOp::Discard };
            wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops,
                stencil_ops: view.texture().format().has_stencil_aspect().then_some(ops),
            }
        });
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment,
            ..Default::default()
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let result = record(&mut self.renderer, &mut encoder, &descriptor);
        self.queue.submit([encoder.finish()]);
        result
    }

    /// The pixels of a frame with one pass.
    pub fn pass(&mut self, canvas: &Canvas, record: impl FnOnce(&mut Pass)) -> Vec<Pixel> {
        self.frame(canvas, |renderer, encoder, descriptor| {
            record(&mut renderer.begin(&mut encoder.begin_render_pass(descriptor)));
        });
        self.pixels(canvas)
    }

    pub fn draw_on(&mut self, canvas: &Canvas, state: &State, draw: &Draw) -> Result<(), Error> {
        self.frame(canvas, |renderer, encoder, descriptor| renderer.draw(encoder, descriptor, state, draw, |_| ()))
    }

    /// The pixels of one draw on a new float target.
    pub fn draw(&mut self, size: [u32; 2], state: &State, draw: &Draw) -> Result<Vec<Pixel>, Error> {
        let canvas = self.canvas(gpu::TARGET, size, 1);
        self.draw_on(&canvas, state, draw).map(|()| self.pixels(&canvas))
    }

    pub fn pixels(&self, canvas: &Canvas) -> Vec<Pixel> {
        let texture = canvas.resolved.as_ref().unwrap_or(&canvas.color);
        Image::read(&self.device, &self.queue, texture).unwrap().pixels().collect()
    }

    /// Reads back `count` words, which `copy` puts in the buffer that it is given.
    pub fn words(&self, count: u32, copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer)) -> Vec<u32> {
        let usage = BufferUsages::COPY_DST | BufferUsages::MAP_READ;
        let size = 4 * u64::from(count);
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        copy(&mut encoder, &buffer);
        self.queue.submit([encoder.finish()]);
        let (sender, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| sender.send(result).unwrap());
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        mapped.recv().unwrap().unwrap();
        buffer.get_mapped_range(..).unwrap().as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
    }

    /// The bits of a row of `width` pixels, drawn with a state from [`probe`].
    pub fn bits(&mut self, width: u32, state: &State) -> Result<Vec<[u32; 4]>, Error> {
        let canvas = self.canvas(TextureFormat::Rgba32Uint, [width, 1], 1);
        self.draw_on(&canvas, state, &Draw::vertices(0..3))?;
        Ok(self.row_bits(&canvas.color))
    }

    /// The texels of a texture that is one high, with four 32-bit channels.
    pub fn row_bits(&self, texture: &wgpu::Texture) -> Vec<[u32; 4]> {
        let words = self.words(4 * texture.width(), |encoder, buffer| {
            let destination = wgpu::TexelCopyBufferInfo { buffer, layout: Default::default() };
            encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        });
        words.as_chunks().0.to_vec()
    }
}

/// A state that runs `code` in each pixel, with its column in `r0.x` and zeros in `r0.yzw`. `o0` keeps its bits.
pub fn probe(code: &str) -> State {
    let pixel = format!(
        "// Output signature:\n// Name\n// ----\n// SV_Target 0 xyzw 0 TARGET uint
        ps_5_0
        dcl_input_ps_siv linear noperspective v0.x, position
        mov r0, l(0)
        ftou r0.x, v0.x
        {code}"
    );
    let mut state = state(&[COVER_SHADER, &pixel]);
    state.pipeline_mut().targets = vec![Some(TextureFormat::Rgba32Uint.into())];
    state
}
