//! A shader of Model 4 or 5, as both its text and its bytecode describe it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::declaration::{Declaration, Element};
use super::opcode::{Opcode, Role};
use super::unsupported;
use crate::base::components::{Mask, Swizzle};
use crate::base::limits;
use crate::base::names::Register;
use crate::base::profile::{Profile, Stage};
use crate::base::source::{Fallible, Problems, Span};
use crate::base::variable::Variable;
use crate::read::flow::{Block, Shape, Structure};

/// The most `v#` and `o#` that any model has.
pub(crate) const PORTS: usize = 32;

pub(crate) struct Program {
    pub profile: Profile,
    /// The version line or token.
    pub span: Span,
    pub declarations: Vec<(Declaration, Span)>,
    pub instructions: Vec<Instruction>,
    /// The operands of all instructions, end to end.
    pub operands: Vec<Operand>,
    /// The operands that stand in an index.
    pub relatives: Vec<Operand>,
    pub inputs: Vec<Element>,
    pub outputs: Vec<Element>,
    /// What the HLSL source called its buffers, textures and samplers.
    pub names: BTreeMap<Register, String>,
    pub variables: Arc<[Variable]>,
    pub warnings: Problems,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    pub saturate: bool,
    /// Whether a conditional instruction acts on zero.
    pub on_zero: bool,
    pub returns: Returns,
    /// The texels added to a lookup's address.
    pub offset: [i8; 3],
    /// Its first operand in [`Program::operands`].
    pub first: u32,
    pub span: Span,
}

/// How `resinfo` and `sampleinfo` give their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Returns {
    Float,
    Reciprocal,
    Uint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operand {
    pub file: File,
    /// A source's swizzle, and a destination's mask.
    pub swizzle: Swizzle,
    pub mask: Mask,
    pub negate: bool,
    pub abs: bool,
    /// A literal's bits, or else the fixed part of each index.
    pub values: [u32; 4],
    /// For each index, one more than the place in [`Program::relatives`] of what is added to it.
    pub relative: [u32; 2],
}

macro_rules! files {
    ($($variant:ident $name:literal $code:literal $indices:literal $count:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum File { $($variant,)+ }

        /// Each file's name, its code in bytecode, its number of indices, and where its first index ends.
        const FILES: &[(File, &str, u32, usize, u32)] = &[$((File::$variant, $name, $code, $indices, $count),)+];
    };
}

files! {
    Temp         "r"              0  1  limits::TEMPORARIES;
    Input        "v"              1  1  PORTS as u32;
    Output       "o"              2  1  PORTS as u32;
    Indexable    "x"              3  2  limits::TEMPORARIES;
    Literal      "l"              4  0  0;
    Sampler      "s"              6  1  16;
    Resource     "t"              7  1  128;
    Constant     "cb"             8  2  15;
    Immediate    "icb"            9  1  u32::MAX;
    Label        "label"         10  1  u32::MAX;
    PrimitiveId  "vPrim"         11  0  0;
    Depth        "oDepth"        12  0  0;
    Null         "null"          13  0  0;
    Rasterizer   "rasterizer"    14  0  0;
    SampleMask   "oMask"         15  0  0;
    Stream       "m"             16  1  4;
    Coverage     "vCoverage"     35  0  0;
    InstanceId   "vGSInstanceID" 37  0  0;
    DepthGreater "oDepthGE"      38  0  0;
    DepthLess    "oDepthLE"      39  0  0;
}

impl File {
    #[inline]
    pub fn from_code(code: u32) -> Option<Self> {
        FILES.iter().find(|row| row.2 == code).map(|row| row.0)
    }

    pub fn from_name(name: &[u8]) -> Option<Self> {
        FILES.iter().find(|row| row.1.as_bytes().eq_ignore_ascii_case(name)).map(|row| row.0)
    }

    #[inline]
    pub fn name(self) -> &'static str {
        FILES[self as usize].1
    }

    /// A geometry shader's inputs have the vertex as their first index.
    #[inline]
    pub fn index_count(self, stage: Stage) -> usize {
        FILES[self as usize].3 + usize::from(self == Self::Input && stage == Stage::Geometry)
    }

    /// Whether it is one of the registers that have no number, such as `oDepth`.
    #[inline]
    pub fn is_single(self) -> bool {
        FILES[self as usize].3 == 0 && self != Self::Literal
    }

    #[inline]
    pub fn is_writable(self) -> bool {
        use File::*;
        matches!(self, Temp | Output | Indexable | Null | Depth | DepthGreater | DepthLess | SampleMask)
    }

    #[inline]
    pub fn register(self, number: u32) -> Register {
        Register::new(self.name(), (FILES[self as usize].3 > 0 && self != Self::Immediate).then_some(number))
    }
}

impl Operand {
    pub fn new(file: File) -> Self {
        let (swizzle, mask) = if file.is_single() && file != File::Rasterizer {
            (Swizzle::replicate(0), Mask::X)
        } else {
            (Swizzle::IDENTITY, Mask::ALL)
        };
        Self { file, swizzle, mask, negate: false, abs: false, values: [0; 4], relative: [0; 2] }
    }

    /// The first index.
    #[inline]
    pub fn number(&self) -> u32 {
        self.values[0]
    }

    #[inline]
    pub fn register(&self) -> Register {
        self.file.register(self.number())
    }

    #[inline]
    pub fn has_modifier(&self) -> bool {
        self.negate || self.abs
    }

    /// Refuses a register that no model has, so that later passes can index by its number.
    #[inline]
    pub fn check_range(&self, stage: Stage, span: Span) -> Fallible {
        let (_, name, _, indices, count) = FILES[self.file as usize];
        let last = self.file.index_count(stage).saturating_sub(1);
        let can_index = matches!(self.file, File::Input | File::Output | File::Immediate);
        let number = if self.file == File::Input { self.values[last] } else { self.values[0] };
        if self.relative[0] != 0 && !can_index {
            Err(span.problem(format!("the number of `{name}#` cannot be computed")))
        } else if indices > 0 && number >= count && !(can_index && self.relative[last] != 0) {
            Err(span.problem(format!("{name}{number} is past the limit of {count} such registers")))
        } else if self.file == File::Stream && number > 0 {
            Err(unsupported::stream_output(span))
        } else {
            Ok(())
        }
    }

    /// Refuses an operand that has no meaning in its place.
    #[inline]
    pub fn check_role(&self, opcode: Opcode, place: usize, span: Span) -> Fallible {
        use File::*;
        let (fits, wanted) = match opcode.role(place) {
            _ if place < opcode.destination_count() => {
                (self.file.is_writable() && !self.has_modifier(), "a register that can be written, with no modifier")
            }
            Role::Resource => {
                let takes_rasterizer = matches!(opcode, Opcode::SampleInfo | Opcode::SamplePos);
                (self.file == Resource || (self.file == Rasterizer && takes_rasterizer), "a resource, `t#`")
            }
            Role::Sampler => (self.file == Sampler, "a sampler, `s#`"),
            Role::Label => (self.file == Label, "a label"),
            Role::Stream => (self.file == Stream, "a stream, `m0`"),
            _ if opcode == Opcode::Case => (self.file == Literal && !self.has_modifier(), "a literal"),
            _ => (self.is_value(), "a value"),
        };
        if fits { Ok(()) } else { Err(span.problem(format!("`{}` needs {wanted} here", opcode.name()))) }
    }

    #[inline]
    pub fn is_value(&self) -> bool {
        use File::*;
        !matches!(self.file, Sampler | Resource | Label | Null | Rasterizer | Stream)
    }
}

impl Instruction {
    pub fn new(opcode: Opcode, first: usize, span: Span) -> Self {
        let first = first as u32;
        Self { opcode, saturate: false, on_zero: false, returns: Returns::Float, offset: [0; 3], first, span }
    }
}

impl Program {
    pub fn new(profile: Profile, span: Span, instructions: usize) -> Self {
        let instructions = instructions.min(limits::INSTRUCTIONS);
        Self {
            profile,
            span,
            declarations: Vec::with_capacity(16),
            instructions: Vec::with_capacity(instructions),
            operands: Vec::with_capacity(3 * instructions),
            relatives: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            names: BTreeMap::new(),
            variables: Arc::default(),
            warnings: Problems::default(),
        }
    }

    /// The destinations, then the sources.
    #[inline]
    pub fn operands(&self, instruction: &Instruction) -> &[Operand] {
        &self.operands[instruction.first as usize..][..instruction.opcode.operand_count()]
    }

    #[inline]
    pub fn destinations(&self, instruction: &Instruction) -> &[Operand] {
        &self.operands(instruction)[..instruction.opcode.destination_count()]
    }

    #[inline]
    pub fn sources(&self, instruction: &Instruction) -> &[Operand] {
        &self.operands(instruction)[instruction.opcode.destination_count()..]
    }

    /// What is added to one of an operand's indices.
    #[inline]
    pub fn relative(&self, operand: &Operand, index: usize) -> Option<&Operand> {
        operand.relative[index].checked_sub(1).map(|place| &self.relatives[place as usize])
    }

    /// Stores what is added to an index, and returns the number for [`Operand::relative`].
    pub fn add_relative(&mut self, operand: Operand, span: Span) -> Fallible<u32> {
        if !operand.is_value() || operand.file == File::Literal {
            return Err(span.problem("an index adds a component of a register"));
        }
        self.relatives.push(Operand { swizzle: Swizzle::replicate(operand.swizzle.at(0)), ..operand });
        Ok(self.relatives.len() as u32)
    }

    /// The positions of its sources that an instruction may read. Each source's swizzle comes on top.
    #[inline]
    pub fn positions(&self, instruction: &Instruction) -> Mask {
        match (instruction.opcode, self.destinations(instruction)) {
            (Opcode::Dp2, _) => Mask::XY,
            (Opcode::Dp3, _) => Mask::XYZ,
            (Opcode::Dp4, _) => Mask::ALL,
            (_, []) => Mask::X,
            (_, written) => {
                written.iter().filter(|each| each.file != File::Null).fold(Mask::NONE, |all, each| all | each.mask)
            }
        }
    }

    #[inline]
    pub fn shape(&self, instruction: &Instruction) -> Shape {
        let label = || self.sources(instruction).last().map_or(0, Operand::number);
        match instruction.opcode {
            Opcode::If => Shape::Open(Block::If),
            Opcode::Else => Shape::Divide(Block::If),
            Opcode::EndIf => Shape::Close(Block::If),
            Opcode::Loop => Shape::Open(Block::Loop),
            Opcode::EndLoop => Shape::Close(Block::Loop),
            Opcode::Switch => Shape::Open(Block::Switch),
            Opcode::Case | Opcode::Default => Shape::Divide(Block::Switch),
            Opcode::EndSwitch => Shape::Close(Block::Switch),
            Opcode::Break | Opcode::BreakC => Shape::Break,
            Opcode::Continue | Opcode::ContinueC => Shape::Continue,
            Opcode::Call | Opcode::CallC => Shape::Call(label()),
            Opcode::Label => Shape::Label(label()),
            _ => Shape::Plain,
        }
    }

    pub fn structure(&self) -> Fallible<Structure> {
        Structure::new(self.instructions.iter().map(|instruction| (self.shape(instruction), instruction.span)))
    }
}
