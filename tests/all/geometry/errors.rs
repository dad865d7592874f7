//! Geometry draws that cannot be drawn. Each gives an error, and leaves the encoder usable.

use dp3::gpu::{Draw, Element, State, Stream, Topology};
use dp3::wgpu::{BufferUsages, IndexFormat, VertexFormat};

use super::{corner_plotter, set_plot_size};
use crate::support::rig::{self, Rig, SHOW_SHADER};
use crate::support::{assert_refused, float_bytes, gpu};

/// Draws ones, from a buffer of two vertices.
fn good_state(rig: &Rig) -> State {
    let mut state = corner_plotter(Topology::PointList, "mov o1, v0.x");
    set_plot_size(&mut state, [1, 1]);
    state.pipeline_mut().streams = vec![Stream::packed([("v0", VertexFormat::Float32)])];
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&[[1.0; 2]])), 0);
    state
}

#[test]
fn a_bad_draw_is_an_error_and_the_next_one_works() {
    let mut rig = Rig::new();
    let (good, canvas) = (good_state(&rig), rig.canvas(gpu::TARGET, [1, 1], 1));
    let plain = gpu::buffer(&rig.device, &[0; 16], BufferUsages::VERTEX | BufferUsages::INDEX);
    let changed = |change: &dyn Fn(&mut State)| {
        let mut state = good.clone();
        change(&mut state);
        state
    };
    let with_element = |format: VertexFormat, offset| {
        changed(&|state| state.pipeline_mut().streams[0].elements = vec![Element::new("v0", format, offset)])
    };
    let old_vertex = dp3::Shader::parse("vs_1_1\nmov oPos, v0").unwrap();
    let (one, indexed) = (Draw::vertices(0..1), Draw::indices(0..1, 0));
    let cases = [
        (
            changed(&|state| state.pipeline_mut().topology = Topology::LineStrip),
            &one,
            "takes a point, but the topology is line-strip",
        ),
        (
            changed(&|state| state.set_vertex_buffer(0, &plain, 0)),
            &one,
            "stream 0 needs a buffer with the STORAGE usage",
        ),
        (
            changed(&|state| state.set_index_buffer(&plain, 0, IndexFormat::Uint16)),
            &indexed,
            "index buffer with the STORAGE usage",
        ),
        (good.clone(), &indexed, "needs an index buffer"),
        (good.clone(), &Draw::vertices(1..3), "reads 3 vertices, but its buffers hold 2"),
        (with_element(VertexFormat::Float64, 0), &one, "cannot read the format of v0"),
        (with_element(VertexFormat::Float32, 2), &one, "v0 is not aligned"),
        (changed(&|state| state.pipeline_mut().streams[0].stride = 2), &one, "v0 is not aligned"),
        (
            changed(&|state| state.vertex.set_shader(Some(&old_vertex))),
            &one,
            "a vs_1_1 shader cannot feed a gs_4_0 shader",
        ),
    ];
    rig.frame(&canvas, |renderer, encoder, descriptor| {
        for (state, draw, reason) in cases {
            assert_refused(renderer.prepare(encoder, &state, draw), reason);
            assert_refused(renderer.draw(encoder, descriptor, &state, draw, |_| ()), reason);
        }
        renderer.draw(encoder, descriptor, &good, &one, |_| ()).unwrap();
    });
    assert_eq!(rig.pixels(&canvas), [[1.0; 4]]);
}

#[test]
fn a_pass_cannot_run_compute_by_itself() {
    let mut rig = Rig::new();
    let mut adjacent = rig::state(&[rig::COVER_SHADER, SHOW_SHADER]);
    adjacent.pipeline_mut().topology = Topology::TriangleListAdjacency;
    let (states, canvas) = ([good_state(&rig), adjacent], rig.canvas(gpu::TARGET, [1, 1], 1));
    let pixels = rig.pass(&canvas, |pass| {
        states
            .iter()
            .for_each(|state| assert_refused(pass.draw(state, &Draw::vertices(0..1)), "use `Renderer::prepare`"));
    });
    assert_eq!(pixels, [[0.0; 4]]);
}

#[test]
fn a_draw_past_the_devices_limits_says_so() {
    let mut rig = Rig::new();
    let (mut state, all) = (corner_plotter(Topology::PointList, "mov o1, l(0)"), Draw::vertices(0..u32::MAX));
    let canvas = rig.canvas(gpu::TARGET, [1, 1], 1);
    rig.frame(&canvas, |renderer, encoder, _| {
        assert_refused(renderer.prepare(encoder, &state, &all.clone().instances(0..u32::MAX)), "splits it");
        state.geometry.set_shader(None);
        state.pipeline_mut().topology = Topology::LineStripAdjacency;
        assert_refused(renderer.prepare(encoder, &state, &all), "the device's limit");
    });
}
