//! Typed, raw and structured buffers. Each is bound as an array of words, and reads zero past its end.

use super::{Lowering, float};
use crate::base::bindings;
use crate::base::components::Mask;
use crate::base::variable::ScalarType;
use crate::lower::builder::{Kind, Pointer, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::options::BufferFormat;
use crate::read::d3d10::declaration::{Layout, Resource, Texel};
use crate::read::d3d10::opcode::Opcode;
use crate::read::d3d10::operand::File;
use crate::read::d3d10::program::Instruction;

impl<'b> Lowering<'b> {
    /// The components `wanted` of what the instruction reads.
    pub(super) fn read_buffer(
        &mut self,
        instruction: &Instruction,
        slot: u32,
        declared: Resource,
        wanted: Mask,
    ) -> Lanes {
        let (b, register) = (self.b, File::Resource.register(slot));
        let words = b.pointer(*self.buffers.entry(slot).or_insert_with(|| {
            let name = self.program.names.get(&register).cloned();
            self.cx.resources.storage(bindings::TEXTURES + slot, register, name, 1, false)
        }));
        let format = self.cx.options.textures.get(&slot).and_then(|options| options.buffer_format);
        if format.is_none() && declared.layout == Layout::Buffer {
            let problem = self.program.span.problem(format!("the elements of {register} are assumed to be rgba32"));
            self.cx.warnings.push(problem.help(format!("say what they are, as with `--buffer-format {slot}=r32`")));
        }
        let (components, bits) = format.unwrap_or(BufferFormat::Rgba32).shape();
        let stride = match declared.layout {
            Layout::Raw => 1,
            Layout::Structured => declared.count,
            _ => components * bits / 8,
        };
        let count = (words.length() * 4u32 / stride).named(|| "count".into());
        if instruction.opcode == Opcode::BufInfo {
            return Lanes::of(count);
        }
        let sources = self.program.sources(instruction);
        let element = self.source(&sources[0], Mask::X, Kind::Uint).at_run_time();
        let offset = (declared.layout == Layout::Structured).then(|| self.source(&sources[1], Mask::X, Kind::Uint));
        let mut lanes = Lanes::ZERO;
        for lane in wanted.iter() {
            let component = u32::from(lane);
            let (word, exists) = match (declared.layout, offset) {
                (_, Some(offset)) => {
                    let member = (offset >> 2u32) + component;
                    (element * (stride / 4) + member, element.lt(count) & member.lt(stride / 4))
                }
                (Layout::Raw, _) => {
                    let word = (element >> 2u32) + component;
                    (word, word.lt(words.length()))
                }
                _ if component >= components => {
                    let one = if declared.texel.scalar() == ScalarType::Float { Lane::ONE } else { Lane::Bits(1) };
                    lanes.0[usize::from(lane)] = if lane == 3 { one } else { Lane::ZERO };
                    continue;
                }
                _ => (element * components + component, element.lt(count)),
            };
            let value = match declared.layout {
                Layout::Buffer if bits < 32 => narrow(words, word, bits, declared.texel),
                _ => words.index(word).load(),
            };
            lanes.0[usize::from(lane)] =
                Lane::of(self.name(instruction, exists.select(value, b.literal(value.kind, 0))), 0);
        }
        lanes
    }
}

/// The component at `index`, among those of 8 or 16 bits.
fn narrow<'b>(words: Pointer<'b>, index: Value<'b>, bits: u32, texel: Texel) -> Value<'b> {
    let per_word = 32 / bits;
    let at_top = words.index(index / per_word).load() << (index.b.value(32 - bits) - index % per_word * bits);
    let extend = |kind| at_top.retype(kind) >> (32 - bits);
    match texel {
        Texel::Sint => extend(Kind::Int),
        Texel::Uint | Texel::Mixed => extend(Kind::Uint),
        Texel::Float if bits == 16 => float::from_half(extend(Kind::Uint)),
        Texel::Snorm => (extend(Kind::Int).cast(Kind::Float) / ((1 << (bits - 1)) - 1) as f32).max(-1.0),
        Texel::Unorm | Texel::Float => extend(Kind::Uint).cast(Kind::Float) / ((1 << bits) - 1) as f32,
    }
}
