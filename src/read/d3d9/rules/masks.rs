//! The write masks that each instruction takes.

use super::model::Model;
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, RegisterKind};

const XZ: Mask = Mask(0b0101);
const YZ: Mask = Mask(0b0110);

pub(super) fn check(instruction: &Instruction, profile: Profile) -> Fallible {
    let destination = &instruction.destination;
    let Some(masks) = allowed(instruction, profile).filter(|masks| !masks.contains(&destination.mask)) else {
        return Ok(());
    };
    let (name, register) = (instruction.opcode.name(), destination.register.name());
    let written = match destination.mask {
        Mask::ALL => format!("needs a mask on {register}"),
        mask => format!("cannot take the mask .{} on {register}", spell(mask, profile)),
    };
    let spell_choice =
        |&mask: &Mask| if mask == Mask::ALL { "no mask".into() } else { format!(".{}", spell(mask, profile)) };
    let choices: Vec<_> = masks.iter().map(spell_choice).collect();
    Err(destination
        .span
        .problem(format!("in {profile}, `{name}` {written}"))
        .help(format!("use {}", choices.join(" or "))))
}

/// The letters of a mask as the profile's authors write them: ps_1_x speaks of colours.
pub(super) fn spell(mask: Mask, profile: Profile) -> String {
    let letters = if profile.is_ps_1() { ['r', 'g', 'b', 'a'] } else { ['x', 'y', 'z', 'w'] };
    mask.iter().map(|component| letters[usize::from(component)]).collect()
}

/// The masks that may be used, or `None` if all may.
fn allowed(instruction: &Instruction, profile: Profile) -> Option<&'static [Mask]> {
    use Model::*;
    use Opcode::*;
    let (opcode, kind) = (instruction.opcode, instruction.destination.register.kind);
    Some(match (opcode, Model::of(profile)) {
        (Dcl, _) => return allowed_in_declaration(kind, profile),
        (Def | DefI | DefB, _) => &[Mask::ALL],
        (TexCrd, _) if instruction.sources().iter().any(|source| source.modifier == Modifier::DivideW) => &[Mask::XY],
        (TexCrd | M4x3 | M3x3, _) => &[Mask::XYZ],
        (Bem | M3x2, _) => &[Mask::XY],
        (M4x4 | M3x4, _) => &[Mask::ALL],
        (_, Ps1 | Ps14 | Ps2) if opcode.is_texture() => &[Mask::ALL],
        (Dp3, Ps1) | (Nrm, _) => &[Mask::XYZ, Mask::ALL],
        (_, Ps1) => &[Mask::XYZ, Mask::W, Mask::ALL],
        (SinCos, _) => &[Mask::X, Mask::Y, Mask::XY],
        (Crs, _) => &[Mask::X, Mask::Y, Mask::Z, Mask::XY, XZ, YZ, Mask::XYZ],
        (Frc, Vs1) => &[Mask::Y, Mask::XY],
        (_, Vs1) if kind == RegisterKind::Address => &[Mask::X],
        _ if kind == RegisterKind::Target && profile.major == 2 => &[Mask::ALL],

        _ => return None,
    })
}

fn allowed_in_declaration(kind: RegisterKind, profile: Profile) -> Option<&'static [Mask]> {
    match kind {
        RegisterKind::Sampler | RegisterKind::Face => Some(&[Mask::ALL]),
        RegisterKind::PixelPosition => Some(&[Mask::X, Mask::Y, Mask::XY]),
        RegisterKind::Input if !profile.is_pixel() && profile.major < 3 => Some(&[Mask::ALL]),
        RegisterKind::Texture => Some(&[Mask::X, Mask::XY, Mask::XYZ, Mask::ALL]),
        _ => None,
    }
}
