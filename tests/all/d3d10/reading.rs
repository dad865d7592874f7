//! The forms that a shader comes in, and what reflection makes of them.

use dp3::Shader;
use dp3::reflect::Reflection;

use crate::support::{compare, each_case, modules, repository};

fn compiled(name: &str) -> Shader {
    Shader::parse(std::fs::read(repository("tests/data/compiled").join(name)).unwrap()).unwrap()
}

fn reflection(shader: &Shader) -> Reflection {
    shader.translate(&Default::default()).unwrap().reflection().clone()
}

fn wgsl(shader: &Shader) -> String {
    shader.translate(&Default::default()).unwrap().wgsl().unwrap()
}

#[test]
fn reflection_has_what_the_hlsl_declares() {
    let reflection = reflection(&compiled("lights.dxbc"));
    let mut variables: Vec<_> = reflection.variables.iter().collect();
    variables.sort_by_key(|variable| (variable.binding, variable.offset));
    let variables = variables.iter().map(|variable| {
        let dp3::reflect::Variable { name, register, offset, size, ty, default, .. } = variable;
        let order = if ty.column_major { " by columns" } else { "" };
        format!("{register}+{offset} {size} {}{}x{}{order} {name} {default:?}", ty.scalar, ty.rows, ty.columns)
    });
    // By HLSL's packing rules. The compiler fills a matrix's default column by column, as its listing shows.
    let expected = [
        "cb0+0 8 float1x2 shift Some([0.25, -0.5])",
        "cb0+16 16 float1x4 tint Some([1.0, 2.0, 3.0, 4.0])",
        "cb0+32 24 float2x2 warp None",
        "cb2+0 12 float1x3 lights[0].direction None",
        "cb2+12 4 float1x1 lights[0].power None",
        "cb2+16 16 float1x4 lights[0].color None",
        "cb2+32 12 float1x3 lights[1].direction None",
        "cb2+44 4 float1x1 lights[1].power None",
        "cb2+48 16 float1x4 lights[1].color None",
        "cb2+64 40 float2x3 by columns turn Some([5.0, 7.0, 9.0, 6.0, 8.0, 10.0])",
        "cb2+104 4 int1x1 count Some([2.0])",
        "cb2+108 4 bool1x1 is_lit Some([1.0])",
    ];
    assert_eq!(variables.collect::<Vec<_>>(), expected);
    let bindings: Vec<_> =
        reflection.bindings.iter().map(|each| (each.binding, each.name.as_deref().unwrap())).collect();
    assert_eq!(bindings, [(0, "Material"), (2, "Scene"), (17, "smooth"), (35, "bricks")]);
    let inputs =
        reflection.inputs.iter().map(|each| (each.semantic.as_ref().unwrap().to_string(), each.location, each.mask));
    assert_eq!(inputs.collect::<Vec<_>>(), [("NORMAL0".into(), Some(1), 0b111), ("TEXCOORD1".into(), Some(2), 0b11)]);
}

#[test]
fn bytecode_and_both_listings_mean_the_same() {
    for name in ["lights", "level_9"] {
        let [bytecode, theirs] = ["dxbc", "asm"].map(|ending| compiled(&format!("{name}.{ending}")));
        bytecode.check().unwrap();
        modules::listing_reads_back(&bytecode).unwrap();
        for listing in [theirs, Shader::parse(bytecode.listing()).unwrap()] {
            assert_eq!(reflection(&listing), reflection(&bytecode), "{name}");
            assert_eq!(wgsl(&listing), wgsl(&bytecode), "{name}");
        }
    }
}

#[test]
fn a_level_9_listing_gives_its_later_model() {
    let shader = compiled("level_9.asm");
    assert!(shader.source().contains("ps_2_0"));
    assert_eq!(shader.profile().to_string(), "ps_4_0");
    assert_eq!(shader.variables()[0].register.to_string(), "cb0");
}

#[test]
fn a_shader_of_floats_has_no_bitcast() {
    assert!(!wgsl(&compiled("level_9.dxbc")).contains("bitcast"));
    let source = "ps_4_0
        dcl_resource_texture2d (float,float,float,float) t0
        dcl_indexableTemp x0[2], 4
        sample r0, v1, t0, s0
        mov x0[1], -|r0|
        mad r1, x0[1], cb0[2], l(1.0, 0, -2.5, 0)
        dp3 r1.w, r1, v2
        rsq r1.w, r1.w
        mov r2, cb1[0]
        mul o0, r1.w, r2";
    // The guard of `rsq` tests bits, in a function of its own.
    let wgsl = dp3::to_wgsl(source).unwrap();
    assert!(!wgsl.split_once("fn main").unwrap().1.contains("bitcast"), "{wgsl}");

    // The exact rules test for NaN by its bits, but conditions alone need none.
    let branching = format!("{source}\nlt r3.x, r1.x, v1.x\nif_nz r3.x\nmax r2, r2, v1\nendif\nmov_sat o1, r2");
    let mut options = dp3::Options::default();
    options.fast = true;
    let wgsl = Shader::parse(branching).unwrap().translate(&options).unwrap().wgsl().unwrap();
    assert!(!wgsl.contains("bitcast"), "{wgsl}");
}

#[test]
fn the_manuals_spellings_read_as_the_compilers_do() {
    let spellings = [
        ("ps_4_0\ndp3_sat r0.x, -r1_abs.xyz, r2_abs", "ps_4_0\ndp3_sat r0.x, -|r1.xyzz|, |r2.xyzw|"),
        ("ps_4_0\nDP3 R0.X, cb0[1]_abs.x, v1.xyz_abs", "ps_4_0\ndp3 r0.x, |cb0[1].xxxx|, |v1.xyzz|"),
        ("ps_4_0\nadd r0, r0, 2", "ps_4_0\nadd r0.xyzw, r0.xyzw, l(2.000000, 2.000000, 2.000000, 2.000000)"),
        ("ps_4_0\nmov r0, cb0[2 + r1.y]", "ps_4_0\nmov r0, cb0[r1.y + 2]"),
        ("ps_4_0\ndcl_input v1.xy, linearCentroid", "ps_4_0\ndcl_input_ps linear centroid v1.xy"),
        (
            "ps_4_0\ndcl_input_sv v0, position, linearNoperspective",
            "ps_4_0\ndcl_input_ps_siv linear noperspective v0, position",
        ),
        ("ps_4_0\ndcl_input_sv v2.x, isFrontFace", "ps_4_0\ndcl_input_ps_sgv v2.x, is_front_face"),
        ("vs_4_0\ndcl_output_siv o1.x, clipDistance", "vs_4_0\ndcl_output_siv o1.x, clip_distance"),
        (
            "ps_4_0\ndcl_resource t3, Texture2DArray, UNORM",
            "ps_4_0\ndcl_resource_texture2darray (unorm,unorm,unorm,unorm) t3",
        ),
        ("ps_4_0\ndcl_sampler s3, comparison", "ps_4_0\ndcl_sampler s3, mode_comparison"),
        ("ps_4_0\ndcl_constantBuffer cb1[4], dynamicIndexed", "ps_4_0\ndcl_constantbuffer CB1[4], dynamicIndexed"),
        ("ps_4_0\ndcl_globalFlags REFACTORING_ALLOWED", "ps_4_0\ndcl_globalFlags refactoringAllowed"),
        ("vs_4_0\ndcl_indexRange v1, v3", "vs_4_0\ndcl_indexrange v1.xyzw 3"),
        (
            "vs_4_0\ndcl_immediateConstantBuffer 1, 2, 3, 4, -5.0\nret",
            "vs_4_0\ndcl_immediateConstantBuffer { {1, 2, 3, 4}, {-5.0, 0, 0, 0} }\nret",
        ),
        (
            "ps_4_0\ndcl_resource t3, Texture2DMS4, FLOAT",
            "ps_4_0\ndcl_resource_texture2dms(4) (float,float,float,float) t3",
        ),
        ("ps_4_0\n  4  0x00000120: mov r0, r1\n5: ret", "ps_4_0\nmov r0, r1\nret"),
        ("ps_5_0\nmov r0 {min16f}, |v1.xyxx {def32 as min16f}|", "ps_5_0\nmov r0, |v1.xyxx|"),
        ("ps_4_1\nsamplepos r0.xy, t0, r0.x, 0", "ps_4_1\nsamplepos r0.xy, t0, r0.x"),
        ("vs_4_0\ndcl_indexRange v1, 3", "vs_4_0\ndcl_indexrange v1.xyzw 3"),
        (
            "ps_4_1\nld2dms r0, r1, t0, r2.x",
            "ps_4_1\nldms_indexable(texture2dms)(float,float,float,float) r0, r1, t0, r2.x",
        ),
        ("gs_4_0\ndcl_maxOutputVertexCount 3\nemitThenCut", "gs_4_0\ndcl_maxout 3\nemit_then_cut"),
        (
            "gs_4_0\ndcl_inputPrimitive triangle_adj\ndcl_outputTopology LineStrip",
            "gs_4_0\ndcl_inputprimitive triangleadj\ndcl_outputtopology linestrip",
        ),
        ("gs_5_0\ndcl_input vGSInstanceID, 4", "gs_5_0\ndcl_gsinstances 4\ndcl_input vGSInstanceID"),
    ];
    each_case(spellings.map(|pair| (pair.0, pair)), |(manual, compiler)| {
        compare(Shader::parse(manual)?.listing(), Shader::parse(compiler)?.listing())
    });
}

#[test]
fn a_declaration_without_a_mode_leaves_the_registers_mode() {
    let source = "ps_4_0\ndcl_input v0.y, linearNoperspective\ndcl_input_sv v0.w, clipDistance\nmov o0, v0.y";
    assert!(dp3::to_wgsl(source).unwrap().contains("@interpolate(linear"));
}
