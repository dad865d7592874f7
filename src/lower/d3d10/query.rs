//! Questions about textures: their size, their samples, and the level that a lookup would read.

use naga::ImageQuery;

use super::Lowering;
use crate::base::components::Mask;
use crate::base::sampler::SamplerOptions;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::sampling::level::from_gradients;
use crate::lower::sampling::unit::Texture;
use crate::lower::slopes::gradients_of;
use crate::read::d3d10::opcode::Opcode;
use crate::read::d3d10::program::{Instruction, Returns};
use crate::reflect::state_values::Field;

/// Direct3D's standard patterns of 1, 2, 4, 8 and 16 samples, end to end, in sixteenths of a pixel from its centre.
#[rustfmt::skip]
const SAMPLE_POSITIONS: [[i8; 2]; 31] = [
    [0, 0],
    [4, 4], [-4, -4],
    [-2, -6], [6, -2], [-6, 2], [2, 6],
    [1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7],
    [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
    [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
];

impl<'b> Lowering<'b> {
    fn level_count(&self, texture: Texture) -> Value<'b> {
        if texture.ty.multisampled {
            self.b.value(1u32)
        } else {
            self.b.image_count(texture.image, ImageQuery::NumLevels)
        }
    }

    /// A count in the form that `resinfo` asks for. Those of layers and levels are never inverted.
    pub(super) fn as_returned(&self, instruction: &Instruction, count: Value<'b>, is_size: bool) -> Value<'b> {
        let converted = match instruction.returns {
            Returns::Uint => count,
            Returns::Reciprocal if is_size => self.b.value(1.0) / count.cast(Kind::Float),
            _ => count.cast(Kind::Float),
        };
        self.name(instruction, converted)
    }

    /// `resinfo`
    pub(super) fn query_size(&mut self, instruction: &Instruction, texture: Texture) -> Lanes {
        let (b, dimension) = (self.b, texture.ty.dimension);
        let levels = self.level_count(texture).named("levels");
        let (level, exists) = self.mip_level(&self.program.sources(instruction)[0], 0, || levels);
        let or_zero = |count: Value<'b>| exists.map_or(count, |exists| exists.select(count, 0u32));
        let size = b.image_size(texture.image, (!texture.ty.multisampled).then_some(level), texture.axes());
        let axes = if dimension.is_cube() { 2 } else { dimension.coordinates() };
        let mut lanes = Lanes::spread(self.as_returned(instruction, or_zero(size), true), Mask::first(axes));
        if self.declares_layers(texture) {
            let count =
                if dimension.is_array() { b.image_count(texture.image, ImageQuery::NumLayers) } else { b.value(1u32) };
            lanes.0[usize::from(axes)] = Lane::of(self.as_returned(instruction, or_zero(count), false), 0);
        }
        lanes.0[3] = Lane::of(self.as_returned(instruction, levels, false), 0);
        lanes
    }

    /// `lod`: the level within those that exist, then without that limit.
    pub(super) fn query_level(&mut self, index: usize, texture: Texture) -> Lanes {
        let instruction = &self.program.instructions[index];
        let place = self.coordinate(&self.program.sources(instruction)[0], texture, 0.0);
        let size = self.b.image_size(texture.image, None, texture.axes()).cast(Kind::Float);
        let gradients = match self.slopes(index) {
            Some(slopes) => self.gradients(slopes, texture),
            None => gradients_of(place),
        };
        let mut level = from_gradients(place, gradients, size, texture.ty.dimension.is_cube());
        let sampler = self.program.sources(instruction)[2].number();
        if self.cx.options.samplers.get(&sampler).is_some_and(|options| *options != SamplerOptions::default()) {
            let unit = self.cx.unit(texture, sampler);
            level = self.name(instruction, unit.lod_bias(self.b).map_or(level, |bias| level + bias));
            return Lanes([
                Lane::of(self.name(instruction, unit.level(level)), 0),
                Lane::of(level, 0),
                Lane::ZERO,
                Lane::ZERO,
            ]);
        }
        level = self.name(instruction, level);
        let last = (self.level_count(texture) - 1u32).cast(Kind::Float);
        let clamped = self.name(instruction, level.gt(0.0).select(level.min(last), 0.0));
        Lanes([Lane::of(clamped, 0), Lane::of(level, 0), Lane::ZERO, Lane::ZERO])
    }

    /// `sampleinfo` and `samplepos`, of a texture or else of the target.
    pub(super) fn query_samples(&mut self, instruction: &Instruction, texture: Option<Texture>) -> Lanes {
        let b = self.b;
        let count = match texture {
            Some(texture) if texture.ty.multisampled => b.image_count(texture.image, ImageQuery::NumSamples),
            Some(_) => b.value(1u32),
            None => self.cx.resources.state(Field::SAMPLE_COUNT).load().x(),
        };
        if instruction.opcode == Opcode::SampleInfo {
            let count = if instruction.returns == Returns::Uint { count } else { count.cast(Kind::Float) };
            return Lanes::spread(self.name(instruction, count), Mask::X);
        }
        let message = "WGSL has no `samplepos`: it gives the positions of Direct3D's standard patterns";
        self.cx.warnings.push(instruction.span.problem(message));
        let sample = self.source(&self.program.sources(instruction)[1], Mask::X, Kind::Uint);
        let position = b.helper_for(0, "samplepos", &["count", "index"], &[count, sample], |given| {
            let (count, sample) = (given[0], given[1]);
            let rows = SAMPLE_POSITIONS.map(|[x, y]| [x, y, 0, 0].map(|steps| (f32::from(steps) / 16.0).to_bits()));
            let table = b.pointer(b.table("sample_positions".into(), Kind::Float, &rows));
            table.index((sample.lt(count) & count.le(16u32)).select(count - 1u32 + sample, 0u32)).load()
        });
        Lanes::of(self.name(instruction, position))
    }
}
