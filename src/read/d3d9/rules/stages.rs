//! The texture instructions of ps_1_0 to ps_1_3, where each t# is a stage of the hardware, and other quirks of those.

use std::collections::BTreeMap;

use super::model::is_ps_1_1;
use super::{known_instructions, reads};
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::opcode::Opcode::*;
use crate::read::d3d9::program::{Instruction, Program, Register, Source};

const MOST_COMPARISONS: usize = 3;

pub(super) fn check(program: &Program, problems: &mut Problems) {
    check_order(program, problems);
    problems.keep(check_matrices(program));
    check_results(program, problems);
    if is_ps_1_1(program.profile) {
        check_negation(program, problems);
    }
    if let Some(extra) =
        known_instructions(program).filter(|instruction| instruction.opcode == Cmp).nth(MOST_COMPARISONS)
    {
        problems
            .push(extra.span.problem(format!("{} allows only {MOST_COMPARISONS} `cmp` instructions", program.profile)));
    }
}

fn check_order(program: &Program, problems: &mut Problems) {
    let (mut after_arithmetic, mut last_stage) = (false, None::<Register>);
    for instruction in known_instructions(program) {
        let (stage, span) = (instruction.destination.register, instruction.destination.span);
        if !instruction.opcode.is_texture() {
            after_arithmetic |= !matches!(instruction.opcode, Def | Nop);
        } else if after_arithmetic {
            let problem =
                instruction.span.problem(format!("this `{}` comes after arithmetic", instruction.opcode.name()));
            problems.push(problem.help("put all texture instructions first"));
        } else if let Some(last) = last_stage.replace(stage).filter(|&last| last >= stage) {
            let problem = span.problem(format!("the stage {} cannot follow {}", stage.name(), last.name()));
            problems.push(problem.help("use each t# once, in rising order"));
        }
    }
}

/// The padding instruction that must come right before this one, and how many of them.
fn padding(opcode: Opcode) -> Option<(Opcode, usize)> {
    match opcode {
        TexM3x2Tex | TexM3x2Depth => Some((TexM3x2Pad, 1)),
        TexM3x3 | TexM3x3Tex | TexM3x3Spec | TexM3x3VSpec => Some((TexM3x3Pad, 2)),
        _ => None,
    }
}

fn is_padding(opcode: Opcode) -> bool {
    matches!(opcode, TexM3x2Pad | TexM3x3Pad)
}

/// A matrix product is spelled a row to an instruction.
fn check_matrices(program: &Program) -> Fallible {
    for rows in program.instructions.split_inclusive(|instruction| !is_padding(instruction.opcode)) {
        let Some((last, pads)) = rows.split_last() else { continue };
        match padding(last.opcode) {
            Some((pad, count)) if pads.len() != count || pads.iter().any(|row| row.opcode != pad) => {
                let times = if count == 1 { "one" } else { "two" };
                let message = format!("`{}` must come right after {times} `{}`", last.opcode.name(), pad.name());
                return Err(last.span.problem(message));
            }
            None if is_padding(rows[0].opcode) => {
                let problem = rows[0].span.problem("this matrix product is never completed");
                return Err(problem
                    .help("`texm3x2pad` leads to `texm3x2tex`, and two `texm3x3pad` to `texm3x3tex`, or the like"));
            }
            _ => rows.iter().zip(&rows[1..]).try_for_each(|(above, row)| check_row(above, row))?,
        }
    }
    Ok(())
}

fn check_row(above: &Instruction, row: &Instruction) -> Fallible {
    if above.destination.register.number.checked_add(1) != Some(row.destination.register.number) {
        return Err(row.destination.span.problem("the rows of a matrix product must be consecutive stages"));
    }
    match (above.sources().first(), row.sources().first()) {
        (Some(first), Some(second)) if first.register != second.register => {
            Err(second.span.problem("all rows of a matrix product must read the same source"))
        }
        _ => Ok(()),
    }
}

/// What a stage leaves in its register decides who may read that.
fn check_results(program: &Program, problems: &mut Problems) {
    let mut stages = BTreeMap::<Register, Stage>::new();
    for instruction in known_instructions(program).filter(|instruction| instruction.opcode.has_destination()) {
        let (opcode, destination) = (instruction.opcode, &instruction.destination);
        for (source, components) in components_read(instruction, program.profile) {
            problems
                .keep(stages.get_mut(&source.register).map_or(Ok(()), |stage| stage.read(opcode, source, components)));
        }
        match stages.get_mut(&destination.register) {
            Some(stage) if stage.writer == TexM3x2Depth => {
                problems.push(destination.span.problem("the register of `texm3x2depth` cannot be used again"));
            }
            Some(stage) => stage.intact = stage.intact.without(destination.mask),
            None if opcode.is_texture() => {
                let source = instruction.sources().first().and_then(|source| stages.get(&source.register));
                let is_dependent = samples_by_source(opcode) && source.is_some_and(|source| source.is_sampled());
                stages.insert(
                    destination.register,
                    Stage { writer: opcode, is_dependent, intact: Mask::ALL, bumped: Mask::NONE },
                );
            }
            None => {}
        }
    }
}

fn components_read(instruction: &Instruction, profile: Profile) -> impl Iterator<Item = (&Source, Mask)> {
    instruction.sources().iter().zip(reads::reads(instruction, None, profile).map(|read| read.components))
}

struct Stage {
    writer: Opcode,
    /// Whether it is a sample whose coordinates came from another sample.
    is_dependent: bool,
    /// The components that arithmetic has not replaced.
    intact: Mask,
    /// The components that `texbem` was the last to read.
    bumped: Mask,
}

impl Stage {
    fn is_sampled(&self) -> bool {
        self.writer == Tex || samples_by_source(self.writer)
    }

    fn read(&mut self, reader: Opcode, source: &Source, components: Mask) -> Fallible {
        let (name, writer) = (source.register.name(), self.writer.name());
        let (reads_all, components) = (components == Mask::ALL, components & self.intact);
        let refuse = |message: String| Err(source.span.problem(message));
        if components.is_empty() {
            Ok(())
        } else if is_padding(self.writer) || matches!(self.writer, TexKill | TexM3x2Depth) {
            refuse(format!("`{writer}` leaves no value in {name}"))
        } else if reader.is_texture() && is_bump(self.writer) {
            refuse(format!("only arithmetic may read what `{writer}` leaves in {name}"))
        } else if samples_by_source(reader) && self.is_dependent {
            refuse(format!("{name} comes from a dependent read, so it cannot address another"))
        } else if reads_all && !is_bump(reader) && !(components & self.bumped).is_empty() {
            refuse(format!("{name} is a bump map, so only `texbem` and `texbeml` may read all of it"))
        } else {
            self.bumped = if is_bump(reader) { components } else { self.bumped.without(components) };
            Ok(())
        }
    }
}

fn is_bump(opcode: Opcode) -> bool {
    matches!(opcode, TexBem | TexBemL)
}

/// Whether it samples a texture at coordinates that depend on another stage.
fn samples_by_source(opcode: Opcode) -> bool {
    is_bump(opcode)
        || matches!(
            opcode,
            TexReg2Ar | TexReg2Gb | TexReg2Rgb | TexDp3Tex | TexM3x2Tex | TexM3x3Tex | TexM3x3Spec | TexM3x3VSpec
        )
}

fn check_negation(program: &Program, problems: &mut Problems) {
    let mut saturated = BTreeMap::<Register, Mask>::new();
    for slot in program.instructions.chunk_by(|_, next| next.coissued) {
        let sources = slot.iter().flat_map(|half| components_read(half, program.profile));
        for (source, components) in sources.filter(|(source, _)| source.negate) {
            if saturated.get(&source.register).is_some_and(|&saturated| !(saturated & components).is_empty()) {
                let message = format!("{} cannot negate a value that was written with `_sat`", program.profile);
                problems.push(source.span.problem(message).help("ps_1_2 can"));
            }
        }
        for destination in slot.iter().filter(|half| reads::writes(half)).map(|half| &half.destination) {
            let mask = saturated.entry(destination.register).or_default();
            *mask = if destination.saturate { *mask | destination.mask } else { mask.without(destination.mask) };
        }
    }
}
