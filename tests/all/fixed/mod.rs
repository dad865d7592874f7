//! Direct3D 9's states by their numbers. The recorded scenes hold the rules of lighting, stages and fog.

mod declarations;
mod random;

use dp3::fixed::{Device, Light, Material, numbers::*};
use dp3::gpu::{Draw, State};
use dp3::scene::Loader;
use dp3::wgpu::TextureFormat;

use crate::support::rig::{self, Canvas, Rig};
use crate::support::{BYTE_STEP, Pixel, assert_pixels, assert_refused, compare_pixels, each_case, float_bytes, gpu};

const CLEAR: Pixel = [0.4, 0.4, 0.4, 1.0];
const DRAWN: Pixel = [0.2, 0.4, 0.8, 0.4];
const TRIANGLE: fn() -> Draw = || Draw::vertices(0..3);

/// A clockwise triangle over the target, at a depth of 0.5, in the colour of the texture factor.
fn covering(rig: &Rig) -> (State, Canvas) {
    let mut state = State::new(TextureFormat::Rgba8Unorm, [1, 1]);
    state.enable_fixed_function();
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&gpu::COVER.map(|[x, y]| [x, y, 0.5, 0.0, 0.0, -1.0]))), 0);
    let device = state.device_mut();
    device.set_fvf(D3DFVF_XYZ | D3DFVF_NORMAL).unwrap();
    device.set_render_state(D3DRS_TEXTUREFACTOR, 0x66_33_66_cc).unwrap();
    for (stage_state, value) in
        [(D3DTSS_COLOROP, D3DTOP_SELECTARG1), (D3DTSS_COLORARG1, D3DTA_TFACTOR), (D3DTSS_ALPHAARG1, D3DTA_TFACTOR)]
    {
        device.set_texture_stage_state(0, stage_state, value).unwrap();
    }
    let mut canvas = rig.canvas(TextureFormat::Rgba8Unorm, [1, 1], 1);
    canvas.clear = dp3::wgpu::Color { r: 0.4, g: 0.4, b: 0.4, a: 1.0 };
    canvas.depth = Some(rig.target(TextureFormat::Depth24PlusStencil8, [1, 1], 1));
    (state, canvas)
}

/// The pixel after a draw for each list of states, which add up.
fn after_draws(rig: &mut Rig, draws: &[&[(u32, u32)]]) -> Vec<Pixel> {
    let (mut state, canvas) = covering(rig);
    rig.frame(&canvas, |renderer, encoder, descriptor| {
        state.set_targets(descriptor);
        let mut render_pass = encoder.begin_render_pass(descriptor);
        let mut pass = renderer.begin(&mut render_pass);
        for states in draws {
            states.iter().for_each(|&(number, value)| state.device_mut().set_render_state(number, value).unwrap());
            pass.draw(&state, &TRIANGLE()).unwrap();
        }
    });
    rig.pixels(&canvas)
}

#[test]
fn the_output_follows_the_render_states() {
    const HIDDEN: (u32, u32) = (D3DRS_COLORWRITEENABLE, 0);
    const SHOWN: (u32, u32) = (D3DRS_COLORWRITEENABLE, 15);
    const BLENDED: (u32, u32) = (D3DRS_ALPHABLENDENABLE, 1);
    const LESS: (u32, u32) = (D3DRS_ZFUNC, D3DCMP_LESS);
    const EQUAL: (u32, u32) = (D3DRS_STENCILFUNC, D3DCMP_EQUAL);
    const STAMP: &[(u32, u32)] =
        &[HIDDEN, (D3DRS_STENCILENABLE, 1), (D3DRS_STENCILREF, 5), (D3DRS_STENCILPASS, D3DSTENCILOP_REPLACE)];
    type Draws<'a> = &'a [&'a [(u32, u32)]];
    let cases: [(Draws, Pixel); 17] = [
        (&[&[]], DRAWN),
        (&[&[(D3DRS_CULLMODE, D3DCULL_CW)]], CLEAR),
        (&[&[(D3DRS_COLORWRITEENABLE, D3DCOLORWRITEENABLE_BLUE)]], [0.4, 0.4, 0.8, 1.0]),
        (&[&[BLENDED, (D3DRS_SRCBLEND, D3DBLEND_BOTHINVSRCALPHA)]], [0.28, 0.4, 0.64, 0.64]),
        (&[&[BLENDED, (D3DRS_BLENDOP, D3DBLENDOP_MIN)]], [0.2, 0.4, 0.4, 0.4]),
        (
            &[&[BLENDED, (D3DRS_SRCBLEND, D3DBLEND_BLENDFACTOR), (D3DRS_BLENDFACTOR, 0x00_ff_00_80)]],
            [0.2, 0.0, 0.4, 0.0],
        ),
        (&[&[BLENDED, (D3DRS_DESTBLEND, D3DBLEND_ONE), (D3DRS_SEPARATEALPHABLENDENABLE, 1)]], [0.6, 0.8, 1.0, 0.4]),
        (&[&[(D3DRS_ALPHATESTENABLE, 1), (D3DRS_ALPHAFUNC, D3DCMP_GREATER), (D3DRS_ALPHAREF, 0x66)]], CLEAR),
        (&[&[HIDDEN], &[SHOWN]], DRAWN),
        (&[&[HIDDEN], &[SHOWN, LESS]], CLEAR),
        (&[&[HIDDEN, (D3DRS_ZWRITEENABLE, 0)], &[SHOWN, LESS]], DRAWN),
        (&[&[HIDDEN], &[SHOWN, LESS, (D3DRS_ZENABLE, 0)]], DRAWN),
        (&[&[HIDDEN], &[SHOWN, LESS, (D3DRS_DEPTHBIAS, (-1e-4f32).to_bits())]], DRAWN),
        (&[&[HIDDEN], &[SHOWN, LESS, (D3DRS_ZBIAS, 1)]], DRAWN),
        (&[STAMP, &[SHOWN, EQUAL]], DRAWN),
        (&[STAMP, &[SHOWN, EQUAL, (D3DRS_STENCILREF, 4)]], CLEAR),
        (&[&[(D3DRS_SRGBWRITEENABLE, 1)]], [0.485, 0.665, 0.906, 0.4]),
    ];
    let mut rig = Rig::new();
    each_case(cases.into_iter().enumerate(), |(draws, expected)| {
        compare_pixels(&after_draws(&mut rig, draws), &[expected], BYTE_STEP)
    });
}

#[test]
fn values_make_no_pipeline() {
    let mut rig = Rig::new();
    let (mut state, mut canvas) = covering(&rig);
    canvas.depth = None;
    state.device_mut().set_texture_stage_state(0, D3DTSS_COLOROP, D3DTOP_MODULATE).unwrap();
    state.device_mut().enable_light(7, true).unwrap();
    rig.renderer.compiler().compile(&state).unwrap();
    let ahead = rig.renderer.statistics();
    for (scale, strength, factor) in [(1.0, 0.5, 0xff), (2.0, 0.8, 0x80), (4.0, 0.8, 0x80)] {
        let device = state.device_mut();
        let mut world = glam::Mat4::from_scale(glam::vec3(1.0, 1.0, scale));
        world.w_axis.z = 0.5 - 0.5 * scale;
        device.set_transform(D3DTS_WORLD, &world.to_cols_array_2d()).unwrap();
        device.set_light(7, &Light { diffuse: [strength; 4], ..device.light(7) }).unwrap();
        device.set_material(&Material { diffuse: [1.0, strength, 0.0, 1.0], ..Material::default() });
        device.set_render_state(D3DRS_TEXTUREFACTOR, factor * 0x0101_0101).unwrap();
        rig.draw_on(&canvas, &state, &TRIANGLE()).unwrap();
        let (factor, lit) = (factor as f32 / 255.0, strength / scale);
        assert_pixels(&rig.pixels(&canvas), &[[factor * lit, factor * lit * strength, 0.0, factor]], BYTE_STEP);
    }
    let after = rig.renderer.statistics();
    assert_eq!((after.pipelines, after.translations), (1, ahead.translations));
}

#[test]
fn a_games_constants_outlast_a_fixed_draw_in_the_same_pass() {
    let mut rig = Rig::new();
    let (mut state, mut canvas) = covering(&rig);
    canvas.depth = None;
    let shader = dp3::Shader::parse("ps_1_1\nmov r0, c0").unwrap();
    state.pixel.constants_mut().set_floats(0, &[[0.0, 0.2, 0.0, 0.0]]).unwrap();
    state.device_mut().set_render_state(D3DRS_ALPHABLENDENABLE, 1).unwrap();
    state.device_mut().set_render_state(D3DRS_DESTBLEND, D3DBLEND_ONE).unwrap();
    canvas.clear = dp3::wgpu::Color::TRANSPARENT;
    let pixels = rig.pass(&canvas, |pass| {
        for shader in [Some(&shader), None, Some(&shader)] {
            state.pixel.set_shader(shader);
            pass.draw(&state, &TRIANGLE()).unwrap();
        }
    });
    assert_pixels(&pixels, &[[0.2, 0.8, 0.8, 0.4]], BYTE_STEP);
}

#[test]
fn samplers_follow_the_numbers_of_both_versions() {
    let mut rig = Rig::new();
    let mut state = rig::state(&["vs_1_1\nmov oPos, v0\nmov oT0, c0", "ps_1_1\ntex t0\nmov r0, t0"]);
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&gpu::COVER)), 0);
    // Stream 0 has two floats for v0, and the declaration loads c0.
    let tokens =
        [&[1 << 29, 2 << 29 | 1 << 16, 4 << 29 | 1 << 25][..], &[1.2f32, 0.5, 0.0, 1.0].map(f32::to_bits), &[u32::MAX]]
            .concat();
    for (register, row) in state.device_mut().set_vertex_declaration_8(&tokens).unwrap() {
        state.vertex.constants_mut().set_floats(register, &[row]).unwrap();
    }
    state
        .pixel
        .set_texture(0, &rig::view(&rig.texture(TextureFormat::Rgba8Unorm, 2, 1, &[255, 0, 0, 0, 0, 255, 0, 0])));
    let mut draw = |state: &State| rig.draw([1, 1], state, &TRIANGLE()).unwrap();
    assert_pixels(&draw(&state), &[[0.9, 0.1, 0.0, 0.0]], 0.01);
    state.device_mut().set_sampler_state(0, D3DSAMP_MAGFILTER, D3DTEXF_POINT).unwrap();
    assert_eq!(draw(&state), [[1.0, 0.0, 0.0, 0.0]]);
    for (old_number, value) in [(13, D3DTADDRESS_BORDER), (15, 0xff_00_00_ff)] {
        state.device_mut().set_texture_stage_state(0, old_number, value).unwrap();
    }
    assert_eq!(draw(&state), [[0.0, 0.0, 1.0, 1.0]]);
}

#[test]
fn a_bad_value_changes_nothing_and_a_lacking_state_warns_once() {
    let mut device = Device::default();
    assert_refused(device.set_render_state(D3DRS_CULLMODE, 4), "D3DRS_CULLMODE cannot be 4");
    assert_eq!(device.render_state(D3DRS_CULLMODE).unwrap(), D3DCULL_CCW);
    assert_refused(device.set_render_state(u32::MAX, 0), "no D3DRS state");
    assert_refused(device.set_render_state(D3DRS_FOGEND, u32::MAX), "D3DRS_FOGEND");
    assert_refused(device.set_texture_stage_state(8, D3DTSS_COLOROP, 1), "no texture stage 8");
    assert_refused(device.set_texture_stage_state(0, D3DTSS_COLORARG1, 7), "D3DTSS_COLORARG1");
    assert_refused(device.set_sampler_state(16, D3DSAMP_ADDRESSU, 1), "no sampler 16");
    assert_refused(device.set_transform(4, &Default::default()), "no D3DTS");
    assert_refused(device.set_light(0, &Light::default()), "`kind`");
    assert_refused((0..9).try_for_each(|index| device.enable_light(index, true)), "8 are on");

    let mut rig = Rig::new();
    after_draws(&mut rig, &[&[(D3DRS_WRAP0, 1), (D3DRS_DITHERENABLE, 0)], &[(D3DRS_WRAP0, 3)]]);
    let warnings = rig.renderer.take_warnings();
    assert!(matches!(&warnings[..], [only] if only.message.starts_with("D3DRS_WRAP0")), "{warnings:?}");
}

#[test]
fn a_slip_in_the_table_names_its_key() {
    let cases = [
        ("ligthing = false", "2:1: error: `ligthing` is no key of this table: did you mean `lighting`?"),
        ("lighting = 1", "`lighting` is true or false"),
        ("world = [[1, 0], [0, 1]]", "`world` is a matrix"),
        ("[[fixed.stages]]\ncolorarg1 = 'texture|diffuse'", "3:1: error: `colorarg1` is one of"),
        ("[[fixed.lights]]\nrange = 1", "needs its `type`"),
        ("[vertices]\nNORMAL0 = [[0]]", "POSITION0"),
        ("[pixel]\nsource = 'ps_4_0 ret'", "Shader Models 1 to 3"),
    ];
    for (text, reason) in cases {
        assert_refused(gpu::render_text(Loader::new(), &format!("[fixed]\n{text}")), reason);
    }
}

#[test]
fn what_direct3d_draws_without_being_told_is_drawn() {
    let overlay = "POSITIONT0 = [[-1, -1, 2, 1], [9, -1, 2, 1], [-1, 9, 2, 1]]\n[fixed]";
    let unset_bone = "POSITION0 = [[-1, -1, 0], [-1, 3, 0], [3, -1, 0]]\nBLENDINDICES0 = [[5], [5], [5]]\n\
                      [fixed]\nlighting = false\nvertexblend = '0weights'\nindexedvertexblendenable = true";
    for keys in [overlay, unset_bone] {
        let mut loader = dp3::scene::Loader::new();
        loader.add_file("scene.toml", format!("size = [4, 4]\n[vertices]\n{keys}"));
        let images = dp3::scene::Offscreen::new().unwrap().render(&loader.scene("scene.toml").unwrap()).unwrap();
        assert_eq!(images[0].pixel(1, 1), [1.0; 4], "{keys}");
    }
}

#[test]
fn a_stencil_state_replaces_only_its_own_part_of_the_hosts() {
    use dp3::wgpu::{CompareFunction, StencilFaceState, StencilState};
    let mut rig = Rig::new();
    // The buffer holds 0, the pass's reference is 5, and the host's test is that they are equal.
    let mut after = |(number, value)| {
        let (mut state, canvas) = covering(&rig);
        rig.frame(&canvas, |renderer, encoder, descriptor| {
            state.set_targets(descriptor);
            let face = StencilFaceState { compare: CompareFunction::Equal, ..Default::default() };
            state.pipeline_mut().depth_stencil.as_mut().unwrap().stencil =
                StencilState { front: face, back: face, read_mask: 255, write_mask: 255 };
            state.device_mut().set_render_state(number, value).unwrap();
            let mut render_pass = encoder.begin_render_pass(descriptor);
            let mut pass = renderer.begin(&mut render_pass);
            pass.set_stencil_reference(5);
            pass.draw(&state, &TRIANGLE()).unwrap();
        });
        rig.pixels(&canvas)[0]
    };
    let states = [
        (D3DRS_STENCILENABLE, 1),
        (D3DRS_STENCILENABLE, 0),
        (D3DRS_STENCILFUNC, D3DCMP_GREATER),
        (D3DRS_STENCILMASK, 2),
        (D3DRS_STENCILREF, 0),
    ];
    assert_pixels(&states.map(&mut after), &[CLEAR, DRAWN, DRAWN, DRAWN, DRAWN], BYTE_STEP);
}

#[test]
fn a_states_viewport_ends_with_its_draws() {
    let mut rig = Rig::new();
    let (mut whole, _) = covering(&rig);
    let canvas = rig.canvas(TextureFormat::Rgba8Unorm, [2, 1], 1);
    rig.frame(&canvas, |renderer, encoder, descriptor| {
        whole.set_targets(descriptor);
        let mut left = whole.clone();
        left.set_viewport(0.0, 0.0, 1.0, 1.0, 0.0, 1.0);
        let mut render_pass = encoder.begin_render_pass(descriptor);
        let mut pass = renderer.begin(&mut render_pass);
        [left, whole].iter().for_each(|state| pass.draw(state, &TRIANGLE()).unwrap());
    });
    assert_pixels(&rig.pixels(&canvas), &[DRAWN; 2], BYTE_STEP);
}

#[test]
fn a_stream_has_the_stride_that_it_is_given() {
    let mut rig = Rig::new();
    let (mut state, mut canvas) = covering(&rig);
    canvas.depth = None;
    state.device_mut().set_fvf(D3DFVF_XYZ).unwrap();
    state.device_mut().set_stream_stride(0, 24);
    rig.draw_on(&canvas, &state, &TRIANGLE()).unwrap();
    assert_pixels(&rig.pixels(&canvas), &[DRAWN], BYTE_STEP);
}

#[test]
fn a_semantic_that_fixed_function_drops_is_named() {
    let mut rig = Rig::new();
    let (mut state, mut canvas) = covering(&rig);
    canvas.depth = None;
    state.pixel.set_shader(Some(&dp3::Shader::parse("ps_3_0\ndcl_normal v0\nmov oC0, v0").unwrap()));
    rig.draw_on(&canvas, &state, &TRIANGLE()).unwrap();
    assert!(rig.renderer.take_warnings().iter().any(|warning| warning.message.contains("no NORMAL0")));
}

#[test]
fn direct3d_8_reads_back_the_samplers_states_of_a_stage() {
    let (mut device, min_filter) = (Device::default(), 17);
    device.set_texture_stage_state(1, min_filter, D3DTEXF_LINEAR).unwrap();
    assert_eq!(device.texture_stage_state(1, min_filter), Ok(D3DTEXF_LINEAR));
}
