//! Scenes that draw, but probably not what their author meant.

use dp3::Shader;
use dp3::scene::{Loader, Offscreen, Scene};

use crate::support::rig::Rig;
use crate::support::{assert_pixels, assert_refused, compare, each_case, gpu};

fn scene(text: &str) -> Result<Scene, dp3::Error> {
    let mut loader = Loader::new();
    loader.add_file("scene.toml", format!("size = [2, 2]\n{text}"));
    loader.scene("scene.toml")
}

fn warnings(scene: &Scene) -> Result<Vec<String>, dp3::Error> {
    let rig = Rig::new();
    let mut offscreen = Offscreen::on_device(&rig.device, &rig.queue);
    offscreen.render(scene)?;
    Ok(offscreen.take_warnings().into_iter().map(|warning| warning.message).collect())
}

#[test]
fn what_a_shader_reads_and_the_scene_lacks_is_a_warning() {
    let position = "vertices.POSITION0 = [[0, 0]]";
    let texture = |slot| format!("pixel.textures.{slot} = {{ size = [1, 1], texels = [[0, 0, 0, 1]] }}");
    let sampling = "pixel.source = 'ps_1_1 tex t0 mul r0, t0, v0'";
    let lit = "vertex.source = 'vs_1_1 dcl_position v0 dcl_normal v1 dcl_texcoord2 v2 mad oPos, v1, v2, v0'";
    let plain = "pixel.source = 'ps_1_1 mov r0, v0'";
    let lacks = |names| format!("the vertices have no {names}: (0, 0, 0, 1) is read instead");
    let scenes = [
        (format!("{position}\n{sampling}\n{}", texture(0)), vec![]),
        (
            format!("{position}\n{sampling}\n{}", texture(1)),
            vec![
                "the pixel shader reads texture 0, which the scene does not have".into(),
                "the pixel shader does not read texture 1".into(),
            ],
        ),
        (format!("{position}\n{lit}\n{plain}"), vec![lacks("NORMAL0, TEXCOORD2")]),
        (format!("{position}\nvertices.normal = [[0]]\nvertices.v2 = [[0]]\n{lit}\n{plain}"), vec![]),
        (format!("vertices.COLOR0 = [[0]]\n{plain}"), vec![lacks("POSITION0")]),
        (format!("{position}\npixel.source = 'ps_4_0 mov o0, v3'"), vec![lacks("v3")]),
    ];
    each_case(scenes.map(|case| (case.0.clone(), case)), |(text, expected)| {
        compare(warnings(&scene(&text)?)?, expected)
    });
}

#[test]
fn a_loop_that_the_budget_cuts_short_is_a_warning() {
    let code = "loop\nadd r0.x, r0.x, l(1.0)\nge r0.y, r0.x, l(50.0)\nbreakc_nz r0.y\nendloop\nmul o0, r0.x, l(0.01)";
    let mut scene = scene(&format!("mesh = 'quad'\npixel.source = '''ps_4_0\nmov r0, l(0)\n{code}'''")).unwrap();
    scene.set_loop_budget(100);
    assert_eq!(warnings(&scene).unwrap(), [""; 0]);
    scene.set_loop_budget(40);
    assert_eq!(warnings(&scene).unwrap(), ["a loop came near the budget of 40 passes, and may have been cut short"]);
}

#[test]
fn an_alpha_reference_or_fog_colour_in_bytes_is_refused() {
    let with = |state: &str| scene(&format!("pixel.source = 'ps_1_1 mov r0, v0'\nstate.{state}"));
    assert_refused(with("alpha_test = { compare = 'less', reference = 128 }"), "128 is not between 0 and 1");
    assert_refused(with("alpha_test = { compare = 'less', reference = nan }"), "NaN is not between 0 and 1");
    assert_refused(with("fog.color = [0, 255, 0]"), "255 is not between 0 and 1: divide a byte by 255");
    assert_refused(with("fog.color = [0, 0, -0.5]"), "-0.5 is not between 0 and 1");
    with("fog.color = [0, 1, 0]\nstate.alpha_test = { compare = 'less', reference = 1 }").unwrap();
}

/// The middle pixel of a shader that is drawn with no scene of its own.
fn bare(source: &str) -> Vec<[f32; 4]> {
    let mut scene = Scene::from_shader(&Shader::parse(source).unwrap()).unwrap();
    scene.set_size([8, 8]).unwrap();
    vec![gpu::render(&scene).unwrap()[4 * 8 + 4]]
}

#[test]
fn a_shader_that_writes_depth_draws_without_a_depth_buffer() {
    for source in [
        "ps_1_4\ndef c0, 0.2, 0.4, 0.6, 1\nmov r5, c0\nphase\ntexdepth r5\nmov r0, c0",
        "ps_2_0\ndef c0, 0.2, 0.4, 0.6, 1\nmov oC0, c0\nmov oDepth, c0.x",
        "ps_5_0\nmov o0, l(0.2, 0.4, 0.6, 1.0)\nmov oDepthGE, l(0.9)",
    ] {
        assert_pixels(&bare(source), &[[0.2, 0.4, 0.6, 1.0]], 1e-6);
    }
}

#[test]
fn a_loosely_written_def_draws_but_fails_the_check() {
    for (values, expected, reason) in [
        ("c0 1 0.2 0.4 1", [1.0, 0.2, 0.4, 1.0], "expected `,`"),
        ("c0, 1 -0.2 0.4 1", [1.0, 0.0, 0.4, 1.0], "expected `,`"),
        ("c0, 1./3.f, 2 * 0.2, 3 * 2 / 10, 1", [1.0 / 3.0, 0.4, 0.6, 1.0], "`def` takes plain numbers"),
    ] {
        let source = format!("ps_2_0\ndef {values}\nmov oC0, c0");
        assert_pixels(&bare(&source), &[expected], 1e-6);
        assert_refused(Shader::parse(source).unwrap().check(), reason);
    }
}

#[test]
fn a_key_that_would_be_dropped_is_refused() {
    let compute = "[compute]\nsource = \'\'\'cs_5_0\ndcl_thread_group 1, 1, 1\'\'\'\ngroups = [1, 1, 1]\nuavs.0 = { kind = 'raw', length = 6";
    assert_refused(scene(&format!("{compute}, show = 'rgba32u' }}")), "do not fill a row");
    let pixel = "[pixel]\nsource = 'ps_4_0'\nbuffers.0 = { from = 'u0'";
    assert_refused(scene(&format!("{compute} }}\n{pixel}, format = 'rgba8' }}")), "`from` stands alone");
    scene(&format!("{compute}, show = 'r32u' }}\n{pixel} }}")).unwrap();
}

#[test]
fn a_named_constant_outlasts_the_rows_of_its_buffer() {
    let table = "// cbuffer B\n// {\n// float4 Tint; // Offset: 16\n// }\n// Resource Bindings:\n// Name\n// -\n// B cbuffer NA NA 0 1";
    let source = format!("source = \'\'\'{table}\nps_4_0\nadd o0, cb0[0], cb0[1]\'\'\'");
    let constants = "constants = { cb0 = [[1, 0, 0, 0]], Tint = [0, 0, 1, 1] }";
    let scene = scene(&format!("mesh = 'quad'\n[pixel]\n{constants}\n{source}")).unwrap();
    assert_pixels(&gpu::render(&scene).unwrap(), &[[1.0, 0.0, 1.0, 1.0]; 4], 0.0);
}
