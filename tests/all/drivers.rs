//! What lavapipe would let pass, and other drivers, FXC or a small device would not.

use dp3::gpu::Draw;
use dp3::wgpu::{self, TextureFormat, TextureUsages};
use dp3::{Options, Shader};

use crate::support::rig::{self, COVER_SHADER, Rig, probe, view};
use crate::support::{assert_refused, compare, each_case, float_bytes, gpu, word_bytes};

#[test]
fn a_vertex_shaders_position_is_invariant() {
    for source in ["vs_1_1\nmov oPos, v0", COVER_SHADER] {
        assert!(dp3::to_wgsl(source).unwrap().contains("@invariant"));
    }
}

#[test]
fn only_a_computed_lookup_in_a_varying_loop_asks_for_dxc() {
    let lookup = "add r2, v0, r0\nsample r0, r2, t0, s0";
    let counted = |body: &str| {
        format!(
            "mov r1.x, l(0)\nloop\nige r1.y, r1.x, cb0[0].x\nbreakc_nz r1.y\n{body}\niadd r1.x, r1.x, l(1)\nendloop"
        )
    };
    let cases = [
        (counted(lookup), false),
        (format!("mov r1, v0\n{}", counted(lookup)), false),
        (format!("discard_nz v0.x\n{}", counted(lookup)), false),
        (format!("if_nz v0.x\n{lookup}\nendif"), false),
        (counted("sample r0, v0, t0, s0\nbreakc_nz r0.x"), false),
        (counted(&format!("{lookup}\nbreakc_nz r0.x")), true),
        (counted(&format!("{lookup}\nif_nz r0.x\niadd r1.x, r1.x, l(1)\nendif")), true),
        (counted(&format!("{lookup}\ndiscard_nz r0.x")), false),
        (counted(&format!("if_nz v0.x\n{lookup}\nendif")), false),
        (format!("if_nz v0.x\n{}\nendif", counted(lookup)), true),
        (format!("loop\n{lookup}\ndiscard_nz r0.x\nendloop"), true),
        (counted(&format!("{lookup}\nretc_nz r0.x")), true),
    ];
    each_case(cases.iter().map(|case| (&case.0, case)), |(code, needs_dxc)| {
        let source = format!("ps_4_0\ndcl_resource_texture2d (float,float,float,float) t0\n{code}\nmov o0, r0");
        let translation = Shader::parse(source)?.translate(&Options::default())?;
        compare(translation.warnings().iter().any(|warning| warning.to_string().contains("DXC")), *needs_dxc)
    });
}

#[test]
fn an_inputs_derivatives_are_taken_ahead_of_a_varying_branch() {
    let wgsl = |condition| {
        dp3::to_wgsl(format!("ps_3_0\ndcl_texcoord v0\ndcl_2d s0\nif_gt {condition}, c1.x\ntexld oC0, v0, s0\nendif"))
            .unwrap()
    };
    assert!(wgsl("v0.x").contains("textureSampleGrad"));
    assert!(!wgsl("c0.x").contains("textureSampleGrad"));
}

#[test]
fn the_rows_of_an_indexed_buffer_are_an_option() {
    let mut options = Options::default();
    options.indexed_rows = Some(64);
    let translation = Shader::parse("ps_4_0\nftoi r0.x, v0.x\nmov o0, cb0[r0.x]").unwrap().translate(&options).unwrap();
    assert!(translation.wgsl().unwrap().contains("array<vec4f, 64>"));
}

#[test]
fn constants_past_a_small_devices_uniforms_go_to_storage() {
    let mut rig = Rig::with_limits(wgpu::Limits::downlevel_defaults());
    let mut state = rig::state(&[COVER_SHADER, "ps_4_0\nmov o0, cb0[1099]"]);
    state.pixel.constants_mut().set_buffer(0, &float_bytes(&[[0.5; 4]; 1100])).unwrap();
    assert_eq!(rig.draw([1, 1], &state, &Draw::vertices(0..3)).unwrap(), [[0.5; 4]]);
}

#[test]
fn a_clip_distance_takes_the_one_location_that_is_free() {
    let copies: String = (1..16).map(|number| format!("mov o{number}, l(1.0)\n")).collect();
    let sums: String = (1..16).map(|number| format!("add r0, r0, v{number}\n")).collect();
    let vertex = format!("{COVER_SHADER}\ndcl_output_siv o16.x, clip_distance\n{copies}mov o16.x, icb[v0.x].x");
    let state = rig::state(&[&vertex, &format!("ps_4_0\n{sums}mov o0, r0")]);
    assert_eq!(Rig::new().draw([2, 1], &state, &Draw::vertices(0..3)).unwrap(), [[0.0; 4], [15.0; 4]]);
}

#[test]
fn a_format_of_three_channels_has_alpha_outside_too() {
    let mut rig = Rig::new();
    let mut state = probe("dcl_resource_texture2d (float,float,float,float) t0\nld o0, l(5, 0, 0, 0), t0");
    for format in [TextureFormat::Rg11b10Ufloat, TextureFormat::Rgb9e5Ufloat] {
        state.pixel.set_texture(0, &view(&rig.texture(format, 1, 1, &word_bytes(&[0x1234_5678]))));
        assert_eq!(rig.bits(1, &state).unwrap(), [[0, 0, 0, 1f32.to_bits()]]);
    }
}

#[test]
fn stencil_is_read_in_green() {
    let mut rig = Rig::new();
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    let texture = rig.device.create_texture(&gpu::texture_descriptor(1, TextureFormat::Depth24PlusStencil8, usage));
    let mut encoder = rig.device.create_command_encoder(&Default::default());
    let attachment = wgpu::RenderPassDepthStencilAttachment {
        view: &view(&texture),
        depth_ops: Some(Default::default()),
        stencil_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(7), store: wgpu::StoreOp::Store }),
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        depth_stencil_attachment: Some(attachment),
        ..Default::default()
    });
    rig.queue.submit([encoder.finish()]);
    let mut state = probe("dcl_resource_texture2d (uint,uint,uint,uint) t0\nld o0, l(0), t0");
    let stencil = wgpu::TextureViewDescriptor { aspect: wgpu::TextureAspect::StencilOnly, ..Default::default() };
    state.pixel.set_texture(0, &texture.create_view(&stencil));
    assert_eq!(rig.bits(1, &state).unwrap(), [[0, 7, 0, 1]]);
}

#[test]
fn a_feature_that_the_device_lacks_is_named() {
    let state = rig::state(&[COVER_SHADER, "ps_4_0\ndcl_input_ps_sgv constant v1.x, primitive_id\nutof o0, v1.x"]);
    assert_refused(Rig::new().draw([1, 1], &state, &Draw::vertices(0..3)), "PRIMITIVE_INDEX");
}
