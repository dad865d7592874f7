//! What each instruction makes differ between pixels, and the derivatives of inputs where only some pixels run.

use super::Lowering;
use super::operands::id;
use crate::base::components::Mask;
use crate::lower::divergence::{Reach, Step, Varying, reaches};
use crate::lower::lanes::Lanes;
use crate::lower::slopes::Slopes;
use crate::read::d3d9::Program;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, Register, RegisterKind, Source};

/// Where [`Varying`] keeps a register that a shader can write and then read.
fn place(register: Register) -> Option<u32> {
    match register.kind {
        RegisterKind::Predicate => Some(0),
        RegisterKind::Temp => Some(1 + register.number),
        _ => None,
    }
}

fn varies(source: &Source, positions: Mask, varying: &Varying) -> bool {
    use RegisterKind::*;
    match place(source.register) {
        Some(place) => varying.any(place, source.swizzle.reads(positions)),
        None => !matches!(source.register.kind, Const | IntConst | BoolConst | LoopCounter | Sampler | Label),
    }
}

fn step(instruction: &Instruction, varying: &mut Varying, is_partial: bool) -> Step {
    use Opcode::*;
    let Instruction { opcode, destination, predicate, .. } = instruction;
    let any_varies =
        |positions| instruction.sources().iter().chain(predicate).any(|source| varies(source, positions, varying));
    let condition_varies = !opcode.has_destination() && any_varies(Mask::W);
    if let Some(place) = place(destination.register).filter(|_| opcode.has_destination() && *opcode != TexKill) {
        let lane_varies = |&lane: &u8| match opcode {
            _ if is_partial => true,
            _ if predicate.is_some() && varying.any(place, Mask::one(lane)) => true,
            Mov | Add | Sub | Mul | Mad | Lrp | Min | Max | Abs | Frc | Cmp | SetP => any_varies(Mask::one(lane)),
            Dp3 | Nrm | Crs => any_varies(Mask::XYZ | Mask::one(lane)),
            _ => any_varies(Mask::ALL),
        };
        let lanes = destination.mask.iter().filter(lane_varies).collect();
        varying.set(place, destination.mask, lanes);
    }
    // A loop has a count here, so none needs a way out after a discard.
    Step { shape: instruction.shape(), returns: *opcode == Ret, may_discard: false, condition_varies }
}

pub(super) fn find(program: &Program) -> Vec<Reach> {
    let instructions = &program.instructions;
    reaches(instructions.len(), |index, varying, is_partial| step(&instructions[index], varying, is_partial))
}

fn is_input(source: &Source) -> bool {
    let is_plain = source.relative.is_none() && source.modifier == Modifier::None;
    is_plain && matches!(source.register.kind, RegisterKind::Input | RegisterKind::Texture)
}

impl Lowering<'_> {
    /// Takes the derivatives of the inputs that will need them where only some pixels run.
    pub(super) fn keep_slopes(&mut self) {
        use Opcode::*;
        for index in self.cx.partly_reached() {
            let instruction = &self.program.instructions[index];
            if let (TexLd | TexLdP | TexLdB | Dsx | Dsy, [source, ..]) = (instruction.opcode, instruction.sources())
                && is_input(source)
            {
                let input = self.read(source.register, None, Mask::ALL);
                self.cx.keep_slopes(id(source.register), &input);
            }
        }
    }

    /// The derivatives of the first source of the instruction at `index`, where they cannot be taken on the spot.
    pub(super) fn slopes(&mut self, index: usize) -> Option<Slopes> {
        let instruction = &self.program.instructions[index];
        let source = &instruction.sources()[0];
        match self.cx.reach(index) {
            Reach::All => None,
            _ if source.register.kind == RegisterKind::Const => Some(Slopes([Lanes::ZERO; 2])),
            _ if is_input(source) => Some(self.cx.slopes(id(source.register), source.swizzle, source.negate)),
            _ => {
                self.cx.warn_of_fxc(index, instruction.span);
                None
            }
        }
    }
}
