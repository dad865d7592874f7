//! Writes a program so that the code reads like its assembly, and gives out its inputs and constants.

use std::ops::Neg;

use super::uniform::Uniform;
use crate::base::components::{Mask, Swizzle};
use crate::base::kinds::Dimension;
use crate::base::names;
use crate::base::profile::{Profile, Stage};
use crate::base::sort::sort_by_key;
use crate::base::source::{Sources, Span};
use crate::base::variable::{ScalarType, Type, Variable};
use crate::read::d3d9::Program;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Detail, Register, RegisterKind, Relative, Source, Usage};
use crate::read::shader::{self, Shader};

/// Past the most constants that the other states need. Only the palette of world matrices lies beyond.
const LITERALS: u32 = 126;
const LITERAL_ROWS: [[f32; 4]; 2] = [[0.0, 1.0, 0.5, 2.0], [4.0, 3.0, 765.0, -1.0]];
/// Temporaries for operands that one instruction cannot read together.
const SPARE: u32 = 29;

/// A register with some of its components: a mask where it is written, and a swizzle where it is read.
#[derive(Clone, Copy)]
pub(super) struct Reg {
    source: Source,
    mask: Mask,
}

pub(super) fn reg(kind: RegisterKind, number: u32) -> Reg {
    Reg { source: Register::new(kind, number).into(), mask: Mask::ALL }
}

pub(super) fn r(number: u32) -> Reg {
    reg(RegisterKind::Temp, number)
}

impl Reg {
    pub fn masked(self, mask: Mask) -> Self {
        Self { mask, ..self }
    }

    pub fn swizzled(mut self, order: [u8; 4]) -> Self {
        self.source.swizzle = Swizzle::new(order.map(|position| self.source.swizzle.at(position)));
        self
    }

    pub fn at(self, component: u8) -> Self {
        self.swizzled([component; 4]).masked(Mask::one(component))
    }

    pub fn x(self) -> Self {
        self.at(0)
    }

    pub fn y(self) -> Self {
        self.at(1)
    }

    pub fn z(self) -> Self {
        self.at(2)
    }

    pub fn w(self) -> Self {
        self.at(3)
    }

    pub fn xy(self) -> Self {
        self.masked(Mask::XY)
    }

    pub fn xyz(self) -> Self {
        self.masked(Mask::XYZ)
    }

    /// The constant this many registers on.
    pub fn row(mut self, row: u8) -> Self {
        self.source.register.number += u32::from(row);
        self
    }

    /// The constant that this component of `a0` leads to.
    pub fn indexed(mut self, component: u8) -> Self {
        self.source.relative = Some(Relative { kind: RegisterKind::Address, component, below_zero: 0 });
        self
    }
}

impl Neg for Reg {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.source.negate ^= true;
        self
    }
}

/// A shader, and the first register of each of its constants.
#[derive(Debug)]
pub(crate) struct Written {
    pub shader: Shader,
    pub uniforms: Vec<(Uniform, u32)>,
}

pub(super) struct Writer {
    /// The declarations, which the code then follows.
    head: Program,
    code: Program,
    uniforms: Vec<(Uniform, u32)>,
    next_constant: u32,
}

impl Writer {
    /// The software profiles have no limit on length, which eight lights would pass.
    pub fn new(stage: Stage) -> Self {
        let program = || Program::new(Profile { stage, major: 2, minor: Profile::SOFTWARE }, Span::default(), 32);
        Self { head: program(), code: program(), uniforms: Vec::new(), next_constant: 0 }
    }

    pub fn op<const N: usize>(&mut self, opcode: Opcode, destination: Reg, sources: [Reg; N]) {
        self.push(opcode, destination, sources, false);
    }

    /// The same with `_sat`.
    pub fn sat<const N: usize>(&mut self, opcode: Opcode, destination: Reg, sources: [Reg; N]) {
        self.push(opcode, destination, sources, true);
    }

    /// Clamps to [0, 1] in a vertex shader, which has no `_sat` in this profile.
    pub fn clamp(&mut self, destination: Reg, source: Reg) {
        let [zero, one] = [0.0, 1.0].map(|value| self.number(value));
        self.op(Opcode::Max, destination, [source, zero]);
        self.op(Opcode::Min, destination, [destination, one]);
    }

    fn push<const N: usize>(&mut self, opcode: Opcode, destination: Reg, sources: [Reg; N], saturate: bool) {
        let mut sources = sources.map(|each| each.source);
        // Direct3D reads one constant and one input at a time.
        for place in 1..N {
            let Register { kind, number } = sources[place].register;
            let clashes = |other: &Source| other.register.kind == kind && other.register.number != number;
            if kind != RegisterKind::Temp && sources[..place].iter().any(clashes) {
                let spare = Register::new(RegisterKind::Temp, SPARE + place as u32);
                self.code.push(Opcode::Mov, spare, &[sources[place]]);
                sources[place] = spare.into();
            }
        }
        self.code.push(opcode, destination.source.register.masked(destination.mask), &sources).destination.saturate =
            saturate;
    }

    fn declare(&mut self, opcode: Opcode, register: Register, detail: Detail) -> Reg {
        if self.head.instructions.iter().all(|known| known.destination.register != register) {
            self.head.push(opcode, register, &[]).detail = detail;
        }
        reg(register.kind, register.number)
    }

    /// One of [`LITERAL_ROWS`], in every component.
    pub fn number(&mut self, value: f32) -> Reg {
        let place = LITERAL_ROWS.as_flattened().iter().position(|&known| known == value).unwrap_or(0);
        let register = Register::new(RegisterKind::Const, LITERALS + place as u32 / 4);
        self.declare(Opcode::Def, register, Detail::Value(LITERAL_ROWS[place / 4].map(f32::to_bits)))
            .at(place as u8 % 4)
    }

    /// A vertex's attribute.
    pub fn attribute(&mut self, usage: u32, index: u8) -> Reg {
        let detail = Detail::Usage(Usage { code: usage as u8, index });
        let mut inputs = self.head.instructions.iter().filter(|known| known.opcode == Opcode::Dcl);
        let number = inputs.clone().position(|known| known.detail == detail).unwrap_or_else(|| inputs.by_ref().count());
        self.declare(Opcode::Dcl, Register::new(RegisterKind::Input, number as u32), detail)
    }

    /// A pixel's `v#` or `t#`.
    pub fn varying(&mut self, kind: RegisterKind, number: u32) -> Reg {
        self.declare(Opcode::Dcl, Register::new(kind, number), Detail::None)
    }

    pub fn sampler(&mut self, number: u32, dimension: Dimension) -> Reg {
        self.declare(Opcode::Dcl, Register::new(RegisterKind::Sampler, number), Detail::Sampler(dimension))
    }

    pub fn uniform(&mut self, uniform: Uniform) -> Reg {
        let known = self.uniforms.iter().find(|known| known.0 == uniform).map(|known| known.1);
        let first = known.unwrap_or_else(|| {
            let first = if uniform == Uniform::Palette { LITERALS + 2 } else { self.next_constant };
            self.next_constant += if uniform == Uniform::Palette { 0 } else { uniform.registers() };
            self.uniforms.push((uniform, first));
            first
        });
        reg(RegisterKind::Const, first)
    }

    pub fn finish(self, name: &str) -> Written {
        let Self { head: mut program, code, uniforms, .. } = self;
        let variable = |&(uniform, first): &(Uniform, u32)| {
            let ty = match uniform.registers() {
                1 => Type::new(ScalarType::Float, 1, 4, 1, false),
                columns @ ..=4 => Type::new(ScalarType::Float, 4, columns, 1, true),
                columns => Type::new(ScalarType::Float, 4, 3, columns / 3, true),
            };
            Variable::in_registers(uniform.name(), ty, names::Register::new("c", Some(first)), uniform.registers())
        };
        program.variables = uniforms.iter().map(variable).collect();
        sort_by_key(&mut program.instructions, |each| {
            let register = each.destination.register;
            (if each.opcode == Opcode::Def { 0 } else { 1 + register.kind as u32 }, register.number)
        });
        program.instructions.extend(code.instructions);
        program.is_fixed_function = true;
        Written { shader: Shader::new(shader::Program::D3d9(program), Sources::new(name)), uniforms }
    }
}
