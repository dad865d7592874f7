//! Finds what may hold an integer. Registers are typeless, and a GPU may change the bits that pass through an `f32`,
//! so those places are kept as `u32`; all others stay floats, which need no bitcast.
//!
//! The search runs backwards from each read as an integer, through the instructions that only move bits. A read that
//! its own block satisfies concerns no variable, so the compiler's reuse of a register for both types costs nothing.

use super::ports::Ports;
use super::survey::{Carried, Survey};
use crate::base::components::Mask;
use crate::base::source::Fallible;
use crate::base::variable::ScalarType;
use crate::lower::builder::Kind;
use crate::read::d3d10::Program;
use crate::read::d3d10::opcode::{Opcode, Role};
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::Instruction;

/// Each sweep follows a value back across at least one more block. Real shaders settle in two or three.
const SWEEPS: usize = 12;

/// What the rest of the current block does with an `r#`.
#[derive(Clone, Copy, Default)]
struct Later {
    read: Mask,
    read_as_integer: Mask,
    overwritten: Mask,
}

struct Search<'a, 'p> {
    program: &'a Program,
    survey: &'a mut Survey<'p>,
    later: Vec<Later>,
    /// The registers whose [`Later`] is not empty.
    touched: Vec<usize>,
    has_grown: bool,
    /// Takes every result for an integer, where the search does not settle.
    gives_up: bool,
}

/// The whole survey. `writes_records` says that the outputs go to a buffer, whose reader is not known.
/// `next` is the inputs of the stage that this one feeds.
pub(super) fn survey<'p>(program: &'p Program, writes_records: bool, next: Option<&Ports>) -> Fallible<Survey<'p>> {
    let mut survey = Survey::new(program)?;
    for (number, port) in survey.outputs.all.iter_mut().enumerate().filter(|(_, port)| !port.mask.is_empty()) {
        let wanted = next.filter(|_| !writes_records).map(|next| next.all[number].varying_kind());
        let is_integer = port.systems.iter().any(|system| system.is_integer())
            || port.signed.map_or(writes_records, |kind| kind != Kind::Float)
            || wanted.is_some_and(|kind| kind != Kind::Float);
        port.bits = if is_integer { Mask::ALL } else { Mask::NONE };
        survey.has_integers |= is_integer;
    }
    if survey.has_integers || survey.uses(File::SampleMask) {
        find(program, &mut survey);
    }
    Ok(survey)
}

fn find(program: &Program, survey: &mut Survey) {
    let temps = program.operands.iter().chain(&program.relatives).filter(|operand| operand.file == File::Temp);
    let count = temps.map(|operand| operand.number() as usize + 1).max().unwrap_or(0);
    (survey.temps, survey.keeps_bits) = (vec![Carried::default(); count], vec![false; program.instructions.len()]);
    let later = vec![Later::default(); count];
    let mut search =
        Search { program, survey, later, touched: Vec::with_capacity(count), has_grown: false, gives_up: false };
    for sweep in 1..=SWEEPS {
        search.gives_up = sweep == SWEEPS;
        for (index, instruction) in program.instructions.iter().enumerate().rev() {
            search.survey.keeps_bits[index] = search.instruction(instruction);
        }
        search.start_of_block();
        if !std::mem::take(&mut search.has_grown) {
            break;
        }
    }
}

impl Search<'_, '_> {
    fn later(&mut self, number: usize) -> &mut Later {
        let later = &mut self.later[number];
        if (later.read | later.overwritten).is_empty() {
            self.touched.push(number);
        }
        later
    }

    fn start_of_block(&mut self) {
        for number in self.touched.drain(..) {
            let (later, carried) = (std::mem::take(&mut self.later[number]), &mut self.survey.temps[number]);
            self.has_grown |= !later.read_as_integer.without(carried.bits).is_empty();
            *carried = Carried { lanes: carried.lanes | later.read, bits: carried.bits | later.read_as_integer };
        }
    }

    /// Returns whether a result may be read as an integer.
    fn instruction(&mut self, instruction: &Instruction) -> bool {
        let (program, opcode) = (self.program, instruction.opcode);
        let destinations = program.destinations(instruction);
        if destinations.is_empty() && !opcode.writes_memory() {
            self.start_of_block();
        }
        let wanted = destinations.iter().fold(Mask::NONE, |wanted, operand| wanted | self.written(operand));
        let stores_integers = opcode == Opcode::StoreTyped
            && self.survey.views[&program.sources(instruction)[0].register()].resource.texel.scalar()
                != ScalarType::Float;
        let wanted = if stores_integers { Mask::ALL } else { wanted };
        let positions = if opcode.has_address() { Mask::ALL } else { program.positions(instruction) };
        for (place, operand) in program.operands(instruction).iter().enumerate() {
            if operand.relative != [0; 2] {
                self.indices(operand);
            }
            match opcode.role(place) {
                _ if place < destinations.len() || operand.file == File::Literal => {}
                Role::Int | Role::Uint => self.read(operand, positions, positions),
                Role::Bits if !operand.has_modifier() && !instruction.saturate => self.read(operand, positions, wanted),
                _ => self.read(operand, positions, Mask::NONE),
            }
        }
        !wanted.is_empty()
    }

    fn indices(&mut self, operand: &Operand) {
        let program = self.program;
        for added in (0..2).filter_map(|index| program.relative(operand, index)) {
            self.indices(added);
            self.read(added, Mask::X, Mask::X);
        }
    }

    /// The lanes of a destination that may be read as integers.
    fn written(&mut self, operand: &Operand) -> Mask {
        let number = operand.number() as usize;
        let all_if = |holds: bool| if holds { Mask::ALL } else { Mask::NONE };
        let wanted = match operand.file {
            File::Temp => {
                let (elsewhere, later) = (self.survey.temps[number].bits, self.later(number));
                let wanted = later.read_as_integer | elsewhere.without(later.overwritten);
                later.read_as_integer = later.read_as_integer.without(operand.mask);
                later.read = later.read.without(operand.mask);
                later.overwritten |= operand.mask;
                wanted
            }
            File::Output if self.survey.outputs.is_indexed => all_if(self.survey.outputs.hold_bits()),
            File::Output => self.survey.outputs.all[number].bits,
            File::Indexable => {
                all_if(self.survey.indexables.get(&operand.number()).is_some_and(|rows| rows.holds_bits))
            }
            file => all_if(file == File::SampleMask),
        };
        (wanted | all_if(self.gives_up)) & operand.mask
    }

    /// Notes a read at `positions`, of which those of `integers` are read as such.
    #[inline]
    fn read(&mut self, operand: &Operand, positions: Mask, integers: Mask) {
        let (lanes, survey) = (operand.swizzle.reads(integers), &mut *self.survey);
        let last = File::Input.index_count(self.program.profile.stage) - 1;
        match operand.file {
            File::Temp => {
                let later = self.later(operand.number() as usize);
                later.read |= operand.swizzle.reads(positions);
                later.read_as_integer |= lanes;
            }
            _ if lanes.is_empty() => {}
            File::Input if operand.relative[last] != 0 => {
                survey.inputs.all.iter_mut().for_each(|port| port.bits |= lanes)
            }
            File::Input => survey.inputs.all[operand.values[last] as usize].bits |= lanes,
            File::Constant => survey.buffers[operand.number() as usize].holds_bits = true,
            File::Immediate => survey.immediates_hold_bits = true,
            File::Indexable => {
                let rows = survey.indexables.entry(operand.number()).or_default();
                self.has_grown |= !std::mem::replace(&mut rows.holds_bits, true);
            }
            _ => {}
        }
    }
}
