//! Small functions that a module has once, however often it calls them.

use std::sync::{OnceLock, PoisonError, RwLock};

use naga::{Expression, Handle, Statement};

use super::{Builder, Function, Kind, Labels, Notes, Value};

#[derive(Clone, Copy, PartialEq)]
struct Key {
    /// The kinds and sizes of the arguments, packed.
    signature: u64,
    instance: u32,
    name: &'static str,
}

pub(super) struct Helper {
    key: Key,
    function: Function,
}

/// A helper that is the same in every module, and so is built once and then copied.
pub(crate) struct Template {
    key: Key,
    function: naga::Function,
    pub labels: Labels,
    /// What its handles of types and of functions stand for, by their indices.
    types: Vec<(Kind, u8)>,
    callees: Vec<&'static Template>,
    /// The expressions that hold such a handle.
    linked: Vec<Handle<Expression>>,
    result: Option<(Kind, u8)>,
    /// For the WGSL writer to fill.
    pub text: OnceLock<Option<String>>,
}

/// Never freed: there are some dozens of names, each with a few signatures.
static TEMPLATES: RwLock<Vec<&Template>> = RwLock::new(Vec::new());

impl Key {
    #[inline]
    fn new(name: &'static str, instance: u32, arguments: &[Value]) -> Self {
        let pack = |packed: u64, value: &Value| packed << 8 | (value.kind as u64) << 4 | u64::from(value.size);
        Self { signature: arguments.iter().fold(0, pack), instance, name }
    }
}

type Build<'a> = &'a dyn for<'t> Fn(&[Value<'t>]) -> Value<'t>;

impl Template {
    fn get(key: Key, arguments: &[Value], build: Build) -> &'static Self {
        let find = |all: &[&'static Self]| all.iter().copied().find(|template| template.key == key);
        if let Some(known) = find(&TEMPLATES.read().unwrap_or_else(PoisonError::into_inner)) {
            return known;
        }
        // No lock is held here, since `build` may ask for another template.
        let template = Self::new(key, arguments, build);
        let mut all = TEMPLATES.write().unwrap_or_else(PoisonError::into_inner);
        find(&all).unwrap_or_else(|| *all.push_mut(Box::leak(Box::new(template))))
    }

    fn new(key: Key, arguments: &[Value], build: Build) -> Self {
        let b = Builder::new(0);
        let Function { handle, result } = b.define(key.name, &[], arguments, build);
        let (mut module, mut notes) = (b.module.take(), b.notes.take());
        let function = std::mem::take(&mut module.functions[handle]);
        let is_flat =
            |each: &Statement| matches!(each, Statement::Emit(_) | Statement::Call { .. } | Statement::Return { .. });
        debug_assert!(function.local_variables.is_empty() && function.body.iter().all(is_flat), "{}", key.name);
        // A template has only scalars and vectors.
        let describe = |(_, ty): (_, &naga::Type)| {
            let (size, scalar) = ty.inner.vector_size_and_scalar().unwrap_or((None, naga::Scalar::F32));
            (Kind::of_naga(scalar), size.map_or(1, |size| size as u8))
        };
        let is_linked = |(_, expression): &(_, &Expression)| {
            use Expression::*;
            matches!(expression, ZeroValue(_) | Compose { .. } | Bitcast { .. } | CallResult(_))
        };
        Self {
            key,
            labels: notes.pop().map(|own| own.labels).unwrap_or_default(),
            types: module.types.iter().map(describe).collect(),
            callees: notes.iter().filter_map(|notes| notes.template).collect(),
            linked: function.expressions.iter().filter(is_linked).map(|(handle, _)| handle).collect(),
            function,
            result,
            text: OnceLock::new(),
        }
    }

    /// A module with it as an ordinary function, unless it calls another.
    pub fn alone(&'static self) -> Option<(naga::Module, Vec<Notes>)> {
        self.callees.is_empty().then(|| {
            let b = Builder::new(0);
            b.import(self);
            (b.module.take(), vec![Notes { labels: self.labels.clone(), template: None }])
        })
    }
}

impl Builder {
    /// Calls the function `name`. No other helper may have that name, and `build` makes neither blocks nor variables.
    #[inline]
    pub fn helper<'b, const N: usize>(
        &'b self,
        name: &'static str,
        arguments: [Value<'b>; N],
        build: for<'t> fn([Value<'t>; N]) -> Value<'t>,
    ) -> Value<'b> {
        self.call_template(name, &arguments, &|given| build(std::array::from_fn(|place| given[place])))
    }

    fn call_template(&self, name: &'static str, arguments: &[Value], build: Build) -> Value<'_> {
        let key = Key::new(name, 0, arguments);
        self.call(self.known(key).unwrap_or_else(|| self.import(Template::get(key, arguments, build))), arguments)
    }

    /// The same for a function that depends on the shader, as one that reads a resource does. It is made once for each
    /// `instance`.
    pub fn helper_for<'b>(
        &'b self,
        instance: u32,
        name: &'static str,
        parameters: &[&str],
        arguments: &[Value<'b>],
        build: impl FnOnce(&[Value<'b>]) -> Value<'b>,
    ) -> Value<'b> {
        let key = Key::new(name, instance, arguments);
        let function = self.known(key).unwrap_or_else(|| {
            let function = self.define(name, parameters, arguments, build);
            self.helpers.borrow_mut().push_mut(Helper { key, function }).function
        });
        self.call(function, arguments)
    }

    #[inline]
    fn known(&self, key: Key) -> Option<Function> {
        self.helpers.borrow().iter().find(|helper| helper.key == key).map(|helper| helper.function)
    }

    /// Builds a function whose arguments have the types of these.
    fn define<'b>(
        &'b self,
        name: &str,
        parameters: &[&str],
        arguments: &[Value],
        build: impl FnOnce(&[Value<'b>]) -> Value<'b>,
    ) -> Function {
        let width = arguments.iter().map(|value| value.size).max().unwrap_or(1);
        let suffix = ["", "_xy", "_xyz", "_xyzw"][usize::from(width) - 1];
        self.function([name, suffix].concat(), || {
            let parameter = |(place, value): (usize, &Value)| {
                self.add_argument(parameters.get(place).map(|&name| name.into()), value.kind, value.size, None)
            };
            Some(build(&arguments.iter().enumerate().map(parameter).collect::<Vec<_>>()))
        })
    }

    /// Copies a template's function into the module, with this module's handles for its types and callees.
    fn import(&self, template: &'static Template) -> Function {
        let get = |callee: &&'static Template| self.known(callee.key).unwrap_or_else(|| self.import(callee)).handle;
        let callees: Vec<_> = template.callees.iter().map(get).collect();
        let mut function = template.function.clone();
        let retype = |ty: &mut Handle<naga::Type>| {
            let (kind, size) = template.types[ty.index()];
            *ty = self.vector_type(kind, size);
        };
        function.arguments.iter_mut().for_each(|argument| retype(&mut argument.ty));
        function.result.iter_mut().for_each(|result| retype(&mut result.ty));
        for &handle in &template.linked {
            match &mut function.expressions[handle] {
                Expression::ZeroValue(ty) | Expression::Compose { ty, .. } | Expression::Bitcast { ty, .. } => {
                    retype(ty)
                }
                Expression::CallResult(callee) => *callee = callees[callee.index()],
                _ => {}
            }
        }
        for statement in function.body.iter_mut() {
            if let Statement::Call { function: callee, .. } = statement {
                *callee = callees[callee.index()];
            }
        }
        let handle = self.module.borrow_mut().functions.append(function, self.span.get());
        self.notes.borrow_mut().push(Notes { labels: Vec::new(), template: Some(template) });
        let function = Function { handle, result: template.result };
        self.helpers.borrow_mut().push_mut(Helper { key: template.key, function }).function
    }
}
