//! Expressions, with brackets only where WGSL or a reader needs them.

use naga::{BinaryOperator as Op, Expression, Handle, ImageClass, ImageQuery, Literal, SampleLevel, TypeInner};

use super::{Body, Writer, literal};
use crate::lower::builder::labels::level_operands;

type Operand = Handle<Expression>;

/// The loosest kind of expression that may stand somewhere without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Primary,
    Unary,
    Product,
    Sum,
    /// Comparisons, shifts and operations on bits, which WGSL does not let mix.
    Other,
    /// `f(a < b, c > d)` would read as a template list.
    Less,
}

fn operator(op: Op) -> (&'static str, Level) {
    match op {
        Op::Multiply => (" * ", Level::Product),
        Op::Divide => (" / ", Level::Product),
        Op::Modulo => (" % ", Level::Product),
        Op::Add => (" + ", Level::Sum),
        Op::Subtract => (" - ", Level::Sum),
        Op::Equal => (" == ", Level::Other),
        Op::NotEqual => (" != ", Level::Other),
        Op::Less => (" < ", Level::Less),
        Op::LessEqual => (" <= ", Level::Other),
        Op::Greater => (" > ", Level::Other),
        Op::GreaterEqual => (" >= ", Level::Other),
        // In naga's IR both sides are always computed.
        Op::And | Op::LogicalAnd => (" & ", Level::Other),
        Op::InclusiveOr | Op::LogicalOr => (" | ", Level::Other),
        Op::ExclusiveOr => (" ^ ", Level::Other),
        Op::ShiftLeft => (" << ", Level::Other),
        Op::ShiftRight => (" >> ", Level::Other),
    }
}

impl Writer<'_> {
    pub(super) fn literal(&mut self, value: Literal, is_mask: bool) {
        match value {
            Literal::F32(number) if number.is_finite() => literal::float(&mut self.text, number),
            Literal::U32(number) => literal::unsigned(&mut self.text, number, is_mask),
            Literal::I32(number) => literal::signed(&mut self.text, number),
            Literal::Bool(truth) => self.put(if truth { "true" } else { "false" }),
            _ => self.refuse("a literal"),
        }
    }

    /// An expression of literals alone, in full.
    pub(super) fn constant(&mut self, arena: &naga::Arena<Expression>, handle: Operand) {
        match arena[handle] {
            Expression::Literal(value) => self.literal(value, false),
            Expression::ZeroValue(ty) => {
                self.ty(ty);
                self.put("()");
            }
            Expression::Splat { size, value } => {
                self.put(["vec2(", "vec3(", "vec4("][size as usize - 2]);
                self.constant(arena, value);
                self.put(")");
            }
            Expression::Compose { ty, ref components } => {
                let is_table = matches!(self.module.types[ty].inner, TypeInner::Array { .. });
                let [open, between, close] = if is_table { ["(\n    ", ",\n    ", ",\n)"] } else { ["(", ", ", ")"] };
                self.ty(ty);
                for (index, &component) in components.iter().enumerate() {
                    self.put(if index == 0 { open } else { between });
                    self.constant(arena, component);
                }
                self.put(close);
            }
            _ => self.refuse("a constant"),
        }
    }
}

impl<'m> Body<'_, 'm> {
    /// Its name if it has one, and otherwise what it computes.
    #[inline]
    pub(super) fn value(&mut self, handle: Operand) {
        self.operand(handle, Level::Less);
    }

    /// What it computes, unless a name stands for that.
    fn unnamed(&self, handle: Operand) -> Option<&'m Expression> {
        self.plan.entries[handle.index()].name.is_none().then(|| &self.function.expressions[handle])
    }

    fn operand(&mut self, handle: Operand, room: Level) {
        if let Some(name) = self.plan.entries[handle.index()].name {
            return self.out.name(name);
        }
        let level = match self.function.expressions[handle] {
            Expression::Binary { op, .. } => operator(op).1,
            Expression::Unary { .. } | Expression::Literal(Literal::I32(..0)) => Level::Unary,
            Expression::Literal(Literal::F32(number)) if number.is_sign_negative() => Level::Unary,
            _ => Level::Primary,
        };
        if level > room {
            self.out.put("(");
            self.expression(handle);
            self.out.put(")");
        } else {
            self.expression(handle);
        }
    }

    /// Arguments with commas between them.
    fn list(&mut self, arguments: impl IntoIterator<Item = Operand>) {
        let mut arguments = arguments.into_iter().peekable();
        while let Some(argument) = arguments.next() {
            if arguments.peek().is_none() {
                return self.value(argument);
            }
            self.operand(argument, Level::Other);
            self.out.put(", ");
        }
    }

    pub(super) fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = Operand>) {
        self.out.put(name);
        self.out.put("(");
        self.list(arguments);
        self.out.put(")");
    }

    /// A call whose first argument is the address of `place`.
    pub(super) fn call_on(&mut self, name: &str, place: Operand, rest: impl IntoIterator<Item = Operand>) {
        self.out.put(name);
        self.out.put("(&");
        self.list([place].into_iter().chain(rest));
        self.out.put(")");
    }

    fn expression(&mut self, handle: Operand) {
        let function = self.function;
        match function.expressions[handle] {
            Expression::Literal(value) => self.out.literal(value, false),
            Expression::ZeroValue(_) => self.out.constant(&function.expressions, handle),
            Expression::FunctionArgument(index) => self.out.name(self.arguments[index as usize]),
            Expression::LocalVariable(local) => self.out.name(self.locals[local.index()]),
            Expression::GlobalVariable(global) => self.out.name(self.out.globals[global.index()]),
            Expression::Compose { ty, ref components } => {
                self.out.ty(ty);
                self.call("", components.iter().copied());
            }
            Expression::Splat { size, value } => {
                let is_float = matches!(self.unnamed(value), Some(Expression::Literal(Literal::F32(_))));
                let names = if is_float { ["vec2f", "vec3f", "vec4f"] } else { ["vec2", "vec3", "vec4"] };
                self.call(names[size as usize - 2], [value]);
            }
            Expression::Swizzle { size, vector, pattern } => {
                self.operand(vector, Level::Primary);
                self.out.put(".");
                pattern[..size as usize].iter().for_each(|&component| self.component(component as u32));
            }
            Expression::Access { base, index } => {
                self.operand(base, Level::Primary);
                self.out.put("[");
                self.value(index);
                self.out.put("]");
            }
            Expression::AccessIndex { base, index } => self.part(base, index),
            Expression::Load { pointer } if self.is_atomic(pointer) => self.call_on("atomicLoad", pointer, []),
            Expression::Load { pointer } => self.value(pointer),
            Expression::ArrayLength(array) => self.call_on("arrayLength", array, []),
            Expression::Unary { op, expr } => {
                self.out.put(match op {
                    naga::UnaryOperator::Negate => "-",
                    naga::UnaryOperator::LogicalNot => "!",
                    naga::UnaryOperator::BitwiseNot => "~",
                });
                self.operand(expr, Level::Primary);
            }
            Expression::Binary { op, left, right } => self.binary(op, left, right),
            Expression::Select { condition, accept, reject } => self.call("select", [reject, accept, condition]),
            Expression::Derivative { axis, ctrl, expr } => {
                self.out.put(match axis {
                    naga::DerivativeAxis::X => "dpdx",
                    naga::DerivativeAxis::Y => "dpdy",
                    naga::DerivativeAxis::Width => "fwidth",
                });
                let control = match ctrl {
                    naga::DerivativeControl::Coarse => "Coarse",
                    naga::DerivativeControl::Fine => "Fine",
                    naga::DerivativeControl::None => "",
                };
                self.call(control, [expr]);
            }
            Expression::Relational { fun: naga::RelationalFunction::All, argument } => self.call("all", [argument]),
            Expression::Relational { fun: naga::RelationalFunction::Any, argument } => self.call("any", [argument]),
            Expression::Math { fun, arg, arg1, arg2, arg3 } => {
                self.out.word(fun);
                self.call("", [Some(arg), arg1, arg2, arg3].into_iter().flatten());
            }
            Expression::As { expr, target } => {
                match self.size(expr) {
                    1 => self.out.word(target),
                    size => self.out.vector_type(size, target),
                }
                self.call("", [expr]);
            }
            Expression::Bitcast { expr, ty } => {
                self.out.put("bitcast<");
                self.out.ty(ty);
                self.call(">", [expr]);
            }
            Expression::CallResult(callee) => {
                self.out.name(self.out.functions[callee.index()]);
                self.call("", self.plan.entries[handle.index()].arguments.into_iter().flatten().copied());
            }
            ref other => self.texture(other),
        }
    }

    fn binary(&mut self, op: Op, mut left: Operand, mut right: Operand) {
        let splatted =
            |side| if let Some(&Expression::Splat { value, .. }) = self.unnamed(side) { Some(value) } else { None };
        // WGSL spreads a scalar over the other side by itself.
        if matches!(op, Op::Add | Op::Subtract | Op::Divide) {
            match (splatted(left), splatted(right)) {
                (_, Some(scalar)) => right = scalar,
                (Some(scalar), None) => left = scalar,
                (None, None) => {}
            }
        }
        // Compilers write a subtraction as the sum with a negated source.
        match self.unnamed(right).filter(|_| op == Op::Add) {
            Some(&Expression::Unary { op: naga::UnaryOperator::Negate, expr }) => {
                return self.binary(Op::Subtract, left, expr);
            }
            Some(&Expression::Literal(Literal::F32(number))) if number.is_sign_negative() => {
                self.operand(left, Level::Sum);
                self.out.put(" - ");
                return self.out.literal(Literal::F32(-number), false);
            }
            _ => {}
        }
        let (sign, level) = operator(op);
        let is_bitwise = matches!(op, Op::And | Op::InclusiveOr | Op::ExclusiveOr | Op::LogicalAnd | Op::LogicalOr);
        let is_chain = matches!(self.unnamed(left), Some(Expression::Binary { op: inner, .. }) if *inner == op);
        let rooms = match level {
            Level::Product => [Level::Product, Level::Unary],
            Level::Sum => [Level::Sum, Level::Product],
            _ if is_bitwise && is_chain => [Level::Other, Level::Unary],
            _ if is_bitwise || matches!(op, Op::ShiftLeft | Op::ShiftRight) => [Level::Unary; 2],
            _ => [Level::Sum; 2],
        };
        self.operand(left, rooms[0]);
        self.out.put(sign);
        match self.unnamed(right) {
            Some(&Expression::Literal(mask @ Literal::U32(_))) if is_bitwise => self.out.literal(mask, true),
            _ => self.operand(right, rooms[1]),
        }
    }

    fn component(&mut self, index: u32) {
        self.out.text.push(['x', 'y', 'z', 'w'][index as usize % 4]);
    }

    fn part(&mut self, base: Operand, index: u32) {
        self.operand(base, Level::Primary);
        match self.declared_type(base).map(|ty| (ty, &self.out.module.types[ty].inner)) {
            Some((_, TypeInner::Array { .. })) => {
                self.out.put("[");
                self.out.number(index);
                self.out.put("]");
            }
            Some((ty, TypeInner::Struct { .. })) => {
                self.out.put(".");
                match &self.out.structs[ty.index()] {
                    Some((_, members)) => self.out.name(members[index as usize]),
                    None => self.out.put(if index == 0 { "old_value" } else { "exchanged" }),
                }
            }
            _ => {
                self.out.put(".");
                self.component(index);
            }
        }
    }

    fn texture(&mut self, expression: &Expression) {
        match *expression {
            Expression::ImageSample {
                image,
                sampler,
                gather,
                coordinate,
                array_index,
                offset,
                level,
                depth_ref,
                ..
            } => {
                let class = self.declared_type(image).map(|ty| &self.out.module.types[ty].inner);
                let is_depth = matches!(class, Some(TypeInner::Image { class: ImageClass::Depth { .. }, .. }));
                self.out.put(if gather.is_some() { "textureGather" } else { "textureSample" });
                self.out.put(if depth_ref.is_some() { "Compare" } else { "" });
                self.out.put(match level {
                    _ if gather.is_some() => "(",
                    SampleLevel::Auto => "(",
                    SampleLevel::Zero | SampleLevel::Exact(_) => "Level(",
                    SampleLevel::Bias(_) => "Bias(",
                    SampleLevel::Gradient { .. } => "Grad(",
                });
                if let Some(channel) = gather.filter(|_| !is_depth) {
                    self.out.number(channel as u32);
                    self.out.put(", ");
                }
                let rest = [array_index, depth_ref].into_iter().chain(level_operands(level)).flatten();
                self.list([image, sampler, coordinate].into_iter().chain(rest));
                if level == SampleLevel::Zero && gather.is_none() && depth_ref.is_none() {
                    self.out.put(if is_depth { ", 0" } else { ", 0.0" });
                }
                if let Some(offset) = offset {
                    self.out.put(", ");
                    self.out.constant(&self.function.expressions, offset);
                }
                self.out.put(")");
            }
            Expression::ImageLoad { image, coordinate, array_index, sample, level } => {
                self.call(
                    "textureLoad",
                    [Some(image), Some(coordinate), array_index, sample, level].into_iter().flatten(),
                );
            }
            Expression::ImageQuery { image, query } => match query {
                ImageQuery::Size { level } => self.call("textureDimensions", [image].into_iter().chain(level)),
                ImageQuery::NumLevels => self.call("textureNumLevels", [image]),
                ImageQuery::NumLayers => self.call("textureNumLayers", [image]),
                ImageQuery::NumSamples => self.call("textureNumSamples", [image]),
            },
            _ => self.out.refuse("an expression"),
        }
    }
}
