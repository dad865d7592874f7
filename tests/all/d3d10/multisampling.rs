//! Multisampled textures and targets.

use dp3::gpu::{Draw, State};
use dp3::wgpu::{self, TextureFormat::Rgba8Unorm};

use super::floats;
use crate::support::rig::{self, COVER_SHADER, Rig, probe, view};
use crate::support::{Pixel, assert_pixels};

const DECLARATION: &str = "dcl_resource_texture2dms(4) (float,float,float,float) t0";

/// Direct3D's standard pattern of four samples, in sixteenths of a pixel from its centre.
const POSITIONS: [[f32; 2]; 4] = [[-2.0, -6.0], [6.0, -2.0], [-6.0, 2.0], [2.0, 6.0]];

fn multisampled(shaders: &[&str]) -> State {
    let mut state = rig::state(shaders);
    (state.pipeline_mut().targets, state.pipeline_mut().multisample.count) = (vec![Some(Rgba8Unorm.into())], 4);
    state
}

/// A pixel of four samples, drawn with this state.
fn draw(rig: &mut Rig, state: &State) -> wgpu::TextureView {
    let canvas = rig.canvas(Rgba8Unorm, [1, 1], 4);
    rig.draw_on(&canvas, state, &Draw::vertices(0..3)).unwrap();
    view(&canvas.color)
}

/// What `code` makes of `texture` in five pixels: one for each sample, and one past them.
fn inspect(rig: &mut Rig, texture: &wgpu::TextureView, code: &str) -> Vec<[u32; 4]> {
    let mut state = probe(&format!("{DECLARATION}\n{code}"));
    state.pixel.set_texture(0, texture);
    rig.bits(5, &state).unwrap()
}

/// The bytes of each sample that the pixel shader `code` leaves.
fn samples(code: &str, change: impl FnOnce(&mut State)) -> Vec<[u32; 4]> {
    let (mut rig, mut state) = (Rig::new(), multisampled(&[COVER_SHADER, &format!("ps_5_0\n{code}")]));
    change(&mut state);
    let texture = draw(&mut rig, &state);
    inspect(&mut rig, &texture, "ldms r1, l(0), t0, r0.x\nmad r1, r1, l(255.0), l(0.5)\nftou o0, r1")
}

const NUMBER_SAMPLES: &str =
    "dcl_input_ps_sgv constant v1.x, sampleIndex\nutof r0.x, v1.x\nmad o0, r0.x, l(0.2), l(0.2)";

#[test]
fn ldms_reads_each_sample_and_zeros_past_them() {
    assert_eq!(samples(NUMBER_SAMPLES, |_| ()), [51, 102, 153, 204, 0].map(|byte| [byte; 4]));
}

#[test]
fn ldms_adds_its_offset_and_gives_zeros_outside() {
    let mut rig = Rig::new();
    let texture = draw(&mut rig, &multisampled(&[COVER_SHADER, "ps_4_0\nmov o0, l(1.0)"]));
    let actual = floats(inspect(&mut rig, &texture, "ldms_aoffimmi(-2,0,0) o0, r0, t0, l(3)"));
    assert_eq!(actual, [0.0, 0.0, 1.0, 0.0, 0.0].map(|value| [value; 4]));
}

#[test]
fn a_texture_tells_its_size_and_samples() {
    let mut rig = Rig::new();
    let texture = view(&rig.target(Rgba8Unorm, [3, 2], 4));
    let code = "resinfo_uint o0.xy, l(0), t0\nsampleinfo_uint o0.z, t0.x\nsampleinfo o0.w, t0.x";
    assert_eq!(inspect(&mut rig, &texture, code)[0], [3, 2, 4, 4f32.to_bits()]);

    let mut expected: Vec<Pixel> = POSITIONS.map(|[x, y]| [x / 16.0, y / 16.0, 0.0, 0.0]).into();
    expected.push([0.0; 4]);
    assert_pixels(&floats(inspect(&mut rig, &texture, "samplepos o0, t0, r0.x")), &expected, 0.0);
}

#[test]
fn the_rasterizer_tells_its_samples() {
    // Sixteenths become bytes, with 8 at the centre.
    let code = "dcl_input_ps_sgv constant v1.x, sampleIndex
        samplepos r0.xy, rasterizer.xyxx, v1.x
        mad r0.xy, r0, l(16.0), l(8.0)
        sampleinfo r0.zw, rasterizer.xxxx
        div o0, r0, l(255.0)";
    assert_eq!(samples(code, |_| ())[..4], POSITIONS.map(|[x, y]| [(x + 8.0) as u32, (y + 8.0) as u32, 4, 4]));
}

#[test]
fn omask_chooses_the_samples_that_are_written() {
    let actual = samples("dcl_output oMask\nmov o0, l(1.0)\nmov oMask, l(0xfffffff9)", |_| ());
    assert_eq!(actual, [255, 0, 0, 255, 0].map(|byte| [byte; 4]));
}

#[test]
fn vcoverage_has_the_samples_inside_the_triangle() {
    let left_half = COVER_SHADER.replace("{ 5.0, -3.0,", "{ 0, -3.0,");
    let code = "dcl_input vCoverage\nutof r0.x, vCoverage\ndiv o0, r0.x, l(255.0)";
    let actual = samples(code, |state| state.vertex.set_shader(Some(&dp3::Shader::parse(left_half).unwrap())));
    assert_eq!(actual, [0b0101, 0, 0b0101, 0, 0].map(|byte| [byte; 4]));
}

#[test]
fn a_cull_distance_takes_no_sample_from_a_triangle_that_stays() {
    // Only the first vertex is inside. The opposite edge passes left of the pixel's centre, and right of sample 2.
    let vertex = COVER_SHADER.replace("{ 0, 7.0,", "{ -0.5, 7.0,").replace("{ 5.0, -3.0,", "{ -0.5, -3.0,")
        + "\ndcl_output_siv o1.x, cull_distance\nmovc o1.x, v0.x, l(-1.0), l(1.0)";
    let actual = samples("mov o0, l(1.0)", |state| state.vertex.set_shader(Some(&dp3::Shader::parse(vertex).unwrap())));
    assert_eq!(actual, [0, 0, 255, 0, 0].map(|byte| [byte; 4]));
}
