//! `dcl`: where it stands, what it names, and that nothing is declared twice.

use std::collections::{BTreeMap, BTreeSet};

use super::{known_instructions, registers};
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Detail, Instruction, Program, Register, RegisterKind, Usage};

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let code = known_instructions(program).skip_while(|instruction| instruction.opcode.is_declaration());
    for late in code.filter(|instruction| instruction.opcode.is_declaration()) {
        let problem = late.span.problem(format!("this `{}` comes after an instruction", late.opcode.name()));
        problems.push(problem.help("move it to the top of the shader"));
    }
    let mut declared = Declared::default();
    for declaration in known_instructions(program).filter(|instruction| instruction.opcode == Opcode::Dcl) {
        if registers::exists(declaration.destination.register, program.profile) {
            problems.keep(
                check_form(declaration, program.profile).and_then(|()| declared.add(declaration, program.profile)),
            );
        }
    }
}

/// Checks what follows `dcl_` against the register.
fn check_form(declaration: &Instruction, profile: Profile) -> Fallible {
    let (register, span) = (declaration.destination.register, declaration.span);
    let (name, is_sampler) = (register.name(), register.kind == RegisterKind::Sampler);
    let has_semantic = Usage::is_declared_for(register.kind, profile);
    let is_built_in = matches!(register.kind, RegisterKind::PixelPosition | RegisterKind::Face);
    match declaration.detail {
        Detail::Sampler(_) if is_sampler => Ok(()),
        _ if is_sampler => {
            Err(span.problem(format!("{name} needs a dimension")).help("use `dcl_2d`, `dcl_cube` or `dcl_volume`"))
        }
        Detail::Usage(usage) if has_semantic => check_semantic(declaration, usage, profile),
        _ if has_semantic => {
            Err(span.problem(format!("{name} needs a semantic")).help(format!("name one, as in `dcl_texcoord {name}`")))
        }
        Detail::None => Ok(()),
        // The assembler ignores a semantic on these.
        Detail::Usage(usage) if is_built_in && usage != Usage::POSITION => Ok(()),
        _ => Err(span.problem(format!("in {profile}, {name} is declared with a plain `dcl`"))),
    }
}

fn check_semantic(declaration: &Instruction, usage: Usage, profile: Profile) -> Fallible {
    let destination = &declaration.destination;
    let is_output = destination.register.kind == RegisterKind::Output;
    let is_refused = match (usage.name(), usage.index) {
        ("POSITIONT", 0) => true,
        ("TESSFACTOR", index) => !is_output || index > 0,
        ("SAMPLE", _) => is_output || profile.is_pixel(),
        ("POSITION" | "PSIZE", 0) => profile.is_pixel(),
        _ => false,
    };
    if is_refused {
        let role = if is_output { "an output" } else { "an input" };
        return Err(declaration.span.problem(format!("{} cannot be {role} of {profile}", spell(usage))));
    }
    match (usage.name(), usage.index) {
        ("PSIZE", 0) if is_output && destination.mask != Mask::ALL => {
            Err(destination.span.problem(format!("{} takes a whole register, with no mask", spell(usage))))
        }
        ("TESSFACTOR", _) if destination.mask != Mask::X => {
            Err(destination.span.problem("tessfactor takes the mask .x"))
        }
        _ => Ok(()),
    }
}

fn spell(usage: Usage) -> String {
    format!("{}{}", usage.name().to_ascii_lowercase(), usage.index)
}

#[derive(Default)]
struct Declared {
    /// The components of each register, and whether they are sampled at the centroid.
    registers: BTreeMap<Register, (Mask, bool)>,
    semantics: BTreeSet<(RegisterKind, u8, u8)>,
}

impl Declared {
    fn add(&mut self, declaration: &Instruction, profile: Profile) -> Fallible {
        let destination = &declaration.destination;
        let (register, span) = (destination.register, destination.span);
        let usage = if let Detail::Usage(usage) = declaration.detail { Some(usage) } else { None };
        let is_centroid =
            destination.centroid || (profile.is_pixel() && usage.is_some_and(|usage| usage.name() == "COLOR"));
        // Only semantics of Shader Model 3 may share a register.
        let claim = if usage.is_some() && profile.major == 3 { destination.mask } else { Mask::ALL };
        let (taken, was_centroid) = self.registers.entry(register).or_insert((Mask::NONE, is_centroid));
        if !(std::mem::replace(taken, *taken | claim) & claim).is_empty() {
            return Err(span.problem(format!("{} is already declared", register.name())));
        }
        if *was_centroid != is_centroid {
            let problem = span.problem(format!("only part of {} is sampled at the centroid", register.name()));
            return Err(problem.help("give `_centroid` to all of its semantics or to none; a colour always has it"));
        }
        match usage.filter(|usage| !self.semantics.insert((register.kind, usage.code, usage.index))) {
            Some(usage) => Err(declaration.span.problem(format!("the semantic {} is already declared", spell(usage)))),
            None => Ok(()),
        }
    }
}
