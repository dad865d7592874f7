//! In: any file's bytes. Out: the [`Contents`]: each shader that it holds, and word of what we cannot use.
//!
//! One scanner finds bytecode by its structure (`bytecode`) and assembly in strings (`quoted`); `blocks` finds it in effect
//! text. Only effects, whose shaders have names, get a reader.

mod blocks;
mod bytecode;
pub(crate) mod contents;
mod finder;
pub(crate) mod found;
mod quoted;
