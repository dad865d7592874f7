//! Both sides of each limit in `docs/limits.md`. Tests run on 2 MiB threads, which bounds the stack too.

use std::fmt::Debug;

use dp3::scene::{Loader, Scene};
use dp3::{Error, Parser, Shader, to_wgsl};

use crate::support::modules::wgsl_reads_back;
use crate::support::tables::{container, with_constant_table};
use crate::support::{assert_refused, word_bytes};

const MIB: usize = 1 << 20;
const PIXEL: &str = "ps_5_0\ndcl_input_ps linear v0\n";
const PIXEL_TABLE: &str = "[pixel]\nsource = 'ps_1_1 mov r0, v0'\n";

/// `attempt` must succeed with `limit`, and fail with one more for `reason`.
#[track_caller]
fn assert_limit<T: Debug>(limit: usize, reason: &str, attempt: impl Fn(usize) -> Result<T, Error>) {
    if let Err(error) = attempt(limit) {
        panic!("{limit} is within the limit, but: {error}");
    }
    assert_refused(attempt(limit + 1), reason);
}

/// Translates to WGSL that naga reads back.
fn translate(source: impl AsRef<[u8]>) -> Result<(), Error> {
    wgsl_reads_back(&Shader::parse(source)?.translate(&Default::default())?).unwrap();
    Ok(())
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// `start`, filled up to `size` bytes with the rest of its last line.
fn padded(start: &str, size: usize) -> String {
    start.to_owned() + &"x".repeat(size - start.len())
}

fn with_includes(source: &str, file: impl Fn(&str) -> String) -> Result<Shader, Error> {
    Parser::new().includes(|name, _| Ok((name.into(), file(name).into()))).parse(source)
}

fn scene(text: &str) -> Result<Scene, Error> {
    let mut loader = Loader::new();
    loader.add_file("scene.toml", text);
    loader.scene("scene.toml")
}

#[test]
fn file_size() {
    // Bytecode, since nothing reads what follows its end.
    let shader = |size: usize| [word_bytes(&[0xffff_0101, 0xffff]), vec![0; size - 8]].concat();
    assert_limit(16 * MIB, "limit of 16 MiB", |size| Shader::parse(shader(size)));
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_limit(16 * MIB, "limit of 16 MiB", |size| {
        std::fs::write(&file, shader(size)).unwrap();
        Loader::new().shader(&file)
    });
}

#[test]
fn size_with_includes() {
    let source = "ps_1_1\n#include \"a\"\n#include \"b\"";
    assert_limit(16 * MIB, "with its includes, the shader is larger than the limit of 16 MiB", |size| {
        with_includes(source, |name| padded(";", if name == "a" { MIB } else { size - MIB - source.len() }))
    });
}

#[test]
fn tokens() {
    // The directives and the version are six.
    assert_limit(4_000_000, "limit of 4000000 tokens", |count| {
        Shader::parse(format!("ps_1_1\n#if 0\n{}\n#endif", ",".repeat(count - 6)))
    });
}

#[test]
fn instructions() {
    let reason = "limit of 100000 instructions";
    for version in ["vs_1_1\n", "vs_4_0\n"] {
        assert_limit(100_000, reason, |count| Shader::parse(version.to_owned() + &"nop\n".repeat(count)));
    }
    assert_limit(100_000, reason, |count| {
        Shader::parse(word_bytes(&[&[0xfffe_0101][..], &vec![0; count], &[0xffff]].concat()))
    });
    assert_limit(100_000, reason, |count| {
        let code = [vec![0x1_0040, count as u32 + 2], vec![0x0100_003a; count]].concat();
        Shader::parse(container(&[(b"SHDR", word_bytes(&code))]))
    });
}

#[test]
fn instructions_once_calls_are_expanded() {
    // Each of 999 calls is itself and 1000 more.
    let (calls, body) = ("call l0\n".repeat(999), "nop\n".repeat(999));
    assert_limit(1_000_000, "calls expand to more than the limit of 1000000 instructions", |count| {
        to_wgsl(format!("vs_3_0\n{calls}{}label l0\n{body}ret", "ret\n".repeat(count - 999 * 1001)))
    });
}

#[test]
fn nesting() {
    // Without optimisation, naga takes tens of KiB of stack for each level.
    std::thread::Builder::new().stack_size(16 * MIB).spawn(assert_nesting_limits).unwrap().join().unwrap();
}

fn assert_nesting_limits() {
    let work = "mad r0, r0, v0, v0\n";
    let (model_3, model_5) = ("ps_3_0\ndcl_texcoord v0\nmov r0, v0\n", PIXEL);
    for (start, open, close, limit) in [
        (model_3, "if_gt r0.x, v0.x\n", "endif\n", 60),
        (model_3, "rep i0\n", "endrep\n", 60),
        (model_3, "loop aL, i0\n", "endloop\n", 60),
        (model_5, "if_nz r0.x\nelse\n", "endif\n", 60),
        (model_5, "loop\nbreakc_nz r0.x\n", "endloop\n", 60),
        (model_5, "switch r0.x\ncase l(1)\n", "break\nendswitch\n", 20),
        (model_5, "switch r0.x\ncase l(1)\n", "default\ndiscard_z r0.y\nendswitch\n", 20),
    ] {
        assert_limit(limit, "blocks nest deeper than the limit of 60", |depth| {
            translate([start, &open.repeat(depth), work, &close.repeat(depth)].concat())
        });
    }
}

#[test]
fn cases() {
    assert_limit(4096, "limit of 4096 cases", |count| {
        translate(format!("{PIXEL}switch v0.x\n{}endswitch", lines(count, |case| format!("case l({case})\nbreak"))))
    });
}

#[test]
fn call_depth() {
    for version in ["vs_3_0", "vs_4_0"] {
        assert_limit(32, "calls nest deeper than the limit of 32", |depth| {
            translate(format!("{version}\n{}ret", lines(depth, |label| format!("call l{label}\nret\nlabel l{label}"))))
        });
    }
}

#[test]
fn recursion_through_another_subroutine_is_an_error() {
    for version in ["vs_3_0", "vs_4_0"] {
        let source = format!("{version}\ncall l0\nret\nlabel l0\ncall l1\nret\nlabel l1\ncall l0\nret");
        assert_refused(to_wgsl(source), "l0 calls itself");
    }
}

#[test]
fn include_depth() {
    let file = |name: &str| match name.parse::<usize>().unwrap() {
        1 => "ps_1_1".to_owned(),
        number => format!("#include \"{}\"", number - 1),
    };
    assert_limit(32, "includes nest deeper than the limit of 32", |depth| {
        with_includes(&format!("#include \"{depth}\""), file)
    });
}

#[test]
fn an_include_cycle_is_an_error_unless_a_guard_ends_it() {
    let other = |name: &str| format!("#include \"{}\"", if name == "a" { "b" } else { "a" });
    let source = "ps_1_1\n#include \"a\"";
    assert_refused(with_includes(source, other), "includes itself in a cycle");
    let guarded = with_includes(source, |name| format!("#pragma once\n{}\nnop", other(name)));
    assert_eq!(guarded.unwrap().listing(), "ps_1_1\nnop\nnop\n");
}

#[test]
fn includes() {
    assert_limit(4096, "limit of 4096 files", |count| {
        with_includes(&format!("ps_1_1\n{}", "#include \"a\"\n".repeat(count)), |_| String::new())
    });
}

#[test]
fn macro_tokens() {
    // A use counts as one, and a token as one more than a 32nd of its length: `LONG` takes 20,000.
    let defines = format!("ps_1_1\n#define NONE\n#define LONG {}\n", "x".repeat(32 * 19_998));
    assert_limit(2_000_000, "macros expand to more than the limit of 2000000 tokens", |count| {
        let (long, none) = ("#if LONG\n#endif\n".repeat(99), "NONE ".repeat(count - 99 * 20_000));
        Shader::parse(format!("{defines}{long}{none}"))
    });
}

#[test]
fn macros_that_double_are_refused() {
    let defines = lines(60, |level| format!("#define M{level} M{0} M{0}", level + 1));
    assert_refused(Shader::parse(format!("{defines}#define M60 {}\nps_1_1\nM0", "x".repeat(100_000))), "macros expand");
}

#[test]
fn brackets() {
    let nested =
        |open: &str, inner: &str, close: &str, depth| [&open.repeat(depth), inner, &close.repeat(depth)].concat();
    let reason = "deeper than the limit of 64";
    assert_limit(64, reason, |depth| Shader::parse(format!("#define F(x) x\n{}", nested("F(", "ps_1_1", ")", depth))));
    // Each operator binds more tightly than the last, which takes the most stack.
    let rising = "1 || 1 && 1 | 1 ^ 1 & 1 == 1 < 1 << 1 + 1 * (";
    assert_limit(64, reason, |depth| Shader::parse(format!("#if {}\nps_1_1\n#endif", nested(rising, "1", ")", depth))));
    assert_limit(64, reason, |depth| to_wgsl(format!("vs_1_1\nmov oPos, c[{}]", nested("(", "a0.x", ")", depth))));
    assert_limit(64, reason, |depth| translate(format!("{PIXEL}mov o0, {}", nested("cb0[", "v0.x", "].x", depth))));
}

/// Each case is a shader with `#` for a register's number, and how many such registers there are.
fn assert_register_counts(cases: &[(&str, usize)]) {
    for &(source, count) in cases {
        assert_limit(count - 1, &format!("past the limit of {count} "), |number| {
            translate(source.replace('#', &number.to_string()))
        });
    }
}

#[test]
fn registers_of_models_1_to_3() {
    assert_register_counts(&[
        ("vs_1_1\nmov r#, v0", 4096),
        ("vs_1_1\nmov oPos, c#", 8192),
        ("vs_2_0\nrep i#\nendrep", 2048),
        ("vs_2_0\nif b#\nendif", 2048),
        ("vs_2_0\ncall l#\nret\nlabel l#\nret", 2048),
        ("vs_1_1\nmov oPos, v#", 16),
        ("vs_1_1\nmov oD#, v0", 2),
        ("vs_1_1\nmov oT#, v0", 8),
        ("vs_3_0\ndcl_position o#\nmov o#, c0", 16),
        ("ps_1_1\nmov r0, v#", 2),
        ("ps_2_0\ndcl t#\nmov oC0, t#", 8),
        ("ps_2_0\ndcl t0\ndcl_2d s#\ntexld r0, t0, s#", 16),
        ("ps_2_0\nmov oC#, c0", 4),
        ("ps_3_0\ndcl_texcoord v#\nmov oC0, v#", 16),
    ]);
}

#[test]
fn registers_of_models_4_and_5() {
    assert_register_counts(&[
        ("vs_5_0\nmov r#, l(1)", 4096),
        ("vs_5_0\ndcl_indexableTemp x#[1], 4\nmov x#[0], l(1)", 4096),
        ("vs_5_0\ndcl_input v#\nmov r0, v#", 32),
        ("vs_5_0\ndcl_output o#\nmov o#, l(1)", 32),
        ("ps_5_0\nmov o0, cb#[0]", 15),
        ("ps_5_0\ndcl_resource_texture2d (float,float,float,float) t#\nld o0, l(0), t#", 128),
        ("ps_5_0\ndcl_resource_texture2d (float,float,float,float) t0\nsample o0, l(0), t0, s#", 16),
    ]);
    assert_limit(7, "eight targets", |number| translate(format!("ps_5_0\nmov o{number}, l(1)")));
}

#[test]
fn rows_of_arrays() {
    assert_limit(4096, "limit of 4096 indexable registers", |rows| {
        let arrays = format!("dcl_indexableTemp x0[96], 4\ndcl_indexableTemp x1[{}], 4", rows - 96);
        translate(format!("{PIXEL}{arrays}\nmov x1[v0.x], v0\nmov o0, x1[v0.y]"))
    });
    assert_limit(4096, "limit of 4096 rows", |rows| {
        let rows = vec!["{ 1, 2, 3, 4 }"; rows].join(", ");
        to_wgsl(format!("{PIXEL}dcl_immediateConstantBuffer {{ {rows} }}\nmov o0, icb[v0.x]"))
    });
}

#[test]
fn geometry_outputs() {
    let shader = |vertices: usize, instances: usize| {
        let shape = "gs_5_0\ndcl_inputprimitive point\ndcl_outputtopology pointlist\ndcl_output_siv o0, position";
        translate(format!("{shape}\ndcl_maxout {vertices}\ndcl_gsinstances {instances}\nmov o0, l(1.0)\nemit"))
    };
    assert_limit(1024, "limit of 1024 vertices", |vertices| shader(vertices, 1));
    assert_limit(32, "limit of 32 instances", |instances| shader(1, instances));
}

/// The number of constants that have names, and the warnings.
fn names_in(source: impl AsRef<[u8]>) -> (usize, String) {
    let shader = Shader::parse(source).unwrap();
    let translation = shader.translate(&Default::default()).unwrap();
    (shader.variables().len(), translation.warnings().iter().map(ToString::to_string).collect())
}

fn listing_with(declarations: &str, registers: &str) -> String {
    format!("// Parameters:\n{declarations}// Registers:\n// Name\n// ----\n{registers}vs_1_1\nmov oPos, c0")
}

#[test]
fn names_in_a_table() {
    let listing =
        |count: usize| listing_with(&format!("// struct\n// float a;\n// }} s[{count}];\n"), "// s c0 20000\n");
    assert_eq!([16_384, 16_385].map(|count| names_in(listing(count)).0), [16_384; 2]);
}

#[test]
fn length_of_a_name() {
    let bytecode = |length| with_constant_table(&[&"n".repeat(length)]);
    assert_eq!(names_in(bytecode(1024)), (1, String::new()));
    let (count, warnings) = names_in(bytecode(1025));
    assert!(count == 0 && warnings.contains("limit of 1024 bytes"), "{warnings}");

    let listing = |name: String| listing_with(&format!("// float4 {name};\n"), &format!("// {name} c0 1\n"));
    assert_eq!([1024, 1025].map(|length| names_in(listing("n".repeat(length))).0), [1, 0]);
}

#[test]
fn depth_of_structures() {
    let has_full_name = |depth: usize| {
        let declarations = ["// struct\n".repeat(depth), "// float a;\n".into(), "// } s;\n".repeat(depth)].concat();
        let shader = Shader::parse(listing_with(&declarations, "// s c0 1\n")).unwrap();
        shader.variables().iter().any(|variable| variable.name == "s.".repeat(depth) + "a")
    };
    assert_eq!([16, 17].map(has_full_name), [true, false]);
}

#[test]
fn entries_that_overlap_do_not_multiply_their_defaults() {
    let defaults = lines(1000, |row| format!("// c{row} = {{ 1, 2, 3, 4 }};"));
    let registers = format!("{}// Default values:\n{defaults}", "// a c0 1000\n".repeat(1000));
    let shader = Shader::parse(listing_with("// float4 a[1000];\n", &registers)).unwrap();
    let with_defaults = shader.variables().iter().filter(|variable| variable.default.is_some()).count();
    assert!((1..100).contains(&with_defaults), "{with_defaults}");
}

#[test]
fn messages() {
    let errors = |count| Shader::parse(format!("ps_1_1\n{}", "bad\n".repeat(count))).unwrap_err();
    assert_eq!([99, 100, 1000].map(|count| errors(count).diagnostics().len()), [99, 101, 101]);
    assert!(errors(1000).to_string().ends_with("only the first 100 are shown"));
    let long = Shader::parse(format!("ps_1_1\n{}", "x".repeat(100_000))).unwrap_err().to_string();
    assert!(long.contains("unknown instruction") && long.len() < 2000, "{long}");
}

#[test]
fn size_of_a_scene_file() {
    assert_limit(4 * MIB, "limit of 4 MiB", |size| scene(&padded(&format!("{PIXEL_TABLE}#"), size)));
}

#[test]
fn size_of_the_picture() {
    let picture = |keys: String| scene(&format!("{keys}\n{PIXEL_TABLE}"));
    assert_limit(16_384, "limit of 16384 along a side", |side| picture(format!("size = [{side}, 1]")));
    assert_limit(16_384, "limit of 16384 along a side", |side| picture(String::new())?.set_size([1, side as u32]));
    assert_limit(8192, "limit of 67108864 pixels", |side| picture(format!("size = [{side}, 8192]")));
    assert_limit(2048, "limit of 67108864 pixels", |side| picture(format!("targets = 4\nsize = [{side}, 8192]")));
    assert_limit(4, "1 to 4 targets", |count| picture(format!("targets = {count}")));
}

#[test]
fn size_of_a_texture() {
    // A size within the limits gets as far as the missing texels.
    let texture = |size: &str| scene(&format!("{PIXEL_TABLE}textures.0 = {{ size = {size}, texels = [] }}"));
    assert_refused(texture("[16384, 4096]"), "needs 67108864 texels");
    assert_refused(texture("[16384, 4097]"), "limit of 67108864 pixels");
    assert_refused(texture("[16385, 1]"), "limit of 16384 along a side");
}

#[test]
fn size_of_an_image() {
    let tga = |width: usize, height: usize, pixels: usize| {
        let [width, height] = [width, height].map(|side| (side as u16).to_le_bytes());
        let mut loader = Loader::new();
        loader.add_file("grey.tga", [&[0, 0, 3][..], &[0; 9], &width, &height, &[8, 0], &vec![0; pixels]].concat());
        loader.texture("grey.tga")
    };
    assert_limit(16_384, "limit of 16384 along a side", |width| tga(width, 1, width));
    assert_refused(tga(8192, 8192, 1), "cannot decode the image");
    assert_refused(tga(8192, 8193, 1), "limit of 67108864 pixels");
}

#[test]
fn size_of_an_image_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (size, reason) in [(512 * MIB, "this is not a PNG"), (512 * MIB + 1, "limit of 512 MiB")] {
        file.as_file().set_len(size as u64).unwrap();
        assert_refused(Loader::new().texture(&file), reason);
    }
}

#[test]
fn vertices_of_a_scene() {
    assert_limit(1 << 25, "limit of 67108864 vertices", |instances| {
        scene(&format!("instances = {instances}\nvertices.POSITION0 = [[0], [1]]\n{PIXEL_TABLE}"))
    });
}
