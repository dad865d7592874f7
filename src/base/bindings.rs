//! The binding numbers of the contract, which `docs/bindings.md` gives.

use super::names::Register;

pub const FLOATS: u32 = 0;
pub const INTEGERS: u32 = 1;
pub const BOOLEANS: u32 = 2;
/// After the constant buffers, whose binding is their slot.
pub const STATE: u32 = 15;
pub const SAMPLERS: u32 = 16;
pub const TEXTURES: u32 = 32;
pub const GEOMETRY_INPUT: u32 = 160;
pub const GEOMETRY_VERTICES: u32 = 161;
pub const GEOMETRY_INDICES: u32 = 162;
pub const SAMPLER_VALUES: u32 = 163;
pub const POINT_SAMPLER: u32 = 164;
pub const POINTS: u32 = 165;
pub const VIEWS: u32 = 192;
pub const COUNTERS: u32 = 256;

/// The byte at which a buffer that stands for a texture has its first texel.
pub const TEXELS_START: u32 = 256;

/// The binding of a constant register or buffer.
#[inline]
pub fn of_constants(register: Register) -> Option<u32> {
    match register.file() {
        "c" => Some(FLOATS),
        "i" => Some(INTEGERS),
        "b" => Some(BOOLEANS),
        "cb" => register.number(),
        _ => None,
    }
}
