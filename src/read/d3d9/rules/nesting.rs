//! How deep blocks and calls nest, counted through calls.

use std::collections::BTreeMap;
use std::ops::Range;

use super::model::Model;
use super::{known_instructions, registers};
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Program, RegisterKind, Relative};
use crate::read::flow::{Shape, Structure};

const MOST_BRANCHES: u32 = 24;
const MOST_STATIC_FLOW: usize = 16;

/// What surrounds an instruction, over all the ways to reach it.
#[derive(Clone, Copy, Default)]
struct Depth {
    static_branches: u32,
    dynamic_branches: u32,
    loops: u32,
    calls: u32,
    /// Whether no way here gives aL a value. The assembler asks no more than that of a destination.
    destination_lacks_counter: bool,
    /// Whether some way here gives aL no value. Calls hand it on only from the loops of the main routine.
    sources_lack_counter: bool,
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
        if instruction.opcode == Opcode::Loop {
            (self.destination_lacks_counter, self.sources_lack_counter) = (false, false);
        }
        self
    }

    fn join(self, other: Self) -> Self {
        Self {
            static_branches: self.static_branches.max(other.static_branches),
            dynamic_branches: self.dynamic_branches.max(other.dynamic_branches),
            loops: self.loops.max(other.loops),
            calls: self.calls.max(other.calls),
            destination_lacks_counter: self.destination_lacks_counter && other.destination_lacks_counter,
            sources_lack_counter: self.sources_lack_counter || other.sources_lack_counter,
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
    let has_counter = registers::count(RegisterKind::LoopCounter, program.profile) > 0;
    let mut entries = BTreeMap::from([(
        None,
        Depth { destination_lacks_counter: true, sources_lack_counter: true, ..Depth::default() },
    )]);
    for (label, body) in callers_first(structure) {
        let at_entry = entries.get(&label).copied().unwrap_or_default();
        let mut depth = at_entry;
        let mut outer = Vec::new();
        for instruction in &program.instructions[body] {
            let inside = depth.inside(instruction);
            check_depth(instruction, depth, inside, program.profile, problems);
            if has_counter {
                problems.keep(check_counter(instruction, depth));
            }
            match instruction.shape() {
                Shape::Open(_) => outer.push(std::mem::replace(&mut depth, inside)),
                Shape::Close(_) => depth = outer.pop().unwrap_or(depth),
                Shape::Call(callee) => {
                    let caller = if label.is_some() { at_entry } else { inside };
                    let here = Depth { sources_lack_counter: caller.sources_lack_counter, ..inside };
                    entries.entry(Some(callee)).and_modify(|entry| *entry = entry.join(here)).or_insert(here);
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
}

fn check_counter(instruction: &Instruction, depth: Depth) -> Fallible {
    let is_counter = |index: Option<Relative>| index.is_some_and(|index| index.kind == RegisterKind::LoopCounter);
    let span = match instruction.sources().iter().find(|source| is_counter(source.relative)) {
        Some(source) if depth.sources_lack_counter => source.span,
        _ if depth.destination_lacks_counter && is_counter(instruction.destination.relative) => {
            instruction.destination.span
        }
        _ => return Ok(()),
    };
    let help = "use it inside a `loop`, or in a subroutine that is only called from a `loop` of the main routine";
    Err(span.problem("aL has no value here").help(help))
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
