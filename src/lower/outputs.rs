//! The parts of an entry point's interface that both families share.

use naga::{Binding, BuiltIn, Interpolation, Sampling, Statement};

use super::builder::{Kind, Output, Value};
use super::context::Context;
use super::lanes::{Lane, Lanes};
use super::options::AttributeType;
use crate::base::components::Mask;
use crate::base::names::{Register, Semantic};
use crate::reflect::Signal;

pub(crate) const POSITION: Binding = Binding::BuiltIn(BuiltIn::Position { invariant: false });

/// A location that is not interpolated: a vertex attribute or a colour target.
pub(crate) fn location(location: u32) -> Binding {
    Binding::Location { location, interpolation: None, sampling: None, blend_src: None, per_primitive: false }
}

pub(crate) fn varying(location: u32, interpolation: Interpolation, sampling: Sampling) -> Binding {
    let sampling = (interpolation != Interpolation::Flat).then_some(sampling);
    Binding::Location { location, interpolation: Some(interpolation), sampling, blend_src: None, per_primitive: false }
}

pub(crate) fn smooth(location: u32) -> Binding {
    varying(location, Interpolation::Perspective, Sampling::Center)
}

pub(crate) fn signal(
    register: Option<Register>,
    semantic: Option<Semantic>,
    binding: &Binding,
    kind: Kind,
    mask: Mask,
) -> Signal {
    let location = match *binding {
        Binding::Location { location, .. } => Some(location),
        Binding::BuiltIn(_) => None,
    };
    Signal { register, semantic, location, scalar: kind.reflected(), mask: mask.0 }
}

/// What one `return` of the entry point gives.
#[derive(Default)]
pub(crate) struct Outputs<'b> {
    values: Vec<Output<'b>>,
    pub signals: Vec<Signal>,
}

impl<'b> Outputs<'b> {
    /// Adds a value whose signals the caller adds.
    pub fn add_value(&mut self, name: String, binding: Binding, value: Value<'b>) {
        self.values.push(Output { name, binding, value });
    }

    pub fn add(
        &mut self,
        name: String,
        register: Option<Register>,
        semantic: Option<Semantic>,
        binding: Binding,
        value: Value<'b>,
    ) {
        self.signals.push(signal(register, semantic, &binding, value.kind, Mask::first(value.size)));
        self.add_value(name, binding, value);
    }

    /// Adds distances, four to a location. The pixel stage discards where one is negative.
    pub fn add_clip_distances(&mut self, first_location: u32, distances: &[Value<'b>]) {
        for (index, four) in (0..).zip(distances.chunks(4)) {
            let value = four[0].b.join(four);
            self.add(
                format!("clip{index}"),
                None,
                Some(Semantic::new("CLIP", index)),
                smooth(first_location + index),
                value,
            );
        }
    }
}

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
        let xyz = xyz.named(|| register.spell());
        Lanes([Lane::of(xyz, 0), Lane::of(xyz, 1), Lane::of(xyz, 2), Lane::ONE])
    }

    /// Takes the distances of [`Outputs::add_clip_distances`], and says whether the pixel is outside.
    pub fn is_clipped(&mut self, first_location: u32, count: u32) -> Option<Value<'b>> {
        let four = |index| {
            let (semantic, size) = (Some(Semantic::new("CLIP", index)), (count - 4 * index).min(4) as u8);
            self.input(format!("clip{index}"), None, semantic, smooth(first_location + index), Kind::Float, size)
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
        if let Some(dropped) = dropped {
            b.when(dropped, || b.statement(Statement::Kill));
        }
        self.resources.reflection.outputs = outputs.signals;
        b.return_outputs(outputs.values);
    }
}
