//! Shaders within the limits that strain WGSL: awkward names, long tables and long chains of instructions.

use dp3::Shader;

use crate::support::gpu::{render_text, row_of_points};
use crate::support::modules::{wgsl_by_naga, wgsl_reads_back};
use crate::support::rig::{Rig, probe};
use crate::support::tables::with_constant_table;
use crate::support::{Outcome, compare, each_case};

/// Keywords, built-in names, names that dp3 and naga make up, and what is no identifier.
const NAMES: [&str; 42] = [
    "fn",
    "let",
    "loop",
    "self",
    "target",
    "enable",
    "true",
    "f32",
    "vec4",
    "array",
    "sampler",
    "uniform",
    "select",
    "dot",
    "textureSample",
    "main",
    "input",
    "Output",
    "mul",
    "c",
    "cb0",
    "v0",
    "t0",
    "s0",
    "r0",
    "r0_",
    "r0_1",
    "r0_e4",
    "_e1",
    "_",
    "__x",
    "1a",
    "$Globals",
    "a.b",
    "é",
    "名前",
    "*/",
    "/*",
    "\u{1b}[0m",
    "twice",
    "twice",
    "Twice",
];

fn reads_back(source: impl AsRef<[u8]>) -> Outcome {
    wgsl_reads_back(&Shader::parse(source)?.translate(&Default::default())?)
}

#[test]
fn any_name_in_a_constant_table() {
    let long = "n".repeat(1024);
    let names = [&NAMES[..], &["", "", "two words", "two\nlines", &long]].concat();
    let bytecode = with_constant_table(&names);
    let shader = Shader::parse(&bytecode).unwrap();
    assert_eq!(shader.variables().iter().map(|variable| variable.name.as_str()).collect::<Vec<_>>(), names);
    reads_back(bytecode).unwrap();
}

#[test]
fn any_name_for_a_resource_or_a_semantic() {
    each_case(NAMES.map(|name| (name, name)), |name| {
        let listing = format!(
            "// cbuffer {name}\n// {{\n// float4 {name}; // Offset: 0\n// }}
            // Resource Bindings:\n// Name\n// ----
            // {name} cbuffer NA NA 0 1\n// {name} texture float4 2d 0 1\n// {name} sampler NA NA 0 1
            // Input signature:\n// Name\n// ----\n// {name} 0 xyzw 0 NONE float\n// {name} 0 xyzw 1 NONE float
            ps_5_0
            dcl_constantbuffer cb0[1], immediateIndexed
            dcl_resource_texture2d (float,float,float,float) t0
            dcl_input_ps linear v0
            dcl_input_ps linear v1
            sample r0, v0, t0, s0
            dp3 r0, r0, v1
            udiv r0, r1, r0, cb0[0]
            movc o0, r0, r1, v0"
        );
        compare(Shader::parse(&listing)?.variables()[0].name.as_str(), name)?;
        reads_back(listing)
    });
}

#[test]
fn an_immediate_buffer_too_long_for_an_array() {
    let rows: Vec<_> = (0..100).map(|row| format!("{{ {row}, 1, 2, 3 }}")).collect();
    let code = format!(
        "dcl_immediateConstantBuffer {{ {} }}\nimad r0.x, r0.x, l(33), l(-1)\nmov o0, icb[r0.x + 1]",
        rows.join(", ")
    );
    let expected = [[0, 1, 2, 3], [33, 1, 2, 3], [66, 1, 2, 3], [99, 1, 2, 3], [0; 4]];
    reads_back(format!("ps_5_0\n{code}")).unwrap();
    assert_eq!(Rig::new().bits(5, &probe(&code)).unwrap(), expected);
}

#[test]
fn an_index_into_a_hundred_definitions() {
    let definitions: String = (0..100).map(|row| format!("def c{row}, {row}, 1, 2, 3\n")).collect();
    let scene = format!(
        "{}vertices.TEXCOORD0 = [[0], [10], [99], [100]]
        [vertex]
        constants.c100 = [4, 5, 6, 7]
        source = '''vs_2_0\ndcl_position v0\ndcl_texcoord v1\n{definitions}
            mov oPos, v0\nmova a0.x, v1.x\nmov oT0, c[a0.x]'''
        [pixel]
        source = 'ps_2_0 dcl t0 mov oC0, t0'",
        row_of_points(4)
    );
    let expected = [[0.0, 1.0, 2.0, 3.0], [10.0, 1.0, 2.0, 3.0], [99.0, 1.0, 2.0, 3.0], [4.0, 5.0, 6.0, 7.0]];
    assert_eq!(render_text(Default::default(), &scene).unwrap(), expected);
}

/// How deep the round and square brackets nest.
fn bracket_depth(wgsl: &str) -> i32 {
    let step = |depth: &mut i32, byte| {
        *depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
        Some(*depth)
    };
    wgsl.bytes().scan(0, step).max().unwrap_or(0)
}

/// Tint refuses an expression that nests deeply, so no result may be written out inside the next.
#[test]
fn a_chain_of_1000_instructions_stays_flat() {
    let model_1 = ("ps_1_1\nmov r0, v0\n", "");
    let model_3 = ("vs_3_0\ndcl_position v0\ndcl_position o0\nmov r0, v0\n", "mov o0, r0");
    let model_5 = ("ps_5_0\ndcl_input_ps linear v0\nmov r0, v0\n", "mov o0, r0");
    let chains = [
        ("mov r0, 1-r0", model_1),
        ("mad r0, r0, v0, c0", model_3),
        ("mov r0, -r0.yzwx", model_3),
        ("(p0) mov r0, r0.yzwx", model_3),
        ("mova a0, r0\nmov r0, c[a0.x]", model_3),
        ("mov r0.xy, -r0.zw\nmov r0.zw, |r0.yyyx|", model_5),
        ("movc r0, r0, r0.yzwx, v0", model_5),
        ("mov r0, cb0[r0.x]", model_5),
        ("not r0, r0", model_5),
        ("iadd r0, r0, v0\nadd r0, r0, v0", model_5),
    ];
    each_case(chains.map(|chain| (chain.0, chain)), |(link, (start, end))| {
        let source = [start, &format!("{link}\n").repeat(1000 / link.lines().count()), end].concat();
        let translation = dp3::Shader::parse(&source)?.translate(&Default::default())?;
        match [translation.wgsl()?, wgsl_by_naga(&translation)?].map(|wgsl| bracket_depth(&wgsl)) {
            [..20, ..60] => reads_back(source),
            depths => Err(format!("in our text and in naga's, brackets nest {depths:?} deep").into()),
        }
    });
}
