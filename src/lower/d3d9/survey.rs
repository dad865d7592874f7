//! One pass before lowering: what the program declares and uses, and whether each operand has a meaning.

use naga::FastHashMap;

use crate::base::components::Mask;
use crate::base::kinds::Dimension;
use crate::base::limits;
use crate::base::profile::Profile;
use crate::base::sort::sort_by_key;
use crate::base::source::{Fallible, Problem, Problems, Span};
use crate::lower::context::Flow;
use crate::read::d3d9::Program;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{
    Destination, Detail, Instruction, Modifier, Register, RegisterKind, Relative, Source, Usage,
};
use crate::read::flow::{Block, Shape};

/// A `dcl` of an input or output.
#[derive(Clone, Copy)]
pub(super) struct Declaration {
    pub destination: Destination,
    pub usage: Option<Usage>,
}

#[derive(Default)]
pub(super) struct Survey {
    pub flow: Flow,
    pub declarations: Vec<Declaration>,
    pub sampler_dimensions: [Option<Dimension>; 16],
    definitions: FastHashMap<u32, [u32; 4]>,
    /// For each kind of register, a bit for each of the first 32 that is read, or written.
    read: [u32; 21],
    written: [u32; 21],
    /// A bit for each kind of register that is indexed.
    indexed: u32,
    /// How many `c`, `i` and `b` registers the host's buffers must hold.
    pub constant_rows: [u32; 3],
    /// A bit for each set of texture coordinates that a pixel shader reads.
    pub coordinates: u32,
    pub writes_depth: bool,
    pub has_coissue: bool,
}

fn definition_key(register: Register) -> u32 {
    register.number << 5 | register.kind as u32
}

/// The most registers of a kind that a stage can have here: more than Direct3D allows, where that costs nothing.
#[inline]
fn capacity(kind: RegisterKind, profile: Profile) -> u32 {
    use RegisterKind::*;
    match (kind, profile.is_pixel(), profile.major == 3) {
        (Temp, ..) => limits::TEMPORARIES,
        (Const, ..) => 8192,
        (IntConst | BoolConst | Label, ..) => 2048,
        (Input, true, false) | (Color, false, false) => 2,
        (Input | Sampler, ..) | (Output, false, true) => 16,
        (Texture, true, false) | (TexCoord, false, false) => 8,
        (Target, true, _) => 4,
        (LoopCounter | Predicate, ..) | (Address, false, _) | (Position | Fog | PointSize, false, false) => 1,
        (Depth | PixelPosition | Face, true, _) => 1,
        _ => 0,
    }
}

impl Survey {
    pub fn new(program: &Program) -> Result<Self, Problems> {
        let mut survey = Self::default();
        let mut problems = Problems::default();
        let (declarations, code) =
            (|i: &&Instruction| i.opcode.is_declaration(), |i: &&Instruction| !i.opcode.is_declaration());
        // A `def` holds for the whole shader, wherever it stands.
        for instruction in program.instructions.iter().filter(declarations) {
            problems.keep(survey.declare(instruction, program.profile));
        }
        for instruction in program.instructions.iter().filter(code) {
            problems.keep(survey.visit(instruction, program.profile));
        }
        if survey.is_indexed(RegisterKind::Const) {
            survey.constant_rows[0] = survey.constant_rows[0].max(256);
        }
        problems.or(survey)
    }

    #[inline]
    pub fn definition(&self, register: Register) -> Option<[u32; 4]> {
        self.definitions.get(&definition_key(register)).copied()
    }

    /// The `def`s, by rising register.
    pub fn float_definitions(&self) -> Vec<(u32, [u32; 4])> {
        let floats = self.definitions.iter().filter(|(key, _)| *key & 31 == RegisterKind::Const as u32);
        let mut floats: Vec<_> = floats.map(|(key, &bits)| (key >> 5, bits)).collect();
        sort_by_key(&mut floats, |&(number, _)| (number, 0));
        floats
    }

    pub fn reads(&self, kind: RegisterKind, number: u32) -> bool {
        self.read[kind as usize] >> number & 1 != 0
    }

    pub fn writes(&self, kind: RegisterKind, number: u32) -> bool {
        self.written[kind as usize] >> number & 1 != 0
    }

    pub fn is_indexed(&self, kind: RegisterKind) -> bool {
        self.indexed >> kind as u32 & 1 != 0
    }

    pub fn declarations_of(&self, register: Register) -> impl Iterator<Item = &Declaration> + Clone {
        self.declarations.iter().filter(move |declaration| declaration.destination.register == register)
    }

    /// Whether the shader may read this `v#`.
    pub fn uses_input(&self, number: u32) -> bool {
        let is_declared = || self.declarations_of(Register::new(RegisterKind::Input, number)).next().is_some();
        self.reads(RegisterKind::Input, number) || (self.is_indexed(RegisterKind::Input) && is_declared())
    }

    fn declare(&mut self, instruction: &Instruction, profile: Profile) -> Fallible {
        let destination = instruction.destination;
        let Destination { register, span, .. } = destination;
        exists(register, span, profile)?;
        match (instruction.opcode, instruction.detail, register.kind) {
            (Opcode::Def, Detail::Value(bits), RegisterKind::Const) if profile.is_ps_1() => {
                let clamped = bits.map(|bits| f32::from_bits(bits).clamp(-1.0, 1.0).to_bits());
                self.definitions.insert(definition_key(register), clamped);
            }
            (Opcode::Def, Detail::Value(bits), RegisterKind::Const)
            | (Opcode::DefI, Detail::Value(bits), RegisterKind::IntConst)
            | (Opcode::DefB, Detail::Value(bits), RegisterKind::BoolConst) => {
                self.definitions.insert(definition_key(register), bits);
            }
            (_, Detail::Sampler(dimension), RegisterKind::Sampler) => {
                self.sampler_dimensions[register.number as usize] = Some(dimension)
            }
            (_, Detail::None, RegisterKind::Sampler | RegisterKind::PixelPosition | RegisterKind::Face) => {}
            (
                _,
                Detail::None | Detail::Usage(_),
                RegisterKind::Input | RegisterKind::Output | RegisterKind::Texture,
            ) => {
                let usage = if let Detail::Usage(usage) = instruction.detail { Some(usage) } else { None };
                // Each component has one semantic, which also keeps the list short.
                let taken =
                    self.declarations_of(register).fold(Mask::NONE, |taken, other| taken | other.destination.mask);
                let destination = Destination { mask: destination.mask.without(taken), ..destination };
                if !destination.mask.is_empty() {
                    self.declarations.push(Declaration { destination, usage });
                }
            }
            _ => {
                return Err(span.problem(format!(
                    "this `{}` cannot declare {}",
                    instruction.opcode.name(),
                    register.name()
                )));
            }
        }
        Ok(())
    }

    fn visit(&mut self, instruction: &Instruction, profile: Profile) -> Fallible {
        let opcode = instruction.opcode;
        let is_texture = opcode.is_texture();
        self.has_coissue |= instruction.coissued;
        if is_texture || matches!(opcode, Opcode::Dsx | Opcode::Dsy | Opcode::Bem) {
            self.visit_texture_instruction(instruction, profile)?;
        }
        match instruction.shape() {
            Shape::Plain => {}
            Shape::Open(Block::Loop | Block::Rep) => (self.flow.has_loops, self.flow.has_blocks) = (true, true),
            Shape::Call(_) => (self.flow.has_subroutines, self.flow.has_blocks) = (true, true),
            _ => self.flow.has_blocks = true,
        }
        let Destination { register, relative, span, .. } = instruction.destination;
        if opcode == Opcode::TexKill {
            self.note_read(register, relative, span, profile)?;
        } else if opcode.has_destination() {
            self.note_write(instruction, profile)?;
        }
        if let Some(predicate) = instruction.predicate {
            if predicate.register.kind != RegisterKind::Predicate || !opcode.has_destination() {
                return Err(predicate
                    .span
                    .problem("only p0 can be a predicate, and only of an instruction with a destination"));
            }
            self.note_read(predicate.register, predicate.relative, predicate.span, profile)?;
        }
        let ignores_the_rest = matches!(opcode, Opcode::SinCos | Opcode::Sgn);
        for (position, source) in instruction.sources().iter().enumerate().take(if ignores_the_rest { 1 } else { 4 }) {
            let needed = needed_kind(opcode, position);
            // Nearly every source is a temporary, of which nothing need be noted.
            if let (
                None,
                Source {
                    register: Register { kind: RegisterKind::Temp, number: ..32 },
                    relative: None,
                    modifier: Modifier::None,
                    ..
                },
            ) = (needed, source)
            {
                continue;
            }
            let is_handle = matches!(source.register.kind, RegisterKind::Sampler | RegisterKind::Label);
            if needed.map_or(is_handle, |kind| kind != source.register.kind) {
                let problem =
                    source.span.problem(format!("`{}` cannot read {} here", opcode.name(), source.register.name()));
                return Err(needed
                    .into_iter()
                    .fold(problem, |problem, kind| problem.help(format!("use {}", Register::new(kind, 0).name()))));
            }
            if source.modifier == Modifier::Not
                && !matches!(source.register.kind, RegisterKind::Predicate | RegisterKind::BoolConst)
            {
                return Err(source.span.problem("only p0 and b# can take `!`"));
            }
            let rows = opcode.matrix_shape().filter(|_| position == 1).map_or(1, |(_, rows)| rows);
            for row in 0..rows {
                let register = Register::new(source.register.kind, source.register.number.saturating_add(row.into()));
                self.note_read(register, source.relative, source.span, profile)?;
            }
        }
        Ok(())
    }

    fn visit_texture_instruction(&mut self, instruction: &Instruction, profile: Profile) -> Fallible {
        use Opcode::*;
        let (opcode, register) = (instruction.opcode, instruction.destination.register);
        let fits = match opcode {
            TexKill | Dsx | Dsy => profile.is_pixel(),
            TexLd | TexLdP | TexLdB | TexLdD | TexLdL if profile.major > 1 => true,
            TexLd | TexCrd | TexDepth | Bem => profile.is_ps_1() && profile.minor == 4,
            TexLdP | TexLdB | TexLdD | TexLdL => false,
            _ => profile.has_texture_temporaries(),
        };
        if !fits {
            return Err(instruction.span.problem(format!("`{}` has no meaning in {profile}", opcode.name())));
        }
        if profile.is_ps_1() && !matches!(opcode, TexKill | Dsx | Dsy) {
            let kind = if profile.minor < 4 { RegisterKind::Texture } else { RegisterKind::Temp };
            if register.kind != kind || register.number >= 8 {
                let message =
                    format!("in {profile}, `{}` names its stage with a {}# register", opcode.name(), kind.name());
                return Err(instruction.destination.span.problem(message));
            }
        }
        let reads_own_set = !matches!(opcode, TexReg2Ar | TexReg2Gb | TexReg2Rgb | Dsx | Dsy);
        if profile.has_texture_temporaries() && reads_own_set && register.kind == RegisterKind::Texture {
            self.coordinates |= 1 << register.number.min(7);
        }
        match opcode {
            TexKill => self.flow.has_discard = true,
            TexDepth | TexM3x2Depth => self.writes_depth = true,
            TexCoord | TexCrd | TexDp3 | TexM3x2Pad | TexM3x3Pad | TexM3x3 | Bem => {}
            // A shadow map turns even explicit gradients into implicit ones.
            _ if opcode == TexLdL || !profile.is_pixel() => {}
            _ => self.flow.note_derivative(),
        }
        Ok(())
    }

    #[inline]
    fn note_read(&mut self, register: Register, relative: Option<Relative>, span: Span, profile: Profile) -> Fallible {
        exists(register, span, profile)?;
        self.note_index(register, relative, span, profile)?;
        self.read[register.kind as usize] |= 1u32.checked_shl(register.number).unwrap_or(0);
        let buffer = match register.kind {
            RegisterKind::Const => 0,
            RegisterKind::IntConst => 1,
            RegisterKind::BoolConst => 2,
            RegisterKind::Texture if !profile.has_texture_temporaries() => {
                self.coordinates |= 1 << register.number;
                return Ok(());
            }
            RegisterKind::Input if profile.is_pixel() && profile.major == 3 && relative.is_none() => {
                let is_declared = self.declarations_of(register).any(|declaration| declaration.usage.is_some());
                return is_declared.then_some(()).ok_or_else(|| {
                    let name = register.name();
                    span.problem(format!("{name} has no semantic, so nothing can feed it"))
                        .help(format!("declare it, as in `dcl_texcoord0 {name}`"))
                });
            }
            _ => return Ok(()),
        };
        if register.number >= self.constant_rows[buffer] && self.definition(register).is_none() {
            self.constant_rows[buffer] = register.number + 1;
        }
        Ok(())
    }

    fn note_write(&mut self, instruction: &Instruction, profile: Profile) -> Fallible {
        use RegisterKind::*;
        let Destination { register, relative, span, .. } = instruction.destination;
        exists(register, span, profile)?;
        self.note_index(register, relative, span, profile)?;
        let is_writable = match register.kind {
            _ if instruction.opcode == Opcode::SetP => register.kind == Predicate,
            _ if instruction.opcode == Opcode::Mova => register.kind == Address,
            Temp | Address | Position | Fog | PointSize | Color | TexCoord | Output | Target | Depth => true,
            Texture => profile.has_texture_temporaries(),
            _ => false,
        };
        if !is_writable {
            let problem =
                span.problem(format!("in {profile}, `{}` cannot write {}", instruction.opcode.name(), register.name()));
            return Err(match instruction.opcode {
                Opcode::SetP => problem.help("write p0"),
                Opcode::Mova => problem.help("write a0"),
                _ => problem.help("write a temporary, such as r0"),
            });
        }
        self.written[register.kind as usize] |= 1u32.checked_shl(register.number).unwrap_or(0);
        self.writes_depth |= register.kind == Depth;
        Ok(())
    }

    #[inline]
    fn note_index(&mut self, register: Register, relative: Option<Relative>, span: Span, profile: Profile) -> Fallible {
        let Some(relative) = relative else { return Ok(()) };
        exists(Register::new(relative.kind, 0), span, profile)?;
        if !matches!(register.kind, RegisterKind::Const | RegisterKind::Input | RegisterKind::Output) {
            return Err(span.problem("only c#, v# and o# can be indexed"));
        }
        self.indexed |= 1 << register.kind as u32;
        Ok(())
    }
}

/// The kind of register that a source must be, where it is no value.
fn needed_kind(opcode: Opcode, position: usize) -> Option<RegisterKind> {
    use Opcode::*;
    match (opcode, position) {
        (Call | CallNz | Label, 0) => Some(RegisterKind::Label),
        (Loop, 0) => Some(RegisterKind::LoopCounter),
        (Loop, 1) | (Rep, 0) => Some(RegisterKind::IntConst),
        (TexLd | TexLdP | TexLdB | TexLdD | TexLdL, 1) => Some(RegisterKind::Sampler),
        _ => None,
    }
}

#[inline]
fn exists(register: Register, span: Span, profile: Profile) -> Fallible {
    if register.number < capacity(register.kind, profile) { Ok(()) } else { Err(missing(register, span, profile)) }
}

#[cold]
fn missing(register: Register, span: Span, profile: Profile) -> Problem {
    match capacity(register.kind, profile) {
        0 | 1 => span.problem(format!("{profile} has no register {}", register.name())),
        count => span.problem(format!("{} is past the limit of {count} such registers", register.name())),
    }
}
