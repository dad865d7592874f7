//! The text of the WGSL, where it is more than a spelling of the module.

use dp3::Shader;

use crate::support::modules;

fn commented(source: &str) -> String {
    let translation = Shader::parse(source).unwrap().translate(&Default::default()).unwrap();
    modules::wgsl_reads_back(&translation).unwrap();
    translation.commented_wgsl().unwrap()
}

#[test]
fn an_authors_comment_stays_inside_ours() {
    for mark in ['\u{b}', '\u{c}', '\u{1b}', '\u{85}', '\u{2028}', '\u{2029}', '\u{202e}'] {
        let wgsl = commented(&format!("ps_1_1\nmov r0, v0 ; one{mark}discard; /*"));
        assert!(wgsl.contains("    // mov r0, v0 ; one discard; /*\n"), "{wgsl}");
    }
}

#[test]
fn an_instruction_stands_in_the_block_that_it_is_in() {
    let wgsl = commented("ps_3_0\nmov r0, c0\nrep i0\nif b0\nadd r0, r0, c1\nendif\nendrep\nmov oC0, r0");
    let marks = ["// rep i0", "loop {", "// if b0", "if ", "// add r0, r0, c1", "// endrep", "// mov oC0, r0"];
    let after = marks.iter().try_fold(wgsl.as_str(), |rest, mark| Some(rest.split_once(mark)?.1));
    assert!(after.is_some(), "{wgsl}");
}

#[test]
fn a_quote_keeps_the_plus_the_predicate_and_the_comment_above() {
    let wgsl = commented("ps_1_1\n; ----\n; the colour\nmov r0.rgb, v0\n  + mov r0.a, v1");
    assert!(wgsl.contains("    // the colour\n    // mov r0.rgb, v0\n    // + mov r0.a, v1\n"), "{wgsl}");
    let wgsl = commented("ps_3_0\nmov r0, c0\nsetp_gt p0, r0, c1\n(!p0.x) mov r0, c2\nmov oC0, r0");
    assert!(wgsl.contains("// (!p0.x) mov r0, c2\n"), "{wgsl}");
}

#[test]
fn arithmetic_on_literals_needs_no_variable() {
    let wgsl = commented("ps_2_0\ndef c0, 3e38, 0, 0, 0\nadd r0, c0.x, c0.x\nmov oC0, r0");
    assert!(wgsl.contains("late_f32(3e38) + 3e38") && !wgsl.contains("var "), "{wgsl}");
}

#[test]
fn a_barrier_orders_the_stores_to_a_texture_that_is_never_read() {
    let head = "cs_5_0\ndcl_uav_typed_texture2d (float,float,float,float) u0\ndcl_thread_group 2, 1, 1\n";
    let store = "store_uav_typed u0.xyzw, l(0,0,0,0), l(1,1,1,1)\n";
    assert!(commented(&format!("{head}{store}sync_uglobal_t\n{store}ret")).contains("textureBarrier();"));
}

/// Helpers are built once in a process, so this compares with a process that has built none before.
#[test]
fn the_text_does_not_depend_on_what_was_translated_before() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/inputs/ps_3_0-300.asm");
    commented("vs_3_0\ndcl_position o0\npow r0, c0.x, c0.y\nmul r0.xyz, r0, c1\nfrc r0.xy, r0\nmov_sat o0, r0");
    let fresh = std::process::Command::new(env!("CARGO_BIN_EXE_dp3")).args(["translate", path]).output().unwrap();
    assert_eq!(commented(&std::fs::read_to_string(path).unwrap()), String::from_utf8(fresh.stdout).unwrap());
}

#[test]
fn a_constant_may_have_the_name_of_a_helper() {
    let table = "// cbuffer sat\n// {\n// float4 a; // Offset: 0\n// }\n// Resource Bindings:\n// Name\n// -\n";
    let code = "// sat cbuffer NA NA 0 1\nps_4_0\ndcl_constantbuffer cb0[1], immediateIndexed\nmov_sat o0, cb0[0]";
    let wgsl = commented(&[table, code].concat());
    assert!(wgsl.contains("> sat: array") && wgsl.contains("fn sat_xyzw("), "{wgsl}");
    let wgsl = commented(&[table, &code.replace("o0,", "o0.x,")].concat());
    assert!(wgsl.contains("> sat: array") && wgsl.contains("fn sat_1("), "{wgsl}");
}

#[test]
fn a_negated_term_is_subtracted() {
    let wgsl = commented("ps_4_0\ndcl_input_ps linear v0\nadd r0, v0, -v0.yzwx\nmad o0, r0, r0, l(-1.5)");
    assert!(wgsl.contains("= v0 - v0.yzwx;") && wgsl.contains("= r0 * r0 - 1.5;"), "{wgsl}");
}

#[test]
fn a_load_from_level_0_asks_for_no_count_of_levels() {
    let load = |address| {
        commented(&format!("ps_4_0\ndcl_resource_texture2d (float,float,float,float) t0\nld o0, {address}, t0"))
    };
    assert!(!load("l(1,2,0,0)").contains("textureNumLevels") && load("l(1,2,0,1)").contains("textureNumLevels"));
}

#[test]
fn the_end_of_a_block_stands_right_after_it() {
    let wgsl = commented("ps_3_0\nif b0\nif b1\nadd r0, c0, c1\nendif\nelse\nmov r0, c2\nendif\nmov oC0, r0");
    assert!(wgsl.contains("        }\n        // endif\n    } else {\n        // else\n"), "{wgsl}");
    assert!(wgsl.contains("\n    }\n    // endif\n"), "{wgsl}");
}
