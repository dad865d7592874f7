//! Taking an entry point's arguments and returning from it, as both families do.

use naga::{Binding, Statement};

use super::builder::{Kind, Value};
use super::context::Context;
use super::lanes::{Lane, Lanes};
use super::options::AttributeType;
use super::outputs::{Outputs, location, signal, smooth};
use crate::base::components::Mask;
use crate::base::names::{Register, Semantic};

impl<'b> Context<'b> {
    /// Adds an argument to the entry point, with its signal.
    pub fn input(
        &mut self,
        name: String,
        register: Option<Register>,
        semantic: Option<Semantic>,
        binding: Binding,
        kind: Kind,
        size: u8,
    ) -> Value<'b> {
        self.resources.reflection.inputs.push(signal(register, semantic, &binding, kind, Mask::first(size)));
        self.b.argument(name, kind, size, Some(binding))
    }

    /// Reads a vertex attribute, whose integers stay integers. `default` serves where the options do not say.
    pub fn attribute(&mut self, register: Register, semantic: Option<Semantic>, default: Kind) -> Lanes {
        let (b, number) = (self.b, register.number().unwrap_or(0));
        let ty = self.options.attributes.get(&number).copied();
        let (kind, size) = match ty {
            Some(AttributeType::Missing) => return Lanes::missing(default),
            Some(AttributeType::Float | AttributeType::Color) => (Kind::Float, 4),
            Some(AttributeType::Uint) => (Kind::Uint, 4),
            Some(AttributeType::Sint) => (Kind::Int, 4),
            Some(AttributeType::UDec3 | AttributeType::Dec3N) => (Kind::Uint, 1),
            None => (default, 4),
        };
        let value = self.input(register.spell(), Some(register), semantic, location(number), kind, size);
        let tens = |kind| (value << b.join(&[22u32, 12, 2].map(|shift| b.value(shift)))).retype(kind) >> 22u32;
        let xyz = match ty {
            Some(AttributeType::Color) => return Lanes([2, 1, 0, 3].map(|component| Lane::of(value, component))),
            Some(AttributeType::UDec3) => tens(Kind::Uint).cast(Kind::Float),
            Some(AttributeType::Dec3N) => (tens(Kind::Int).cast(Kind::Float) / 511.0).max(-1.0),
            _ => return Lanes::of(value),
        };
        let xyz = xyz.named(register);
        Lanes([Lane::of(xyz, 0), Lane::of(xyz, 1), Lane::of(xyz, 2), Lane::ONE])
    }

    /// Takes the distances of [`Outputs::add_clip_distances`], and says whether the pixel is outside.
    pub fn is_clipped(&mut self, locations: [u32; 2], count: u32) -> Option<Value<'b>> {
        let four = |index| {
            let (semantic, size) = (Some(Semantic::new("CLIP", index)), (count - 4 * index).min(4) as u8);
            self.input(format!("clip{index}"), None, semantic, smooth(locations[index as usize]), Kind::Float, size)
                .lt(0.0)
                .any()
        };
        (0..count.div_ceil(4)).map(four).reduce(|a, b| a | b)
    }

    /// Returns from the entry point. A pixel is dropped if it was discarded, or where `fails` holds.
    pub fn return_outputs(&mut self, mut outputs: Outputs<'b>, fails: Option<Value<'b>>) {
        let b = self.b;
        let discarded = self.discarded.map(|flag| b.pointer(flag).load());
        let mut dropped = discarded.into_iter().chain(fails).reduce(|a, b| a | b);
        if let (Some(tracer), Some(is_dropped)) = (&self.tracer, dropped) {
            outputs.values.retain(|output| matches!(output.binding, Binding::BuiltIn(_)));
            outputs.signals.clear();
            dropped = Some(tracer.add_outputs(&mut self.resources, &mut outputs, is_dropped));
        }
        if self.resources.reflection.profile.is_pixel() && self.tracer.is_none() {
            outputs.encode_srgb(self.options.srgb_targets);
            if self.options.dual_source {
                outputs.pair_sources(b);
            }
        }
        if let Some(dropped) = dropped {
            b.when(dropped, || b.statement(Statement::Kill));
        }
        self.resources.reflection.outputs = outputs.signals;
        b.return_outputs(outputs.values);
    }
}
