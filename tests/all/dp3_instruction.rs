//! `dp3` itself, by Microsoft's manual.

use dp3::Shader;
use dp3::scene::{Loader, Scene};

use crate::support::{BYTE_STEP, Pixel, assert_pixels, compare_pixels, each_case, gpu, repository};

/// Runs `ps_1_1` code on one pixel with the colours `v0` and `v1`, and a texel for `t0`.
fn ps_1_1(code: &str, [v0, v1, t0]: [Pixel; 3]) -> Vec<Pixel> {
    let scene = format!(
        "{}vertices.COLOR0 = [{v0:?}]\nvertices.COLOR1 = [{v1:?}]\n\
        [pixel]\nsource = '''ps_1_1\ntex t0\n{code}'''\ntextures.0 = {{ size = [1, 1], texels = [{t0:?}] }}",
        gpu::row_of_points(1)
    );
    gpu::render_text(Loader::new(), &scene).unwrap()
}

#[test]
fn sums_three_products_into_the_masked_channels() {
    let inputs = [[0.5, 0.25, 0.125, 1.0], [0.25, 0.5, 1.0, 0.75], [0.0; 4]];
    assert_pixels(&ps_1_1("dp3 r0, v0, v1", inputs), &[[0.375; 4]], 1e-6);
    assert_pixels(&ps_1_1("mov r0, v1\ndp3 r0.rgb, v0, v1", inputs), &[[0.375, 0.375, 0.375, 0.75]], 1e-6);
}

#[test]
fn clamps_only_with_sat() {
    let white = [[1.0; 4]; 3];
    // The final colour is clamped, so the sum is first scaled into its range.
    for (code, eighth) in [("dp3 r0, v0, v1\nmov_d8 r0, r0", 0.375), ("dp3 r0, v0, -v1\nmov_d8 r0, -r0", 0.375)] {
        assert_pixels(&ps_1_1(code, white), &[[eighth; 4]], 0.0);
    }
    assert_pixels(&ps_1_1("dp3_sat r0, v0, v1\nmov_d8 r0, r0", white), &[[0.125; 4]], 0.0);
    assert_pixels(&ps_1_1("dp3_sat r0, v0, -v1\nmov_d8 r0, -r0", white), &[[0.0; 4]], 0.0);
}

#[test]
fn the_final_colour_is_clamped_on_a_float_target() {
    assert_pixels(&ps_1_1("dp3 r0, v0, v1", [[1.0; 4]; 3]), &[[1.0; 4]], 0.0);
    assert_pixels(&ps_1_1("mov_sat r0, v0\ndp3 r0.rgb, v0, -v1", [[1.0; 4]; 3]), &[[0.0, 0.0, 0.0, 1.0]], 0.0);
}

#[test]
fn lights_a_bump_map_from_expanded_sources() {
    // The normal is (0.5, -0.5, 0.75).
    let light = |v0| ps_1_1("dp3_sat r0, t0_bx2, v0_bx2", [v0, [0.0; 4], [0.75, 0.25, 0.875, 0.0]]);
    assert_pixels(&light([0.5, 0.5, 1.0, 0.0]), &[[0.75; 4]], 1e-6);
    assert_pixels(&light([0.5, 0.0, 0.75, 0.0]), &[[0.875; 4]], 1e-6);
    assert_pixels(&light([0.0, 0.5, 0.5, 0.0]), &[[0.0; 4]], 1e-6);
}

#[test]
fn squares_the_colours_of_a_triangle() {
    let mut loader = Loader::new();
    loader.add_file("wall.jpg", std::fs::read(repository("shaders/wall.jpg")).unwrap());
    // The corners lie on the pixels (0, 0), (12, 0) and (0, 12). Direct3D draws the top and left edges.
    let scene = "
        size = [16, 16]
        vertices.POSITION0 = [[-1, 1, 0.5], [0.5, 1, 0.5], [-1, -0.5, 0.5]]
        vertices.COLOR0 = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
        pixel.source = \"ps.1.0\\ntex t0\\ndp3 r0, v0, v0\"
        pixel.textures.0 = { file = 'wall.jpg', format = 'r5g6b5' }";
    let pixels = gpu::render_text(loader, scene).unwrap();
    let [corner, top, left, centre] = [(0, 0), (6, 0), (0, 6), (4, 4)].map(|(x, y)| pixels[16 * y + x]);
    assert_pixels(&[corner, top, left, centre], &[[1.0; 4], [0.5; 4], [0.5; 4], [1.0 / 3.0; 4]], BYTE_STEP);
}

#[test]
fn a_bare_shader_gets_a_red_green_and_blue_triangle() {
    let scene = Scene::from_shader(&Shader::parse("ps.1.0\ntex t0\ndp3 r0, v0, v0").unwrap()).unwrap();
    let [width, height] = scene.size().map(|side| side as f32);
    let pixels = gpu::render(&scene).unwrap();
    let grey_at = |x: f32, y: f32| {
        pixels[((1.0 - y) / 2.0 * height) as usize * width as usize + ((1.0 + x) / 2.0 * width) as usize]
    };
    // Just inside the top corner and the bottom edge, and the centre.
    let greys = [grey_at(0.0, 0.785), grey_at(0.0, -0.79), grey_at(0.0, -0.8 / 3.0)];
    assert_pixels(&greys, &[[1.0; 4], [0.5; 4], [1.0 / 3.0; 4]], 0.03);
}

#[test]
fn co_issues_with_an_alpha_instruction() {
    let inputs = [[0.5, 0.25, 0.125, 1.0], [0.0; 4], [0.25, 0.5, 1.0, 0.75]];
    let pixels = ps_1_1("dp3 r0.rgb, t0, v0\n+mov r2.a, t0\nmov r0.a, r2", inputs);
    assert_pixels(&pixels, &[[0.375, 0.375, 0.375, 0.75]], 1e-6);
}

/// The letters of `registers` for which `check` accepts the shader that `source` makes.
fn accepted(registers: &[&str], source: impl Fn(&str) -> String) -> String {
    let passes = |register: &&&str| Shader::parse(source(register)).and_then(|shader| shader.check()).is_ok();
    registers.iter().filter(passes).map(|register| &register[..1]).collect()
}

#[test]
fn writes_the_registers_that_the_manual_lists() {
    let writes = |minor| {
        accepted(&["v0", "c0", "t0", "r1"], |register| format!("ps_1_{minor}\ndp3 {register}, c1, c1\nmov r0, c1"))
    };
    assert_eq!([0, 1, 2, 3, 4].map(writes), ["r", "tr", "tr", "tr", "r"]);
}

#[test]
fn reads_the_registers_that_the_manual_lists() {
    let reads = |before: &str, after: &str| {
        accepted(&["v0", "c0", "t0", "r1"], |register| {
            format!("{before}\nmov r1, c1\ndp3 r0, {register}, {register}\n{after}")
        })
    };
    for minor in 0..4 {
        assert_eq!(reads(&format!("ps_1_{minor}\ntex t0"), ""), "vctr", "ps_1_{minor}");
    }
    assert_eq!(reads("ps_1_4", "phase\nmov r0, c1"), "cr");
    assert_eq!(reads("ps_1_4\nmov r0, c1\nphase", ""), "vcr");
}

#[test]
fn draws_in_each_software_profile_with_the_last_constant() {
    let dot = "dp3 r0, c8191, c0";
    let stages = [
        ("ps_2_sw", "pixel", format!("{dot}\nmov oC0, r0")),
        ("ps_3_sw", "pixel", format!("{dot}\nmov oC0, r0")),
        ("vs_2_sw", "vertex", format!("dcl_position v0\n{dot}\nmov oPos, v0\nmov oT0, r0")),
        (
            "vs_3_sw",
            "vertex",
            format!("dcl_position v0\ndcl_position o0\ndcl_texcoord o1\n{dot}\nmov o0, v0\nmov o1, r0"),
        ),
        ("vs_2_sw", "vertex", "dcl_position v0\nmova a0.x, c0.w\ndp3 oT0, c[a0.x + 191], c0\nmov oPos, v0".into()),
    ];
    each_case(stages.iter().map(|stage| (stage.0, stage)), |(profile, stage, code)| {
        let source = format!("{profile}\n{code}");
        Shader::parse(&source)?.check()?;
        let mut scene = gpu::row_of_points(1);
        scene += &format!("{stage}.source = '''{source}'''\n");
        scene += &format!("{stage}.constants = {{ c0 = [1, 2, 3, 8000], c8191 = [4, -5, 6, 7] }}\n");
        scene += match *profile {
            "vs_2_sw" => "pixel.source = '''ps_2_0\ndcl t0\nmov oC0, t0'''",
            "vs_3_sw" => "pixel.source = '''ps_3_0\ndcl_texcoord v0\nmov oC0, v0'''",
            _ => "",
        };
        compare_pixels(&gpu::render_text(Loader::new(), &scene)?, &[[12.0; 4]], 1e-6)
    });
}
