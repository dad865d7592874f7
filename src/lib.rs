//! Translates legacy Direct3D shaders to naga IR and WGSL, and draws them with wgpu.

mod bytes;
#[cfg(feature = "capi")]
mod capi;
mod components;
mod constants;
mod d3d10;
mod d3d9;
mod diagnostic;
mod flow;
mod foreign;
#[cfg(feature = "gpu")]
pub mod gpu;
#[cfg(test)]
mod instruction_table;
mod keyword;
mod limits;
mod lower;
mod options;
mod parser;
mod profile;
pub mod reflect;
#[cfg(feature = "scene")]
pub mod scene;
mod shader;
mod source;
mod state_values;
mod text;
mod translation;

pub use constants::Constants;
pub use diagnostic::{Diagnostic, Error, Position, Severity};
pub use naga;
pub use options::{AttributeType, BufferFormat, Channels, Compare, Dimension, Fog, Options, TextureOptions};
pub use parser::Parser;
pub use profile::{Profile, Stage};
pub use shader::Shader;
pub use state_values::StateValues;
pub use translation::Translation;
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
    Shader::parse(bytes)?.translate(&Options::default())?.wgsl()
}
