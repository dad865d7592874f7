//! `dp3 trace`, and the debugger behind it.

use dp3::scene::{Image, Loader, Scene, Trace};

use crate::support::{self, gpu::offscreen};

fn scene(source: &str) -> Scene {
    let mut loader = Loader::new();
    loader.add_file("a.psh", source);
    loader.add_file("a.toml", "size = [8, 8]\nmesh = 'quad'\n[pixel]\nshader = 'a.psh'");
    loader.scene("a.toml").unwrap()
}

fn results(trace: &Trace) -> Vec<String> {
    trace.lines.iter().map(ToString::to_string).collect()
}

/// The colour that `bump.vsh` gives a corner of the built-in triangle, for the light of `bump.toml`.
fn packed_light([x, y]: [f32; 2]) -> [f32; 3] {
    // The tangent is +x, the binormal +y and the normal -z; the triangle lies at z = 0.5.
    let to_light = [-0.55 - x, 0.35 - y, 0.5 - 0.18];
    let length = to_light.iter().map(|axis| axis * axis).sum::<f32>().sqrt();
    to_light.map(|axis| axis / length * 0.5 + 0.5)
}

#[test]
fn the_demo_prints_what_its_arithmetic_gives() {
    let folder = tempfile::tempdir().unwrap();
    let (normal, color) = ([166u8, 102, 242], [200u8, 100, 50]);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dp3"));
    command.args(["trace", "--pixel", "200,300"]).current_dir(folder.path());
    for (name, texel) in [("normal.png", normal), ("color.png", color)] {
        image::RgbImage::from_pixel(1, 1, texel.into()).save(folder.path().join(name)).unwrap();
        command.args(["--texture", name]);
    }
    let printed = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let numbers = |line: &str| {
        line.rsplit_once('(').unwrap().1.trim_end_matches(')').split(", ").map(|it| it.parse().unwrap()).collect()
    };
    let printed: Vec<Vec<f32>> = printed.lines().map(numbers).collect();

    // Direct3D 9 has pixel centres on whole coordinates.
    let (x, y) = (200.0 / 256.0 - 1.0, 1.0 - 300.0 / 256.0);
    let top = (y + 0.8) / 1.6;
    let right = (1.0 - top + x / 0.8) / 2.0;
    let corners = [(top, [0.0, 0.8]), (right, [0.8, -0.8]), (1.0 - top - right, [-0.8, -0.8])];
    let v0 = [0, 1, 2].map(|axis| corners.iter().map(|&(weight, at)| weight * packed_light(at)[axis]).sum::<f32>());
    let [t0, t1] = [normal, color].map(|texel| texel.map(|byte| f32::from(byte) / 255.0));
    let light = (0..3).map(|axis| (2.0 * t0[axis] - 1.0) * (2.0 * v0[axis] - 1.0)).sum::<f32>().clamp(0.0, 1.0);
    let lit = [(0.9, 0.12), (0.8, 0.14), (0.6, 0.22)].map(|(tint, ambient)| light * tint + ambient);
    let expected = [t0, t1, [light; 3], lit, [0, 1, 2].map(|channel| 2.0 * lit[channel] * t1[channel])];
    assert!(light > 0.1 && printed.len() == expected.len(), "{printed:?}");
    for (printed, expected) in printed.iter().zip(expected) {
        assert!(printed.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-3), "{printed:?} is not {expected:?}");
    }
}

#[test]
fn tracing_leaves_the_translation_and_the_picture_unchanged() {
    let scene = Scene::load(support::repository("shaders/lights.toml")).unwrap();
    let wgsl = || scene.shader(dp3::Stage::Pixel).unwrap().translate(&Default::default()).unwrap().wgsl().unwrap();
    let (before, mut gpu) = (wgsl(), offscreen());
    let picture = gpu.render(&scene).unwrap();
    assert!(gpu.trace(&scene, [200, 200], 1).unwrap().is_covered);
    assert!(wgsl() == before && !before.contains("trace") && gpu.render(&scene).unwrap() == picture);
}

const BRANCHES: &str = "ps_4_0
    dcl_input_ps_siv linear noperspective v0.x, position
    mul r0.x, v0.x, l(-100.0)
    mov r0.y, l(0)
    loop
      iadd r0.y, r0.y, l(5)
      ige r0.z, r0.y, l(15)
      breakc_nz r0.z
    endloop
    lt r0.z, v0.x, l(4.0)
    if_nz r0.z
      mov o0, l(0.2)
    else
      discard_nz l(1)
    endif";

#[test]
fn values_are_unclamped_and_loops_say_their_pass() {
    let trace = offscreen().trace(&scene(BRANCHES), [2, 4], 2).unwrap();
    let results = results(&trace);
    assert_eq!(results[0], "r0.x = -250");
    assert_eq!(results[3], "r0.y = 10  [pass 2 of 3]");
    assert_eq!(results[8..], ["true", "o0 = (0.2, 0.2, 0.2, 0.2)", "", "did not run", ""]);
    assert!(trace.is_covered && !trace.is_dropped && trace.lines[0].line == Some(3));
}

#[test]
fn a_discarded_pixel_is_traced_too() {
    let trace = offscreen().trace(&scene(BRANCHES), [6, 4], u32::MAX).unwrap();
    assert_eq!(results(&trace)[3], "r0.y = 15  [pass 3 of 3]");
    assert_eq!(results(&trace)[9], "did not run");
    assert!(trace.is_dropped);
}

#[test]
fn a_line_is_drawn_as_its_result() {
    let (mut gpu, scene) =
        (offscreen(), scene("ps_2_0\ndef c0, 0.2, 0.4, 0.6, 1\nmov r0, c0\nadd r0.x, r0.x, r0.z\nmov oC0, r0"));
    for (line, expected) in [(3, [0.2, 0.4, 0.6, 1.0]), (4, [0.8, 0.8, 0.8, 1.0])] {
        let texture = gpu.draw_line(&scene, line, 1).unwrap().unwrap();
        let image = Image::read(gpu.device(), gpu.queue(), &texture).unwrap();
        support::assert_pixels(&[image.pixel(4, 4)], &[expected], 0.003);
    }
    assert!(gpu.draw_line(&scene, 2, 1).unwrap().is_none());
}

#[test]
fn a_blended_pass_of_an_effect_is_traced() {
    let scene = Loader::new().scene(support::repository("shaders/lit.fxo")).unwrap();
    let trace = offscreen().trace(&scene, [128, 128], 0).unwrap();
    assert!(results(&trace).iter().any(|line| line.contains("oC0 = (")), "{trace:?}");
}

#[test]
fn each_line_finds_a_view_as_the_first_did() {
    let source = "ps_5_0\ndcl_uav_structured_opc u1, 4\nimm_atomic_alloc r0.x, u1\nutof o0, r0.x";
    let mut loader = Loader::new();
    let view = "uavs.1 = { kind = 'structured', stride = 4, length = 1, counter = 7 }";
    loader.add_file("a.toml", format!("size = [1, 1]\nmesh = 'quad'\n[pixel]\n{view}\nsource = \'\'\'{source}\'\'\'"));
    let lines = results(&offscreen().trace(&loader.scene("a.toml").unwrap(), [0, 0], 0).unwrap()).join("\n");
    assert!(lines.contains("r0.x = 7") && lines.contains("o0 = (7, 7, 7, 7)"), "{lines}");
}
