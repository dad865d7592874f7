//! In: a scene file's text. Out: a [`Scene`](crate::scene::description::Scene), or an error at the key that is wrong.
//!
//! `scene` reads the top level, and hands each table to the file that is named for it.

mod blend;
mod constants;
mod effect;
mod fixed;
mod memory;
mod numbers;
mod samplers;
pub(super) mod scene;
mod stage;
mod state;
mod textures;
mod vertices;
