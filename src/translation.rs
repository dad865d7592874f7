//! A translated shader: the naga module, its reflection, and its WGSL.

use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::profile::Stage;
use crate::lower::options::Options;
use crate::lower::{self, Lowered};
use crate::read::shader::Shader;
use crate::reflect::Reflection;

/// What [`Shader::translate`] makes.
pub struct Translation {
    pub(crate) lowered: Lowered,
    warnings: Vec<Diagnostic>,
    shader: Shader,
}

impl Shader {
    /// Lowers the shader to naga IR. Whatever has one clear meaning translates, even if [`Self::check`] refuses it.
    pub fn translate(&self, options: &Options) -> Result<Translation, Error> {
        self.check_neighbours(options)?;
        let mut lowered = lower::lower(self, options).map_err(|problems| self.sources().error(problems))?;
        let warnings = self.sources().diagnostics(Severity::Warning, std::mem::take(&mut lowered.warnings));
        Ok(Translation { lowered, warnings, shader: self.clone() })
    }

    fn check_neighbours(&self, options: &Options) -> Result<(), Error> {
        let feeds = options.previous_stage.iter().map(|previous| (previous, self));
        for (from, to) in feeds.chain(options.next_stage.iter().map(|next| (self, next))) {
            let (from, to) = (from.profile(), to.profile());
            let reason = if from.stage == Stage::Compute || to.stage == Stage::Compute {
                "a compute shader stands alone"
            } else if from.stage == to.stage || from.stage == Stage::Pixel || to.stage == Stage::Vertex {
                "the stages run in the order vertex, geometry, pixel"
            } else if (from.major < 4) != (to.major < 4) {
                "Shader Models 1 to 3 link only with each other, and so do 4 and 5"
            } else {
                continue;
            };
            return Err(Error::new(format!("a {from} shader cannot feed a {to} shader: {reason}"))
                .in_file(&self.sources().name));
        }
        Ok(())
    }
}

impl Translation {
    /// The module, with one entry point. wgpu takes it as `ShaderSource::Naga`, which saves parsing WGSL.
    pub fn module(&self) -> &naga::Module {
        &self.lowered.module
    }

    /// The module, for a caller that needs to own it.
    pub fn into_module(self) -> naga::Module {
        self.lowered.module
    }

    /// The module's inputs, outputs and bindings.
    pub fn reflection(&self) -> &Reflection {
        &self.lowered.reflection
    }

    /// What was assumed, or could not be translated faithfully.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Prints the module. An error here is a fault in dp3.
    pub fn wgsl(&self) -> Result<String, Error> {
        crate::wgsl::write(&self.lowered, None)
    }

    /// The same, with each instruction and its author's comment above the statements that it became.
    pub fn commented_wgsl(&self) -> Result<String, Error> {
        crate::wgsl::write(&self.lowered, Some(&self.shader))
    }
}

impl std::fmt::Debug for Translation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Translation").field("reflection", self.reflection()).field("warnings", &self.warnings).finish()
    }
}
