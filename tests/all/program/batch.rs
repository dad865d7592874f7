//! `dp3 translate --out-dir`.

use super::{BROKEN, Folder, LIGHT, assert_has, wgsl};

#[track_caller]
fn assert_count(messages: &str, count: &str) {
    assert_eq!(messages.lines().last(), Some(count), "{messages}");
}

#[test]
fn a_folder_keeps_its_shape() {
    const VERTEX: &str = "vs_1_1\nmov oPos, v0";
    let folder = Folder::with(&[("game/wall.psh", LIGHT), ("game/wall.vsh", VERTEX), ("game/sea/wall.psh", LIGHT)]);
    assert_eq!(folder.run(0, "translate game --out-dir out").err, "3 translated, 0 failed\n");
    assert_eq!(folder.list("out"), ["sea", "wall.psh.wgsl", "wall.vsh.wgsl"]);
    assert_eq!([folder.text("out/sea/wall.psh.wgsl"), folder.text("out/wall.vsh.wgsl")], [wgsl(LIGHT), wgsl(VERTEX)]);
}

#[test]
fn it_goes_on_past_a_bad_file() {
    let folder = Folder::with(&[("a.psh", LIGHT), ("b.psh", BROKEN), ("c.psh", LIGHT), ("out/b.psh.wgsl", "old")]);
    let messages = folder.run(1, "translate a.psh b.psh absent.psh c.psh --out-dir out").err;
    assert_has(&messages, "b.psh:2:1: error: ");
    assert_has(&messages, "absent.psh: error: ");
    assert_count(&messages, "2 translated, 2 failed");
    assert_eq!(
        ["a", "b", "c"].map(|name| folder.text(&format!("out/{name}.psh.wgsl"))),
        [&wgsl(LIGHT), "old", &wgsl(LIGHT)]
    );
}

#[test]
fn inputs_of_one_name_get_an_output_each() {
    let sources = [0, 1, 2].map(|number| format!("ps_1_1\nmov r0, c{number}"));
    let folder = Folder::with(&[("a/sky.psh", &sources[0]), ("b/sky.psh", &sources[1]), ("c/SKY.psh", &sources[2])]);
    let messages = folder.run(0, "translate a/sky.psh b c a --out-dir out").err;
    assert_has(&messages, "sky.psh.2.wgsl, since another input has its name");
    assert_count(&messages, "3 translated, 0 failed");
    let outputs = ["sky.psh.wgsl", "sky.psh.2.wgsl", "SKY.psh.3.wgsl"].map(|name| folder.text(&format!("out/{name}")));
    assert_eq!(outputs, sources.map(|source| wgsl(&source)));
}

#[test]
fn other_files_in_a_folder_are_skipped() {
    let folder =
        Folder::with(&[("game/wall.psh", LIGHT), ("game/names.h", "#define SUN c0"), ("game/docs/read.me", "Hello")]);
    // The second run meets the output of the first.
    for _ in 0..2 {
        let messages = folder.run(0, "translate game --out-dir game/out").err;
        assert_count(&messages, "1 translated, 0 failed, 2 skipped as not shaders");
        assert_eq!(folder.list("game/out"), ["wall.psh.wgsl"]);
    }
    assert_count(&folder.run(1, "translate game/names.h --out-dir out").err, "0 translated, 1 failed");
}

#[test]
fn translating_nothing_is_a_failure() {
    let folder = Folder::with(&[("game/.hidden.psh", LIGHT)]);
    assert_count(&folder.run(1, "translate game --out-dir out").err, "0 translated, 0 failed");
}

#[test]
fn scene_files_in_a_folder_are_skipped() {
    let folder = Folder::with(&[
        ("game/wall.psh", LIGHT),
        ("game/wall.toml", "# A wall, in ps_1_1.\n[pixel]\nshader = 'wall.psh'\n"),
        ("game/inline.toml", &format!("[pixel]\nsource = '''\n{LIGHT}'''\n")),
    ]);
    let messages = folder.run(0, "translate game --out-dir out").err;
    assert_count(&messages, "1 translated, 0 failed, 2 skipped as not shaders");
    assert_eq!(folder.list("out"), ["wall.psh.wgsl"]);
}
