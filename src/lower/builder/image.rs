//! Textures and samplers.

use naga::{AddressSpace, Expression, ImageClass, ImageDimension, ImageQuery, ResourceBinding, SampleLevel, TypeInner};

use super::{Builder, Kind, Value, Variable};
use crate::base::kinds::Dimension;

#[derive(Clone, Copy)]
pub(crate) struct Image {
    pub(super) variable: Variable,
    pub(super) is_depth: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Sampler(Variable);

/// The arguments of a lookup. With no level, bias or gradients, the level comes from the coordinate's derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'b> {
    pub coordinate: Value<'b>,
    pub layer: Option<Value<'b>>,
    /// A constant vector.
    pub offset: Option<Value<'b>>,
    /// What a depth texture is compared with.
    pub reference: Option<Value<'b>>,
    pub gather: Option<u8>,
    pub base_level: bool,
    pub level: Option<Value<'b>>,
    pub bias: Option<Value<'b>>,
    pub gradients: Option<[Value<'b>; 2]>,
}

impl<'b> Lookup<'b> {
    pub fn at(coordinate: Value<'b>) -> Self {
        let (layer, offset, reference, level, bias) = (None, None, None, None, None);
        Self { coordinate, layer, offset, reference, gather: None, base_level: false, level, bias, gradients: None }
    }

    /// Makes an implicit level explicit. A bias scales the gradients, since WGSL takes only one of the two.
    pub fn set_gradients(&mut self, gradients: [Value<'b>; 2]) {
        let scale = self.bias.take().map(Value::exp2);
        self.gradients = Some(gradients.map(|gradient| scale.map_or(gradient, |scale| gradient * scale)));
    }

    /// Whether the level comes from derivatives.
    pub fn has_implicit_level(&self) -> bool {
        !self.base_level && self.level.is_none() && self.gradients.is_none() && self.gather.is_none()
    }
}

impl Builder {
    pub fn image(
        &self,
        name: String,
        binding: ResourceBinding,
        dimension: Dimension,
        kind: Kind,
        is_depth: bool,
        multi: bool,
    ) -> Image {
        let dim = match dimension {
            Dimension::D3 => ImageDimension::D3,
            _ if dimension.is_cube() => ImageDimension::Cube,
            _ => ImageDimension::D2,
        };
        let class = if is_depth {
            ImageClass::Depth { multi }
        } else {
            ImageClass::Sampled { kind: kind.scalar().kind, multi }
        };
        let ty = self.add_type(None, TypeInner::Image { dim, arrayed: dimension.is_array(), class });
        Image { variable: self.global(name, AddressSpace::Handle, Some(binding), ty, (kind, 4)), is_depth }
    }

    pub fn sampler(&self, name: String, binding: ResourceBinding, comparison: bool) -> Sampler {
        let ty = self.add_type(None, TypeInner::Sampler { comparison });
        Sampler(self.global(name, AddressSpace::Handle, Some(binding), ty, (Kind::Float, 1)))
    }

    /// Four components, or one from a depth texture that is not gathered.
    pub fn sample<'b>(&'b self, image: Image, sampler: Sampler, lookup: Lookup<'b>) -> Value<'b> {
        let handle = |value: Value| value.handle;
        let level = match lookup {
            Lookup { level: Some(level), .. } => SampleLevel::Exact(level.handle),
            Lookup { gradients: Some([x, y]), .. } => SampleLevel::Gradient { x: x.handle, y: y.handle },
            _ if !lookup.has_implicit_level() => SampleLevel::Zero,
            Lookup { bias: Some(bias), .. } => SampleLevel::Bias(bias.handle),
            _ => SampleLevel::Auto,
        };
        let expression = Expression::ImageSample {
            image: self.pointer(image.variable).handle,
            sampler: self.pointer(sampler.0).handle,
            gather: lookup.gather.map(|channel| naga::SwizzleComponent::XYZW[usize::from(channel)]),
            coordinate: lookup.coordinate.handle,
            array_index: lookup.layer.map(handle),
            offset: lookup.offset.map(handle),
            level,
            depth_ref: lookup.reference.map(handle),
            clamp_to_edge: false,
        };
        let size = if image.is_depth && lookup.gather.is_none() { 1 } else { 4 };
        Value::new(self, self.append(expression), image.variable.kind, size)
    }

    /// A texel of a mip level, or a sample of a multisampled texture.
    pub fn load_texel(
        &self,
        image: Image,
        coordinate: Value,
        layer: Option<Value>,
        level: Option<Value>,
        sample: Option<Value>,
    ) -> Value<'_> {
        let [array_index, level, sample] = [layer, level, sample].map(|value| value.map(|value| value.handle));
        let expression = Expression::ImageLoad {
            image: self.pointer(image.variable).handle,
            coordinate: coordinate.handle,
            array_index,
            sample,
            level,
        };
        Value::new(self, self.append(expression), image.variable.kind, if image.is_depth { 1 } else { 4 })
    }

    /// The size of a mip level, which has `size` components.
    pub fn image_size(&self, image: Image, level: Option<Value>, size: u8) -> Value<'_> {
        Value { size, ..self.image_count(image, ImageQuery::Size { level: level.map(|level| level.handle) }) }
    }

    /// The number of levels, layers or samples.
    pub fn image_count(&self, image: Image, query: ImageQuery) -> Value<'_> {
        let image = self.pointer(image.variable).handle;
        Value::new(self, self.append(Expression::ImageQuery { image, query }), Kind::Uint, 1)
    }
}
