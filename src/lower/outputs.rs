//! The bindings of an entry point's inputs and outputs, and the values that it returns.

use naga::{Binding, BuiltIn, Interpolation, Sampling};

use super::builder::{Builder, Kind, Output, Value};
use super::srgb;
use crate::base::components::Mask;
use crate::base::names::{Register, Semantic};
use crate::reflect::Signal;

/// A vertex shader is translated anew for each pixel shader, and all those must agree on depth.
pub(crate) const POSITION: Binding = Binding::BuiltIn(BuiltIn::Position { invariant: true });
pub(crate) const PIXEL_POSITION: Binding = Binding::BuiltIn(BuiltIn::Position { invariant: false });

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

fn location_of(binding: &Binding) -> Option<u32> {
    match *binding {
        Binding::Location { location, .. } => Some(location),
        Binding::BuiltIn(_) => None,
    }
}

pub(crate) fn signal(
    register: Option<Register>,
    semantic: Option<Semantic>,
    binding: &Binding,
    kind: Kind,
    mask: Mask,
) -> Signal {
    let location = location_of(binding);
    Signal { register, semantic, location, scalar: kind.reflected(), mask: mask.0, second_source: false }
}

/// What one `return` of the entry point gives.
#[derive(Default)]
pub(crate) struct Outputs<'b> {
    pub values: Vec<Output<'b>>,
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

    /// Encodes the float colours of these targets as sRGB.
    pub fn encode_srgb(&mut self, targets: u8) {
        for Output { binding, value, .. } in &mut self.values {
            if location_of(binding).is_some_and(|target| targets >> target & 1 != 0) && value.kind == Kind::Float {
                *value = value.b.join(&[srgb::encode(value.first(3)), value.w()]);
            }
        }
    }

    /// Makes targets 0 and 1 the two sources of target 0. WGSL allows no other target beside those.
    pub fn pair_sources(&mut self, b: &'b Builder) {
        self.values.retain(|output| location_of(&output.binding).is_none_or(|target| target < 2));
        self.signals.retain(|signal| signal.location.is_none_or(|target| target < 2));
        for source in 0..2 {
            if self.signals.iter().all(|signal| signal.location != Some(source)) {
                self.add(format!("source{source}"), None, None, location(source), b.zero(4));
            }
        }
        for output in &mut self.values {
            if let Binding::Location { location, blend_src, .. } = &mut output.binding {
                *blend_src = Some(std::mem::take(location));
            }
        }
        for signal in self.signals.iter_mut().filter(|signal| signal.location == Some(1)) {
            signal.location = Some(0);
            signal.second_source = true;
        }
    }

    /// Adds distances, four to a location. The pixel stage discards where one is negative.
    pub fn add_clip_distances(&mut self, locations: [u32; 2], distances: &[Value<'b>]) {
        for (index, four) in (0..).zip(distances.chunks(4)) {
            let value = four[0].b.join(four);
            self.add(
                format!("clip{index}"),
                None,
                Some(Semantic::new("CLIP", index)),
                smooth(locations[index as usize]),
                value,
            );
        }
    }
}
