//! The buffers in `t#`, unordered views and group memory. Out of range, a load gives zero, and a store does nothing.
//!
//! All but storage textures are arrays of words, never of floats, whose bits a GPU may change. `words` finds an
//! address among them, and `packing` converts the elements of typed views.

mod atomics;
mod declare;
mod packing;
mod words;

use naga::ImageQuery;

use super::Lowering;
use super::texture::is_inside;
use crate::base::components::Mask;
use crate::base::format::Packing;
use crate::base::kinds::Dimension;
use crate::lower::builder::{Image, Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::read::d3d10::opcode::Opcode;
use crate::read::d3d10::operand::Operand;
use crate::read::d3d10::program::{Instruction, Returns};
use words::Words;

#[derive(Clone, Copy)]
pub(super) enum Memory {
    Unbound,
    Words(Words),
    Image(Image, Dimension, Packing),
}

/// A texel's address, and whether the texture has it.
struct Texel<'b> {
    place: Value<'b>,
    layer: Option<Value<'b>>,
    exists: Value<'b>,
}

impl<'b> Lowering<'b> {
    /// The result of a load or of a question about the size, before the operand's swizzle.
    pub(super) fn read_memory(&mut self, instruction: &Instruction, operand: &Operand) -> Lanes {
        let (b, sources) = (self.b, self.program.sources(instruction));
        let wanted = operand.swizzle.reads(self.program.positions(instruction));
        match (self.memory(operand, instruction.span), instruction.opcode) {
            (Memory::Unbound, _) => Lanes::ZERO,
            (Memory::Words(words), Opcode::BufInfo) => Lanes::of(self.name(instruction, words.count(b))),
            (Memory::Words(words), Opcode::ResInfo) => self.view_size(instruction, operand, words.texture_size(b)),
            (Memory::Image(image, dimension, _), Opcode::ResInfo) => {
                self.view_size(instruction, operand, self.image_size(image, dimension))
            }
            (Memory::Words(words), _) => {
                let address = self.address(words, &sources[0], sources.get(1).map(|offset| (offset, 0)));
                words.load(address, wanted, |value| self.name(instruction, value))
            }
            (Memory::Image(image, dimension, packing), _) => {
                let Texel { place, layer, exists } = self.texel(image, dimension, &sources[0]);
                let texel = b.load_texel(image, place, layer, None, None);
                packing::with_missing(
                    Lanes::of(self.name(instruction, exists.select(texel, b.literal(texel.kind, 0)))),
                    packing,
                )
            }
        }
    }

    pub(super) fn store_to_memory(&mut self, instruction: &Instruction) {
        let (b, sources) = (self.b, self.program.sources(instruction));
        let (target, source) = (&sources[0], &sources[sources.len() - 1]);
        let memory = self.memory(target, instruction.span);
        let mask = if instruction.opcode == Opcode::StoreTyped { Mask::ALL } else { target.mask };
        let lanes = self.moved(source, mask);
        match memory {
            Memory::Unbound => {}
            Memory::Words(words) => {
                let address = self.address(words, &sources[1], Some((&sources[2], 0)));
                words.store(address, self.is_kept(), mask, &lanes, self.rules);
            }
            Memory::Image(image, dimension, packing) => {
                let Texel { place, layer, exists } = self.texel(image, dimension, &sources[1]);
                let texel = packing::within_range(lanes.vector(b, Kind::of(packing.scalar())), packing, self.rules);
                b.when(self.is_kept().map_or(exists, |is_kept| exists & is_kept), || {
                    b.store_texel(image, place, layer, texel)
                });
            }
        }
    }

    /// A discarded pixel that runs on for its neighbours' sake writes no more.
    fn is_kept(&self) -> Option<Value<'b>> {
        self.cx.discarded.map(|discarded| !self.b.pointer(discarded).load())
    }

    /// The width, then the height, depth or layers that the dimension has.
    fn image_size(&self, image: Image, dimension: Dimension) -> Vec<Value<'b>> {
        let size = self.b.image_size(image, None, dimension.coordinates().max(2)).named("size");
        let layers = dimension.is_array().then(|| self.b.image_count(image, ImageQuery::NumLayers));
        (0..dimension.coordinates()).map(|axis| size.at(axis)).chain(layers).collect()
    }

    fn texel(&mut self, image: Image, dimension: Dimension, address: &Operand) -> Texel<'b> {
        let place = self.texel_place(address, dimension).named("place");
        let layer = dimension.is_array().then(|| self.source(address, Mask::one(dimension.coordinates()), Kind::Uint));
        Texel { place, layer, exists: is_inside(image, place, layer, None) }
    }

    /// `resinfo` of a view, which has one level.
    fn view_size(&mut self, instruction: &Instruction, view: &Operand, sides: Vec<Value<'b>>) -> Lanes {
        let mut lanes = Lanes::ZERO;
        let dimension = self.survey.views.get(&view.register()).and_then(|view| view.resource.layout.dimension());
        let axes = dimension.map_or(0, |dimension| dimension.coordinates());
        for ((axis, lane), side) in (0..).zip(&mut lanes.0).zip(sides) {
            *lane = Lane::of(self.as_returned(instruction, side, axis < axes), 0);
        }
        lanes.0[3] = if instruction.returns == Returns::Uint { Lane::Bits(1) } else { Lane::ONE };
        lanes
    }
}
