//! Points that a geometry shader expands to quads, within wgpu's default limits.

use dp3::gpu::{Draw, Renderer, State, Stream, Topology};
use dp3::wgpu;

use crate::gpu::{FORMAT, Gpu};
use crate::timing::{once, race, show, table};

/// Each point has a pixel of its own.
const SIDE: u32 = 1000;
const COUNTS: [u32; 3] = [100_000, 300_000, 1_000_000];

const EXPAND: &str = "gs_4_0
    dcl_input_siv v[1][0].xyzw, position
    dcl_inputprimitive point
    dcl_outputtopology trianglestrip
    dcl_output_siv o0.xyzw, position
    dcl_output o1.xyzw
    dcl_maxout 4
    mov o1, l(1.0)
    add o0, v[0][0], l(-0.001, -0.001, 0, 0)
    emit
    mov o1, l(1.0)
    add o0, v[0][0], l(-0.001, 0.001, 0, 0)
    emit
    mov o1, l(1.0)
    add o0, v[0][0], l(0.001, -0.001, 0, 0)
    emit
    mov o1, l(1.0)
    add o0, v[0][0], l(0.001, 0.001, 0, 0)
    emit";

pub fn run() {
    let gpu = Gpu::new(SIDE);
    let point = |index: u32| [index % SIDE, index / SIDE].map(|place| (2 * place + 1) as f32 / SIDE as f32 - 1.0);
    let points: Vec<_> = (0..SIDE * SIDE).map(point).collect();
    let mut state = State::new(FORMAT, [SIDE; 2]);
    state.geometry.set_shader(dp3::Shader::parse(EXPAND).ok().as_ref());
    state.pixel.set_shader(dp3::Shader::parse("ps_4_0\nmov o0, v1").ok().as_ref());
    state.pipeline_mut().topology = Topology::PointList;
    state.pipeline_mut().streams = vec![Stream::packed([("POSITION", wgpu::VertexFormat::Float32x2)])];
    state.set_vertex_buffer(0, &gpu.buffer(bytemuck::cast_slice(&points), wgpu::BufferUsages::STORAGE), 0);
    let mut sides = COUNTS.map(|count| {
        let (gpu, state, mut renderer) = (&gpu, &state, Renderer::new(&gpu.device, &gpu.queue));
        let mut frame = move || {
            gpu.submit(|encoder, pass| {
                renderer.draw(encoder, pass, state, &Draw::vertices(0..count), |_| {}).expect("it draws")
            });
            gpu.wait();
        };
        frame();
        assert_eq!(gpu.picture().pixels().filter(|&pixel| pixel == [1.0; 4]).count(), count as usize);
        move || once(&mut frame)
    });
    let times = race(sides.each_mut().map(|side| side as _));
    table(&format!("Points to quads, on {}", gpu.adapter), &["Points", "A frame", "Time for each, beside 100,000"]);
    for (count, time) in COUNTS.into_iter().zip(times) {
        println!("| {count} | {} | {:.2} |", show(time), time / times[0] * f64::from(COUNTS[0]) / f64::from(count));
    }
}
