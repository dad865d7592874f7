//! Standard input, macros, includes and snippets.

use super::{BROKEN, Folder, LIGHT, LIGHT_WORDS, assert_has, finish, wgsl};
use crate::support::word_bytes;

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with(&[]);
    assert_eq!(finish(0, &mut folder.command("translate -"), LIGHT.as_bytes()).out, wgsl(LIGHT));
    assert_eq!(finish(0, &mut folder.command("disasm -"), &word_bytes(&LIGHT_WORDS)).out, LIGHT);
    assert_has(&finish(1, &mut folder.command("check -"), BROKEN.as_bytes()).err, "<stdin>:2:1: error: ");
}

#[test]
fn d_defines_a_macro() {
    let source = "ps_1_1\n#if BRIGHT == 1\ndp3_x2 r0, v0, LIGHT\n#else\ndp3 r0, v0, LIGHT\n#endif";
    let folder = Folder::with(&[("light.psh", source)]);
    assert_eq!(folder.run(0, "disasm light.psh -D LIGHT=c3").out, "ps_1_1\ndp3 r0, v0, c3\n");
    assert_eq!(folder.run(0, "disasm light.psh -DLIGHT=v1 -D BRIGHT").out, "ps_1_1\ndp3_x2 r0, v0, v1\n");
    assert_has(&folder.run(1, "disasm light.psh").err, "LIGHT");
}

#[test]
fn profile_serves_only_a_snippet_without_a_version() {
    let folder = Folder::with(&[("snippet.txt", "dp3 r0, v0, c0"), ("light.psh", LIGHT)]);
    assert_has(&folder.run(1, "disasm snippet.txt").err, "--profile");
    assert_eq!(folder.run(0, "disasm snippet.txt --profile ps.1.4").out, "ps_1_4\ndp3 r0, v0, c0\n");
    assert_eq!(folder.run(0, "disasm light.psh --profile ps_1_3").out, LIGHT);
}

#[test]
fn includes_are_sought_beside_the_shader_and_then_in_each_i() {
    let folder = Folder::with(&[
        ("game/main.psh", "ps_1_1\n#include \"near.inl\"\n#include <far.inl>\n"),
        ("game/near.inl", "mov r0, c0"),
        ("first/near.inl", "mov r0, c1"),
        ("first/far.inl", "add r0, r0, c2"),
        ("second/far.inl", "add r0, r0, c3"),
    ]);
    assert_eq!(folder.run(0, "disasm game/main.psh -I first -I second").out, "ps_1_1\nmov r0, c0\nadd r0, r0, c2\n");
    let message = folder.run(1, "disasm game/main.psh").err;
    ["game/main.psh:3:", "far.inl", "-I"].iter().for_each(|part| assert_has(&message, part));
}

#[test]
fn includes_are_found_as_on_windows() {
    let folder = Folder::with(&[
        ("shaders/water/sea.vsh", "vs.1.1\r\n#include \"..\\Fog.inl\"\r\nmov oPos, v0\r\n"),
        ("shaders/FOG.INL", "#include \"Common\\names.h\"\r\nmov oFog, FOG.x\r\n"),
        ("shaders/common/Names.H", "#define FOG c9\r\n"),
    ]);
    let expected = "vs_1_1\nmov oFog, c9.x\nmov oPos, v0\n";
    assert_eq!(folder.run(0, "disasm shaders/water/sea.vsh").out, expected);
    assert_eq!(
        finish(0, folder.command("disasm sea.vsh").current_dir(folder.path("shaders/water")), b"").out,
        expected
    );
}

#[test]
fn pragma_once_knows_a_file_by_any_path() {
    let folder = Folder::with(&[
        ("main.psh", "ps_1_1\n#include \"a.inl\"\n#include \"sub/b.inl\"\n#include \"./A.INL\""),
        ("a.inl", "#pragma once\nmov r0, c0"),
        ("sub/b.inl", "#include \"..\\a.inl\""),
    ]);
    assert_eq!(folder.run(0, "disasm main.psh").out, "ps_1_1\nmov r0, c0\n");
}

#[test]
fn a_name_that_may_be_misread_gets_advice() {
    let folder = Folder::with(&[
        ("escape.toml", "[pixel]\nshader = \"a\\bump.psh\""),
        ("no-escape.toml", "[pixel]\nshader = \"a\\sea.psh\""),
    ]);
    for scene in ["escape", "no-escape"] {
        assert_has(&folder.run(1, &format!("render {scene}.toml -o a.png")).err, "single quotes");
    }
    std::fs::write(folder.path("a.psh"), b"ps_1_1\n#include \"\x8b\xa4\x92\xca.inl\"").unwrap();
    assert_has(&folder.run(1, "disasm a.psh").err, "UTF-8");
}

#[test]
fn a_file_that_includes_itself_is_an_error() {
    let folder = Folder::with(&[("loop.psh", "#include \"loop.psh\"\n")]);
    assert_has(&folder.run(1, "translate loop.psh").err, "loop.psh:1:");
}
