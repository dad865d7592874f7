//! `dp3 view`, driven by the mouse, the keys and the files.

use super::{Color, Display, Running};

/// The colour of an error's text.
const ERROR: Color = [255, 112, 104];
/// The colour of a traced value's text.
const VALUE: Color = [138, 226, 148];
/// More pixels than any widget has of one colour, and fewer than the triangle.
const PICTURE: usize = 15_000;

impl Display {
    fn view(&self, arguments: &[&str]) -> Running {
        Running(self.command(env!("CARGO_BIN_EXE_dp3")).arg("view").args(arguments).spawn().unwrap())
    }

    /// As many editors save: to another name, which then takes the file's place.
    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.folder.path().join("draft"), bytes).unwrap();
        std::fs::rename(self.folder.path().join("draft"), self.folder.path().join(name)).unwrap();
    }

    fn press(&self, keys: &str) {
        self.xdotool(&format!("search --name dp3 windowfocus key {keys}"));
    }

    #[track_caller]
    fn wait_for_picture(&self, color: Color) {
        self.wait_for(&format!("a picture of {color:?}"), |screen| screen.area(color) > PICTURE);
    }
}

#[test]
fn the_demo_follows_the_mouse_and_the_switches() {
    let display = Display::new();
    let mut viewer = display.view(&[]);
    let is_bright_brick = |[red, green, blue]: Color| red > 245 && green > 200 && blue < 200;
    display.wait_for("the bricks", |screen| screen.count(|[red, _, blue]| red > 120 && red / 2 > blue) > PICTURE / 2);
    display.xdotool("mousemove 400 320");
    display.wait_for("light on the left", |screen| (1..490).contains(&screen.centre(is_bright_brick)));
    display.xdotool("mousemove 650 320");
    let lit = display.wait_for("light on the right", |screen| screen.centre(is_bright_brick) > 560);

    // Without `_sat`, a slope that faces away takes from the ambient light, down to black.
    display.xdotool("mousemove 790 20");
    display.press("1");
    display.wait_for("black slopes", |screen| screen.area([0; 3]) > lit.area([0; 3]) + 100);
    display.press("Left");
    display.wait_for("the geometry shader's facets", |screen| {
        screen.count(|[red, green, _]| red > 200 && green > 140 && green < 186) > 5000
    });

    display.press("Escape");
    assert!(viewer.0.wait().unwrap().success());
}

#[test]
fn edits_show_and_a_broken_one_keeps_the_picture() {
    let display = Display::new();
    let shader = |last_line: &str| format!("ps_1_1\n#include \"color.inl\"\nmov r1, c0.b\n{last_line}\n");
    display.save("color.inl", "def c0, 0.2, 0.4, 0.6, 1");
    display.save("a.psh", shader("mov r0, c0"));
    let mut viewer = display.view(&["a.psh"]);
    // An sRGB conversion would give other bytes.
    display.wait_for_picture([51, 102, 153]);

    display.save("a.psh", shader("mov r0, 1-c0"));
    display.wait_for_picture([204, 153, 102]);
    display.save("color.inl", "def c0, 0.2, 0.2, 0.8, 1");
    display.wait_for_picture([204, 204, 51]);

    display.save("a.psh", shader("mvo r0, c0"));
    let broken = display.wait_for("the error", |screen| screen.area(ERROR) > 0);
    assert!(broken.area([204, 204, 51]) > PICTURE);
    display.save("a.psh", shader("mov r0, c0"));
    display.wait_for("the mended shader", |screen| screen.area([51, 51, 204]) > PICTURE && screen.area(ERROR) == 0);

    display.press("Down Down Down");
    display.wait_for_picture([204; 3]);
    display.xdotool("mousemove 525 220 click 1");
    display.wait_for("the traced values", |screen| screen.area(VALUE) > 0);
    display.press("c");
    let whole = display.wait_for("no picks", |screen| screen.area([51, 51, 204]) > PICTURE && screen.area(VALUE) == 0);

    display.press("s");
    let path = display.folder.path().join("dp3-1.png");
    display.wait_for("a saved screenshot", |_| path.exists());
    let saved = image::open(path).unwrap().into_rgb8();
    assert_eq!(saved.pixels().filter(|pixel| pixel.0 == [51, 51, 204]).count(), whole.area([51, 51, 204]));

    display.xdotool("search --name dp3 windowsize 500 400");
    display.wait_for("a smaller picture", |screen| (1000..PICTURE).contains(&screen.area([51, 51, 204])));
    display.press("Escape");
    assert!(viewer.0.wait().unwrap().success());
}

#[test]
fn a_scene_and_its_texture_are_watched() {
    let display = Display::new();
    let paint =
        |color: Color| image::RgbImage::from_pixel(2, 2, color.into()).save(display.folder.path().join("t.png"));
    let scene = |red: f32| {
        format!(
            "[pixel]\nsource = 'ps_1_1 tex t0 add r0, t0, c0'\nconstants.c0 = [{red}, 0, 0, 0]\ntextures.0.file = 't.png'"
        )
    };
    paint([10, 200, 30]).unwrap();
    display.save("a.toml", scene(0.0));
    let _viewer = display.view(&["a.toml"]);
    display.wait_for_picture([10, 200, 30]);
    paint([10, 20, 230]).unwrap();
    display.wait_for_picture([10, 20, 230]);
    display.save("a.toml", scene(0.4));
    display.wait_for_picture([112, 20, 230]);
}

#[test]
fn no_display_is_one_clear_line() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dp3"));
    let output = command.arg("view").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), said.lines().count()), (Some(1), 1), "{said}");
    assert!(said.contains("there is no display"));
}
