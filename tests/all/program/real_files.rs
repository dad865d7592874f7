//! Files that are written as those of real projects are.

use dp3::scene::Image;

use super::{Folder, LIGHT, assert_has, wgsl};
use crate::support::float_bytes;

const HULL: &str = "hs_5_0\ndcl_thread_group 8, 8, 1\nret\n";

/// A folder with these files of `tests/data/real_files`.
fn copies(names: &[&str]) -> Folder {
    let folder = Folder::with(&[]);
    for name in names {
        let path = format!("{}/tests/data/real_files/{name}", env!("CARGO_MANIFEST_DIR"));
        folder.write(name, std::fs::read(path).unwrap());
    }
    folder
}

fn bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A container with one chunk.
fn container(tag: &[u8; 4], words: &[u32]) -> Vec<u8> {
    let size = 4 * words.len() as u32;
    [&b"DXBC"[..], &bytes(&[0, 0, 0, 0, 1, 44 + size, 1, 36]), tag, &bytes(&[size]), &bytes(words)].concat()
}

fn without_comments(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn a_folder_skips_no_shader_that_is_refused() {
    let long_head = "// A line of a long head.\n".repeat(20_000) + HULL;
    let texts = [
        HULL,
        &long_head,
        "ds_5_0\nret",
        "hs_5_0\nhs_decls",
        "lib_4_0\nret",
        "ps_5_1\nret",
        "xps.1.1\nmov r0, v0",
        "xvs_3_0\nexec",
        "Shader hash 1234\n\nps_4_0\nret",
        "# A head in the wrong style\nhs_5_0\nret",
        "#include \"absent.h\"\nmov r0, v0",
        "/*\n[pixel]\n*/\nhs_5_0\nret",
        "target triple = \"dxil-ms-dx\"",
        "technique T { pass P { PixelShader = compile PROFILE main(); } }",
        "float4 main() : SV_Target { return 1; }",
        "[numthreads(1, 1, 1)] void main() {}",
        "void main() { gl_FragColor = vec4(1); }",
        "!!ARBfp1.0\nEND",
        "const char *source = \"ps.1.1\\n\" \"mov r0, \" + input;",
        "const DWORD code[] = { 0xfeff0901, 0 };",
    ];
    let hull = container(b"SHEX", &[0x3_0050, 2]);
    let binaries = [
        [&[2, 0, 0, 0, 0, 0][..], &hull].concat(),
        hull,
        container(b"DXIL", &[0]),
        container(b"FX10", &[0]),
        container(b"WHAT", &[0]),
        bytes(&[0xffff_0400, 0xffff]),
        bytes(&[0x5458_0100, 0xffff]),
        bytes(&[0xfeff_0901, 0]),
        bytes(&[0x0011_2a10, 0]),
    ];
    let folder = Folder::with(&[("game/plain.txt", LIGHT)]);
    let files: Vec<_> = texts.iter().map(|text| text.as_bytes()).chain(binaries.iter().map(Vec::as_slice)).collect();
    for (number, file) in files.iter().enumerate() {
        assert!(!dp3::Shader::parse(file).unwrap_err().is_no_shader(), "file {number}");
        folder.write(&format!("game/{number}.txt"), file);
    }
    folder.write("game/hull.toml", HULL);
    let messages = folder.run(1, "translate game --out-dir out").err;
    assert_has(&messages, "hull shaders are not supported");
    assert_has(&messages, &format!("1 translated, {} failed\n", files.len() + 1));
}

#[test]
fn a_folder_still_skips_what_lies_among_shaders() {
    let folder = Folder::with(&[
        ("game/wall.psh", LIGHT),
        ("game/light.inc", "; For ps_1_1.\ndp3 r0, v0, c0"),
        ("game/read.me", "The water needs ps_2_0 or later."),
        ("game/main.cpp", "#include <stdio.h>\nstruct Sun { float color; Sun() : color(1) {} };"),
        ("game/Cargo.toml", "# For ps_1_1.\n[package]\nname = 'game'"),
        ("game/sound.wav", "RIFF\0\0\0\0WAVE"),
    ]);
    assert_has(&folder.run(0, "translate game --out-dir out").err, "1 translated, 0 failed, 5 skipped");
}

#[test]
fn a_bare_shader_gets_a_target_of_integers() {
    let folder = copies(&["integer-target.asm"]);
    folder.run(0, "render integer-target.asm --size 9 -o out.png");
    assert_eq!(Image::open(folder.path("out.png")).unwrap().pixel(4, 4), [1.0, 2.0, 3.0, 4.0].map(|it| it / 255.0));
    folder.run(0, "render integer-target.asm --size 9 --compare out.png --tolerance 0");
    assert_has(&folder.run(0, "trace integer-target.asm --pixel 128,128").out, "(1, 2, 3, 4)");

    folder.write("signed.asm", folder.text("integer-target.asm").replace("uint", " int").replace("l(1,", "l(-1,"));
    folder.run(0, "render signed.asm --mesh quad --size 1 --opaque -o out.raw");
    assert_eq!(folder.read("out.raw"), float_bytes(&[[-1.0, 2.0, 3.0, 255.0]]));
}

#[test]
fn a_scene_names_a_target_of_integers() {
    let folder = copies(&["integer-target.asm"]);
    folder.write("signed.asm", folder.text("integer-target.asm").replace("uint", " int"));
    for (format, shader) in [("rgba32u", "integer-target.asm"), ("rgba32i", "signed.asm")] {
        folder.write("a.toml", format!("size = [1, 1]\nmesh = 'quad'\nformat = '{format}'\npixel.shader = '{shader}'"));
        folder.run(0, "render a.toml -o out.raw");
        assert_eq!(folder.read("out.raw"), float_bytes(&[[1.0, 2.0, 3.0, 4.0]]));
    }
}

#[test]
fn a_guessed_shadow_map_is_compared_and_sampled() {
    let name = "shadow-map-compared-and-sampled.asm";
    copies(&[name]).run(0, &format!("render {name} --size 8 -o out.png"));
}

#[test]
fn an_instruction_stands_in_for_a_declaration() {
    let folder = copies(&["undeclared-texture.asm"]);
    let structured = "ld_structured_indexable(structured_buffer, stride=16)(mixed,mixed,mixed,mixed)";
    folder.write("buffer.asm", format!("ps_5_0\ndcl_output o0.xyzw\n{structured} o0.xyzw, l(1), l(0), t125.xyzw\nret"));
    let output = [0x0300_0065, 0x0010_20f2, 0];
    let load = [0x8c00_002d, 0x8000_00c2, 0x0015_5543, 0x0010_20f2, 0, 0x4002, 0, 0, 0, 0, 0x0010_7e46, 125];
    folder.write("load.bin", container(b"SHEX", &[&[0x50, 18][..], &output, &load, &[0x0100_003e]].concat()));
    let kinds =
        [("undeclared-texture.asm", "texture_2d<f32>"), ("load.bin", "texture_2d<f32>"), ("buffer.asm", "storage")];
    for (name, kind) in kinds {
        let printed = folder.run(0, &format!("translate {name}"));
        assert_has(&printed.out, kind);
        assert_has(&printed.err, "warning: t125 is not declared");
        assert_has(&folder.run(1, &format!("check {name}")).err, "error: t125 is not declared");
        let listing = folder.run(0, &format!("disasm {name}")).out;
        assert_eq!(without_comments(&wgsl(&listing)), without_comments(&printed.out));
    }
}

#[test]
fn assembly_in_a_string_is_translated() {
    let folder = copies(&["assembly-in-string.cpp"]);
    folder.write("raw.cpp", "#include <d3d9.h>\nauto source = R\"(\n  vs_1_1\n  mov oPos, v0\n)\";");
    for name in ["assembly-in-string.cpp", "raw.cpp"] {
        assert_has(&folder.run(0, &format!("translate {name}")).out, "fn main(");
    }
    folder.write("a.hlsl", "string profile = \"ps_2_0\";\nfloat4 main() : COLOR { return 1; }");
    assert_has(&folder.run(1, "translate a.hlsl").err, "this is HLSL source");
}

#[test]
fn an_error_in_an_include_names_the_shader() {
    let folder = Folder::with(&[("sky.vsh", "vs_1_1\n#include \"common.inc\"\nmov oPos, v0")]);
    for include in ["# a comment in the style of Perl", "mov r0"] {
        folder.write("common.inc", include);
        let messages = folder.run(1, "translate sky.vsh --out-dir out").err;
        assert_has(&messages, "common.inc:1:");
        assert_has(&messages, "note: in the shader sky.vsh");
    }
}

#[test]
fn a_listing_gives_the_wgsl_of_its_bytecode() {
    for stem in ["listing-level-9-0", "listing-with-custom-data"] {
        let [listing, bytecode] = ["asm", "bin"].map(|ending| {
            let name = format!("{stem}.{ending}");
            copies(&[&name]).run(0, &format!("translate {name}")).out
        });
        assert_eq!(without_comments(&listing), without_comments(&bytecode));
    }
}

#[test]
fn a_warning_marks_its_own_declaration_in_a_shared_register() {
    let folder = copies(&["warning-names-wrong-line.asm"]);
    let messages = folder.run(0, "translate warning-names-wrong-line.asm").err;
    assert_has(&messages, ":2:1: warning: WebGPU has no render-target index");
    assert!(!messages.contains(":3:1:"), "{messages}");
    folder.write("clip.asm", "vs_4_0\ndcl_output_siv o1.x, clip_distance\ndcl_output o1.y\nmov o1.xy, l(1.0)\nret");
    assert_has(&folder.run(0, "translate clip.asm").err, ":2:1: warning: clip and cull");
}

#[test]
fn a_trailing_comma_is_a_warning() {
    let folder = copies(&["trailing-comma.asm"]);
    folder.write("old.asm", "ps_1_1\ndef c0, 1, 0, 0, 1,\ndp3 r0.rgb, v0, c0,\n+mov r0.a, v0,");
    folder.write("sine.asm", "vs_3_0\ndcl_position o0,\nsincos r0.xy, c0.x,\nmov o0, r0.xyxy");
    for name in ["trailing-comma.asm", "old.asm", "sine.asm"] {
        let printed = folder.run(0, &format!("translate {name}"));
        let plain = folder.text(name).lines().map(|line| line.trim_end_matches(',')).collect::<Vec<_>>().join("\n");
        assert_eq!(without_comments(&printed.out), without_comments(&wgsl(&plain)));
        assert_has(&printed.err, "warning: no operand follows this comma");
        folder.run(1, &format!("check {name}"));
    }
}
