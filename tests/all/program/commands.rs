//! `translate`, `check`, `reflect` and `disasm`, their exit codes, and how they write files.

use dp3::{AttributeType, Channels, Compare, Dimension, Fog, Options, Shader};
use serde_json::{Value, json};

use super::{BROKEN, Folder, LIGHT, LIGHT_WORDS, assert_has, wgsl};
use crate::support::word_bytes;

#[test]
fn bare_dp3_prints_help() {
    let help = Folder::with(&[]).run(0, "").out;
    ["Usage:", "translate", "render", "check", "reflect", "disasm"].iter().for_each(|word| assert_has(&help, word));
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::with(&[("light.psh", LIGHT)]);
    for arguments in [
        "transmute light.psh",
        "translate",
        "translate light.psh --quick",
        "translate light.psh light.psh",
        "translate .",
        "translate light.psh -o a.wgsl --out-dir out",
        "translate light.psh --profile ps_9_9",
        "translate light.psh --dimension 0=4d",
        "translate light.psh --clip-plane 8",
        "check",
        "render light.psh",
        "render light.psh -o out.gif",
        "render light.psh -o out.png --size 0x4",
    ] {
        let printed = folder.run(2, arguments);
        assert!(printed.err.starts_with("error: ") && printed.out.is_empty(), "{arguments}: {}", printed.err);
    }
    assert_eq!(folder.list(""), ["light.psh"]);
}

#[test]
fn bad_input_exits_with_1_and_says_where() {
    let folder = Folder::with(&[("broken.psh", BROKEN)]);
    for command in ["translate", "check", "reflect", "disasm", "render -o out.png"] {
        let printed = folder.run(1, &format!("{command} broken.psh"));
        assert!(printed.err.starts_with("broken.psh:2:1: error: ") && printed.out.is_empty(), "{}", printed.err);
        assert_has(&printed.err, "  | dp3 r0, v0\n  | ^");
        assert_has(&folder.run(1, &format!("{command} absent.psh")).err, "absent.psh: error: cannot read the file");
    }
}

#[test]
fn translate_writes_to_standard_output_or_a_file() {
    let folder = Folder::with(&[("light.psh", LIGHT)]);
    let printed = folder.run(0, "translate light.psh");
    assert_eq!((printed.out, printed.err), (wgsl(LIGHT), String::new()));
    assert_eq!(folder.run(0, "translate light.psh -o -").out, wgsl(LIGHT));
    assert_eq!(folder.run(0, "translate light.psh -o light.wgsl").out, "");
    assert_eq!(folder.text("light.wgsl"), wgsl(LIGHT));
}

#[test]
fn each_flag_sets_its_option() {
    const VERTEX: &str = "vs_1_1\ndcl_position v0\nmul oPos, v0, c0\nmov oT0, v0";
    const LOOP: &str = "ps_3_0\nmov r0, c0\nrep i0\nadd r0, r0, r0\nendrep\nmov oC0, r0";
    type Setter = fn(&mut Options);
    let flags: [(&str, &str, Setter); 14] = [
        (LIGHT, "--group 3", |options| options.group = Some(3)),
        (LIGHT, "--dimension 0=cube", |options| options.texture_mut(0).dimension = Some(Dimension::Cube)),
        (LIGHT, "--projected 0", |options| options.texture_mut(0).projected = true),
        (LIGHT, "--shadow 0", |options| options.texture_mut(0).shadow = true),
        (LIGHT, "--channels s0=la", |options| options.texture_mut(0).channels = Some(Channels::LuminanceAlpha)),
        (LIGHT, "--unbound 0", |options| options.texture_mut(0).unbound = true),
        (LIGHT, "--alpha-test less-equal", |options| options.alpha_test = Some(Compare::LessEqual)),
        (LIGHT, "--fog exp2", |options| options.fog = Some(Fog::Exp2)),
        (VERTEX, "--fast", |options| options.fast = true),
        (VERTEX, "--attribute v0=d3dcolor", |options| _ = options.attributes.insert(0, AttributeType::Color)),
        (VERTEX, "--clip-plane 0,5", |options| options.clip_planes = 0b10_0001),
        (VERTEX, "--no-half-pixel", |options| options.no_half_pixel = true),
        (VERTEX, "--link light.psh", |options| options.next_stage = Shader::parse(LIGHT).ok()),
        (LOOP, "--loop-budget 9", |options| options.loop_budget = Some(9)),
    ];
    for (source, flag, set) in flags {
        let mut options = Options::default();
        set(&mut options);
        let expected = Shader::parse(source).unwrap().translate(&options).unwrap().commented_wgsl().unwrap();
        assert_ne!(expected, wgsl(source), "{flag} changes nothing");
        let folder = Folder::with(&[("shader.asm", source), ("light.psh", LIGHT)]);
        assert_eq!(folder.run(0, &format!("translate shader.asm {flag}")).out, expected, "{flag}");
    }
}

#[test]
fn the_manuals_pair_translates_with_a_warning_but_fails_check() {
    let folder = Folder::with(&[("pair.psh", "ps.1.1\ntex t0\ndp3 r0.rgb, t0, v0\n+mov r2.a, t0\nmov r0.a, v0\n")]);
    let translated = folder.run(0, "translate pair.psh");
    assert_has(&translated.out, "@fragment");
    assert_has(&translated.err, "pair.psh:4:6: warning: ps_1_1 has no register r2");
    assert_has(&folder.run(1, "check pair.psh").err, "pair.psh:4:6: error: ps_1_1 has no register r2");
}

#[test]
fn check_is_silent_on_success_and_counts_several_files() {
    let folder = Folder::with(&[("light.psh", LIGHT), ("broken.psh", BROKEN), ("dp4.psh", "ps_1_1\ndp4 r0, v0, v1")]);
    let printed = folder.run(0, "check light.psh");
    assert_eq!(printed.out + &printed.err, "");
    let messages = folder.run(1, "check broken.psh light.psh dp4.psh").err;
    ["broken.psh:2:1", "dp4.psh:2:1", "\n1 accepted, 2 refused\n"].iter().for_each(|part| assert_has(&messages, part));
}

#[test]
fn reflect_prints_json() {
    let listing = "\
// Parameters:
//
//   float3 light;
//
// Registers:
//
//   Name         Reg   Size
//   ------------ ----- ----
//   light        c2       1
ps_2_0
dcl t1
dcl_cube s3
texld r0, t1, s3
dp3 r0, r0, c2
mov oC0, r0";
    let printed = Folder::with(&[("sky.psh", listing)]).run(0, "reflect sky.psh --group 2");
    let reflection: Value = serde_json::from_str(&printed.out).unwrap();
    let columns = |list: &str, keys: &[&str]| -> Value {
        let row = |item: &Value| keys.iter().map(|&key| item[key].clone()).collect::<Value>();
        reflection[list].as_array().expect(list).iter().map(row).collect()
    };
    assert_eq!([&reflection["profile"], &reflection["stage"]], ["ps_2_0", "pixel"]);
    assert_eq!(columns("inputs", &["register", "semantic"]), json!([["t1", "TEXCOORD1"]]));
    assert_eq!(columns("outputs", &["register", "location"]), json!([["oC0", 0]]));
    assert_eq!(columns("samplers", &["sampler", "dimension"]), json!([[3, "cube"]]));
    assert_eq!(columns("constants", &["register", "offset"]), json!([["c2", 32]]));
    assert_eq!(columns("variables", &["name", "offset"]), json!([["light", 32]]));
    let bindings = json!([[2, 0, "constants"], [2, 19, "sampler"], [2, 35, "texture"]]);
    assert_eq!(columns("bindings", &["group", "binding", "kind"]), bindings);
}

#[test]
fn disasm_lists_bytecode_headers_and_assembly_alike() {
    let folder = Folder::with(&[("light.psh", "PS.1.1 // lit\nTEX T0\nDP3_SAT r0.rgba,t0_bx2,v0_bx2")]);
    let bytes = word_bytes(&LIGHT_WORDS);
    folder.write("bytes.h", format!("const BYTE g_main[] = {{ {} }};", format!("{bytes:?}").trim_matches(['[', ']'])));
    folder.write(
        "words.h",
        format!("DWORD light[] = {{ {} }};", LIGHT_WORDS.map(|word| format!("{word:#x}")).join(", ")),
    );
    folder.write("light.pso", bytes);
    for name in ["light.pso", "bytes.h", "words.h", "light.psh"] {
        assert_eq!(folder.run(0, &format!("disasm {name}")).out, LIGHT, "{name}");
    }
}

#[test]
fn a_failed_run_leaves_the_old_output_whole() {
    let folder = Folder::with(&[("broken.psh", BROKEN), ("light.psh", LIGHT), ("old.png", "old")]);
    for arguments in [
        "translate broken.psh",
        "reflect broken.psh",
        "disasm broken.psh",
        "render broken.psh",
        "translate light.psh --dimension 0=3d --shadow 0",
        "render light.psh --texture broken.psh",
    ] {
        folder.run(1, &format!("{arguments} -o old.png"));
        assert_eq!(folder.text("old.png"), "old", "{arguments}");
    }
    assert_eq!(folder.list(""), ["broken.psh", "light.psh", "old.png"]);
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Folder::with(&[("main.psh", "#include \"light.inl\""), ("light.inl", LIGHT)]);
    for arguments in
        ["translate main.psh -o main.psh", "reflect main.psh -o light.inl", "disasm main.psh -o ./light.inl"]
    {
        assert_has(&folder.run(2, arguments).err, "would replace the input");
    }
    assert_eq!([folder.text("main.psh"), folder.text("light.inl")], ["#include \"light.inl\"", LIGHT]);
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let printed = Folder::with(&[("light.psh", LIGHT)]).run(1, "translate light.psh -o absent/light.wgsl");
    assert!(
        printed.err.starts_with("error: cannot write absent/light.wgsl: ") && !printed.err.contains(".dp3-"),
        "{}",
        printed.err
    );
}

#[test]
fn the_fixed_stages_of_a_scene_are_shown_as_shaders() {
    let scene = "size = [4, 4]\nvertices.POSITIONT0 = [[-1, -1, 0, 1], [9, -1, 0, 1], [-1, 9, 0, 1]]\n[fixed]\n\
                 texturefactor = [1, 0.5, 0.5]\nstages = [{ colorop = 'dotproduct3', colorarg1 = 'tfactor' }]";
    let folder = Folder::with(&[("scene.toml", scene)]);
    let listing = folder.run(0, "disasm scene.toml");
    assert_has(&listing.out, "dcl_positiont");
    assert_has(&listing.out, "dp3_sat");
    assert_eq!(listing.err, "");
    assert_has(&folder.run(0, "translate scene.toml --shader pixel").out, "@fragment");
    assert_has(&folder.run(1, "translate scene.toml -o both.wgsl").err, "--shader");
    let json: serde_json::Value = serde_json::from_str(&folder.run(0, "reflect scene.toml").out).unwrap();
    assert_eq!(json["vertex"]["inputs"][0]["semantic"], "POSITIONT0");
    assert_has(&folder.run(0, "trace scene.toml").out, "dp3_sat");
}
