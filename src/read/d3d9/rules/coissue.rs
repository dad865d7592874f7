//! Co-issue: a ps_1_x slot runs one instruction for colour and one for alpha.

use super::ports;
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Program};

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let (profile, instructions) = (program.profile, &program.instructions);
    for (index, second) in instructions.iter().enumerate().filter(|(_, instruction)| instruction.coissued) {
        problems.keep(match &instructions[..index] {
            _ if !profile.is_ps_1() => {
                Err(second.span.problem(format!("{profile} has no co-issue")).help("remove the `+`"))
            }
            [] => Err(second.span.problem("there is no instruction before this one to pair it with")),
            [top, .., first] if is_overlooked(top, first, profile) && can_pair(second.opcode) => Ok(()),
            [.., first] => check_pair(first, second, profile),
        });
    }
}

/// Before ps_1_4, the assembler misses a `+` after a texture instruction, unless the shader starts with one.
fn is_overlooked(top: &Instruction, first: &Instruction, profile: Profile) -> bool {
    profile.has_texture_temporaries() && first.opcode.is_texture() && !top.opcode.is_texture()
}

fn check_pair(first: &Instruction, second: &Instruction, profile: Profile) -> Fallible {
    if first.coissued {
        return Err(second.span.problem("at most two instructions can be co-issued"));
    }
    let single = if can_pair(second.opcode) { first } else { second };
    // The assembler lets `texcrd` pass as the first half.
    if !can_pair(second.opcode) || !(can_pair(first.opcode) || first.opcode == Opcode::TexCrd) {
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
