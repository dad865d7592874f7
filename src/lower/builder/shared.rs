//! What threads share: atomics, barriers and storage textures.

use naga::{
    AddressSpace, ArraySize, AtomicFunction, Expression, Handle, ImageClass, ImageDimension, ResourceBinding,
    Statement, TypeInner,
};

use super::{Builder, Image, Kind, Pointer, Value};
use crate::base::format::ViewFormat;
use crate::base::kinds::Dimension;

impl Builder {
    /// An array of `u32` or of `atomic<u32>`. With a length of zero, its buffer decides the length.
    pub fn words_type(&self, is_atomic: bool, length: u32) -> Handle<naga::Type> {
        let base = if is_atomic {
            self.add_type(None, TypeInner::Atomic(naga::Scalar::U32))
        } else {
            self.vector_type(Kind::Uint, 1)
        };
        let size = std::num::NonZeroU32::new(length).map_or(ArraySize::Dynamic, ArraySize::Constant);
        self.add_type(None, TypeInner::Array { base, size, stride: 4 })
    }

    pub fn storage_image(
        &self,
        name: String,
        binding: ResourceBinding,
        dimension: Dimension,
        format: ViewFormat,
        access: naga::StorageAccess,
    ) -> Image {
        let dim = if dimension == Dimension::D3 { ImageDimension::D3 } else { ImageDimension::D2 };
        let class = ImageClass::Storage { format: format.in_naga(), access };
        let ty = self.add_type(None, TypeInner::Image { dim, arrayed: dimension.is_array(), class });
        let kind = Kind::of(format.packing().scalar());
        Image { variable: self.global(name, AddressSpace::Handle, Some(binding), ty, (kind, 4)), is_depth: false }
    }

    pub fn store_texel(&self, image: Image, coordinate: Value, layer: Option<Value>, texel: Value) {
        let (image, array_index) = (self.pointer(image.variable).handle, layer.map(|layer| layer.handle));
        self.statement(Statement::ImageStore {
            image,
            coordinate: coordinate.handle,
            array_index,
            value: texel.handle,
        });
    }
}

impl<'b> Pointer<'b> {
    /// Changes an atomic word, and returns what it held.
    pub fn atomic(self, fun: AtomicFunction, value: Value<'b>) -> Value<'b> {
        let ty = self.b.vector_type(Kind::Uint, 1);
        Value::new(self.b, self.change(fun, value, ty), Kind::Uint, 1)
    }

    /// What an atomic word held, and whether `value` took its place. That may fail even if it held `expected`.
    pub fn exchange_if(self, expected: Value<'b>, value: Value<'b>) -> [Value<'b>; 2] {
        let result = naga::PredeclaredType::AtomicCompareExchangeWeakResult(naga::Scalar::U32);
        let ty = self.b.module.borrow_mut().generate_predeclared_type(result);
        let base = self.change(AtomicFunction::Exchange { compare: Some(expected.handle) }, value, ty);
        [(0, Kind::Uint), (1, Kind::Bool)]
            .map(|(index, kind)| Value::new(self.b, self.b.append(Expression::AccessIndex { base, index }), kind, 1))
    }

    fn change(self, fun: AtomicFunction, value: Value, ty: Handle<naga::Type>) -> Handle<Expression> {
        let comparison = matches!(fun, AtomicFunction::Exchange { compare: Some(_) });
        let result = self.b.append_unemitted(Expression::AtomicResult { ty, comparison });
        self.b.statement(Statement::Atomic { pointer: self.handle, fun, value: value.handle, result: Some(result) });
        result
    }

    /// A word of the workgroup's memory, between two barriers, as a value that WGSL knows to be uniform.
    pub fn load_uniformly(self) -> Value<'b> {
        let result =
            self.b.append_unemitted(Expression::WorkGroupUniformLoadResult { ty: self.b.vector_type(Kind::Uint, 1) });
        self.b.statement(Statement::WorkGroupUniformLoad { pointer: self.handle, result });
        Value::new(self.b, result, Kind::Uint, 1)
    }
}
