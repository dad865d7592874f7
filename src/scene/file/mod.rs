//! In: the path of a scene file, a shader or a texture. Out: a [`Scene`](super::Scene), or that part of one.

mod document;
pub(super) mod loader;
mod reader;
