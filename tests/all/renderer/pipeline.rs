//! What the caller decides: groups, blending, depth, culling and the sample count.

use dp3::gpu::{Draw, State};
use dp3::wgpu::{self, Face, FrontFace, TextureFormat};

use crate::support::rig::{self, COVER_SHADER, Rig};
use crate::support::{BYTE_STEP, Pixel, assert_pixels, float_bytes, gpu};

const PAINT: &str = "ps_4_0\nmov o0, cb0[0]";

fn set(state: &mut State, depth: f32, color: Pixel) {
    state.vertex.constants_mut().set_buffer(0, &depth.to_le_bytes()).unwrap();
    state.pixel.constants_mut().set_buffer(0, &float_bytes(&[color])).unwrap();
}

fn triangle() -> Draw {
    Draw::vertices(0..3)
}

#[test]
fn stages_take_any_two_groups() {
    let (mut rig, mut state) = (Rig::new(), rig::state(&[COVER_SHADER, PAINT]));
    set(&mut state, 0.5, [2.0; 4]);
    for groups in [(1, 0), (3, 2), (0, 3)] {
        (state.pipeline_mut().vertex_group, state.pipeline_mut().pixel_group) = groups;
        assert_eq!(rig.draw([1, 1], &state, &triangle()).unwrap(), [[2.0; 4]], "{groups:?}");
    }
}

#[test]
fn blending_and_the_write_mask_apply() {
    let (mut rig, mut state) = (Rig::new(), rig::state(&[COVER_SHADER, PAINT]));
    let format = TextureFormat::Rgba8Unorm;
    let pixels = rig.pass(&rig.canvas(format, [1, 1], 1), |pass| {
        state.pipeline_mut().targets = vec![Some(format.into())];
        set(&mut state, 0.5, [0.8, 0.0, 0.4, 1.0]);
        pass.draw(&state, &triangle()).unwrap();
        let (blend, write_mask) =
            (Some(wgpu::BlendState::ALPHA_BLENDING), !wgpu::ColorWrites::BLUE & wgpu::ColorWrites::ALL);
        state.pipeline_mut().targets = vec![Some(wgpu::ColorTargetState { format, blend, write_mask })];
        set(&mut state, 0.5, [0.0, 0.8, 1.0, 0.25]);
        pass.draw(&state, &triangle()).unwrap();
    });
    assert_pixels(&pixels, &[[0.6, 0.2, 0.4, 1.0]], BYTE_STEP);
}

#[test]
fn the_nearest_draw_wins_even_one_without_a_pixel_shader() {
    let (mut rig, mut state) = (Rig::new(), rig::state(&[COVER_SHADER, PAINT]));
    state.pipeline_mut().depth_stencil = Some(rig::depth_test());
    let mut canvas = rig.canvas(gpu::TARGET, [1, 1], 1);
    canvas.depth = Some(rig.target(TextureFormat::Depth32Float, [1, 1], 1));
    let pixels = rig.pass(&canvas, |pass| {
        for (depth, paints) in [(0.75, true), (0.5, true), (0.625, true), (0.25, false), (0.375, true)] {
            let mut state = state.clone();
            set(&mut state, depth, [depth; 4]);
            if !paints {
                state.pixel.set_shader(None);
            }
            pass.draw(&state, &triangle()).unwrap();
        }
    });
    assert_eq!(pixels, [[0.5; 4]]);
}

#[test]
fn clockwise_is_the_front_unless_the_caller_says_otherwise() {
    let pixel = "ps_4_0\ndcl_input_ps_sgv constant v1.x, is_front_face\nmovc o0, v1.x, l(1.0), l(-1.0)";
    let (mut rig, mut state) = (Rig::new(), rig::state(&[COVER_SHADER, pixel]));
    let cases = [
        (None, None, 1.0),
        (None, Some(Face::Back), 1.0),
        (None, Some(Face::Front), 0.0),
        (Some(FrontFace::Ccw), Some(Face::Back), 0.0),
        (Some(FrontFace::Ccw), Some(Face::Front), -1.0),
    ];
    for (front, culled, expected) in cases {
        let pipeline = state.pipeline_mut();
        (pipeline.front_face, pipeline.cull_mode) = (front.unwrap_or(pipeline.front_face), culled);
        assert_eq!(rig.draw([1, 1], &state, &triangle()).unwrap(), [[expected; 4]], "{front:?}, {culled:?}");
    }
}

#[test]
fn a_multisampled_edge_resolves_to_its_coverage() {
    let left_half = COVER_SHADER.replace("{ 5.0, -3.0,", "{ 0, -3.0,");
    let (mut rig, mut state, format) = (Rig::new(), rig::state(&[&left_half, PAINT]), TextureFormat::Rgba8Unorm);
    (state.pipeline_mut().targets, state.pipeline_mut().multisample.count) = (vec![Some(format.into())], 4);
    set(&mut state, 0.5, [0.8; 4]);
    let pixels = rig.pass(&rig.canvas(format, [3, 1], 4), |pass| pass.draw(&state, &triangle()).unwrap());
    assert_pixels(&pixels, &[[0.8; 4], [0.4; 4], [0.0; 4]], BYTE_STEP);
}
