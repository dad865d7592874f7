//! The state of the targets, as scene files say it: layers, viewports, samples, blending, culling and clip planes.

use dp3::gpu::Draw;
use dp3::scene::Loader;
use dp3::wgpu;

use crate::support::rig::{self, Rig};
use crate::support::{BYTE_STEP, Pixel, assert_pixels, assert_refused, compare_pixels, each_case, gpu};

const BLACK: Pixel = [0.0, 0.0, 0.0, 1.0];
const COVER: &str = "vertices.POSITION0 = [[-5, -3], [0, 7], [5, -3]]";

fn render(scene: &str) -> Result<Vec<Pixel>, dp3::Error> {
    gpu::render_text(Loader::new(), scene)
}

/// For each point, a strip of two triangles: the first has the index x of `v1`, and the second the index y.
/// The left pixel of two lies in the first. The pixel shader shows z as red, and the index in green.
fn sorted(system: &str, top: &str) -> String {
    let vertex = |position: &str, index: char| {
        format!("mov o0, l({position}, 0, 1.0)\nmov o1, v[0][1]\nftou o2.x, v[0][1].{index}\nemit\n")
    };
    let strip = [vertex("-3.0, 0", 'x'), vertex("0, 3.0", 'y'), vertex("0, -3.0", 'w'), vertex("3.0, 0", 'w')].concat();
    format!(
        "format = 'rgba32f'\ntopology = 'point-list'\n{top}
        vertices.v0 = [[0], [0]]\nvertices.v1 = [[2, 1, 0.5, 0], [7, 2, 0.25, 1]]
        vertex.source = '''vs_4_0\nmov o0, v0\nmov o1, v1'''
        geometry.source = '''gs_4_0\ndcl_inputprimitive point\ndcl_outputtopology trianglestrip\ndcl_maxout 4
            dcl_output_siv o0, position\ndcl_output_siv o2.x, {system}\n{strip}'''
        pixel.source = '''ps_4_0\ndcl_input_ps_siv constant v2.x, {system}\nmov o0, l(0, 0, 0, 1.0)\nmov o0.x, v1.z\nutof o0.y, v2.x'''"
    )
}

#[test]
fn a_primitives_first_vertex_chooses_its_layer_or_viewport() {
    let shown = |red, index| [red, index, 0.0, 1.0];
    let expected = [shown(0.25, 7.0), BLACK, BLACK, shown(0.5, 1.0), shown(0.5, 2.0), shown(0.25, 2.0)];
    let viewports = "size = [6, 1]\nviewports = [[0, 0, 2, 1], [2, 0, 2, 1], [4, 0, 2, 1]]";
    for scene in
        [sorted("rendertarget_array_index", "size = [2, 1]\nlayers = 3"), sorted("viewport_array_index", viewports)]
    {
        assert_pixels(&render(&scene).unwrap(), &expected, 1e-6);
    }
}

#[test]
fn layers_that_nothing_chooses_are_cleared() {
    let scene =
        format!("size = [1, 1]\nlayers = 2\nclear = [0, 1, 0, 1]\n{COVER}\npixel.source = 'ps_4_0 mov o0, l(1.0)'");
    assert_eq!(render(&scene).unwrap(), [[1.0; 4], [0.0, 1.0, 0.0, 1.0]]);
}

#[test]
fn a_plain_draw_warns_that_it_follows_no_layer() {
    let mut rig = Rig::new();
    let geometry = "gs_4_0\ndcl_inputprimitive triangle\ndcl_outputtopology pointlist\ndcl_maxout 1
        dcl_output_siv o0, position\ndcl_output_siv o1.x, rendertarget_array_index\nmov o0, v[0][0]\nmov o1.x, l(1)\nemit";
    rig.draw([1, 1], &rig::state(&[rig::COVER_SHADER, geometry]), &Draw::vertices(0..3)).unwrap();
    assert!(rig.renderer.take_warnings()[0].message.contains("draw_layers"));
}

#[test]
fn a_second_source_needs_its_feature() {
    let mut state = rig::state(&[rig::COVER_SHADER, "ps_4_0\nmov o0, l(1.0)"]);
    let part = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::Src1, ..Default::default() };
    state.pipeline_mut().targets[0].as_mut().unwrap().blend = Some(wgpu::BlendState { color: part, alpha: part });
    assert_refused(Rig::new().draw([1, 1], &state, &Draw::vertices(0..3)), "DUAL_SOURCE_BLENDING");
}

#[test]
fn each_key_of_the_state_shows() {
    let drawn = [0.2, 0.4, 0.8, 0.25];
    let clear = [0.4, 0.4, 0.4, 1.0];
    let cases = [
        ("state.cull = 'back'", [drawn; 2]),
        ("state.cull = 'front'", [clear; 2]),
        ("state.clip_planes = [[0, 1, 0, 2], [1, 0, 0, 0.5]]", [clear, drawn]),
        ("state.blend = { source = 'src-alpha', destination = 'inv-src-alpha' }", [[0.35, 0.4, 0.5, 0.8125]; 2]),
        (
            "state.blend = { source = 'dest-color', destination = 'one', operation = 'rev-subtract' }",
            [[0.32, 0.24, 0.08, 0.75]; 2],
        ),
        ("state.blend.operation = 'max'", [[0.4, 0.4, 0.8, 1.0]; 2]),
        // The stored 0.4 is a linear 0.133.
        ("state.srgb_write = true\nstate.blend.destination = 'one'", [[0.612, 0.757, 0.970, 1.0]; 2]),
        ("state.srgb_write = true\nstate.blend.destination = 'one'\nstate.cull = 'front'", [clear; 2]),
        ("viewports = [[1, 0, 1, 1]]", [clear, drawn]),
    ];
    each_case(cases.map(|case| (case.0, case)), |(keys, expected)| {
        let pixel = format!("pixel.source = 'ps_2_0 mov oC0, c0'\npixel.constants.c0 = {drawn:?}");
        compare_pixels(
            &render(&format!("size = [2, 1]\nclear = {clear:?}\n{COVER}\n{keys}\n{pixel}"))?,
            &expected,
            1.5 * BYTE_STEP,
        )
    });
}

#[test]
fn samples_are_resolved() {
    let scene = "size = [1, 1]\nsamples = 4\nstate.depth = {}\nvertices.POSITION0 = [[0, 9], [0, -9], [-9, 0]]
        pixel.source = 'ps_4_0 mov o0, l(1.0)'";
    assert_pixels(&render(scene).unwrap(), &[[0.5, 0.5, 0.5, 1.0]], BYTE_STEP);
}

#[test]
fn a_value_with_no_meaning_names_its_key() {
    let texture = "pixel.textures.0 = { size = [1, 1], texels = [[0, 0, 0, 0]]";
    let cases = [
        ("samples = 3".into(), "`samples`"),
        ("samples = 4\nformat = 'rgba32u'".into(), "`samples`"),
        ("layers = 0".into(), "`layers`"),
        ("viewports = [[0, 0, 257, 1]]".into(), "`viewports`"),
        ("state.srgb_write = true\nformat = 'rgba32f'".into(), "`srgb_write`"),
        ("state.blend.source = 'two'".into(), "`source`"),
        ("state.blend.source = 'src1-alpha'\ntargets = 2".into(), "`blend`"),
        ("state.blend = {}\nformat = 'rgba32i'".into(), "`blend`"),
        ("pixel.samplers.0.lod_bias = nan".into(), "`lod_bias`"),
        ("pixel.samplers.0.max_mip_level = -1".into(), "`max_mip_level`"),
        ("pixel.samplers.0.address = 'twice'".into(), "`address`"),
        (format!("{texture}, depth_bits = 24 }}"), "`depth_bits`"),
        (format!("{texture}, depth_bits = 33, format = 'depth32f' }}"), "`depth_bits`"),
    ];
    for (keys, name) in cases {
        assert_refused(render(&format!("{keys}\npixel.source = 'ps_1_1 mov r0, v0'")), name);
    }
}
