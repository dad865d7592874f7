//! Macros take several steps, so some of their operands must be different registers.

use super::model::Model;
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Register, Source};

pub(super) fn check(instruction: &Instruction, profile: Profile) -> Fallible {
    let (name, written) = (instruction.opcode.name(), instruction.destination.register);
    let mut read_late = read_late(instruction.opcode, profile).iter().filter_map(|&at| instruction.sources().get(at));
    let source = read_late.find(|source| source.register == written);
    if let Some(source) = source.or_else(|| overwritten_factor(instruction, written)) {
        let message = format!("`{name}` cannot write {}, which this source reads", written.name());
        return Err(source.span.problem(message).help("write the result to another register"));
    }
    let repeated = match (instruction.opcode, instruction.sources()) {
        (Opcode::SinCos, [_, second, third]) => (second.register == third.register).then_some(third),
        (Opcode::Sgn, [first, second, _]) if first.register == second.register => Some(second),
        (Opcode::Sgn, [first, second, third]) => {
            [first.register, second.register].contains(&third.register).then_some(third)
        }
        _ => None,
    };
    repeated.map_or(Ok(()), |source| {
        Err(source.span.problem(format!("this source of `{name}` needs a register of its own")))
    })
}

/// The positions of the sources that are still needed after the destination is first written.
fn read_late(opcode: Opcode, profile: Profile) -> &'static [usize] {
    use Opcode::*;
    match opcode {
        Cmp | Dp4 if Model::of(profile) == Model::Ps1 => &[0, 1, 2],
        Nrm | SinCos => &[0],
        Crs => &[0, 1],
        Pow => &[1],
        Lrp if profile.major > 1 => &[0, 2],
        _ => &[],
    }
}

/// The vector of a matrix product if the result would overwrite it, or the matrix if `register` is a later row of it.
fn overwritten_factor(instruction: &Instruction, register: Register) -> Option<&Source> {
    let (columns, rows) = instruction.opcode.matrix_shape()?;
    let vector = instruction.sources().first()?;
    if vector.register == register
        && !(vector.swizzle.reads(Mask::first(columns)) & instruction.destination.mask).is_empty()
    {
        return Some(vector);
    }
    let matrix = instruction.sources().get(1).filter(|matrix| matrix.register.kind == register.kind)?;
    (1..rows.into()).contains(&register.number.checked_sub(matrix.register.number)?).then_some(matrix)
}
