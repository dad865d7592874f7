//! Reading sources and writing destinations, with their modifiers.

use super::Lowering;
use crate::base::components::Mask;
use crate::base::{bindings, names};
use crate::lower::array::{Index, RegisterArray};
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::Lanes;
use crate::lower::registers::RegisterId;
use crate::lower::resources::ConstantBuffer;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Destination, Instruction, Modifier, Register, RegisterKind, Relative, Source};

fn kind_of(kind: RegisterKind) -> Kind {
    match kind {
        RegisterKind::Address | RegisterKind::LoopCounter | RegisterKind::IntConst => Kind::Int,
        RegisterKind::Predicate | RegisterKind::BoolConst => Kind::Bool,
        _ => Kind::Float,
    }
}

#[inline]
pub(super) fn id(register: Register) -> RegisterId {
    RegisterId { file: register.kind as usize, name: register.name(), kind: kind_of(register.kind) }
}

/// The components that an instruction computes, and the lanes that take them. `oFog`, `oPts` and `oDepth` have only x.
fn masks(destination: &Destination) -> (Mask, Mask) {
    match destination.register.kind {
        RegisterKind::Fog | RegisterKind::PointSize | RegisterKind::Depth => {
            (destination.mask.iter().take(1).collect(), Mask::X)
        }
        _ => (destination.mask, destination.mask),
    }
}

pub(super) fn computed(instruction: &Instruction) -> Mask {
    masks(&instruction.destination).0
}

impl<'b> Lowering<'b> {
    /// Declares the constant buffers, and arrays for the registers that are indexed.
    pub(super) fn declare_storage(&mut self) {
        let files =
            [("c", Kind::Float), ("i", Kind::Int), ("b", Kind::Uint)].into_iter().zip(self.survey.constant_rows);
        let buffers = files.filter(|&(_, rows)| rows > 0).map(|((file, kind), rows)| {
            let indexed = kind == Kind::Float && self.survey.is_indexed(RegisterKind::Const);
            let reach =
                self.cx.options.indexed_rows(bindings::FLOATS).or(self.program.profile.is_software().then_some(8192));
            let rows = rows.max(reach.filter(|_| indexed).unwrap_or(0).min(8192));
            ConstantBuffer { register: names::Register::new(file, None), name: None, kind, rows, indexed }
        });
        self.cx.resources.declare_constants(buffers.collect());
        [self.inputs, self.outputs] = [RegisterKind::Input, RegisterKind::Output].map(|kind| {
            let array =
                || RegisterArray::new(self.b, kind.name().into(), Kind::Float, 16, self.cx.registers.is_shared());
            self.survey.is_indexed(kind).then(array)
        });
    }

    fn index(&mut self, register: Register, relative: Option<Relative>) -> Index<'b> {
        let Some(Relative { kind, component, below_zero }) = relative else { return Index::Fixed(register.number) };
        let mask = Mask::one(component);
        let address = self.cx.registers.read(id(Register::new(kind, 0)), mask).gather(self.b, mask, Kind::Int);
        let base = register.number.cast_signed() - i32::from(below_zero);
        Index::Computed(if base == 0 { address } else { address + base }.retype(Kind::Uint))
    }

    fn array(&self, kind: RegisterKind, relative: Option<Relative>) -> Option<RegisterArray> {
        match kind {
            RegisterKind::Input => self.inputs.filter(|_| relative.is_some()),
            RegisterKind::Output => self.outputs,
            _ => None,
        }
    }

    /// A register's lanes, of which only those of `mask` are sure to be usable.
    #[inline]
    pub(super) fn read(&mut self, register: Register, relative: Option<Relative>, mask: Mask) -> Lanes {
        if matches!(register.kind, RegisterKind::Const | RegisterKind::IntConst | RegisterKind::BoolConst) {
            return self.constant(register, relative);
        }
        match self.array(register.kind, relative) {
            Some(array) => array.read(self.b, self.index(register, relative), register.name()),
            None => *self.cx.registers.read(id(register), mask),
        }
    }

    pub(super) fn read_fixed(&mut self, kind: RegisterKind, number: u32) -> Lanes {
        self.read(Register::new(kind, number), None, Mask::ALL)
    }

    pub(super) fn set(&mut self, kind: RegisterKind, number: u32, lanes: &Lanes) {
        self.cx.registers.write(id(Register::new(kind, number)), Mask::ALL, lanes);
        if let (RegisterKind::Input, Some(inputs)) = (kind, self.inputs) {
            inputs.write(self.b, Index::Fixed(number), Mask::ALL, lanes);
        }
    }

    fn constant(&mut self, register: Register, relative: Option<Relative>) -> Lanes {
        let is_clamped = self.program.profile.is_ps_1();
        let prepare = |value: Value<'b>| match register.kind {
            RegisterKind::Const if is_clamped => value.clamp(-1.0, 1.0),
            RegisterKind::BoolConst => value.x().ne(0u32),
            _ => value,
        };
        match (self.index(register, relative), self.survey.definition(register)) {
            (Index::Computed(index), _) => Lanes::of(prepare(self.indexed_constant(index))),
            (_, Some(bits)) => Lanes::bits(bits),
            _ => self.cx.resources.constant(register.name(), register.number, prepare).map_or(Lanes::ZERO, Lanes::of),
        }
    }

    /// `c[index]`: a `def` wins over the host's value, and outside the file there are zeros.
    fn indexed_constant(&mut self, index: Value<'b>) -> Value<'b> {
        let b = self.b;
        let function = *self.indexed_constant.get_or_insert_with(|| {
            b.function("c_at".into(), || {
                let index = b.argument("index".into(), Kind::Uint, 1, None);
                let buffer = self.cx.resources.constant_buffer(bindings::FLOATS);
                let supplied = buffer.map_or_else(|| b.zero(4), |buffer| buffer.load_or_zero(index));
                let definitions = self.survey.float_definitions();
                if definitions.is_empty() {
                    return Some(supplied);
                }
                let row = |(number, bits)| (number, move || Lanes::bits(bits).vector(b, Kind::Float));
                Some(b.look_up(index, definitions.into_iter().map(row), supplied))
            })
        });
        b.call(function, &[index])
    }

    /// The lanes of a source after its swizzle, if it needs no more than that or is a literal.
    #[inline]
    fn unmodified(&mut self, source: &Source, positions: Mask) -> Result<Lanes, Lanes> {
        let divisor = match source.modifier {
            Modifier::DivideZ => Mask::Z,
            Modifier::DivideW => Mask::W,
            _ => Mask::NONE,
        };
        let lanes = self
            .read(source.register, source.relative, source.swizzle.reads(positions | divisor))
            .swizzle(source.swizzle);
        if kind_of(source.register.kind) != Kind::Float {
            return Err(lanes);
        }
        let sign = u32::from(source.negate) << 31;
        match source.modifier {
            Modifier::None if !source.negate => Ok(lanes),
            Modifier::None => lanes.fold(positions, |bits| bits ^ sign).ok_or(lanes),
            Modifier::Abs => lanes.fold(positions, |bits| bits & !(1 << 31) | sign).ok_or(lanes),
            _ => Err(lanes),
        }
    }

    /// The floats that a source gives at `positions`.
    #[inline]
    pub(super) fn source(&mut self, source: &Source, positions: Mask) -> Value<'b> {
        let lanes = match source.register.kind {
            _ if !source.is_plain() || source.relative.is_some() => return self.any_source(source, positions),
            RegisterKind::Temp | RegisterKind::Input | RegisterKind::Texture => {
                self.cx.registers.read(id(source.register), source.swizzle.reads(positions))
            }
            RegisterKind::Const => &self.constant(source.register, None),
            _ => return self.any_source(source, positions),
        };
        lanes.gather_through(self.b, source.swizzle, positions, Kind::Float)
    }

    fn any_source(&mut self, source: &Source, positions: Mask) -> Value<'b> {
        match self.unmodified(source, positions) {
            Ok(lanes) => lanes.gather(self.b, positions, Kind::Float),
            Err(lanes) => self.modify(source, &lanes, positions),
        }
    }

    /// The same, with each float in the lane of its position.
    pub(super) fn source_lanes(&mut self, source: &Source, positions: Mask) -> Lanes {
        self.unmodified(source, positions)
            .unwrap_or_else(|lanes| Lanes::spread(self.modify(source, &lanes, positions), positions))
    }

    fn modify(&mut self, source: &Source, lanes: &Lanes, positions: Mask) -> Value<'b> {
        let b = self.b;
        let raw = lanes.gather(b, positions, kind_of(source.register.kind));
        let x = if source.modifier == Modifier::Not { !raw } else { raw }.cast(Kind::Float);
        let divide =
            |position| divide_or_one(x, lanes.gather(b, position, kind_of(source.register.kind)).cast(Kind::Float));
        let modified = match source.modifier {
            Modifier::None | Modifier::Not => x,
            Modifier::Bias => x - 0.5,
            Modifier::Bx2 => x * 2.0 - 1.0,
            Modifier::Invert => b.value(1.0) - x,
            Modifier::X2 => x * 2.0,
            Modifier::DivideZ => divide(Mask::Z),
            Modifier::DivideW => divide(Mask::W),
            Modifier::Abs => x.abs(),
        };
        if source.negate { -modified } else { modified }
    }

    /// The booleans of `p0` or `b#`. Any other register is true where it is not zero.
    pub(super) fn condition(&mut self, source: &Source, positions: Mask) -> Value<'b> {
        if kind_of(source.register.kind) != Kind::Bool {
            return !self.source(source, positions).eq(0.0);
        }
        let lanes = self.read(source.register, None, source.swizzle.reads(positions)).swizzle(source.swizzle);
        let value = lanes.gather(self.b, positions, Kind::Bool);
        if source.modifier == Modifier::Not { !value } else { value }
    }

    /// Writes an instruction's result, which has the components of [`computed`].
    #[inline]
    pub(super) fn write(&mut self, index: usize, value: Value<'b>) {
        let Instruction { destination, predicate, .. } = &self.program.instructions[index];
        let Destination { register, mask, saturate, shift, .. } = *destination;
        // Nearly every result goes as it is to a temporary.
        if self.writes_plainly && register.kind == RegisterKind::Temp && !saturate && shift == 0 && predicate.is_none()
        {
            let id = id(Register::new(RegisterKind::Temp, register.number));
            return self.cx.registers.write(id, mask, &Lanes::spread(value.named(id.name), mask));
        }
        self.write_anywhere(index, value);
    }

    fn write_anywhere(&mut self, index: usize, mut value: Value<'b>) {
        let instruction = &self.program.instructions[index];
        let destination = &instruction.destination;
        let (positions, mask) = masks(destination);
        if value.kind == Kind::Float {
            if destination.shift != 0 {
                value = value * 2f32.powi(destination.shift.into());
            }
            if destination.saturate {
                value = self.rules.saturate(value);
            }
        }
        if destination.register.kind == RegisterKind::Address {
            let floors = self.program.profile.major == 1 && instruction.opcode != Opcode::Mova;
            value = if floors { value.floor() } else { value.round() }.cast(Kind::Int);
        }
        if let Some(predicate) = &instruction.predicate {
            let old = self.read(destination.register, destination.relative, mask).gather(self.b, mask, value.kind);
            value = self.condition(predicate, positions).select(value, old);
        }
        if self.program.profile.is_ps_1() {
            value = value.widen(mask.len());
        }
        self.store(index, Lanes::spread(value.named(destination.register.name()), mask));
    }

    /// Writes a result that has each component in its own lane.
    pub(super) fn write_lanes(&mut self, index: usize, lanes: &Lanes) {
        self.write(index, lanes.gather(self.b, computed(&self.program.instructions[index]), Kind::Float));
    }

    /// `mov`, which needs no expression unless it changes the value.
    pub(super) fn copy(&mut self, index: usize) {
        let instruction = &self.program.instructions[index];
        let (destination, source) = (&instruction.destination, &instruction.sources()[0]);
        let (positions, mask) = masks(destination);
        let keeps_value = destination.shift == 0 && !destination.saturate && instruction.predicate.is_none();
        match self.unmodified(source, positions) {
            Ok(lanes) if keeps_value && positions == mask && destination.register.kind != RegisterKind::Address => {
                self.store(index, lanes)
            }
            Ok(lanes) => self.write_lanes(index, &lanes),
            Err(lanes) => {
                let value = self.modify(source, &lanes, positions);
                self.write(index, value);
            }
        }
    }

    /// Both halves of a co-issued pair read before either writes.
    fn store(&mut self, index: usize, lanes: Lanes) {
        let partner =
            self.program.instructions.get(index + 1).filter(|_| !self.program.instructions[index].opcode.is_texture());
        if partner.is_some_and(|next| {
            next.coissued && next.opcode.has_destination() && !next.opcode.is_texture() && !next.opcode.is_declaration()
        }) {
            return self.delayed.push((index, lanes));
        }
        if !self.delayed.is_empty() {
            std::mem::take(&mut self.delayed).iter().for_each(|(index, lanes)| self.store_now(*index, lanes));
        }
        self.store_now(index, &lanes);
    }

    fn store_now(&mut self, index: usize, lanes: &Lanes) {
        let Instruction { destination, predicate, .. } = &self.program.instructions[index];
        let (register, mask) = (destination.register, masks(destination).1);
        if register == Register::new(RegisterKind::Temp, 0) {
            let is_saturated = destination.saturate && predicate.is_none() && !self.survey.flow.has_blocks;
            self.saturated = if is_saturated { self.saturated | mask } else { self.saturated.without(mask) };
        }
        match self.array(register.kind, destination.relative) {
            Some(array) => array.write(self.b, self.index(register, destination.relative), mask, lanes),
            None => self.cx.registers.write(id(register), mask, lanes),
        }
        self.cx.trace(index, || register.name().spell(), mask, lanes, Some(kind_of(register.kind)));
    }
}

/// ps_1_x's division, where a zero divisor gives 1.
pub(super) fn divide_or_one<'b>(dividend: Value<'b>, divisor: Value<'b>) -> Value<'b> {
    dividend.b.helper("divide_or_one", [dividend, divisor], |[a, b]| b.eq(0.0).select(1.0, a / b))
}
