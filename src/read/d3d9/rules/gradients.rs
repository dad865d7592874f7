//! A gradient compares neighbouring pixels, so it cannot be taken of a temporary where they may part ways.

use std::collections::BTreeSet;

use super::nesting::{callers_first, is_dynamic};
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Program, RegisterKind};
use crate::read::flow::{Block, Shape, Structure};

pub(super) fn check(program: &Program, structure: &Structure, problems: &mut Problems) {
    if !program.profile.is_pixel() {
        return;
    }
    let broken_loops = loops_with_break(&program.instructions);
    let mut divergent_routines = BTreeSet::new();
    for (label, body) in callers_first(structure) {
        let mut in_branch = label.is_some_and(|label| divergent_routines.contains(&label));
        // Only the innermost loop counts.
        let mut in_broken_loop = false;
        let mut outer = Vec::new();
        for (index, instruction) in body.clone().zip(&program.instructions[body]) {
            let diverges = in_branch || in_broken_loop;
            match instruction.shape() {
                Shape::Open(block) => {
                    outer.push((in_branch, in_broken_loop));
                    if block == Block::If {
                        in_branch |= is_dynamic(instruction);
                    } else {
                        in_broken_loop = broken_loops.contains(&index);
                    }
                }
                Shape::Close(_) => (in_branch, in_broken_loop) = outer.pop().unwrap_or_default(),
                Shape::Call(callee) if diverges || is_dynamic(instruction) => {
                    divergent_routines.insert(callee);
                }
                _ if diverges || instruction.predicate.is_some() => {
                    problems.keep(check_divergent(instruction));
                }
                _ => {}
            }
        }
    }
}

/// The index of each `loop` and `rep` that has a break of its own.
fn loops_with_break(instructions: &[Instruction]) -> BTreeSet<usize> {
    let (mut open, mut broken) = (Vec::new(), BTreeSet::new());
    for (index, instruction) in instructions.iter().enumerate() {
        match instruction.shape() {
            Shape::Open(Block::Loop | Block::Rep) => open.push(index),
            Shape::Close(Block::Loop | Block::Rep) => drop(open.pop()),
            Shape::Break => broken.extend(open.last()),
            _ => {}
        }
    }
    broken
}

fn check_divergent(instruction: &Instruction) -> Fallible {
    let help = match instruction.opcode {
        Opcode::TexLd | Opcode::TexLdB | Opcode::TexLdP => "sample before the branch, or use `texldd` or `texldl`",
        Opcode::Dsx | Opcode::Dsy => "take it before the branch",
        _ => return Ok(()),
    };
    let Some(source) = instruction.sources().first().filter(|source| source.register.kind == RegisterKind::Temp) else {
        return Ok(());
    };
    let (name, register) = (instruction.opcode.name(), source.register.name());
    Err(source
        .span
        .problem(format!("`{name}` needs the gradient of {register}, but not every pixel may get here"))
        .help(help))
}
