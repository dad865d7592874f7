//! The nesting of blocks and subroutines, found once for both families, for lowering and for the rules.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::base::limits;
use crate::base::source::{Fallible, Problem, Span};

/// What an instruction does to the structure of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Plain,
    Open(Block),
    /// `else`, `case` or `default`.
    Divide(Block),
    Close(Block),
    Break,
    Continue,
    Call(u32),
    Label(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    If,
    Loop,
    Rep,
    Switch,
}

impl Block {
    fn name(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::Loop => "loop",
            Self::Rep => "rep",
            Self::Switch => "switch",
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Structure {
    /// For an instruction that opens or divides a block, the next one that divides or closes it.
    next: Vec<u32>,
    pub main: Range<usize>,
    /// The label and body of each subroutine that `main` reaches, each after all that it calls.
    pub subroutines: Vec<(u32, Range<usize>)>,
}

pub(crate) fn too_many_instructions(span: Span) -> Problem {
    span.problem(format!("the shader has more than the limit of {} instructions", limits::INSTRUCTIONS))
}

struct Routine {
    body: Range<usize>,
    calls: Vec<(u32, Span)>,
}

impl Structure {
    pub fn new(instructions: impl ExactSizeIterator<Item = (Shape, Span)>) -> Fallible<Self> {
        let count = instructions.len();
        let mut next = Vec::new();
        let mut open: Vec<Open> = Vec::new();
        let mut routines = BTreeMap::new();
        let (mut label, mut current) = (None, Routine { body: 0..count, calls: Vec::new() });
        for (index, (shape, span)) in instructions.enumerate() {
            match shape {
                Shape::Plain => {}
                Shape::Open(block) => {
                    // In WGSL, the body of a case that falls through stands in an `if` in a `case` in a `switch`.
                    let levels = if block == Block::Switch { 3 } else { 1 };
                    let depth = open.last().map_or(0, |outer| outer.depth) + levels;
                    if depth > limits::NESTING {
                        return Err(span.problem(format!("blocks nest deeper than the limit of {}", limits::NESTING)));
                    }
                    next.resize(count, 0);
                    open.push(Open { block, span, parts: 0, last: index, depth });
                }
                Shape::Divide(block) | Shape::Close(block) => {
                    let inner = innermost(&mut open, block, span)?;
                    if shape == Shape::Divide(Block::If) && inner.parts > 0 {
                        return Err(span.problem("this `if` already has an `else`"));
                    }
                    if shape == Shape::Divide(Block::Switch) && inner.parts == limits::CASES {
                        return Err(
                            span.problem(format!("the `switch` has more than the limit of {} cases", inner.parts))
                        );
                    }
                    inner.parts += 1;
                    next[std::mem::replace(&mut inner.last, index)] = index as u32;
                    if shape == Shape::Close(block) {
                        open.pop();
                    }
                }
                Shape::Break if open.iter().all(|outer| outer.block == Block::If) => {
                    return Err(span.problem("there is no loop here to break out of"));
                }
                Shape::Continue if !open.iter().any(|outer| outer.block == Block::Loop) => {
                    return Err(span.problem("there is no loop here to continue"));
                }
                Shape::Break | Shape::Continue => {}
                Shape::Call(callee) => current.calls.push((callee, span)),
                Shape::Label(number) => {
                    all_closed(&open)?;
                    current.body.end = index;
                    routines.insert(label, current);
                    (label, current) = (Some(number), Routine { body: index + 1..count, calls: Vec::new() });
                    if routines.contains_key(&label) {
                        return Err(span.problem(format!("the label l{number} is defined twice")));
                    }
                }
            }
        }
        all_closed(&open)?;
        if routines.is_empty() && current.calls.is_empty() {
            return Ok(Self { next, main: 0..count, subroutines: Vec::new() });
        }
        routines.insert(label, current);
        let mut order = CallOrder { routines: &routines, costs: BTreeMap::new(), subroutines: Vec::new() };
        order.visit(&routines[&None], 0)?;
        Ok(Self { next, main: routines[&None].body.clone(), subroutines: order.subroutines })
    }

    /// The instruction that ends the part of a block which starts at `index`.
    pub fn next(&self, index: usize) -> usize {
        self.next[index] as usize
    }

    /// The instruction that closes the block which opens at `index`.
    pub fn end(&self, mut index: usize) -> usize {
        while self.next[index] != 0 {
            index = self.next(index);
        }
        index
    }
}

struct Open {
    block: Block,
    span: Span,
    /// How often it has been divided.
    parts: usize,
    last: usize,
    depth: usize,
}

fn innermost(open: &mut [Open], block: Block, span: Span) -> Fallible<&mut Open> {
    let problem = || span.problem(format!("there is no open `{}` for this to belong to", block.name()));
    match open.last_mut() {
        Some(inner) if inner.block == block => Ok(inner),
        Some(inner) => Err(problem().help(format!("close the `{0}` first, with `end{0}`", inner.block.name()))),
        None => Err(problem()),
    }
}

fn all_closed(open: &[Open]) -> Fallible {
    open.last()
        .map_or(Ok(()), |inner| Err(inner.span.problem(format!("this `{0}` has no `end{0}`", inner.block.name()))))
}

/// What a routine takes, with all that it calls.
#[derive(Clone, Copy)]
struct Cost {
    /// The longest chain of calls that it makes.
    calls: usize,
    instructions: usize,
}

struct CallOrder<'a> {
    routines: &'a BTreeMap<Option<u32>, Routine>,
    /// For each label; `None` while it is being visited.
    costs: BTreeMap<u32, Option<Cost>>,
    subroutines: Vec<(u32, Range<usize>)>,
}

impl CallOrder<'_> {
    fn visit(&mut self, routine: &Routine, depth: usize) -> Fallible<Cost> {
        let mut total = Cost { calls: 0, instructions: routine.body.len() };
        for &(label, span) in &routine.calls {
            let callee = self.routines.get(&Some(label));
            let callee = callee.ok_or_else(|| span.problem(format!("there is no `label l{label}`")))?;
            let cost = match self.costs.get(&label) {
                Some(None) => return Err(span.problem(format!("l{label} calls itself: shaders have no recursion"))),
                Some(&Some(cost)) => cost,
                None if depth == limits::CALL_DEPTH => Cost { calls: 0, instructions: 0 },
                None => {
                    self.costs.insert(label, None);
                    let cost = self.visit(callee, depth + 1)?;
                    self.costs.insert(label, Some(cost));
                    self.subroutines.push((label, callee.body.clone()));
                    cost
                }
            };
            total =
                Cost { calls: total.calls.max(1 + cost.calls), instructions: total.instructions + cost.instructions };
            if depth + total.calls > limits::CALL_DEPTH {
                return Err(span.problem(format!("calls nest deeper than the limit of {}", limits::CALL_DEPTH)));
            }
            if total.instructions > limits::INLINED_INSTRUCTIONS {
                let limit = limits::INLINED_INSTRUCTIONS;
                return Err(span.problem(format!("calls expand to more than the limit of {limit} instructions")));
            }
        }
        Ok(total)
    }
}

/// The indentation of a listing's lines.
#[derive(Default)]
pub(crate) struct Indent(usize);

impl Indent {
    /// The spaces before the next instruction.
    pub fn next(&mut self, shape: Shape) -> usize {
        let depth = self.0.saturating_sub(matches!(shape, Shape::Divide(_) | Shape::Close(_)).into());
        self.0 = depth + usize::from(matches!(shape, Shape::Open(_) | Shape::Divide(_)));
        2 * depth.min(limits::NESTING)
    }
}
