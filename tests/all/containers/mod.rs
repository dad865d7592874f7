//! Effects, and shaders inside other files.

mod effects;

use dp3::{Contents, Parser, Severity};

use crate::support::repository;

const LIGHT: [u32; 8] = [0xffff_0101, 0x42, 0xb00f_0000, 8, 0x801f_0000, 0xb4e4_0000, 0x94e4_0000, 0xffff];

fn bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn file(path: &str) -> Vec<u8> {
    std::fs::read(repository(path)).unwrap()
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Each shader's name and profile.
fn found(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    let describe =
        |found: &dp3::Found| format!("{} {}", found.name(), Parser::new().parse_found(found).unwrap().profile());
    Contents::read("file", bytes).unwrap().shaders.iter().map(describe).collect()
}

#[test]
fn bytecode_is_found_at_any_offset_among_other_bytes() {
    let dxbc = file("benches/inputs/ps_4_0-30.bin");
    for offset in (1..70).chain([5000]) {
        let archive = [vec![0; offset], bytes(&LIGHT), noise(1, 1001), dxbc.clone(), noise(2, offset % 7)].concat();
        assert_eq!(found(archive), [format!("byte-{offset} ps_1_1"), format!("byte-{} ps_4_0", offset + 1033)]);
    }
}

#[test]
fn chance_bytes_are_no_shader() {
    let near_misses = [&[0xffff_0101, 0, 0, 0xffff][..], &[0xfffe_0200, 0xffff], &[0x4342_5844, 1, 2, 3, 4, 1, 64, 1]];
    let archive = [vec![0; 8], noise(3, 1 << 20), bytes(&near_misses.concat()), vec![0xff; 999]].concat();
    let contents = Contents::read("file", archive).unwrap();
    assert!(Parser::new().parse_found(contents.choose(None).unwrap()).unwrap_err().is_no_shader());
}

#[test]
fn a_damaged_shader_is_named_and_loses_no_other() {
    let dxbc = file("benches/inputs/ps_4_0-30.bin");
    let contents = Contents::read("pak", [&[0; 4], &bytes(&LIGHT)[..], &dxbc[..dxbc.len() / 2]].concat()).unwrap();
    let [good, bad] = [0, 1].map(|index| Parser::new().name("pak").parse_found(&contents.shaders[index]));
    assert!(good.is_ok());
    assert!(bad.unwrap_err().to_string().starts_with("pak [byte-36]"));
}

#[test]
fn false_starts_that_share_one_long_run_meet_a_limit() {
    let starts = (0..8000u32).flat_map(|index| [0xffff_0200, 0xfffe | (2 * (7999 - index)) << 16]);
    let archive = bytes(&std::iter::once(0).chain(starts).chain(std::iter::repeat_n(0, 100_000)).collect::<Vec<_>>());
    assert!(Contents::read("file", archive).unwrap_err().to_string().contains("limit"));
}

#[test]
fn every_array_of_a_header_is_found_and_the_first_is_the_default() {
    let array =
        |name: &str| format!("const DWORD {name}[] = {{ {} }};\n", LIGHT.map(|word| word.to_string()).join(", "));
    let header = [array("light"), array("LIGHT"), "int other[] = { 1, 2 };".into()].concat();
    assert_eq!(found(header.clone()), ["light ps_1_1", "LIGHT~2 ps_1_1"]);
    assert_eq!(Contents::read("file", header).unwrap().choose(None).unwrap().name(), "light");
    assert_eq!(found(array("alone")), [" ps_1_1"]);
}

const EFFECT_TEXT: &str = "#define LIGHT c3\n// asm { ps.1.1 }\nPixelShader Glow = asm {\n ps.1.1 ; a brace }\n mov r0, LIGHT\n};\n\
    technique Main { pass {\n VertexShader = asm { vs.1.1\n mov oPos, v0; };\n PixelShader = compile ps_2_0 Shade(); }\n\
    pass Bad { PixelShader = asm {\n ps.1.1\n dp3 r0, v0\n}; } }";

#[test]
fn the_blocks_of_effect_text_have_names_macros_and_the_lines_of_their_file() {
    let windows = format!("\u{feff}{}", EFFECT_TEXT.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes);
    for saved in [EFFECT_TEXT.into(), utf16.collect::<Vec<_>>()] {
        let contents = Contents::read("a.fx", saved).unwrap();
        let read = |name| Parser::new().name("a.fx").parse_found(contents.choose(Some(name)).unwrap());
        assert_eq!(read("Glow").unwrap().listing(), "ps_1_1\nmov r0, c3\n");
        assert_eq!(read("Main.0.vertex").unwrap().listing(), "vs_1_1\nmov oPos, v0\n");
        assert!(read("2").unwrap_err().to_string().starts_with("a.fx:13:2: error"));
        assert!(contents.diagnostics[0].message.contains("HLSL"));
        assert!(contents.choose(None).unwrap_err().to_string().contains("0 Glow, 1 Main.0.vertex, 2 Main.Bad.pixel"));
    }
}

#[test]
fn assembly_is_found_in_the_strings_of_source_code() {
    let source = "Compile(\"ps_2_0\"); Log(\"vs_1_1 is needed\");\nchar a[] = \"vs.1.1 \\n\" // first\n \"mov oPos, v0\\n\";\n\
                  auto b = R\"(\nps_1_4\nmov r0, c0\n)\";\nvar c = \"ps.1.1\\n\" +\n \"mov r0, v0\";";
    assert_eq!(found(source), ["line-2 vs_1_1", "line-4 ps_1_4", "line-8 ps_1_1"]);
    let start = r#""ps.1.1\n mov r0, v0\n""#;
    let streamed = Contents::read("file", format!(r#"out << {start} << "add r0, r0, c0";"#)).unwrap();
    assert!(streamed.shaders[0].bytes().ends_with(b"add r0, r0, c0"));
    let built = [r#""ps.1.1\n"; s += body;"#.into(), format!("{start} << body;"), format!(r#"{start}; s += "nop";"#)];
    for source in built {
        let error = Contents::read("file", format!("s = {source}")).unwrap_err();
        assert!(error.to_string().contains("put together"), "{source}");
    }
}

#[test]
fn unity_has_assembly_and_bytecode_as_letters_beside_other_languages() {
    let letters: String = file("benches/inputs/ps_4_0-30.bin")
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .map(|half| char::from(b'a' + half))
        .collect();
    let glsl = "SubProgram \"gles \" {\n\"!!GLES\nvoid main() {}\n\"\n}\n";
    let text = format!(
        "{glsl}SubProgram \"d3d9 \" {{\n\"ps_2_0\nmov oC0, c0\n\"\n}}\nSubProgram \"d3d11 \" {{\n\"ps_4_0\n{letters}\n\"\n}}"
    );
    assert_eq!(found(text.clone()), ["line-7 ps_2_0", "line-12 ps_4_0"]);
    assert_eq!(Contents::read("file", text).unwrap().diagnostics[0].severity, Severity::Warning);
    assert!(Contents::read("file", glsl).unwrap_err().to_string().contains("GLSL"));
    assert!(Contents::read("file", b"MGFX\x0a\0\0\0").unwrap_err().to_string().contains("GLSL"));
}

#[test]
fn nothing_that_follows_or_is_left_out_goes_unmentioned() {
    let effect = file("shaders/lit.fxo");
    assert_eq!(found([effect.clone(), effect].concat()).len(), 10);
    let words = LIGHT.map(|word| word.to_string()).join(", ");
    let header = Contents::read("file", format!("DWORD a[]{{ {words} }}; DWORD b[] = {{ {words}, x }};")).unwrap();
    assert_eq!((header.shaders[0].name(), header.diagnostics[0].severity), ("a", Severity::Error));
    assert!(Contents::read("file", r#"s = "ps.1.1\nmov r0, v0\n" FOG "mul r0, r0, c0";"#).is_err());
    let text = "#define TWICE(r) add r, r, r\n#ifdef A\n#define FOG\n#endif\nX = asm { ps.1.1\nTWICE(r0)\n#ifdef FOG\n#endif\n};";
    let contents = Contents::read("file", text).unwrap();
    assert_eq!(dp3::Shader::parse(contents.shaders[0].bytes()).unwrap().listing(), "ps_1_1\nadd r0, r0, r0\n");
    assert!(contents.diagnostics[0].message.contains("`FOG`"));
}
