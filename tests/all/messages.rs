//! Whole messages, as a user sees them. Those of Microsoft's rules are in `verdicts`.

use dp3::scene::Loader;
use dp3::{Dimension, Options, Shader};
use insta::assert_snapshot;

use crate::support::word_bytes;

pub fn errors<S: AsRef<[u8]>>(sources: impl IntoIterator<Item = S>) -> String {
    let error = |source| dp3::to_wgsl(source).expect_err("the shader is at fault").to_string();
    sources.into_iter().map(error).collect::<Vec<_>>().join("\n\n")
}

#[test]
fn syntax() {
    assert_snapshot!(errors([
        "ps_1_1\ndp3 r0, v0",
        "ps_1_1\ndp5 r0, v0, v1",
        "ps_1_1\ndp3_sta r0, v0, v1",
        "ps_1_1\n\tdp3 r0, t0_bx3, v1",
        "ps_2_0\nmov oC0, c0.xq",
        "vs_1_1\nmov oPos, c[a0.x + ",
        "vs_1_1\ndef c0, 1, 2, 3",
        "dp3 r0, v0, v1",
        "ps_1_9\nmov r0, v0",
        "",
    ]));
}

#[test]
fn all_errors_of_a_file_at_once() {
    assert_snapshot!(errors(["ps.1.1\ntex q0\nmov r0, v0\ndp3 r0, v0\nmull r0, r0, v0 ; é\n"]));
}

#[test]
fn preprocessor() {
    assert_snapshot!(errors([
        "ps_1_1\n#include \"fog.inl\"",
        "ps_1_1\n#if 1\nmov r0, v0",
        "ps_1_1\n#endif",
        "ps_1_1\n#error no light",
        "ps_1_1\n#define LIT(a, b) dp3 r0, a, b\nLIT(v0)",
        "ps_1_1\n#define LIGHT q0\ndp3 r0, v0, LIGHT",
        "ps_1_1\n/* mov r0, v0",
    ]));
}

#[test]
fn an_error_in_an_include_names_that_file() {
    let mut loader = Loader::new();
    loader.add_file("wall.psh", "ps_1_1\n#include \"light.inl\"\n");
    loader.add_file("light.inl", "\n\ndp3 r0, v0\n");
    assert_snapshot!(loader.shader("wall.psh").unwrap_err());
}

#[test]
fn bytecode() {
    assert_snapshot!(errors([
        word_bytes(&[0xffff_0101, 1, 0x800f_0000]),
        word_bytes(&[0xffff_0101, 0x1234, 0xffff]),
        word_bytes(&[0xffff_0101, 0x7fff_fffe, 0xffff]),
    ]));
}

#[test]
fn files_that_are_something_else() {
    assert_snapshot!(errors([
        &b"float4 main(float4 color : COLOR) : COLOR { return color; }"[..],
        b"technique Wall { pass P0 { PixelShader = asm { ps.1.1 mov r0, v0 }; } }",
        b"xps.1.1\nmov r0, v0",
        b"cs_5_0\nret",
        b"\x03\x02\x23\x07\0\0\x01\0",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    ]));
}

#[test]
fn programs_without_a_meaning() {
    assert_snapshot!(errors([
        "ps_2_0\nmov c0, r0",
        "vs_2_0\nrep i0\nmov oPos, c0",
        "vs_2_0\ncall l1\nret",
        "vs_3_0\ncall l0\nret\nlabel l0\ncall l0\nret",
        "ps_3_0\nmov oC0, v3",
        "ps_2_0\ntexbem t1, t0",
    ]));
}

#[test]
fn options_that_do_not_fit() {
    let shader = Shader::parse("ps_2_0\ndcl t0\ndcl_2d s0\ntexld r0, t0, s0\nmov oC0, r0").unwrap();
    let (mut cube, mut linked) = (Options::default(), Options::default());
    cube.texture_mut(0).dimension = Some(Dimension::Cube);
    linked.next_stage = Some(Shader::parse("vs_1_1\nmov oPos, v0").unwrap());
    let warning = shader.translate(&cube).unwrap().warnings()[0].to_string();
    assert_snapshot!(format!("{warning}\n\n{}", shader.translate(&linked).unwrap_err()));
}

#[test]
fn warnings() {
    let sources = [
        "ps_1_1\ntex t0\ntexm3x3pad t1, t0_bx2\ntexm3x3pad t2, t0_bx2\ntexm3x3tex t3, t0_bx2\nmov r0, t3",
        "vs_1_1\nmov oPos, v0\nmov oPts, c0.x",
    ];
    let warnings = |source| Shader::parse(source).unwrap().translate(&Default::default()).unwrap().warnings().to_vec();
    let lines: Vec<_> = sources.into_iter().flat_map(warnings).map(|warning| warning.to_string()).collect();
    assert_snapshot!(lines.join("\n\n"));
}

#[test]
fn scene_files() {
    let error = |scene: &str| {
        let mut loader = Loader::new();
        loader.add_file("wall.psh", "ps_1_1\ntex t0\nmov r0, t0");
        loader.add_file("wall.toml", scene);
        loader.scene("wall.toml").expect_err(scene).to_string()
    };
    let scenes = [
        "size = [0, 4]\npixel.shader = 'wall.psh'",
        "[pixel]\nshader = 'wall.psh'\nsamplers.0.filtre = 'point'",
        "[pixel]\nshader = 'wall.psh'\nconstants.c0 = [1, 2]",
        "[pixel]\nshader = 'wall.psh'\ntextures.0 = { size = [2, 1], texels = [[0, 0, 0, 1]] }",
        "[pixel]\nshader = 'wall.psh'\ntextures.0.file = 'wall.psh'",
        "vertex.shader = 'wall.psh'\npixel.shader = 'wall.psh'",
    ];
    assert_snapshot!(scenes.map(error).join("\n\n"));
}
