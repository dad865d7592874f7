//! A pixel shader's inputs and outputs.

use naga::{Binding, BuiltIn, DerivativeAxis, DerivativeControl};

use super::Lowering;
use super::linkage::{Neighbour, clip_locations, distances, varyings};
use super::operands::id;
use crate::base::components::Mask;
use crate::base::names::Semantic;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::outputs::{Outputs, location, smooth};
use crate::read::d3d10::declaration::System;
use crate::read::d3d10::operand::File;

impl<'b> Lowering<'b> {
    pub(super) fn pixel_prologue(&mut self) {
        let (b, inputs) = (self.b, &self.survey.inputs);
        let previous = self.cx.options.previous_stage.as_ref().and_then(Neighbour::new);
        let given = previous.as_ref().map(|previous| &previous.survey.outputs);
        let has_primitive_id = given.is_some_and(|outputs| outputs.find(System::PrimitiveId).next().is_some());
        let varyings = varyings(inputs, has_primitive_id);
        for each in &varyings {
            if each.needs_link && previous.is_none() {
                let span = inputs.all[each.register as usize].span;
                let problem = span.problem("this input fits only a stage that is linked to this shader");
                self.cx.warn_unlinked(problem);
            }
            let signals = self.signals(File::Input, each.register, each.mask, &each.binding, each.kind);
            self.cx.resources.reflection.inputs.extend(signals);
            let value =
                b.argument(File::Input.register(each.register).spell(), each.kind, 4, Some(each.binding.clone()));
            self.set_input(each.register, Mask::ALL, &Lanes::of(value));
        }
        let culls: Vec<_> = given.into_iter().flat_map(distances).map(|(.., culls)| culls).collect();
        self.clipped = self.is_outside(clip_locations(&varyings, culls.len()), &culls);

        self.warn_of_indices();
        if let Some(position) = self.built_in(System::Position, "position", BuiltIn::Position { invariant: false }) {
            let mut lanes = Lanes::of(position);
            if inputs.find(System::Position).any(|(_, lane)| lane == 3) {
                lanes.0[3] = Lane::of((b.value(1.0) / position.w()).named("clip_w"), 0);
            }
            self.set_system_input(System::Position, &lanes);
            let is_moved = |(number, _): (u32, u8)| {
                use crate::read::d3d10::declaration::Interpolation::*;
                matches!(inputs.all[number as usize].interpolation, Centroid | ScreenCentroid | Sample | ScreenSample)
            };
            if inputs.find(System::Position).any(is_moved) {
                self.warn(
                    "WGSL cannot ask for the position at the centroid or the sample: with multisampling it may differ",
                );
            }
        }
        let scalars = [
            (System::FrontFace, "is_front", BuiltIn::FrontFacing),
            (System::SampleIndex, "sample", BuiltIn::SampleIndex),
        ];
        for (system, name, built_in) in scalars {
            if let Some(value) = self.built_in(system, name, built_in) {
                self.set_system_input(system, &Lanes::of(value));
            }
        }
        if self.survey.uses(File::PrimitiveId)
            || (!has_primitive_id && inputs.find(System::PrimitiveId).next().is_some())
        {
            let (semantic, binding) = (System::PrimitiveId.semantic(), Binding::BuiltIn(BuiltIn::PrimitiveIndex));
            let primitive = self.cx.input("primitive".into(), None, semantic, binding, Kind::Uint, 1);
            self.set_single(File::PrimitiveId, primitive);
            if !has_primitive_id {
                self.set_system_input(System::PrimitiveId, &Lanes::of(primitive));
            }
        }
        if self.survey.uses(File::Coverage) {
            let (register, semantic) = (Some(File::Coverage.register(0)), Some(Semantic::new("SV_Coverage", 0)));
            let binding = Binding::BuiltIn(BuiltIn::SampleMask);
            let coverage = self.cx.input("coverage".into(), register, semantic, binding, Kind::Uint, 1);
            self.set_single(File::Coverage, coverage);
        }
        if self.cx.resources.reflection.early_depth {
            self.warn("WGSL text cannot force an early depth test, so there a hidden pixel writes to its unordered views too; the naga module can");
        } else if self.survey.tests_depth_early && self.survey.flow.has_discard {
            self.warn("WebGPU cannot force an early depth test: a discarded pixel does not write its depth or stencil");
        }
    }

    /// Takes the previous stage's distances, and says whether one drops this pixel. `culls` tells their kinds apart.
    fn is_outside(&mut self, locations: [u32; 2], culls: &[bool]) -> Option<Value<'b>> {
        let mut tests = Vec::new();
        for (index, four) in (0..).zip(culls.chunks(4)) {
            let (semantic, binding) = (Some(Semantic::new("CLIP", index)), smooth(locations[index as usize]));
            let all = self.cx.input(format!("clip{index}"), None, semantic, binding, Kind::Float, four.len() as u8);
            tests.extend((0..).zip(four).map(|(lane, &culls)| {
                let distance = all.at(lane);
                // Zero at all vertices is zero with no slope. The value alone is also zero along a triangle's far edge.
                let slope = |axis| distance.derivative(axis, DerivativeControl::None).abs();
                match culls {
                    true => (distance.abs() + slope(DerivativeAxis::X) + slope(DerivativeAxis::Y)).eq(0.0),
                    false => distance.lt(0.0),
                }
            }));
        }
        tests.into_iter().reduce(|a, b| a | b).map(|outside| outside.named("is_outside"))
    }

    /// Takes a built-in value, if the shader reads it.
    fn built_in(&mut self, system: System, name: &str, built_in: BuiltIn) -> Option<Value<'b>> {
        let register = File::Input.register(self.survey.inputs.find(system).next()?.0);
        let (kind, size) = match system {
            System::Position => (Kind::Float, 4),
            System::FrontFace => (Kind::Bool, 1),
            _ => (Kind::Uint, 1),
        };
        Some(self.cx.input(name.into(), Some(register), system.semantic(), Binding::BuiltIn(built_in), kind, size))
    }

    pub(super) fn pixel_epilogue(&mut self) {
        let (b, mut outputs) = (self.b, Outputs::default());
        for (number, port) in self.survey.outputs.iter() {
            let (register, semantic) = (File::Output.register(number), Semantic::new("SV_Target", number));
            let color = self.output(number, Mask::ALL).vector(b, port.signed.unwrap_or(Kind::Float));
            outputs.add(register.spell(), Some(register), Some(semantic), location(number), color);
        }
        let depth = [File::Depth, File::DepthGreater, File::DepthLess].into_iter().find(|&file| self.survey.uses(file));
        let depth = depth.filter(|_| !self.cx.options.variant.no_depth);
        for file in depth.into_iter().chain(self.survey.uses(File::SampleMask).then_some(File::SampleMask)) {
            let id = id(file, 0);
            let value = self.cx.registers.read(id, Mask::X).gather(b, Mask::X, id.kind);
            let (name, built_in, value) = match file {
                File::SampleMask => ("SV_Coverage", BuiltIn::SampleMask, value),
                _ => ("SV_Depth", BuiltIn::FragDepth, self.rules.saturate(value)),
            };
            outputs.add(
                id.name.spell(),
                Some(id.name),
                Some(Semantic::new(name, 0)),
                Binding::BuiltIn(built_in),
                value,
            );
        }
        self.cx.return_outputs(outputs, self.clipped);
    }
}
