//! Which registers a profile has, and which of them take an index.

use std::collections::BTreeSet;

use super::known_instructions;
use super::model::Model;
use super::model::Model::*;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problem, Problems, Span};
use crate::read::d3d9::program::{Instruction, Program, Register, RegisterKind, Relative};

/// The registers of one kind that bytecode can number.
const ENCODABLE: u32 = 2048;
/// Constants have four such banks. A vertex shader may use them all, since its real limit is the device's.
const ENCODABLE_CONSTANTS: u32 = 4 * ENCODABLE;

/// How many registers of a kind the profile has.
pub(super) fn count(kind: RegisterKind, profile: Profile) -> u32 {
    use RegisterKind::*;
    let is_software = profile.is_software();
    let is_2_0 = (profile.major, profile.minor) == (2, 0);
    match (kind, Model::of(profile)) {
        (Temp | Input, Ps1) | (Input, Ps14 | Ps2) | (Color, Vs1 | Vs2) => 2,
        (Temp, Ps14) | (Texture, Ps14) => 6,
        (Temp, _) if is_2_0 || profile.major == 1 => 12,
        (Temp, _) => 32,
        (Input, Ps3) if is_software => 14,
        (Input, Ps3) => 10,
        (Input, _) | (Sampler, Ps2 | Ps3) => 16,
        (Const, Ps1 | Ps14) | (Texture, Ps2) | (TexCoord, Vs1 | Vs2) => 8,
        (Const, Ps2) if !is_software => 32,
        (Const, Ps3) if !is_software => 224,
        (Const, _) => ENCODABLE_CONSTANTS,
        (Texture, Ps1) | (Sampler, Vs3) | (Target, Ps2 | Ps3) => 4,
        (Output, Vs3) if is_software => 16,
        (Output, Vs3) => 12,
        (IntConst | BoolConst | Label | Predicate, Ps2) if is_2_0 => 0,
        (IntConst | BoolConst, _) if is_software => ENCODABLE,
        (IntConst | BoolConst, Vs2 | Vs3 | Ps2 | Ps3) | (Label, Vs2) => 16,
        (Label, Vs3 | Ps2 | Ps3) => ENCODABLE,
        (Predicate, Vs2 | Vs3 | Ps2 | Ps3) if !is_2_0 => 1,
        (Address, Vs1 | Vs2 | Vs3) | (LoopCounter, Vs2 | Vs3 | Ps3) => 1,
        (Position | Fog | PointSize, Vs1 | Vs2) | (Depth, Ps2 | Ps3) | (PixelPosition | Face, Ps3) => 1,
        _ => 0,
    }
}

pub(super) fn exists(register: Register, profile: Profile) -> bool {
    register.number < count(register.kind, profile)
}

/// Reports each register that the profile lacks, where it first appears.
pub(super) fn check(program: &Program, problems: &mut Problems) {
    let mut reported = BTreeSet::new();
    for (register, relative, span) in known_instructions(program).flat_map(operands) {
        if exists(register, program.profile) {
            problems.keep(relative.map_or(Ok(()), |relative| check_index(register, relative, span, program.profile)));
        } else if reported.insert(register) {
            problems.push(missing(register, span, program.profile));
        }
    }
}

/// The destination, if there is one, and then the sources.
pub(super) fn operands(instruction: &Instruction) -> impl Iterator<Item = (Register, Option<Relative>, Span)> {
    let destination = instruction.opcode.has_destination().then_some(instruction.destination);
    let destination = destination.map(|destination| (destination.register, destination.relative, destination.span));
    destination
        .into_iter()
        .chain(instruction.sources().iter().map(|source| (source.register, source.relative, source.span)))
}

fn missing(register: Register, span: Span, profile: Profile) -> Problem {
    let problem = span.problem(format!("{profile} has no register {}", register.name()));
    let name = |number| Register::new(register.kind, number).name();
    match count(register.kind, profile) {
        0 if Model::of(profile) == Vs3 && is_vertex_output(register.kind) => {
            problem.help("declare an output, as in `dcl_position o0`, and write that")
        }
        0 => problem,
        1 => problem.help(format!("it has only {}", name(0))),
        2 => problem.help(format!("it has {} and {}", name(0), name(1))),
        count => problem.help(format!("it has {} to {}", name(0), name(count - 1))),
    }
}

pub(super) fn is_vertex_output(kind: RegisterKind) -> bool {
    use RegisterKind::*;
    matches!(kind, Position | Fog | PointSize | Color | TexCoord | Output)
}

fn check_index(register: Register, relative: Relative, span: Span, profile: Profile) -> Fallible {
    use RegisterKind::*;
    let by_counter = relative.kind == LoopCounter;
    let (is_allowed, help) = match (Model::of(profile), register.kind) {
        (Vs1, kind) => (kind == Const && !by_counter && relative.component == 0, "`a0.x` indexes c#"),
        (Vs2, kind) => (kind == Const, "`a0` and `aL` index c#"),
        (Vs3, kind) => (
            kind == Const || (by_counter && matches!(kind, Input | Output)),
            "`a0` indexes c#, and `aL` indexes c#, v# and o#",
        ),
        (Ps3, kind) => (kind == Input && by_counter, "`aL` indexes v#"),
        (Ps1 | Ps14 | Ps2, _) => return Err(span.problem(format!("{profile} has no relative addressing"))),
    };
    if !is_allowed {
        let problem = span.problem(format!("{profile} cannot index {} this way", register.name()));
        return Err(problem.help(format!("only {help}")));
    }
    Ok(())
}
