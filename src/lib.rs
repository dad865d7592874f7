//! Translates legacy Direct3D shaders to naga IR and WGSL, and draws them with wgpu.
//!
//! It reads vertex, geometry, pixel and compute shaders from DirectX 8 to Shader Model 5, as assembly, bytecode or a C header.
//! [`to_wgsl`] does it all in one call. Otherwise, parse a [`Shader`] once, and translate it for each set of [`Options`]:
//!
//! ```
//! let shader = dp3::Shader::parse("ps.1.1 \n tex t0 \n dp3_sat r0, t0_bx2, v0_bx2")?;
//! let translation = shader.translate(&dp3::Options::default())?;
//! let module: &dp3::naga::Module = translation.module();
//! assert_eq!(module.entry_points[0].name, translation.reflection().entry_point);
//! assert!(translation.warnings().is_empty());
//! # Ok::<(), dp3::Error>(())
//! ```
//!
//! The module [`fixed`] takes Direct3D 9's states, and writes shaders for its fixed function.
//! [`effect`] reads compiled effects, and [`Contents`] finds the shaders inside any other file.
//!
//! What cannot be translated faithfully is an [`Error`], or one of [`Translation::warnings`].
//!
//! | Feature | Adds |
//! | --- | --- |
//! | none | The translator, which needs only naga, and touches no file, thread or clock |
//! | `json` | Reflection as JSON |
//! | `lzx` | Effects in `.xnb` files that are compressed |
//! | `gpu` | The module `gpu`: pipelines, bindings and draws on your wgpu device |
//! | `scene` | The module `scene`: scene files, textures from disk, offscreen drawing and tracing |
//! | `capi` | The C API of `dp3.h` |
//! | `cli`, `viewer` | The `dp3` program, and its window. `viewer` is the default |

#![cfg_attr(not(feature = "capi"), forbid(unsafe_code))]

mod base;
#[cfg(feature = "capi")]
mod capi;
pub mod effect;
pub mod fixed;
#[cfg(feature = "gpu")]
pub mod gpu;
mod lower;
mod read;
pub mod reflect;
#[cfg(feature = "scene")]
pub mod scene;
mod translation;
mod unpack;
mod wgsl;

pub use base::diagnostic::{Diagnostic, Error, Position, Severity};
pub use base::format::ViewFormat;
pub use base::kinds::{Compare, Dimension};
pub use base::profile::{Profile, Stage};
pub use base::sampler::{Address, Filter, MipFilter, SamplerOptions};
pub use lower::options::{AttributeType, BufferFormat, Channels, Fog, Options, Points, TextureOptions, UavOptions};
pub use naga;
pub use read::parser::Parser;
pub use read::shader::Shader;
pub use reflect::constants::Constants;
pub use reflect::sampler_values::SamplerValues;
pub use reflect::state_values::StateValues;
pub use translation::Translation;
pub use unpack::contents::Contents;
pub use unpack::found::Found;
#[cfg(feature = "gpu")]
pub use wgpu;

/// Translates assembly, bytecode or a C header to WGSL, with the default [`Options`].
///
/// Warnings are dropped: [`Shader::translate`] gives them.
///
/// ```
/// let wgsl = dp3::to_wgsl("ps_1_1\ntex t0\ndp3_sat r0, t0_bx2, v0_bx2")?;
/// assert!(wgsl.contains("saturate(dot("));
/// # Ok::<(), dp3::Error>(())
/// ```
pub fn to_wgsl(bytes: impl AsRef<[u8]>) -> Result<String, Error> {
    // The shader is freed first, so that the writer can use its memory.
    let translation = Shader::parse(bytes)?.translate(&Options::default())?;
    translation.wgsl()
}

/// The manual's Rust snippets run with the tests.
#[cfg(all(doctest, feature = "scene"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/compute.md")]
#[doc = include_str!("../docs/effects.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/fixed-function.md")]
#[doc = include_str!("../docs/geometry.md")]
struct Manual;
