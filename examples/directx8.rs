//! A small frame, drawn with the calls of a DirectX 8 game: a lit mesh, a pixel shader on fixed vertices, point sprites
//! and a pre-transformed overlay. `cargo run --example directx8 -- frame.png`

use std::error::Error;
use std::f32::consts::TAU;

use dp3::fixed::{Light, Material, numbers::*};
use dp3::gpu::{Draw, Pass, Renderer, State, Topology};
use dp3::scene::{Image, Offscreen};
use dp3::wgpu::{self, TextureFormat, TextureUsages, util::DeviceExt};
use glam::{Mat4, Vec3, vec3};

const SIZE: [u32; 2] = [640, 400];
const FOG: u32 = 0xff_29_33_47;

/// What a port keeps in place of its `IDirect3DDevice8`.
struct Game<'a> {
    device: &'a wgpu::Device,
    queue: &'a wgpu::Queue,
    state: State,
}

type Drawn = Result<(), dp3::Error>;

impl Game<'_> {
    fn set_states(&mut self, states: &[(u32, u32)]) -> Drawn {
        states.iter().try_for_each(|&(state, value)| self.state.device_mut().set_render_state(state, value))
    }

    fn set_transform(&mut self, which: u32, matrix: Mat4) -> Drawn {
        self.state.device_mut().set_transform(which, &matrix.to_cols_array_2d())
    }

    /// `DrawPrimitiveUP`.
    fn draw<const N: usize>(&mut self, pass: &mut Pass, topology: Topology, fvf: u32, vertices: &[[f32; N]]) -> Drawn {
        let (contents, usage) = (bytemuck::cast_slice(vertices.as_flattened()), wgpu::BufferUsages::VERTEX);
        let buffer = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage });
        self.state.set_vertex_buffer(0, &buffer, 0);
        self.state.pipeline_mut().topology = topology;
        self.state.device_mut().set_fvf(fvf)?;
        pass.draw(&self.state, &Draw::vertices(0..vertices.len() as u32))
    }

    /// A grey texture, from a function of u and v.
    fn set_texture(&mut self, grey: impl Fn(f32, f32) -> f32) {
        let texel = |index: u16| [(255.0 * grey(f32::from(index % 64) / 63.0, f32::from(index / 64) / 63.0)) as u8; 4];
        let texels: Vec<_> = (0..64 * 64).flat_map(texel).collect();
        let descriptor = texture([64, 64], TextureFormat::Rgba8Unorm, TextureUsages::TEXTURE_BINDING);
        let texture = self.device.create_texture_with_data(self.queue, &descriptor, Default::default(), &texels);
        self.state.pixel.set_texture(0, &texture.create_view(&Default::default()));
    }

    fn frame(&mut self, pass: &mut Pass) -> Drawn {
        self.set_transform(D3DTS_VIEW, Mat4::look_at_lh(vec3(0.0, 2.6, -5.5), vec3(0.0, 0.7, 0.0), Vec3::Y))?;
        self.set_transform(D3DTS_PROJECTION, Mat4::perspective_lh(0.8, 1.6, 0.5, 50.0))?;
        self.set_states(&[(D3DRS_FOGENABLE, 1), (D3DRS_FOGCOLOR, FOG), (D3DRS_FOGTABLEMODE, D3DFOG_EXP2)])?;
        self.set_states(&[
            (D3DRS_FOGDENSITY, 0.09f32.to_bits()),
            (D3DRS_AMBIENT, 0x30_30_40),
            (D3DRS_SPECULARENABLE, 1),
        ])?;
        let device = self.state.device_mut();
        let (diffuse, specular, direction) = ([1.0, 0.9, 0.8, 1.0], [1.0; 4], [1.0, -1.5, 0.8]);
        device.set_light(0, &Light { kind: D3DLIGHT_DIRECTIONAL, diffuse, specular, direction, ..Light::default() })?;
        device.enable_light(0, true)?;
        device.set_sampler_state(0, D3DSAMP_MAGFILTER, D3DTEXF_LINEAR)?;
        device.set_sampler_state(0, D3DSAMP_MINFILTER, D3DTEXF_LINEAR)?;

        // A lit mesh.
        let diffuse = [0.9, 0.25, 0.15, 1.0];
        device.set_material(&Material { diffuse, ambient: diffuse, specular, power: 30.0, ..Material::default() });
        self.set_transform(D3DTS_WORLD, Mat4::from_translation(Vec3::Y * 1.1) * Mat4::from_rotation_x(-0.7))?;
        self.draw(pass, Topology::TriangleList, D3DFVF_XYZ | D3DFVF_NORMAL, &ring())?;

        // A pixel shader on fixed vertices.
        self.set_transform(D3DTS_WORLD, Mat4::IDENTITY)?;
        self.set_texture(|u, v| 0.5 + 3.0 * (u * TAU).sin() * (v * TAU).sin());
        self.state.pixel.set_shader(Some(&dp3::Shader::parse("ps.1.1 \n tex t0 \n lrp r0, t0, c0, c1")?));
        self.state.pixel.constants_mut().set_floats(0, &[[0.75, 0.7, 0.55, 1.0], [0.2, 0.3, 0.25, 1.0]])?;
        let floor = [(-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (1.0, -1.0)]
            .map(|(x, z)| [40.0 * x, 0.0, 40.0 * z, 20.0 * x, 20.0 * z]);
        self.draw(pass, Topology::TriangleFan, D3DFVF_XYZ | D3DFVF_TEX1, &floor)?;
        self.state.pixel.set_shader(None);

        // Sprites, which add their light.
        self.set_texture(|u, v| (1.0 - 2.0 * (u - 0.5).hypot(v - 0.5)).max(0.0).powi(2));
        self.set_states(&[
            (D3DRS_LIGHTING, 0),
            (D3DRS_FOGENABLE, 0),
            (D3DRS_ZWRITEENABLE, 0),
            (D3DRS_ALPHABLENDENABLE, 1),
        ])?;
        self.set_states(&[(D3DRS_DESTBLEND, D3DBLEND_ONE), (D3DRS_POINTSPRITEENABLE, 1), (D3DRS_POINTSCALEENABLE, 1)])?;
        self.set_states(&[(D3DRS_POINTSIZE, 0.5f32.to_bits()), (D3DRS_POINTSCALE_C, 1f32.to_bits())])?;
        let spark = |index: u8| {
            let turn = f32::from(index) * TAU / 14.0;
            [2.2 * turn.cos(), 0.9 + 0.5 * turn.cos(), 2.2 * turn.sin(), f32::from_bits(0xff_60_c0_ff)]
        };
        self.draw(pass, Topology::PointList, D3DFVF_XYZ | D3DFVF_DIFFUSE, &(0..14).map(spark).collect::<Vec<_>>())?;

        // An overlay, in pixels.
        self.state.pixel.unbind(0);
        self.set_states(&[
            (D3DRS_ZENABLE, 0),
            (D3DRS_SRCBLEND, D3DBLEND_SRCALPHA),
            (D3DRS_DESTBLEND, D3DBLEND_INVSRCALPHA),
        ])?;
        let corners = [
            (20.0, 20.0, 0xe0_ff_40_30),
            (220.0, 20.0, 0x80_60_ff_40),
            (20.0, 36.0, 0xe0_ff_40_30),
            (220.0, 36.0, 0x80_60_ff_40),
        ];
        let bar = corners.map(|(x, y, color)| [x, y, 0.0, 1.0, f32::from_bits(color)]);
        self.draw(pass, Topology::TriangleStrip, D3DFVF_XYZRHW | D3DFVF_DIFFUSE, &bar)
    }
}

/// A torus as a list of triangles: positions and normals.
fn ring() -> Vec<[f32; 6]> {
    const STEPS: u16 = 40;
    let vertex = |[around, tube]: [f32; 2]| {
        let outward = vec3(around.cos(), 0.0, around.sin());
        let normal = outward * tube.cos() + Vec3::Y * tube.sin();
        bytemuck::cast([0.9 * outward + 0.38 * normal, normal].map(<[f32; 3]>::from))
    };
    let corners = [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]];
    let cell = |index| {
        corners.map(|[u, v]| {
            vertex([index % STEPS + u, index / STEPS + v].map(|step| f32::from(step) * TAU / f32::from(STEPS)))
        })
    };
    (0..STEPS * STEPS).flat_map(cell).collect()
}

fn texture(size: [u32; 2], format: TextureFormat, usage: TextureUsages) -> wgpu::TextureDescriptor<'static> {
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

fn main() -> Result<(), Box<dyn Error>> {
    let offscreen = Offscreen::new()?;
    let (device, queue) = (offscreen.device(), offscreen.queue());
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
    let [color, depth] = [TextureFormat::Rgba8Unorm, TextureFormat::Depth16Unorm]
        .map(|format| device.create_texture(&texture(SIZE, format, usage)).create_view(&Default::default()));
    let [b, g, r, a] = FOG.to_le_bytes().map(|byte| f64::from(byte) / 255.0);
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), store: wgpu::StoreOp::Store };
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard });
    let targets = wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &color,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    };
    let mut game = Game { device, queue, state: State::new(TextureFormat::Rgba8Unorm, SIZE) };
    game.state.enable_fixed_function();
    game.state.set_targets(&targets);

    let (mut renderer, mut encoder) =
        (Renderer::new(device, queue), device.create_command_encoder(&Default::default()));
    game.frame(&mut renderer.begin(&mut encoder.begin_render_pass(&targets)))?;
    queue.submit([encoder.finish()]);
    renderer.take_warnings().iter().for_each(|warning| eprintln!("{warning}"));
    let png = Image::read(device, queue, color.texture())?.opaque().to_png()?;
    Ok(std::fs::write(std::env::args().nth(1).unwrap_or("frame.png".into()), png)?)
}
