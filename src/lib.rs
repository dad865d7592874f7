//! Translates legacy Direct3D shaders to naga IR and WGSL, and draws them with wgpu.

mod bytes;
mod components;
mod d3d9;
mod diagnostic;
mod flow;
mod foreign;
mod keyword;
mod limits;
mod options;
mod parser;
mod profile;
pub mod reflect;
mod shader;
mod source;
mod text;

pub use diagnostic::{Diagnostic, Error, Position, Severity};
pub use naga;
pub use options::{AttributeType, BufferFormat, Channels, Compare, Dimension, Fog, Options, TextureOptions};
pub use parser::Parser;
pub use profile::{Profile, Stage};
pub use shader::Shader;
