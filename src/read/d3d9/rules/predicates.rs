//! Predicates, as in `(!p0.x) mov r0, c0`.

use super::registers;
use crate::base::components::Swizzle;
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, Register, RegisterKind};

const P0: Register = Register::new(RegisterKind::Predicate, 0);

/// The assembler also ignores one on a `label`.
fn takes_predicate(opcode: Opcode) -> bool {
    opcode == Opcode::Label || (opcode.has_destination() && !opcode.is_declaration() && opcode != Opcode::SetP)
}

pub(super) fn check(instruction: &Instruction, profile: Profile) -> Fallible {
    let Some(predicate) = &instruction.predicate else { return Ok(()) };
    let (opcode, span) = (instruction.opcode, predicate.span);
    if !registers::exists(P0, profile) {
        Err(span.problem(format!("{profile} has no predicates")))
    } else if !takes_predicate(opcode) {
        Err(span.problem(format!("`{}` cannot take a predicate", opcode.name())))
    } else if predicate.register != P0 || predicate.relative.is_some() {
        Err(span.problem("a predicate must be p0"))
    } else if predicate.negate || !matches!(predicate.modifier, Modifier::None | Modifier::Not) {
        Err(span.problem("a predicate takes no modifier but `!`"))
    } else if predicate.swizzle != Swizzle::IDENTITY && !predicate.swizzle.is_replicate() {
        Err(span.problem("a predicate cannot take this swizzle").help("use no swizzle, or pick one component"))
    } else {
        Ok(())
    }
}
