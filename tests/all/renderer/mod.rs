//! The `gpu` layer as an engine uses it.

mod ahead;
mod changes;
mod compute;
mod constants;
mod errors;
mod memory;
mod newcomers;
mod pipeline;

use dp3::gpu::{Draw, State, Stream, Topology};
use dp3::wgpu::VertexFormat;

use crate::support::float_bytes;
use crate::support::rig::{self, Rig};

const WIDTH: u32 = 4;

/// A state whose vertex `n` is a point in pixel `n`, at `v0`.
fn points(rig: &Rig, shaders: &[&str]) -> State {
    let mut state = rig::state(shaders);
    state.pipeline_mut().topology = Topology::PointList;
    state.pipeline_mut().streams = vec![Stream::packed([("v0", VertexFormat::Float32)])];
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&[[-0.75, -0.25, 0.25, 0.75]])), 0);
    state
}

fn point(pixel: u32) -> Draw {
    Draw::vertices(pixel..pixel + 1)
}

#[test]
fn public_types_cross_threads() {
    use dp3::{gpu, reflect, scene};
    fn is_shared<T: Send + Sync>() {}
    is_shared::<(dp3::Shader, dp3::Translation, dp3::Options, dp3::Constants, dp3::StateValues)>();
    is_shared::<(dp3::Error, dp3::Diagnostic, reflect::Reflection)>();
    is_shared::<(gpu::Renderer, gpu::State, gpu::Prepared, gpu::Pass, gpu::Draw, gpu::Statistics, gpu::Compiler)>();
    is_shared::<(scene::Scene, scene::Offscreen, scene::Image, scene::Texture, scene::Loader)>();

    let mut rig = Rig::new();
    let state = points(&rig, &["vs_1_1\nmov oPos, v0", "ps_1_1\ndef c0, 1, 1, 1, 1\nmov r0, c0"]);
    let pixels = std::thread::spawn(move || rig.draw([WIDTH, 1], &state, &point(1))).join().unwrap();
    assert_eq!(pixels.unwrap(), [[0.0; 4], [1.0; 4], [0.0; 4], [0.0; 4]]);
}
