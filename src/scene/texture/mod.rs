//! In: an image file's bytes, rows of numbers, or the name of a pattern. Out: a [`Texture`](texels::Texture) in memory.

mod dds;
pub(super) mod decode;
pub(super) mod pattern;
pub(super) mod texels;
