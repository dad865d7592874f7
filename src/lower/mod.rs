//! In: a `Shader` and its [`Options`]. Out: a naga module with its reflection and warnings.
//! This level holds what both families share.

mod array;
pub(crate) mod builder;
mod context;
mod d3d10;
mod d3d9;
mod divergence;
mod edge_rules;
mod interface;
mod lanes;
pub(crate) mod option_names;
pub(crate) mod options;
mod outputs;
mod registers;
pub(crate) mod resources;
mod sampling;
mod slopes;
mod srgb;
pub(crate) mod trace;

pub(crate) use context::Lowered;

use crate::base::source::Problems;
use crate::read::shader::{Program, Shader};
use options::Options;

pub(crate) fn lower(shader: &Shader, options: &Options) -> Result<Lowered, Problems> {
    match shader.program() {
        Program::D3d9(program) => d3d9::lower(program, options),
        Program::D3d10(program) => d3d10::lower(program, options),
    }
}
