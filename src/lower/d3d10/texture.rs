//! Lookups in textures: samples, gathers and loads.

use naga::ImageQuery;

use super::Lowering;
use crate::base::components::Mask;
use crate::base::kinds::Dimension;
use crate::lower::builder::{Image, Kind, Lookup, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::options::Channels;
use crate::lower::resources::TextureType;
use crate::lower::sampling::unit::Texture;
use crate::lower::slopes::Slopes;
use crate::read::d3d10::declaration::Layout;
use crate::read::d3d10::opcode::{Opcode, Role};
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::Instruction;

impl Texture {
    fn one(&self) -> Lane {
        if self.ty.kind == Kind::Float { Lane::ONE } else { Lane::Bits(1) }
    }

    /// A texel as Direct3D 10 reads it. For red and green formats, that is as WebGPU does.
    fn expand(&self, texel: Lanes, has_border: bool) -> Lanes {
        let is_emulated = has_border || self.ty.unfilterable;
        match self.channels {
            _ if self.ty.depth => Lanes([texel.at(0), Lane::ZERO, Lane::ZERO, Lane::ONE]),
            // A depth's other channels are left open in WebGPU, and a border has all four.
            Some(Channels::R) if is_emulated => Lanes([texel.at(0), Lane::ZERO, Lane::ZERO, self.one()]),
            Some(Channels::Rg | Channels::Gr) if is_emulated => {
                Lanes([texel.at(0), texel.at(1), Lane::ZERO, self.one()])
            }
            None | Some(Channels::R | Channels::Rg | Channels::Gr) => texel,
            Some(channels) => texel.with_channels(channels, self.one()),
        }
    }
}

impl<'b> Lowering<'b> {
    /// The result of any instruction that names a resource, after that resource's swizzle.
    pub(super) fn read_resource(&mut self, index: usize, resource: &Operand) -> Lanes {
        let instruction = &self.program.instructions[index];
        let slot = resource.number();
        if matches!(resource.file, File::View | File::Shared) {
            return self.read_memory(instruction, resource).swizzle(resource.swizzle);
        }
        let options = self.cx.options.textures.get(&slot).copied().unwrap_or_default();
        let Some(&declared) = self.survey.resources.get(&slot).filter(|_| resource.file == File::Resource) else {
            return self.query_samples(instruction, None).swizzle(resource.swizzle);
        };
        let Some(mut dimension) = declared.layout.dimension().filter(|_| !options.unbound) else {
            return self.read_memory(instruction, resource).swizzle(resource.swizzle);
        };
        if let Some(given) = options.dimension.filter(|given| given.bound() != dimension.bound()) {
            let is_flat = |each: Dimension| matches!(each.bound(), Dimension::D2 | Dimension::D2Array);
            let differs_in_layers = is_flat(given) && is_flat(dimension) && !declared.layout.is_multisampled();
            let result = if differs_in_layers { "its first layer is read" } else { "it reads zeros" };
            self.warn(format!("t{slot} is declared as {dimension}, but a {given} texture is bound: {result}"));
            dimension = match dimension {
                _ if !differs_in_layers => return Lanes::ZERO,
                Dimension::D1 => Dimension::D1Array,
                Dimension::D1Array => Dimension::D1,
                Dimension::D2 => Dimension::D2Array,
                _ => Dimension::D2,
            };
        }
        if declared.layout == Layout::MultisampledArray {
            let message =
                format!("WGSL has no arrays of multisampled textures: t{slot} is one texture, read for every layer");
            self.warn(message);
        }
        let (kind, multisampled) = (Kind::of(declared.texel.scalar()), declared.layout.is_multisampled());
        let unfilterable = options.unfilterable && kind == Kind::Float;
        let depth = self.survey.depth_textures >> slot & 1 != 0 && !unfilterable;
        let ty = TextureType { dimension, kind, depth, multisampled, unfilterable };
        let image = self.cx.resources.image(slot, ty, |_| self.program.names.get(&resource.register()).cloned());
        let texture = Texture { slot, image, ty, channels: options.channels };
        let lanes = match instruction.opcode {
            Opcode::Ld | Opcode::LdMs => self.load(instruction, texture),
            Opcode::ResInfo => self.query_size(instruction, texture),
            Opcode::Lod => self.query_level(index, texture),
            Opcode::SampleInfo | Opcode::SamplePos => self.query_samples(instruction, Some(texture)),
            _ => self.sample(index, texture),
        };
        lanes.swizzle(resource.swizzle)
    }

    /// Gives a result the name of the register that it goes to.
    pub(super) fn name(&self, instruction: &Instruction, value: Value<'b>) -> Value<'b> {
        value.named(self.program.destinations(instruction)[0].register())
    }

    /// A coordinate or a gradient. A 1D texture is a 2D one, in which `across` is the second component.
    pub(super) fn coordinate(&mut self, source: &Operand, texture: Texture, across: f32) -> Value<'b> {
        let count = texture.ty.dimension.coordinates();
        let value = self.source(source, Mask::first(count), Kind::Float);
        if count == 1 { self.b.join(&[value, self.b.value(across)]) } else { value.widen(count) }
    }

    /// Whether the shader takes the texture for an array, whatever is bound.
    pub(super) fn declares_layers(&self, texture: Texture) -> bool {
        self.survey.resources[&texture.slot].layout.dimension().is_some_and(Dimension::is_array)
    }

    fn layer(&mut self, source: &Operand, texture: Texture, kind: Kind) -> Value<'b> {
        match self.declares_layers(texture) {
            true => self.source(source, Mask::one(texture.ty.dimension.coordinates()), kind),
            false => self.b.literal(kind, 0),
        }
    }

    /// The derivatives of a coordinate, in the shape that [`Self::coordinate`] gives it.
    pub(super) fn gradients(&self, slopes: Slopes, texture: Texture) -> [Value<'b>; 2] {
        let axes = Mask::first(texture.ty.dimension.coordinates());
        Slopes(slopes.0.map(|lanes| lanes.only(axes))).gather(self.b, axes | Mask::XY)
    }

    fn sample(&mut self, index: usize, texture: Texture) -> Lanes {
        use Opcode::*;
        let instruction = &self.program.instructions[index];
        let (b, opcode, dimension) = (self.b, instruction.opcode, texture.ty.dimension);
        let sources = self.program.sources(instruction);
        // The sampler's operand, and those after it.
        let (sampler, extra) = match sources[opcode.find(Role::Sampler).map_or(0, |place| place - 1)..] {
            [ref sampler, ref extra @ ..] => (sampler, extra),
            [] => return Lanes::ZERO,
        };
        let mut lookup = Lookup::at(self.coordinate(&sources[0], texture, 0.5));
        let unit = self.cx.unit(texture, sampler.number());
        let has_border = unit.has_border();
        if dimension.is_array() {
            let layer = self.layer(&sources[0], texture, Kind::Float);
            // WGSL clamps the layer to those that exist.
            lookup.layer = Some(layer.round().clamp(0.0, 65535.0).cast(Kind::Int));
        }
        if instruction.offset != [0; 3] && !dimension.is_cube() {
            let offset = texel_offset(instruction, dimension).map(|texels| b.value(texels));
            lookup.offset = Some(b.join(&offset[..texture.axes().into()]));
        }
        if matches!(opcode, Gather4Po | Gather4PoC) {
            // Only the low six bits count.
            let texels = (self.source(&sources[1], Mask::XY, Kind::Int) << 26u32 >> 26u32).cast(Kind::Float);
            lookup.coordinate = lookup.coordinate + texels / b.image_size(texture.image, None, 2).cast(Kind::Float);
        }
        let scalar =
            extra.first().filter(|_| opcode != SampleD).map(|source| self.source(source, Mask::X, Kind::Float));
        let is_clamped = self.cx.options.textures.get(&texture.slot).is_some_and(|options| options.is_normalized_depth);
        lookup.reference =
            scalar.filter(|_| opcode.compares()).map(|depth| if is_clamped { depth.saturate() } else { depth });
        lookup.base_level = opcode == SampleCLz || !self.program.profile.is_pixel();
        match opcode {
            Gather4C | Gather4PoC => lookup.gather = Some(0),
            Gather4 | Gather4Po => {
                // The channel that Direct3D reads may be stored in another, or be a constant.
                let stored = Lanes([0, 1, 2, 3].map(|channel| Lane::of(lookup.coordinate, channel)));
                match texture.expand(stored, has_border).at(sampler.swizzle.at(0)) {
                    Lane::Of(channel) => lookup.gather = Some(channel.index()),
                    constant => return Lanes([constant; 4]),
                }
            }
            SampleL if texture.ty.depth => {
                if extra[0].file != File::Literal || f32::from_bits(extra[0].values[0]).fract() != 0.0 {
                    let message =
                        "WGSL takes only a whole level for a texture that is also compared with: it is rounded";
                    self.cx.warnings.push(instruction.span.problem(message));
                }
                lookup.level = scalar.map(|level| level.round().cast(Kind::Int));
            }
            SampleL => lookup.level = scalar,
            SampleB | SampleD if texture.ty.depth => {
                let message =
                    "WGSL takes no bias or gradients for a texture that is also compared with: they are ignored";
                self.cx.warnings.push(instruction.span.problem(message));
                lookup.base_level |= opcode == SampleD;
            }
            SampleB => lookup.bias = scalar,
            SampleD => lookup.gradients = Some([0, 1].map(|axis| self.coordinate(&extra[axis], texture, 0.0))),
            _ => {}
        }
        match self.slopes(index) {
            Some(_) if texture.ty.depth => {
                let message =
                    "WGSL cannot choose a depth texture's mip level where only some pixels run: level 0 is read";
                self.cx.warnings.push(instruction.span.problem(message));
                lookup.base_level = true;
            }
            Some(slopes) => lookup.set_gradients(self.gradients(slopes, texture)),
            None => {}
        }
        if texture.ty.depth && !opcode.compares() && lookup.base_level && lookup.gather.is_none() {
            lookup.level = lookup.level.or(Some(b.value(0)));
        }

        let name = |_: &_| self.program.names.get(&sampler.register()).cloned();
        let texel = self.cx.look_up(unit, lookup, name);
        let texel = Lanes::of(self.name(instruction, texel));
        if opcode.compares() || lookup.gather.is_some() { texel } else { texture.expand(texel, has_border) }
    }

    /// A texel's place, without its layer. A 1D texture is 2D of height 1.
    pub(super) fn texel_place(&mut self, address: &Operand, dimension: Dimension) -> Value<'b> {
        let (b, count) = (self.b, dimension.coordinates());
        let place = self.source(address, Mask::first(count), Kind::Uint);
        if count == 1 { b.join(&[place, b.value(0u32)]) } else { place.widen(count) }
    }

    /// The level in this lane of a source, clamped to those of the texture, and whether it was among them.
    /// Level 0 needs no such test.
    pub(super) fn mip_level(
        &mut self,
        source: &Operand,
        lane: u8,
        levels: impl FnOnce() -> Value<'b>,
    ) -> (Value<'b>, Option<Value<'b>>) {
        let lanes = self.read(source, Mask::one(lane));
        let level = self.modify(source, &lanes, Mask::one(lane), Kind::Uint);
        if lanes.at(lane) == Lane::ZERO {
            return (level, None);
        }
        let levels = levels();
        (level.min(levels - 1u32), Some(level.lt(levels)))
    }

    /// Outside the texture, the channels that its format has are zero.
    fn load(&mut self, instruction: &Instruction, texture: Texture) -> Lanes {
        let (b, sources, Texture { image, ty, .. }) = (self.b, self.program.sources(instruction), texture);
        let mut place = self.texel_place(&sources[0], ty.dimension);
        if instruction.offset != [0; 3] {
            let offset = texel_offset(instruction, ty.dimension).map(|texels| b.value(texels.cast_unsigned()));
            place = place + b.join(&offset[..texture.axes().into()]);
        }
        let place = place.named("place");
        let layer = ty.dimension.is_array().then(|| self.layer(&sources[0], texture, Kind::Uint));
        let (level, sample, exists) = if ty.multisampled {
            let sample = self.source(&sources[2], Mask::X, Kind::Uint);
            (None, Some(sample), Some(sample.lt(b.image_count(image, ImageQuery::NumSamples))))
        } else {
            let (level, exists) = self.mip_level(&sources[0], 3, || b.image_count(image, ImageQuery::NumLevels));
            (Some(level), None, exists)
        };
        let is_inside = is_inside(image, place, layer, level);
        let is_inside = exists.map_or(is_inside, |exists| exists & is_inside);
        let texel = is_inside.select(b.load_texel(image, place, layer, level, sample), b.literal(ty.kind, 0));
        let mut lanes = texture.expand(Lanes::of(self.name(instruction, texel)), false);
        if matches!(texture.channels, Some(Channels::R | Channels::Rg | Channels::Gr | Channels::Rgb)) {
            lanes.0[3] = texture.one();
        }
        lanes
    }
}

pub(super) fn is_inside<'b>(
    image: Image,
    place: Value<'b>,
    layer: Option<Value<'b>>,
    level: Option<Value<'b>>,
) -> Value<'b> {
    let b = place.b;
    let is_inside = place.lt(b.image_size(image, level, place.size)).all();
    layer.map_or(is_inside, |layer| is_inside & layer.lt(b.image_count(image, ImageQuery::NumLayers)))
}

/// The offsets along the axes that the texture has.
fn texel_offset(instruction: &Instruction, dimension: Dimension) -> [i32; 3] {
    [0, 1, 2].map(|axis| if axis < dimension.coordinates() { instruction.offset[usize::from(axis)].into() } else { 0 })
}
