//! The texture instructions of ps_1_0 to ps_1_3, in which the destination's number is both stage and coordinate set.

use super::Lowering;
use super::operands::divide_or_one;
use super::texture::Stage;
use crate::base::components::{Mask, Swizzle};
use crate::base::kinds::Dimension;
use crate::base::names::Register;
use crate::base::source::Fallible;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, RegisterKind};
use crate::reflect::state_values::Field;

impl<'b> Lowering<'b> {
    /// A set of coordinates, which is not the register of that number.
    pub(super) fn coordinates(&mut self, set: u32) -> Lanes {
        self.read_fixed(RegisterKind::TexCoord, set)
    }

    pub(super) fn texture_stage(&mut self, index: usize) -> Fallible {
        let (b, instruction) = (self.b, &self.program.instructions[index]);
        let (number, span, sources) =
            (instruction.destination.register.number, instruction.span, instruction.sources());
        let opaque = |xyz: Value<'b>| Lanes([Lane::of(xyz, 0), Lane::of(xyz, 1), Lane::of(xyz, 2), Lane::ONE]);
        let (coordinate, assumed) = match instruction.opcode {
            Opcode::Tex | Opcode::TexBem | Opcode::TexBemL => return self.projectable_lookup(index, instruction),
            Opcode::TexCoord => {
                let color = opaque(self.coordinates(number).gather(b, Mask::XYZ, Kind::Float).saturate());
                self.write_lanes(index, &color);
                return Ok(());
            }
            Opcode::TexReg2Ar => {
                (self.source_lanes(&sources[0], Mask::X | Mask::W).swizzle(Swizzle::new([3, 0, 0, 0])), Dimension::D2)
            }
            Opcode::TexReg2Gb => {
                (self.source_lanes(&sources[0], Mask::Y | Mask::Z).swizzle(Swizzle::new([1, 2, 2, 2])), Dimension::D2)
            }
            Opcode::TexReg2Rgb => (self.source_lanes(&sources[0], Mask::XYZ), Dimension::Cube),
            Opcode::TexDp3 => {
                let product = self.row(instruction);
                self.write(index, product);
                return Ok(());
            }
            Opcode::TexDp3Tex => (Lanes::spread(self.row(instruction), Mask::X), Dimension::D2),
            Opcode::TexM3x2Pad | Opcode::TexM3x3Pad => {
                let row = self.row(instruction).named(Register::new("row", Some(number)));
                self.cx.trace(index, || "row".into(), Mask::X, &Lanes::of(row), Some(Kind::Float));
                self.rows.push((row, number));
                return Ok(());
            }
            Opcode::TexM3x2Tex => (Lanes::spread(self.transformed(instruction, 2)?.0, Mask::XY), Dimension::D2),
            Opcode::TexM3x2Depth => {
                let (zw, _) = self.transformed(instruction, 2)?;
                self.write_depth(index, divide_or_one(zw.x(), zw.y()));
                return Ok(());
            }
            Opcode::TexM3x3 => {
                let vector = opaque(self.transformed(instruction, 3)?.0);
                self.write_lanes(index, &vector);
                return Ok(());
            }
            Opcode::TexM3x3Tex => (opaque(self.transformed(instruction, 3)?.0), Dimension::Cube),
            _ => (opaque(self.reflection(instruction)?), Dimension::Cube),
        };
        let stage = self.stage(number, assumed, span)?;
        // A lookup with two coordinates has zero for a third.
        let coordinate = if assumed == Dimension::D2 {
            Lanes([coordinate.at(0), coordinate.at(1), Lane::ZERO, Lane::ZERO])
        } else {
            coordinate
        };
        let texel =
            self.sample(stage, &Lanes([coordinate.at(0), coordinate.at(1), coordinate.at(2), Lane::ONE]), |_| {});
        self.write_lanes(index, &texel);
        Ok(())
    }

    /// `tex`, `texbem` and `texbeml`: the only lookups that a projected stage divides.
    fn projectable_lookup(&mut self, index: usize, instruction: &Instruction) -> Fallible {
        let (b, number) = (self.b, instruction.destination.register.number);
        let stage = self.stage(number, Dimension::D2, instruction.span)?;
        let mut coordinate = self.projected(stage, number);
        if let Some(source) = instruction.sources().first() {
            let offset = self.source(source, Mask::XY);
            let displaced = self.displace(number, coordinate.gather(b, Mask::XY, Kind::Float), offset);
            coordinate.0[..2].copy_from_slice(&Lanes::spread(displaced, Mask::XY).0[..2]);
        }
        let mut texel = self.sample(stage, &coordinate, |_| {});
        if instruction.opcode == Opcode::TexBemL {
            let luminance = self.cx.resources.state(Field::BUMP_LUMINANCES).at(number).load().named("luminance");
            let factor = self.source(&instruction.sources()[0], Mask::Z) * luminance.x() + luminance.y();
            texel = Lanes::of(texel.gather(b, Mask::ALL, Kind::Float) * factor);
        }
        self.write_lanes(index, &texel);
        Ok(())
    }

    fn projected(&mut self, stage: Stage, set: u32) -> Lanes {
        let coordinates = self.coordinates(set);
        if !stage.options.projected {
            return coordinates;
        }
        let [position, w] = [stage.positions(), Mask::W].map(|mask| coordinates.gather(self.b, mask, Kind::Float));
        Lanes::spread(position / w, stage.positions())
    }

    /// `base`, moved by `offset` through the bump matrix of a stage.
    pub(super) fn displace(&mut self, stage: u32, base: Value<'b>, offset: Value<'b>) -> Value<'b> {
        let matrix = self.cx.resources.state(Field::BUMP_MATRICES).at(stage).load().named("bump_matrix");
        base + matrix.first(2) * offset.x() + matrix.zw() * offset.y()
    }

    /// The dot product of the instruction's coordinates with its source.
    fn row(&mut self, instruction: &Instruction) -> Value<'b> {
        let coordinates =
            self.coordinates(instruction.destination.register.number).gather(self.b, Mask::XYZ, Kind::Float);
        coordinates.dot(self.source(&instruction.sources()[0], Mask::XYZ), 3)
    }

    /// The source times the matrix whose last row is this instruction's, and the coordinate sets of the rows.
    fn transformed(&mut self, instruction: &Instruction, size: usize) -> Fallible<(Value<'b>, Vec<u32>)> {
        let mut rows = std::mem::take(&mut self.rows);
        if rows.len() != size - 1 || self.survey.flow.has_blocks {
            let pads = if size == 2 { "one `texm3x2pad`" } else { "two `texm3x3pad`" };
            return Err(instruction
                .span
                .problem(format!("`{}` must follow {pads}, with no flow control", instruction.opcode.name())));
        }
        rows.push((self.row(instruction), instruction.destination.register.number));
        let (products, sets): (Vec<_>, _) = rows.into_iter().unzip();
        Ok((self.b.join(&products), sets))
    }

    /// `texm3x3spec` and `texm3x3vspec`: the eye vector, mirrored about a normal of any length.
    fn reflection(&mut self, instruction: &Instruction) -> Fallible<Value<'b>> {
        let (b, (normal, sets)) = (self.b, self.transformed(instruction, 3)?);
        let eye = match instruction.sources().get(1) {
            Some(constant) => self.source(constant, Mask::XYZ).widen(3),
            None => b.join(
                &sets.iter().map(|&set| self.coordinates(set).gather(b, Mask::W, Kind::Float)).collect::<Vec<_>>(),
            ),
        };
        Ok(b.helper("mirror", [normal, eye], |[normal, eye]| {
            let square = normal.dot(normal, 3).max(f32::MIN_POSITIVE);
            normal * (normal.dot(eye, 3) * 2.0 / square) - eye
        }))
    }
}
