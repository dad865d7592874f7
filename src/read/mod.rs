//! In: a file's bytes, as assembly, bytecode or a C header. Out: a [`Shader`](shader::Shader), which holds the
//! program of one family, and can be checked and listed. [`parser`] is the front door.

pub(crate) mod bytes;
pub(crate) mod d3d10;
pub(crate) mod d3d9;
mod declared;
pub(crate) mod evidence;
pub(crate) mod flow;
pub(crate) mod foreign;
#[cfg(test)]
mod instruction_table;
pub(crate) mod parser;
pub(crate) mod quote;
pub(crate) mod shader;
pub(crate) mod text;
