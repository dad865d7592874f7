//! What values are called in WGSL. The labels stand beside the module, since a name in it costs two allocations.

use naga::{Expression, Function, Handle, SampleLevel};

use super::Value;
use crate::base::names::Register;

/// An expression that nests deeper gets a name. The parsers of Tint and naga give up at some multiple of this.
pub(crate) const DEEPEST: u8 = 24;

/// The parsers take a chain of this many expressions, so a function with no more needs no names.
const SHORT_FUNCTION: usize = 2 * DEEPEST as usize;

#[derive(Clone, Copy)]
pub(crate) enum Label {
    /// A register's name, or a word.
    Plain(Register),
    /// A row of constants, which takes its name from the constant table.
    Constant { register: Register, row: u32 },
}

/// Where a value has several, the first counts.
pub(crate) type Labels = Vec<(Handle<Expression>, Label)>;

impl From<Register> for Label {
    #[inline]
    fn from(register: Register) -> Self {
        Self::Plain(register)
    }
}

impl From<&'static str> for Label {
    #[inline]
    fn from(word: &'static str) -> Self {
        Self::Plain(Register::new(word, None))
    }
}

impl Value<'_> {
    /// Has the WGSL writer give it a `let` of this name, unless it has one.
    #[inline]
    pub fn named(self, label: impl Into<Label>) -> Self {
        let mut body = self.b.body.borrow_mut();
        if !body.function.expressions[self.handle].needs_pre_emit() {
            body.labels.push((self.handle, label.into()));
        }
        self
    }
}

/// Names expressions in the module itself until none nests too deep for naga's writers, which never see a label.
pub(super) fn bound_depth(function: &mut Function) {
    if function.expressions.len() <= SHORT_FUNCTION {
        return;
    }
    let mut depths = vec![0u8; function.expressions.len()];
    for (handle, expression) in function.expressions.iter() {
        let mut depth = 0;
        operands(expression, |operand| depth = depth.max(depths[operand.index()] + 1));
        // One of these may be a pointer, which no writer names.
        if depth >= DEEPEST && !matches!(expression, Expression::Access { .. } | Expression::AccessIndex { .. }) {
            function.named_expressions.insert(handle, "tmp".into());
            depth = 0;
        }
        depths[handle.index()] = depth.min(DEEPEST);
    }
}

/// All but textures and samplers, which are never more than a name, and a lookup's offset, which must stay constant.
#[inline]
pub(crate) fn operands(expression: &Expression, mut visit: impl FnMut(Handle<Expression>)) {
    let mut all = |handles: &[Option<Handle<Expression>>]| handles.iter().flatten().for_each(|&handle| visit(handle));
    match *expression {
        Expression::Compose { ref components, .. } => components.iter().for_each(|&handle| visit(handle)),
        Expression::AccessIndex { base: only, .. }
        | Expression::Splat { value: only, .. }
        | Expression::Swizzle { vector: only, .. }
        | Expression::Load { pointer: only }
        | Expression::Unary { expr: only, .. }
        | Expression::Derivative { expr: only, .. }
        | Expression::Relational { argument: only, .. }
        | Expression::As { expr: only, .. }
        | Expression::Bitcast { expr: only, .. }
        | Expression::ArrayLength(only) => visit(only),
        Expression::Access { base: left, index: right } | Expression::Binary { left, right, .. } => {
            visit(left);
            visit(right);
        }
        Expression::Select { condition, accept, reject } => [condition, accept, reject].into_iter().for_each(visit),
        Expression::Math { arg, arg1, arg2, arg3, .. } => all(&[Some(arg), arg1, arg2, arg3]),
        Expression::ImageSample { coordinate, array_index, level, depth_ref, .. } => {
            let [first, second] = level_operands(level);
            all(&[Some(coordinate), array_index, depth_ref, first, second]);
        }
        Expression::ImageLoad { coordinate, array_index, sample, level, .. } => {
            all(&[Some(coordinate), array_index, sample, level]);
        }
        Expression::ImageQuery { query: naga::ImageQuery::Size { level }, .. } => all(&[level]),
        _ => {}
    }
}

pub(crate) fn level_operands(level: SampleLevel) -> [Option<Handle<Expression>>; 2] {
    match level {
        SampleLevel::Auto | SampleLevel::Zero => [None, None],
        SampleLevel::Exact(only) | SampleLevel::Bias(only) => [Some(only), None],
        SampleLevel::Gradient { x, y } => [Some(x), Some(y)],
    }
}
