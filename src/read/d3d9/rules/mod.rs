//! In: a program. Out: where it breaks the rules, each kind of which has a file.
//! They are the rules of Microsoft's assembler, as d3dcompiler_47 applies them. Where its manual says otherwise, it wins.

mod coissue;
mod constants;
mod declarations;
mod dependent_reads;
mod gradients;
mod initialisation;
mod masks;
mod model;
mod modifiers;
mod nesting;
mod operands;
mod outputs;
mod overlap;
mod phases;
mod ports;
mod predicates;
mod reads;
mod registers;
mod slots;
mod stages;
mod subroutines;
mod swizzles;

use self::model::Model;
use super::opcode::Opcode;
use super::program::{Instruction, Program};
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problem, Problems};

pub(crate) fn check(program: &Program) -> Problems {
    let mut problems = program.departures.clone();
    registers::check(program, &mut problems);
    for instruction in &program.instructions {
        if exists(instruction.opcode, program.profile) {
            check_instruction(instruction, program.profile, &mut problems);
        } else {
            problems.push(missing_opcode(instruction, program.profile));
        }
    }
    check_sequence(program, &mut problems);
    check_flow(program, &mut problems);
    problems
}

/// The rules that look at one instruction. Each operand is blamed for one thing at most.
fn check_instruction(instruction: &Instruction, profile: Profile, problems: &mut Problems) {
    let mut operands_are_sound = true;
    if instruction.opcode.has_destination() {
        problems.keep(modifiers::check_result(instruction, profile));
        operands_are_sound = registers::exists(instruction.destination.register, profile)
            && problems.keep(check_destination(instruction, profile)).is_some();
    }
    for (position, source) in instruction.sources().iter().enumerate() {
        operands_are_sound &= registers::exists(source.register, profile)
            && problems.keep(check_source(instruction, position, profile)).is_some();
    }
    problems.keep(predicates::check(instruction, profile));
    if operands_are_sound {
        problems.keep(ports::check(instruction, profile));
        problems.keep(overlap::check(instruction, profile));
    }
}

fn check_destination(instruction: &Instruction, profile: Profile) -> Fallible {
    operands::check_destination(instruction, profile)?;
    masks::check(instruction, profile)
}

fn check_source(instruction: &Instruction, position: usize, profile: Profile) -> Fallible {
    operands::check_source(instruction, position, profile)?;
    modifiers::check_source(instruction, position, profile)?;
    swizzles::check(instruction, position, profile)
}

/// The rules that look at instructions in their order.
fn check_sequence(program: &Program, problems: &mut Problems) {
    declarations::check(program, problems);
    constants::check(program, problems);
    initialisation::check(program, problems);
    outputs::check(program, problems);
    coissue::check(program, problems);
    slots::check(program, problems);
    match Model::of(program.profile) {
        Model::Ps1 => stages::check(program, problems),
        Model::Ps14 => phases::check(program, problems),
        Model::Ps2 if program.profile.minor == 0 => dependent_reads::check(program, problems),
        _ => {}
    }
}

/// The rules that follow blocks and calls, which only make sense once those are well formed.
fn check_flow(program: &Program, problems: &mut Problems) {
    if !exists(Opcode::If, program.profile) {
        return;
    }
    subroutines::check(program, problems);
    if let Some(structure) = problems.keep(program.structure()) {
        nesting::check(program, &structure, problems);
        gradients::check(program, &structure, problems);
    }
}

fn exists(opcode: Opcode, profile: Profile) -> bool {
    opcode.slots(profile).is_some()
}

/// The instructions that the profile has. The others are reported once, and then left alone.
fn known_instructions(program: &Program) -> impl Iterator<Item = &Instruction> + Clone {
    program.instructions.iter().filter(|instruction| exists(instruction.opcode, program.profile))
}

fn missing_opcode(instruction: &Instruction, profile: Profile) -> Problem {
    let opcode = instruction.opcode;
    let comparison = if opcode.takes_comparison() && opcode != Opcode::SetP { " with a comparison" } else { "" };
    let problem = instruction.span.problem(format!("{profile} has no `{}`{comparison}", opcode.name()));
    let others: Vec<_> = model::profiles(profile.stage).filter(|&other| exists(opcode, other)).collect();
    match others[..] {
        [] if profile.is_pixel() => problem.help("only vertex shaders have it"),
        [] => problem.help("only pixel shaders have it"),
        [only] => problem.help(format!("only {only} has it")),
        [first, .., last] => problem.help(format!("it exists from {first} to {last}")),
    }
}
