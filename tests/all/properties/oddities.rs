//! Programs without a clear meaning, some of which Microsoft's assembler accepts. Each gives valid WGSL or an error.

use fastrand::Rng;

use super::templates::PROFILES;
use super::{seeds, translates_or_says_where};
use crate::support::each_case;

const KNOWN: [&str; 9] = [
    "mov p0, c0",
    "setp_gt p0, c0, c0.x\ntexkill p0",
    "mov oC1, c0\ntexkill oC1",
    "texkill l0",
    "setp_gt r0, c0, c0.x",
    "setp_gt p0, c0, c0.x\ncall l0\nret\n(p0) label l0\nret",
    "callnz !l0, b0\nret\nlabel l0\nret",
    "tex t0\n+mov r0.a, v0\nmov r0.rgb, t0",
    "dcl_texcoord vPos.xy\nmov r0, vPos.xyxy",
];

#[test]
fn known_ones_in_every_profile() {
    let sources = PROFILES.iter().flat_map(|(profile, _)| KNOWN.map(|code| format!("{profile}\n{code}")));
    let mut rng = Rng::with_seed(0);
    each_case(sources.map(|source| (format!("{source:?}"), source)), |source| {
        translates_or_says_where(&source, &mut rng)
    });
}

const REGISTERS: &str = "r0 r7 v0 v9 c0 c9 t0 t5 a0 aL p0 i0 b0 s0 l0 o0 o9 oPos oFog oPts oD0 oT0 oC0 oC1 oDepth vPos vFace \
    !p0 !b0 -p0 -a0 1-aL i0_abs b0_bx2 r0_dw c[aL] c[a0.y] v[aL] v[a0.x] o[aL] r0[aL] b0[aL] s0[aL]";

const FLOW: [&str; 9] = [
    "if $s\nmov r0, c1\nendif",
    "if_lt $s, $s\nret\nendif",
    "rep $s\nbreakp $s\nendrep",
    "rep i0\nbreak_eq $s, $s\nendrep",
    "loop aL, $s\nmov $d, $s\nendloop",
    "callnz l0, $s\nret\nlabel l0\nmov $d, $s\nret",
    "dcl $d\nmov r0, $s",
    "dcl_color $d\nmov $d, $s",
    "mov a0, $s\nmov r0, c[a0.z]",
];

/// `template` with any register for its operands, and none of its other blanks.
fn with_any_registers(template: &str, rng: &mut Rng) -> String {
    let registers: Vec<_> = REGISTERS.split(' ').collect();
    let mut fill = |letter: &str| match letter {
        "m" => ["", "", "_sat", "_x2"][rng.usize(..4)].into(),
        "c" => "ge".into(),
        "n" => "1".into(),
        "k" => String::new(),
        "t" => "s0".into(),
        // Were all operands odd, hardly any program would get past its first.
        _ if rng.bool() => "r0".into(),
        _ => registers[rng.usize(..registers.len())].to_owned() + ["", "", ".y", ".xw"][rng.usize(..4)],
    };
    let mut parts = template.split('$');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| text + &fill(&part[..1]) + &part[1..])
}

#[test]
fn any_instruction_with_any_register() {
    let lines: Vec<_> = PROFILES.iter().flat_map(|(_, templates)| templates.lines()).collect();
    let case = |seed| {
        let mut rng = Rng::with_seed(seed);
        let (profile, templates) = PROFILES[rng.usize(..PROFILES.len())];
        let template = if rng.u8(..4) == 0 { FLOW[rng.usize(..FLOW.len())] } else { lines[rng.usize(..lines.len())] };
        let prefix = ["", "", "", "(p0) ", "(!p0.y) ", "mov r0.rgb, c0\n+"][rng.usize(..6)];
        let code = with_any_registers(template, &mut rng);
        let source = format!("{profile}\n{}\n{prefix}{code}\n{}", templates.declarations, templates.ending);
        (format!("seed {seed}, {source:?}"), (source, rng))
    };
    each_case((0..100 * seeds()).map(case), |(source, mut rng)| translates_or_says_where(&source, &mut rng));
}
