//! Files as editors, consoles, web pages and memory dumps leave them give the clean file's result.

use dp3::scene::Loader;
use dp3::{Error, Parser, Shader};

use crate::support::gpu::render;
use crate::support::tables::container;
use crate::support::{assert_refused, compare, each_case, repository, word_bytes};

const MODEL_2_LISTING: &str = "\
// Parameters:
//
//   float4 tint;
//
// Registers:
//
//   Name Reg   Size
//   ---- ----- ----
//   tint c2       1
//
// Default values:
//
//   tint
//     c2   = { 1, 0.5, 0, 1 };
//
    ps_2_0
    dcl v0
    mul r0, v0, c2
    mov oC0, r0
";

const MACROS: &str = "ps.1.1\n#define LIGHT(to) \\\n  dp3 to, v0, c0 ; the first\nLIGHT(r0)\nadd r0, r0, v1\n";

const BANNER: &str =
    "Microsoft (R) Direct3D Shader Compiler 10.1\nCopyright (C) 2013 Microsoft. All rights reserved.\n\n";

/// Words in legacy code pages. All but the Korean and the Western one end in the byte of a backslash.
const WORDS: [(&str, &[u8]); 5] = [
    ("Shift-JIS", b"\x94\x7b\x97\xa6\x95\x5c"),
    ("GBK", b"\xb9\xe2\xd5\x5c"),
    ("Big5", b"\xa6\xa8\xa5\x5c"),
    ("EUC-KR", b"\xc1\xb6\xb8\xed"),
    ("Windows-1252", b"\x93caf\xe9\x94\x85"),
];

/// The ways in which any text may have been saved.
fn saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, pasted) = (format!("\u{feff}{text}"), text.replace(' ', "\u{a0}"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let ending = |end: &[u8]| [text.as_bytes(), end].concat();
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16, big-endian", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("UTF-32 without a mark", text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect()),
        ("NEL", text.replace('\r', "").replace('\n', "\u{85}").into()),
        ("line separators", text.replace('\r', "").replace('\n', "\u{2028}").into()),
        ("CR LF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("no last line end", text.trim_end().into()),
        ("no-break spaces in Latin-1", pasted.chars().map(|c| c as u8).collect()),
        ("no-break spaces in UTF-8", pasted.into()),
        ("NUL", ending(b"\0")),
        ("NUL and a debug heap's filling", ending(b"\0\xcd\xcd\xcd\xfd\xfd\xfd\xfd")),
        ("Ctrl-Z and padding", ending(b"\x1a   \0\0\r\n")),
    ]
}

/// The WGSL, the reflection and the listing.
fn results(shader: Result<Shader, Error>) -> Result<[String; 3], Error> {
    let shader = shader?;
    let translation = shader.translate(&Default::default())?;
    Ok([translation.wgsl()?, translation.reflection().to_json(), shader.listing()])
}

fn assert_all_read_as<N: std::fmt::Display>(clean: &str, files: impl IntoIterator<Item = (N, Vec<u8>)>) {
    let expected = results(Shader::parse(clean)).unwrap();
    each_case(files, |bytes| compare(&results(Shader::parse(bytes))?, &expected));
}

fn compiled(name: &str) -> Vec<u8> {
    std::fs::read(repository("tests/data/compiled").join(name)).unwrap()
}

#[test]
fn assembly_and_listings() {
    for clean in [MACROS, MODEL_2_LISTING, str::from_utf8(&compiled("lights.asm")).unwrap()] {
        let clean = clean.replace('\r', "");
        assert_all_read_as(&clean, saved(&clean));
        assert_all_read_as(&clean, saved(&format!("{BANNER}{clean}compilation succeeded; no code produced\n")));
    }
    assert_all_read_as(
        MACROS,
        saved(&format!(";日本語\n{MACROS}")).into_iter().filter(|(name, _)| name.contains("UTF")),
    );
    assert_all_read_as(MACROS, [("upper case", MACROS.to_uppercase().into())]);
}

#[test]
fn c_headers() {
    let header = format!("#if 0\nps_4_0\n#endif\nconst BYTE code[] =\n{{\n{:?}\n}};\n", compiled("lights.dxbc"));
    let header = header.replace("\n[", "\n").replace("]\n", "\n");
    assert_eq!(results(Shader::parse(&header)), results(Shader::parse(compiled("lights.dxbc"))));
    assert_all_read_as(&header, saved(&header));
}

#[test]
fn includes() {
    each_case(saved(MACROS), |bytes| {
        let parser = Parser::new().includes(|name, _| Ok((name.into(), bytes.clone())));
        compare(results(parser.parse("#include \"light.inl\""))?, results(Shader::parse(MACROS))?)
    });
}

#[test]
fn scene_files() {
    let clean = "size = [1, 1]\nformat = 'rgba32f'\nvertices.POSITION0 = [[-5, -3], [0, 7], [5, -3]]\n\
        [pixel]\nsource = '''\nps_1_1\nmov r0, c0\n'''\nconstants.c0 = [0.5, 0.25, 1, 1]\n";
    let commented = WORDS.map(|(name, word)| (name, [b"# ", word, b"\n", clean.as_bytes()].concat()));
    each_case(saved(clean).into_iter().chain(commented), |bytes| {
        let mut loader = Loader::new();
        loader.add_file("scene.toml", bytes);
        compare(render(&loader.scene("scene.toml")?)?, vec![[0.5, 0.25, 1.0, 1.0]])
    });
}

#[test]
fn a_comment_in_a_code_page_never_takes_the_next_line() {
    let source = b"; @\nps.1.1 // @\n#define LIGHT c0 ; @\ndp3 r0, v0, LIGHT ; @\n/* @*/ add r0, r0, v1";
    let parts: Vec<_> = source.split(|&byte| byte == b'@').collect();
    assert_all_read_as(MACROS, WORDS.map(|(name, word)| (name, parts.join(word))));
}

#[test]
fn a_comment_in_a_code_page_leaves_a_scenes_string_alone() {
    let head = "size = [1, 1]\nformat = 'rgba32f'\nvertices.POSITION0 = [[-5, -3], [0, 7], [5, -3]]\n\
        [pixel]\nconstants.c1 = [0, 1, 0, 1]\nsource = ";
    let strings = [
        "\"\"\"\nps_1_1\nmov r0, c0 ; @\nmov r0, c1\n\"\"\"",
        "\"\"\"\r\nps_1_1 ; @@ @\r\nmov r0, c0 ; @\r\nmov r0, c1\r\n\"\"\"",
        "\"ps_1_1\\nmov r0, c0 ; @\\nmov r0, c1\"",
    ];
    for string in strings {
        let scene = [head, string].concat();
        let parts: Vec<_> = scene.split('@').map(str::as_bytes).collect();
        each_case(WORDS, |word| {
            let mut loader = Loader::new();
            loader.add_file("scene.toml", parts.join(word));
            compare(render(&loader.scene("scene.toml")?)?, vec![[0.0, 1.0, 0.0, 1.0]])
        });
    }
}

/// The listings are what Microsoft's assembler gives.
#[test]
fn a_comment_that_ends_in_a_backslash_takes_the_next_line_with_a_warning() {
    let (short, long) = ("ps_1_1\nmov r0, v0\n", "ps_1_1\nmov r0, v0\nadd r0, r0, c0\n");
    let cases = [
        ("mov r0, v0 // art \\\nadd r0, r0, c0", short, 1),
        ("mov r0, v0 ; café\\\r\nadd r0, r0, c0", short, 1),
        ("#define A mov r0, v0 ; art \\\nadd r0, r0, c0\nA", short, 1),
        ("mov r0, v0 // art \\ \nadd r0, r0, c0", long, 0),
        ("mov r0, v0 // /-\\\n// \\-/\\\n\nadd r0, r0, c0 ; \\", long, 0),
        ("#define A mov r0, v0 /* art */ \\\nadd r0, r0, c0\nA", long, 0),
    ];
    each_case(cases.map(|case| (case.0, case)), |(code, listing, count)| {
        let shader = Shader::parse(format!("ps_1_1\n{code}"))?;
        let translation = shader.translate(&Default::default())?;
        let warnings = translation.warnings().iter().map(ToString::to_string);
        let warnings = warnings.filter(|warning| warning.contains(":3:1: ") && warning.contains("backslash"));
        compare((&shader.listing()[..], warnings.count(), translation.warnings().len()), (listing, count, count))
    });
}

#[test]
fn a_compilers_warning_is_skipped_but_not_a_line_that_quotes_one() {
    let warnings = ["warning X4121: gradients", "C:\\a b\\c.hlsl(3,5): warning X3206: truncation; see // here"];
    assert_all_read_as(MACROS, warnings.map(|line| (line, format!("{BANNER}{line}\n{MACROS}{line}").into())));
    for comment in ["// fxc: warning X3206", "; fxc: warning X3206", "/* fxc: warning X3206 */"] {
        assert_refused(Shader::parse(format!("ps_1_1 {comment}\nmull r0, v0, c0 {comment}")), "mull");
        let snippet = Parser::new().profile("ps_1_1".parse().unwrap()).parse(format!("mov r0, v0 {comment}"));
        assert_eq!(snippet.unwrap().listing(), "ps_1_1\nmov r0, v0\n");
    }
}

#[test]
fn other_languages_are_named_even_where_they_do_not_preprocess() {
    let files = [
        ("this is HLSL", "#include \"common.fxh\"\nfloat4 main(float4 c : COLOR) : COLOR { return c; }"),
        ("this is HLSL", "#define V(...) x\nfloat4 tint;"),
        ("this is an effect", "#include <a.fxh>\ntechnique t { pass p { PixelShader = asm {\nps_1_1\n}; } }"),
        ("this is an effect", "vertexshader vs = decl { stream 0; float v0[3]; } asm\n{\nvs.1.1\n};"),
        ("this is GLSL", "#version 330\nout vec4 color;"),
        ("this is a scene", "# A comment\n[pixel]\nsource = '''\nps_1_1\n'''"),
        ("cannot include", "#include <float4.inl>\nmov r0, v0"),
        ("cannot include", "ps_1_1\n#include <a.inl>\n#ifdef HLSL\nfloat4 tint;\n#endif"),
    ];
    files.into_iter().for_each(|(message, text)| assert_refused(Shader::parse(text), message));
}

#[test]
fn code_after_an_end_mark_is_not_dropped() {
    for (mark, shown) in [('\0', "\\u{0}"), ('\x1a', "\\u{1a}")] {
        assert_refused(Shader::parse(format!("{MACROS}{mark}\nmul r0, r0, c1")), shown);
    }
}

#[test]
fn compiled_files_of_other_kinds_are_named() {
    let files = [
        ("an effect file", word_bytes(&[0xfeff_0901, 0, 0])),
        ("an effect file", word_bytes(&[0xfeff_2001, 0, 0])),
        ("an effect file", container(&[(b"FX10", word_bytes(&[0xfeff_1001]))])),
        ("DXIL", container(&[(b"DXIL", word_bytes(&[0x60]))])),
        ("DXIL", b"; shader hash: 0\ntarget triple = \"dxil-ms-dx\"\ndefine void @main() {\n}".to_vec()),
        ("an Xbox shader", b"\x10\x2a\x11\0\0\0\0\0".to_vec()),
        ("an Xbox shader", b"xvs_3_0\nexec".to_vec()),
    ];
    for (kind, bytes) in files {
        let error = Shader::parse(bytes).unwrap_err().to_string();
        assert!(error.contains(&format!("this is {kind}")) && error.contains("help: "), "{error}");
    }
}

#[test]
fn a_missing_include_right_above_the_version_line_is_named() {
    let error = dp3::Shader::parse("#include \"constants.h\"\n\nvs.1.1\nmov oPos, v0").unwrap_err();
    assert!(error.to_string().contains("constants.h") && !error.to_string().contains("another language"), "{error}");
}

#[test]
fn assembly_in_a_string_is_not_called_hlsl() {
    let error = dp3::Shader::parse("const char *a = \"ps.1.1\\n mov r0, v0\";").unwrap_err().to_string();
    assert!(error.contains("if it is one piece of text") && !error.contains("HLSL"), "{error}");
}
