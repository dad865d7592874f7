//! Decides which of a function's expressions get a `let`, and which are written where they are used.

use naga::{AddressSpace, Block, Expression, Function, Handle, Module, Statement};

use super::names::Name;
use crate::lower::builder::labels::{DEEPEST, operands};
use crate::lower::builder::{Label, Labels};

/// Where something is computed. Nothing is stored, and no block begins or ends, within one stretch.
#[derive(Clone, Copy, Default, PartialEq)]
struct Place {
    block: u32,
    stretch: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry<'m> {
    /// What the lowering called it.
    pub wanted: Option<&'m Label>,
    /// Its name, once its `let` is written.
    pub name: Option<Name>,
    pub needs_let: bool,
    /// For the result of a call that may be written in place.
    pub arguments: Option<&'m [Handle<Expression>]>,
    uses: u8,
    depth: u8,
    defined: Place,
    /// Where it is last used.
    used: Place,
}

#[derive(Default)]
pub(super) struct Plan<'m> {
    pub entries: Vec<Entry<'m>>,
    /// Whether the function changes nothing outside itself.
    pub is_pure: bool,
    place: Place,
}

impl<'m> Plan<'m> {
    pub fn make(&mut self, module: &Module, function: &'m Function, labels: &'m Labels, pure: &[bool]) {
        self.entries.clear();
        self.entries.resize(function.expressions.len(), Entry::default());
        self.is_pure = true;
        for (handle, label) in labels.iter().rev() {
            self.entries[handle.index()].wanted = Some(label);
        }
        self.block(function, &function.body, pure);
        // An expression comes after its operands, so all of its uses are known by the time it is reached.
        for (handle, expression) in function.expressions.iter().rev() {
            let entry = self.entries[handle.index()];
            if entry.uses == 0 && entry.wanted.is_none() {
                continue;
            }
            // Most are used once, right where they are computed.
            let is_current = entry.used == entry.defined;
            let is_plain = is_current && entry.uses == 1;
            let wants_let = entry.wanted.is_some()
                || entry.depth > DEEPEST
                || (!is_plain && must_stay(module, function, handle, &entry));
            // A variable's own name serves for as long as nothing is stored.
            let needs_let =
                wants_let && !(is_current && is_whole_variable(function, expression)) && !is_place(function, handle);
            self.entries[handle.index()].needs_let = needs_let;
            let (uses, depth, place) =
                if needs_let { (1, 1, entry.defined) } else { (entry.uses, entry.depth + 1, entry.used) };
            entry.arguments.into_iter().flatten().for_each(|&argument| self.note(argument, uses, depth, place));
            operands(expression, |operand| self.note(operand, uses, depth, place));
        }
    }

    #[inline]
    fn note(&mut self, handle: Handle<Expression>, uses: u8, depth: u8, place: Place) {
        let entry = &mut self.entries[handle.index()];
        entry.uses = (entry.uses + uses).min(2);
        entry.depth = entry.depth.max(depth);
        if place.stretch > entry.used.stretch {
            entry.used = place;
        }
    }

    fn block(&mut self, function: &'m Function, block: &'m Block, pure: &[bool]) {
        let outer = self.place.block;
        self.place.stretch += 1;
        self.place.block = self.place.stretch;
        for statement in block {
            match statement {
                Statement::Emit(range) => {
                    range.clone().for_each(|handle| self.entries[handle.index()].defined = self.place);
                }
                Statement::Call { function, arguments, result: Some(result) } if pure[function.index()] => {
                    let entry = &mut self.entries[result.index()];
                    (entry.defined, entry.arguments) = (self.place, Some(arguments.as_slice()));
                }
                _ => {
                    self.statement(function, statement, pure);
                    self.place.stretch += 1;
                }
            }
        }
        self.place.block = outer;
    }

    fn statement(&mut self, function: &'m Function, statement: &'m Statement, pure: &[bool]) {
        let place = self.place;
        let mut used = |handle: &Handle<Expression>| self.note(*handle, 1, 0, place);
        match statement {
            Statement::If { condition, accept, reject } => {
                used(condition);
                self.block(function, accept, pure);
                return self.block(function, reject, pure);
            }
            Statement::Switch { selector, cases } => {
                used(selector);
                return cases.iter().for_each(|case| self.block(function, &case.body, pure));
            }
            Statement::Loop { body, .. } | Statement::Block(body) => return self.block(function, body, pure),
            Statement::Return { value } => return value.iter().for_each(used),
            Statement::Break | Statement::Continue => return,
            Statement::Store { pointer, value } => {
                [pointer, value].into_iter().for_each(used);
                if matches!(function.expressions[root(function, *pointer)], Expression::LocalVariable(_)) {
                    return;
                }
            }
            Statement::ImageStore { coordinate, array_index, value, .. } => {
                [coordinate, value].into_iter().chain(array_index).for_each(used);
            }
            Statement::Atomic { pointer, fun, value, .. } => {
                let compare = if let naga::AtomicFunction::Exchange { compare } = fun { compare } else { &None };
                [pointer, value].into_iter().chain(compare).for_each(used);
            }
            Statement::WorkGroupUniformLoad { pointer, .. } => used(pointer),
            Statement::Call { arguments, .. } => arguments.iter().for_each(used),
            _ => {}
        }
        self.is_pure = false;
    }
}

impl Entry<'_> {
    pub fn is_used(&self) -> bool {
        self.uses > 0
    }
}

/// Whether writing an expression at its uses would repeat its work, or change its value.
fn must_stay(module: &Module, function: &Function, handle: Handle<Expression>, entry: &Entry) -> bool {
    let is_literal = |part: &Handle<Expression>| matches!(function.expressions[*part], Expression::Literal(_));
    let depends_on_place = match &function.expressions[handle] {
        Expression::Literal(_) | Expression::ZeroValue(_) | Expression::FunctionArgument(_) => return false,
        Expression::Swizzle { .. } | Expression::AccessIndex { .. } | Expression::Splat { .. } => return false,
        Expression::Compose { components, .. } if components.iter().all(is_literal) => return false,
        Expression::Load { pointer } => match function.expressions[root(function, *pointer)] {
            Expression::GlobalVariable(global) => module.global_variables[global].space != AddressSpace::Uniform,
            _ => true,
        },
        Expression::CallResult(_) | Expression::ImageLoad { .. } => true,
        // A derivative must not move past a `discard`.
        Expression::ImageSample { .. } | Expression::Derivative { .. } => true,
        _ => false,
    };
    entry.uses > 1 || entry.used.block != entry.defined.block || (depends_on_place && entry.used != entry.defined)
}

/// What a chain of indices starts from.
pub(super) fn root(function: &Function, mut handle: Handle<Expression>) -> Handle<Expression> {
    while let Expression::Access { base, .. } | Expression::AccessIndex { base, .. } = function.expressions[handle] {
        handle = base;
    }
    handle
}

fn is_whole_variable(function: &Function, expression: &Expression) -> bool {
    matches!(*expression, Expression::Load { pointer } if matches!(function.expressions[pointer], Expression::LocalVariable(_)))
}

/// Whether it is a variable or a part of one, and so no value.
fn is_place(function: &Function, handle: Handle<Expression>) -> bool {
    matches!(function.expressions[root(function, handle)], Expression::GlobalVariable(_) | Expression::LocalVariable(_))
}
