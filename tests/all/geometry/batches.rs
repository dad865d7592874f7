//! Draws that are prepared before their pass, and draws that are split into several passes.

use dp3::gpu::{Draw, State, Topology};
use dp3::wgpu::{self, TextureFormat};

use crate::support::rig::{self, Rig};
use crate::support::{assert_pixels, assert_refused, float_bytes, gpu};

const WIDTH: u32 = 4;

/// Fills a column for each point: `cb0[0].x` plus the point's ID modulo 3. The depth is `cb0[0].y` times that ID.
/// The colour is the ID and `cb0[1].x` of the vertex, the geometry and the pixel stage.
fn columns() -> State {
    let corner = |(x, y)| format!("add o0, r0, l({x:?}, {y:?}, 0, 1.0)\nmov o1, r1\nemit\n");
    let geometry = format!(
        "gs_4_0
        dcl_inputprimitive point
        dcl_outputtopology trianglestrip
        dcl_maxout 4
        dcl_output_siv o0, position
        udiv null, r0.x, vPrim, l(3)
        utof r0.x, r0.x
        add r0.x, r0.x, cb0[0].x
        utof r1.x, vPrim
        mul r0, r0.x, l(0.5, 0, 0, 0)
        mul r0.z, r1.x, cb0[0].y
        mov r1.y, v[0][0].x
        mov r1.zw, cb0[1].x
        {}",
        [(-1.0, -1.0), (-1.0, 1.0), (-0.5, -1.0), (-0.5, 1.0)].map(corner).concat()
    );
    let pixel = "ps_4_0\ndcl_input_ps constant v1\nmov o0, v1\nmov o0.w, cb0[1].x";
    let mut state = rig::state(&["vs_4_0\nmov o0, cb0[1].x", &geometry, pixel]);
    state.pipeline_mut().topology = Topology::PointList;
    state
}

fn set_constants(state: &mut State, column: f32, slope: f32, colors: [f32; 3]) {
    for (stage, color) in [&mut state.vertex, &mut state.geometry, &mut state.pixel].into_iter().zip(colors) {
        stage.constants_mut().set_buffer(0, &float_bytes(&[[column, slope, 0.0, 0.0], [color; 4]])).unwrap();
    }
}

/// Prepares a point in each of two columns, and draws both in one pass.
fn draw_two(rig: &mut Rig, state: &mut State, color: f32) -> Vec<[f32; 4]> {
    let canvas = rig.canvas(gpu::TARGET, [WIDTH, 1], 1);
    rig.frame(&canvas, |renderer, encoder, descriptor| {
        let prepared = [0.0, 2.0].map(|column| {
            set_constants(state, column, 0.0, [1.0, 2.0, 3.0].map(|stage| color + 10.0 * column + stage));
            renderer.prepare(encoder, state, &Draw::vertices(0..1)).unwrap()
        });
        set_constants(state, 1.0, 0.0, [-1.0; 3]);
        let mut pass = encoder.begin_render_pass(descriptor);
        let mut pass = renderer.begin(&mut pass);
        prepared.iter().for_each(|prepared| pass.draw_prepared(prepared).unwrap());
    });
    rig.pixels(&canvas)
}

#[test]
fn prepared_draws_keep_the_constants_that_they_were_prepared_with() {
    let expected = [[0.0, 1.0, 2.0, 3.0], [0.0; 4], [0.0, 21.0, 22.0, 23.0], [0.0; 4]];
    assert_eq!(draw_two(&mut Rig::new(), &mut columns(), 0.0), expected);
}

#[test]
fn a_prepared_draw_outlives_later_frames() {
    let (mut rig, mut state) = (Rig::new(), columns());
    let canvas = rig.canvas(gpu::TARGET, [WIDTH, 1], 1);
    set_constants(&mut state, 3.0, 0.0, [5.0, 6.0, 7.0]);
    let prepared = rig.frame(&canvas, |renderer, encoder, _| renderer.prepare(encoder, &state, &Draw::vertices(0..1)));
    let prepared = prepared.unwrap();
    for frame in 0..2 {
        draw_two(&mut rig, &mut state, frame as f32);
        let actual = rig.pass(&canvas, |pass| pass.draw_prepared(&prepared).unwrap());
        assert_eq!(actual, [[0.0; 4], [0.0; 4], [0.0; 4], [0.0, 5.0, 6.0, 7.0]]);
    }
}

#[test]
fn steady_frames_make_nothing_new() {
    let (mut rig, mut state) = (Rig::with_limits(Default::default()), columns());
    draw_two(&mut rig, &mut state, 0.0);
    let first = rig.renderer.statistics();
    for frame in 1..6 {
        assert_eq!(draw_two(&mut rig, &mut state, frame as f32)[0][1], frame as f32 + 1.0);
        assert_eq!(rig.renderer.statistics(), first, "frame {frame}");
    }
}

/// Devices that cannot take a thousand of [`columns`]' points at once, each for another reason.
fn small_devices() -> [Rig; 2] {
    let usual = wgpu::Limits::default;
    let small_buffers = wgpu::Limits { max_storage_buffer_binding_size: 20_000, ..usual() };
    [small_buffers, wgpu::Limits { max_compute_workgroups_per_dimension: 3, ..usual() }].map(Rig::with_limits)
}

#[test]
fn a_split_draw_keeps_its_order_its_depth_and_its_clear() {
    for mut rig in small_devices() {
        let (mut state, draw) = (columns(), Draw::vertices(0..1000));
        set_constants(&mut state, 0.0, 1e-4, [0.0; 3]);
        let mut canvas = rig.canvas(gpu::TARGET, [WIDTH, 1], 1);
        canvas.clear.r = -1.0;
        let ids = |rig: &Rig, canvas: &_| rig.pixels(canvas).iter().map(|pixel| pixel[0]).collect::<Vec<_>>();

        let mut passes = 0;
        rig.frame(&canvas, |renderer, encoder, descriptor| {
            assert_refused(renderer.prepare(encoder, &state, &draw), "`Renderer::draw` splits it");
            renderer.draw(encoder, descriptor, &state, &draw, |_| passes += 1).unwrap();
        });
        assert!(passes > 3, "{passes} passes");
        assert_eq!(ids(&rig, &canvas), [999.0, 997.0, 998.0, -1.0], "the last points win");

        canvas.depth = Some(rig.target(TextureFormat::Depth32Float, [WIDTH, 1], 1));
        state.pipeline_mut().depth_stencil = Some(rig::depth_test());
        rig.draw_on(&canvas, &state, &draw).unwrap();
        assert_eq!(ids(&rig, &canvas), [0.0, 1.0, 2.0, -1.0], "the first points are the nearest");

        let before = rig.renderer.statistics();
        rig.draw_on(&canvas, &state, &draw).unwrap();
        assert_eq!(rig.renderer.statistics(), before);
    }
}

#[test]
fn a_split_draw_resolves_all_its_passes() {
    let ([mut rig, _], mut state) = (small_devices(), columns());
    let format = TextureFormat::Rgba8Unorm;
    (state.pipeline_mut().targets, state.pipeline_mut().multisample.count) = (vec![Some(format.into())], 4);
    // Half a column to the right, which leaves the outer pixels half covered.
    set_constants(&mut state, 0.5, 0.0, [0.8; 3]);
    let canvas = rig.canvas(format, [WIDTH, 1], 4);
    rig.draw_on(&canvas, &state, &Draw::vertices(0..1000)).unwrap();
    let (whole, half) = ([1.0, 0.8, 0.8, 0.8], [0.5, 0.4, 0.4, 0.4]);
    assert_pixels(&rig.pixels(&canvas), &[half, whole, whole, half], 0.01);
}
