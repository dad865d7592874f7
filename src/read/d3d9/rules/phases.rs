//! ps_1_4, whose one or two phases each have texture instructions and then arithmetic.

use std::collections::BTreeMap;

use super::{known_instructions, reads, registers, swizzles};
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, Program, Register, RegisterKind};

const MOST_DIVISIONS_BY_Z: usize = 2;
const MOST_TEXTURE_SLOTS: usize = 6;

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let instructions: Vec<_> = known_instructions(program).collect();
    let marker = instructions.iter().position(|instruction| instruction.opcode == Opcode::Phase);
    // Without a marker, the only phase is the second.
    let (first, second) = instructions.split_at(marker.unwrap_or(0));
    for instruction in first {
        problems.keep(check_first_phase(instruction));
    }
    for bump in second.iter().filter(|instruction| marker.is_some() && instruction.opcode == Opcode::Bem) {
        problems.push(bump.span.problem("`bem` must come before the `phase`"));
    }
    for phase in instructions.split(|instruction| instruction.opcode == Opcode::Phase) {
        check_texture_block(phase, problems);
    }
    for opcode in [Opcode::Phase, Opcode::Bem] {
        if let Some(again) = instructions.iter().filter(|instruction| instruction.opcode == opcode).nth(1) {
            problems.push(again.span.problem(format!("a shader has at most one `{}`", opcode.name())));
        }
    }
    check_coordinates(&instructions, problems);
    problems.keep(check_depth(&instructions));
}

fn check_first_phase(instruction: &Instruction) -> Fallible {
    if matches!(instruction.opcode, Opcode::TexKill | Opcode::TexDepth) {
        return Err(instruction.span.problem(format!("`{}` must come after the `phase`", instruction.opcode.name())));
    }
    for source in instruction.sources() {
        if source.register.kind == RegisterKind::Input {
            return Err(source.span.problem(format!("{} can only be read after the `phase`", source.register.name())));
        } else if source.modifier == Modifier::DivideZ {
            return Err(source.span.problem("`_dz` can only be used after the `phase`"));
        }
    }
    Ok(())
}

fn check_texture_block(phase: &[&Instruction], problems: &mut Problems) {
    let mut after_arithmetic = false;
    // The registers that texture instructions have used, and whether they loaded them.
    let mut used = BTreeMap::new();
    for instruction in phase {
        let (name, destination) = (instruction.opcode.name(), &instruction.destination);
        let dependent = instruction.sources().iter().find(|source| used.get(&source.register) == Some(&true));
        if !instruction.opcode.is_texture() {
            after_arithmetic |= !matches!(instruction.opcode, Opcode::Def | Opcode::Nop);
        } else if after_arithmetic {
            let problem = instruction.span.problem(format!("this `{name}` comes after arithmetic"));
            problems.push(problem.help("in each phase, put the texture instructions first"));
        } else if let Some(source) = dependent {
            let problem = source.span.problem(format!("{} is loaded in this same phase", source.register.name()));
            problems.push(problem.help("put a `phase` before the dependent read"));
        } else if destination.register.kind == RegisterKind::Temp
            && used.insert(destination.register, reads::writes(instruction)).is_some()
        {
            let message = format!("a texture instruction of this phase already uses {}", destination.register.name());
            problems.push(destination.span.problem(message));
        }
    }
    if let Some(extra) = phase.iter().filter(|instruction| instruction.opcode.is_texture()).nth(MOST_TEXTURE_SLOTS) {
        problems.push(extra.span.problem(format!("a phase has at most {MOST_TEXTURE_SLOTS} texture instructions")));
    }
}

fn check_coordinates(instructions: &[&Instruction], problems: &mut Problems) {
    let sources =
        instructions.iter().filter(|instruction| instruction.opcode.is_texture()).flat_map(|load| load.sources());
    let mut reads_w = BTreeMap::new();
    for source in sources.clone().filter(|source| source.register.kind == RegisterKind::Texture) {
        let is_xyw = source.swizzle == swizzles::XYW;
        if *reads_w.entry(source.register).or_insert(is_xyw) != is_xyw {
            let problem = source.span.problem(format!("{} is read as both .xyz and .xyw", source.register.name()));
            problems.push(problem.help("use the same one throughout the shader"));
        }
    }
    if let Some(extra) = sources.filter(|source| source.modifier == Modifier::DivideZ).nth(MOST_DIVISIONS_BY_Z) {
        problems.push(extra.span.problem(format!("a shader can use `_dz` only {MOST_DIVISIONS_BY_Z} times")));
    }
}

fn check_depth(instructions: &[&Instruction]) -> Fallible {
    let after = instructions.iter().skip_while(|instruction| instruction.opcode != Opcode::TexDepth).skip(1);
    let mut operands = after.flat_map(|instruction| registers::operands(instruction));
    match operands.find(|&(register, ..)| register == Register::new(RegisterKind::Temp, 5)) {
        Some((.., span)) => Err(span.problem("r5 cannot be used after `texdepth`")),
        None => Ok(()),
    }
}
