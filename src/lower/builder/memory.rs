//! Variables, buffers and pointers into them.

use std::num::NonZeroU32;

use naga::{AddressSpace, ArraySize, Expression, Handle, ResourceBinding, Statement, TypeInner};

use super::{Builder, Kind, Operand, Value};

/// A variable that holds vectors of one type, alone or in an array or structure.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    place: Place,
    pub kind: Kind,
    size: u8,
}

#[derive(Clone, Copy)]
enum Place {
    Local(Handle<Expression>),
    Global(Handle<naga::GlobalVariable>),
}

/// A place in a variable. `kind` and `size` are those of the vectors that it leads to.
#[derive(Clone, Copy)]
pub(crate) struct Pointer<'b> {
    pub b: &'b Builder,
    pub(super) handle: Handle<Expression>,
    kind: Kind,
    size: u8,
}

impl Builder {
    /// An array of vectors. With a length of zero, its buffer decides the length.
    pub fn array_type(&self, kind: Kind, size: u8, length: u32) -> Handle<naga::Type> {
        let length = NonZeroU32::new(length).map_or(ArraySize::Dynamic, ArraySize::Constant);
        let stride = 4 * u32::from(size.next_power_of_two());
        self.add_type(None, TypeInner::Array { base: self.vector_type(kind, size), size: length, stride })
    }

    /// A structure of members with these names, types and sizes in bytes, with nothing between them.
    pub fn struct_type(
        &self,
        name: &str,
        members: impl IntoIterator<Item = (String, Handle<naga::Type>, u32)>,
    ) -> Handle<naga::Type> {
        let mut span = 0;
        let member = |(name, ty, size)| {
            span += size;
            naga::StructMember { name: Some(name), ty, binding: None, offset: span - size }
        };
        let members = members.into_iter().map(member).collect();
        self.add_type(Some(name), TypeInner::Struct { members, span })
    }

    /// A vector in the current function, which starts as zero.
    pub fn local(&self, name: String, kind: Kind, size: u8) -> Variable {
        self.variable(name, self.vector_type(kind, size), (kind, size), false)
    }

    /// A variable that starts as zero. Every function can reach a shared one.
    pub fn variable(&self, name: String, ty: Handle<naga::Type>, (kind, size): (Kind, u8), shared: bool) -> Variable {
        if shared {
            return self.global(name, AddressSpace::Private, None, ty, (kind, size));
        }
        let local = naga::LocalVariable { name: Some(name), ty, init: None };
        let local = self.body.borrow_mut().function.local_variables.append(local, self.span.get());
        Variable { place: Place::Local(self.append_unemitted(Expression::LocalVariable(local))), kind, size }
    }

    pub fn global(
        &self,
        name: String,
        space: AddressSpace,
        binding: Option<ResourceBinding>,
        ty: Handle<naga::Type>,
        (kind, size): (Kind, u8),
    ) -> Variable {
        let memory_decorations = naga::MemoryDecorations::empty();
        let global = naga::GlobalVariable { name: Some(name), space, binding, ty, init: None, memory_decorations };
        let global = self.module.borrow_mut().global_variables.append(global, self.span.get());
        Variable { place: Place::Global(global), kind, size }
    }

    /// A shared array with these contents.
    pub fn table(&self, name: String, kind: Kind, rows: &[[u32; 4]]) -> Variable {
        let (row_type, ty) = (self.vector_type(kind, 4), self.array_type(kind, 4, rows.len() as u32));
        let variable = self.variable(name, ty, (kind, 4), true);
        let mut module = self.module.borrow_mut();
        let mut append = |expression| module.global_expressions.append(expression, self.span.get());
        let literal = |bits| {
            if kind == Kind::Float { naga::Literal::F32(f32::from_bits(bits)) } else { naga::Literal::U32(bits) }
        };
        let row = |row: &[u32; 4]| {
            let components = row.iter().map(|&bits| append(Expression::Literal(literal(bits)))).collect();
            append(Expression::Compose { ty: row_type, components })
        };
        let components = rows.iter().map(row).collect();
        let init = append(Expression::Compose { ty, components });
        if let Place::Global(global) = variable.place {
            module.global_variables[global].init = Some(init);
        }
        variable
    }

    /// The vector that `rows` has for `index`, or else `fallback`, by a `switch`.
    /// No case returns: Mesa's software driver nests what follows a return, and goes wrong past 80 levels.
    pub fn look_up<'b>(
        &'b self,
        index: Value<'b>,
        rows: impl IntoIterator<Item = (u32, impl FnOnce() -> Value<'b>)>,
        fallback: Value<'b>,
    ) -> Value<'b> {
        let row = self.pointer(self.local("row".into(), fallback.kind, fallback.size));
        row.store(fallback);
        let cases = rows.into_iter().map(|(number, value)| (vec![Some(number)], self.block(|| row.store(value()))));
        self.switch(index, cases.chain([(vec![None], naga::Block::new())]));
        row.load()
    }

    pub fn pointer(&self, Variable { place, kind, size }: Variable) -> Pointer<'_> {
        let handle = match place {
            Place::Local(handle) => handle,
            Place::Global(global) => {
                let mut body = self.body.borrow_mut();
                if body.globals.len() <= global.index() {
                    body.globals.resize(global.index() + 8, None);
                }
                let known = body.globals[global.index()];
                let handle =
                    known.unwrap_or_else(|| body.append_unemitted(Expression::GlobalVariable(global), self.span.get()));
                *body.globals[global.index()].insert(handle)
            }
        };
        Pointer { b: self, handle, kind, size }
    }
}

impl<'b> Pointer<'b> {
    /// An element of an array.
    pub fn at(self, index: u32) -> Self {
        Self { handle: self.b.append(Expression::AccessIndex { base: self.handle, index }), ..self }
    }

    /// An element of an array. A constant index past its end would be an error in WGSL, even where it is never used.
    pub fn index(self, index: Value) -> Self {
        let index = index.at_run_time().handle;
        Self { handle: self.b.append(Expression::Access { base: self.handle, index }), ..self }
    }

    /// A member of a structure, which holds vectors of this type.
    pub fn member(self, index: u32, kind: Kind, size: u8) -> Self {
        Self { kind, size, ..self.at(index) }
    }

    pub fn component(self, component: u8) -> Self {
        self.member(component.into(), self.kind, 1)
    }

    /// The length of an array that its buffer sizes.
    pub fn length(self) -> Value<'b> {
        Value::new(self.b, self.b.append(Expression::ArrayLength(self.handle)), Kind::Uint, 1)
    }

    pub fn load(self) -> Value<'b> {
        Value::new(self.b, self.b.append(Expression::Load { pointer: self.handle }), self.kind, self.size)
    }

    /// Stores the value's bits.
    pub fn store(self, value: impl Operand<'b>) {
        let value = value.value(self.b).retype(self.kind).widen(self.size);
        self.b.statement(Statement::Store { pointer: self.handle, value: value.handle });
    }
}
