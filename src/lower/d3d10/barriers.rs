//! Finds the flow that barriers depend on. WGSL wants proof that all threads take it alike, and proves less than Direct3D.
//!
//! Two searches follow what may differ between threads. Where Direct3D's finds such a condition, the shader is wrong.
//! Where only WGSL's does, one thread broadcasts it.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::survey::Survey;
use crate::base::components::Mask;
use crate::base::sort::sort_by_key;
use crate::base::source::Fallible;
use crate::lower::divergence::{Step, Varying, reaches};
use crate::read::d3d10::Program;
use crate::read::d3d10::opcode::{Opcode, Role};
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::{Instruction, sync};
use crate::read::flow::{Block, Shape, Structure};

/// For each instruction. Both are empty without a barrier.
#[derive(Default)]
pub(super) struct Barriers {
    /// Whether all threads must run it alike: a barrier, or flow that one depends on.
    in_step: Vec<bool>,
    broadcasts: Vec<bool>,
    /// Whether any of that flow has a condition.
    pub depend_on_flow: bool,
}

impl Barriers {
    pub fn is_in_step(&self, index: usize) -> bool {
        self.in_step.get(index) == Some(&true)
    }

    pub fn is_broadcast(&self, index: usize) -> bool {
        self.broadcasts.get(index) == Some(&true)
    }

    pub fn has_broadcasts(&self) -> bool {
        self.broadcasts.contains(&true)
    }

    pub fn find(program: &Program, structure: &Structure, survey: &Survey, has_budget: bool) -> Fallible<Self> {
        if !program.instructions.iter().any(is_barrier) {
            return Ok(Self::default());
        }
        let (mut in_step, mut with_barriers) = (vec![false; program.instructions.len()], BTreeSet::new());
        for (label, body) in &structure.subroutines {
            with_barriers.extend(mark(program, body.clone(), &with_barriers, &mut in_step).then_some(*label));
        }
        mark(program, structure.main.clone(), &with_barriers, &mut in_step);
        let search = |proof| {
            Search { program, proof, in_step: &in_step, has_budget, is_shared: survey.flow.has_subroutines }.run()
        };
        if let Some(index) = search(Proof::Direct3d).iter().position(|&varies| varies) {
            let problem =
                program.instructions[index].span.problem("a barrier depends on this, which may differ between threads");
            return Err(problem.help("all threads of a group must reach each `sync` that ends in `_t`"));
        }
        let broadcasts = search(Proof::Wgsl);
        let has_condition = |(each, &in_step): (&Instruction, &bool)| {
            in_step && (each.opcode.is_conditional() || each.opcode == Opcode::Switch)
        };
        Ok(Self { depend_on_flow: program.instructions.iter().zip(&in_step).any(has_condition), in_step, broadcasts })
    }
}

fn is_barrier(instruction: &Instruction) -> bool {
    instruction.opcode == Opcode::Sync && instruction.sync & sync::THREADS != 0
}

/// Marks what must run in step within one routine, and says whether anything must.
fn mark(program: &Program, body: std::ops::Range<usize>, with_barriers: &BTreeSet<u32>, in_step: &mut [bool]) -> bool {
    // For each instruction the block around it, and for each loop and `switch` the jumps that leave it.
    let (mut parents, mut jumps, mut open) =
        (vec![None; body.len()], vec![Vec::new(); body.len()], Vec::<(usize, Block)>::new());
    let (mut pending, mut returns) = (Vec::new(), Vec::new());
    for (place, instruction) in program.instructions[body.clone()].iter().enumerate() {
        parents[place] = open.last().map(|block| block.0);
        match program.shape(instruction) {
            Shape::Open(block) => open.push((place, block)),
            Shape::Close(_) => _ = open.pop(),
            shape @ (Shape::Break | Shape::Continue) => {
                let is_left = |block: &&(usize, Block)| {
                    block.1 == Block::Loop || (block.1, shape) == (Block::Switch, Shape::Break)
                };
                open.iter().rfind(is_left).into_iter().for_each(|block| jumps[block.0].push(place));
            }
            Shape::Call(label) if with_barriers.contains(&label) => pending.push(place),
            _ if is_barrier(instruction) => pending.push(place),
            _ if matches!(instruction.opcode, Opcode::Ret | Opcode::RetC) => {
                // A return keeps threads from all that follows, and in a loop from what comes before it too.
                returns.push((open.iter().find(|block| block.1 == Block::Loop).map_or(place, |block| block.0), place));
            }
            _ => {}
        }
    }
    let has_barriers = !pending.is_empty();
    sort_by_key(&mut returns, |&(from, place)| (from as u32, place as u32));
    returns.reverse();
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut in_step[body.start + place], true) {
            pending.extend(parents[place].into_iter().chain(std::mem::take(&mut jumps[place])));
            while let Some((_, ret)) = returns.pop_if(|&mut (from, _)| from < place) {
                pending.push(ret);
            }
        }
    }
    has_barriers
}

#[derive(Clone, Copy, PartialEq)]
enum Proof {
    Direct3d,
    /// A vector is one value, and nothing that is read from writable memory is uniform.
    Wgsl,
}

struct Search<'a> {
    program: &'a Program,
    proof: Proof,
    in_step: &'a [bool],
    has_budget: bool,
    /// Whether the registers are `private` variables, for the sake of subroutines.
    is_shared: bool,
}

impl Search<'_> {
    /// For each instruction, whether it must run in step and has a condition that may differ.
    fn run(&self) -> Vec<bool> {
        let (found, is_strict) = (vec![Cell::new(false); self.in_step.len()], self.proof == Proof::Wgsl);
        reaches(found.len(), |index, varying, is_partial| {
            let instruction = &self.program.instructions[index];
            let spends_budget =
                is_strict && self.has_budget && instruction.opcode == Opcode::Loop && !self.in_step[index];
            let condition_varies = self.step(instruction, varying, is_partial) || spends_budget;
            found[index].set(found[index].get() || (condition_varies && self.in_step[index]));
            let shape = self.program.shape(instruction);
            // Direct3D sees through a call. We do not, and must not refuse what it takes.
            if !is_strict && matches!(shape, Shape::Call(_) | Shape::Label(_)) {
                *varying = Varying::NONE;
                return Step { shape: Shape::Plain, returns: false, may_discard: false, condition_varies: false };
            }
            // A return that need not be in step has nothing after it that must.
            Step {
                shape,
                returns: false,
                may_discard: false,
                condition_varies: condition_varies && !self.in_step[index],
            }
        });
        found.into_iter().map(Cell::into_inner).collect()
    }

    fn varies(&self, operand: &Operand, positions: Mask, varying: &Varying) -> bool {
        let is_strict = self.proof == Proof::Wgsl;
        let mut indices = (0..2).filter_map(|index| self.program.relative(operand, index));
        match operand.file {
            File::Temp | File::GroupId if is_strict && self.is_shared => true,
            File::Temp => {
                (is_strict || operand.number() < Varying::REGISTERS)
                    && varying.any(operand.number(), operand.swizzle.reads(positions))
            }
            File::ThreadId | File::IdInGroup | File::IndexInGroup => true,
            File::Shared | File::Indexable | File::View if is_strict => true,
            File::Immediate if is_strict => operand.relative != [0; 2],
            _ => indices.any(|index| self.varies(index, Mask::X, varying)),
        }
    }

    /// Notes an instruction's results, and says whether its condition may differ.
    fn step(&self, instruction: &Instruction, varying: &mut Varying, is_partial: bool) -> bool {
        use Opcode::*;
        let (program, opcode, before) = (self.program, instruction.opcode, *varying);
        let sources = program.sources(instruction);
        let any_varies = |positions| sources.iter().any(|source| self.varies(source, positions, &before));
        let reads_view = sources.iter().any(|source| source.file == File::View) && !matches!(opcode, BufInfo | ResInfo);
        let lane_varies = |&lane: &u8| match opcode {
            _ if is_partial || reads_view || opcode.is_atomic() => true,
            LdRaw | LdStructured | BufInfo => any_varies(Mask::X),
            _ if opcode.find(Role::Resource).is_some() => self.proof == Proof::Wgsl || any_varies(Mask::X),
            _ if self.proof == Proof::Wgsl || matches!(opcode, Dp2 | Dp3 | Dp4) => {
                any_varies(program.positions(instruction))
            }
            _ => any_varies(Mask::one(lane)),
        };
        for destination in program.destinations(instruction).iter().filter(|operand| operand.file == File::Temp) {
            varying.set(destination.number(), destination.mask, destination.mask.iter().filter(lane_varies).collect());
        }
        (opcode.is_conditional() || opcode == Switch) && any_varies(Mask::X)
    }
}
