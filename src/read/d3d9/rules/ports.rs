//! Read ports: how many registers of one kind an instruction may read.

use super::model::{Model, is_ps_1_1};
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, RegisterKind, Source};

/// The different registers of one kind that a co-issued pair may read.
const PORTS_OF_PAIR: usize = 3;

pub(super) fn check(instruction: &Instruction, profile: Profile) -> Fallible {
    // Its two constants are part of the macro.
    if instruction.opcode == Opcode::SinCos {
        return Ok(());
    }
    for kind in [RegisterKind::Temp, RegisterKind::Input, RegisterKind::Const, RegisterKind::Texture] {
        let Some(ports) = ports(kind, profile) else { continue };
        let mut sources = instruction.sources().iter().filter(|source| source.register.kind == kind);
        if let Some(extra) = first_beyond(sources.clone(), ports) {
            let message = format!("in {profile}, an instruction reads at most {}", different(ports, kind));
            return Err(extra.span.problem(message).help("copy one to r# first"));
        }
        if let Some(matrix) = sources.nth(1).filter(|_| ports == 1 && instruction.opcode.matrix_shape().is_some()) {
            let message = format!("the vector and the matrix cannot both be in {}#", kind.name());
            return Err(matrix.span.problem(message).help("copy the vector to r# first"));
        }
    }
    check_inputs(instruction, profile)?;
    check_constants(instruction, profile)
}

/// In ps_2_0 and ps_2_x, v# and t# share one port.
fn check_inputs(instruction: &Instruction, profile: Profile) -> Fallible {
    if Model::of(profile) == Model::Ps2 && !profile.is_software() {
        let is_input = |source: &&Source| matches!(source.register.kind, RegisterKind::Input | RegisterKind::Texture);
        if let Some(extra) = first_beyond(instruction.sources().iter().filter(is_input), 1) {
            let message = format!("in {profile}, an instruction reads either v# or t#, not both");
            return Err(extra.span.problem(message).help("copy one to r# first"));
        }
    }
    Ok(())
}

/// Before ps_1_4, the halves of a pair share their ports.
pub(super) fn check_pair(first: &Instruction, second: &Instruction) -> Fallible {
    for kind in [RegisterKind::Temp, RegisterKind::Const, RegisterKind::Texture] {
        let sources = first.sources().iter().chain(second.sources()).filter(|source| source.register.kind == kind);
        if let Some(extra) = first_beyond(sources, PORTS_OF_PAIR) {
            return Err(extra
                .span
                .problem(format!("a co-issued pair reads at most {}", different(PORTS_OF_PAIR, kind))));
        }
    }
    Ok(())
}

fn ports(kind: RegisterKind, profile: Profile) -> Option<usize> {
    match (kind, Model::of(profile)) {
        (RegisterKind::Const, Model::Ps1 | Model::Ps14) => Some(2),
        (RegisterKind::Texture, _) if is_ps_1_1(profile) => Some(2),
        (RegisterKind::Temp, _) | (_, Model::Ps1 | Model::Ps14) => None,
        _ if profile.is_software() => None,
        _ => Some(1),
    }
}

fn different(count: usize, kind: RegisterKind) -> String {
    match count {
        1 => format!("one {}# register", kind.name()),
        _ => format!("{count} different {}# registers", kind.name()),
    }
}

/// The first source that finds no free port.
fn first_beyond<'a>(sources: impl Iterator<Item = &'a Source> + Clone, ports: usize) -> Option<&'a Source> {
    let is_new = |&(position, source): &(usize, &Source)| {
        sources.clone().take(position).all(|old| (old.register, old.relative) != (source.register, source.relative))
    };
    sources.clone().enumerate().filter(is_new).nth(ports).map(|(_, source)| source)
}

fn check_constants(instruction: &Instruction, profile: Profile) -> Fallible {
    if profile.is_software() {
        return Ok(());
    }
    let mut constants = instruction.sources().iter().filter(|source| source.register.kind == RegisterKind::Const);
    if let Some(third) = constants.clone().nth(2).filter(|_| profile.major == 2) {
        let message = format!("in {profile}, at most two sources may be constants, even the same one");
        return Err(third.span.problem(message).help("copy it to r# first"));
    }
    let is_absolute = |source: &Source| source.modifier == Modifier::Abs;
    let first = constants.next().map(is_absolute);
    match constants.find(|source| Some(is_absolute(source)) != first) {
        Some(odd) => Err(odd.span.problem("either all constants of an instruction take `_abs`, or none does")),
        None => Ok(()),
    }
}
