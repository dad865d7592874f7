//! A memory as an array of words: addresses, loads and stores.

use naga::AtomicFunction;

use super::packing;
use crate::base::bindings::TEXELS_START;
use crate::base::components::Mask;
use crate::base::format::Packing;
use crate::base::kinds::Dimension;
use crate::lower::builder::{Builder, Kind, Pointer, Value, Variable};
use crate::lower::d3d10::Lowering;
use crate::lower::edge_rules::EdgeRules;
use crate::lower::lanes::{Lane, Lanes};
use crate::read::d3d10::operand::Operand;

#[derive(Clone, Copy)]
pub(in crate::lower::d3d10) struct Words {
    pub variable: Variable,
    pub(super) shape: Shape,
    /// `None` where the buffer decides.
    pub length: Option<u32>,
    /// The bytes of the last word that are no part of it.
    pub padding: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Raw,
    /// With the words of a structure.
    Structured(u32),
    Typed(Packing),
    /// A texture, after a head of its width, height, depth or layers, and the bytes from one row to the next.
    Texels(Packing, Dimension),
}

impl Shape {
    pub fn packing(self) -> Option<Packing> {
        if let Self::Typed(packing) | Self::Texels(packing, _) = self { Some(packing) } else { None }
    }
}

/// Where an access starts.
#[derive(Clone, Copy)]
pub(super) struct Address<'b> {
    pub word: Value<'b>,
    /// The bit within that word, for an element that is smaller than one.
    shift: Option<Value<'b>>,
    /// Whether the element exists. Raw memory has none.
    element: Option<Value<'b>>,
    room: Room<'b>,
}

/// What else limits the words that follow an address.
#[derive(Clone, Copy)]
enum Room<'b> {
    Fixed(u32),
    /// They are counted from the first value, and end at the second.
    Until(Value<'b>, Value<'b>),
}

impl<'b> Address<'b> {
    /// Whether the word that lies `step` further on is in range. `None` if it never is.
    pub fn has(self, step: u32) -> Option<Value<'b>> {
        match self.room {
            Room::Fixed(words) => self.element.filter(|_| step < words),
            Room::Until(first, end) => {
                let fits = first.plus(step).lt(end);
                Some(self.element.map_or(fits, |element| element & fits))
            }
        }
    }
}

impl<'b> Lowering<'b> {
    /// `offset` is a structure's byte offset: an operand, and the lane of it.
    pub(super) fn address(&mut self, words: Words, first: &Operand, offset: Option<(&Operand, u8)>) -> Address<'b> {
        let b = self.b;
        let axes = if let Shape::Texels(_, dimension) = words.shape {
            dimension.coordinates() + u8::from(dimension.is_array())
        } else {
            1
        };
        let index = self.source(first, Mask::first(axes), Kind::Uint).at_run_time();
        let at_byte = |byte: Value<'b>, exists| {
            let byte = byte.named("byte");
            Address {
                word: (byte >> 2u32).named("word"),
                shift: Some((byte & 3u32) * 8u32),
                element: Some(exists),
                room: Room::Fixed(1),
            }
        };
        let at_word = |word: Value<'b>, exists, room| Address {
            word: word.named("word"),
            shift: None,
            element: Some(exists),
            room,
        };
        match (words.shape, offset) {
            (Shape::Structured(stride), Some((offset, lane))) => {
                // The index is tested before it is multiplied, which may wrap.
                let (exists, start, lanes) =
                    (index.lt(words.count(b)), index.times(stride), self.read(offset, Mask::one(lane)));
                if let (Lane::Bits(bytes), false) = (lanes.at(lane), offset.has_modifier()) {
                    return at_word(start.plus(bytes / 4), exists, Room::Fixed(stride.saturating_sub(bytes / 4)));
                }
                let member = self.modify(offset, &lanes, Mask::one(lane), Kind::Uint) >> 2u32;
                at_word(start + member, exists, Room::Until(member, b.value(stride)))
            }
            (Shape::Typed(packing), _) if packing.bytes() < 4 => {
                at_byte(index.times(packing.bytes()), index.lt(words.count(b)))
            }
            (Shape::Typed(packing), _) => {
                at_word(index.times(packing.bytes() / 4), index.lt(words.count(b)), Room::Fixed(4))
            }
            (Shape::Texels(packing, _), _) => {
                let (size, index) = (words.texture_size(b), index.widen(axes));
                let exists = index.lt(b.join(&size)).all();
                let row = match axes {
                    1 => None,
                    2 => Some(index.y()),
                    _ => Some(index.z() * size[1] + index.y()),
                };
                let in_row = index.x().times(packing.bytes()) + TEXELS_START;
                let byte = row.map_or(in_row, |row| row * b.pointer(words.variable).at(3).load() + in_row);
                if packing.bytes() < 4 { at_byte(byte, exists) } else { at_word(byte >> 2u32, exists, Room::Fixed(4)) }
            }
            _ => {
                let word = (index >> 2u32).named("word");
                Address { word, shift: None, element: None, room: Room::Until(word, words.length(b)) }
            }
        }
    }
}

impl Words {
    fn length(self, b: &Builder) -> Value<'_> {
        self.length.map_or_else(|| b.pointer(self.variable).length(), |length| b.value(length))
    }

    /// Its elements; or its bytes, if it is raw.
    pub(super) fn count(self, b: &Builder) -> Value<'_> {
        let bytes = match self.shape {
            Shape::Structured(words) => 4 * words,
            shape => shape.packing().map_or(1, Packing::bytes),
        };
        match self.length {
            Some(length) => b.value(4 * length / bytes),
            None if bytes == 4 => self.length(b),
            None if bytes > 4 => self.length(b) / (bytes / 4),
            None if self.padding == 0 => self.length(b) * (4 / bytes),
            None => self.length(b) * (4 / bytes) - u32::from(self.padding).div_ceil(bytes),
        }
    }

    /// The width, then the height, depth or layers that the dimension has.
    pub(super) fn texture_size(self, b: &Builder) -> Vec<Value<'_>> {
        let in_head: &[u32] = match self.shape {
            Shape::Texels(_, Dimension::D1) => &[0],
            Shape::Texels(_, Dimension::D1Array) => &[0, 2],
            Shape::Texels(_, Dimension::D2) => &[0, 1],
            _ => &[0, 1, 2],
        };
        in_head.iter().map(|&word| b.pointer(self.variable).at(word).load()).collect()
    }

    pub(super) fn at<'b>(self, address: Address<'b>, step: u32) -> Pointer<'b> {
        address.word.b.pointer(self.variable).index(address.word.plus(step))
    }

    pub(super) fn load<'b>(self, address: Address<'b>, wanted: Mask, name: impl Fn(Value<'b>) -> Value<'b>) -> Lanes {
        let (mut lanes, mut loaded) = (Lanes::ZERO, [None; 4]);
        let mut word = |step: u32| {
            let load = || address.has(step).map(|exists| exists.select(self.at(address, step).load(), 0u32));
            *loaded[step as usize].get_or_insert_with(load)
        };
        for lane in wanted.iter() {
            let value = match self.shape.packing() {
                None => word(lane.into()),
                Some(packing) => packing.field(lane).and_then(|(first, width)| {
                    let word = word(first / 32)?;
                    Some(packing::unpack(
                        address.shift.map_or(word, |shift| word >> shift),
                        first % 32,
                        width,
                        packing.number,
                    ))
                }),
            };
            lanes.0[usize::from(lane)] = value.map_or(Lane::ZERO, |value| Lane::of(name(value), 0));
        }
        self.shape.packing().map_or(lanes, |packing| packing::with_missing(lanes, packing))
    }

    /// Stores where the address is in range, and `is_kept` holds.
    pub(super) fn store<'b>(
        self,
        address: Address<'b>,
        is_kept: Option<Value<'b>>,
        mask: Mask,
        lanes: &Lanes,
        rules: EdgeRules,
    ) {
        let b = address.word.b;
        let words: Vec<(u32, Value)> = match self.shape.packing() {
            Some(packing) => (0..).zip(packing::pack(b, lanes, packing, rules)).collect(),
            None => mask.iter().map(|lane| (lane.into(), lanes.gather(b, Mask::one(lane), Kind::Uint))).collect(),
        };
        let store = |&(step, word): &(u32, Value<'b>)| match address.shift.zip(self.shape.packing()) {
            Some((shift, packing)) => {
                let place = self.at(address, step);
                place.atomic(AtomicFunction::And, !(b.value((1u32 << (8 * packing.bytes())) - 1) << shift));
                place.atomic(AtomicFunction::InclusiveOr, word << shift);
            }
            None => self.at(address, step).store(word),
        };
        // Within an element of fixed size, one test serves all its words.
        let share_test =
            |a: &(u32, Value), b: &(u32, Value)| matches!(address.room, Room::Fixed(room) if a.0.max(b.0) < room);
        for run in words.chunk_by(share_test) {
            if let Some(exists) = address.has(run[0].0) {
                b.when(is_kept.map_or(exists, |is_kept| exists & is_kept), || run.iter().for_each(store));
            }
        }
    }
}
