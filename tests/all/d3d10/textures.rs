//! Integer textures and targets, loads outside a texture, and cube arrays.

use dp3::gpu::Draw;
use dp3::wgpu::{self, TextureFormat::*};

use super::floats;
use crate::support::rig::{self, COVER_SHADER, Rig, probe, view};
use crate::support::{assert_pixels, compare, each_case, float_bytes, word_bytes};

#[test]
fn ld_keeps_integers_and_gives_the_formats_defaults_outside() {
    let (mut rig, one) = (Rig::new(), 1f32.to_bits());
    let minus = |value: u32| value.wrapping_neg();
    let formats = [
        (Rgba8Uint, "uint", vec![1, 2, 128, 255], [[1, 2, 128, 255], [0; 4]]),
        (Rgba8Sint, "sint", vec![1, 2, 128, 255], [[1, 2, minus(128), minus(1)], [0; 4]]),
        (Rg16Sint, "sint", word_bytes(&[0xfffe_7fff]), [[32767, minus(2), 0, 1], [0, 0, 0, 1]]),
        (R32Uint, "uint", word_bytes(&[0xff80_0001]), [[0xff80_0001, 0, 0, 1], [0, 0, 0, 1]]),
        (R32Float, "float", word_bytes(&[one]), [[one, 0, 0, one], [0, 0, 0, one]]),
        (Rg32Float, "float", word_bytes(&[one; 2]), [[one, one, 0, one], [0, 0, 0, one]]),
        (Rgba32Float, "float", word_bytes(&[one; 4]), [[one; 4], [0; 4]]),
    ];
    each_case(formats.map(|case| (format!("{:?}", case.0), case)), |(format, ty, texel, [inside, outside])| {
        // The texel, then past the right, top and left edges, and past the last level.
        let mut state = probe(&format!(
            "dcl_resource_texture2d ({ty},{ty},{ty},{ty}) t0
            dcl_immediateConstantBuffer {{ {{0,0,0,0}}, {{1,0,0,0}}, {{0,-1,0,0}}, {{-1,0,0,0}}, {{0,0,0,1}} }}
            ld o0, icb[r0.x], t0"
        ));
        state.pixel.set_texture(0, &view(&rig.texture(format, 1, 1, &texel)));
        compare(rig.bits(5, &state)?, vec![inside, outside, outside, outside, outside])
    });
}

#[test]
fn gather4_reads_an_integer_texture() {
    let mut rig = Rig::new();
    let mut state = probe("dcl_resource_texture2d (uint,uint,uint,uint) t0\ngather4 o0, l(0.5, 0.5, 0, 0), t0, s0.y");
    state.pixel.set_texture(0, &view(&rig.texture(Rgba8Uint, 2, 1, &[1, 2, 3, 4, 5, 6, 7, 8])));
    state.pixel.sampler_mut(0).set_point_filter();
    assert_eq!(rig.bits(1, &state).unwrap(), [[2, 6, 6, 2]]);
}

#[test]
fn a_signed_target_takes_what_the_signature_declares() {
    let pixel = "// Output signature:\n// Name\n// ----\n// SV_Target 0 xyzw 0 TARGET int
        ps_4_0
        mov o0.xy, cb0[0]
        ineg o0.zw, cb0[0].xxxy";
    let (mut rig, mut state) = (Rig::new(), rig::state(&[COVER_SHADER, pixel]));
    state.pipeline_mut().targets = vec![Some(Rgba32Sint.into())];
    state.pixel.constants_mut().set_buffer(0, &word_bytes(&[1, 0x7fff_ffff])).unwrap();
    let canvas = rig.canvas(Rgba32Sint, [1, 1], 1);
    rig.draw_on(&canvas, &state, &Draw::vertices(0..3)).unwrap();
    assert_eq!(rig.row_bits(&canvas.color)[0].map(u32::cast_signed), [1, i32::MAX, -1, -i32::MAX]);
}

#[test]
fn a_cube_array_is_read_by_direction_and_cube() {
    let mut rig = Rig::new();
    let faces: Vec<_> = (0..12).flat_map(|face| [face, 0, 0, 255]).collect();
    let descriptor =
        wgpu::TextureViewDescriptor { dimension: Some(wgpu::TextureViewDimension::CubeArray), ..Default::default() };
    let cubes = rig.texture(Rgba8Unorm, 1, 12, &faces).create_view(&descriptor);
    // The cube's number rounds to even, and is clamped.
    let lookups = [
        ([1.0, 0.0, 0.0, 0.0], 0.0),
        ([0.0, -1.0, 0.0, 0.5], 3.0),
        ([0.0, 0.0, 1.0, 0.6], 10.0),
        ([-1.0, 0.0, 0.0, 9.0], 7.0),
        ([0.0, 0.0, -1.0, -3.0], 5.0),
    ];
    let mut state = probe(
        "dcl_resource_texturecubearray (float,float,float,float) t0
        sample_l r1.x, cb0[r0.x], t0, s0, l(0)
        mul o0.x, r1.x, l(255.0)
        resinfo o0.yzw, l(0), t0.xxzw",
    );
    state.pixel.set_texture(0, &cubes);
    state.pixel.sampler_mut(0).set_point_filter();
    state.pixel.constants_mut().set_buffer(0, &float_bytes(&lookups.map(|lookup| lookup.0))).unwrap();
    assert_pixels(&floats(rig.bits(5, &state).unwrap()), &lookups.map(|(_, face)| [face, 1.0, 2.0, 1.0]), 1e-4);
}
