//! Each draw gets the constants that its state had then, and that costs no new object.

use dp3::gpu::State;

use super::{WIDTH, point, points};
use crate::support::rig::{self, Rig};
use crate::support::{Pixel, assert_refused, float_bytes, gpu};

const MODEL_2: [&str; 2] =
    ["vs_2_0\ndcl_position v0\nmov oPos, v0\nmov oT0, c3", "ps_2_0\ndcl t0\nmov r0, t0\nmov r0.zw, c1\nmov oC0, r0"];

/// Draws each pixel with `change` applied before it.
fn draw_each(rig: &mut Rig, state: &mut State, mut change: impl FnMut(&mut State, u32)) -> Vec<Pixel> {
    rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        for pixel in 0..WIDTH {
            change(state, pixel);
            pass.draw(state, &point(pixel)).unwrap();
        }
    })
}

/// Changes both stages for pixel 0, the vertex stage for 1, the pixel stage for 2, and neither for 3.
fn change_registers(state: &mut State, pixel: u32, base: f32) {
    if pixel < 2 {
        state.vertex.constants_mut().set_floats(3, &[[base + pixel as f32; 4]]).unwrap();
    }
    if pixel.is_multiple_of(2) {
        state.pixel.constants_mut().set_floats(1, &[[base + 10.0 + pixel as f32; 4]]).unwrap();
    }
}

#[test]
fn changed_registers_reach_each_draw_and_make_nothing_new() {
    let mut rig = Rig::with_limits(Default::default());
    let (mut state, mut first) = (points(&rig, &MODEL_2), None);
    for base in [1.0, 2.0, 3.0, 4.0] {
        let actual = draw_each(&mut rig, &mut state, |state, pixel| change_registers(state, pixel, base));
        let expected = [[0.0, 10.0], [1.0, 10.0], [1.0, 12.0], [1.0, 12.0]];
        assert_eq!(actual, expected.map(|[vertex, pixel]| [vertex, vertex, pixel, pixel].map(|value| base + value)));
        assert_eq!(rig.renderer.statistics(), *first.get_or_insert(rig.renderer.statistics()));
    }
    assert_eq!(rig.renderer.statistics().pipelines, 1);
}

#[test]
fn going_back_to_an_earlier_state_makes_nothing_new() {
    let mut rig = Rig::with_limits(Default::default());
    let mut state = points(&rig, &[MODEL_2[0], "ps_1_1\ntex t0\nmov r0, t0"]);
    let views = [0, 255].map(|byte| rig::view(&rig.texture(dp3::wgpu::TextureFormat::Rgba8Unorm, 1, 1, &[byte; 4])));
    let frames = [0, 1].map(|_| {
        let pixels = draw_each(&mut rig, &mut state, |state, pixel| {
            state.pixel.set_texture(0, &views[pixel as usize % 2]);
            state.pipeline_mut().fast = pixel >= 2;
        });
        assert_eq!(pixels, [0.0, 1.0, 0.0, 1.0].map(|value| [value; 4]));
        rig.renderer.statistics()
    });
    assert_eq!((frames[1], frames[1].pipelines), (frames[0], 2));
}

/// Code that sums row `row` of all fourteen constant buffers in `r0`.
fn sum_of_buffers(row: &str) -> String {
    (0..14).fold("mov r0, l(0)\n".into(), |code, slot| code + &format!("add r0, r0, cb{slot}[{row}]\n"))
}

#[test]
fn fourteen_buffers_in_both_stages_fit_the_default_limits() {
    let mut rig = Rig::new();
    // An indexed buffer is as large as a buffer can be.
    for row in ["1", "r1.x + 1"] {
        let sum = format!("mov r1.x, l(0)\n{}", sum_of_buffers(row));
        let vertex = format!("vs_4_0\ndcl_output_siv o0, position\nmov o0, v0\n{sum}mov o1, r0");
        let pixel = format!("ps_4_0\ndcl_input_ps linear v1\n{sum}mov o0.xy, v1\nmov o0.zw, r0");
        let mut state = points(&rig, &[&vertex, &pixel]);
        let actual = draw_each(&mut rig, &mut state, |state, pixel| {
            for (stage, scale) in [(&mut state.vertex, 1 + pixel), (&mut state.pixel, 10 + pixel)] {
                for slot in 0..14 {
                    let rows = [[-1.0; 4], [(scale << slot) as f32; 4]];
                    stage.constants_mut().set_buffer(slot, &float_bytes(&rows)).unwrap();
                }
            }
        });
        let expected = [0.0, 1.0, 2.0, 3.0].map(|at| [1.0, 1.0, 10.0, 10.0].map(|scale| (scale + at) * 16383.0));
        assert_eq!(actual, expected, "row {row}");
    }
}

#[test]
fn a_pass_may_have_more_constants_than_one_upload_buffer_holds() {
    let mut rig = Rig::new();
    let vertex = "vs_4_0\ndcl_output_siv o0, position\nmov o0, v0\nmov o1, cb0[0]";
    let mut state = points(&rig, &[vertex, "ps_4_0\ndcl_input_ps linear v1\nmov o0.xy, v1\nmov o0.zw, cb0[4095]"]);
    state.vertex.constants_mut().set_buffer(0, &float_bytes(&[[-1.0; 4]])).unwrap();
    // 64 KiB for each draw. The last one in each pixel stays.
    let actual = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        for number in 0..200u16 {
            state.pixel.constants_mut().set_row(0, 16 * 4095, [f32::from(number).to_bits(); 4]).unwrap();
            pass.draw(&state, &point(u32::from(number) / 50)).unwrap();
        }
    });
    assert_eq!(actual, [49.0, 99.0, 149.0, 199.0].map(|last| [-1.0, -1.0, last, last]));
    assert!(rig.renderer.statistics().buffers > 1);
}

#[test]
fn constants_are_set_by_their_names() {
    let mut rig = Rig::new();
    let vertex = "vs_4_0\ndcl_output_siv o0, position\nmov o0, v0\nmov o1, l(1.0, 2.0, 0, 0)\nmov o2, l(0)";
    let mut state = points(&rig, &[vertex]);
    let shader = dp3::Shader::parse(include_bytes!("../../data/compiled/lights.dxbc")).unwrap();
    state.pixel.set_shader(Some(&shader));
    state.pixel.constants_mut().set_defaults(&shader).unwrap();
    state.pixel.set_constant("lights[0].direction", &[3.0, 1.0, 9.0]).unwrap();
    state.pixel.set_constant("lights[1].color", &[1.0, 0.0, 2.0, 0.0]).unwrap();
    state.pixel.set_constant("lights[1].power", &[0.5]).unwrap();
    assert_refused(state.pixel.set_constant("lamp", &[1.0]), "no constant `lamp`");
    assert_refused(state.pixel.set_constant("tint", &[1.0; 5]), "`float4 tint` cannot take 5 values");
    let actual = draw_each(&mut rig, &mut state, |state, pixel| match pixel {
        1 => state.pixel.set_constant("count", &[-4]).unwrap(),
        2 => state.pixel.set_constant("is_lit", &[false]).unwrap(),
        3 => state.pixel.set_constant("tint", &[5, 6, 7, 8]).unwrap(),
        _ => {}
    });
    // The tint, plus count × 0.5 × (1, 0, 2, 0) × 5.
    assert_eq!(actual, [[6.0, 2.0, 13.0, 4.0], [-9.0, 2.0, -17.0, 4.0], [1.0, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]]);
}
