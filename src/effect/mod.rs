//! Compiled Direct3D 9 effects (fx_2_0): bare, with XNA 4's header, or in an `.xnb`.
//!
//! In: such a file, and values for its parameters. Out: each pass's shaders, states and constants, in a [`PassState`], or
//! with `dp3::gpu` in a `State`. `docs/effects.md` has the rules.
//!
//! ```
//! use dp3::effect::{Effect, PassState};
//!
//! # let bytes = std::fs::read("shaders/lit.fxo").unwrap();
//! let mut effect = Effect::parse("lit.fxo", &bytes)?;
//! effect.set("Tint", &[1.0, 0.5, 0.25])?;
//! effect.set_technique("Bumpy")?;
//!
//! let mut state = PassState::default();
//! effect.apply(0, &mut state)?;
//! let translation = state.pixel.shader.as_ref().unwrap().translate(&Default::default())?;
//! let constants = state.pixel.constants.bytes(&translation.reflection().bindings[0]);
//! assert!(constants.iter().any(|&byte| byte != 0));
//! # Ok::<(), dp3::Error>(())
//! ```

pub(crate) mod apply;
pub(crate) mod description;
pub(crate) mod instance;
mod listing;
pub(crate) mod model;
mod operations;
pub(crate) mod pass_state;
mod preshader;
mod reader;
mod registers;
pub(crate) mod wrapper;

pub use description::{Parameter, ParameterType, Pass, StateAssignment, Technique};
pub use instance::Effect;
pub use pass_state::{PassStage, PassState, TextureSource};
