//! The state around a shader that scene files cannot set: clip planes, attribute types and table fog.

use dp3::gpu::{Draw, ElementFormat, Renderer, State, Stream};
use dp3::wgpu::{BufferUsages, VertexFormat};
use dp3::{Fog, Shader};

use crate::support::gpu::{self, COVER};
use crate::support::{Pixel, assert_pixels, compare_pixels, each_case, float_bytes};

/// Pixel `n` has its centre at x = n / 4 - 1.
const WIDTH: u32 = 8;

/// A vertex and a pixel shader of each model that draw `c0`, at the vertex shader's `c0.zw`.
const PAIRS: [(&str, [&str; 2]); 3] = [
    ("model 1", ["vs_1_1\ndcl_position v0\nmul oPos.xy, v0, c0.w\nmov oPos.zw, c0", "ps_1_1\nmov r0, c0"]),
    ("model 2", ["vs_2_0\ndcl_position v0\nmul oPos.xy, v0, c0.w\nmov oPos.zw, c0", "ps_2_0\nmov oC0, c0"]),
    (
        "model 3",
        ["vs_3_0\ndcl_position v0\ndcl_position o0\nmul o0.xy, v0, c0.w\nmov o0.zw, c0", "ps_3_0\nmov oC0, c0"],
    ),
];

const COLOR: Pixel = [1.0, 0.5, 0.0, 0.75];

/// A state that fills the target at the depth 0.25, with a w of 2.
fn state([vertex, pixel]: [&str; 2]) -> State {
    let mut state = State::new(gpu::TARGET, [WIDTH, 1]);
    state.vertex.set_shader(Some(&Shader::parse(vertex).unwrap()));
    state.vertex.constants_mut().set_floats(0, &[[0.0, 0.0, 0.5, 2.0]]).unwrap();
    state.pixel.set_shader(Some(&Shader::parse(pixel).unwrap()));
    state.pixel.constants_mut().set_floats(0, &[COLOR]).unwrap();
    add_stream(&mut state, "POSITION", VertexFormat::Float32x2.into(), &float_bytes(&COVER));
    state
}

fn add_stream(state: &mut State, name: &str, format: ElementFormat, bytes: &[u8]) {
    let slot = state.pipeline_mut().streams.len();
    state.pipeline_mut().streams.push(Stream::packed([(name, format)]));
    state.set_vertex_buffer(slot, &gpu::buffer(gpu::offscreen().device(), bytes, BufferUsages::VERTEX), 0);
}

fn draw(state: &State) -> Vec<Pixel> {
    let offscreen = gpu::offscreen();
    let mut renderer = Renderer::new(offscreen.device(), offscreen.queue());
    gpu::draw_pass(&offscreen, WIDTH, |pass| renderer.begin(pass).draw(state, &Draw::vertices(0..3)).unwrap())
}

/// `#` for each pixel that was drawn.
fn coverage(state: &State) -> String {
    draw(state).iter().map(|&pixel| if pixel == COLOR { '#' } else { '.' }).collect()
}

#[test]
fn clip_planes_keep_their_positive_side() {
    for (model, shaders) in PAIRS {
        let mut state = state(shaders);
        // Those that are off would clip everything.
        state.values_mut().clip_planes = [[0.0, 0.0, 0.0, -1.0]; 8];
        // x ≥ -0.45 and x ≤ 0.55: each passes within half a pixel of a centre, so the half-pixel offset shows.
        state.values_mut().clip_planes[1] = [1.0, 0.0, 0.0, 0.45];
        state.values_mut().clip_planes[6] = [-1.0, 0.0, 0.0, 0.55];
        for (planes, expected) in
            [(0, "########"), (0x02, "...#####"), (0x40, "#######."), (0x42, "...####."), (0x43, "........")]
        {
            state.pipeline_mut().clip_planes = planes;
            assert_eq!(coverage(&state), expected, "{model}, planes {planes:#x}");
        }
    }
}

#[test]
fn each_of_eight_clip_planes_counts() {
    let mut state = state(PAIRS[2].1);
    state.pipeline_mut().clip_planes = 0xff;
    for plane in 0..8 {
        state.values_mut().clip_planes = [[0.0, 0.0, 1.0, 0.0]; 8];
        state.values_mut().clip_planes[plane] = [1.0, 0.0, 0.0, 0.1];
        assert_eq!(coverage(&state), "....####", "plane {plane}");
    }
}

const SHOW_ATTRIBUTE: [&str; 2] =
    ["vs_2_0\ndcl_position v0\ndcl_texcoord v1\nmov oPos, v0\nmov oT0, v1", "ps_2_0\ndcl t0\nmov oC0, t0"];

#[test]
fn each_attribute_type_expands_as_d3ddecltype_says() {
    use VertexFormat::*;
    let shorts = |values: &[i32]| values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect::<Vec<_>>();
    let floats = |values: &[f32]| float_bytes(&[values]);
    let tens = |[x, y, z]: [i32; 3]| (x & 1023 | (y & 1023) << 10 | (z & 1023) << 20 | 2 << 30).to_le_bytes().to_vec();
    let types = [
        ("FLOAT1", (Float32.into(), floats(&[-2.5]), [-2.5, 0.0, 0.0, 1.0])),
        ("FLOAT2", (Float32x2.into(), floats(&[-2.5, 3.0]), [-2.5, 3.0, 0.0, 1.0])),
        ("FLOAT3", (Float32x3.into(), floats(&[-2.5, 3.0, 4.0]), [-2.5, 3.0, 4.0, 1.0])),
        ("FLOAT4", (Float32x4.into(), floats(&[-2.5, 3.0, 4.0, 5.0]), [-2.5, 3.0, 4.0, 5.0])),
        ("D3DCOLOR", (ElementFormat::D3DCOLOR, 0xcc33_6699_u32.to_le_bytes().to_vec(), [0.2, 0.4, 0.6, 0.8])),
        ("UBYTE4", (Uint8x4.into(), vec![1, 2, 128, 255], [1.0, 2.0, 128.0, 255.0])),
        ("UBYTE4N", (Unorm8x4.into(), vec![0x33, 0x66, 0x99, 0xff], [0.2, 0.4, 0.6, 1.0])),
        ("SHORT2", (Sint16x2.into(), shorts(&[-32768, 7]), [-32768.0, 7.0, 0.0, 1.0])),
        ("SHORT4", (Sint16x4.into(), shorts(&[-1, 2, 32767, -4]), [-1.0, 2.0, 32767.0, -4.0])),
        ("SHORT2N", (Snorm16x2.into(), shorts(&[-32767, 4681]), [-1.0, 1.0 / 7.0, 0.0, 1.0])),
        ("SHORT4N", (Snorm16x4.into(), shorts(&[32767, 0, -4681, -32767]), [1.0, 0.0, -1.0 / 7.0, -1.0])),
        ("USHORT2N", (Unorm16x2.into(), shorts(&[65535, 13107]), [1.0, 0.2, 0.0, 1.0])),
        ("USHORT4N", (Unorm16x4.into(), shorts(&[0, 13107, 65535, 26214]), [0.0, 0.2, 1.0, 0.4])),
        ("UDEC3", (ElementFormat::UDEC3, tens([1, 512, 1023]), [1.0, 512.0, 1023.0, 1.0])),
        ("DEC3N", (ElementFormat::DEC3N, tens([511, -73, -511]), [1.0, -1.0 / 7.0, -1.0, 1.0])),
        ("FLOAT16_2", (Float16x2.into(), shorts(&[0x3800, 0xc000]), [0.5, -2.0, 0.0, 1.0])),
        ("FLOAT16_4", (Float16x4.into(), shorts(&[0x3800, 0xc000, 0x4200, 0x3400]), [0.5, -2.0, 3.0, 0.25])),
    ];
    each_case(types, |(format, bytes, expected)| {
        let mut state = state(SHOW_ATTRIBUTE);
        add_stream(&mut state, "TEXCOORD0", format, &bytes.repeat(3));
        compare_pixels(&draw(&state)[..1], &[expected], 1e-5)
    });
}

#[test]
fn an_attribute_that_no_stream_has_is_opaque_black() {
    assert_pixels(&draw(&state(SHOW_ATTRIBUTE))[..1], &[[0.0, 0.0, 0.0, 1.0]], 1e-6);
}

#[test]
fn table_fog_follows_its_formula() {
    const FOG_COLOR: [f32; 3] = [0.0, 0.25, 1.0];
    // The mode, whether it goes by w (2) rather than z (0.25), its range, and the factor at a density of 0.75.
    let modes = [
        (Fog::Linear, false, [0.125, 0.625], 0.75),
        (Fog::Linear, true, [1.0, 5.0], 0.75),
        (Fog::Linear, false, [0.5, 1.0], 1.0),
        (Fog::Linear, true, [0.5, 1.0], 0.0),
        (Fog::Exp, false, [0.0, 1.0], f32::exp(-0.1875)),
        (Fog::Exp, true, [0.0, 1.0], f32::exp(-1.5)),
        (Fog::Exp2, false, [0.0, 1.0], f32::exp(-0.1875 * 0.1875)),
        (Fog::Exp2, true, [0.0, 1.0], f32::exp(-1.5 * 1.5)),
    ];
    let cases =
        PAIRS[..2].iter().flat_map(|&(model, pair)| modes.map(|mode| (format!("{model}, {mode:?}"), (pair, mode))));
    each_case(cases, |([vertex, pixel], (fog, by_w, range, factor))| {
        // Table fog ignores `oFog`, which here asks for nothing but fog.
        let mut state = state([&format!("{vertex}\nmov oFog, c0.x"), pixel]);
        state.pipeline_mut().fog = Some(fog);
        let values = state.values_mut();
        (values.fog_color, values.fog_by_w, values.fog_range, values.fog_density) = (FOG_COLOR, by_w, range, 0.75);
        let [red, green, blue] = [0, 1, 2].map(|at| factor * COLOR[at] + (1.0 - factor) * FOG_COLOR[at]);
        compare_pixels(&draw(&state)[..1], &[[red, green, blue, COLOR[3]]], 1e-4)
    });
}

#[test]
fn ps_3_0_gets_no_fog() {
    let mut state = state(PAIRS[2].1);
    state.pipeline_mut().fog = Some(Fog::Linear);
    assert_eq!(coverage(&state), "########");
}
