//! The CPU's time for many draws with new constants each, beside the same draws written straight on wgpu.

use dp3::gpu::{Draw, Renderer, State, Stream};
use dp3::wgpu;

use crate::gpu::{FORMAT, Gpu, assert_same};
use crate::timing::{once, race, show, table};

const DRAWS: u32 = 10_000;
const SIDE: u32 = 100;
/// The alignment of a dynamic offset.
const SLOT: usize = 256;
const CORNERS: [[f32; 2]; 3] = [[-0.01, -0.01], [0.03, -0.01], [-0.01, 0.03]];

const BY_HAND: [&str; 2] = [
    "@group(0) @binding(0) var<uniform> rows: mat4x4f;
    @vertex fn main(@location(0) position: vec4f) -> @builtin(position) vec4f { return position * rows; }",
    "@group(1) @binding(0) var<uniform> color: vec4f;
    @fragment fn main() -> @location(0) vec4f { return color; }",
];

/// The matrix and the colour of one draw, which covers a pixel.
fn constants(draw: u32) -> ([[f32; 4]; 4], [[f32; 4]; 1]) {
    let [x, y] = [draw % SIDE, draw / SIDE].map(|place| (place as f32 + 0.5) / SIDE as f32);
    let rows =
        [[0.7, 0.0, 0.0, 2.0 * x - 1.0], [0.0, 0.7, 0.0, 2.0 * y - 1.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    (rows, [[x, y, 0.5, 1.0]])
}

pub fn run() {
    let gpu = Gpu::new(SIDE);
    let vertices = gpu.buffer(bytemuck::cast_slice(&CORNERS), wgpu::BufferUsages::VERTEX);
    let (mut ours, mut theirs) = (through_dp3(&gpu, &vertices), by_hand(&gpu, &vertices));
    // The clock stops at the submission, since the driver's own threads do the rest.
    let timed = |frame: &mut dyn FnMut()| (once(frame), gpu.wait()).0;
    let pictures = [&mut ours as &mut dyn FnMut(), &mut theirs].map(|frame| (frame(), gpu.picture()).1);
    assert_same(&pictures[0], &pictures[1]);
    let [ours, theirs] = race([&mut || timed(&mut ours), &mut || timed(&mut theirs)]);
    table(
        &format!("{DRAWS} draws with new constants in both stages, on {}", gpu.adapter),
        &["dp3", "By hand", "Ratio"],
    );
    println!("| {} | {} | {:.2} |", show(ours), show(theirs), ours / theirs);
}

fn through_dp3(gpu: &Gpu, vertices: &wgpu::Buffer) -> impl FnMut() {
    // A viewport of zero leaves out the half-pixel offset, which the other side does not have.
    let (mut renderer, mut state) = (Renderer::new(&gpu.device, &gpu.queue), State::new(FORMAT, [0, 0]));
    state.vertex.set_shader(dp3::Shader::parse("vs_1_1 m4x4 oPos, v0, c0").ok().as_ref());
    state.pixel.set_shader(dp3::Shader::parse("ps_1_1 mov r0, c0").ok().as_ref());
    state.pipeline_mut().streams = vec![Stream::packed([("v0", wgpu::VertexFormat::Float32x2)])];
    state.set_vertex_buffer(0, vertices, 0);
    move || {
        gpu.submit(|encoder, descriptor| {
            let mut render_pass = encoder.begin_render_pass(descriptor);
            let mut pass = renderer.begin(&mut render_pass);
            for (rows, color) in (0..DRAWS).map(constants) {
                state.vertex.constants_mut().set_floats(0, &rows).expect("c0 exists");
                state.pixel.constants_mut().set_floats(0, &color).expect("c0 exists");
                pass.draw(&state, &Draw::vertices(0..3)).expect("it draws");
            }
        });
    }
}

fn by_hand(gpu: &Gpu, vertices: &wgpu::Buffer) -> impl FnMut() {
    let mut bytes = vec![0; 2 * SLOT * DRAWS as usize];
    let buffer = gpu.buffer(&bytes, wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST);
    let [vertex, pixel] = [(wgpu::ShaderStages::VERTEX, 64), (wgpu::ShaderStages::FRAGMENT, 16)]
        .map(|(visibility, size)| gpu.dynamic_uniform(&buffer, visibility, size));
    let attributes = wgpu::vertex_attr_array![0 => Float32x2];
    let stream = wgpu::VertexBufferLayout { array_stride: 8, step_mode: Default::default(), attributes: &attributes };
    let sources = BY_HAND.map(|source| wgpu::ShaderSource::Wgsl(source.into()));
    let pipeline = gpu.pipeline(&[Some(&vertex.1), Some(&pixel.1)], &[Some(stream)], sources);
    move || {
        gpu.submit(|encoder, descriptor| {
            let mut pass = encoder.begin_render_pass(descriptor);
            pass.set_pipeline(&pipeline);
            pass.set_vertex_buffer(0, vertices.slice(..));
            for (offset, (rows, color)) in (0..).step_by(2 * SLOT).zip((0..DRAWS).map(constants)) {
                bytes[offset..][..64].copy_from_slice(bytemuck::cast_slice(&rows));
                bytes[offset + SLOT..][..16].copy_from_slice(bytemuck::cast_slice(&color));
                pass.set_bind_group(0, &vertex.0, &[offset as u32]);
                pass.set_bind_group(1, &pixel.0, &[(offset + SLOT) as u32]);
                pass.draw(0..3, 0..1);
            }
            gpu.queue.write_buffer(&buffer, 0, &bytes);
        });
    }
}
