//! The mip level of a lookup, for the cases in which the shader must know it.

use naga::ImageQuery;

use super::unit::Unit;
use crate::base::sampler::MipFilter;
use crate::lower::builder::{Builder, Kind, Lookup, Value};
use crate::lower::slopes::gradients_of;

/// The axis of the cube's face that a direction points at, as a unit vector.
pub(super) fn face_axis(direction: Value) -> Value {
    direction.b.helper("face_axis", [direction], |[direction]| {
        let far = direction.abs().named("far");
        let is_z = far.z().ge(far.x().max(far.y())).named("is_z");
        let is_y = (!is_z & far.y().ge(far.x())).named("is_y");
        direction.b.join(&[!(is_y | is_z), is_y, is_z]).select(direction.sign(), 0.0)
    })
}

/// The level for these steps, in texels, across and down.
fn level<'b>(steps: [Value<'b>; 2]) -> Value<'b> {
    let [across, down] = steps.map(|step| step.dot(step, step.size));
    across.max(down).max(f32::MIN_POSITIVE).log2() * 0.5
}

/// The level, not clamped, at which a pixel covers one texel. `size` is that of level 0.
pub(crate) fn from_gradients<'b>(
    coordinate: Value<'b>,
    [across, down]: [Value<'b>; 2],
    size: Value<'b>,
    is_cube: bool,
) -> Value<'b> {
    let b = coordinate.b;
    let [across, down] = [across, down].map(|gradient| gradient.widen(coordinate.size));
    if !is_cube {
        return b.helper("mip_level", [across, down, size], |[across, down, size]| level([across * size, down * size]));
    }
    b.helper("cube_level", [coordinate, across, down, size.x()], |[direction, across, down, size]| {
        let axis = face_axis(direction);
        let distance = direction.dot(axis, 3).named("distance");
        // A face spans two units.
        level([across, down].map(|step| (step - direction * (step.dot(axis, 3) / distance)) * (size * 0.5 / distance)))
    })
}

impl Unit {
    /// The size of a whole level, or of level 0.
    pub(super) fn size<'b>(&self, level: Option<Value<'b>>, b: &'b Builder) -> Value<'b> {
        b.image_size(self.texture.image, level.map(|level| level.cast(Kind::Uint)), self.texture.axes())
            .cast(Kind::Float)
    }

    /// The lookup with the sampler's bias added, however it chooses its level. A gather always reads level 0.
    pub(super) fn biased<'b>(&self, mut lookup: Lookup<'b>) -> Lookup<'b> {
        let Some(bias) = self.lod_bias(lookup.coordinate.b).filter(|_| lookup.gather.is_none()) else { return lookup };
        match lookup {
            Lookup { level: Some(level), .. } => lookup.level = Some(level.cast(Kind::Float) + bias),
            Lookup { gradients: Some(gradients), .. } => {
                lookup.gradients = Some(gradients.map(|each| each * bias.exp2()))
            }
            Lookup { base_level: true, .. } => lookup.level = Some(bias),
            // WGSL defines no more.
            _ => lookup.bias = Some(lookup.bias.map_or(bias, |own| own + bias).clamp(-16.0, 15.99)),
        }
        lookup
    }

    /// The level that a lookup asks for, before any clamping.
    pub(super) fn wanted_level<'b>(&self, lookup: &Lookup<'b>) -> Value<'b> {
        let (b, coordinate, options) = (lookup.coordinate.b, lookup.coordinate, &self.options);
        let gradients = match *lookup {
            _ if options.mip_filter == MipFilter::None && options.mag_filter == options.min_filter => {
                return b.value(0.0);
            }
            Lookup { level: Some(level), .. } => return level.cast(Kind::Float),
            Lookup { gradients: Some(gradients), .. } => gradients,
            _ if !lookup.has_implicit_level() => return b.value(0.0),
            _ => gradients_of(coordinate),
        };
        let level = from_gradients(coordinate, gradients, self.size(None, b), self.texture.ty.dimension.is_cube());
        lookup.bias.map_or(level, |bias| level + bias)
    }

    /// The same, but no larger than the sampler allows.
    pub(super) fn allowed_level<'b>(&self, wanted: Value<'b>) -> Value<'b> {
        let largest = self.max_mip_level(wanted.b).filter(|_| self.options.mip_filter != MipFilter::None);
        largest.map_or(wanted, |largest| wanted.max(largest))
    }

    /// The level that is read, among those that exist. It is whole unless levels are mixed.
    pub fn level<'b>(&self, wanted: Value<'b>) -> Value<'b> {
        let b = wanted.b;
        let last = || (b.image_count(self.texture.image, ImageQuery::NumLevels) - 1u32).cast(Kind::Float);
        let clamped = || self.allowed_level(wanted).clamp(0.0, last());
        match self.options.mip_filter {
            MipFilter::None => b.value(0.0),
            MipFilter::Point => (clamped() + 0.5).floor(),
            MipFilter::Linear => clamped(),
        }
    }

    /// What the mip filter makes of `read`, which reads one whole level.
    pub(super) fn across_levels<'b>(&self, level: Value<'b>, read: impl Fn(Value<'b>) -> Value<'b>) -> Value<'b> {
        if self.options.mip_filter != MipFilter::Linear {
            return read(level);
        }
        let coarser = read(level.ceil());
        read(level.floor()).mix(coarser, level.fract())
    }
}
