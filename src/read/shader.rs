//! A parsed shader, and what can be done with one.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{d3d9, d3d10};
use crate::base::diagnostic::Error;
use crate::base::profile::Profile;
use crate::base::source::{Problem, Sources};
use crate::base::variable::Variable;

/// A shader that has been read once, to be translated for any state.
///
/// A clone is cheap, and equal to its original. Shaders that were parsed apart are never equal.
///
/// ```
/// let shader = dp3::Shader::parse("ps.1.1 \n tex t0 \n DP3_SAT r0, t0_bx2, v0_bx2 ; light")?;
/// shader.check()?;
/// assert_eq!(shader.listing(), "ps_1_1\ntex t0\ndp3_sat r0, t0_bx2, v0_bx2\n");
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone)]
pub struct Shader(pub(crate) Arc<Parsed>);

pub(crate) struct Parsed {
    program: Program,
    sources: Sources,
}

pub(crate) enum Program {
    D3d9(d3d9::Program),
    D3d10(d3d10::Program),
}

impl Program {
    pub fn warn(&mut self, problem: Problem) {
        match self {
            Self::D3d9(program) => program.warnings.push(problem),
            Self::D3d10(program) => program.warnings.push(problem),
        }
    }
}

impl Shader {
    pub(crate) fn new(program: Program, sources: Sources) -> Self {
        Self(Arc::new(Parsed { program, sources }))
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.0.sources
    }

    /// The name that its diagnostics give as their file.
    pub fn name(&self) -> &str {
        &self.sources().name
    }

    /// The profile of its version line.
    pub fn profile(&self) -> Profile {
        match self.program() {
            Program::D3d9(program) => program.profile,
            Program::D3d10(program) => program.profile,
        }
    }

    /// The constant table, from the bytecode or from a listing's comments.
    pub fn variables(&self) -> &[Variable] {
        match self.program() {
            Program::D3d9(program) => &program.variables,
            Program::D3d10(program) => &program.variables,
        }
    }

    /// Gives the verdict of Microsoft's assembler. Shipped games break its rules, so translation does not ask for this.
    pub fn check(&self) -> Result<(), Error> {
        let problems = match self.program() {
            Program::D3d9(program) if program.is_fixed_function => return Ok(()),
            Program::D3d9(program) => d3d9::check(program),
            Program::D3d10(program) => d3d10::check(program),
        };
        problems.or(()).map_err(|problems| self.sources().error(problems))
    }

    /// The text that it was read from, without its includes; for bytecode, its listing.
    pub fn source(&self) -> Cow<'_, str> {
        if self.sources().text.is_empty() { self.listing().into() } else { self.sources().main_text().into() }
    }

    /// Prints it as assembly that reads back to the same program.
    pub fn listing(&self) -> String {
        match self.program() {
            Program::D3d9(program) => program.to_string(),
            Program::D3d10(program) => program.to_string(),
        }
    }
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Shader({}, {:?})", self.profile(), self.sources().name)
    }
}
