//! The meaning of each arithmetic instruction.

use naga::{DerivativeAxis, DerivativeControl};

use super::Lowering;
use super::operands::computed;
use crate::base::components::{Mask, Swizzle};
use crate::base::kinds::Compare;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Detail, Instruction, Register, Source};

/// The position that a scalar instruction reads where its swizzle replicates nothing.
pub(super) const SCALAR: Mask = Mask::W;

pub(super) fn comparison(instruction: &Instruction) -> Compare {
    if let Detail::Comparison(comparison) = instruction.detail { comparison } else { Compare::Always }
}

impl<'b> Lowering<'b> {
    pub(super) fn arithmetic(&mut self, index: usize) {
        let instruction = &self.program.instructions[index];
        let (sources, mask, rules) = (instruction.sources(), computed(instruction), self.rules);
        let is_model_1 = self.program.profile.major == 1;
        let mut src = |position: usize, positions| self.source(&sources[position], positions);
        let value = match instruction.opcode {
            Opcode::Add => {
                let first = src(0, mask);
                self.plus(first, &sources[1], mask)
            }
            Opcode::Sub => src(0, mask) - src(1, mask),
            Opcode::Mul => rules.mul(src(0, mask), src(1, mask)),
            Opcode::Mad => {
                let product = rules.mul(src(0, mask), src(1, mask));
                self.plus(product, &sources[2], mask)
            }
            Opcode::Lrp => {
                let (amount, one, zero) = (src(0, mask), src(1, mask), src(2, mask));
                rules.mul(amount, one - zero) + zero
            }
            Opcode::Dp2Add => self.dot(&sources[0], &sources[1], 2) + self.source(&sources[2], SCALAR),
            Opcode::Dp3 => self.dot(&sources[0], &sources[1], 3),
            Opcode::Dp4 => self.dot(&sources[0], &sources[1], 4),
            Opcode::Min => src(0, mask).min(src(1, mask)),
            Opcode::Max => src(0, mask).max(src(1, mask)),
            Opcode::Abs => src(0, mask).abs(),
            Opcode::Sgn => src(0, mask).sign(),
            Opcode::Frc => rules.fract(src(0, mask)),
            Opcode::Slt => src(0, mask).lt(src(1, mask)).cast(Kind::Float),
            Opcode::Sge => src(0, mask).ge(src(1, mask)).cast(Kind::Float),
            Opcode::SetP => src(0, mask).compare(comparison(instruction), src(1, mask)),
            Opcode::Cmp => src(0, mask).ge(0.0).select(src(1, mask), src(2, mask)),
            Opcode::Cnd => src(0, mask).gt(0.5).select(src(1, mask), src(2, mask)),
            Opcode::Rcp => rules.rcp(src(0, SCALAR)),
            Opcode::Rsq => rules.rsq(src(0, SCALAR)),
            Opcode::Log | Opcode::LogP => rules.log(src(0, SCALAR)),
            Opcode::ExpP if is_model_1 => {
                let x = src(0, SCALAR);
                self.by_component(mask, |_, component| match component {
                    0 => Lane::of(rules.exp(x.floor()), 0),
                    1 => Lane::of(rules.fract(x), 0),
                    2 => Lane::of(rules.exp(x), 0),
                    _ => Lane::ONE,
                })
            }
            Opcode::Exp | Opcode::ExpP => rules.exp(src(0, SCALAR)),
            Opcode::Pow => rules.pow(src(0, SCALAR), src(1, SCALAR)),
            Opcode::Nrm => {
                let scale = rules.inverse_length(self.dot(&sources[0], &sources[0], 3));
                self.source(&sources[0], mask) * scale
            }
            Opcode::SinCos => {
                let x = src(0, SCALAR);
                self.by_component(mask, |_, component| match component {
                    0 => Lane::of(x.cos(), 0),
                    1 => Lane::of(x.sin(), 0),
                    _ => Lane::ZERO,
                })
            }
            Opcode::Crs => self.cross(sources, mask),
            Opcode::Dst => self.by_component(mask, |this, component| {
                let mut src = |position: usize| this.source(&sources[position], Mask::one(component));
                match component {
                    0 => Lane::ONE,
                    1 => Lane::of(rules.mul(src(0), src(1)), 0),
                    _ => Lane::of(src(usize::from(component) - 2), 0),
                }
            }),
            Opcode::Lit => self.lit(&sources[0], mask),
            Opcode::M4x4 | Opcode::M4x3 | Opcode::M3x4 | Opcode::M3x3 | Opcode::M3x2 => self.matrix(instruction, mask),
            Opcode::Dsx => self.derivative(index, DerivativeAxis::X, mask),
            Opcode::Dsy => self.derivative(index, DerivativeAxis::Y, mask),
            Opcode::Bem => {
                let (base, offset) = (src(0, Mask::XY), src(1, Mask::XY));
                let displaced = self.displace(instruction.destination.register.number, base, offset);
                Lanes::spread(displaced, Mask::XY).gather(self.b, mask, Kind::Float)
            }
            // `mov` and `mova`: the destination decides on the rounding.
            _ => return self.copy(index),
        };
        self.write(index, value);
    }

    fn derivative(&mut self, index: usize, axis: DerivativeAxis, mask: Mask) -> Value<'b> {
        match self.slopes(index) {
            Some(slopes) => slopes.along(axis).gather(self.b, mask, Kind::Float),
            None => self
                .source(&self.program.instructions[index].sources()[0], mask)
                .derivative(axis, DerivativeControl::None),
        }
    }

    /// Subtracts a negated source, which saves an expression and reads better.
    fn plus(&mut self, value: Value<'b>, source: &Source, mask: Mask) -> Value<'b> {
        if source.negate {
            value - self.source(&Source { negate: false, ..*source }, mask)
        } else {
            value + self.source(source, mask)
        }
    }

    fn dot(&mut self, a: &Source, b: &Source, size: u8) -> Value<'b> {
        let left = self.source(a, Mask::first(size));
        let identity =
            |source: &Source| (source.register, source.relative, source.swizzle, source.modifier, source.negate);
        let right = if identity(a) == identity(b) { left } else { self.source(b, Mask::first(size)) };
        self.rules.dot(left, right, size)
    }

    /// A result whose components each have a formula of their own. Only those of `mask` are computed.
    fn by_component(&mut self, mask: Mask, mut formula: impl FnMut(&mut Self, u8) -> Lane) -> Value<'b> {
        Lanes([0, 1, 2, 3].map(|component| if mask.has(component) { formula(self, component) } else { Lane::ZERO }))
            .gather(self.b, mask, Kind::Float)
    }

    fn cross(&mut self, sources: &[Source], mask: Mask) -> Value<'b> {
        let [a, b] = [0, 1].map(|position| self.source_lanes(&sources[position], Mask::XYZ));
        let turned = |lanes: &Lanes, order| lanes.swizzle(Swizzle::new(order)).gather(self.b, mask, Kind::Float);
        let (yzx, zxy) = ([1, 2, 0, 0], [2, 0, 1, 0]);
        self.rules.mul(turned(&a, yzx), turned(&b, zxy)) - self.rules.mul(turned(&a, zxy), turned(&b, yzx))
    }

    fn lit(&mut self, source: &Source, mask: Mask) -> Value<'b> {
        const LARGEST_POWER: f32 = 127.9961;
        let diffuse = self.source(source, Mask::X);
        self.by_component(mask, |this, component| match component {
            1 => Lane::of(diffuse.max(0.0), 0),
            2 => {
                let (arguments, rules) =
                    ([diffuse, this.source(source, Mask::Y), this.source(source, Mask::W)], this.rules);
                let specular = this.b.helper_for(0, "lit_specular", &[], &arguments, |given| {
                    let (x, y, w) = (given[0], given[1], given[2]);
                    (x.gt(0.0) & y.gt(0.0)).select(rules.exp(w.clamp(-LARGEST_POWER, LARGEST_POWER) * y.log2()), 0.0)
                });
                Lane::of(specular, 0)
            }
            _ => Lane::ONE,
        })
    }

    fn matrix(&mut self, instruction: &Instruction, mask: Mask) -> Value<'b> {
        let (size, rows) = instruction.opcode.matrix_shape().unwrap_or((4, 4));
        let (vector, first) = (self.source(&instruction.sources()[0], Mask::first(size)), instruction.sources()[1]);
        let destination = &instruction.destination;
        self.by_component(mask, |this, row| {
            if row >= rows {
                // The macro stands for that many dot products, and leaves the other components alone.
                return this.read(destination.register, destination.relative, Mask::one(row)).at(row);
            }
            let register = Register::new(first.register.kind, first.register.number + u32::from(row));
            let row = this.source(&Source { register, ..first }, Mask::first(size));
            Lane::of(this.rules.dot(vector, row, size), 0)
        })
    }
}
