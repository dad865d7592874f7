//! Co-issue: a ps_1_x slot runs one instruction for colour and one for alpha.

use super::ports;
use crate::Profile;
use crate::components::Mask;
use crate::d3d9::opcode::Opcode;
use crate::d3d9::program::{Instruction, Program};
use crate::source::{Fallible, Problems};

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let mut previous = None;
    for instruction in &program.instructions {
        if instruction.coissued && program.profile.is_ps_1() {
            problems.keep(check_pair(previous, instruction, program.profile));
        } else if instruction.coissued {
            let problem = instruction.span.problem(format!("{} has no co-issue", program.profile));
            problems.push(problem.help("remove the `+`"));
        }
        previous = Some(instruction);
    }
}

fn check_pair(first: Option<&Instruction>, second: &Instruction, profile: Profile) -> Fallible {
    let first = first.ok_or_else(|| second.span.problem("there is no instruction before this one to pair it with"))?;
    if first.coissued {
        return Err(second.span.problem("at most two instructions can be co-issued"));
    }
    if let Some(single) = [second, first].into_iter().find(|half| !can_pair(half.opcode)) {
        return Err(single.span.problem(format!("`{}` cannot be co-issued", single.opcode.name())));
    }
    let is_alpha = |half: &Instruction| half.destination.mask == Mask::W && half.opcode != Opcode::Dp3;
    let is_colour = |half: &Instruction| !half.destination.mask.has(3);
    if !(is_colour(first) && is_alpha(second) || is_alpha(first) && is_colour(second)) {
        let odd = if is_colour(first) || is_alpha(first) { second } else { first };
        let problem =
            odd.destination.span.problem("one half of a co-issued pair must write colour, and the other alpha");
        return Err(problem.help("use the masks .rgb and .a; `dp3` can only be the colour half"));
    }
    if profile.has_texture_temporaries() { ports::check_pair(first, second) } else { Ok(()) }
}

fn can_pair(opcode: Opcode) -> bool {
    opcode.has_destination() && !opcode.is_texture() && !matches!(opcode, Opcode::Def | Opcode::Dp4 | Opcode::Bem)
}
