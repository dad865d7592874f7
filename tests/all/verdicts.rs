//! `Shader::check` against the verdicts of Microsoft's assembler, d3dcompiler_47, for Shader Models 1 to 3.

use dp3::{Error, Shader};

const VERDICTS: &str = include_str!("../data/verdicts.jsonl");

struct Case {
    name: String,
    source: String,
    is_valid: bool,
}

fn cases() -> impl Iterator<Item = Case> {
    VERDICTS.lines().map(|line| {
        let case: serde_json::Value = serde_json::from_str(line).expect("each line is JSON");
        let text = |key: &str| case[key].as_str().expect("a case has a name and a source").to_owned();
        Case { name: text("name"), source: text("source"), is_valid: case["valid"] == true }
    })
}

fn check(source: impl AsRef<[u8]>) -> Result<(), Error> {
    Shader::parse(source)?.check()
}

fn messages(source: impl AsRef<[u8]>) -> Vec<String> {
    let error = check(source).expect_err("the shader breaks a rule");
    error.diagnostics().iter().map(|diagnostic| diagnostic.message.clone()).collect()
}

#[test]
fn every_verdict_is_microsofts() {
    let disagreement = |case: Case| match check(&case.source) {
        Ok(()) if !case.is_valid => Some(format!("{}: accepted, but Microsoft refuses it", case.name)),
        Err(error) if case.is_valid => Some(format!("{}: Microsoft accepts it, but\n{error}", case.name)),
        Err(error) if error.diagnostics().iter().any(|diagnostic| diagnostic.position.is_none()) => {
            Some(format!("{}: refused without a position", case.name))
        }
        _ => None,
    };
    let disagreements: Vec<_> = cases().filter_map(disagreement).collect();
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}

#[test]
fn listings_of_valid_shaders_read_back() {
    for case in cases().filter(|case| case.is_valid) {
        let listing = Shader::parse(&case.source).expect(&case.name).listing();
        let again = Shader::parse(&listing).expect(&case.name);
        assert!(again.check().is_ok(), "{}", case.name);
        assert_eq!(again.listing(), listing, "{}", case.name);
    }
}

#[test]
fn directx_8_habits_pass() {
    assert!(check("PS.1.1\nTEX T0\nMOV R0, T0").is_ok());
    assert!(check("vs.1.0\nm4x4 oPos, v0, c0\nmov oD0, v5").is_ok());
    assert_eq!(messages("vs.1.1\ndcl_position v0\nadd oPos, v5, c0"), ["v5 is read, but not declared"]);
}

#[test]
fn arithmetic_of_ps_1_0_writes_only_temporaries() {
    assert!(check("ps_1_1\nmov t0, v0\nmov r0, t0").is_ok());
    assert_eq!(messages("ps_1_0\nmov t0, v0\nmov r0, t0"), ["in ps_1_0, `mov` cannot write t0"]);
}

#[test]
fn bytecode_goes_through_the_same_rules() {
    let mov_r0 = |source: u32| [0xffff_0101, 1, 0x800f_0000, source, 0xffff].map(u32::to_le_bytes).concat();
    assert!(check(mov_r0(0x90e4_0000)).is_ok());
    assert_eq!(messages(mov_r0(0x80e4_0001)), ["r1 is read before it is written"]);
}

#[test]
fn each_problem_is_reported_once() {
    let source = "ps_2_0\nadd r0, r1, t0\nadd r0, r1, t0\nmov r40, r0\nmov r0, r40\nlit r2, r0\nmov oC0, r2";
    let expected = [
        "r1 is read before it is written",
        "t0 is read, but not declared",
        "ps_2_0 has no register r40",
        "ps_2_0 has no `lit`",
    ];
    assert_eq!(messages(source), expected);
}

#[test]
fn whole_messages() {
    let sources = [
        "ps_1_1\ntex t0\ndp3 r0.rgb, t0, v0\n+mov r2.a, t0\nmov r0.a, v0",
        "ps_1_1\ndp4 r0, v0, v1",
        "ps_1_4\nmov r0, c0\nphase\nmov r0.rgb, v0",
        "ps_2_0\nrcp r0, c0\nmov oC0, r0",
        "vs_2_0\nadd oPos, c0, c1",
        "ps_3_0\ndcl_2d s0\nif_gt r0.x, c0.x\n  texld r1, r0, s0\nendif",
    ];
    let errors = sources.map(|source| check(source).expect_err(source).to_string());
    insta::assert_snapshot!(errors.join("\n"), @"
    <shader>:4:6: error: ps_1_1 has no register r2
      | +mov r2.a, t0
      |      ^^^^
      help: it has r0 and r1
    <shader>:2:1: error: ps_1_1 has no `dp4`
      | dp4 r0, v0, v1
      | ^^^^^^^^^^^^^^
      help: it exists from ps_1_2 to ps_3_0
    <shader>:4:1: error: the shader ends without writing r0.a
      | mov r0.rgb, v0
      | ^^^^^^^^^^^^^^
      help: `phase` destroys the alpha of every r#
    <shader>:2:9: error: in ps_2_0, this source of `rcp` needs a swizzle
      | rcp r0, c0
      |         ^^
      help: pick one component: .x, .y, .z or .w
    <shader>:2:15: error: in vs_2_0, an instruction reads at most one c# register
      | add oPos, c0, c1
      |               ^^
      help: copy one to r# first
    <shader>:4:13: error: `texld` needs the gradient of r0, but not every pixel may get here
      |   texld r1, r0, s0
      |             ^^
      help: sample before the branch, or use `texldd` or `texldl`
    ");
}

#[test]
fn huge_programs_get_a_short_report() {
    let calls: String = (0..2000).map(|label| format!("call l{label}\ncall l{label}\n")).collect();
    let routines: String = (0..2000).map(|label| format!("label l{label}\nret\n")).collect();
    let registers: String = (0..30_000).map(|n| format!("m4x4 r{n}, v{n}, r{}\n", u32::MAX - n)).collect();
    let repeated = ["+mov r0.a, r1\n", "if b0\n", "endloop\n", "texm3x3pad t1, t0\n", "dcl_color o1\n", "phase\n"];
    for body in repeated.map(|line| line.repeat(30_000)).into_iter().chain([calls + "ret\n" + &routines, registers]) {
        for profile in ["ps_1_1", "ps_1_4", "ps_2_0", "vs_3_0"] {
            let shader = Shader::parse(format!("{profile}\n{body}")).expect("only the rules are broken");
            let count = shader.check().map_or_else(|error| error.diagnostics().len(), |()| 0);
            // The limit, and a line that says there are more.
            assert!(count <= 101, "{profile}: {}", &body[..20]);
        }
    }
}
