//! A cube's faces. Direct3D 9 filters within one, and WebGPU across its edges.

use super::level::face_axis;
use super::unit::Unit;
use crate::base::components::Swizzle;
use crate::lower::builder::{Kind, Lookup, Sampler, Value};

/// A direction as the point where it meets the cube.
#[derive(Clone, Copy)]
pub(super) struct OnFace<'b> {
    axis: Value<'b>,
    /// From the face's centre, which is 1 from its edges.
    offset: Value<'b>,
}

impl<'b> OnFace<'b> {
    pub fn new(direction: Value<'b>) -> Self {
        let axis = face_axis(direction);
        Self { axis, offset: (direction / direction.dot(axis, 3) - axis).named("offset") }
    }

    fn within(self, limit: Value<'b>) -> Value<'b> {
        self.axis + self.offset.clamp(-limit, limit)
    }

    /// Two axes along the face. Filtering is symmetric, so they need not be those of the stored picture.
    fn tangents(self) -> [Value<'b>; 2] {
        [[1, 2, 0, 0], [2, 0, 1, 0]].map(|order| self.axis.swizzle(Swizzle::new(order), 3))
    }

    /// The point along those axes, from 0 to 1.
    pub fn coordinate(self) -> Value<'b> {
        self.axis.b.join(&self.tangents().map(|tangent| self.offset.dot(tangent, 3))) * 0.5 + 0.5
    }

    /// The direction to another such coordinate of this face.
    pub fn direction(self, coordinate: Value<'b>) -> Value<'b> {
        let ([u, v], offset) = (self.tangents(), coordinate * 2.0 - 1.0);
        self.axis + u * offset.x() + v * offset.y()
    }
}

impl Unit {
    /// How far the centres of a level's outer texels lie from the centre of their face.
    fn last_centre<'b>(&self, level: Value<'b>) -> Value<'b> {
        let one = level.b.value(1.0);
        (one - one / self.size(Some(level), level.b).x()).named("limit")
    }

    /// Makes the lookup, and makes it again half a texel inside the face where it came nearer to an edge.
    pub(super) fn sample_one_face<'b>(&self, sampler: Sampler, lookup: Lookup<'b>) -> Value<'b> {
        let (b, image) = (lookup.coordinate.b, self.texture.image);
        if lookup.reference.is_some() {
            let coordinate = OnFace::new(lookup.coordinate).within(self.last_centre(b.value(0.0)));
            return b.sample(image, sampler, Lookup { coordinate, ..lookup });
        }
        let arguments = [b.sample(image, sampler, lookup), lookup.coordinate, self.wanted_level(&lookup)];
        b.helper_for(self.instance(), "within_face", &["plain", "direction", "wanted"], &arguments, |given| {
            let result = b.pointer(b.local("texel".into(), Kind::Float, 4));
            result.store(given[0]);
            let (point, level) = (OnFace::new(given[1]), self.level(given[2]).named("level"));
            b.when(point.offset.abs().gt(self.last_centre(level.ceil())).any(), || {
                result.store(self.across_levels(level, |level| {
                    let inside = Lookup { level: Some(level), ..Lookup::at(point.within(self.last_centre(level))) };
                    b.sample(image, sampler, inside)
                }));
            });
            result.load()
        })
    }
}
