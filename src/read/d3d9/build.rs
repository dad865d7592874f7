//! Writes a program that no file holds, instruction by instruction.

use super::opcode::Opcode;
use super::program::{Destination, Instruction, Program, Register, Source};
#[cfg(feature = "gpu")]
use super::program::{Detail, Usage};
use crate::base::components::Mask;
#[cfg(feature = "gpu")]
use crate::base::components::Swizzle;
use crate::base::source::Span;

impl Program {
    /// Appends an instruction, and returns it for the caller to finish.
    pub fn push(
        &mut self,
        opcode: Opcode,
        destination: impl Into<Destination>,
        sources: &[Source],
    ) -> &mut Instruction {
        let mut instruction = Instruction::new(opcode, Span::default());
        instruction.destination = destination.into();
        for &source in sources {
            instruction.push_source(source);
        }
        self.instructions.push_mut(instruction)
    }

    #[cfg(feature = "gpu")]
    pub fn declare(&mut self, register: impl Into<Destination>, usage: Usage) {
        self.push(Opcode::Dcl, register, &[]).detail = Detail::Usage(usage);
    }
}

impl Register {
    /// As a destination with this mask.
    pub fn masked(self, mask: Mask) -> Destination {
        Destination { mask, ..self.into() }
    }

    /// As a source with this swizzle.
    #[cfg(feature = "gpu")]
    pub fn swizzled(self, swizzle: Swizzle) -> Source {
        Source { swizzle, ..self.into() }
    }
}

impl From<Register> for Destination {
    fn from(register: Register) -> Self {
        Self::new(register, Span::default())
    }
}

impl From<Register> for Source {
    fn from(register: Register) -> Self {
        Self::new(register, Span::default())
    }
}
