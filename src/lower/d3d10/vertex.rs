//! A vertex shader's inputs and outputs.

use naga::{Binding, BuiltIn};

use super::Lowering;
use super::linkage::{clip_locations, distances, varyings};
use super::operands::stored_as;
use crate::base::components::Mask;
use crate::base::profile::Stage;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::Lanes;
use crate::lower::outputs::{Outputs, POSITION};
use crate::read::d3d10::declaration::System;
use crate::read::d3d10::operand::File;
use crate::reflect::state_values::Field;

impl<'b> Lowering<'b> {
    pub(super) fn vertex_prologue(&mut self) {
        if self.records.is_some() {
            return self.record_prologue();
        }
        let ids = [
            (System::VertexId, BuiltIn::VertexIndex, Field::FIRST_VERTEX, ["vertex_index", "vertex_id"]),
            (System::InstanceId, BuiltIn::InstanceIndex, Field::FIRST_INSTANCE, ["instance_index", "instance_id"]),
        ];
        for (number, port) in self.survey.inputs.iter() {
            let mask = ids.iter().fold(port.mask, |mask, id| mask.without(port.lanes_of(id.0)));
            if !mask.is_empty() {
                let element = self.program.inputs.iter().find(|element| element.register == Some(number));
                let kind = port.signed.unwrap_or(stored_as(!port.bits.is_empty()));
                let lanes =
                    self.cx.attribute(File::Input.register(number), element.map(|it| it.semantic.clone()), kind);
                self.set_input(number, Mask::ALL, &lanes);
            }
        }
        for (system, built_in, first, [given, name]) in ids {
            let Some((number, _)) = self.survey.inputs.find(system).next() else { continue };
            let (register, binding) = (Some(File::Input.register(number)), Binding::BuiltIn(built_in));
            let index = self.cx.input(given.into(), register, system.semantic(), binding, Kind::Uint, 1);
            let id = (index - self.cx.resources.state(first).load()).named(name);
            self.set_system_input(system, &Lanes::of(id));
        }
    }

    /// Gives the input lanes that are this system value their values.
    pub(super) fn set_system_input(&mut self, system: System, lanes: &Lanes) {
        for (number, port) in self.survey.inputs.iter().filter(|(_, port)| !port.lanes_of(system).is_empty()) {
            self.set_input(number, port.lanes_of(system), lanes);
        }
    }

    pub(super) fn vertex_epilogue(&mut self) {
        self.next.into_iter().for_each(|next| self.check_signatures(next));
        if self.records.is_some() {
            return self.record_epilogue();
        }
        let (b, ours, mut outputs) = (self.b, &self.survey.outputs, Outputs::default());
        let position = match ours.find(System::Position).next() {
            Some((number, _)) => {
                outputs.signals = self.signals(File::Output, number, Mask::ALL, &POSITION, Kind::Float);
                self.output(number, Mask::ALL)
            }
            None => {
                self.warn("no output is the position, so nothing is drawn unless a geometry shader follows");
                Lanes::ZERO
            }
        };
        outputs.add_value("position".into(), POSITION, position.vector(b, Kind::Float));

        let has_primitive_id = ours.find(System::PrimitiveId).next().is_some();
        let varyings = varyings(self.next.map_or(ours, |next| &next.survey.inputs), has_primitive_id);
        for each in &varyings {
            outputs.signals.extend(self.signals(File::Output, each.register, each.mask, &each.binding, each.kind));
            let value = self.output(each.register, Mask::ALL).vector(b, each.kind);
            outputs.add_value(File::Output.register(each.register).spell(), each.binding.clone(), value);
        }
        self.warn_of_indices();
        if self.next.is_some() {
            let distances: Vec<_> = distances(ours).map(|each| self.distance(each)).collect();
            outputs.add_clip_distances(clip_locations(&varyings, distances.len()), &distances);
        } else if let Some((number, lane, _)) = distances(ours).next() {
            let problem = ours.span(number, lane).problem("clip and cull distances act only in linked stages");
            self.cx.warn_unlinked(problem);
        }
        self.cx.return_outputs(outputs, None);
    }

    /// A clip distance as it is. A cull distance becomes 1 inside and 0 outside, for [`Self::is_outside`].
    fn distance(&mut self, (number, lane, culls): (u32, u8, bool)) -> Value<'b> {
        let distance = self.output(number, Mask::one(lane)).gather(self.b, Mask::one(lane), Kind::Float);
        if culls { distance.ge(0.0).select(1.0, 0.0) } else { distance }
    }

    pub(super) fn warn_of_indices(&mut self) {
        if self.cx.options.variant.sorts_primitives && self.program.profile.stage != Stage::Vertex {
            return;
        }
        for (system, name) in [(System::TargetIndex, "render-target"), (System::ViewportIndex, "viewport")] {
            let ports = if self.program.profile.is_pixel() { &self.survey.inputs } else { &self.survey.outputs };
            if let Some((number, lane)) = ports.find(system).next() {
                let message =
                    format!("WebGPU has no {name} index: it is passed on as a flat varying, and selects nothing");
                self.cx.warnings.push(ports.span(number, lane).problem(message));
            }
        }
    }
}
