//! The mip level of a lookup, for the cases in which the shader must know it.

use naga::{ImageQuery, MathFunction};

use super::unit::Unit;
use crate::lower::builder::{Builder, Kind, Lookup, Value};
use crate::lower::options::MipFilter;
use crate::lower::slopes::gradients_of;

/// The axis of the cube's face that a direction points at, as a unit vector.
pub(crate) fn face_axis(direction: Value) -> Value {
    direction.b.helper("face_axis", [direction], |[direction]| {
        let far = direction.abs().named(|| "far".into());
        let is_z = far.z().ge(far.x().max(far.y())).named(|| "is_z".into());
        let is_y = (!is_z & far.y().ge(far.x())).named(|| "is_y".into());
        direction.b.join(&[!(is_y | is_z), is_y, is_z]).select(direction.sign(), 0.0)
    })
}

/// The level, not clamped, at which a pixel covers one texel. `size` is that of level 0.
pub(crate) fn from_gradients<'b>(
    coordinate: Value<'b>,
    [across, down]: [Value<'b>; 2],
    size: Value<'b>,
    is_cube: bool,
) -> Value<'b> {
    let (b, count) = (coordinate.b, coordinate.size);
    let level = |steps: [Value<'b>; 2]| {
        let [across, down] = steps.map(|step| step.dot(step, count));
        across.max(down).max(f32::MIN_POSITIVE).log2() * 0.5
    };
    if !is_cube {
        return b.helper("mip_level", [across, down, size], |[across, down, size]| level([across * size, down * size]));
    }
    b.helper("cube_level", [coordinate, across, down, size.x()], |[direction, across, down, size]| {
        let axis = face_axis(direction);
        let distance = direction.dot(axis, 3).named(|| "distance".into());
        // A face spans two units.
        level([across, down].map(|step| (step - direction * (step.dot(axis, 3) / distance)) * (size * 0.5 / distance)))
    })
}

impl Unit {
    pub fn size<'b>(&self, b: &'b Builder, level: Option<Value<'b>>, axes: u8) -> Value<'b> {
        b.image_size(self.image, level, axes).cast(Kind::Float)
    }

    /// The level that a lookup asks for, before any clamping.
    pub fn wanted_level<'b>(&self, lookup: &Lookup<'b>, is_cube: bool) -> Value<'b> {
        let (b, coordinate) = (lookup.coordinate.b, lookup.coordinate);
        let gradients = match *lookup {
            Lookup { level: Some(level), .. } => return level.cast(Kind::Float),
            Lookup { gradients: Some(gradients), .. } => gradients,
            _ if !lookup.has_implicit_level() => return b.value(0.0),
            _ => gradients_of(coordinate),
        };
        let size = self.size(b, None, if is_cube { 2 } else { coordinate.size });
        let level = from_gradients(coordinate, gradients, size, is_cube);
        lookup.bias.map_or(level, |bias| level + bias)
    }

    /// The level that is read, among those that exist. It is whole unless levels are mixed.
    pub fn level<'b>(&self, wanted: Value<'b>) -> Value<'b> {
        let b = wanted.b;
        let clamped = || wanted.clamp(0.0, (b.image_count(self.image, ImageQuery::NumLevels) - 1u32).cast(Kind::Float));
        match self.options.mip_filter {
            MipFilter::None => b.value(0.0),
            MipFilter::Point => (clamped() + 0.5).floor(),
            MipFilter::Linear => clamped(),
        }
    }

    /// What the mip filter makes of `read`, which reads one whole level.
    pub fn across_levels<'b>(&self, level: Value<'b>, read: impl Fn(Value<'b>) -> Value<'b>) -> Value<'b> {
        if self.options.mip_filter != MipFilter::Linear {
            return read(level);
        }
        let coarser = read(level.ceil());
        read(level.floor()).apply(MathFunction::Mix, &[coarser, level.fract()])
    }
}
