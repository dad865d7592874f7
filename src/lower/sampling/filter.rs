//! A sampler's whole work, done in the shader from single texels. It has no anisotropy.

use super::address::within;
use super::cube::OnFace;
use super::unit::Unit;
use crate::base::sampler::Filter;
use crate::lower::builder::{Kind, Lookup, Sampler, Value};

/// The arguments that go from the lookup down to each texel.
#[derive(Clone, Copy)]
pub(super) struct Read<'b> {
    /// The coordinate; for one texel, its whole index. In a cube it is always a direction.
    pub place: Value<'b>,
    pub level: Value<'b>,
    layer: Option<Value<'b>>,
    reference: Option<Value<'b>>,
    offset: Option<Value<'b>>,
    /// Where only one of the two filters is linear: whether that one applies.
    is_linear: Option<Value<'b>>,
}

impl<'b> Read<'b> {
    pub fn new(lookup: &Lookup<'b>, level: Value<'b>) -> Self {
        let Lookup { coordinate, layer, reference, offset, .. } = *lookup;
        Self { place: coordinate, level, layer, reference, offset, is_linear: None }
    }

    /// Calls the function `name` of this unit, which `build` makes.
    fn call(self, unit: &Unit, name: &'static str, build: impl FnOnce(Self) -> Value<'b>) -> Value<'b> {
        let optional = [
            ("layer", self.layer),
            ("reference", self.reference),
            ("offset", self.offset),
            ("is_linear", self.is_linear),
        ];
        let present = optional.iter().filter_map(|&(name, value)| Some((name, value?)));
        let (names, values): (Vec<_>, Vec<_>) =
            [("place", self.place), ("level", self.level)].into_iter().chain(present).unzip();
        self.place.b.helper_for(unit.instance(), name, &names, &values, |given| {
            let mut rest = given[2..].iter().copied();
            let [layer, reference, offset, is_linear] = optional.map(|(_, value)| value.and_then(|_| rest.next()));
            build(Self { place: given[0], level: given[1], layer, reference, offset, is_linear })
        })
    }
}

/// One level's texels, with the lookup's place among them.
struct Grid<'b> {
    read: Read<'b>,
    size: Value<'b>,
    position: Value<'b>,
    face: Option<OnFace<'b>>,
}

impl Unit {
    /// `point` reads the texels of a cube.
    pub(super) fn by_texels<'b>(&self, point: Option<Sampler>, lookup: Lookup<'b>) -> Value<'b> {
        let b = lookup.coordinate.b;
        let at_top = || self.grid(Read::new(&lookup, b.value(0.0)));
        match (lookup.gather, point) {
            (Some(channel), Some(point)) => {
                let four = b.sample(self.texture.image, point, Lookup { reference: None, ..lookup });
                let decode = |value: Value<'b>| self.decoded(value.widen(4)).at(channel);
                let four = if self.options.srgb { b.join(&[0, 1, 2, 3].map(|at| decode(four.at(at)))) } else { four };
                self.compared(four, lookup.reference)
            }
            (Some(channel), None) => self.four(&at_top(), 0.5, [[0, 1], [1, 1], [1, 0], [0, 0]], channel),
            _ if self.options.fetch4 => self.four(&at_top(), 0.0, [[1, 0], [0, 1], [1, 1], [0, 0]], 0),
            _ => self.filtered(point, Read::new(&lookup, self.wanted_level(&lookup))),
        }
    }

    /// One channel of the texels at these steps from the one that lies `back` before the lookup.
    fn four<'b>(&self, grid: &Grid<'b>, back: f32, steps: [[u8; 2]; 4], channel: u8) -> Value<'b> {
        let b = grid.position.b;
        let first = (grid.position - back).floor().named("first");
        let step = |step: [u8; 2]| b.join(&step.map(|count| b.value(f32::from(count))));
        b.join(&steps.map(|each| self.texel(None, grid, first + step(each)).at(channel)))
    }

    /// The lookup at `read.level`, which is the level that it asks for.
    pub(super) fn filtered<'b>(&self, point: Option<Sampler>, read: Read<'b>) -> Value<'b> {
        read.call(self, "sample_by_texels", |read| {
            let is_linear = match (self.options.mag_filter, self.options.min_filter) {
                (Filter::Linear, Filter::Point) => Some(self.allowed_level(read.level).le(0.0)),
                (Filter::Point, Filter::Linear) => Some(self.allowed_level(read.level).gt(0.0)),
                _ => None,
            };
            let level = self.level(read.level).named("level");
            self.across_levels(level, |level| {
                Read { level, is_linear, ..read }.call(self, "filter_level", |read| self.within_level(point, read))
            })
        })
    }

    fn grid<'b>(&self, read: Read<'b>) -> Grid<'b> {
        let size = self.size(Some(read.level), read.place.b).named("size");
        let face = self.texture.ty.dimension.is_cube().then(|| OnFace::new(read.place));
        let position = face.map_or(read.place, OnFace::coordinate) * size;
        let position = read.offset.map_or(position, |offset| position + offset.cast(Kind::Float));
        Grid { read, size, position, face }
    }

    fn within_level<'b>(&self, point: Option<Sampler>, read: Read<'b>) -> Value<'b> {
        let (b, grid) = (read.place.b, self.grid(read));
        if read.is_linear.is_none() && self.options.mag_filter == Filter::Point {
            return self.texel(point, &grid, grid.position.floor());
        }
        let centred = (grid.position - 0.5).named("centred");
        let first = centred.floor().named("first");
        let weights = centred - first;
        let weights = read.is_linear.map_or(weights, |is_linear| is_linear.select(weights, (weights + 0.5).floor()));
        let weights = weights.named("weights");
        let corner = |corner: u8| {
            let step: Vec<_> = (0..first.size).map(|axis| b.value(f32::from(corner >> axis & 1))).collect();
            self.texel(point, &grid, if corner == 0 { first } else { first + b.join(&step) })
        };
        let mut texels: Vec<_> = (0..1 << first.size).map(corner).collect();
        for axis in 0..first.size {
            texels = texels.chunks(2).map(|pair| pair[0].mix(pair[1], weights.at(axis))).collect();
        }
        texels[0]
    }

    /// The texel at a whole `index`, which may lie outside: decoded, or compared.
    fn texel<'b>(&self, point: Option<Sampler>, grid: &Grid<'b>, index: Value<'b>) -> Value<'b> {
        let (b, image) = (index.b, self.texture.image);
        let read = Read { place: index, offset: None, is_linear: None, ..grid.read };
        if let Some((face, point)) = grid.face.zip(point) {
            // Outside its face, a texel's centre points at the nearest texel of the next.
            let is_point = grid.read.is_linear.is_none() && self.options.mag_filter == Filter::Point;
            let index = if self.keeps_to_face || is_point { index.clamp(0.0, grid.size - 1.0) } else { index };
            let level = Some(if self.texture.ty.depth { read.level.cast(Kind::Int) } else { read.level });
            let lookup = Lookup { layer: read.layer, level, ..Lookup::at(face.direction((index + 0.5) / grid.size)) };
            let texel = self.decoded(b.sample(image, point, lookup));
            return self.compared(read.reference.map_or(texel, |_| texel.x()), read.reference);
        }
        read.call(self, "texel", |read| {
            let (index, size) = (read.place, self.size(Some(read.level), b).named("size"));
            let along = |(axis, mode)| within(mode, index.at(axis), size.at(axis));
            let place = b.join(&(0..index.size).zip(self.options.address).map(along).collect::<Vec<_>>());
            let last_layer = || (b.image_count(image, naga::ImageQuery::NumLayers) - 1u32).cast(Kind::Int);
            let layer = read.layer.map(|layer| layer.min(last_layer()));
            let stored = b.load_texel(image, place.cast(Kind::Int), layer, Some(read.level.cast(Kind::Int)), None);
            let mut texel = self.decoded(stored.named("stored"));
            if self.has_border()
                && let Some(is_outside) = self.on_any_border(index.lt(0.0) | index.ge(size))
            {
                texel = is_outside.select(self.border(b), texel);
            }
            self.compared(read.reference.map_or(texel, |_| texel.x()), read.reference)
        })
    }

    fn compared<'b>(&self, stored: Value<'b>, reference: Option<Value<'b>>) -> Value<'b> {
        let Some(reference) = reference else { return stored };
        reference.compare(self.options.compare, stored).select(1.0, 0.0).widen(stored.size)
    }
}
