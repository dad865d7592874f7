//! Which kinds of register may stand in each place of an instruction.

use super::model::Model;
use super::model::Model::*;
use super::registers;
use crate::base::components::Swizzle;
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::RegisterKind::*;
use crate::read::d3d9::program::{Instruction, Register, RegisterKind, Source};

pub(super) fn check_destination(instruction: &Instruction, profile: Profile) -> Fallible {
    let (opcode, destination) = (instruction.opcode, &instruction.destination);
    let (register, span) = (destination.register, destination.span);
    let kinds = destination_kinds(opcode, profile);
    if !kinds.contains(&register.kind) {
        let verb = match opcode {
            Opcode::TexKill => "test",
            Opcode::Dcl => "declare",
            _ if opcode.is_declaration() => "define",
            _ => "write",
        };
        let problem = span.problem(format!("in {profile}, `{}` cannot {verb} {}", opcode.name(), register.name()));
        return Err(match register.kind {
            Address if profile.major == 1 => problem.help("only `mov` writes a0"),
            Address => problem.help("only `mova` writes a0"),
            Target | Depth if profile.major == 2 => problem.help("compute the value in r#, then `mov` it there"),
            _ if opcode == Opcode::TexKill => problem.help("copy the value to r# first"),
            _ => problem.help(format!("use {}", list(kinds, profile))),
        });
    }
    if destination.relative.is_some() && (register.kind != Output || opcode.is_declaration()) {
        return Err(span.problem("this destination cannot take an index"));
    }
    if opcode == Opcode::TexDepth && register.number != 5 {
        return Err(span.problem("`texdepth` works on r5 only"));
    }
    Ok(())
}

fn destination_kinds(opcode: Opcode, profile: Profile) -> &'static [RegisterKind] {
    use Opcode::*;
    match (opcode, Model::of(profile)) {
        (Def, _) => &[Const],
        (DefI, _) => &[IntConst],
        (DefB, _) => &[BoolConst],
        (Dcl, Ps2) => &[Input, Texture, Sampler],
        (Dcl, _) => &[Input, Output, Sampler, PixelPosition, Face],
        // In ps_2_x, the assembler takes p0 for a temporary when it is written.
        (TexKill, Ps2) => &[Temp, Texture, Predicate],
        (Mov, Ps2) => &[Temp, Target, Depth, Predicate],
        (_, Ps2) => &[Temp, Predicate],
        (SetP, _) => &[Predicate],
        (Mova, _) => &[Address],
        (_, Ps1) if opcode.is_texture() => &[Texture],
        (_, Ps1) if profile.minor == 0 => &[Temp],
        (_, Ps1) | (TexKill, Ps14) => &[Temp, Texture],
        // The last two mean nothing, but the assembler takes them.
        (TexKill, _) => &[Temp, Input, Target, RegisterKind::Label],
        (_, Ps14) | (SinCos, _) | (Nrm | Crs | Pow | Lrp, Vs2 | Vs3) => &[Temp],
        (_, Ps3) => &[Temp, Target, Depth],
        (Mov, Vs1) => &[Temp, Address, Position, Color, RegisterKind::TexCoord, Fog, PointSize],
        _ => &[Temp, Position, Color, RegisterKind::TexCoord, Fog, PointSize, Output],
    }
}

pub(super) fn check_source(instruction: &Instruction, position: usize, profile: Profile) -> Fallible {
    let (opcode, source) = (instruction.opcode, &instruction.sources()[position]);
    let kinds = source_kinds(opcode, position, profile);
    if !kinds.contains(&source.register.kind) {
        let message = format!("in {profile}, `{}` cannot read {} here", opcode.name(), source.register.name());
        let help = match source.register.kind {
            Texture if Model::of(profile) == Ps14 => "load it into r# first, with `texcrd` or `texld`".into(),
            Face => "vFace serves in a comparison, or as the condition of `cmp`".into(),
            _ => format!("use {}", list(kinds, profile)),
        };
        return Err(source.span.problem(message).help(help));
    }
    match opcode.matrix_shape() {
        Some((_, rows)) if position == 1 => check_last_row(source, rows, profile),
        _ if opcode == Opcode::Cnd && position == 0 && Model::of(profile) == Ps1 => check_condition(source),
        _ => Ok(()),
    }
}

fn source_kinds(opcode: Opcode, position: usize, profile: Profile) -> &'static [RegisterKind] {
    use Opcode::*;
    match (opcode, position, Model::of(profile)) {
        (Call | CallNz | Label, 0, _) => &[RegisterKind::Label],
        (CallNz | If, ..) => &[BoolConst, Predicate],
        (BreakP, ..) => &[Predicate],
        (Loop, 0, _) => &[LoopCounter],
        (Loop | Rep, ..) => &[IntConst],
        (TexM3x3Spec, 1, _) | (SinCos, 1.., _) => &[Const],
        (Sgn, 1.., _) | (Bem, 1, _) => &[Temp],
        (Bem, ..) => &[Temp, Const],
        (TexCrd, ..) => &[Texture],
        (_, _, Ps1) if opcode.is_texture() => &[Texture],
        (TexLd | TexLdP | TexLdB | TexLdD | TexLdL, 1, _) => &[Sampler],
        (_, 0, Ps14 | Ps2) if opcode.is_texture() => &[Temp, Texture],
        (_, _, Ps1 | Ps2) => &[Temp, Input, Const, Texture],
        (IfCompare | BreakCompare | SetP, _, Ps3) | (Cmp, 0, Ps3) => &[Temp, Input, Const, PixelPosition, Face],
        (M4x4 | M4x3 | M3x4 | M3x3 | M3x2, 1, Ps3) => &[Temp, Input, Const],
        (_, _, Ps3) if !opcode.is_texture() => &[Temp, Input, Const, PixelPosition],
        _ => &[Temp, Input, Const],
    }
}

fn check_last_row(matrix: &Source, rows: u8, profile: Profile) -> Fallible {
    let last = Register::new(matrix.register.kind, matrix.register.number.saturating_add(u32::from(rows) - 1));
    // The number of a vertex shader's constants is left to the device.
    if registers::exists(last, profile) || (last.kind == Const && !profile.is_pixel()) {
        return Ok(());
    }
    Err(matrix.span.problem(format!("the matrix would end at {}, which {profile} does not have", last.name())))
}

fn check_condition(source: &Source) -> Fallible {
    let is_alpha = source.swizzle == Swizzle::replicate(3);
    if source.register == Register::new(Temp, 0) && is_alpha && source.is_plain() {
        return Ok(());
    }
    Err(source.span.problem("before ps_1_4, the condition of `cnd` must be `r0.a`"))
}

/// Spells the kinds that the profile has, as in "r#, v# or c#".
fn list(kinds: &[RegisterKind], profile: Profile) -> String {
    let spell = |kind: &RegisterKind| format!("{}{}", kind.name(), if kind.is_numbered() { "#" } else { "" });
    let names: Vec<_> = kinds.iter().filter(|&&kind| registers::count(kind, profile) > 0).map(spell).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}
