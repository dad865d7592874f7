//! `def`, `defi` and `defb`: each constant once, and loop parameters in range.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::known_instructions;
use super::model::Model;
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Detail, Instruction, Program};

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let mut defined = BTreeSet::new();
    for definition in known_instructions(program) {
        let Detail::Value(value) = definition.detail else { continue };
        let destination = &definition.destination;
        let may_repeat = definition.opcode == Opcode::Def && !program.profile.is_pixel();
        if !may_repeat && !defined.insert(destination.register) {
            problems.push(destination.span.problem(format!("{} is already defined", destination.register.name())));
        }
        if definition.opcode == Opcode::DefI {
            problems.keep(check_loop_parameters(definition, value.map(u32::cast_signed), program.profile));
        }
    }
}

fn check_loop_parameters(definition: &Instruction, value: [i32; 4], profile: Profile) -> Fallible {
    let mut components = (0..).zip(value).zip(ranges(profile));
    let Some(((component, value), range)) = components.find(|((_, value), range)| !range.contains(value)) else {
        return Ok(());
    };
    let name = format!("{}.{}", definition.destination.register.name(), Mask::one(component));
    Err(definition.span.problem(match range.into_inner() {
        (0, 0) => format!("{name} is {value}, but must be 0: {profile} has no use for it"),
        (_, i32::MAX) => format!("{name} is {value}, but cannot be negative"),
        (least, most) => format!("{name} is {value}, but must be from {least} to {most}"),
    }))
}

/// The ranges of the count, the start, the step and the unused w.
fn ranges(profile: Profile) -> [RangeInclusive<i32>; 4] {
    let count = if profile.is_software() { 0..=i32::MAX } else { 0..=255 };
    match Model::of(profile) {
        Model::Ps2 => [count, 0..=0, 0..=0, 0..=0],
        _ if profile.is_software() => [count, i32::MIN..=i32::MAX, i32::MIN..=i32::MAX, 0..=0],
        _ => [count, 0..=255, -128..=127, 0..=0],
    }
}
