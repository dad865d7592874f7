//! Finds where the pixels of a quad may take different ways through a shader.
//!
//! WGSL leaves a derivative there open, and FXC refuses one in a loop. So an input's derivatives are taken at the start.

use naga::FastHashMap;

use crate::base::components::Mask;
use crate::read::flow::{Block, Shape};

/// Each sweep follows a value round one more pass of a loop. Real shaders settle in two or three.
const SWEEPS: usize = 16;

/// Which pixels reach an instruction. For one that opens a loop, which run its body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    All,
    Some,
    /// Some, in a loop whose passes not all pixels make. FXC flattens a branch, but cannot flatten that.
    SomeInLoop,
}

/// For each temporary, the lanes that may differ between pixels. Those past the last are taken to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Varying([Mask; Self::REGISTERS as usize]);

impl Varying {
    pub const REGISTERS: u32 = 128;
    pub const NONE: Self = Self([Mask::NONE; Self::REGISTERS as usize]);
    const ALL: Self = Self([Mask::ALL; Self::REGISTERS as usize]);

    pub fn any(&self, register: u32, lanes: Mask) -> bool {
        self.0.get(register as usize).is_none_or(|&varying| !(varying & lanes).is_empty())
    }

    /// Notes a write to the lanes `written`, of which `varying` now differ.
    pub fn set(&mut self, register: u32, written: Mask, varying: Mask) {
        if let Some(lanes) = self.0.get_mut(register as usize) {
            *lanes = lanes.without(written) | (varying & written);
        }
    }

    fn add(&mut self, other: &Self) {
        for (lanes, &more) in self.0.iter_mut().zip(&other.0) {
            *lanes |= more;
        }
    }
}

/// What an instruction does to the flow.
pub(crate) struct Step {
    pub shape: Shape,
    pub returns: bool,
    /// A loop with no other end must be left by the pixels that it discards.
    pub may_discard: bool,
    /// Whether its condition, if it has one, may differ between pixels.
    pub condition_varies: bool,
}

/// An open `if`, loop or `switch`.
struct Open {
    index: usize,
    block: Block,
    /// Whether only some pixels reached it.
    was_partial: bool,
    /// Whether only some run its body.
    is_partial: bool,
    has_exit: bool,
    has_discard: bool,
    has_else: bool,
    at_entry: Varying,
    /// What the ways out that have been seen take with them.
    at_exits: Varying,
}

impl Open {
    fn is_loop(&self) -> bool {
        matches!(self.block, Block::Loop | Block::Rep)
    }
}

/// What one sweep learns for the next.
#[derive(Default)]
struct Known {
    /// By the index of a loop, what its end takes back to its start.
    carried: FastHashMap<usize, Varying>,
    /// The loops and switches that pixels leave at different times.
    diverging: naga::FastHashSet<usize>,
    has_partial_call: bool,
    has_grown: bool,
}

impl Known {
    fn carry(&mut self, open: &Open, varying: &Varying) {
        let carried = self.carried.entry(open.index).or_insert(open.at_entry);
        let before = *carried;
        carried.add(varying);
        self.has_grown |= *carried != before;
    }

    fn diverge(&mut self, open: &Open) {
        self.has_grown |= self.diverging.insert(open.index);
    }
}

/// The reach of each of `count` instructions. `step` is given an index, what varies before that instruction, and
/// whether only some pixels run it. It notes the instruction's results.
pub(crate) fn reaches(count: usize, step: impl Fn(usize, &mut Varying, bool) -> Step) -> Vec<Reach> {
    let mut known = Known::default();
    for _ in 1..SWEEPS {
        let reaches = sweep(count, &step, &mut known);
        if !std::mem::take(&mut known.has_grown) {
            return reaches;
        }
    }
    known.diverging.extend(0..count);
    known.has_partial_call = true;
    sweep(count, &step, &mut known)
}

fn sweep(count: usize, step: &impl Fn(usize, &mut Varying, bool) -> Step, known: &mut Known) -> Vec<Reach> {
    let (mut reaches, mut open) = (Vec::with_capacity(count), Vec::<Open>::new());
    let (mut varying, mut is_partial, mut some_have_left) = (Varying::NONE, false, false);
    for index in 0..count {
        let Step { shape, returns, may_discard, condition_varies } = step(index, &mut varying, is_partial);
        let splits = is_partial || condition_varies;
        for outer in open.iter_mut().filter(|outer| (returns || may_discard) && outer.is_loop()) {
            outer.has_exit |= returns;
            outer.has_discard |= may_discard;
            if returns && splits {
                known.diverge(outer);
            }
        }
        some_have_left |= returns && splits;
        match shape {
            Shape::Plain => is_partial |= some_have_left,
            Shape::Open(block) => {
                let was_partial = std::mem::replace(&mut is_partial, splits || known.diverging.contains(&index));
                let (at_entry, at_exits) = (varying, Varying::NONE);
                open.push(Open {
                    index,
                    block,
                    was_partial,
                    is_partial,
                    has_exit: false,
                    has_discard: false,
                    has_else: false,
                    at_entry,
                    at_exits,
                });
                varying.add(known.carried.get(&index).unwrap_or(&Varying::NONE));
            }
            Shape::Divide(_) => {
                let Some(inner) = open.last_mut() else { break };
                inner.at_exits.add(&varying);
                inner.has_else = inner.block == Block::If;
                match inner.block {
                    Block::If => varying = inner.at_entry,
                    _ => varying.add(&inner.at_entry),
                }
            }
            Shape::Close(_) => {
                let Some(inner) = open.pop() else { break };
                if inner.is_loop() {
                    known.carry(&inner, &varying);
                }
                if inner.has_discard && !inner.has_exit {
                    known.diverge(&inner);
                }
                if !inner.has_else {
                    varying.add(&inner.at_entry);
                }
                varying.add(&inner.at_exits);
                is_partial = inner.was_partial || some_have_left;
            }
            Shape::Break | Shape::Continue => {
                let is_left =
                    |outer: &&mut Open| outer.is_loop() || (outer.block, shape) == (Block::Switch, Shape::Break);
                let Some(left) = open.iter_mut().rfind(is_left) else { break };
                left.at_exits.add(&varying);
                left.has_exit |= shape == Shape::Break;
                if shape == Shape::Continue {
                    known.carry(left, &varying);
                }
                if splits {
                    known.diverge(left);
                }
            }
            Shape::Call(_) => {
                known.has_grown |= splits && !known.has_partial_call;
                known.has_partial_call |= splits;
                varying = Varying::ALL;
            }
            Shape::Label(_) => {
                varying = Varying::ALL;
                is_partial = known.has_partial_call;
                some_have_left = false;
            }
        }
        reaches.push(match is_partial {
            false => Reach::All,
            true if open.iter().any(|outer| outer.is_loop() && outer.is_partial) => Reach::SomeInLoop,
            true => Reach::Some,
        });
    }
    reaches
}
