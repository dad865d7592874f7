//! Shader Models 1 to 3. In: tokens, or bytecode. Out: one [`Program`] for both, its listing, and the verdict of
//! the rules on it.

pub(crate) mod build;
mod comments;
mod constant_table;
mod decode;
mod listing;
pub(crate) mod opcode;
mod parse;
pub(crate) mod preshader;
pub(crate) mod program;
mod rules;

pub(crate) use constant_table::read as read_constant_table;
pub(crate) use decode::{decode, decode_in_effect, is_bytecode};
pub(crate) use parse::parse;
pub(crate) use program::Program;
pub(crate) use rules::check;
