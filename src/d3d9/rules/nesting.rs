//! How deep blocks and calls nest, counted through calls.

use std::collections::BTreeMap;
use std::ops::Range;

use super::model::Model;
use super::{known_instructions, registers};
use crate::Profile;
use crate::d3d9::opcode::Opcode;
use crate::d3d9::program::{Instruction, Program, RegisterKind};
use crate::flow::{Shape, Structure};
use crate::source::Problems;

const MOST_BRANCHES: u32 = 24;
const MOST_STATIC_FLOW: usize = 16;

/// What surrounds an instruction, at worst over all the ways to reach it.
#[derive(Clone, Copy, Default)]
struct Depth {
    static_branches: u32,
    dynamic_branches: u32,
    loops: u32,
    calls: u32,
    lacks_counter: bool,
}

impl Depth {
    fn inside(mut self, instruction: &Instruction) -> Self {
        match instruction.opcode {
            Opcode::If | Opcode::IfCompare | Opcode::BreakCompare if is_dynamic(instruction) => {
                self.dynamic_branches += 1
            }
            Opcode::If => self.static_branches += 1,
            Opcode::Loop | Opcode::Rep => self.loops += 1,
            Opcode::Call | Opcode::CallNz => {
                self.calls += 1;
                self.dynamic_branches += u32::from(is_dynamic(instruction));
            }
            _ => {}
        }
        self.lacks_counter &= instruction.opcode != Opcode::Loop;
        self
    }

    fn worst(self, other: Self) -> Self {
        Self {
            static_branches: self.static_branches.max(other.static_branches),
            dynamic_branches: self.dynamic_branches.max(other.dynamic_branches),
            loops: self.loops.max(other.loops),
            calls: self.calls.max(other.calls),
            lacks_counter: self.lacks_counter || other.lacks_counter,
        }
    }

    /// Each count, with its name and its limit.
    fn counts(self, profile: Profile) -> [(u32, &'static str, u32); 4] {
        let most = if (profile.major, profile.minor) == (2, 0) { 1 } else { 4 };
        [
            (self.static_branches, "static branches", MOST_BRANCHES),
            (self.dynamic_branches, "dynamic branches", MOST_BRANCHES),
            (self.loops, "loops", most),
            (self.calls, "calls", most),
        ]
    }
}

/// Whether its condition may differ from one vertex or pixel to the next.
pub(super) fn is_dynamic(instruction: &Instruction) -> bool {
    instruction.opcode.takes_comparison()
        || instruction.sources().iter().any(|source| source.register.kind == RegisterKind::Predicate)
}

/// The label and body of each routine that runs, each after all of its callers.
pub(super) fn callers_first(structure: &Structure) -> impl Iterator<Item = (Option<u32>, Range<usize>)> {
    let subroutines = structure.subroutines.iter().rev().map(|(label, body)| (Some(*label), body.clone()));
    std::iter::once((None, structure.main.clone())).chain(subroutines)
}

pub(super) fn check(program: &Program, structure: &Structure, problems: &mut Problems) {
    let mut entries = BTreeMap::from([(None, Depth { lacks_counter: true, ..Depth::default() })]);
    for (label, body) in callers_first(structure) {
        let mut depth = entries.get(&label).copied().unwrap_or_default();
        let mut outer = Vec::new();
        for instruction in &program.instructions[body] {
            let inside = depth.inside(instruction);
            check_depth(instruction, depth, inside, program.profile, problems);
            match instruction.shape() {
                Shape::Open(_) => outer.push(std::mem::replace(&mut depth, inside)),
                Shape::Close(_) => depth = outer.pop().unwrap_or(depth),
                Shape::Call(callee) => {
                    let entry = entries.entry(Some(callee)).or_default();
                    *entry = entry.worst(inside);
                }
                _ => {}
            }
        }
    }
    if Model::of(program.profile) == Model::Vs2 && !program.profile.is_software() {
        check_static_flow(program, problems);
    }
}

fn check_depth(instruction: &Instruction, outside: Depth, inside: Depth, profile: Profile, problems: &mut Problems) {
    for ((before, ..), (after, what, most)) in outside.counts(profile).into_iter().zip(inside.counts(profile)) {
        if before == most && after > most {
            problems
                .push(instruction.span.problem(format!("{what} nest {after} deep here, but {profile} allows {most}")));
        }
    }
    if outside.lacks_counter && registers::count(RegisterKind::LoopCounter, profile) > 0 {
        for (_, relative, span) in registers::operands(instruction) {
            if relative.is_some_and(|relative| relative.kind == RegisterKind::LoopCounter) {
                let problem = span.problem("aL has no value here");
                problems.push(problem.help("use it inside a `loop`, or in a subroutine that is only called from one"));
            }
        }
    }
}

/// vs_2_0 and vs_2_x limit the number of static branches, loops and calls, however they nest.
fn check_static_flow(program: &Program, problems: &mut Problems) {
    let mut open_branches = Vec::new();
    let is_counted = |instruction: &&Instruction| match instruction.opcode {
        Opcode::If | Opcode::IfCompare => {
            open_branches.push(!is_dynamic(instruction));
            !is_dynamic(instruction)
        }
        Opcode::Else => open_branches.last() == Some(&true),
        Opcode::EndIf => {
            open_branches.pop();
            false
        }
        Opcode::Call | Opcode::CallNz | Opcode::Loop | Opcode::Rep => !is_dynamic(instruction),
        _ => false,
    };
    if let Some(extra) = known_instructions(program).filter(is_counted).nth(MOST_STATIC_FLOW) {
        let problem =
            extra.span.problem(format!("{} allows only {MOST_STATIC_FLOW} static flow instructions", program.profile));
        problems.push(problem.help("each loop and call counts, and each `if` on b# and its `else`"));
    }
}
