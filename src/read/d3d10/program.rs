//! A shader of Model 4 or 5, as both its text and its bytecode describe it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::declaration::{Declaration, Element, Layout, Resource, Texel};
use super::opcode::{Opcode, Role};
use super::operand::{File, Operand};
use crate::base::components::{Mask, Swizzle};
use crate::base::limits;
use crate::base::names::Register;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems, Span};
use crate::base::variable::Variable;
use crate::read::flow::{Block, Shape, Structure};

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
    /// What instructions of Model 5 say of each `t#` that has no declaration.
    pub undeclared: BTreeMap<u32, Resource>,
    /// Broken rules that only the text shows.
    pub departures: Problems,
    pub warnings: Problems,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    pub saturate: bool,
    /// Whether no driver may fuse or reorder it, in any component.
    pub precise: bool,
    /// Whether a conditional instruction acts on zero.
    pub on_zero: bool,
    pub returns: Returns,
    /// The bits of [`sync`].
    pub sync: u8,
    /// The texels added to a lookup's address.
    pub offset: [i8; 3],
    /// Its first operand in [`Program::operands`].
    pub first: u32,
    pub span: Span,
}

/// What a `sync` waits for and orders, as bytecode has it.
pub(crate) mod sync {
    pub const THREADS: u8 = 1;
    pub const SHARED: u8 = 2;
    pub const VIEWS: u8 = 4;
    pub const GLOBAL: u8 = 8;
    /// In the order of the suffixes.
    pub const SUFFIXES: [(u8, &str); 4] = [(GLOBAL, "uglobal"), (VIEWS, "ugroup"), (SHARED, "g"), (THREADS, "t")];
}

/// How `resinfo` and `sampleinfo` give their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Returns {
    Float,
    Reciprocal,
    Uint,
}

/// What an instruction repeats of its resource's declaration.
#[derive(Clone, Copy, Default)]
pub(super) struct Description {
    pub layout: Option<Layout>,
    pub texel: Option<Texel>,
    pub stride: u32,
}

impl Description {
    fn resource(self) -> Option<Resource> {
        let layout = self.layout?;
        let (texel, count) = match layout {
            Layout::Raw => (Texel::Mixed, 0),
            Layout::Structured if self.stride == 0 || !self.stride.is_multiple_of(4) => return None,
            Layout::Structured => (Texel::Mixed, self.stride),
            _ => (self.texel?, 0),
        };
        Some(Resource { layout, texel, count })
    }
}

impl Instruction {
    pub fn new(opcode: Opcode, first: usize, span: Span) -> Self {
        let first = first as u32;
        Self {
            opcode,
            saturate: false,
            precise: false,
            on_zero: false,
            returns: Returns::Float,
            sync: 0,
            offset: [0; 3],
            first,
            span,
        }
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
            undeclared: BTreeMap::new(),
            departures: Problems::default(),
            warnings: Problems::default(),
        }
    }

    /// The number of the `t#` that an instruction reads.
    pub fn resource_slot(&self, instruction: &Instruction) -> Option<u32> {
        let operand = &self.operands(instruction)[instruction.opcode.find(Role::Resource)?];
        (operand.file == File::Resource).then(|| operand.number())
    }

    /// Adds an instruction whose operands are stored.
    #[inline]
    pub(super) fn push(&mut self, instruction: Instruction, description: Description) {
        if let Some(resource) = description.resource()
            && let Some(slot) = self.resource_slot(&instruction)
        {
            self.undeclared.entry(slot).or_insert(resource);
        }
        self.instructions.push(instruction);
    }

    /// Ends the reading: a declaration counts over what instructions say, wherever it stands.
    pub(super) fn finish(&mut self) {
        for (declaration, _) in &self.declarations {
            if let Declaration::Resource { slot, .. } = declaration {
                self.undeclared.remove(slot);
            }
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
