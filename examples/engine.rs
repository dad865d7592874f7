//! A small engine that owns its window, device, mesh, camera, depth buffer and render pass, and has dp3 draw many
//! objects with a DirectX 8 bump-mapping pair. `cargo run --example engine`

use std::error::Error;
use std::f32::consts::TAU;
use std::sync::Arc;
use std::time::Instant;

use dp3::gpu::{Draw, Renderer, State, Stream};
use dp3::wgpu::{self, VertexFormat, util::DeviceExt};
use glam::{Mat4, Vec3, vec3};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

const VERTEX: &str = "
    vs.1.1                      ; no dcl, as in DirectX 8: v0 position, v1 normal, v2 tangent, v3 coordinates
    def c5, 0.5, 0, 0, 0
    m4x4 oPos, v0, c0
    mov r1, v1
    mul r0, r1.zxyw, v2.yzxw    ; the binormal
    mad r0, r1.yzxw, v2.zxyw, -r0
    dp3 r2.x, c4, v2            ; the light, from object space into tangent space
    dp3 r2.y, c4, r0
    dp3 r2.zw, c4, v1
    mad oD0, r2, c5.x, c5.x
    mov oT0, v3";

const PIXEL: &str = "
    ps.1.1
    tex t0
    dp3_sat r0, t0_bx2, v0_bx2
    mad r0, r0, c0, c1";

const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// The steps around the ring, and around its tube.
const STEPS: u16 = 24;
const GRID: i32 = 7;

struct Engine {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    device: wgpu::Device,
    queue: wgpu::Queue,
    depth: Option<wgpu::TextureView>,
    renderer: Renderer,
    state: State,
    is_loaded: bool,
    start: Instant,
    window: Arc<Window>,
}

impl Engine {
    fn new(event_loop: &ActiveEventLoop) -> Result<Self, Box<dyn Error>> {
        let window = Arc::new(event_loop.create_window(Window::default_attributes().with_title("dp3 engine"))?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        let surface = instance.create_surface(window.clone())?;
        let wanted = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&wanted))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let mut configuration = surface.get_default_config(&adapter, 0, 0).ok_or("the adapter cannot draw here")?;
        // Old games wrote their colours straight to the screen.
        configuration.format = configuration.format.remove_srgb_suffix();

        let mut state = State::new(configuration.format, [0, 0]);
        state.vertex.set_shader(Some(&dp3::Shader::parse(VERTEX)?));
        state.pixel.set_shader(Some(&dp3::Shader::parse(PIXEL)?));
        state.pixel.set_texture(0, &dimples(&device, &queue));
        state.pixel.constants_mut().set_floats(1, &[[0.05, 0.06, 0.1, 1.0]])?;
        let pipeline = state.pipeline_mut();
        let vector = VertexFormat::Float32x3;
        pipeline.streams = vec![Stream::packed([("v0", vector), ("v1", vector), ("v2", vector), ("v3", vector)])];
        pipeline.cull_mode = Some(wgpu::Face::Back);
        let (vertices, indices) = ring();
        let buffer = |contents, usage| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
        };
        state.set_vertex_buffer(0, &buffer(bytemuck::cast_slice(&vertices), wgpu::BufferUsages::VERTEX), 0);
        let indices = buffer(bytemuck::cast_slice(&indices), wgpu::BufferUsages::INDEX);
        state.set_index_buffer(&indices, 0, wgpu::IndexFormat::Uint16);
        let renderer = Renderer::new(&device, &queue);
        let start = Instant::now();
        Ok(Self {
            surface,
            configuration,
            device,
            queue,
            depth: None,
            renderer,
            state,
            is_loaded: false,
            start,
            window,
        })
    }

    fn frame(&mut self) -> Result<(), dp3::Error> {
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.max(1));
        self.depth.take_if(|_| size != [self.configuration.width, self.configuration.height]);
        let depth = self.depth.get_or_insert_with(|| {
            [self.configuration.width, self.configuration.height] = size;
            self.surface.configure(&self.device, &self.configuration);

            self.device
                .create_texture(&texture(size, DEPTH, wgpu::TextureUsages::RENDER_ATTACHMENT))
                .create_view(&Default::default())
        });
        let wgpu::CurrentSurfaceTexture::Success(target) = self.surface.get_current_texture() else {
            self.depth = None;
            return Ok(());
        };
        let view = target.texture.create_view(&Default::default());
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let targets = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        };
        // As with SetRenderTarget: the formats, the viewport and Direct3D's depth test follow from this.
        self.state.set_targets(&targets);
        if !std::mem::replace(&mut self.is_loaded, true) {
            // A game does this for each material while a level loads, and draws its loading screen meanwhile.
            let (compiler, state) = (self.renderer.compiler(), self.state.clone());
            std::thread::spawn(move || compiler.compile(&state)).join().expect("the thread ends")?;
        }
        let mut render_pass = encoder.begin_render_pass(&targets);

        let camera = Mat4::perspective_lh(0.8, size[0] as f32 / size[1] as f32, 0.1, 100.0)
            * Mat4::look_at_lh(vec3(0.0, 11.0, -15.0), vec3(0.0, -1.5, 0.0), Vec3::Y);
        let mut pass = self.renderer.begin(&mut render_pass);
        for (x, z) in (0..GRID * GRID).map(|index| ((index % GRID - GRID / 2) as f32, (index / GRID - GRID / 2) as f32))
        {
            let turn = Mat4::from_axis_angle(
                vec3(1.0, 0.3, 0.2).normalize(),
                self.start.elapsed().as_secs_f32() + x + 0.7 * z,
            );
            let world = Mat4::from_translation(vec3(x, 0.0, z) * 2.5) * turn;
            let light = turn.inverse() * vec3(-0.5, 0.7, -0.5).normalize().extend(0.0);
            // As with SetVertexShaderConstant: each draw gets the values of that moment.
            self.state.vertex.constants_mut().set_floats(0, &(camera * world).transpose().to_cols_array_2d())?;
            self.state.vertex.constants_mut().set_floats(4, &[light.into()])?;
            self.state.pixel.constants_mut().set_floats(0, &[[0.6 - x / 7.0, 0.6 + z / 12.0, 0.6 + x / 7.0, 0.0]])?;
            pass.draw(&self.state, &Draw::indices(0..6 * u32::from(STEPS * STEPS), 0))?;
        }
        drop(pass);
        drop(render_pass);
        self.queue.submit([encoder.finish()]);
        self.queue.present(target);
        Ok(())
    }
}

/// A torus. Each vertex has a position, a normal, a tangent and coordinates.
fn ring() -> (Vec<[[f32; 3]; 4]>, Vec<u16>) {
    let row = STEPS + 1;
    let vertex = |index: u16| {
        let [u, v] = [index % row, index / row].map(|step| f32::from(step) / f32::from(STEPS));
        let outward = vec3((u * TAU).cos(), 0.0, (u * TAU).sin());
        let normal = outward * (v * TAU).cos() + Vec3::Y * (v * TAU).sin();
        [0.75 * outward + 0.36 * normal, normal, outward.cross(Vec3::Y), vec3(12.0 * u, 6.0 * v, 0.0)].map(Into::into)
    };
    let cell = |index: u16| [0, row, 1, 1, row, row + 1].map(|corner| index / STEPS * row + index % STEPS + corner);
    ((0..row * row).map(vertex).collect(), (0..STEPS * STEPS).flat_map(cell).collect())
}

/// A normal map of one round dent.
fn dimples(device: &wgpu::Device, queue: &wgpu::Queue) -> wgpu::TextureView {
    let texel = |index: u16| {
        let offset = vec3(f32::from(index % 32), f32::from(index / 32), 15.5) / 15.5 - 1.0;
        let normal = if offset.length() < 0.8 { (Vec3::Z - offset).normalize() } else { Vec3::Z };
        (normal * 127.0 + 128.0).extend(255.0).to_array().map(|channel| channel as u8)
    };
    let texels: Vec<_> = (0..32 * 32).flat_map(texel).collect();
    let descriptor = texture([32, 32], wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::TEXTURE_BINDING);
    device.create_texture_with_data(queue, &descriptor, Default::default(), &texels).create_view(&Default::default())
}

fn texture(
    size: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

struct App(Option<Engine>);

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.0 = Some(Engine::new(event_loop).expect("the engine starts"));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.0) {
            (WindowEvent::RedrawRequested, Some(engine)) => {
                engine.frame().expect("the frame draws");
                engine.window.request_redraw();
            }
            (WindowEvent::CloseRequested, _) => {
                self.0 = None;
                event_loop.exit();
            }
            _ => {}
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    Ok(EventLoop::new()?.run_app(&mut App(None))?)
}
