//! Changes between the draws of one pass that may or may not need another pipeline.

use dp3::wgpu::TextureFormat;

use super::{WIDTH, point, points};
use crate::support::rig::{self, Rig};
use crate::support::{float_bytes, gpu};

#[test]
fn another_texture_keeps_the_pipeline_unless_its_kind_differs() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &["vs_1_1\ndcl_position v0\nmov oPos, v0", "ps_1_1\ntex t0\nmov r0, t0"]);
    let textures = [
        Some(rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[255, 0, 0, 0])),
        Some(rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[0, 255, 0, 0])),
        Some(rig.texture(TextureFormat::R8Unorm, 1, 1, &[0])),
        None,
    ];
    let actual = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        for (pixel, texture) in (0..).zip(&textures) {
            match texture {
                Some(texture) => _ = state.pixel.set_texture(0, &rig::view(texture)),
                None => state.pixel.unbind(0),
            }
            pass.draw(&state, &point(pixel)).unwrap();
        }
    });
    assert_eq!(actual, [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 1.0, 1.0, 1.0], [0.0, 0.0, 0.0, 1.0]]);
    assert_eq!(rig.renderer.statistics().pipelines, 3);
}

#[test]
fn an_indexed_buffer_is_read_to_its_end_however_it_grows() {
    let mut rig = Rig::new();

    let mut state = points(&rig, &["ps_4_0\nftou r0.x, cb1[0].x\nmov o0, cb0[r0.x]\nmov o0.w, cb0[300].x"]);

    let actual = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        for (pixel, (count, index)) in (0..).zip([(2u16, 1.0), (2, 600.0), (4096, 4095.0), (3, 4095.0)]) {
            let rows: Vec<_> = (0..count).map(|row| [f32::from(row); 4]).collect();
            state.pixel.constants_mut().set_buffer(0, &float_bytes(&rows)).unwrap();
            state.pixel.constants_mut().set_buffer(1, &float_bytes(&[[index; 4]])).unwrap();
            pass.draw(&state, &point(pixel)).unwrap();
        }
    });
    assert_eq!(actual, [[1.0, 1.0, 1.0, 0.0], [0.0; 4], [4095.0, 4095.0, 4095.0, 300.0], [0.0; 4]]);
    assert_eq!(rig.renderer.statistics().pipelines, 2);
}

#[test]
fn the_scissor_is_set_between_draws() {
    let mut rig = Rig::new();
    let state = rig::state(&[rig::COVER_SHADER, "ps_4_0\nmov o0, l(1.0)"]);
    let actual = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        for column in [0, 2] {
            pass.set_scissor_rect(column, 0, 1, 1);
            pass.draw(&state, &dp3::gpu::Draw::vertices(0..3)).unwrap();
        }
    });
    assert_eq!(actual, [[1.0; 4], [0.0; 4], [1.0; 4], [0.0; 4]]);
}

#[test]
fn a_pass_that_the_renderer_opens_must_suit_the_state() {
    let mut rig = Rig::new();
    let (state, canvas) = (rig::state(&[rig::COVER_SHADER]), rig.canvas(TextureFormat::Rgba8Unorm, [1, 1], 4));
    let error = rig.draw_on(&canvas, &state, &dp3::gpu::Draw::vertices(0..3)).unwrap_err();
    assert_eq!(error.to_string(), "error: the state draws to Rgba32Float x1, but the pass has Rgba8Unorm x4");
}
