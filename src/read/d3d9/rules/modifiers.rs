//! The modifiers that results and sources take.

use super::model::Model;
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, RegisterKind, SHIFTS, Source};

pub(super) fn check_result(instruction: &Instruction, profile: Profile) -> Fallible {
    let destination = &instruction.destination;
    let shift = SHIFTS.iter().find(|row| row.1 == destination.shift).map(|row| row.0);
    let refused = [
        shift.filter(|_| !takes_shift(instruction, profile)),
        (destination.saturate && !takes_saturate(instruction, profile)).then_some("sat"),
        (destination.partial_precision && !takes_partial_precision(instruction, profile)).then_some("pp"),
        (destination.centroid && !takes_centroid(instruction, profile)).then_some("centroid"),
    ];
    let Some(suffix) = refused.into_iter().flatten().next() else { return Ok(()) };
    let name = instruction.opcode.name();
    let problem = instruction.span.problem(format!("in {profile}, this `{name}` cannot take `_{suffix}`"));
    Err(match Model::of(profile) {
        Model::Ps1 if is_arithmetic(instruction.opcode) => problem.help("a result takes _x2, _x4 or _d2, and _sat"),
        _ => problem,
    })
}

fn is_arithmetic(opcode: Opcode) -> bool {
    !opcode.is_texture() && !opcode.is_declaration()
}

fn takes_shift(instruction: &Instruction, profile: Profile) -> bool {
    let is_in_range = profile.minor == 4 || (-1..=2).contains(&instruction.destination.shift);
    profile.is_ps_1() && is_arithmetic(instruction.opcode) && is_in_range
}

fn takes_saturate(instruction: &Instruction, profile: Profile) -> bool {
    let is_output_of_ps_2 = profile.major == 2
        && matches!(instruction.destination.register.kind, RegisterKind::Target | RegisterKind::Depth);
    (profile.is_pixel() || profile.major == 3)
        && is_arithmetic(instruction.opcode)
        && !matches!(instruction.opcode, Opcode::Frc | Opcode::SinCos | Opcode::SetP | Opcode::Mova)
        && !is_output_of_ps_2
}

fn takes_partial_precision(instruction: &Instruction, profile: Profile) -> bool {
    let is_value = match instruction.opcode {
        Opcode::Dcl => takes_centroid(instruction, profile),
        opcode => !opcode.is_declaration(),
    };
    profile.is_pixel() && profile.major > 1 && is_value
}

fn takes_centroid(instruction: &Instruction, profile: Profile) -> bool {
    let interpolated = if profile.major == 2 { RegisterKind::Texture } else { RegisterKind::Input };
    profile.is_pixel() && instruction.opcode == Opcode::Dcl && instruction.destination.register.kind == interpolated
}

pub(super) fn check_source(instruction: &Instruction, position: usize, profile: Profile) -> Fallible {
    let source = &instruction.sources()[position];
    if source.is_plain() {
        return Ok(());
    }
    if !profile_has(source.modifier, profile) {
        return Err(source.span.problem(format!("{profile} has no source modifier `{}`", spell(source.modifier))));
    }
    let objection = match Model::of(profile) {
        Model::Ps1 | Model::Ps14 if source.register.kind == RegisterKind::Const => {
            Some("in ps_1_x a constant takes no modifier")
        }
        Model::Ps1 => objection_of_ps_1(instruction.opcode, position, source),
        Model::Ps14 => objection_of_ps_1_4(instruction.opcode, source),
        _ => objection_of_later(instruction, position, source, profile),
    };
    let Some(help) = objection else { return Ok(()) };
    let modifier = if source.negate { "-" } else { spell(source.modifier) };
    let name = instruction.opcode.name();
    Err(source.span.problem(format!("this source of `{name}` cannot take the modifier `{modifier}`")).help(help))
}

fn profile_has(modifier: Modifier, profile: Profile) -> bool {
    match modifier {
        Modifier::None => true,
        Modifier::Bias | Modifier::Bx2 | Modifier::Invert => profile.is_ps_1(),
        Modifier::X2 | Modifier::DivideZ | Modifier::DivideW => Model::of(profile) == Model::Ps14,
        Modifier::Abs => profile.major == 3,
        Modifier::Not => profile.major > 1,
    }
}

fn spell(modifier: Modifier) -> &'static str {
    match modifier {
        Modifier::None => "",
        Modifier::Bias => "_bias",
        Modifier::Bx2 => "_bx2",
        Modifier::Invert => "1-",
        Modifier::X2 => "_x2",
        Modifier::DivideZ => "_dz",
        Modifier::DivideW => "_dw",
        Modifier::Abs => "_abs",
        Modifier::Not => "!",
    }
}

fn objection_of_ps_1(opcode: Opcode, position: usize, source: &Source) -> Option<&'static str> {
    use Opcode::*;
    match opcode {
        TexBem | TexBemL => Some("a bump map is read as it is"),
        TexReg2Ar | TexReg2Gb => Some("its channels are read as they are"),
        _ if opcode.is_texture() => {
            (source.negate || source.modifier != Modifier::Bx2).then_some("it takes only `_bx2`")
        }
        Lrp if position == 0 => (source.modifier != Modifier::Invert).then_some("before ps_1_4 it takes only `1-`"),
        _ => None,
    }
}

fn objection_of_ps_1_4(opcode: Opcode, source: &Source) -> Option<&'static str> {
    match (source.modifier, source.register.kind) {
        (Modifier::DivideZ, RegisterKind::Temp) | (Modifier::DivideW, RegisterKind::Texture) if opcode.is_texture() => {
            None
        }
        _ if opcode.is_texture() => Some("r# takes only `_dz`, and t# only `_dw`"),
        (Modifier::DivideZ | Modifier::DivideW, _) => Some("only `texld` and `texcrd` divide"),
        _ => None,
    }
}

fn objection_of_later(
    instruction: &Instruction,
    position: usize,
    source: &Source,
    profile: Profile,
) -> Option<&'static str> {
    use RegisterKind::*;
    let opcode = instruction.opcode;
    let is_output_of_ps_2 =
        profile.major == 2 && opcode == Opcode::Mov && matches!(instruction.destination.register.kind, Target | Depth);
    let is_gradient_of_ps_3 = profile.major == 3 && matches!(opcode, Opcode::Dsx | Opcode::Dsy);
    match source.register.kind {
        BoolConst | Predicate => (source.modifier != Modifier::Not).then_some("a condition takes only `!`"),
        // It means nothing there, but the assembler takes it.
        Label if opcode == Opcode::CallNz && source.modifier == Modifier::Not => None,
        _ if source.modifier == Modifier::Not => Some("only a condition takes it"),
        Label | IntConst | LoopCounter | Sampler => Some("only a value takes a modifier"),
        Face if source.modifier == Modifier::Abs => Some("only the sign of vFace has a meaning"),
        _ if opcode.is_texture() || is_output_of_ps_2 || is_gradient_of_ps_3 => Some("compute the value in r# first"),
        _ if position > 0 && opcode.matrix_shape().is_some() => Some("a matrix is read as it is"),
        _ if position > 0 && matches!(opcode, Opcode::SinCos | Opcode::Sgn) => Some("only the first source takes one"),
        _ => None,
    }
}
