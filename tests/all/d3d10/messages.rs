//! Whole messages about Shader Models 4 and 5, as a user sees them.

use dp3::{Compare, Options, Shader};
use insta::assert_snapshot;

use crate::messages::errors;
use crate::support::word_bytes;

/// A DXBC container with one chunk, whose contents start at byte 44.
fn container(tag: &[u8; 4], words: &[u32]) -> Vec<u8> {
    let size = 4 * words.len() as u32;
    let header = word_bytes(&[0, 0, 0, 0, 1, 44 + size, 1, 36]);
    [&b"DXBC"[..], &header, tag, &word_bytes(&[size]), &word_bytes(words)].concat()
}

/// Shader Model 5 bytecode. The stages are pixel, vertex, geometry, hull, domain and compute.
fn bytecode(stage: u32, code: &[u32]) -> Vec<u8> {
    container(b"SHEX", &[&[stage << 16 | 0x50, 2 + code.len() as u32], code].concat())
}

#[test]
fn unsupported_features_in_assembly() {
    assert_snapshot!(errors([
        "hs_5_0\nhs_decls",
        "ds_5_0\nret",
        "ps_6_0\nret",
        "cs_5_1\nret",
        "ps_5_0\ndadd r0.xy, r0.xyxy, d(1.0, 1.0)",
        "ps_5_0\ndcl_resource_buffer (double,double,continued,continued) t0",
        "ps_5_0\ndcl_interface fp0[1][1] = {ft0}",
        "ps_5_0\nfcall fp0[0][0]",
        "gs_5_0\ndcl_stream m1",
        "gs_5_0\nemit_stream m2",
        "gs_5_0\ndcl_inputprimitive patch3",
        "ps_5_0\ndcl_output oStencilRef",
    ]));
}

#[test]
fn unsupported_features_in_bytecode() {
    let opcode = |code: u32| 1 << 24 | code;
    assert_snapshot!(errors([
        bytecode(3, &[]),
        bytecode(4, &[]),
        container(b"DXIL", &[0x60, 0]),
        // `dadd`, `dcl_function_body` and `dcl_stream m1`.
        bytecode(0, &[opcode(191)]),
        bytecode(0, &[opcode(144)]),
        bytecode(2, &[3 << 24 | 143, 0x0011_0000, 1]),
    ]));
}

#[test]
fn damaged_bytecode() {
    assert_snapshot!(errors([
        b"DXBC".to_vec(),
        container(b"STAT", &[0]),
        bytecode(0, &[1 << 24 | 999]),
        // A `ret` with no length, and a `mov` that is longer than the shader.
        bytecode(0, &[62]),
        bytecode(0, &[9 << 24 | 54]),
    ]));
}

#[test]
fn syntax() {
    assert_snapshot!(errors([
        "ps_4_0\ndp3 r0, v0",
        "ps_4_0\ndp5 r0, v0, v1",
        "ps_4_0\ndp3_bx2 r0, v0, v1",
        "ps_4_0\ndp3 r0 v0, v1",
        "ps_4_0\nmov r0.yx, v0",
        "ps_4_0\nmov r0, v0.xq",
        "ps_4_0\nmov r0, c0",
        "ps_4_0\nmov r0, cb0",
        "gs_4_0\nmov r0, v0",
        "ps_4_0\nmov r0, cb0[r0.x + r1.x]",
        "ps_4_0\nmov r0, r[r0.x]",
        "ps_4_0\nmov r0, v32",
        "ps_4_0\nmov r0, l(4294967296)",
        "ps_4_0\nmov cb0[0], r0",
        "ps_4_0\nsample r0, v0, s0, t0",
        "ps_4_0\nsample_aoffimmi(8,0,0) r0, v0, t0, s0",
        "ps_4_0\ndcl_colour v0",
        "ps_4_0\ndcl_input_ps linear constant v0",
        "ps_4_0\ndcl_output v0",
        "ps_4_0\ndcl_resource t0",
        "ps_4_0\ndcl_sampler s0, mode_shadow",
        "ps_4_0\nret\nvs_4_0\nret",
    ]));
}

#[test]
fn programs_without_a_meaning() {
    assert_snapshot!(errors([
        "ps_4_0\nsample o0, v0, t0, s0",
        "ps_4_0\ndcl_resource_raw t0\nsample o0, v0, t0, s0",
        "ps_4_0\ndcl_resource_texture2d t0\nsample r0, v0, t0, s0\nsample_c r1, v0, t0, s0, v1.x",
        "ps_5_0\ndcl_resource_structured t0, 6",
        "ps_4_0\nmov o0, x0[1]",
        "ps_4_0\nmov o8, v0",
        "vs_4_0\ndiscard_nz v0.x",
        "vs_4_0\nmov oDepth, v0.x",
        "gs_4_0\nemit",
        "gs_4_0\ndcl_maxout 1025",
        "ps_4_0\nswitch v0.x\ncontinue\nendswitch",
        "ps_4_0\nswitch v0.x\ncase l(1)\ncase l(1)\nbreak\nendswitch",
    ]));
}

#[test]
fn warnings() {
    let signature = |side, name| format!("// {side} signature:\n// Name\n// ----\n// {name} 0 xy 1 NONE float\n");
    let position = "dcl_output_siv o0, position";
    let mut with_alpha_test = Options::default();
    with_alpha_test.alpha_test = Some(Compare::Less);
    let mut linked = Options::default();
    linked.next_stage = Some(Shader::parse(signature("Input", "NORMAL") + "ps_4_0\nmov o0, v1.x").unwrap());
    let sources = [
        "ps_4_0\ndcl_resource_buffer (float,float,float,float) t1\nld o0, l(0), t1",
        "ps_4_1\ndcl_resource_texture2dmsarray(4) (float,float,float,float) t0\nldms o0, l(0), t0, l(0)",
        "ps_4_1\nsamplepos o0, rasterizer, l(0)",
        "ps_5_0\neval_centroid o0, v1",
        "ps_4_0\ndcl_resource_texture2d t0\nsample_c r0, v1, t0, s0, v1.z\nsample_b o0, v1, t0, s1, r0.x",
        "ps_5_0\ndcl_globalFlags forceEarlyDepthStencil\ndiscard_z v1.x",
        "ps_4_0\ndcl_input_ps linear centroid v1\nmov o0, v1",
        "vs_4_0\nmov o1, v0",
        "ps_4_0\nmov o0, l(1, 0, 0, 1)",
        "ps_4_0\ndcl_resource_texture2d t0\nsample_c r0, v1, t0, s0, v1.z\nsample_l o0, v1, t0, s1, r0.x",
        "ps_4_1\ndcl_input_ps_siv linear noperspective sample v0.xy, position\nmov o0, v0.x",
        &format!("vs_4_0\n{position}\ndcl_output_siv o1.x, cull_distance"),
        &format!(
            "gs_4_0\ndcl_inputprimitive point\ndcl_outputtopology pointlist\ndcl_maxout 1\n{position}\ndcl_output_siv o1.x, rendertarget_array_index\ndcl_output_siv o2.x, viewport_array_index"
        ),
        "gs_4_0\ndcl_inputprimitive point\ndcl_outputtopology pointlist\ndcl_maxout 1",
    ];
    let mislinked = signature("Output", "TEXCOORD") + &format!("vs_4_0\n{position}\nmov o1.xy, v0");
    let cases = sources.map(|source| (source, Options::default()));
    let lines =
        cases.into_iter().chain([("ps_4_0\nret", with_alpha_test), (&mislinked, linked)]).map(|(source, options)| {
            let translation = Shader::parse(source).unwrap().translate(&options).unwrap();
            assert!(!translation.warnings().is_empty(), "{source}");
            translation.warnings().iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
        });
    assert_snapshot!(lines.collect::<Vec<_>>().join("\n\n"));
}
