//! The little that the writer needs to know of an expression's type.

use naga::{Expression, Handle, ImageClass, ImageDimension, ImageQuery, MathFunction, TypeInner};

use super::Body;
use super::plan::root;

type Operand = Handle<Expression>;

impl Body<'_, '_> {
    /// The type of a variable, of a part of one, or of whatever else names its type. All others are vectors or scalars.
    pub(super) fn declared_type(&self, handle: Operand) -> Option<Handle<naga::Type>> {
        let module = self.out.module;
        let inside = |base, index: u32| match module.types[self.declared_type(base)?].inner {
            TypeInner::Array { base, .. } => Some(base),
            TypeInner::Struct { ref members, .. } => Some(members[index as usize].ty),
            _ => None,
        };
        match self.function.expressions[handle] {
            Expression::GlobalVariable(global) => Some(module.global_variables[global].ty),
            Expression::LocalVariable(local) => Some(self.function.local_variables[local].ty),
            Expression::FunctionArgument(index) => Some(self.function.arguments[index as usize].ty),
            Expression::CallResult(callee) => module.functions[callee].result.as_ref().map(|result| result.ty),
            Expression::Load { pointer } => self.declared_type(pointer),
            Expression::Access { base, .. } => inside(base, 0),
            Expression::AccessIndex { base, index } => inside(base, index),
            Expression::Compose { ty, .. }
            | Expression::ZeroValue(ty)
            | Expression::Bitcast { ty, .. }
            | Expression::AtomicResult { ty, .. } => Some(ty),
            _ => None,
        }
    }

    pub(super) fn is_atomic(&self, place: Operand) -> bool {
        matches!(self.function.expressions[root(self.function, place)], Expression::GlobalVariable(_))
            && self
                .declared_type(place)
                .is_some_and(|ty| matches!(self.out.module.types[ty].inner, TypeInner::Atomic(_)))
    }

    /// The number of a value's components. Only conversions need it, so it is worked out when the first one asks.
    pub(super) fn size(&mut self, handle: Operand) -> u8 {
        let unknown = self.function.expressions.range_from(self.sizes.len());
        for next in unknown.take_while(|next| *next <= handle) {
            self.sizes.push(self.size_from_operands(next));
        }
        self.sizes[handle.index()]
    }

    fn size_from_operands(&self, handle: Operand) -> u8 {
        use MathFunction::*;
        let of = |operand: Operand| self.sizes[operand.index()];
        let declared = |handle| self.declared_type(handle).map(|ty| &self.out.module.types[ty].inner);
        match self.function.expressions[handle] {
            Expression::Splat { size, .. } | Expression::Swizzle { size, .. } => size as u8,
            Expression::Unary { expr, .. } | Expression::Derivative { expr, .. } | Expression::As { expr, .. } => {
                of(expr)
            }
            Expression::Binary { left, right, .. } => of(left).max(of(right)),
            Expression::Select { accept, .. } => of(accept),
            Expression::Math { fun, arg, .. } => match fun {
                Dot | Length | Distance => 1,
                Pack2x16float | Pack2x16snorm | Pack2x16unorm | Pack4x8snorm | Pack4x8unorm => 1,
                Unpack2x16float | Unpack2x16snorm | Unpack2x16unorm => 2,
                Unpack4x8snorm | Unpack4x8unorm => 4,
                _ => of(arg),
            },
            Expression::ImageSample { gather: Some(_), .. } => 4,
            Expression::ImageSample { image, .. } | Expression::ImageLoad { image, .. } => match declared(image) {
                Some(TypeInner::Image { class: ImageClass::Depth { .. }, .. }) => 1,
                _ => 4,
            },
            Expression::ImageQuery { image, query: ImageQuery::Size { .. } } => match declared(image) {
                Some(TypeInner::Image { dim: ImageDimension::D3, .. }) => 3,
                _ => 2,
            },
            _ => match declared(handle) {
                Some(TypeInner::Vector { size, .. }) => *size as u8,
                _ => 1,
            },
        }
    }
}
