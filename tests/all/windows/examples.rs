//! The Rust programs of `examples/`. A plain `cargo test` builds them; before `--test all`, run `cargo build --examples`.

use std::path::{Path, PathBuf};

use super::{Display, Running};

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_BIN_EXE_dp3")).with_file_name("examples").join(name)
}

#[test]
fn offscreen_writes_and_compares() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&Path]| {
        std::process::Command::new(example("offscreen")).args(arguments).current_dir(folder.path()).output().unwrap()
    };
    assert_eq!(run(&["first.png".as_ref()]).stdout, b"the triangle's centre is 0.33\n");
    assert!(run(&["second.png".as_ref(), "first.png".as_ref()]).status.success());
    image::RgbImage::new(256, 256).save(folder.path().join("black.png")).unwrap();
    assert!(!run(&["third.png".as_ref(), "black.png".as_ref()]).status.success());
    assert!(folder.path().join("third.png.diff.png").exists());
}

#[test]
fn the_engine_gives_each_object_its_own_constants() {
    let display = Display::new();
    let _engine = Running(display.command(example("engine")).spawn().unwrap());
    let is_red = |[red, _, blue]: [u8; 3]| red > 128 && red / 2 > blue;
    let is_blue = |[red, _, blue]: [u8; 3]| blue > 128 && blue / 2 > red;
    let first =
        display.wait_for("red and blue rings", |screen| screen.count(is_red) > 3000 && screen.count(is_blue) > 3000);
    assert!(first.centre(is_red) < 300 && first.centre(is_blue) > 500, "the red rings are left of the blue ones");
    assert!(first.area([13, 15, 25]) + first.area([13, 15, 26]) > 1000, "what faces away has the ambient colour alone");
    display.wait_for("the rings turning", |screen| *screen != first);
}
