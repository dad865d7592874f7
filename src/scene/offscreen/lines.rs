//! A shader's instructions as the debugger shows them, whichever family they are of.

use crate::base::source::Span;
use crate::read::flow::{Block, Shape};
use crate::read::shader::{Program, Shader};

/// An instruction that is no declaration.
pub(super) struct Line {
    /// Its line in [`Shader::source`], from 1. An included instruction has none.
    pub number: Option<u32>,
    pub text: String,
    /// False for what only divides or closes a block, or labels a subroutine.
    pub can_run: bool,
}

struct Instruction {
    span: Span,
    shape: Shape,
    /// `None` for a declaration.
    text: Option<String>,
}

fn instructions(shader: &Shader) -> Vec<Instruction> {
    let mut all = Vec::new();
    match shader.program() {
        Program::D3d9(program) => {
            for each in &program.instructions {
                let text = (!each.opcode.is_declaration()).then(|| each.to_string());
                all.push(Instruction { span: each.span, shape: each.shape(), text });
            }
        }
        Program::D3d10(program) => {
            for each in &program.instructions {
                let text = Some(program.show(each).to_string());
                all.push(Instruction { span: each.span, shape: program.shape(each), text });
            }
        }
    }
    all
}

/// An entry for each instruction, by its index in the program. That of a declaration is `None`.
pub(super) fn lines(shader: &Shader) -> Vec<Option<Line>> {
    let instructions = instructions(shader);
    let sources = shader.sources();
    // Bytecode is shown as its listing, which ends with one line for each instruction.
    let listing_head = sources.text.is_empty().then(|| shader.listing().lines().count() - instructions.len());
    let number = |index: usize, span: Span| match listing_head {
        Some(head) => Some(head + index + 1),
        None => sources
            .locate(span.start)
            .filter(|place| place.range.start < sources.main_text().len())
            .map(|place| place.line),
    };
    let line = |(index, instruction): (usize, Instruction)| {
        Some(Line {
            number: number(index, instruction.span).map(|number| number as u32),
            text: instruction.text?,
            can_run: !matches!(instruction.shape, Shape::Divide(_) | Shape::Close(_) | Shape::Label(_)),
        })
    };
    instructions.into_iter().enumerate().map(line).collect()
}

pub(super) fn has_loops(shader: &Shader) -> bool {
    let is_loop = |shape| matches!(shape, Shape::Open(Block::Loop | Block::Rep));
    match shader.program() {
        Program::D3d9(program) => program.instructions.iter().any(|each| is_loop(each.shape())),
        Program::D3d10(program) => program.instructions.iter().any(|each| is_loop(program.shape(each))),
    }
}
