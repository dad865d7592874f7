//! The commands on files that hold several shaders.

use super::{Folder, assert_has};
use crate::support::repository;

fn game() -> Folder {
    let folder = Folder::with(&[(
        "game/a.fx",
        "PixelShader X = asm { ps.1.1\nmov r0, v0 };\nPixelShader Y = asm { ps.1.1\nmov r0 };",
    )]);
    let mut effect = std::fs::read(repository("shaders/lit.fxo")).unwrap();
    let name = effect.windows(6).position(|name| name == b"Smooth").unwrap();
    effect[name..name + 6].copy_from_slice(b"../\x1b/a");
    folder.write("game/lit.fxo", effect);
    folder
}

#[test]
fn a_folder_gives_every_shader_and_no_name_leads_outside() {
    let folder = game();
    assert_has(&folder.run(1, "translate game --out-dir out").err, "6 translated, 1 failed");
    let written = folder.list("out");
    for name in ["a.fx.X.wgsl", "lit.fxo.Bumpy.Moon.pixel.wgsl", "lit.fxo..____a.Light.vertex.wgsl"] {
        assert!(written.iter().any(|file| file == name), "{name} is not among {written:?}");
    }
}

#[test]
fn list_shows_and_writes_each_shader_and_the_other_commands_take_one() {
    let folder = game();
    let listed = folder.run(0, "list game --out-dir out").out;
    assert_has(&listed, "game/a.fx\t1\tunreadable\t");
    assert_has(&listed, "\tBumpy.Moon.pixel\n");
    let chosen = folder.run(0, "disasm game/lit.fxo --shader bumpy.moon.pixel").out;
    assert_eq!(folder.run(0, "disasm out/lit.fxo.Bumpy.Moon.pixel.bin").out, chosen);
    assert_has(&folder.run(1, "translate game/lit.fxo").err, "the file holds 5 shaders");
    assert_has(&folder.run(0, "disasm game/lit.fxo").out, "D3DRS_DESTBLEND = D3DBLEND_ONE;");
    assert_has(&folder.run(0, "reflect game/lit.fxo").out, "\"semantic\": \"WORLDVIEWPROJECTION\"");
    assert_has(&folder.run(0, "trace game/lit.fxo --technique 0:Light --set Tint=0,0,0").out, "oC0 = (0, 0, 0, 1)");
    folder.run(0, "check game/a.fx --shader X");
    folder.run(0, "render game/a.fx --shader 0 -o x.png");
}

#[test]
fn a_shader_links_with_the_other_stage_of_its_pass() {
    let folder = game();
    folder.run(0, "list game --out-dir out");
    let vertex = "reflect game/lit.fxo --shader Bumpy.Light.vertex";
    let linked = folder.run(0, &format!("{vertex} --link game/lit.fxo")).out;
    assert_eq!(linked, folder.run(0, &format!("{vertex} --link out/lit.fxo.Bumpy.Light.pixel.bin")).out);
    assert_ne!(linked, folder.run(0, vertex).out);
    assert_has(&folder.run(1, &format!("{vertex} --link game/a.fx")).err, "dp3 list --out-dir");
    assert_has(&folder.run(2, "render game/lit.fxo --shader 0 --set Tint=1 -o a.png").err, "--shader");
}
