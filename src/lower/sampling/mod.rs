//! In: a lookup as WGSL would make it. Out: its texel as Direct3D would give it, where the two differ.

mod address;
mod cube;
mod filter;
pub(super) mod level;
pub(super) mod unit;
