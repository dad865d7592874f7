//! The register files of Shader Models 4 and 5, and an operand in one.

use super::opcode::{Opcode, Role};
use super::unsupported;
use crate::base::components::{Mask, Swizzle};
use crate::base::limits;
use crate::base::names::Register;
use crate::base::profile::Stage;
use crate::base::source::{Fallible, Span};

/// The most `v#` and `o#` that any model has.
pub(crate) const PORTS: usize = 32;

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
    /// For each index, one more than the place in `Program::relatives` of what is added to it.
    pub relative: [u32; 2],
}

macro_rules! files {
    ($($variant:ident $name:literal $code:literal $indices:literal $count:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum File { $($variant,)+ }

        impl File {
            #[inline]
            pub fn from_code(code: u32) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }

        /// Each file's name, its number of indices, and where its first index ends.
        const FILES: &[(File, &str, usize, u32)] = &[$((File::$variant, $name, $indices, $count),)+];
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
    View         "u"             30  1  64;
    Shared       "g"             31  1  8192;
    ThreadId     "vThreadID"     32  0  0;
    GroupId      "vThreadGroupID" 33 0  0;
    IdInGroup    "vThreadIDInGroup" 34 0 0;
    IndexInGroup "vThreadIDInGroupFlattened" 36 0 0;
    Coverage     "vCoverage"     35  0  0;
    InstanceId   "vGSInstanceID" 37  0  0;
    DepthGreater "oDepthGE"      38  0  0;
    DepthLess    "oDepthLE"      39  0  0;
}

impl File {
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
        FILES[self as usize].2 + usize::from(self == Self::Input && stage == Stage::Geometry)
    }

    /// Whether it is one of the registers that have no number, such as `oDepth`.
    #[inline]
    pub fn is_single(self) -> bool {
        FILES[self as usize].2 == 0 && self != Self::Literal
    }

    /// Whether it has one component, and so takes no mask or swizzle.
    #[inline]
    pub fn is_scalar(self) -> bool {
        self.is_single() && !matches!(self, Self::Rasterizer | Self::ThreadId | Self::GroupId | Self::IdInGroup)
    }

    pub fn is_thread_id(self) -> bool {
        matches!(self, Self::ThreadId | Self::GroupId | Self::IdInGroup | Self::IndexInGroup)
    }

    #[inline]
    pub fn is_writable(self) -> bool {
        use File::*;
        matches!(self, Temp | Output | Indexable | Null | Depth | DepthGreater | DepthLess | SampleMask)
    }

    #[inline]
    pub fn register(self, number: u32) -> Register {
        Register::new(self.name(), (FILES[self as usize].2 > 0 && self != Self::Immediate).then_some(number))
    }
}

impl Operand {
    #[inline]
    pub fn new(file: File) -> Self {
        let (swizzle, mask) =
            if file.is_scalar() { (Swizzle::replicate(0), Mask::X) } else { (Swizzle::IDENTITY, Mask::ALL) };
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
        let is_direct = matches!(self.file, File::Temp | File::Output | File::Constant) && self.relative[0] == 0;
        let is_common = self.file == File::Literal || (is_direct && self.number() < FILES[self.file as usize].3);
        if is_common { Ok(()) } else { self.check_any_range(stage, span) }
    }

    fn check_any_range(&self, stage: Stage, span: Span) -> Fallible {
        let (_, name, indices, count) = FILES[self.file as usize];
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
        let is_common = match self.file {
            File::Temp if place < opcode.destination_count() => !self.has_modifier(),
            File::Temp | File::Input | File::Literal | File::Constant => {
                place >= opcode.destination_count() && opcode.role(place).is_value() && opcode != Opcode::Case
            }
            _ => false,
        };
        if is_common { Ok(()) } else { self.check_any_role(opcode, place, span) }
    }

    fn check_any_role(&self, opcode: Opcode, place: usize, span: Span) -> Fallible {
        use File::*;
        let (fits, wanted) = match opcode.role(place) {
            _ if place < opcode.destination_count() => {
                (self.file.is_writable() && !self.has_modifier(), "a register that can be written, with no modifier")
            }
            Role::Resource if opcode == Opcode::LdTyped => (self.file == View, "an unordered view, `u#`"),
            Role::Resource | Role::Memory if self.file == View => (opcode.takes_view(), "a resource, `t#`"),
            Role::Resource | Role::Memory if self.file == Shared => {
                (opcode.takes_group_memory(), "another register than `g#`")
            }
            Role::Memory => (false, "an unordered view, `u#`"),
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
        !matches!(self.file, Sampler | Resource | Label | Null | Rasterizer | Stream | View | Shared)
    }
}
