//! The rules of Microsoft's assembler.

use super::Program;
use crate::source::Problems;

pub(crate) fn check(program: &Program) -> Problems {
    let mut problems = program.departures.clone();
    problems.keep(program.structure());
    problems
}
