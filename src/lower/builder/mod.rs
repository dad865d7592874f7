//! In: operations on values, so that lowering reads like arithmetic. Out: naga IR.
//!
//! It knows nothing of Direct3D. It keeps the `Emit` statements right, shares literals, and keeps out of WGSL's
//! constant expressions, in which an overflow is an error.

mod facts;
mod helpers;
mod image;
pub(crate) mod labels;
mod math;
mod memory;
mod shared;
mod value;

use std::cell::{Cell, RefCell};

use naga::{Block, Expression, Handle, Statement, TypeInner};

pub(crate) use facts::Component;
use helpers::Helper;
pub(crate) use helpers::Template;
pub(crate) use image::{Image, Lookup, Sampler};
pub(crate) use labels::{Label, Labels};
pub(crate) use memory::{Pointer, Variable};
pub(crate) use value::{Kind, Operand, Value};

use crate::base::source::Span;

/// A block of statements. What is computed in one can be used only while it is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scope(u32);

impl Scope {
    /// Open everywhere, for literals.
    pub const ALWAYS: Self = Self(0);
    pub const NEVER: Self = Self(1);
}

pub(crate) struct Builder {
    module: RefCell<naga::Module>,
    /// Boxed, since each helper function puts it aside.
    body: RefCell<Box<Body>>,
    /// Scalar and vector types, by kind and size.
    types: [[Cell<Option<Handle<naga::Type>>>; 4]; 4],
    helpers: RefCell<Vec<Helper>>,
    /// For each of the module's functions.
    notes: RefCell<Vec<Notes>>,
    open_scopes: RefCell<Vec<bool>>,
    scope: Cell<Scope>,
    span: Cell<naga::Span>,
}

/// The function that is being built.
#[derive(Default)]
struct Body {
    /// Its `body` is the innermost open block.
    function: naga::Function,
    /// The expressions before this one are covered by an `Emit`, or need none.
    emitted: usize,
    /// Recent literals, by a hash of their bits.
    literals: [Option<Handle<Expression>>; 32],
    globals: Vec<Option<Handle<Expression>>>,
    labels: Labels,
}

/// What the WGSL writer is told of a function.
pub(crate) struct Notes {
    pub labels: Labels,
    /// What it is a copy of, which has its labels.
    pub template: Option<&'static Template>,
}

#[derive(Clone, Copy)]
pub(crate) struct Function {
    handle: Handle<naga::Function>,
    result: Option<(Kind, u8)>,
}

/// The block that [`Builder::open`] suspended.
#[must_use]
pub(crate) struct Outer(Block, Scope);

/// One value that an entry point returns.
pub(crate) struct Output<'b> {
    pub name: String,
    pub binding: naga::Binding,
    pub value: Value<'b>,
}

impl Body {
    #[inline]
    fn emit(&mut self, span: naga::Span) {
        if self.emitted < self.function.expressions.len() {
            let range = self.function.expressions.range_from(self.emitted);
            self.function.body.push(Statement::Emit(range), span);
            self.emitted = self.function.expressions.len();
        }
    }

    /// Adds an expression that no `Emit` may cover.
    fn append_unemitted(&mut self, expression: Expression, span: naga::Span) -> Handle<Expression> {
        self.emit(span);
        self.emitted += 1;
        self.function.expressions.append(expression, span)
    }
}

impl Builder {
    /// Starts on the entry point, which is expected to have about this many instructions.
    pub fn new(instructions: usize) -> Self {
        let (mut body, mut open_scopes) = (Box::<Body>::default(), Vec::with_capacity(32));
        open_scopes.extend([true, false, true]);
        body.globals = Vec::with_capacity(24);
        body.function.body = Block::with_capacity(2 * instructions + 8);
        body.labels = Vec::with_capacity(instructions + instructions / 2);
        Self {
            module: RefCell::default(),
            body: body.into(),
            types: Default::default(),
            helpers: Vec::with_capacity(12).into(),
            notes: Vec::with_capacity(12).into(),
            open_scopes: open_scopes.into(),
            scope: Scope(2).into(),
            span: Cell::default(),
        }
    }

    /// The module, and the notes on its functions and then on its entry point.
    pub fn finish(&self, name: &str, stage: naga::ShaderStage, threads: [u32; 3]) -> (naga::Module, Vec<Notes>) {
        let (mut module, function) = (self.module.take(), self.seal(&mut self.body.borrow_mut()));
        let workgroup_size = if stage == naga::ShaderStage::Compute { threads } else { [0; 3] };
        module.entry_points.push(naga::EntryPoint {
            name: name.into(),
            stage,
            early_depth_test: None,
            workgroup_size,
            workgroup_size_overrides: None,
            function,
            mesh_info: None,
            task_payload: None,
            incoming_ray_payload: None,
        });
        (module, self.notes.take())
    }

    fn seal(&self, body: &mut Body) -> naga::Function {
        labels::bound_depth(&mut body.function);
        self.notes.borrow_mut().push(Notes { labels: std::mem::take(&mut body.labels), template: None });
        std::mem::take(&mut body.function)
    }

    /// Sets the place in the source of all that follows.
    pub fn at(&self, span: Span) {
        self.span.set(naga::Span::new(span.start, span.end));
    }

    #[inline]
    fn append(&self, expression: Expression) -> Handle<Expression> {
        self.body.borrow_mut().function.expressions.append(expression, self.span.get())
    }

    fn append_unemitted(&self, expression: Expression) -> Handle<Expression> {
        self.body.borrow_mut().append_unemitted(expression, self.span.get())
    }

    pub fn statement(&self, statement: Statement) {
        let mut body = self.body.borrow_mut();
        body.emit(self.span.get());
        body.function.body.push(statement, self.span.get());
    }

    fn add_type(&self, name: Option<&str>, inner: TypeInner) -> Handle<naga::Type> {
        self.module.borrow_mut().types.insert(naga::Type { name: name.map(String::from), inner }, naga::Span::UNDEFINED)
    }

    pub fn vector_type(&self, kind: Kind, size: u8) -> Handle<naga::Type> {
        let cached = &self.types[kind as usize][usize::from(size) - 1];
        cached.get().unwrap_or_else(|| {
            let scalar = kind.scalar();
            let inner = if size == 1 {
                TypeInner::Scalar(scalar)
            } else {
                TypeInner::Vector { size: vector_size(size), scalar }
            };
            let ty = self.add_type(None, inner);
            cached.set(Some(ty));
            ty
        })
    }

    pub fn scope(&self) -> Scope {
        self.scope.get()
    }

    #[inline]
    pub fn is_open(&self, scope: Scope) -> bool {
        self.open_scopes.borrow()[scope.0 as usize]
    }

    fn enter_scope(&self) -> Scope {
        let mut open = self.open_scopes.borrow_mut();
        open.push(true);
        self.scope.replace(Scope(open.len() as u32 - 1))
    }

    fn leave_scope(&self, outer: Scope) {
        self.open_scopes.borrow_mut()[self.scope.replace(outer).0 as usize] = false;
    }

    /// Starts a nested block for about this many instructions.
    pub fn open(&self, instructions: usize) -> Outer {
        // The bound keeps blocks within blocks from each making room for the same instructions.
        let inner = Block::with_capacity(2 * instructions.min(24));
        let mut body = self.body.borrow_mut();
        body.emit(self.span.get());
        Outer(std::mem::replace(&mut body.function.body, inner), self.enter_scope())
    }

    /// Ends a nested block, which the caller puts into a statement.
    pub fn close(&self, Outer(block, scope): Outer) -> Block {
        self.leave_scope(scope);
        let mut body = self.body.borrow_mut();
        body.emit(self.span.get());
        std::mem::replace(&mut body.function.body, block)
    }

    pub fn block(&self, build: impl FnOnce()) -> Block {
        let outer = self.open(0);
        build();
        self.close(outer)
    }

    pub fn branch(&self, condition: Value, accept: Block, reject: Block) {
        self.statement(Statement::If { condition: condition.handle, accept, reject });
    }

    pub fn when(&self, condition: Value, build: impl FnOnce()) {
        self.branch(condition, self.block(build), Block::new());
    }

    pub fn repeat(&self, body: Block) {
        self.statement(Statement::Loop { body, continuing: Block::new(), break_if: None });
    }

    /// Each case has its labels, `None` being the default. One of them must hold the default.
    pub fn switch(&self, selector: Value, cases: impl IntoIterator<Item = (Vec<Option<u32>>, Block)>) {
        let mut flat = Vec::new();
        for (labels, mut body) in cases {
            for (index, label) in labels.iter().enumerate() {
                let fall_through = index + 1 < labels.len();
                let body = if fall_through { Block::new() } else { std::mem::take(&mut body) };
                let value = label.map_or(naga::SwitchValue::Default, naga::SwitchValue::U32);
                flat.push(naga::SwitchCase { value, body, fall_through });
            }
        }
        self.statement(Statement::Switch { selector: selector.retype(Kind::Uint).handle, cases: flat });
    }

    pub fn ret(&self, value: Option<Value>) {
        self.statement(Statement::Return { value: value.map(|value| value.handle) });
    }

    /// Adds an argument to the function that is being built.
    pub fn argument(&self, name: String, kind: Kind, size: u8, binding: Option<naga::Binding>) -> Value<'_> {
        self.add_argument(Some(name), kind, size, binding)
    }

    fn add_argument(&self, name: Option<String>, kind: Kind, size: u8, binding: Option<naga::Binding>) -> Value<'_> {
        let ty = self.vector_type(kind, size);
        let mut body = self.body.borrow_mut();
        let index = body.function.arguments.len() as u32;
        body.function.arguments.push(naga::FunctionArgument { name, ty, binding });
        Value::new(self, body.append_unemitted(Expression::FunctionArgument(index), self.span.get()), kind, size)
    }

    /// Returns from the entry point. Every call must give the same outputs.
    pub fn return_outputs(&self, outputs: Vec<Output>) {
        let (ty, binding, value) = match &outputs[..] {
            [] => return self.ret(None),
            [only] => {
                (self.vector_type(only.value.kind, only.value.size), Some(only.binding.clone()), only.value.handle)
            }
            _ => {
                let components = outputs.iter().map(|output| output.value.handle).collect();
                let mut end: u32 = 0;
                let member = |Output { name, binding, value }| {
                    let offset = end.next_multiple_of(4 * u32::from(value.size.next_power_of_two()));
                    end = offset + 4 * u32::from(value.size);
                    naga::StructMember {
                        name: Some(name),
                        ty: self.vector_type(value.kind, value.size),
                        binding: Some(binding),
                        offset,
                    }
                };
                let alignment = outputs.iter().map(|output| 4 * u32::from(output.value.size.next_power_of_two())).max();
                let members = outputs.into_iter().map(member).collect();
                let span = end.next_multiple_of(alignment.unwrap_or(4));
                let ty = self.add_type(Some("Output"), TypeInner::Struct { members, span });
                (ty, None, self.append(Expression::Compose { ty, components }))
            }
        };
        self.body.borrow_mut().function.result = Some(naga::FunctionResult { ty, binding });
        self.statement(Statement::Return { value: Some(value) });
    }

    /// Builds a function beside the current one. It returns what `build` returns.
    pub fn function<'b>(&'b self, name: String, build: impl FnOnce() -> Option<Value<'b>>) -> Function {
        let (outer, outer_scope) = (self.body.take(), self.enter_scope());
        let result = build();
        if result.is_some() {
            self.ret(result);
        }
        self.body.borrow_mut().emit(self.span.get());
        self.leave_scope(outer_scope);
        let mut body = self.body.replace(outer);
        body.function.name = Some(name);
        body.function.result =
            result.map(|value| naga::FunctionResult { ty: self.vector_type(value.kind, value.size), binding: None });
        let handle = self.module.borrow_mut().functions.append(self.seal(&mut body), self.span.get());
        Function { handle, result: result.map(|value| (value.kind, value.size)) }
    }

    /// Calls a function that returns nothing.
    pub fn run(&self, function: Function, arguments: &[Value]) {
        let arguments = arguments.iter().map(|value| value.handle).collect();
        self.statement(Statement::Call { function: function.handle, arguments, result: None });
    }

    pub fn call(&self, function: Function, arguments: &[Value]) -> Value<'_> {
        let (kind, size) = function.result.unwrap_or((Kind::Float, 1));
        let arguments = arguments.iter().map(|value| value.handle).collect();
        let (mut body, span) = (self.body.borrow_mut(), self.span.get());
        let result = body.append_unemitted(Expression::CallResult(function.handle), span);
        body.function.body.push(Statement::Call { function: function.handle, arguments, result: Some(result) }, span);
        Value::new(self, result, kind, size)
    }
}

fn vector_size(size: u8) -> naga::VectorSize {
    match size {
        2 => naga::VectorSize::Bi,
        3 => naga::VectorSize::Tri,
        _ => naga::VectorSize::Quad,
    }
}
