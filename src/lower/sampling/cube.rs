//! Direct3D 9 filters a cube within one face, and WebGPU across its edges.

use super::level::face_axis;
use super::unit::Unit;
use crate::lower::builder::{Kind, Lookup, Value};

/// A direction as the point where it meets the cube.
#[derive(Clone, Copy)]
struct OnFace<'b> {
    axis: Value<'b>,
    /// From the face's centre, which is 1 from its edges.
    offset: Value<'b>,
}

impl<'b> OnFace<'b> {
    fn new(direction: Value<'b>) -> Self {
        let axis = face_axis(direction);
        Self { axis, offset: (direction / direction.dot(axis, 3) - axis).named(|| "offset".into()) }
    }

    fn within(self, limit: Value<'b>) -> Value<'b> {
        self.axis + self.offset.clamp(-limit, limit)
    }
}

impl Unit {
    /// How far the centres of a level's outer texels lie from the centre of their face.
    fn last_centre<'b>(&self, level: Value<'b>) -> Value<'b> {
        let one = level.b.value(1.0);
        (one - one / self.size(level.b, Some(level.cast(Kind::Uint)), 2).x()).named(|| "limit".into())
    }

    /// Makes the lookup, and makes it again half a texel inside the face where it came nearer to an edge.
    pub fn sample_one_face<'b>(&self, lookup: Lookup<'b>) -> Value<'b> {
        let b = lookup.coordinate.b;
        if lookup.reference.is_some() {
            let coordinate = OnFace::new(lookup.coordinate).within(self.last_centre(b.value(0.0)));
            return b.sample(self.image, self.sampler, Lookup { coordinate, ..lookup });
        }
        let arguments =
            [b.sample(self.image, self.sampler, lookup), lookup.coordinate, self.wanted_level(&lookup, true)];
        b.helper_for(self.number, "within_face", arguments, |[texel, direction, level]| {
            let result = b.pointer(b.local("texel".into(), Kind::Float, 4));
            result.store(texel);
            let (point, level) = (OnFace::new(direction), self.level(level).named(|| "level".into()));
            b.when(point.offset.abs().gt(self.last_centre(level.ceil())).any(), || {
                result.store(self.across_levels(level, |level| {
                    let inside = Lookup { level: Some(level), ..Lookup::at(point.within(self.last_centre(level))) };
                    b.sample(self.image, self.sampler, inside)
                }));
            });
            result.load()
        })
    }
}
