//! The components that an instruction reads.

use super::model::Model;
use crate::base::components::Mask;
use crate::base::kinds::Dimension;
use crate::base::profile::Profile;
use crate::base::source::Span;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Register};

const XYW: Mask = Mask(0b1011);

#[derive(Clone, Copy)]
pub(super) struct Read {
    pub register: Register,
    pub components: Mask,
    pub is_indexed: bool,
    pub span: Span,
}

/// What the sources read, row by row for a matrix. `dimension` is that of the instruction's sampler.
pub(super) fn reads(
    instruction: &Instruction,
    dimension: Option<Dimension>,
    profile: Profile,
) -> impl Iterator<Item = Read> {
    let sources = instruction.sources().iter().enumerate().flat_map(move |(position, source)| {
        // In vs_2_0 the assembler looks at the first row alone.
        let has_rows = position == 1 && Model::of(profile) != Model::Vs2;
        let rows = instruction.opcode.matrix_shape().filter(|_| has_rows).map_or(1, |(_, rows)| rows);
        let components = source.swizzle.reads(positions(instruction, position, dimension, profile));
        (0..rows).map(move |row| Read {
            register: Register::new(source.register.kind, source.register.number.saturating_add(row.into())),
            components,
            is_indexed: source.relative.is_some(),
            span: source.span,
        })
    });
    sources.chain(read_in_place(instruction, profile))
}

/// `texkill` and `texdepth` read an operand that has the form of a destination.
fn read_in_place(instruction: &Instruction, profile: Profile) -> Option<Read> {
    let destination = &instruction.destination;
    let components = match instruction.opcode {
        Opcode::TexKill if profile.has_texture_temporaries() => return None,
        Opcode::TexKill if profile.major < 3 => Mask::XYZ,
        Opcode::TexKill => destination.mask,
        Opcode::TexDepth => Mask::XY,
        _ => return None,
    };
    Some(Read { register: destination.register, components, is_indexed: false, span: destination.span })
}

/// Whether the instruction gives its destination a value.
pub(super) fn writes(instruction: &Instruction) -> bool {
    let opcode = instruction.opcode;
    opcode.has_destination() && !opcode.is_declaration() && opcode != Opcode::TexKill
}

/// Whether each of its sources is a single number.
pub(super) fn takes_scalar(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Rcp | Rsq | Exp | Log | ExpP | LogP | Pow | IfCompare | BreakCompare)
}

/// The positions of a source's swizzle that matter to the result.
fn positions(instruction: &Instruction, position: usize, dimension: Option<Dimension>, profile: Profile) -> Mask {
    use Opcode::*;
    let written = instruction.destination.mask;
    match (instruction.opcode, position) {
        (Dp3 | M3x4 | M3x3 | M3x2 | Nrm | Crs, _) => Mask::XYZ,
        (Dp4 | M4x4 | M4x3, _) => Mask::ALL,
        (opcode, _) if takes_scalar(opcode) => Mask::W,
        (SinCos, 0) | (Dp2Add, 2) => Mask::W,
        (Dp2Add | Bem, _) => Mask::XY,
        (Sgn, 1..) => Mask::NONE,
        // The assembler overlooks the gradients of `texldd`, and in ps_2_x all of its operands.
        (TexLdD, _) if position > 1 || profile.major == 2 => Mask::NONE,
        (Lit, _) if written.has(2) => XYW,
        (Lit, _) => Mask::X,
        (Dst, 0) => Mask::Y | Mask::Z,
        (Dst, _) => Mask::Y | Mask::W,

        (TexBem | TexBemL | TexCrd, _) => Mask::XYZ,
        (TexLd, _) if profile.is_ps_1() => Mask::XYZ,
        (TexLd | TexLdD, _) => coordinates(dimension),
        (TexLdP | TexLdB | TexLdL, _) => coordinates(dimension) | Mask::W,
        _ => written,
    }
}

fn coordinates(dimension: Option<Dimension>) -> Mask {
    if matches!(dimension, Some(Dimension::Cube | Dimension::D3)) { Mask::XYZ } else { Mask::XY }
}
