//! The groups of profiles that share most of their rules.

use crate::base::profile::{Profile, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    Vs1,
    Vs2,
    Vs3,
    /// ps_1_0 to ps_1_3.
    Ps1,
    Ps14,
    Ps2,
    Ps3,
}

impl Model {
    pub fn of(profile: Profile) -> Self {
        match (profile.is_pixel(), profile.major, profile.minor) {
            (false, 1, _) => Self::Vs1,
            (false, 2, _) => Self::Vs2,
            (false, ..) => Self::Vs3,
            (true, 1, 4) => Self::Ps14,
            (true, 1, _) => Self::Ps1,
            (true, 2, _) => Self::Ps2,
            (true, ..) => Self::Ps3,
        }
    }
}

pub(super) fn is_ps_2_0(profile: Profile) -> bool {
    Model::of(profile) == Model::Ps2 && profile.minor == 0
}

/// Whether it is ps_1_1, or ps_1_0, which the assembler takes for ps_1_1.
pub(super) fn is_ps_1_1(profile: Profile) -> bool {
    profile.is_ps_1() && profile.minor <= 1
}

/// The hardware profiles of a stage, oldest first.
pub(super) fn profiles(stage: Stage) -> impl Iterator<Item = Profile> {
    let versions = [(1, 1), (1, 2), (1, 3), (1, 4), (2, 0), (2, 1), (3, 0)];
    versions.into_iter().filter_map(move |(major, minor)| Profile::new(stage, major, minor))
}
