//! The verdicts of `check`. Each program here breaks one rule.

use dp3::Shader;
use insta::assert_snapshot;

const GEOMETRY: &str = "dcl_inputprimitive point\ndcl_outputtopology pointlist";
const TEXTURE: &str = "dcl_resource_texture2d (float,float,float,float) t0";

fn verdicts(sources: &[&str]) -> String {
    let verdict = |source: &&str| {
        let error = Shader::parse(source).expect(source).check().expect_err(source);
        assert_eq!(error.diagnostics().len(), 1, "{error}");
        error.to_string()
    };
    sources.iter().map(verdict).collect::<Vec<_>>().join("\n\n")
}

#[test]
fn declarations() {
    assert_snapshot!(verdicts(&[
        "ps_4_0\nret\ndcl_temps 1",
        "ps_4_0\ndcl_temps 1\ndcl_temps 2",
        "ps_4_0\ndcl_temps 4097",
        "ps_4_0\ndcl_indexableTemp x0[0], 4",
        "ps_4_0\ndcl_indexableTemp x0[1], 5",
        "ps_4_0\ndcl_constantbuffer cb14[1], immediateIndexed",
        "ps_4_0\ndcl_constantbuffer cb0[4097], immediateIndexed",
        "ps_4_0\ndcl_resource_texturecubearray (float,float,float,float) t0",
        "ps_5_0\ndcl_resource_structured t0, 2052",
        "ps_5_0\ndcl_resource_structured t0, 6",
        "vs_4_0\ndcl_maxout 3",
        "gs_4_0\ndcl_inputprimitive point\ndcl_maxout 3",
        &format!("gs_4_0\n{GEOMETRY}\ndcl_maxout 1025"),
        &format!("gs_4_0\n{GEOMETRY}\ndcl_maxout 257\ndcl_output o0.xyzw"),
        &format!("gs_4_1\n{GEOMETRY}\ndcl_maxout 1\ndcl_gsinstances 2"),
        &format!("gs_5_0\n{GEOMETRY}\ndcl_maxout 1\ndcl_gsinstances 33"),
        &format!("gs_4_1\n{GEOMETRY}\ndcl_maxout 1\ndcl_stream m0"),
    ]));
}

#[test]
fn inputs_and_outputs() {
    assert_snapshot!(verdicts(&[
        "vs_4_0\ndcl_input linear v0",
        "ps_4_0\ndcl_input_ps linear sample v0",
        "vs_4_0\ndcl_input v16",
        "ps_5_0\ndcl_output o8",
        "vs_4_0\ndcl_input v0.xy\ndcl_input v0.yz",
        "vs_4_0\ndcl_output oDepth",
        "ps_4_0\ndcl_output oMask",
        "ps_4_1\ndcl_input vCoverage",
        "vs_5_0\ndcl_input vPrim",
        "ps_4_0\ndcl_output_siv o0, position",
        "ps_4_0\ndcl_input_ps_sgv constant v0.x, vertex_id",
        "vs_4_0\ndcl_input_sgv v0.x, is_front_face",
        "ps_4_0\ndcl_input_ps_sgv constant v0.x, sampleIndex",
        "vs_4_0\ndcl_input_siv v0, position",
        "vs_4_1\ndcl_indexrange v30.xyzw 3",
    ]));
}

#[test]
fn instructions() {
    assert_snapshot!(verdicts(&[
        "ps_4_1\ndcl_temps 1\nrcp r0, r0",
        "vs_5_0\ndcl_temps 1\nderiv_rtx r0, r0",
        "ps_4_0\ndcl_temps 1\niadd_sat r0, r0, r0",
        "ps_4_0\ndcl_temps 1\niadd r0, -r0, |r0|",
        "ps_4_0\ndcl_temps 1\nand r0, -r0, r0",
        "ps_4_0\ndcl_output o0\nmov o0, o0",
        &format!("ps_4_0\n{TEXTURE}\ndcl_sampler s0, mode_comparison\nsample null, l(0), t0, s0"),
        &format!("ps_5_0\n{TEXTURE}\nld_raw null, l(0), t0"),
        "ps_4_0\nswitch l(0)\ndefault\ndefault\nbreak\nendswitch",
        "ps_4_0\nloop\nendif",
    ]));
}

#[test]
fn operands() {
    assert_snapshot!(verdicts(&[
        "ps_4_0\nmov r0, l(0)",
        "ps_4_0\ndcl_temps 1\nmov r1, l(0)",
        "ps_4_0\ndcl_temps 1\ndcl_input_ps linear v0.xy\ndp3 r0.x, v0, r0",
        "ps_4_0\ndcl_output o0.xyz\nmov o0, l(0)",
        "vs_4_0\ndcl_temps 1\ndcl_input v0\nmov r0, v[r0.x + 0]",
        "ps_4_0\ndcl_indexableTemp x0[2], 4\nmov x0[2], l(0)",
        "ps_4_0\ndcl_indexableTemp x0[2], 4\nmov x0[r0.x + 0], l(0)",
        "ps_4_0\ndcl_temps 1\ndcl_constantbuffer cb0[2], immediateIndexed\nmov r0, cb0[2]",
        "ps_4_0\ndcl_temps 1\ndcl_constantbuffer cb0[2], immediateIndexed\nmov r0, cb0[r0.x + 0]",
        "ps_4_0\ndcl_temps 1\nmov r0, icb[0]",
        &format!("ps_4_0\n{TEXTURE}\nsample null, l(0), t0, s0"),
        &format!("gs_5_0\n{GEOMETRY}\ndcl_maxout 1\nemit_stream m0"),
    ]));
}

#[test]
fn a_missing_declaration_is_reported_once() {
    let shader = Shader::parse("ps_4_0\nmov r0, v0\nadd r1, r0, v0\nmul r1, cb0[0], cb0[1]").unwrap();
    let error = shader.check().unwrap_err();
    assert_eq!(error.diagnostics().len(), 3, "{error}");
}
