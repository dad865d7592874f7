//! In: keys, and word of the GPU's progress. Out: what was made for a key, for as long as the host has a use for it.

pub(super) mod clock;
pub(super) mod groups;
pub(super) mod memo;
pub(super) mod weak;
