//! In: a naga module that `lower` made. Out: WGSL for people to read.
//!
//! It writes only the IR that `lower` makes, and no validator runs before it.

mod comments;
mod declarations;
mod expression;
mod lines;
mod literal;
mod names;
mod plan;
mod rules;
mod statement;
mod types;

use naga::Module;

use crate::base::diagnostic::Error;
use crate::base::names::push_decimal;
use crate::base::variable::Variable;
use crate::lower::Lowered;
use crate::lower::builder::Notes;
use crate::read::shader::Shader;
use comments::Comments;
use names::{Name, Names};
use plan::Plan;

struct Writer<'m> {
    module: &'m Module,
    notes: &'m [Notes],
    /// The constant table, which names the constants.
    variables: &'m [Variable],
    text: String,
    names: Names,
    /// The names of the module's globals and functions, by their handles.
    globals: Vec<Name>,
    functions: Vec<Name>,
    /// Those of structures and of their members, by the type's handle.
    structs: Vec<Option<(Name, Vec<Name>)>>,
    /// Whether each function does nothing but return a value.
    pure: Vec<bool>,
    comments: Option<Comments<'m>>,
    /// The kind of the first piece of IR that has no spelling here. Printing the piece would add much to the wasm.
    unknown: Option<&'static str>,
}

/// A function while it is written.
struct Body<'w, 'm> {
    out: &'w mut Writer<'m>,
    function: &'m naga::Function,
    plan: &'w mut Plan<'m>,
    arguments: Vec<Name>,
    locals: Vec<Name>,
    /// The number of components of each of its first expressions.
    sizes: Vec<u8>,
    depth: usize,
    /// Whether its statements come from the shader's instructions, which those of a helper do not.
    has_instructions: bool,
}

/// With `quoted`, each of that shader's instructions stands as a comment above its statements.
pub(crate) fn write(lowered: &Lowered, quoted: Option<&Shader>) -> Result<String, Error> {
    let mut writer = Writer::new(&lowered.module, &lowered.notes);
    writer.variables = &lowered.reflection.variables;
    writer.comments = quoted.map(Comments::of);
    writer.directives(lowered.has_divergent_derivatives);
    writer.declarations();
    match writer.unknown {
        None => Ok(writer.text),
        Some(kind) => Err(Error::new(format!("dp3 made {kind} that it cannot write, which is a fault in dp3"))),
    }
}

impl<'m> Writer<'m> {
    fn new(module: &'m Module, notes: &'m [Notes]) -> Self {
        let expressions: usize = module.entry_points.iter().map(|entry| entry.function.expressions.len()).sum();
        Self {
            module,
            notes,
            variables: &[],
            text: String::with_capacity(1024 + 256 * module.functions.len() + 16 * expressions),
            names: Names::new(),
            globals: Vec::with_capacity(module.global_variables.len()),
            functions: Vec::with_capacity(module.functions.len()),
            structs: Vec::with_capacity(module.types.len()),
            pure: Vec::with_capacity(module.functions.len()),
            comments: None,
            unknown: None,
        }
    }

    #[inline]
    fn put(&mut self, piece: &str) {
        self.text.push_str(piece);
    }

    #[inline]
    fn name(&mut self, name: Name) {
        self.text.push_str(self.names.spelling(name));
    }

    fn number(&mut self, number: u32) {
        push_decimal(&mut self.text, number);
    }

    #[cold]
    fn refuse(&mut self, kind: &'static str) {
        self.unknown.get_or_insert(kind);
    }

    /// Writes naga's word for something, where WGSL has one.
    fn word(&mut self, thing: impl naga::common::wgsl::TryToWgsl) {
        match thing.try_to_wgsl() {
            Some(word) => self.put(word),
            None => self.refuse("a built-in"),
        }
    }
}
