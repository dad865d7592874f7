//! Shader Models 4 and 5. Text and bytecode meet in [`Program`].

mod comments;
mod container;
pub(crate) mod declaration;
mod decode;
mod definitions;
mod listing;
pub(crate) mod opcode;
mod parse;
pub(crate) mod program;
mod rules;
mod unsupported;

pub(crate) use container::{decode, is_bytecode};
pub(crate) use parse::parse;
pub(crate) use program::Program;
pub(crate) use rules::check;
