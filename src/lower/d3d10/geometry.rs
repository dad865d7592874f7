//! A geometry shader, and the vertex shader that feeds one, as compute shaders that read and write records of rows.
//! `docs/geometry.md` gives the contract. Each invocation has slots of its own, which keeps the primitives in order.

use naga::{Binding, BuiltIn, Statement};

use super::operands::stored_as;
use super::survey::GeometryShape;
use super::{Lowering, bits};
use crate::base::bindings;
use crate::base::components::Mask;
use crate::base::kinds::Primitive;
use crate::base::names::Register;
use crate::lower::array::Index;
use crate::lower::builder::{Function, Kind, Pointer, Value, Variable};
use crate::lower::lanes::Lanes;
use crate::lower::options::AttributeType;
use crate::lower::outputs::location;
use crate::read::d3d10::declaration::System;
use crate::read::d3d10::operand::{File, Operand};
use crate::reflect::Geometry;

pub(super) const WORKGROUP_SIZE: u32 = 64;

#[derive(Clone, Copy)]
pub(super) struct Records {
    shape: Geometry,
    input: Variable,
    vertices: Variable,
    invocation: Variable,
    /// A vertex shader has none.
    strips: Option<Strips>,
}

/// What turns emitted vertices into a list of primitives.
#[derive(Clone, Copy)]
struct Strips {
    /// The vertices since the last cut.
    length: Variable,
    emit: Function,
    /// Clears the index slots that are left over.
    finish: Function,
}

impl<'b> Lowering<'b> {
    fn counter(&self, name: &str) -> Variable {
        self.b.variable(name.into(), self.b.vector_type(Kind::Uint, 1), (Kind::Uint, 1), true)
    }

    fn storage(&mut self, binding: u32, name: &'static str, size: u8) -> Variable {
        self.cx.resources.storage(binding, Register::new(name, None), None, size, binding != bindings::GEOMETRY_INPUT)
    }

    pub(super) fn declare_records(&mut self) {
        let survey = self.survey;
        let point = GeometryShape { input: Primitive::Point, output: Primitive::Point, max_vertices: 1, instances: 1 };
        let GeometryShape { input, output, max_vertices, instances } = survey.geometry.unwrap_or(point);
        let primitives = (max_vertices + 1).saturating_sub(output.vertices());
        let is_geometry = survey.geometry.is_some();
        let written = self.next.filter(|_| !is_geometry).map_or(&survey.outputs, |next| &next.survey.inputs);
        let shape = Geometry {
            input,
            output,
            instances,
            // A vertex shader's record starts with its IDs.
            input_rows: if is_geometry { survey.inputs.count().max(1) } else { 1 + survey.inputs.count() },
            output_rows: written.count().max(1),
            max_vertices,
            max_indices: if is_geometry { primitives * output.vertices() } else { 0 },
            workgroup_size: WORKGROUP_SIZE,
        };
        let mut records = Records {
            shape,
            input: self.storage(bindings::GEOMETRY_INPUT, "input", 4),
            vertices: self.storage(bindings::GEOMETRY_VERTICES, "vertices", 4),
            invocation: self.counter("invocation"),
            strips: None,
        };
        records.strips = is_geometry.then(|| self.strips(records));
        (self.records, self.cx.resources.reflection.geometry) = (Some(records), Some(shape));
        for (number, port) in written.iter() {
            let signals = self.signals(File::Output, number, port.mask, &location(number), port.varying_kind());
            self.cx.resources.reflection.outputs.extend(signals);
        }
    }

    fn strips(&mut self, Records { shape, vertices, invocation, .. }: Records) -> Strips {
        let b = self.b;
        let indices = self.storage(bindings::GEOMETRY_INDICES, "indices", 1);
        let [length, emitted, listed] = ["strip_length", "emitted", "listed"].map(|name| self.counter(name));
        let bump = |counter: Pointer<'b>, step: u32| {
            let before = counter.load();
            counter.store(before + step);
            before
        };
        let index_slot =
            |at: Value<'b>| b.pointer(indices).index(b.pointer(invocation).load().times(shape.max_indices) + at);
        let emit = b.function("emit".into(), || {
            let argument =
                |(number, _)| (number, b.argument(File::Output.register(number).spell(), Kind::Uint, 4, None));
            let rows: Vec<_> = self.survey.outputs.iter().map(argument).collect();
            let count = bump(b.pointer(emitted), 1);
            b.when(count.ge(shape.max_vertices), || b.ret(None));
            let slot = (b.pointer(invocation).load().times(shape.max_vertices) + count + 1u32).named("slot");
            for (number, row) in rows {
                b.pointer(vertices).index(slot.times(shape.output_rows).plus(number)).store(row);
            }
            let (earlier, corners) = (bump(b.pointer(length), 1), shape.output.vertices());
            b.when(earlier.ge(corners - 1), || {
                // An odd triangle swaps its last two corners, which keeps both the winding and the first vertex.
                let list = match corners {
                    1 => vec![slot],
                    2 => vec![slot - 1u32, slot],
                    _ => vec![slot - 2u32, slot - 1u32 + (earlier & 1u32), slot - (earlier & 1u32)],
                };
                let first = bump(b.pointer(listed), corners);
                (0u32..).zip(list).for_each(|(corner, vertex)| index_slot(first.plus(corner)).store(vertex));
            });
            None
        });
        let finish = b.function("clear_unused".into(), || {
            b.repeat(b.block(|| {
                let at = bump(b.pointer(listed), 1);
                b.when(at.ge(shape.max_indices), || b.statement(Statement::Break));
                index_slot(at).store(0u32);
            }));
            None
        });
        Strips { length, emit, finish }
    }

    /// Leaves if this invocation is past the end, of `per_primitive` for each primitive. Returns its number and the header.
    fn start(&mut self, records: Records, per_primitive: u32) -> (Value<'b>, Value<'b>) {
        let b = self.b;
        let id = b.argument("id".into(), Kind::Uint, 3, Some(Binding::BuiltIn(BuiltIn::GlobalInvocationId))).x();
        let header = b.pointer(records.input).at(0).load().named("header");
        b.when(id.ge(header.x().times(per_primitive)), || b.ret(None));
        b.pointer(records.invocation).store(id);
        (id, header)
    }

    pub(super) fn geometry_prologue(&mut self) {
        let (b, Some(records)) = (self.b, self.records) else { return };
        let Geometry { instances, .. } = records.shape;
        let (id, header) = self.start(records, instances);
        if let Some((position, _)) = self.survey.outputs.find(System::Position).next() {
            // Unused index slots name vertex 0, which lies outside the clip volume.
            let outside = Lanes::bits([2f32, 2.0, 2.0, 1.0].map(f32::to_bits)).vector(b, Kind::Uint);
            b.when(id.eq(0u32), || b.pointer(records.vertices).at(position).store(outside));
        } else {
            self.warn("no output is the position, so nothing is drawn: stream output is not supported");
        }
        let primitive = ((header.z() + id.divided_by(instances)) % header.y()).named("vPrim");
        b.when(primitive.ge(header.w()), || self.geometry_epilogue());
        self.set_single(File::PrimitiveId, primitive);
        if self.survey.uses(File::InstanceId) {
            self.set_single(File::InstanceId, (id % instances).named("vGSInstanceID"));
        }
        for (number, port) in self.survey.inputs.iter() {
            let signals = self.signals(File::Input, number, port.mask, &location(number), port.varying_kind());
            self.cx.resources.reflection.inputs.extend(signals);
        }
        self.next.into_iter().for_each(|next| self.check_signatures(next));
        self.warn_of_indices();
        if self.survey.outputs.find(System::FrontFace).next().is_some() {
            self.warn("SV_IsFrontFace is written but ignored: the pixel shader gets what the winding says");
        }
    }

    pub(super) fn geometry_epilogue(&mut self) {
        self.records.and_then(|records| records.strips).inspect(|strips| self.b.run(strips.finish, &[]));
        self.b.ret(None);
    }

    /// `v[vertex][register]`
    pub(super) fn read_record(&mut self, operand: &Operand) -> Lanes {
        let (b, Some(Records { shape, input, invocation, .. })) = (self.b, self.records) else { return Lanes::ZERO };
        let place = [0, 1].map(|index| match self.index(operand, index) {
            Index::Fixed(fixed) => b.value(fixed),
            Index::Computed(computed) => computed,
        });
        let bits = b.helper_for(0, "v", &["vertex", "row"], &place, |given| {
            let (vertex, row) = (given[0], given[1]);
            let (corners, primitive) =
                (shape.input.vertices(), b.pointer(invocation).load().divided_by(shape.instances));
            let bits =
                b.pointer(input).index((primitive.times(corners) + vertex).times(shape.input_rows) + row + 1u32).load();
            (vertex.lt(corners) & row.lt(shape.input_rows)).select(bits, 0u32)
        });
        let number = Some(operand.values[1]).filter(|_| operand.relative[1] == 0);
        let holds_bits = number.is_none_or(|number| !self.survey.inputs.all[number as usize].bits.is_empty());
        Lanes::of(bits.retype(stored_as(holds_bits)).named(Register::new("v", number)))
    }

    pub(super) fn emit(&mut self) {
        let (b, numbers) = (self.b, self.survey.outputs.iter().map(|(number, _)| number));
        let rows: Vec<_> = numbers.map(|number| self.output(number, Mask::ALL).vector(b, Kind::Uint)).collect();
        self.records.and_then(|records| records.strips).inspect(|strips| b.run(strips.emit, &rows));
    }

    pub(super) fn cut(&mut self) {
        self.records.and_then(|records| records.strips).inspect(|strips| self.b.pointer(strips.length).store(0u32));
    }

    /// The start of a vertex shader that feeds a geometry shader.
    pub(super) fn record_prologue(&mut self) {
        let (b, Some(records)) = (self.b, self.records) else { return };
        let corners = self.next.and_then(|next| next.survey.geometry).map_or(1, |shape| shape.input.vertices());
        let (id, header) = self.start(records, corners);
        b.when(id.eq(0u32), || b.pointer(records.vertices).at(0).store(header));
        let first = (id.times(records.shape.input_rows) + 1u32).named("record");
        let row = |row: u32| b.pointer(records.input).index(first.plus(row)).load();
        // A record keeps bits, but that makes no integer of an attribute that is only passed on.
        let alone = self.program.inputs.is_empty().then(|| bits::survey(self.program, false, None).ok()).flatten();
        for (number, port) in self.survey.inputs.iter() {
            let integers = alone.as_ref().map_or(port.bits, |alone| alone.inputs.all[number as usize].bits);
            let kind = port.signed.unwrap_or(stored_as(!integers.is_empty()));
            let lanes = match self.cx.options.attributes.get(&number) {
                _ if port.mask.iter().all(|lane| port.systems[usize::from(lane)].is_generated()) => continue,
                Some(AttributeType::Missing) => Lanes::missing(kind),
                _ => {
                    let signals = self.signals(File::Input, number, port.mask, &location(1 + number), kind);
                    self.cx.resources.reflection.inputs.extend(signals);
                    Lanes::of(
                        row(1 + number)
                            .retype(stored_as(!port.bits.is_empty()))
                            .named(Register::new("v", Some(number))),
                    )
                }
            };
            self.set_input(number, Mask::ALL, &lanes);
        }
        for (component, system) in (0..).zip([System::VertexId, System::InstanceId]) {
            if self.survey.inputs.find(system).next().is_some() {
                self.set_system_input(system, &Lanes::of(row(0).at(component)));
            }
        }
    }

    pub(super) fn record_epilogue(&mut self) {
        let (b, Some(records), Some(next)) = (self.b, self.records, self.next) else { return };
        let first = (b.pointer(records.invocation).load().times(records.shape.output_rows) + 1u32).named("record");
        for (number, _) in next.survey.inputs.iter() {
            let row = self.output(number, Mask::ALL).vector(b, Kind::Uint);
            b.pointer(records.vertices).index(first.plus(number)).store(row);
        }
        b.ret(None);
    }
}
