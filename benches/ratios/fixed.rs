//! Fixed function with two lights and two stages, beside hand-written WGSL on plain wgpu: one large mesh, and many
//! small ones with a world matrix each.

use dp3::fixed::{Light, Material, numbers::*};
use dp3::gpu::{Draw, Renderer, State};
use dp3::wgpu;
use glam::{Mat3A, Mat4, vec3};

use crate::gpu::{FORMAT, Gpu, assert_same};
use crate::timing::{once, race, show, table};

const SLOT: usize = 256;
const MATERIAL: [f32; 4] = [0.9, 0.8, 0.7, 1.0];
const SUN: [f32; 4] = [0.6, 0.6, 0.4, 0.0];
const LAMP: [f32; 4] = [0.3, 0.5, 0.9, 0.0];

struct Case {
    name: &'static str,
    side: u32,
    /// The squares along each side of the mesh, and the copies of it along each side of the picture.
    cells: u32,
    copies: u32,
}

impl Case {
    fn vertices(&self) -> Vec<[f32; 10]> {
        let vertex = |cell: u32, [right, up]: [u32; 2]| {
            let [u, v] =
                [cell % self.cells + right, cell / self.cells + up].map(|step| step as f32 / self.cells as f32);
            let normal = vec3((9.0 * u).sin(), (7.0 * v).sin(), -2.0).normalize();
            [u, v, 0.5, normal.x, normal.y, normal.z, 2.0 * u, 2.0 * v, 5.0 * v, 5.0 * u]
        };
        let corners = [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]];
        (0..self.cells * self.cells).flat_map(|cell| corners.map(|corner| vertex(cell, corner))).collect()
    }

    fn worlds(&self) -> Vec<Mat4> {
        let size = 2.0 / self.copies as f32;
        let world = |index: u32| {
            let [x, y] = [index % self.copies, index / self.copies].map(|place| place as f32 * size - 1.0);
            Mat4::from_translation(vec3(x, y, 0.0)) * Mat4::from_scale(vec3(size, size, 1.0))
        };
        (0..self.copies * self.copies).map(world).collect()
    }
}

pub fn run() {
    let cases = [
        Case { name: "A frame of 1024x1024 pixels and 8,192 triangles", side: 1024, cells: 64, copies: 1 },
        Case { name: "10,000 draws with a world matrix each, up to the submission", side: 100, cells: 1, copies: 100 },
    ];
    table(&format!("Fixed function, on {}", Gpu::new(1).adapter), &["Work", "dp3", "By hand", "Ratio"]);
    for case in cases {
        let gpu = Gpu::new(case.side);
        let vertices = gpu.buffer(bytemuck::cast_slice(&case.vertices()), wgpu::BufferUsages::VERTEX);
        let (mut ours, mut theirs) = (through_dp3(&gpu, &case, &vertices), by_hand(&gpu, &case, &vertices));
        let pictures = [&mut ours as &mut dyn FnMut(), &mut theirs].map(|frame| (frame(), gpu.picture()).1);
        assert_same(&pictures[0], &pictures[1]);
        let timed = |frame: &mut dyn FnMut()| {
            let (recording, drawing) = (once(frame), once(|| gpu.wait()));
            if case.copies == 1 { recording + drawing } else { recording }
        };
        let [ours, theirs] = race([&mut || timed(&mut ours), &mut || timed(&mut theirs)]);
        println!("| {} | {} | {} | {:.2} |", case.name, show(ours), show(theirs), ours / theirs);
    }
}

fn state(gpu: &Gpu) -> Result<State, dp3::Error> {
    // A viewport of zero leaves out the half-pixel offset, which the other side does not have.
    let mut state = State::new(FORMAT, [0, 0]);
    state.enable_fixed_function();
    for slot in 0..2 {
        state.pixel.set_texture(slot, &gpu.noise(slot.into()));
        state.device_mut().set_sampler_state(slot, D3DSAMP_MAGFILTER, D3DTEXF_LINEAR)?;
        state.device_mut().set_sampler_state(slot, D3DSAMP_MINFILTER, D3DTEXF_LINEAR)?;
    }
    let device = state.device_mut();
    device.set_fvf(D3DFVF_XYZ | D3DFVF_NORMAL | D3DFVF_TEX2)?;
    device.set_render_state(D3DRS_AMBIENT, 0x33_33_33)?;
    device.set_texture_stage_state(1, D3DTSS_COLOROP, D3DTOP_MODULATE2X)?;
    device.set_material(&Material { diffuse: MATERIAL, ambient: MATERIAL, ..Material::default() });
    device.set_light(0, &Light { diffuse: SUN, ..device.light(0) })?;
    let (position, attenuation) = ([0.3, 0.2, -0.5], [1.0, 0.2, 0.1]);
    device.set_light(
        1,
        &Light { kind: D3DLIGHT_POINT, diffuse: LAMP, position, range: 9.0, attenuation, ..Light::default() },
    )?;
    (0..2).try_for_each(|index| device.enable_light(index, true))?;
    Ok(state)
}

fn through_dp3(gpu: &Gpu, case: &Case, vertices: &wgpu::Buffer) -> impl FnMut() {
    let (mut renderer, mut state) = (Renderer::new(&gpu.device, &gpu.queue), state(gpu).expect("the states are valid"));
    state.set_vertex_buffer(0, vertices, 0);
    let (worlds, draw) = (case.worlds(), Draw::vertices(0..6 * case.cells * case.cells));
    move || {
        gpu.submit(|encoder, descriptor| {
            let mut render_pass = encoder.begin_render_pass(descriptor);
            let mut pass = renderer.begin(&mut render_pass);
            for world in &worlds {
                state.device_mut().set_transform(D3DTS_WORLD, &world.to_cols_array_2d()).expect("it is a transform");
                pass.draw(&state, &draw).expect("it draws");
            }
        });
    }
}

fn by_hand(gpu: &Gpu, case: &Case, vertices: &wgpu::Buffer) -> impl FnMut() {
    let (worlds, count) = (case.worlds(), 6 * case.cells * case.cells);
    let mut bytes = vec![0; SLOT * worlds.len()];
    let buffer = gpu.buffer(&bytes, wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST);
    let (object, object_layout) = gpu.dynamic_uniform(&buffer, wgpu::ShaderStages::VERTEX, 176);
    let lights = [MATERIAL, [0.2; 4], [0.0, 0.0, -1.0, 0.0], SUN, [0.3, 0.2, -0.5, 9.0], LAMP, [1.0, 0.2, 0.1, 0.0]];
    let lights = gpu.buffer(bytemuck::cast_slice(&lights), wgpu::BufferUsages::UNIFORM);
    let (filter, address, textures) =
        (wgpu::FilterMode::Linear, wgpu::AddressMode::Repeat, [0, 1].map(|seed| gpu.noise(seed)));
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        mag_filter: filter,
        min_filter: filter,
        address_mode_u: address,
        address_mode_v: address,
        ..Default::default()
    });
    let texture = wgpu::BindingType::Texture {
        sample_type: Default::default(),
        view_dimension: Default::default(),
        multisampled: false,
    };
    let uniform =
        wgpu::BindingType::Buffer { ty: Default::default(), has_dynamic_offset: false, min_binding_size: None };
    let (shared, shared_layout) = gpu.group(
        wgpu::ShaderStages::VERTEX_FRAGMENT,
        [
            (uniform, lights.as_entire_binding()),
            (wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering), wgpu::BindingResource::Sampler(&sampler)),
            (texture, wgpu::BindingResource::TextureView(&textures[0])),
            (texture, wgpu::BindingResource::TextureView(&textures[1])),
        ],
    );
    let attributes = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x2];
    let stream = wgpu::VertexBufferLayout { array_stride: 40, step_mode: Default::default(), attributes: &attributes };
    let sources = [(); 2].map(|()| wgpu::ShaderSource::Wgsl(include_str!("handwritten/fixed.wgsl").into()));
    let pipeline = gpu.pipeline(&[Some(&object_layout), Some(&shared_layout)], &[Some(stream)], sources);
    let [view, view_projection] = std::hint::black_box([Mat4::IDENTITY; 2]);
    move || {
        gpu.submit(|encoder, descriptor| {
            let mut pass = encoder.begin_render_pass(descriptor);
            pass.set_pipeline(&pipeline);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_bind_group(1, &shared, &[]);
            for (offset, world) in (0..).step_by(SLOT).zip(&worlds) {
                let to_camera = view * *world;
                let for_normals = Mat4::from_mat3a(Mat3A::from_mat4(to_camera).inverse().transpose());
                let matrices = [view_projection * *world, to_camera, for_normals].map(|matrix| matrix.to_cols_array());
                bytes[offset..][..192].copy_from_slice(bytemuck::cast_slice(&matrices));
                pass.set_bind_group(0, &object, &[offset as u32]);
                pass.draw(0..count, 0..1);
            }
            gpu.queue.write_buffer(&buffer, 0, &bytes);
        });
    }
}
