//! What a shader must write, and how.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Model, is_ps_2_0};
use super::{known_instructions, reads, registers};
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problems, Span};
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Destination, Detail, Instruction, Program, Register, RegisterKind, Usage};

pub(super) fn check(program: &Program, problems: &mut Problems) {
    let point_size = declared_as(program, Usage::POINT_SIZE).map(|destination| destination.register);
    for instruction in writers(program) {
        let register = instruction.destination.register;
        let is_scalar = matches!(register.kind, RegisterKind::Fog | RegisterKind::PointSize | RegisterKind::Depth);
        if is_scalar || Some(register) == point_size {
            problems.keep(check_scalar(instruction, program.profile));
        }
    }
    match Model::of(program.profile) {
        Model::Vs1 => check_vs_1(program, problems),
        Model::Vs3 => {
            check_declared(program, problems);
            problems.keep(check_output_count(program));
            problems.keep(check_indexed(program));
        }
        Model::Ps2 if is_ps_2_0(program.profile) => check_ps_2_0(program, problems),
        _ => {}
    }
}

fn writers(program: &Program) -> impl Iterator<Item = &Instruction> {
    let is_real = |instruction: &&Instruction| registers::exists(instruction.destination.register, program.profile);
    known_instructions(program).filter(|instruction| reads::writes(instruction)).filter(is_real)
}

fn output_declarations(program: &Program) -> impl Iterator<Item = &Instruction> {
    let is_output = |instruction: &&Instruction| instruction.destination.register.kind == RegisterKind::Output;
    program.instructions.iter().filter(|instruction| instruction.opcode == Opcode::Dcl).filter(is_output)
}

fn declared_as(program: &Program, usage: Usage) -> Option<&Destination> {
    output_declarations(program).find(|dcl| dcl.detail == Detail::Usage(usage)).map(|dcl| &dcl.destination)
}

/// The components that each register receives, and where it first does.
fn written(program: &Program) -> BTreeMap<Register, (Mask, Span)> {
    let mut written = BTreeMap::new();
    for instruction in program.instructions.iter().filter(|instruction| reads::writes(instruction)) {
        let destination = &instruction.destination;
        written.entry(destination.register).or_insert((Mask::NONE, destination.span)).0 |= destination.mask;
    }
    written
}

/// An output with one component needs a result that is the same in all four.
fn check_scalar(instruction: &Instruction, profile: Profile) -> Fallible {
    let (opcode, destination) = (instruction.opcode, &instruction.destination);
    let name = destination.register.name();
    if !writes_scalars(opcode, profile) {
        return Err(destination.span.problem(format!("`{}` cannot write the scalar {name}", opcode.name())));
    }
    if destination.mask != Mask::ALL {
        return Err(destination.span.problem(format!("the scalar {name} takes no mask")));
    }
    let is_scalar = matches!(opcode, Opcode::Dp3 | Opcode::Dp4 | Opcode::Dp2Add) || reads::takes_scalar(opcode);
    let mut sources = instruction.sources().iter().filter(|_| !is_scalar).chain(&instruction.predicate);
    match sources.find(|source| !source.swizzle.is_replicate()) {
        Some(source) => Err(source
            .span
            .problem(format!("this operand has several components, but {name} is a scalar"))
            .help("pick one component: .x, .y, .z or .w")),
        None => Ok(()),
    }
}

fn writes_scalars(opcode: Opcode, profile: Profile) -> bool {
    match opcode {
        Opcode::Lit | Opcode::Dst | Opcode::Crs | Opcode::Nrm | Opcode::SinCos | Opcode::Sgn => false,
        Opcode::Frc => profile.major > 1,
        Opcode::Rsq => !profile.is_pixel(),
        _ => !opcode.is_texture() && opcode.matrix_shape().is_none(),
    }
}

fn check_vs_1(program: &Program, problems: &mut Problems) {
    let written = written(program);
    match written.get(&Register::new(RegisterKind::Position, 0)) {
        None => problems.push(program.span.problem("the shader never writes oPos")),
        Some(&(Mask::ALL, _)) => {}
        Some(&(mask, span)) => {
            problems.push(span.problem(format!("the shader never writes oPos.{}", Mask::ALL.without(mask))))
        }
    }
    for (register, &(mask, span)) in written.iter().filter(|(register, _)| register.kind == RegisterKind::TexCoord) {
        if mask != Mask::first(mask.len()) {
            let problem = span.problem(format!("the shader writes only .{mask} of {}", register.name()));
            problems.push(problem.help("texture coordinates start at x, and leave no gap"));
        }
    }
}

fn check_declared(program: &Program, problems: &mut Problems) {
    let mut declared = BTreeMap::<_, Mask>::new();
    for declaration in output_declarations(program) {
        *declared.entry(declaration.destination.register).or_default() |= declaration.destination.mask;
    }
    let outputs = writers(program).map(|instruction| &instruction.destination);
    for output in outputs.filter(|output| output.register.kind == RegisterKind::Output && output.relative.is_none()) {
        let declared = declared.entry(output.register).or_default();
        let missing = output.mask.without(*declared);
        if !missing.is_empty() {
            let name = output.register.name();
            let components = if declared.is_empty() { String::new() } else { format!(".{missing}") };
            let problem = output.span.problem(format!("{name}{components} is written, but not declared"));
            problems.push(problem.help(format!("declare its semantic, as in `dcl_texcoord {name}{components}`")));
            *declared = Mask::ALL;
        }
    }
}

/// The last output register is there only for the point size.
fn check_output_count(program: &Program) -> Fallible {
    let most = registers::count(RegisterKind::Output, program.profile) as usize - 1;
    let mut declared = BTreeSet::new();
    let others = output_declarations(program).filter(|dcl| dcl.detail != Detail::Usage(Usage::POINT_SIZE));
    match others.filter(|dcl| declared.insert(dcl.destination.register)).nth(most) {
        Some(extra) => {
            Err(extra.span.problem(format!("{} has only {most} outputs beside the point size", program.profile)))
        }
        None => Ok(()),
    }
}

/// An index must not reach the position or the point size, so those come first.
fn check_indexed(program: &Program) -> Fallible {
    if writers(program).all(|instruction| instruction.destination.relative.is_none()) {
        return Ok(());
    }
    for (usage, what, number) in [(Usage::POSITION, "position", 0), (Usage::POINT_SIZE, "point size", 1)] {
        if let Some(output) = declared_as(program, usage).filter(|output| output.register.number != number) {
            return Err(output
                .span
                .problem(format!("a shader that indexes its outputs must have its {what} in o{number}")));
        }
    }
    Ok(())
}

fn check_ps_2_0(program: &Program, problems: &mut Problems) {
    let written = written(program);
    let target = |number| Register::new(RegisterKind::Target, number);
    if !written.contains_key(&target(0)) {
        problems.push(program.span.problem("the shader never writes oC0"));
    }
    for number in 2..registers::count(RegisterKind::Target, program.profile) {
        if let Some((_, span)) = written.get(&target(number)).filter(|_| !written.contains_key(&target(number - 1))) {
            problems.push(span.problem(format!("the shader writes oC{number}, but not oC{}", number - 1)));
        }
    }
    let mut seen = BTreeSet::new();
    for output in writers(program).map(|instruction| &instruction.destination) {
        if matches!(output.register.kind, RegisterKind::Target | RegisterKind::Depth) && !seen.insert(output.register) {
            problems.push(output.span.problem(format!("ps_2_0 writes {} only once", output.register.name())));
        }
    }
}
