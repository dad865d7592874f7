//! The derivatives of a pixel shader's inputs, kept from its start in registers of their own.

use naga::{DerivativeAxis, DerivativeControl};

use super::builder::{Builder, Kind, Value};
use super::context::Context;
use super::divergence::Reach;
use super::lanes::Lanes;
use super::registers::RegisterId;
use crate::base::components::{Mask, Swizzle};
use crate::base::names::Register;
use crate::base::source::Span;

const AXES: [DerivativeAxis; 2] = [DerivativeAxis::X, DerivativeAxis::Y];

/// How a source changes to the next pixel across, and to the next pixel down.
#[derive(Clone, Copy)]
pub(crate) struct Slopes(pub [Lanes; 2]);

impl Slopes {
    pub fn along(&self, axis: DerivativeAxis) -> &Lanes {
        &self.0[usize::from(axis == DerivativeAxis::Y)]
    }

    /// Both at these positions, as vectors.
    pub fn gather<'b>(&self, b: &'b Builder, positions: Mask) -> [Value<'b>; 2] {
        self.0.map(|lanes| lanes.gather(b, positions, Kind::Float).widen(positions.len()))
    }
}

/// Both derivatives of a value, taken on the spot.
pub(crate) fn gradients_of(value: Value) -> [Value; 2] {
    AXES.map(|axis| value.derivative(axis, DerivativeControl::None))
}

fn slope_of(input: RegisterId, axis: usize) -> RegisterId {
    let place = axis + if input.name.file() == "t" { 2 } else { 0 };
    let name = Register::new(["ddx_v", "ddy_v", "ddx_t", "ddy_t"][place], input.name.number());
    RegisterId { file: RegisterId::FAMILY_FILES + place, name, kind: Kind::Float }
}

impl Context<'_> {
    /// The indices of the instructions that only some pixels may reach.
    pub fn partly_reached(&self) -> Vec<usize> {
        (0..self.reaches.len()).filter(|&index| self.reaches[index] != Reach::All).collect()
    }

    /// Takes the derivatives of an input register, unless that has been done.
    pub fn keep_slopes(&mut self, input: RegisterId, lanes: &Lanes) {
        if self.with_slopes.contains(&input.name) {
            return;
        }
        self.with_slopes.push(input.name);
        for (axis, slope) in gradients_of(lanes.vector(self.b, Kind::Float)).into_iter().enumerate() {
            let id = slope_of(input, axis);
            self.registers.write(id, Mask::ALL, &Lanes::of(slope.named(id.name)));
        }
    }

    /// What [`Self::keep_slopes`] kept, as a source with this swizzle and sign reads it.
    pub fn slopes(&mut self, input: RegisterId, swizzle: Swizzle, negate: bool) -> Slopes {
        Slopes([0, 1].map(|axis| {
            let lanes = self.registers.read(slope_of(input, axis), Mask::ALL).swizzle(swizzle);
            if negate { Lanes::of(-lanes.gather(self.b, Mask::ALL, Kind::Float)) } else { lanes }
        }))
    }

    /// For an instruction that takes the derivatives of a computed value where only some pixels run.
    pub fn warn_of_fxc(&mut self, index: usize, span: Span) {
        if self.reach(index) == Reach::SomeInLoop {
            let problem =
                span.problem("FXC cannot compile derivatives of a computed value in a loop whose flow varies by pixel");
            self.warnings.push(problem.help("on Direct3D 12, have wgpu use DXC"));
        }
    }
}
