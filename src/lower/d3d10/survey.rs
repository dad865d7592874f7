//! What lowering must know of the whole program before it starts. A register that is used counts as declared.

use std::collections::BTreeMap;

use super::ports::Ports;
use crate::base::components::Mask;
use crate::base::kinds::{Dimension, Primitive};
use crate::base::limits;
use crate::base::names::Register;
use crate::base::profile::Stage;
use crate::base::source::{Fallible, Span};
use crate::lower::context::Flow;
use crate::read::d3d10::Program;
use crate::read::d3d10::declaration::{Declaration, EARLY_DEPTH_FLAG, Interpolation, Layout, Resource};
use crate::read::d3d10::opcode::{Opcode, Role};
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::{Instruction, sync};

/// The rows of a constant buffer, and of the immediate one, at most.
pub(super) const BUFFER_ROWS: u32 = 4096;

/// What an `r#` takes from one block to another.
#[derive(Clone, Copy, Default)]
pub(super) struct Carried {
    pub lanes: Mask,
    /// The lanes that may hold integers then.
    pub bits: Mask,
}

/// Rows of `cb#` or `x#`.
#[derive(Clone, Copy, Default)]
pub(super) struct Rows {
    pub count: u32,
    pub is_indexed: bool,
    pub holds_bits: bool,
}

#[derive(Clone, Copy)]
pub(super) struct GeometryShape {
    pub input: Primitive,
    pub output: Primitive,
    pub max_vertices: u32,
    pub instances: u32,
}

/// A `u#` or `g#`, and how it is used.
pub(super) struct View {
    pub resource: Resource,
    /// Of group memory.
    pub words: u32,
    pub is_coherent: bool,
    pub is_read: bool,
    pub is_written: bool,
    pub has_atomics: bool,
}

pub(super) struct Survey<'p> {
    pub views: BTreeMap<Register, View>,
    pub threads: Option<[u32; 3]>,
    pub flow: Flow,
    pub inputs: Ports,
    pub outputs: Ports,
    pub buffers: [Rows; 15],
    pub indexables: BTreeMap<u32, Rows>,
    pub immediates: &'p [[u32; 4]],
    pub immediates_hold_bits: bool,
    pub resources: BTreeMap<u32, Resource>,
    /// A bit for each `t#` that is compared with.
    pub depth_textures: u128,
    pub geometry: Option<GeometryShape>,
    pub tests_depth_early: bool,
    /// For each `r#`. Empty in straight code without integers.
    pub temps: Vec<Carried>,
    /// For each instruction, whether its result may be read as an integer. Empty where none is.
    pub keeps_bits: Vec<bool>,
    /// A bit for each file that is used, but for `r#` and literals.
    files: u32,
    /// A bit for each `s#` that filters, and for each that compares.
    sampler_uses: [u16; 2],
    pub has_integers: bool,
}

impl<'p> Survey<'p> {
    /// All but the places that may hold integers, which `bits::survey` adds.
    pub fn new(program: &'p Program) -> Fallible<Self> {
        let mut survey = Self {
            views: BTreeMap::new(),
            threads: None,
            flow: Flow::default(),
            inputs: Ports::new(&program.inputs, program.span),
            outputs: Ports::new(&program.outputs, program.span),
            buffers: Default::default(),
            indexables: BTreeMap::new(),
            immediates: &[],
            immediates_hold_bits: false,
            resources: program.undeclared.clone(),
            depth_textures: 0,
            geometry: None,
            tests_depth_early: false,
            temps: Vec::new(),
            keeps_bits: Vec::new(),
            files: 0,
            sampler_uses: [0; 2],
            has_integers: false,
        };
        survey.declarations(program)?;
        program.instructions.iter().try_for_each(|instruction| survey.instruction(program, instruction))?;
        Ok(survey)
    }

    pub fn uses(&self, file: File) -> bool {
        self.files >> file as u32 & 1 != 0
    }

    fn declarations(&mut self, program: &'p Program) -> Fallible {
        let (mut input, mut output, mut max_vertices, mut instances) = (None, None, None, 1);
        let (stage, mut indexable_rows, mut shared_bytes) = (program.profile.stage, 0, 0u32);
        let view = |resource, words, is_coherent| View {
            resource,
            words,
            is_coherent,
            is_read: false,
            is_written: false,
            has_atomics: false,
        };
        for &(ref declaration, span) in &program.declarations {
            let limit = |what: &str, limit: u32| Err(span.problem(format!("this is past the limit of {limit} {what}")));
            match *declaration {
                Declaration::Flags(flags) => self.tests_depth_early = flags & EARLY_DEPTH_FLAG != 0,
                Declaration::Indexable { number, rows, .. } => {
                    indexable_rows = rows.max(1).saturating_add(indexable_rows);
                    if indexable_rows > limits::TEMPORARIES {
                        return limit("indexable registers", limits::TEMPORARIES);
                    }
                    self.indexables.insert(number, Rows { count: rows.max(1), ..Rows::default() });
                }
                Declaration::Immediates(ref rows) if rows.len() > BUFFER_ROWS as usize => {
                    return limit("rows", BUFFER_ROWS);
                }
                Declaration::Immediates(ref rows) => self.immediates = rows,
                Declaration::Resource { resource, .. }
                | Declaration::View { resource, .. }
                | Declaration::Shared { resource, .. }
                    if resource.layout == Layout::Structured
                        && (resource.count == 0 || !resource.count.is_multiple_of(4)) =>
                {
                    return Err(span.problem("a structure's size is a multiple of 4 bytes"));
                }
                Declaration::Resource { slot, resource } => _ = self.resources.insert(slot, resource),
                Declaration::Input { ref operand, system, interpolation } if operand.file == File::Input => {
                    let number = operand.values[File::Input.index_count(stage) - 1];
                    let port = self.inputs.declare(number, operand.mask, system, span);
                    // A generated value may share its register with a varying, whose mode counts.
                    let is_first = port.interpolation == Interpolation::Undeclared;
                    if is_first || (interpolation != Interpolation::Undeclared && !system.is_generated()) {
                        port.interpolation = interpolation;
                        port.span = span;
                    }
                }
                Declaration::Output { ref operand, system } if operand.file == File::Output => {
                    check_output(stage, operand, span)?;
                    self.outputs.declare(operand.number(), operand.mask, system, span);
                }
                Declaration::View { resource, .. }
                    if resource.layout.is_multisampled()
                        || resource.layout.dimension().is_some_and(Dimension::is_cube) =>
                {
                    return Err(span.problem("an unordered view is neither a cube nor multisampled"));
                }
                Declaration::View { slot, resource, is_coherent, .. } => {
                    _ = self.views.insert(File::View.register(slot), view(resource, 0, is_coherent))
                }
                Declaration::Shared { slot, resource, count } => {
                    let bytes = count.saturating_mul(resource.count.max(1));
                    shared_bytes = shared_bytes.saturating_add(bytes);
                    if shared_bytes > limits::SHARED_BYTES {
                        return limit("bytes of group memory", limits::SHARED_BYTES);
                    }
                    self.views.insert(File::Shared.register(slot), view(resource, (bytes / 4).max(1), false));
                }
                Declaration::Threads(threads) if stage == Stage::Compute => {
                    if !(1..=1024).contains(&threads.iter().fold(1u32, |product, &side| product.saturating_mul(side))) {
                        return Err(span.problem("a group has 1 to 1024 threads"));
                    }
                    self.threads = Some(threads);
                }
                Declaration::InputPrimitive(primitive) => input = Some(primitive),
                Declaration::OutputTopology(primitive) => output = Some(primitive),
                Declaration::MaxVertices(1025..) => return limit("vertices", 1024),
                Declaration::MaxVertices(count) => max_vertices = Some(count),
                Declaration::Instances(33..) => return limit("instances", 32),
                Declaration::Instances(count) => instances = count.max(1),
                _ => {}
            }
        }
        if stage == Stage::Compute && self.threads.is_none() {
            return Err(program.span.problem("a compute shader needs `dcl_thread_group`"));
        }
        if stage == Stage::Geometry {
            let ((input, output), max_vertices) = input.zip(output).zip(max_vertices).ok_or_else(|| {
                program
                    .span
                    .problem("a geometry shader needs `dcl_inputprimitive`, `dcl_outputtopology` and `dcl_maxout`")
            })?;
            self.geometry = Some(GeometryShape { input, output, max_vertices, instances });
        }
        Ok(())
    }

    #[inline]
    fn instruction(&mut self, program: &Program, instruction: &Instruction) -> Fallible {
        let (Instruction { opcode, span, .. }, operands) = (*instruction, program.operands(instruction));
        let is_pixel = program.profile.is_pixel();
        match opcode {
            Opcode::Loop => (self.flow.has_blocks, self.flow.has_loops, self.flow.has_open_loops) = (true, true, true),
            Opcode::If | Opcode::Switch | Opcode::RetC => self.flow.has_blocks = true,
            Opcode::Call | Opcode::CallC => (self.flow.has_blocks, self.flow.has_subroutines) = (true, true),
            Opcode::Discard => self.flow.has_discard = true,
            _ if is_pixel && opcode.takes_derivatives() => self.flow.note_derivative(),
            _ => {}
        }
        // Without derivatives, a lookup has one clear meaning: the first level.
        let reads_first_level = matches!(opcode, Opcode::Sample | Opcode::SampleB | Opcode::SampleC);
        // Only an instruction with an address can have such an operand, or a `t#`.
        let addressed = if opcode.has_address() { operands } else { &[] };
        if let Some(memory) = addressed.iter().find(|operand| matches!(operand.file, File::View | File::Shared)) {
            self.memory(program, opcode, memory, span)?;
        } else if instruction.sync & sync::THREADS != 0 && program.profile.stage != Stage::Compute {
            return Err(span.problem("only a compute shader has a group of threads to wait for"));
        }
        if !opcode.fits_stage(program.profile.stage) && !reads_first_level {
            return Err(span.problem(format!("a {} shader has no `{}`", program.profile.stage, opcode.name())));
        }
        let mut positions = if opcode.takes_view() { Mask::ALL } else { program.positions(instruction) };
        if addressed.iter().any(|operand| operand.file == File::Resource) {
            positions = Mask::ALL;
            self.resource(opcode, operands, span)?;
        }
        for (place, operand) in operands.iter().enumerate() {
            let is_written = place < opcode.destination_count();
            self.has_integers |= !is_written && matches!(opcode.role(place), Role::Int | Role::Uint);
            // Nearly every operand is one of these, of which nothing need be noted.
            if !matches!(operand.file, File::Temp | File::Literal) {
                let used = if is_written { operand.mask } else { operand.swizzle.reads(positions) };
                self.operand(program, operand, used, span)?;
            }
        }
        Ok(())
    }

    fn memory(&mut self, program: &Program, opcode: Opcode, operand: &Operand, span: Span) -> Fallible {
        let (register, stage) = (operand.register(), program.profile.stage);
        if stage != Stage::Compute && (stage, operand.file) != (Stage::Pixel, File::View) {
            return Err(span.problem(format!("a {stage} shader with unordered access to {register} is not supported")));
        }
        let view = self.views.get_mut(&register).ok_or_else(|| span.problem(format!("{register} is not declared")))?;
        if !view.resource.serves(opcode) {
            return Err(span.problem(format!("`{}` does not suit what {register} is declared as", opcode.name())));
        }
        view.has_atomics |= opcode.is_atomic() && !matches!(opcode, Opcode::Alloc | Opcode::Consume);
        view.is_written |= opcode.writes_memory();
        view.is_read |= matches!(opcode, Opcode::LdTyped | Opcode::LdRaw | Opcode::LdStructured);
        Ok(())
    }

    fn resource(&mut self, opcode: Opcode, operands: &[Operand], span: Span) -> Fallible {
        let number = |role| opcode.find(role).map(|place| operands[place].number());
        let slot = number(Role::Resource).unwrap_or(0);
        let resource = self.resources.get(&slot).ok_or_else(|| {
            let example = format!("for example: dcl_resource_texture2d (float,float,float,float) t{slot}");
            span.problem(format!("t{slot} is not declared")).help(example)
        })?;
        if !resource.serves(opcode) {
            return Err(span.problem(format!("`{}` cannot read what t{slot} is declared as", opcode.name())));
        }
        self.depth_textures |= u128::from(opcode.compares()) << slot;
        if let Some(sampler) = number(Role::Sampler).filter(|_| opcode != Opcode::Lod) {
            self.sampler_uses[usize::from(opcode.compares())] |= 1 << sampler;
            if self.sampler_uses[0] & self.sampler_uses[1] != 0 {
                return Err(span.problem(format!("s{sampler} is used both to compare and not to")));
            }
        }
        Ok(())
    }

    #[inline]
    fn operand(&mut self, program: &Program, operand: &Operand, used: Mask, span: Span) -> Fallible {
        let stage = program.profile.stage;
        self.files |= 1 << operand.file as u32;
        if operand.relative != [0; 2] {
            self.has_integers = true;
            for added in (0..2).filter_map(|index| program.relative(operand, index)) {
                self.operand(program, added, added.swizzle.reads(Mask::X), span)?;
            }
        }
        let belongs_to = match operand.file {
            File::Input | File::Output if stage == Stage::Compute => Stage::Pixel,
            file if file.is_thread_id() => Stage::Compute,
            File::Input | File::Output => {
                let last = operand.file.index_count(stage) - 1;
                let ports = if operand.file == File::Input { &mut self.inputs } else { &mut self.outputs };
                if operand.relative[last] != 0 {
                    ports.is_indexed = true;
                } else {
                    check_output(stage, operand, span)?;
                    ports.mark(operand.values[last], used);
                }
                stage
            }
            File::Constant => {
                let buffer = &mut self.buffers[operand.number() as usize];
                buffer.is_indexed |= operand.relative[1] != 0;
                let needed = if operand.relative[1] != 0 { 1 } else { operand.values[1].min(BUFFER_ROWS - 1) + 1 };
                buffer.count = buffer.count.max(needed);
                stage
            }
            File::Indexable if !self.indexables.contains_key(&operand.number()) => {
                return Err(span.problem(format!("{} needs a `dcl_indexableTemp`", operand.register())));
            }
            File::PrimitiveId if stage == Stage::Pixel => stage,
            File::PrimitiveId | File::InstanceId => Stage::Geometry,
            file if file.is_single() && file != File::Null => Stage::Pixel,
            _ => stage,
        };
        if belongs_to == stage {
            Ok(())
        } else {
            Err(span.problem(format!("a {stage} shader has no {}", operand.register())))
        }
    }
}

fn check_output(stage: Stage, operand: &Operand, span: Span) -> Fallible {
    if stage == Stage::Pixel && operand.file == File::Output && operand.number() >= 8 {
        return Err(span.problem("a pixel shader has eight targets, o0 to o7"));
    }
    Ok(())
}
