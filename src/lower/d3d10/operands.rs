//! Reading sources and writing destinations, with their indices and modifiers.

use super::Lowering;
use super::ports::Ports;
use super::survey::{BUFFER_ROWS, Rows, Survey};
use crate::base::components::Mask;
use crate::lower::array::{Index, RegisterArray};
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::registers::RegisterId;
use crate::lower::resources::ConstantBuffer;
use crate::read::d3d10::opcode::Role;
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::Instruction;

#[inline]
pub(super) fn id(file: File, number: u32) -> RegisterId {
    let is_integer =
        matches!(file, File::SampleMask | File::Coverage | File::PrimitiveId | File::InstanceId) || file.is_thread_id();
    RegisterId { file: file as usize, name: file.register(number), kind: stored_as(is_integer) }
}

pub(super) fn stored_as(holds_bits: bool) -> Kind {
    if holds_bits { Kind::Uint } else { Kind::Float }
}

pub(super) fn kind_of(role: Role) -> Kind {
    match role {
        Role::Int => Kind::Int,
        Role::Uint => Kind::Uint,
        _ => Kind::Float,
    }
}

/// A longer `icb` is no array: Mesa's software driver takes minutes to compile one of some hundred rows, and naga
/// reads no constructor of more than 2047.
const IMMEDIATE_ARRAY_ROWS: usize = 64;

fn immediates_kind(survey: &Survey) -> Kind {
    // WGSL has no literal for the other floats.
    let is_plain = |&bits: &u32| bits << 1 == 0 || (f32::MIN_POSITIVE..f32::MAX).contains(&f32::from_bits(bits).abs());
    stored_as(survey.immediates_hold_bits || !survey.immediates.as_flattened().iter().all(is_plain))
}

impl<'b> Lowering<'b> {
    /// Declares the constant buffers and the arrays, and tells the registers which of their lanes hold integers.
    pub(super) fn declare_storage(&mut self) {
        let (b, survey, is_shared) = (self.b, self.survey, self.cx.registers.is_shared());
        let buffer = |(slot, &Rows { count, is_indexed, holds_bits })| {
            let register = File::Constant.register(slot);
            let name = self.program.names.get(&register).cloned();
            let reach =
                if is_indexed { self.cx.options.indexed_rows(slot).unwrap_or(BUFFER_ROWS).min(BUFFER_ROWS) } else { 0 };
            ConstantBuffer { register, name, kind: stored_as(holds_bits), rows: reach.max(count), indexed: is_indexed }
        };
        let buffers = (0..).zip(&survey.buffers).filter(|(_, rows)| rows.count > 0).map(buffer).collect();
        self.cx.resources.declare_constants(buffers);
        for (&number, rows) in &survey.indexables {
            let name = File::Indexable.register(number).spell();
            self.indexables
                .insert(number, RegisterArray::new(b, name, stored_as(rows.holds_bits), rows.count, is_shared));
        }
        let array = |ports: &Ports, name: &str| {
            RegisterArray::new(b, name.into(), stored_as(ports.hold_bits()), ports.count().max(1), is_shared)
        };
        self.inputs = (survey.inputs.is_indexed && survey.geometry.is_none()).then(|| array(&survey.inputs, "v"));
        self.outputs = survey.outputs.is_indexed.then(|| array(&survey.outputs, "o"));
        for (number, carried) in (0..).zip(&survey.temps) {
            self.cx.registers.declare(id(File::Temp, number), carried.lanes, carried.bits);
        }
        for (file, ports) in [(File::Input, &survey.inputs), (File::Output, &survey.outputs)] {
            for (number, port) in ports.iter().filter(|(_, port)| !port.bits.is_empty()) {
                self.cx.registers.declare(id(file, number), Mask::ALL, port.bits);
            }
        }
    }

    pub(super) fn index(&mut self, operand: &Operand, index: usize) -> Index<'b> {
        let fixed = operand.values[index];
        let Some(added) = self.program.relative(operand, index) else { return Index::Fixed(fixed) };
        let added = self.source(added, Mask::X, Kind::Uint);
        // The name keeps indices within indices from nesting too deep for Tint.
        Index::Computed(added.plus(fixed).at_run_time().named("index"))
    }

    /// The array that holds an operand's register, and the place in it.
    #[inline]
    fn element(&mut self, operand: &Operand) -> Option<(RegisterArray, Index<'b>)> {
        let (array, index) = match operand.file {
            File::Indexable => (*self.indexables.get(&operand.number())?, 1),
            File::Input if operand.relative[0] != 0 => (self.inputs?, 0),
            File::Output => (self.outputs?, 0),
            File::Constant if operand.relative[1] != 0 => (self.cx.resources.constant_buffer(operand.number())?, 1),
            File::Immediate if operand.relative[0] != 0 => (self.immediates()?, 0),
            _ => return None,
        };
        Some((array, self.index(operand, index)))
    }

    fn immediates(&mut self) -> Option<RegisterArray> {
        let rows = Some(self.survey.immediates).filter(|rows| !rows.is_empty())?;
        Some(*self.immediates.get_or_insert_with(|| {
            let kind = immediates_kind(self.survey);
            let variable = self.b.table("icb".into(), kind, rows);
            RegisterArray { variable, member: None, kind, length: rows.len() as u32 }
        }))
    }

    /// A computed row of a long `icb`, from a function with a case for each row.
    fn read_long_immediates(&mut self, operand: &Operand) -> Lanes {
        let (b, survey) = (self.b, self.survey);
        let function = *self.immediate_at.get_or_insert_with(|| {
            let kind = immediates_kind(survey);
            let row = |bits| Lanes::bits(bits).vector(b, kind);
            b.function("icb_at".into(), || {
                let rows = (0..).zip(survey.immediates).map(|(number, &bits)| (number, move || row(bits)));
                Some(b.look_up(b.argument("index".into(), Kind::Uint, 1, None), rows, row([0; 4])))
            })
        });
        let index = match self.index(operand, 0) {
            Index::Fixed(row) => b.value(row),
            Index::Computed(row) => row,
        };
        Lanes::of(b.call(function, &[index]).named("icb"))
    }

    /// A source's lanes after its swizzle and before its modifiers. Only those at `positions` are sure to be usable.
    #[inline]
    pub(super) fn read(&mut self, operand: &Operand, positions: Mask) -> Lanes {
        let [number, row, ..] = operand.values;
        let lanes = match operand.file {
            File::Temp => self.cx.registers.read(id(File::Temp, number), operand.swizzle.reads(positions)),
            File::Literal => return Lanes::bits(operand.values),
            File::Input if self.survey.geometry.is_some() => &self.read_record(operand),
            File::Immediate if operand.relative[0] != 0 && self.survey.immediates.len() > IMMEDIATE_ARRAY_ROWS => {
                &self.read_long_immediates(operand)
            }
            file => &match (self.element(operand), file) {
                (Some((array, index)), _) => array.read(self.b, index, operand.register()),
                (_, File::Constant) => {
                    self.cx.resources.constant(operand.register(), row, |value| value).map_or(Lanes::ZERO, Lanes::of)
                }
                (_, File::Immediate) => {
                    self.survey.immediates.get(number as usize).copied().map_or(Lanes::ZERO, Lanes::bits)
                }
                _ => *self.cx.registers.read(id(file, number), operand.swizzle.reads(positions)),
            },
        };
        lanes.swizzle(operand.swizzle)
    }

    /// What a source gives at `positions`. Its modifiers follow `kind`.
    #[inline]
    pub(super) fn source(&mut self, operand: &Operand, positions: Mask, kind: Kind) -> Value<'b> {
        if operand.file == File::Temp && !operand.has_modifier() {
            let lanes = self.cx.registers.read(id(File::Temp, operand.number()), operand.swizzle.reads(positions));
            return lanes.gather_through(self.b, operand.swizzle, positions, kind);
        }
        let lanes = self.read(operand, positions);
        self.modify(operand, &lanes, positions, kind)
    }

    #[inline]
    pub(super) fn modify(&mut self, operand: &Operand, lanes: &Lanes, positions: Mask, kind: Kind) -> Value<'b> {
        if !operand.has_modifier() || kind == Kind::Bool {
            return lanes.gather(self.b, positions, kind);
        }
        let fold = |bits: u32| match (kind, operand.negate) {
            (Kind::Float, _) => bits & !(u32::from(operand.abs) << 31) ^ u32::from(operand.negate) << 31,
            (_, negate) => {
                let magnitude = if operand.abs { bits.cast_signed().unsigned_abs() } else { bits };
                if negate { magnitude.wrapping_neg() } else { magnitude }
            }
        };
        if let Some(folded) = lanes.fold(positions, fold) {
            return folded.gather(self.b, positions, kind);
        }
        let raw = lanes.gather(self.b, positions, if kind == Kind::Uint { Kind::Int } else { kind });
        let magnitude = if operand.abs { raw.abs() } else { raw };
        if operand.negate { -magnitude } else { magnitude }.retype(kind)
    }

    /// A source of an instruction that moves bits. A modifier makes them floats.
    pub(super) fn moved(&mut self, operand: &Operand, positions: Mask) -> Lanes {
        let lanes = self.read(operand, positions);
        if !operand.has_modifier() {
            return lanes;
        }
        Lanes::spread(self.modify(operand, &lanes, positions, Kind::Float).named(operand.register()), positions)
    }

    /// Gives an input register its value.
    pub(super) fn set_input(&mut self, number: u32, mask: Mask, lanes: &Lanes) {
        self.cx.registers.write(id(File::Input, number), mask, lanes);
        self.inputs.inspect(|array| array.write(self.b, Index::Fixed(number), mask, lanes));
    }

    pub(super) fn set_single(&mut self, file: File, value: Value<'b>) {
        self.cx.registers.write(id(file, 0), Mask::X, &Lanes::of(value));
    }

    /// What an output register holds now.
    pub(super) fn output(&mut self, number: u32, mask: Mask) -> Lanes {
        self.read(&Operand { values: [number, 0, 0, 0], ..Operand::new(File::Output) }, mask)
    }

    /// Makes a result, which has a component for each lane of the destination's mask, into lanes.
    #[inline]
    pub(super) fn finish(&mut self, index: usize, destination: &Operand, mut value: Value<'b>) -> Lanes {
        if self.program.instructions[index].saturate {
            value = self.rules.saturate(value.retype(Kind::Float));
        }
        Lanes::spread(value.named(destination.register()), destination.mask)
    }

    /// Writes the one result of an instruction that has each component in its own lane.
    pub(super) fn write_lanes(&mut self, index: usize, mut lanes: Lanes) {
        let instruction = &self.program.instructions[index];
        if instruction.saturate {
            let destination = &self.program.destinations(instruction)[0];
            lanes = self.finish(index, destination, lanes.gather(self.b, destination.mask, Kind::Float));
        }
        self.store(index, 0, &lanes, None);
    }

    /// Writes a result. `element` is its place in an array, where that was found before another result was written.
    #[inline]
    pub(super) fn store(
        &mut self,
        index: usize,
        place: usize,
        lanes: &Lanes,
        element: Option<(RegisterArray, Index<'b>)>,
    ) {
        let instruction = &self.program.instructions[index];
        let destination = &self.program.operands(instruction)[place];
        if destination.file == File::Output {
            self.check_literals(instruction, destination, lanes);
        }
        match element.or_else(|| self.element(destination)) {
            _ if destination.file == File::Null => return,
            Some((array, row)) => array.write(self.b, row, destination.mask, lanes),
            None => self.cx.registers.write(id(destination.file, destination.number()), destination.mask, lanes),
        }
        if self.cx.tracer.is_some() {
            // A bitwise result is as likely to be a float as not.
            let role = Some(instruction.opcode.role(place)).filter(|&role| role != Role::Bits);
            let is_integer = self.survey.keeps_bits.get(index) == Some(&true);
            let kind = role.filter(|&role| role != Role::Uint || is_integer).map(kind_of);
            self.cx.trace(index, || destination.register().spell(), destination.mask, lanes, kind);
        }
    }

    /// `mov o0, l(1, 0, 0, 1)` moves integers, which a float output takes for nearly zero.
    fn check_literals(&mut self, instruction: &Instruction, destination: &Operand, lanes: &Lanes) {
        let port = self.survey.outputs.all.get(destination.number() as usize);
        let is_float =
            port.is_some_and(|port| port.bits.is_empty() && (port.signed.is_some() || self.program.profile.is_pixel()));
        for lane in destination.mask.iter().filter(|_| is_float) {
            if let Lane::Bits(integer @ 1..0x80_0000) = lanes.at(lane) {
                let problem =
                    instruction.span.problem("an integer goes to a float output, where its bits mean nearly zero");
                return self.cx.warnings.push(problem.help(format!("for the number {integer}, write `{integer}.0`")));
            }
        }
    }

    /// Writes two results, either of which may overwrite what the other was made from or is indexed by.
    pub(super) fn store_pair(&mut self, index: usize, results: [Lanes; 2]) {
        let second = self.element(&self.program.destinations(&self.program.instructions[index])[1]);
        self.store(index, 0, &results[0], None);
        self.store(index, 1, &results[1], second);
    }
}
