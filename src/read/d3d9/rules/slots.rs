//! How long a shader may be.

use super::model::Model;
use crate::base::profile::Profile;
use crate::base::source::Problems;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Program};

/// A limit on one kind of thing.
struct Budget {
    what: &'static str,
    most: u32,
    cost: fn(&Instruction, Profile) -> u32,
}

const fn budget(what: &'static str, most: u32, cost: fn(&Instruction, Profile) -> u32) -> Budget {
    Budget { what, most, cost }
}

const ARITHMETIC: &str = "arithmetic slots";
const TEXTURE: &str = "texture slots";
const TOTAL: &str = "instruction slots";

/// The length of Shader Model 3 is left to the device, and software has no limit.
fn budgets(profile: Profile) -> &'static [Budget] {
    match Model::of(profile) {
        _ if profile.is_software() => &[],
        Model::Vs1 => const { &[budget(TOTAL, 128, all_slots)] },
        Model::Vs2 => const { &[budget(TOTAL, 256, all_slots)] },
        Model::Ps1 => const { &[budget(ARITHMETIC, 8, arithmetic_slots)] },
        Model::Ps14 => const { &[budget(ARITHMETIC, 8, arithmetic_slots)] },
        Model::Ps2 if profile.minor == 0 => {
            const { &[budget(ARITHMETIC, 64, arithmetic_slots), budget(TEXTURE, 32, texture_slots)] }
        }
        Model::Ps2 => const { &[budget(TOTAL, 512, all_slots)] },
        Model::Vs3 | Model::Ps3 => &[],
    }
}

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let profile = program.profile;
    let has_phases = Model::of(profile) == Model::Ps14;
    for part in program.instructions.split(|instruction| has_phases && instruction.opcode == Opcode::Phase) {
        for Budget { what, most, cost } in budgets(profile) {
            let (mut used, mut first_over) = (0, None);
            for slot in part.chunk_by(|_, next| next.coissued) {
                used += slot.iter().map(|half| cost(half, profile)).max().unwrap_or(0);
                first_over = first_over.or(slot.first().filter(|_| used > *most));
            }
            if let Some(instruction) = first_over {
                let whole = if has_phases { "phase" } else { "shader" };
                let problem =
                    instruction.span.problem(format!("the {whole} uses {used} {what}, but {profile} allows {most}"));
                problems.push(problem.help("this is the first instruction that does not fit"));
            }
        }
    }
}

fn all_slots(instruction: &Instruction, profile: Profile) -> u32 {
    instruction.opcode.slots(profile).unwrap_or(0) + u32::from(instruction.predicate.is_some())
}

fn texture_slots(instruction: &Instruction, _: Profile) -> u32 {
    instruction.opcode.is_texture().into()
}

/// A texture instruction that takes several slots takes the others from arithmetic.
fn arithmetic_slots(instruction: &Instruction, profile: Profile) -> u32 {
    all_slots(instruction, profile).saturating_sub(texture_slots(instruction, profile))
}
