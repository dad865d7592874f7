//! In: the path of a scene file, a shader or a texture. Out: a [`Scene`](super::description::Scene), or that part of one.

mod document;
mod keys;
pub(super) mod loader;
mod reader;
mod store;
