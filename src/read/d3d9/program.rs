//! A Shader Model 1 to 3 program, as read from text or bytecode.

use std::sync::Arc;

use super::opcode::Opcode;
use crate::base::components::{Mask, Swizzle};
use crate::base::kinds::{Compare, Dimension};
use crate::base::limits;
use crate::base::names::{self, Semantic};
use crate::base::profile::{Profile, Stage};
use crate::base::source::{Fallible, Problems, Span};
use crate::base::variable::Variable;
use crate::read::flow::{Block, Shape, Structure};

#[derive(Debug)]
pub(crate) struct Program {
    pub profile: Profile,
    /// The version line.
    pub span: Span,
    pub instructions: Vec<Instruction>,
    /// The constant table.
    pub variables: Arc<[Variable]>,
    /// The constants that its preshader computes.
    pub preshader: Vec<names::Register>,
    /// Spellings that have a clear meaning, but which Microsoft's assembler refuses.
    pub departures: Problems,
    /// What was skipped while reading.
    pub warnings: Problems,
    /// Whether we wrote it, to stand for a stage that no assembler has rules for.
    pub is_fixed_function: bool,
}

impl Program {
    pub fn new(profile: Profile, span: Span, capacity: usize) -> Self {
        Self {
            profile,
            span,
            instructions: Vec::with_capacity(capacity.min(limits::INSTRUCTIONS)),
            variables: Arc::default(),
            preshader: Vec::new(),
            is_fixed_function: false,
            departures: Problems::default(),
            warnings: Problems::default(),
        }
    }

    /// The first instruction that writes a vertex's point size.
    pub fn point_size_writer(&self) -> Option<&Instruction> {
        let is_output = |each: &&Instruction| each.destination.register.kind == RegisterKind::Output;
        let declared =
            self.instructions.iter().filter(is_output).find(|each| each.detail == Detail::Usage(Usage::POINT_SIZE));
        let register =
            declared.map_or(Register::new(RegisterKind::PointSize, 0), |declared| declared.destination.register);
        self.instructions.iter().find(|each| each.destination.register == register)
    }

    pub fn structure(&self) -> Fallible<Structure> {
        Structure::new(self.instructions.iter().map(|instruction| (instruction.shape(), instruction.span)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    pub span: Span,
    /// Whether it runs together with the one before it, as `+` asks.
    pub coissued: bool,
    pub predicate: Option<Source>,
    /// Meaningful where the opcode has one.
    pub destination: Destination,
    pub detail: Detail,
    sources: [Source; 4],
    source_count: u8,
}

/// What an instruction holds beside its operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Detail {
    None,
    Comparison(Compare),
    /// The bits of a `def`, `defi` or `defb`.
    Value([u32; 4]),
    Usage(Usage),
    Sampler(Dimension),
}

impl Instruction {
    pub fn new(opcode: Opcode, span: Span) -> Self {
        let source = Source::new(Register::new(RegisterKind::Temp, 0), span);
        Self {
            opcode,
            span,
            coissued: false,
            predicate: None,
            destination: Destination::new(source.register, span),
            detail: Detail::None,
            sources: [source; 4],
            source_count: 0,
        }
    }

    /// As many as [`Opcode::source_count`] says, but for `sincos` and `sgn`, which may come with one or three.
    pub fn sources(&self) -> &[Source] {
        &self.sources[..self.source_count.into()]
    }

    pub fn push_source(&mut self, source: Source) {
        if let Some(slot) = self.sources.get_mut(usize::from(self.source_count)) {
            *slot = source;
            self.source_count += 1;
        }
    }

    pub fn shape(&self) -> Shape {
        match self.opcode {
            Opcode::If | Opcode::IfCompare => Shape::Open(Block::If),
            Opcode::Else => Shape::Divide(Block::If),
            Opcode::EndIf => Shape::Close(Block::If),
            Opcode::Loop => Shape::Open(Block::Loop),
            Opcode::EndLoop => Shape::Close(Block::Loop),
            Opcode::Rep => Shape::Open(Block::Rep),
            Opcode::EndRep => Shape::Close(Block::Rep),
            Opcode::Break | Opcode::BreakCompare | Opcode::BreakP => Shape::Break,
            Opcode::Call | Opcode::CallNz => Shape::Call(self.sources[0].register.number),
            Opcode::Label => Shape::Label(self.sources[0].register.number),
            _ => Shape::Plain,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RegisterKind {
    Temp,
    Input,
    Const,
    Address,
    Texture,
    Position,
    Fog,
    PointSize,
    /// `oD#`
    Color,
    /// `oT#`
    TexCoord,
    Output,
    IntConst,
    /// `oC#`
    Target,
    Depth,
    Sampler,
    BoolConst,
    LoopCounter,
    Label,
    Predicate,
    /// `vPos`
    PixelPosition,
    Face,
}

impl RegisterKind {
    /// In the order of the enum: each kind, its name, and whether a number follows the name.
    const TABLE: [(Self, &str, bool); 21] = [
        (Self::Temp, "r", true),
        (Self::Input, "v", true),
        (Self::Const, "c", true),
        (Self::Address, "a", true),
        (Self::Texture, "t", true),
        (Self::Position, "oPos", false),
        (Self::Fog, "oFog", false),
        (Self::PointSize, "oPts", false),
        (Self::Color, "oD", true),
        (Self::TexCoord, "oT", true),
        (Self::Output, "o", true),
        (Self::IntConst, "i", true),
        (Self::Target, "oC", true),
        (Self::Depth, "oDepth", false),
        (Self::Sampler, "s", true),
        (Self::BoolConst, "b", true),
        (Self::LoopCounter, "aL", false),
        (Self::Label, "l", true),
        (Self::Predicate, "p", true),
        (Self::PixelPosition, "vPos", false),
        (Self::Face, "vFace", false),
    ];

    pub fn from_name(name: &[u8]) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1.as_bytes().eq_ignore_ascii_case(name)).map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn is_numbered(self) -> bool {
        Self::TABLE[self as usize].2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Register {
    pub kind: RegisterKind,
    pub number: u32,
}

impl Register {
    pub const fn new(kind: RegisterKind, number: u32) -> Self {
        Self { kind, number }
    }

    pub fn name(self) -> names::Register {
        names::Register::new(self.kind.name(), self.kind.is_numbered().then_some(self.number))
    }
}

/// What is added to a register's number when the shader runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relative {
    /// `a0` or `aL`.
    pub kind: RegisterKind,
    pub component: u8,
    /// How far below register 0 the base lies, as in `c[a0.x - 1]`. Only text can say that.
    pub below_zero: u16,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Destination {
    pub register: Register,
    pub relative: Option<Relative>,
    pub mask: Mask,
    /// The power of two that scales the result: 1 for `_x2`, -1 for `_d2`.
    pub shift: i8,
    pub saturate: bool,
    pub partial_precision: bool,
    pub centroid: bool,
    pub span: Span,
}

impl Destination {
    pub fn new(register: Register, span: Span) -> Self {
        let (saturate, partial_precision, centroid) = (false, false, false);
        Self { register, relative: None, mask: Mask::ALL, shift: 0, saturate, partial_precision, centroid, span }
    }
}

pub(crate) const SHIFTS: [(&str, i8); 6] = [("x2", 1), ("x4", 2), ("x8", 3), ("d2", -1), ("d4", -2), ("d8", -3)];

/// In the order of their codes, from 1.
pub(crate) const COMPARISONS: [(&str, Compare); 6] = [
    ("gt", Compare::Greater),
    ("eq", Compare::Equal),
    ("ge", Compare::GreaterEqual),
    ("lt", Compare::Less),
    ("ne", Compare::NotEqual),
    ("le", Compare::LessEqual),
];

/// In the order of their codes, from 2.
pub(crate) const SAMPLER_TYPES: [(&str, Dimension); 3] =
    [("2d", Dimension::D2), ("cube", Dimension::Cube), ("volume", Dimension::D3)];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub register: Register,
    pub relative: Option<Relative>,
    pub swizzle: Swizzle,
    pub modifier: Modifier,
    /// Applies after the modifier.
    pub negate: bool,
    pub span: Span,
}

impl Source {
    pub fn new(register: Register, span: Span) -> Self {
        Self { register, relative: None, swizzle: Swizzle::IDENTITY, modifier: Modifier::None, negate: false, span }
    }

    pub fn is_plain(&self) -> bool {
        self.modifier == Modifier::None && !self.negate
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modifier {
    None,
    Bias,
    Bx2,
    /// `1-x`
    Invert,
    X2,
    DivideZ,
    DivideW,
    Abs,
    /// `!`
    Not,
}

/// The first spelling of each is the one that listings use.
pub(crate) const SOURCE_SUFFIXES: [(&str, Modifier); 8] = [
    ("bias", Modifier::Bias),
    ("bx2", Modifier::Bx2),
    ("x2", Modifier::X2),
    ("dz", Modifier::DivideZ),
    ("dw", Modifier::DivideW),
    ("abs", Modifier::Abs),
    ("db", Modifier::DivideZ),
    ("da", Modifier::DivideW),
];

/// A semantic: its `D3DDECLUSAGE` code and its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Usage {
    pub code: u8,
    pub index: u8,
}

impl Usage {
    pub const NAMES: [&str; 14] = [
        "POSITION",
        "BLENDWEIGHT",
        "BLENDINDICES",
        "NORMAL",
        "PSIZE",
        "TEXCOORD",
        "TANGENT",
        "BINORMAL",
        "TESSFACTOR",
        "POSITIONT",
        "COLOR",
        "FOG",
        "DEPTH",
        "SAMPLE",
    ];
    pub const POSITION: Self = Self { code: 0, index: 0 };
    pub const POINT_SIZE: Self = Self { code: 4, index: 0 };
    pub const FOG: Self = Self { code: 11, index: 0 };

    pub const fn texcoord(index: u8) -> Self {
        Self { code: 5, index }
    }

    pub const fn color(index: u8) -> Self {
        Self { code: 10, index }
    }

    pub fn from_name(name: &[u8], index: u32) -> Option<Self> {
        let code = Self::NAMES.iter().position(|known| known.as_bytes().eq_ignore_ascii_case(name))?;
        (index < 16).then_some(Self { code: code as u8, index: index as u8 })
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[usize::from(self.code)]
    }

    pub fn semantic(self) -> Semantic {
        Semantic::new(self.name(), self.index.into())
    }

    /// Whether a `dcl` of this register names a semantic. In other places the register itself implies one.
    pub fn is_declared_for(kind: RegisterKind, profile: Profile) -> bool {
        let has_semantics = profile.stage == Stage::Vertex || profile.major == 3;
        has_semantics && matches!(kind, RegisterKind::Input | RegisterKind::Output)
    }
}
