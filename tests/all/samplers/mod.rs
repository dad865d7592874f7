//! Each thing that the shader does for a sampler, with each kind of lookup, beside a model of Direct3D's.

mod model;

use dp3::gpu::{Draw, Sampler, State, Stream};
use dp3::wgpu::{AddressMode, FilterMode, MipmapFilterMode, TextureFormat, VertexFormat};
use dp3::{Dimension, SamplerValues, Shader};

use crate::support::rig::{self, Rig};
use crate::support::{Outcome, Pixel, assert_refused, compare_pixels, each_case, float_bytes, gpu, modules};
use model::{Model, SIDE};

/// Inside, near an edge, and outside on both sides.
const PLACES: [[f32; 3]; 4] = [[0.41, 0.58, 0.45], [0.03, 0.52, 0.96], [-0.29, 0.33, 0.6], [1.21, -1.4, -0.07]];
const REFERENCE: f32 = 0.45;

/// Each lookup's result goes to the register of its number, and asks for this level. From pixel to pixel the
/// coordinate `r10` moves by two texels. The last is the vertex shader's.
const D3D9_LOOKUPS: [(&str, f32); 6] = [
    ("texld r0, r10, s0", 1.0),
    ("mov r11, r10\nmov r11.w, c3.z\nmul r11, r11, c3.x\ntexldp r1, r11, s0", 1.0),
    ("mov r11, r10\nmov r11.w, c3.z\ntexldb r2, r11, s0", 2.0),
    ("mul r11, c1, c3.y\ntexldd r3, r10, s0, r11, r11", -1.0),
    ("mov r11, r10\nmov r11.w, c3.w\ntexldl r4, r11, s0", 1.25),
    ("mov r5, v0", 1.25),
];

const D3D10_LOOKUPS: [(&str, f32); 6] = [
    ("sample r0, r10, t0, s0", 1.0),
    ("sample_aoffimmi(1,-2,1) r1, r10, t0, s0", 1.0),
    ("sample_b r2, r10, t0, s0, l(1.0)", 2.0),
    ("mul r11, cb0[1], l(0.25)\nsample_d r3, r10, t0, s0, r11, r11", -1.0),
    ("sample_l r4, r10, t0, s0, l(1.25)", 1.25),
    ("mov r5, v1", 1.25),
];

/// The constants from row 4 on pick the lookup that is shown.
fn shaders(dimension: Dimension, is_d3d9: bool) -> [String; 2] {
    if is_d3d9 {
        let kind = if dimension == Dimension::D3 { "volume".into() } else { dimension.to_string() };
        let lookups = D3D9_LOOKUPS.map(|lookup| lookup.0).join("\n");
        let sum: String = (0..6).map(|at| format!("mad r12, r{at}, c{}, r12\n", 4 + at)).collect();
        return [
            format!(
                "vs_3_0\ndcl_position v0\ndcl_position o0\ndcl_texcoord o1\ndcl_{kind} s0\nmov o0, v0\ntexldl o1, c0, s0"
            ),
            format!(
                "ps_3_0\ndef c3, 2, 0.25, 1, 1.25\ndcl_texcoord v0\ndcl vPos.xy\ndcl_{kind} s0
                mad r10, c1, vPos.x, c0\n{lookups}\n{sum}mov oC0, r12"
            ),
        ];
    }
    let declaration = format!("dcl_resource_texture{dimension} (float,float,float,float) t0");
    let lookups = D3D10_LOOKUPS.map(|lookup| lookup.0).join("\n");
    let sum: String = (0..6).map(|at| format!("mad r12, r{at}, cb0[{}], r12\n", 4 + at)).collect();
    [
        format!("vs_4_0\n{declaration}\ndcl_output_siv o0, position\nmov o0, v0\nsample_l o1, cb0[0], t0, s0, l(1.25)"),
        format!(
            "ps_4_0\n{declaration}\ndcl_input_ps_siv linear noperspective v0.x, position\nround_ni r10.x, v0.x
            mad r10, cb0[1], r10.x, cb0[0]\n{lookups}\n{sum}mov o0, r12"
        ),
    ]
}

fn state(rig: &Rig, model: &Model, shaders: &[&str]) -> State {
    let (mut state, view) = (rig::state(shaders), model.upload(rig));
    state.pipeline_mut().streams = vec![Stream::packed([("v0", VertexFormat::Float32x2)])];
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&gpu::COVER)), 0);
    for stage in [&mut state.vertex, &mut state.pixel] {
        stage.set_texture(0, &view).shadow = model.reference.is_some();
        *stage.sampler_mut(0) = model.sampler;
    }
    state
}

fn draw(rig: &mut Rig, state: &mut State, rows: &[Pixel]) -> Result<Pixel, dp3::Error> {
    state.vertex.constants_mut().set_floats(0, rows)?;
    state.pixel.constants_mut().set_floats(0, rows)?;
    Ok(rig.draw([1, 1], state, &Draw::vertices(0..3))?[0])
}

fn every_lookup(model: &Model, is_d3d9: bool) -> Outcome {
    let (rig, is_cube) = (&mut Rig::new(), model.dimension == Dimension::Cube);
    let mut state = state(rig, model, &shaders(model.dimension, is_d3d9).each_ref().map(String::as_str));
    let step = 2.0 / SIDE as f32;
    let lookups = if is_d3d9 { D3D9_LOOKUPS } else { D3D10_LOOKUPS };
    // Only the first face is modelled, and Direct3D 10 reads its neighbours from the second place on.
    for place in &PLACES[..if is_cube { 1 + usize::from(is_d3d9) } else { 4 }] {
        let [u, v, w] = *place;
        let mut rows = [[0.0; 4]; 10];
        rows[0] = if is_cube {
            [1.0, 1.0 - 2.0 * v, 1.0 - 2.0 * u, 1.25]
        } else {
            [u, v, model.reference.unwrap_or(w), 1.25]
        };
        rows[1] = if is_cube { [0.0, 0.0, -2.0 * step, 0.0] } else { [step, 0.0, 0.0, 0.0] };
        for (index, (code, level)) in lookups.into_iter().enumerate() {
            if is_cube && !is_d3d9 && level + model.sampler.lod_bias.unwrap_or(0.0) > 2.0 {
                continue;
            }
            rows[4..].fill([0.0; 4]);
            rows[4 + index] = [1.0; 4];
            let offset = if code.contains("aoffimmi") && !is_cube { [1, -2, 1] } else { [0; 3] };
            let mut expected = model.sample(*place, offset, level);
            if model.format.components() == 1 && model.reference.is_none() {
                expected[1..].copy_from_slice(if is_d3d9 { &[1.0; 3] } else { &[0.0, 0.0, 1.0] });
            }
            compare_pixels(&[draw(rig, &mut state, &rows)?], &[expected], 0.02)
                .map_err(|error| format!("`{code}` at {place:?}: {error}"))?;
        }
    }
    rig.renderer.translations().iter().try_for_each(modules::suits_every_backend)
}

fn model(format: TextureFormat, change: impl FnOnce(&mut Sampler)) -> Model {
    let mut sampler = Sampler::default();
    change(&mut sampler);
    Model { dimension: Dimension::D2, format, sampler, reference: None }
}

fn with_border(sampler: &mut Sampler) {
    sampler.address = [AddressMode::ClampToBorder, AddressMode::MirrorRepeat, AddressMode::ClampToBorder];
    sampler.border_color = Some([0.9, 0.1, 0.5, 0.3]);
}

#[test]
fn each_emulation_serves_each_lookup() {
    use TextureFormat::{Depth16Unorm, R32Float, Rgba8Unorm, Rgba32Float};
    let models = [
        ("bias", model(Rgba8Unorm, |it| it.lod_bias = Some(1.0))),
        ("largest level", model(Rgba8Unorm, |it| it.max_mip_level = 2)),
        ("no mips", model(Rgba8Unorm, |it| (it.mip_filter, it.max_mip_level) = (None, 2))),
        ("border", model(Rgba8Unorm, with_border)),
        ("mirror once", model(Rgba8Unorm, |it| it.mirror_once = [true, false, true])),
        ("sRGB", model(Rgba8Unorm, |it| (it.srgb, it.lod_bias, it.max_mip_level) = (true, Some(-0.5), 1))),
        ("floats", model(Rgba32Float, with_border)),
        (
            "mixed filters",
            model(R32Float, |it| {
                (it.min_filter, it.mip_filter) = (FilterMode::Nearest, Some(MipmapFilterMode::Nearest))
            }),
        ),
        ("depth", model(Depth16Unorm, |it| it.address.fill(AddressMode::ClampToEdge))),
    ];
    let mut cases = Vec::new();
    for (name, model) in models {
        for dimension in [Dimension::D2, Dimension::Cube, Dimension::D3] {
            for is_d3d9 in
                [true, false].into_iter().filter(|_| (model.format, dimension) != (Depth16Unorm, Dimension::D3))
            {
                cases.push((
                    format!("{name}, {dimension}, Direct3D 9: {is_d3d9}"),
                    (Model { dimension, ..model }, is_d3d9),
                ));
            }
        }
    }
    let mut biased = model(Depth16Unorm, with_border);
    biased.sampler.lod_bias = Some(-1.0);
    for (name, model) in [("colour shadow", model(R32Float, with_border)), ("biased shadow", biased)] {
        cases.push((name.into(), (Model { reference: Some(REFERENCE), ..model }, true)));
    }
    each_case(cases, |(model, is_d3d9)| every_lookup(&model, is_d3d9));
}

#[test]
fn gathers_and_comparisons_see_the_border() {
    let mut rig = Rig::new();
    let cases = [TextureFormat::R32Float, TextureFormat::Depth16Unorm].into_iter().flat_map(|format| {
        [
            "gather4 o0, cb0[0], t0, s0.x",
            "gather4_c o0, cb0[0], t0, s0.x, cb0[0].z",
            "sample_c_lz o0, cb0[0], t0.xxxx, s0, cb0[0].z",
        ]
        .map(|code| (format!("{format:?}: {code}"), (format, code)))
    });
    each_case(cases, |(format, code)| {
        let model = Model { reference: code.contains("_c").then_some(REFERENCE), ..model(format, with_border) };
        let pixel = format!("ps_5_0\ndcl_resource_texture2d (float,float,float,float) t0\n{code}");
        let mut state = state(&rig, &model, &[rig::COVER_SHADER, &pixel]);
        PLACES.into_iter().try_for_each(|[u, v, _]| {
            let [x, y] = [u, v].map(|each| (each * SIDE as f32 - 0.5).floor() as i32);
            let gathered =
                [[0, 1], [1, 1], [1, 0], [0, 0]].map(|[right, down]| model.texel(0, [x + right, y + down, 0])[0]);
            let expected = if code.starts_with("gather") { gathered } else { model.sample([u, v, 0.0], [0; 3], 0.0) };
            state.pixel.constants_mut().set_floats(0, &[[u, v, REFERENCE, 0.0]])?;
            compare_pixels(&rig.draw([1, 1], &state, &Draw::vertices(0..3))?, &[expected], 0.02)
        })
    });
}

#[test]
fn fetch4_reads_level_0_in_each_lookup() {
    let mut rig = Rig::new();
    let model = model(TextureFormat::Depth16Unorm, |sampler| sampler.fetch4 = true);
    let mut state = state(&rig, &model, &shaders(Dimension::D2, true).each_ref().map(String::as_str));
    let expected = [[4, 4], [3, 5], [4, 5], [3, 4]].map(|[x, y]| model.texel(0, [x, y, 0])[0]);
    each_case((0..6).map(|index| (D3D9_LOOKUPS[index].0, index)), |index| {
        let mut rows = [[0.0; 4]; 10];
        (rows[0], rows[1], rows[4 + index]) = ([0.41, 0.58, 0.0, 1.0], [0.25, 0.0, 0.0, 0.0], [1.0; 4]);
        compare_pixels(&[draw(&mut rig, &mut state, &rows)?], &[expected], 1e-3)
    });
}

#[test]
fn a_reference_in_units_of_depth_is_projected_first() {
    let mut rig = Rig::new();
    let model = Model { reference: Some(REFERENCE), ..model(TextureFormat::Depth16Unorm, |_| ()) };
    let mut state = state(&rig, &model, &["vs_1_1\nmov oPos, v0\nmov oT0, c0", "ps_1_1\ntex t0\nmov r0, t0"]);
    let options = state.pixel.set_texture(0, &model.upload(&rig));
    (options.depth_bits, options.projected) = (Some(16), true);
    let actual = draw(&mut rig, &mut state, &[[0.82, 1.16, 2.0 * REFERENCE * 65535.0, 2.0]]).unwrap();
    compare_pixels(&[actual], &[model.sample(PLACES[0], [0; 3], 0.0)], 0.02).unwrap();
}

#[test]
fn a_bias_and_a_border_are_values() {
    let mut rig = Rig::new();
    let model = model(TextureFormat::Rgba8Unorm, with_border);
    let mut state = state(&rig, &model, &["vs_1_1\nmov oPos, v0", "ps_2_0\ndcl_2d s0\ntexld r0, c0, s0\nmov oC0, r0"]);
    for (bias, red, level) in [(0.0, 0.0, 0), (1.0, 0.5, 1), (-2.0, 1.0, 3)] {
        let sampler = state.pixel.sampler_mut(0);
        (sampler.lod_bias, sampler.border_color, sampler.max_mip_level) = (Some(bias), Some([red; 4]), level);
        assert_eq!(draw(&mut rig, &mut state, &[[3.0; 4]]).unwrap(), [red; 4]);
    }
    assert_eq!(rig.renderer.statistics().pipelines, 1);
    state.pixel.sampler_mut(0).lod_bias = Some(f32::NAN);
    assert_refused(draw(&mut rig, &mut state, &[]), "`lod_bias` of sampler 0");
}

#[test]
fn a_host_that_binds_by_itself_is_told_of_the_values() {
    let shader = Shader::parse("ps_1_1\ntex t1\nmov r0, t1").unwrap();
    let mut options = dp3::Options::default();
    options.set("address", "1=border").unwrap();
    let translation = shader.translate(&options).unwrap();
    let reflection = translation.reflection();
    assert_eq!(reflection.bindings.iter().map(|each| each.binding).collect::<Vec<_>>(), [17, 33, 163]);
    assert!(reflection.to_json().contains(r#""kind": "samplers""#) && reflection.samplers[0].state.is_some());
    let mut values = [SamplerValues::default(); 2];
    (values[1].border, values[1].lod_bias) = ([0.5; 4], 2.0);
    let bytes = SamplerValues::bytes(&values);
    assert_eq!(
        (bytes.len(), &bytes[16..20], &bytes[272..276]),
        (512, &0.5f32.to_le_bytes()[..], &2f32.to_le_bytes()[..])
    );
}

#[test]
fn a_texture_of_another_dimension_draws_with_a_warning() {
    let mut rig = Rig::new();
    let layers = rig::view(&rig.texture(TextureFormat::Rgba8Unorm, 1, 2, &[255, 0, 0, 0, 0, 255, 0, 0]));
    let flat = rig::view(&rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[0, 0, 255, 0]));
    let cases =
        [("2d", &layers, [1.0, 0.0, 0.0, 0.0]), ("2darray", &flat, [0.0, 0.0, 1.0, 0.0]), ("cube", &flat, [0.0; 4])];
    for (declared, view, texel) in cases {
        let pixel =
            format!("ps_4_0\ndcl_resource_texture{declared} (float,float,float,float) t0\nsample o0, l(1.0), t0, s0");
        let mut state = rig::state(&[rig::COVER_SHADER, &pixel]);
        state.pixel.set_texture(0, view);
        assert_eq!(rig.draw([1, 1], &state, &Draw::vertices(0..3)).unwrap(), [texel]);
        assert!(rig.renderer.take_warnings().iter().any(|warning| warning.message.contains("t0 is declared as")));
    }
}
