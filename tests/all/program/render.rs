//! `dp3 render`.

use dp3::scene::Image;
use image::{Rgba, RgbaImage};

use super::{Folder, assert_has, finish};
use crate::support::{assert_pixels, float_bytes, gpu};

const TINTED: &str = "size = [4, 4]\nmesh = 'quad'\npixel.source = '''ps_1_1\ndef c0, 0.2, 0.4, BLUE, 1\nmov r0, c0'''";

impl Folder {
    fn image(&self, name: &str) -> Image {
        Image::open(self.path(name)).unwrap()
    }
}

#[test]
fn raw_output_is_floats_one_target_after_another() {
    let scene = format!(
        "{}targets = 2\nvertices.TEXCOORD0 = [[1, 2, 3, 4], [5, 6, 7, 8]]\npixel.shader = 'two.psh'",
        gpu::row_of_points(2)
    );
    let shader = "ps_2_0\ndcl t0\nmov oC0, t0\nadd r0, t0, t0\nmov oC1, r0";
    let folder = Folder::with(&[("scenes/two.toml", &scene), ("scenes/two.psh", shader)]);
    folder.run(0, "render scenes/two.toml -o out.raw");
    let first = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    assert_eq!(folder.read("out.raw"), float_bytes(&[first, first.map(|value| 2.0 * value)]));
}

#[test]
fn texture_and_size_apply_to_a_bare_shader() {
    let folder = Folder::with(&[("sub.psh", "ps_1_1\ntex t0\ntex t1\nsub r0, t0, t1")]);
    RgbaImage::from_pixel(2, 2, Rgba([255, 204, 153, 255])).save(folder.path("light.png")).unwrap();
    RgbaImage::from_pixel(1, 1, Rgba([51, 102, 102, 0])).save(folder.path("dark.tga")).unwrap();
    for (flags, size) in [
        ("--texture light.png --texture dark.tga --size 24x10", [24, 10]),
        ("--texture 1=dark.tga --texture 0=light.png --size 12", [12, 12]),
    ] {
        folder.run(0, &format!("render sub.psh -o out.png {flags}"));
        let image = folder.image("out.png");
        assert_eq!(image.size(), size);
        assert_pixels(&[image.pixel(size[0] / 2, size[1] / 2)], &[[0.8, 0.4, 0.2, 1.0]], 1e-6);
    }
}

#[test]
fn a_scene_comes_from_standard_input_too() {
    let folder = Folder::with(&[]);
    let printed = finish(0, &mut folder.command("render - -D BLUE=0.6 -o out.png -v"), TINTED.as_bytes());
    assert_has(&printed.err, "adapter: ");
    assert_pixels(&[folder.image("out.png").pixel(2, 2)], &[[0.2, 0.4, 0.6, 1.0]], 1e-6);
}

#[test]
fn compare_fails_beyond_the_tolerance_and_shows_where() {
    let folder = Folder::with(&[("tint.toml", TINTED)]);
    folder.run(0, "render tint.toml -D BLUE=0.6 -o good.png");
    folder.run(0, "render tint.toml -D BLUE=0.6 --compare good.png --tolerance 0");
    folder.run(0, "render tint.toml -D BLUE=0.8 --compare good.png --tolerance 0.2");
    assert_has(
        &folder.run(1, "render tint.toml -D BLUE=0.6 --compare good.png --size 5").err,
        "4x4, but the picture is 5x5",
    );
    assert_eq!(folder.list(""), ["good.png", "tint.toml"]);

    let message = folder.run(1, "render tint.toml -D BLUE=0.8 --compare good.png").err;
    ["differ by more than 0.01", "by 0.200", "see good.diff.png"].iter().for_each(|part| assert_has(&message, part));
    let [red, green, blue, _] = folder.image("good.diff.png").pixel(2, 2);
    assert!(red >= 0.5 && green == 0.0 && blue == 0.0);
}

#[test]
fn compare_never_replaces_its_reference() {
    let folder = Folder::with(&[("tint.toml", TINTED), ("good.png", "old")]);
    assert_has(
        &folder.run(2, "render tint.toml -D BLUE=1 --compare good.png -o good.png").err,
        "would replace the input",
    );
    assert_eq!(folder.text("good.png"), "old");
}

#[test]
fn without_an_adapter_it_says_what_to_install() {
    let folder = Folder::with(&[]);
    let absent = if cfg!(target_vendor = "apple") { "dx12" } else { "metal" };
    let printed = finish(1, folder.command("render -o out.png").env("WGPU_BACKEND", absent), b"");
    ["mesa-vulkan-drivers", "WGPU_BACKEND"].iter().for_each(|part| assert_has(&printed.err, part));
}

/// Only Linux is sure to have both, through Mesa's `libegl1` and `libgl1-mesa-dri`.
#[cfg(target_os = "linux")]
#[test]
fn the_demo_draws_the_same_under_opengl() {
    let folder = Folder::with(&[]);
    let [vulkan, opengl] = ["Vulkan", "Gl"].map(|backend| {
        let mut command = folder.command("render -v -o demo.png");
        let err = finish(0, command.env("WGPU_BACKEND", backend.to_lowercase()), b"").err;
        assert_has(&err, &format!("({backend}, "));
        assert_eq!(err.matches("warning: this device uses OpenGL").count(), usize::from(backend == "Gl"), "{err}");
        folder.image("demo.png")
    });
    let colors: std::collections::HashSet<_> = vulkan.pixels().map(|pixel| pixel.map(f32::to_bits)).collect();
    assert!(colors.len() > 100, "the demo has only {} colours", colors.len());
    // OpenGL draws upside down, so a pixel centre that lies just on an edge may fall the other way.
    let differing =
        vulkan.pixels().zip(opengl.pixels()).filter(|&(a, b)| !crate::support::is_close(a, b, 0.02)).count();
    assert_eq!(vulkan.size(), opengl.size());
    assert!(differing <= vulkan.pixels().len() / 1000, "{differing} pixels differ");
}

#[test]
fn the_difference_never_replaces_the_reference() {
    let folder = Folder::with(&[("tint.toml", TINTED)]);
    folder.run(0, "render tint.toml -D BLUE=0 -o good.png");
    let reference = folder.read("good.png");
    let printed = folder.run(2, "render tint.toml -D BLUE=1 --compare good.png --diff ./good.png");
    assert_has(&printed.err, "would replace the input");
    assert_eq!(folder.read("good.png"), reference);
}

#[test]
fn opaque_sets_alpha_and_keeps_the_colour() {
    let scene = TINTED.replace("BLUE, 1", "0.6, 0");
    let folder = Folder::with(&[("bytes.toml", &scene), ("floats.toml", &format!("format = 'rgba32f'\n{scene}"))]);
    for (arguments, alpha) in [("bytes.toml", 0.0), ("bytes.toml --opaque", 1.0), ("floats.toml --opaque", 1.0)] {
        folder.run(0, &format!("render {arguments} -o out.png"));
        assert_pixels(&[folder.image("out.png").pixel(2, 2)], &[[0.2, 0.4, 0.6, alpha]], 1e-6);
    }
}
