//! Nothing is read before it has a value. An input needs a `dcl`; a temporary needs a write, in profiles that have no
//! branches.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Model, is_ps_2_0};
use super::reads::{self, Read};
use super::{exists, masks, registers};
use crate::base::components::Mask;
use crate::base::kinds::Dimension;
use crate::base::profile::Profile;
use crate::base::source::{Problem, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Detail, Instruction, Program, Register, RegisterKind, Usage};

const R0: Register = Register::new(RegisterKind::Temp, 0);
const A0: Register = Register::new(RegisterKind::Address, 0);

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let mut values = Values::new(program);
    for slot in program.instructions.chunk_by(|_, next| next.coissued) {
        // Both halves of a pair read before either writes.
        for instruction in slot.iter().filter(|instruction| exists(instruction.opcode, program.profile)) {
            values.check_reads(instruction, problems);
        }
        slot.iter().for_each(|instruction| values.apply(instruction));
    }
    let missing = values.missing(R0, Mask::ALL);
    if program.profile.is_ps_1() && !missing.is_empty() && !values.reported.contains(&R0) {
        let span = program.instructions.last().map_or(program.span, |last| last.span);
        let problem = span.problem(format!("the shader ends without writing {}", values.spell(R0, missing)));
        problems.push(problem.help(values.explain_loss(R0, missing).unwrap_or("r0 is the colour of the pixel")));
    }
}

struct Values {
    profile: Profile,
    /// DirectX 8 declared the inputs of a vertex shader outside of it.
    inputs_are_implied: bool,
    /// The components that are declared or written.
    present: BTreeMap<Register, Mask>,
    /// The components that an instruction destroyed, and why.
    lost: BTreeMap<Register, (Mask, &'static str)>,
    dimensions: BTreeMap<Register, Dimension>,
    reported: BTreeSet<Register>,
}

impl Values {
    fn new(program: &Program) -> Self {
        // A late `dcl` is reported for its place, so it still counts here.
        let declarations = program.instructions.iter().filter(|instruction| instruction.opcode == Opcode::Dcl);
        let (mut present, mut dimensions) = (BTreeMap::<_, Mask>::new(), BTreeMap::new());
        for declaration in declarations {
            *present.entry(declaration.destination.register).or_default() |= declaration.destination.mask;
            if let Detail::Sampler(dimension) = declaration.detail {
                dimensions.insert(declaration.destination.register, dimension);
            }
        }
        let profile = program.profile;
        let inputs_are_implied = profile.is_ps_1() || (profile.major == 1 && present.is_empty());
        Self { profile, inputs_are_implied, present, lost: BTreeMap::new(), dimensions, reported: BTreeSet::new() }
    }

    fn missing(&self, register: Register, components: Mask) -> Mask {
        components.without(self.present.get(&register).copied().unwrap_or_default())
    }

    fn needs_declaration(&self, kind: RegisterKind) -> bool {
        use RegisterKind::*;
        !self.inputs_are_implied && matches!(kind, Input | Texture | Sampler | PixelPosition | Face)
    }

    fn needs_write(&self, kind: RegisterKind) -> bool {
        match kind {
            RegisterKind::Temp => self.profile.major == 1 || is_ps_2_0(self.profile),
            RegisterKind::Texture => self.profile.has_texture_temporaries(),
            RegisterKind::Address => self.profile.major == 1,
            RegisterKind::Predicate => Model::of(self.profile) == Model::Vs2,
            _ => false,
        }
    }

    fn check_reads(&mut self, instruction: &Instruction, problems: &mut Problems) {
        let sampler = instruction.sources().get(1);
        let dimension = sampler.and_then(|sampler| self.dimensions.get(&sampler.register)).copied();
        let indices =
            instruction.sources().iter().filter(|source| source.relative.is_some_and(|index| index.kind == A0.kind));
        let indices =
            indices.map(|source| Read { register: A0, components: Mask::X, is_indexed: false, span: source.span });
        let predicate = instruction.predicate.filter(|_| instruction.opcode.has_destination()).map(|predicate| Read {
            register: predicate.register,
            components: predicate.swizzle.reads(instruction.destination.mask),
            is_indexed: false,
            span: predicate.span,
        });
        let values = reads::reads(instruction, dimension, self.profile)
            .filter(|read| read.register.kind != RegisterKind::Predicate);
        for read in values.chain(indices).chain(predicate) {
            if let Some(problem) = self.check_read(read) {
                problems.push(problem);
            }
        }
    }

    fn check_read(&mut self, Read { register, components, is_indexed, span }: Read) -> Option<Problem> {
        let needs_declaration = self.needs_declaration(register.kind);
        let is_tracked = needs_declaration || self.needs_write(register.kind);
        if !is_tracked || is_indexed || !registers::exists(register, self.profile) {
            return None;
        }
        let missing = self.missing(register, components);
        if missing.is_empty() || !self.reported.insert(register) {
            return None;
        }
        let name = self.spell(register, missing);
        if needs_declaration {
            let problem = span.problem(format!("{name} is read, but not declared"));
            return Some(problem.help(declaration_help(register, self.present.contains_key(&register), self.profile)));
        }
        let problem = span.problem(format!("{name} is read before it is written"));
        Some(match self.explain_loss(register, missing) {
            Some(reason) => problem.help(reason),
            None => problem,
        })
    }

    /// Names the components only if the register has others.
    fn spell(&self, register: Register, missing: Mask) -> String {
        match self.present.get(&register) {
            Some(_) => format!("{}.{}", register.name(), masks::spell(missing, self.profile)),
            None => register.name().to_string(),
        }
    }

    fn explain_loss(&self, register: Register, missing: Mask) -> Option<&'static str> {
        self.lost.get(&register).filter(|(lost, _)| !(*lost & missing).is_empty()).map(|&(_, reason)| reason)
    }

    fn apply(&mut self, instruction: &Instruction) {
        let (register, mask) = (instruction.destination.register, instruction.destination.mask);
        if reads::writes(instruction)
            || (instruction.opcode == Opcode::TexKill && self.profile.has_texture_temporaries())
        {
            *self.present.entry(register).or_default() |= mask;
        }
        match instruction.opcode {
            Opcode::TexCrd => self.lose(register, Mask::Z.without(mask), "`texcrd` with the mask .rg destroys blue"),
            Opcode::SinCos => {
                self.lose(register, Mask::XYZ.without(mask), "`sincos` destroys the x, y and z that it does not write")
            }
            Opcode::Phase => {
                for number in 0..registers::count(RegisterKind::Temp, self.profile) {
                    self.lose(
                        Register::new(RegisterKind::Temp, number),
                        Mask::W,
                        "`phase` destroys the alpha of every r#",
                    );
                }
            }
            _ => {}
        }
    }

    fn lose(&mut self, register: Register, components: Mask, reason: &'static str) {
        if let Some(present) = self.present.get_mut(&register).filter(|present| !(**present & components).is_empty()) {
            self.lost.insert(register, (*present & components, reason));
            *present = present.without(components);
        }
    }
}

fn declaration_help(register: Register, is_partly_declared: bool, profile: Profile) -> String {
    let name = register.name();
    match register.kind {
        RegisterKind::PixelPosition => "declare `dcl vPos.xy`; it has no z or w".into(),
        _ if is_partly_declared => format!("widen the mask in the `dcl` of {name}"),
        RegisterKind::Sampler => format!("add `dcl_2d {name}`, `dcl_cube {name}` or `dcl_volume {name}`"),
        kind if Usage::is_declared_for(kind, profile) => format!("declare its semantic, as in `dcl_texcoord {name}`"),
        _ => format!("add `dcl {name}`"),
    }
}
