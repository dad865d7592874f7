//! Runs the example in a window on a virtual display, and looks at its screenshot.

#[test]
fn the_material_is_lit_by_the_legacy_shader() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("bevy.png");
    _ = std::fs::remove_file(&path);
    let mut command = std::process::Command::new("xvfb-run");
    command.args(["--auto-servernum", "timeout", "120", env!("CARGO_BIN_EXE_dp3-bevy")]).arg(&path);
    assert!(command.env_remove("WAYLAND_DISPLAY").status().unwrap().success());
    let picture = image::open(&path).unwrap().into_rgb32f();

    // The centre is flat, and its light is the mean of that at two opposite corners of the green square.
    let height =
        |x: f32, y: f32| 250.0 / [-250.0 - x, 200.0 - y, 250.0].iter().map(|axis| axis * axis).sum::<f32>().sqrt();
    let light = (height(96.0, 96.0) + height(-96.0, -96.0)) / 2.0;
    let expected = [0.3 * light + 0.05, light + 0.05, 0.3 * light + 0.1];
    let centre = picture[(320, 180)].0;
    assert!(centre.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.02), "{centre:?} is not {expected:?}");

    // A stud is bright on the side of the light, and has only the ambient colour on the other.
    let [toward, away] = [(334, 194), (357, 217)].map(|place| picture[place][1]);
    assert!(toward > 0.9 && away < 0.08, "{toward} and {away}");
}
