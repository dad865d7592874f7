//! The chains of texture reads in ps_2_0, each of which waits for the one before.

use std::collections::BTreeMap;

use super::{known_instructions, reads};
use crate::components::Mask;
use crate::d3d9::program::{Program, Register, RegisterKind};
use crate::source::Problems;

const LONGEST_CHAIN: u32 = 3;

pub(super) fn check(program: &Program, problems: &mut Problems) {
    // For each component that is written, the dependent reads that lead up to it.
    let mut chains = BTreeMap::<(Register, u8), u32>::new();
    for instruction in known_instructions(program).filter(|instruction| !instruction.opcode.is_declaration()) {
        let destination = &instruction.destination;
        let longest_in =
            |register, mask: Mask| mask.iter().filter_map(|component| chains.get(&(register, component))).max();
        let reads = reads::reads(instruction, None, program.profile);
        let before = reads.filter_map(|read| longest_in(read.register, read.components)).max().copied();
        let length = if instruction.opcode.is_texture() {
            // A load also has to wait until the old value of its destination is done with.
            before.max(longest_in(destination.register, Mask::ALL).copied()).map_or(0, |before| before + 1)
        } else {
            before.unwrap_or(0)
        };
        if length > LONGEST_CHAIN {
            let message = format!("this makes a chain of {length} dependent reads, but ps_2_0 allows {LONGEST_CHAIN}");
            let help = "a read is dependent if its coordinates are in r#, or if its destination was written before";
            return problems.push(instruction.span.problem(message).help(help));
        }
        // `texkill` counts as a write here.
        if instruction.opcode.has_destination() && destination.register.kind == RegisterKind::Temp {
            chains.extend(destination.mask.iter().map(|component| ((destination.register, component), length)));
        }
    }
}
