//! In: a naga module that `lower` made. Out: its WGSL, by naga's writer and with the two things that it cannot print.

use std::fmt::{self, Write};

use naga::back::wgsl::{Writer, WriterFlags};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{Function, Module};

use crate::base::diagnostic::Error;
use crate::base::names::split_number;

pub(crate) fn write(module: &Module, has_divergent_derivatives: bool) -> Result<String, Error> {
    let fault = |error: &dyn fmt::Debug| {
        Error::new(format!("dp3 made a module that naga refuses, which is a fault in dp3: {error:?}"))
    };
    // The writer needs the validator's types and counts. Its checks run in debug builds, and so in every test.
    let checks = if cfg!(debug_assertions) { ValidationFlags::all() } else { ValidationFlags::empty() };
    let info = Validator::new(checks, Capabilities::all()).validate(module).map_err(|error| fault(error.as_inner()))?;
    let functions = || {
        module
            .functions
            .iter()
            .map(|(_, function)| function)
            .chain(module.entry_points.iter().map(|entry| &entry.function))
    };
    let expressions: usize = functions().map(|function| function.expressions.len()).sum();
    let mut text = String::with_capacity(1024 + 20 * expressions);
    if has_divergent_derivatives {
        text.push_str("diagnostic(off, derivative_uniformity);\n\n");
    }
    let mut writer = Writer::new(CallNamer { text, functions: functions(), names: Vec::new() }, WriterFlags::empty());
    writer.write(module, &info).map_err(|error| fault(&error))?;
    Ok(writer.finish().text.replace("@early_depth_test(force) ", ""))
}

/// naga calls the result of a call `_e43`, whatever its name. This makes that `r0_e43`, as the text goes by.
/// No other name can be the same, since naga puts an underscore right before or after the digits that end one.
struct CallNamer<'m, I> {
    text: String,
    /// Those that are still to be written.
    functions: I,
    /// In the current function, the name of each expression.
    names: Vec<&'m str>,
}

impl<'m, I: Iterator<Item = &'m Function>> Write for CallNamer<'m, I> {
    #[inline]
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        match piece.as_bytes() {
            // Most pieces are one bracket, for which a copy costs more than the rest of the work.
            &[byte] => {
                self.text.push(char::from(byte & 0x7f));
                return Ok(());
            }
            [b'_', b'e', digits @ ..] => {
                let index = split_number(digits).1.and_then(|index| self.names.get(index as usize));
                self.text.push_str(index.unwrap_or(&""));
            }
            b"fn " => self.next_function(),
            _ => {}
        }
        self.text.push_str(piece);
        Ok(())
    }
}

impl<'m, I: Iterator<Item = &'m Function>> CallNamer<'m, I> {
    fn next_function(&mut self) {
        self.names.clear();
        let Some(function) = self.functions.next().filter(|function| !function.named_expressions.is_empty()) else {
            return;
        };
        self.names.resize(function.expressions.len(), "");
        function.named_expressions.iter().for_each(|(handle, name)| self.names[handle.index()] = name);
    }
}
