//! The swizzles that each source takes.

use super::model::{Model, is_ps_2_0};
use super::reads::takes_scalar;
use crate::base::components::{Mask, Swizzle};
use crate::base::profile::Profile;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Modifier, RegisterKind, Source};

/// `.xyz`, whose last letter repeats.
const XYZ: Swizzle = Swizzle::new([0, 1, 2, 2]);
pub(super) const XYW: Swizzle = Swizzle::new([0, 1, 3, 3]);
/// What ps_2_0 has beside the identity and single components.
const ROTATIONS: [Swizzle; 3] = [Swizzle::new([1, 2, 0, 3]), Swizzle::new([2, 0, 1, 3]), Swizzle::new([3, 2, 1, 0])];

/// A set of swizzles.
#[derive(Clone, Copy)]
enum Choice {
    Any,
    None,
    Single,
    NoneOrSingle,
    NoneOrAlpha,
    NoneAlphaOrBlue,
    Rotations,
    Xyz,
    Xyw,
    XyzOrXyw,
}

impl Choice {
    fn contains(self, swizzle: Swizzle) -> bool {
        let is_identity = swizzle == Swizzle::IDENTITY;
        match self {
            Self::Any => true,
            Self::None => is_identity,
            Self::Single => swizzle.is_replicate(),
            Self::NoneOrSingle => is_identity || swizzle.is_replicate(),
            Self::NoneOrAlpha => is_identity || swizzle == Swizzle::replicate(3),
            Self::NoneAlphaOrBlue => Self::NoneOrAlpha.contains(swizzle) || swizzle == Swizzle::replicate(2),
            Self::Rotations => Self::NoneOrSingle.contains(swizzle) || ROTATIONS.contains(&swizzle),
            Self::Xyz => is_identity || swizzle == XYZ,
            Self::Xyw => swizzle == XYW,
            Self::XyzOrXyw => Self::Xyz.contains(swizzle) || swizzle == XYW,
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Any | Self::None => "leave the swizzle out",
            Self::Single => "pick one component: .x, .y, .z or .w",
            Self::NoneOrSingle => "use no swizzle, or pick one component",
            Self::NoneOrAlpha => "use no swizzle or .a; an instruction that writes only alpha may also read .b",
            Self::NoneAlphaOrBlue => "use no swizzle, .a or .b",
            Self::Rotations => "use no swizzle, one component, .yzxw, .zxyw or .wzyx",
            Self::Xyz => "use .xyz, or no swizzle",
            Self::Xyw => "`_dw` goes with .xyw",
            Self::XyzOrXyw => "use .xyz, .xyw or no swizzle",
        }
    }
}

pub(super) fn check(instruction: &Instruction, position: usize, profile: Profile) -> Fallible {
    let source = &instruction.sources()[position];
    let choice = match Model::of(profile) {
        Model::Ps1 => choice_of_ps_1(instruction),
        Model::Ps14 => choice_of_ps_1_4(instruction.opcode, source),
        _ => choice_of_later(instruction, position, profile),
    };
    if choice.contains(source.swizzle) {
        return Ok(());
    }
    let complaint = if source.swizzle == Swizzle::IDENTITY { "needs a swizzle" } else { "cannot take this swizzle" };
    let message = format!("in {profile}, this source of `{}` {complaint}", instruction.opcode.name());
    Err(source.span.problem(message).help(choice.help()))
}

fn choice_of_ps_1(instruction: &Instruction) -> Choice {
    match instruction.opcode {
        opcode if opcode.is_texture() => Choice::None,
        Opcode::Dp3 | Opcode::Dp4 => Choice::NoneOrAlpha,
        _ if instruction.destination.mask == Mask::W => Choice::NoneAlphaOrBlue,
        _ => Choice::NoneOrAlpha,
    }
}

fn choice_of_ps_1_4(opcode: Opcode, source: &Source) -> Choice {
    match source.register.kind {
        _ if !opcode.is_texture() => Choice::NoneOrSingle,
        RegisterKind::Temp => Choice::Xyz,
        _ if source.modifier == Modifier::DivideW => Choice::Xyw,
        _ => Choice::XyzOrXyw,
    }
}

fn choice_of_later(instruction: &Instruction, position: usize, profile: Profile) -> Choice {
    use Opcode::*;
    use RegisterKind as Kind;
    let opcode = instruction.opcode;
    match (opcode, position, instruction.sources()[position].register.kind) {
        (.., Kind::Predicate) => Choice::Single,
        (.., Kind::BoolConst | Kind::IntConst | Kind::Label | Kind::LoopCounter | Kind::Face) => Choice::None,
        _ if takes_scalar(opcode) && profile.major == 1 => Choice::NoneOrSingle,
        _ if takes_scalar(opcode) => Choice::Single,
        (SinCos, 0, _) | (Dp2Add, 2, _) => Choice::Single,
        (SinCos | Sgn | M4x4 | M4x3 | M3x4 | M3x3 | M3x2, 1.., _) | (Crs, ..) => Choice::None,
        _ if opcode.is_texture() && profile.major == 2 => Choice::None,
        (Mov, ..) if profile.major == 2 && instruction.destination.register.kind == Kind::Target => Choice::None,
        _ if is_ps_2_0(profile) => Choice::Rotations,
        _ => Choice::Any,
    }
}
