//! What each instruction makes differ between pixels, and the derivatives of inputs where only some pixels run.

use super::Lowering;
use super::operands::id;
use super::survey::Survey;
use crate::base::components::Mask;
use crate::lower::divergence::{Reach, Step, Varying, reaches};
use crate::lower::lanes::Lanes;
use crate::lower::slopes::Slopes;
use crate::read::d3d10::Program;
use crate::read::d3d10::opcode::{Opcode, Role};
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::Instruction;

fn varies(program: &Program, operand: &Operand, positions: Mask, varying: &Varying) -> bool {
    let mut indices = (0..2).filter_map(|index| program.relative(operand, index));
    match operand.file {
        File::Temp => varying.any(operand.number(), operand.swizzle.reads(positions)),
        File::Constant | File::Immediate => indices.any(|index| varies(program, index, Mask::X, varying)),
        File::Literal => false,
        _ => operand.is_value() || operand.file == File::View,
    }
}

fn step(program: &Program, instruction: &Instruction, varying: &mut Varying, is_partial: bool) -> bool {
    let (opcode, before) = (instruction.opcode, *varying);
    let any_varies =
        |positions| program.sources(instruction).iter().any(|source| varies(program, source, positions, &before));
    let lane_varies = |&lane: &u8| match opcode {
        _ if is_partial || opcode.is_atomic() => true,
        Opcode::Dp2 | Opcode::Dp3 | Opcode::Dp4 => any_varies(program.positions(instruction)),
        Opcode::ResInfo => any_varies(Mask::X),
        _ if opcode.find(Role::Resource).is_some() => any_varies(Mask::ALL),
        _ => any_varies(Mask::one(lane)),
    };
    for destination in program.destinations(instruction).iter().filter(|operand| operand.file == File::Temp) {
        varying.set(destination.number(), destination.mask, destination.mask.iter().filter(lane_varies).collect());
    }
    opcode.destination_count() == 0 && any_varies(Mask::X)
}

pub(super) fn find(program: &Program, survey: &Survey) -> Vec<Reach> {
    reaches(program.instructions.len(), |index, varying, is_partial| {
        let instruction = &program.instructions[index];
        let opcode = instruction.opcode;
        let may_discard =
            opcode == Opcode::Discard || (matches!(opcode, Opcode::Call | Opcode::CallC) && survey.flow.has_discard);
        Step {
            shape: program.shape(instruction),
            returns: matches!(opcode, Opcode::Ret | Opcode::RetC),
            may_discard,
            condition_varies: step(program, instruction, varying, is_partial),
        }
    })
}

fn is_input(source: &Operand) -> bool {
    source.file == File::Input && source.relative == [0; 2] && !source.abs
}

impl Lowering<'_> {
    /// Takes the derivatives of the inputs that will need them where only some pixels run.
    pub(super) fn keep_slopes(&mut self) {
        for index in self.cx.partly_reached() {
            let instruction = &self.program.instructions[index];
            if let [source, ..] = self.program.sources(instruction)
                && instruction.opcode.takes_derivatives()
                && is_input(source)
            {
                let register = id(File::Input, source.number());
                let input = *self.cx.registers.read(register, Mask::ALL);
                self.cx.keep_slopes(register, &input);
            }
        }
    }

    /// The derivatives of the first source of the instruction at `index`, where they cannot be taken on the spot.
    pub(super) fn slopes(&mut self, index: usize) -> Option<Slopes> {
        let instruction = &self.program.instructions[index];
        let source = &self.program.sources(instruction)[0];
        let is_constant =
            matches!(source.file, File::Literal | File::Constant | File::Immediate) && source.relative == [0; 2];
        match self.cx.reach(index) {
            Reach::All => None,
            _ if !instruction.opcode.takes_derivatives() => None,
            _ if is_constant => Some(Slopes([Lanes::ZERO; 2])),
            _ if is_input(source) => {
                Some(self.cx.slopes(id(File::Input, source.number()), source.swizzle, source.negate))
            }
            _ => {
                self.cx.warn_of_fxc(index, instruction.span);
                None
            }
        }
    }
}
