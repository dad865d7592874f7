//! Keeps `docs/instructions.md` true to the opcode tables. `DP3_UPDATE_DOCS=1 cargo test --lib` rewrites its tables.

use std::fmt::Write;

use super::{d3d9, d3d10};
use crate::base::profile::Profile;

const MARK: &str = "<!-- The tables below are generated. -->\n";

/// A table with a row for each set of instructions that the same profiles have. `cell` fills one column.
fn table<O: Copy>(profiles: &str, opcodes: &[(O, String)], cell: impl Fn(O, Profile) -> String) -> String {
    let profiles: Vec<Profile> = profiles.split(' ').map(|name| name.parse().unwrap()).collect();
    let mut rows: Vec<(Vec<String>, Vec<String>)> = Vec::new();
    let mut opcodes = opcodes.to_vec();
    opcodes.sort_by(|a, b| a.1.cmp(&b.1));
    for (opcode, name) in opcodes {
        let cells: Vec<_> = profiles.iter().map(|&profile| cell(opcode, profile)).collect();
        match rows.iter_mut().find(|row| row.1 == cells) {
            _ if cells.iter().all(String::is_empty) => {}
            Some(row) => row.0.push(format!("`{name}`")),
            None => rows.push((vec![format!("`{name}`")], cells)),
        }
    }
    let heads: Vec<_> = profiles.iter().map(Profile::to_string).collect();
    let mut text = format!("| Instructions | {} |\n| --- |{}\n", heads.join(" | "), " :-: |".repeat(heads.len()));
    rows.iter().for_each(|(names, cells)| writeln!(text, "| {} | {} |", names.join(", "), cells.join(" | ")).unwrap());
    text
}

fn tables() -> String {
    use d3d9::opcode::Opcode as Old;
    use d3d10::opcode::Opcode as New;
    let spell = |name: &str, suffix: Option<&str>| [name, suffix.unwrap_or_default()].concat();
    let old: Vec<_> = Old::all().map(|it| (it, spell(it.name(), it.takes_comparison().then_some("_comp")))).collect();
    let new: Vec<_> = New::all().map(|it| (it, spell(it.name(), it.is_conditional().then_some("_z/nz")))).collect();
    let tick = |exists: bool| String::from(if exists { "yes" } else { "" });
    let old_table = |profiles| table(profiles, &old, |opcode, profile| tick(opcode.slots(profile).is_some()));
    let new_profiles = "vs_4_0 gs_4_0 ps_4_0 cs_4_0 vs_4_1 gs_4_1 ps_4_1 cs_4_1 vs_5_0 gs_5_0 ps_5_0 cs_5_0";
    format!(
        "\n## Vertex shaders 1 to 3\n\n{}\n## Pixel shaders 1 to 3\n\n{}\n## Shader Models 4 and 5\n\n{}",
        old_table("vs_1_1 vs_2_0 vs_2_x vs_3_0"),
        old_table("ps_1_1 ps_1_2 ps_1_3 ps_1_4 ps_2_0 ps_2_x ps_3_0"),
        table(new_profiles, &new, |opcode, profile| tick(opcode.exists_in(profile))),
    )
}

#[test]
fn the_page_of_instructions_is_true() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/instructions.md");
    let page = std::fs::read_to_string(path).unwrap();
    let (introduction, written) = page.split_once(MARK).unwrap();
    if std::env::var_os("DP3_UPDATE_DOCS").is_some() {
        std::fs::write(path, [introduction, MARK, &tables()].concat()).unwrap();
    } else {
        assert_eq!(written, tables());
    }
}
