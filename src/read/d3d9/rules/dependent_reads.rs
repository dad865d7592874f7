//! The chains of texture reads in ps_2_0, each of which waits for the one before.

use std::collections::BTreeMap;

use super::{known_instructions, reads};
use crate::base::source::Problems;
use crate::read::d3d9::program::{Program, Register, RegisterKind};

const LONGEST_CHAIN: u32 = 3;

pub(super) fn check(program: &Program, problems: &mut Problems) {
    // For each temporary that is written, the dependent reads that lead up to it. A new value does not reset that.
    let mut chains = BTreeMap::<Register, u32>::new();
    for instruction in known_instructions(program).filter(|instruction| instruction.opcode.has_destination()) {
        let destination = instruction.destination.register;
        let registers = reads::reads(instruction, None, program.profile).map(|read| read.register).chain([destination]);
        let before = registers.filter_map(|register| chains.get(&register)).max();
        let length = before.map_or(0, |before| before + u32::from(instruction.opcode.is_texture()));
        if length > LONGEST_CHAIN {
            let message = format!("this makes a chain of {length} dependent reads, but ps_2_0 allows {LONGEST_CHAIN}");
            let help = "a read is dependent if its coordinates are in r#, or if its destination was written before";
            return problems.push(instruction.span.problem(message).help(help));
        }
        // `texkill` counts as a write here.
        if destination.kind == RegisterKind::Temp {
            chains.insert(destination, length);
        }
    }
}
