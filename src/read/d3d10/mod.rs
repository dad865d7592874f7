//! Shader Models 4 and 5. In: tokens, or a DXBC container. Out: one [`Program`] for both, its listing, and the verdict
//! of the rules on it.

mod comments;
mod container;
pub(crate) mod declaration;
mod decode;
mod definitions;
mod listing;
pub(crate) mod opcode;
pub(crate) mod operand;
mod parse;
pub(crate) mod program;
mod rules;
mod unsupported;

pub(crate) use container::{decode, is_bytecode};
pub(crate) use parse::parse;
pub(crate) use program::Program;
pub(crate) use rules::check;
