//! The integration tests, as one program because linking wgpu is slow. They use only the public API and `dp3` itself.
//!
//! A test that draws needs an adapter, and fails without one. Mesa's software drivers will do.
#![cfg(feature = "cli")]

mod containers;
mod d3d10;
mod debugger;
mod dp3_instruction;
mod draw_state;
mod drivers;
mod extremes;
mod fixed;
mod fuzz_finds;
mod geometry;
mod host;
mod layout;
mod limits;
mod messages;
mod program;
mod properties;
mod renderer;
mod samplers;
mod saved_files;
mod scenes;
mod shaders;
mod support;
mod targets;
mod textures;
mod verdicts;
mod wgsl;
mod windows;
