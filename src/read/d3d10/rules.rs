//! Direct3D's rules for a program: its structure, its declarations, and what each model and stage has.

use std::collections::{HashMap, HashSet};

use super::declaration::{Declaration, Interpolation, Layout, System};
use super::opcode::{Opcode, Role};
use super::operand::{File, Operand, PORTS};
use super::program::{Instruction, Program, sync};
use crate::base::components::Mask;
use crate::base::limits;
use crate::base::names::Register;
use crate::base::profile::{Profile, Stage};
use crate::base::source::{Problems, Span};

pub(crate) fn check(program: &Program) -> Problems {
    let mut rules = Rules::new(program);
    rules.problems.clone_from(&program.departures);
    rules.problems.keep(program.structure());
    program.declarations.iter().for_each(|(declaration, span)| rules.declaration(declaration, *span));
    rules.required_declarations();
    program.instructions.iter().for_each(|instruction| rules.instruction(instruction));
    rules.problems
}

struct Rules<'a> {
    program: &'a Program,
    profile: Profile,
    problems: Problems,
    /// The first declaration of each register, or under a word of its own where it has none.
    declared: HashMap<Register, &'a Declaration>,
    /// For inputs and for outputs: the declared components, and the registers in an index range.
    components: [[Mask; PORTS]; 2],
    ranges: [u64; 2],
    /// For each open `switch`, the cases so far.
    switches: Vec<HashSet<Option<u32>>>,
    /// What was reported as not declared. One missing line is one error, however many uses follow.
    missing: HashSet<(Register, Mask)>,
    shared_bytes: u32,
}

const fn word(name: &'static str) -> Register {
    Register::new(name, None)
}

const TEMPS: Register = word("dcl_temps");
const THREADS: Register = word("dcl_thread_group");
const GEOMETRY_WORDS: [Register; 3] = [word("dcl_inputprimitive"), word("dcl_outputtopology"), word("dcl_maxout")];

impl<'a> Rules<'a> {
    fn new(program: &'a Program) -> Self {
        let (problems, declared, components, ranges, switches, missing) = Default::default();
        Self {
            program,
            profile: program.profile,
            problems,
            declared,
            components,
            ranges,
            switches,
            missing,
            shared_bytes: 0,
        }
    }

    fn require(&mut self, holds: bool, span: Span, message: impl FnOnce() -> String) {
        if !holds {
            self.problems.push(span.problem(message()));
        }
    }

    fn version(&self) -> u8 {
        10 * self.profile.major + self.profile.minor
    }

    /// Which of [`Self::components`] an operand is in, and its register's number there.
    fn port(&self, operand: &Operand) -> Option<(usize, usize)> {
        let side = [File::Input, File::Output].iter().position(|&file| file == operand.file)?;
        Some((side, operand.values[operand.file.index_count(self.profile.stage) - 1] as usize))
    }

    fn declaration(&mut self, declaration: &'a Declaration, span: Span) {
        let (profile, version) = (self.profile, self.version());
        let is_geometry = profile.stage == Stage::Geometry;
        let is_compute = profile.stage == Stage::Compute;
        let is_late = self.program.instructions.first().is_some_and(|first| first.span.start < span.start);
        self.require(!is_late, span, || "declarations come before the first instruction".into());
        let (key, exists) = match *declaration {
            Declaration::Flags(_) => (word("dcl_globalFlags"), true),
            Declaration::Temps(_) => (TEMPS, true),
            Declaration::Indexable { number, .. } => (File::Indexable.register(number), true),
            Declaration::Constants { slot, .. } => (File::Constant.register(slot), slot < 14),
            Declaration::Immediates(_) => (File::Immediate.register(0), true),
            Declaration::Sampler { slot, .. } => (File::Sampler.register(slot), true),
            Declaration::Resource { slot, resource } => {
                let exists = resource.layout != Layout::CubeArray || version >= 41;
                self.require(exists, span, || format!("{profile} has no cube arrays"));
                let is_aligned = resource.layout != Layout::Structured || resource.count.is_multiple_of(4);
                self.require(is_aligned, span, || "a structure's size is a multiple of 4 bytes".into());
                (File::Resource.register(slot), true)
            }
            Declaration::Input { ref operand, system, interpolation } => {
                let is_stray = interpolation != Interpolation::Undeclared && !profile.is_pixel();
                self.require(!is_stray, span, || "only a pixel shader's inputs are interpolated".into());
                let is_sampled = matches!(interpolation, Interpolation::Sample | Interpolation::ScreenSample);
                self.require(!is_sampled || version >= 41, span, || format!("{profile} cannot interpolate at samples"));
                return self.port_declaration(declaration, operand, system, span);
            }
            Declaration::Output { ref operand, system } => {
                return self.port_declaration(declaration, operand, system, span);
            }
            Declaration::IndexRange { ref operand, count } => {
                let port = self.port(operand).filter(|&(_, first)| first as u64 + u64::from(count) <= PORTS as u64);
                port.into_iter().for_each(|(side, first)| self.ranges[side] |= ((1 << count) - 1) << first);
                return self.require(port.is_some(), span, || "an index range lies within `v#` or `o#`".into());
            }
            Declaration::InputPrimitive(_) => (GEOMETRY_WORDS[0], is_geometry),
            Declaration::OutputTopology(_) => (GEOMETRY_WORDS[1], is_geometry),
            Declaration::MaxVertices(_) => (GEOMETRY_WORDS[2], is_geometry),
            Declaration::Instances(_) => (word("dcl_gsinstances"), is_geometry && version >= 50),
            Declaration::Threads([x, y, z]) => {
                let (most, deepest) = if version >= 50 { (1024, 64) } else { (768, 1) };
                let fits = z <= deepest && (1..=most).contains(&x.saturating_mul(y).saturating_mul(z));
                self.require(fits, span, || {
                    format!("a group of {profile} has 1 to {most} threads, and {deepest} at most along z")
                });
                (THREADS, is_compute)
            }
            Declaration::View { slot, resource, .. } => {
                let is_untyped = matches!(resource.layout, Layout::Raw | Layout::Structured);
                (
                    File::View.register(slot),
                    if version >= 50 {
                        is_compute || profile.is_pixel()
                    } else {
                        is_compute && slot == 0 && is_untyped
                    },
                )
            }
            Declaration::Shared { slot, resource, count } => {
                self.shared_bytes = self.shared_bytes.saturating_add(count.saturating_mul(resource.count.max(1)));
                let most = if version >= 50 { 32 << 10 } else { 16 << 10 };
                self.require(self.shared_bytes <= most, span, || format!("{profile} has {most} bytes of group memory"));
                (File::Shared.register(slot), is_compute)
            }
            Declaration::Stream => (word("dcl_stream"), is_geometry && version >= 50),
        };
        self.require(exists, span, || format!("{profile} has no `{key}`"));
        self.counts(declaration, span);
        self.declare(key, declaration, span);
    }

    fn counts(&mut self, declaration: &Declaration, span: Span) {
        let mut within = |count: u32, least: u32, most: u32, what: &str| {
            let fits = (least..=most).contains(&count);
            self.require(fits, span, || format!("this declares {count} {what}, where {least} to {most} are allowed"));
        };
        match *declaration {
            Declaration::Temps(count) => within(count, 0, limits::TEMPORARIES, "registers"),
            Declaration::Indexable { rows, components, .. } => {
                within(rows, 1, limits::TEMPORARIES, "registers");
                within(components, 1, 4, "components");
            }
            Declaration::Constants { rows, .. } => within(rows, 0, 4096, "rows"),
            Declaration::Immediates(ref rows) => within(rows.len() as u32, 0, 4096, "rows"),
            Declaration::Resource { resource, .. } if resource.layout == Layout::Structured => {
                within(resource.count, 4, 2048, "bytes");
            }
            Declaration::MaxVertices(count) => within(count, 0, 1024, "vertices"),
            Declaration::Instances(count) => within(count, 1, 32, "instances"),
            _ => {}
        }
    }

    fn declare(&mut self, key: Register, declaration: &'a Declaration, span: Span) {
        let is_new = !self.declared.contains_key(&key);
        self.declared.entry(key).or_insert(declaration);
        self.require(is_new, span, || format!("`{key}` is declared twice"));
    }

    fn port_declaration(&mut self, declaration: &'a Declaration, operand: &Operand, system: System, span: Span) {
        let (profile, version, stage) = (self.profile, self.version(), self.profile.stage);
        let Some((side, number)) = self.port(operand) else {
            let exists = match operand.file {
                File::PrimitiveId => stage == Stage::Geometry,
                File::InstanceId => stage == Stage::Geometry && version >= 50,
                file if file.is_thread_id() => stage == Stage::Compute,
                File::Depth => stage == Stage::Pixel,
                File::SampleMask => stage == Stage::Pixel && version >= 41,
                _ => stage == Stage::Pixel && version >= 50,
            };
            self.require(exists, span, || format!("{profile} has no {}", operand.register()));
            return self.declare(operand.register(), declaration, span);
        };
        let count = match (stage, side) {
            (Stage::Compute, _) => 0,
            (Stage::Pixel, 1) => 8,
            (Stage::Vertex, _) | (Stage::Geometry, 0) if version == 40 => 16,
            _ => PORTS,
        };
        let name = operand.file.register(number as u32);
        self.require(number < count, span, || format!("{profile} has {count} such registers, so no {name}"));
        let is_new = (self.components[side][number] & operand.mask).is_empty();
        self.require(is_new, span, || format!("a component of {name} is declared twice"));
        self.components[side][number] |= operand.mask;
        let fits = match system {
            System::None => true,
            _ if (stage, side) == (Stage::Pixel, 1) => false,
            System::VertexId | System::InstanceId => (stage, side) == (Stage::Vertex, 0),
            System::FrontFace | System::PrimitiveId => {
                matches!((stage, side), (Stage::Pixel, 0) | (Stage::Geometry, 1))
            }
            System::SampleIndex => stage == Stage::Pixel && version >= 41,
            _ => (stage, side) != (Stage::Vertex, 0),
        };
        self.require(fits, span, || format!("{name} of {profile} cannot be this system value"));
    }

    fn required_declarations(&mut self) {
        let span = self.program.span;
        let has_threads = self.profile.stage != Stage::Compute || self.declared.contains_key(&THREADS);
        self.require(has_threads, span, || format!("a compute shader needs `{THREADS}`"));
        for key in GEOMETRY_WORDS.into_iter().filter(|_| self.program.profile.stage == Stage::Geometry) {
            self.require(self.declared.contains_key(&key), span, || format!("a geometry shader needs `{key}`"));
        }
        if let Some(&&Declaration::MaxVertices(count)) = self.declared.get(&GEOMETRY_WORDS[2]) {
            let scalars = u64::from(count) * self.components[1].iter().map(|mask| u64::from(mask.len())).sum::<u64>();
            self.require(scalars <= 1024, span, || {
                format!("the vertices hold {scalars} scalars, where 1024 is the most")
            });
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let (Instruction { opcode, span, .. }, profile) = (*instruction, self.profile);
        let (name, operands) = (opcode.name(), self.program.operands(instruction));
        self.require(opcode.exists_in(profile), span, || format!("{profile} has no `{name}`"));
        let can_saturate = || matches!(opcode.role(0), Role::Float | Role::Bits);
        self.require(!instruction.saturate || can_saturate(), span, || format!("`{name}` takes no `_sat`"));
        let positions = if opcode.has_address() { Mask::X } else { self.program.positions(instruction) };
        for (place, operand) in operands.iter().enumerate() {
            let is_written = place < opcode.destination_count();
            let takes = match opcode.role(place) {
                Role::Float | Role::Bits => true,
                Role::Int => !operand.abs,
                _ => !operand.has_modifier() || (opcode == Opcode::UMad && !operand.abs),
            };
            self.require(takes, span, || format!("`{name}` takes no such modifier on operand {}", place + 1));
            let is_readable = matches!(operand.file, File::Temp | File::Indexable) || !operand.file.is_writable();
            self.require(is_written || is_readable, span, || format!("{} cannot be read", operand.register()));
            self.operand(operand, if is_written { operand.mask } else { operand.swizzle.reads(positions) }, span);
        }
        if let Some(&&Declaration::Sampler { slot, compares }) =
            opcode.find(Role::Sampler).and_then(|place| self.declared.get(&operands[place].register()))
        {
            let fits = compares == opcode.compares() || opcode == Opcode::Lod;
            self.require(fits, span, || format!("s{slot} is declared with the other mode than `{name}` needs"));
        }
        if let Some(&&Declaration::Resource { slot, resource }) =
            opcode.find(Role::Resource).and_then(|place| self.declared.get(&operands[place].register()))
        {
            self.require(resource.serves(opcode), span, || format!("`{name}` cannot read what t{slot} is declared as"));
        }
        let memory =
            operands.iter().find(|operand| matches!(operand.file, File::View | File::Shared)).map(Operand::register);
        if let Some(register) = memory
            && let Some(Declaration::View { resource, .. } | Declaration::Shared { resource, .. }) =
                self.declared.get(&register)
        {
            self.require(resource.serves(opcode), span, || {
                format!("`{name}` does not suit what {register} is declared as")
            });
        }
        let waits = instruction.sync & (sync::THREADS | sync::SHARED) != 0;
        self.require(!waits || profile.stage == Stage::Compute, span, || "only a compute shader has a group".into());
        match opcode {
            Opcode::Switch => self.switches.push(Default::default()),
            Opcode::EndSwitch => drop(self.switches.pop()),
            Opcode::Case | Opcode::Default => {
                let is_new =
                    self.switches.last_mut().is_none_or(|cases| cases.insert(operands.first().map(Operand::number)));
                self.require(is_new, span, || "this case stands twice in its `switch`".into());
            }
            _ => {}
        }
    }

    fn operand(&mut self, operand: &Operand, used: Mask, span: Span) {
        let program = self.program;
        for added in (0..2).filter_map(|index| program.relative(operand, index)) {
            self.operand(added, added.swizzle.reads(Mask::X), span);
        }
        let name = operand.register();
        if let Some((side, number)) = self.port(operand) {
            let name = operand.file.register(number as u32);
            if operand.relative[operand.file.index_count(self.profile.stage) - 1] != 0 {
                return self.require(self.ranges[side] != 0, span, || "this index needs a `dcl_indexrange`".into());
            }
            let missing = used.without(self.components[side][number]);
            let is_news = !missing.is_empty() && self.missing.insert((name, missing));
            return self.require(!is_news, span, || format!("{name}.{missing} is not declared"));
        }
        let (row, is_indexed) = (operand.values[1], operand.relative[1] != 0);
        let key = match operand.file {
            File::Literal | File::Null | File::Label | File::Rasterizer => return,
            File::Temp => TEMPS,
            File::Stream => word("dcl_stream"),
            _ => name,
        };
        let rows = match self.declared.get(&key) {
            None => {
                let is_news = self.missing.insert((key, Mask::X));
                return self.require(!is_news, span, || format!("{name} is not declared"));
            }
            Some(&&Declaration::Temps(count)) => {
                return self.require(operand.number() < count, span, || format!("{name} is past `dcl_temps {count}`"));
            }
            Some(&&Declaration::Indexable { rows, .. }) => rows,
            Some(&&Declaration::Constants { rows, indexed, .. }) => {
                self.require(indexed || !is_indexed, span, || {
                    format!("{name} is indexed, but not declared `dynamicIndexed`")
                });
                rows
            }
            _ => return,
        };
        // No rows means a buffer of unknown size.
        let fits = is_indexed || rows == 0 || row < rows;
        self.require(fits, span, || format!("{name}[{row}] is past the {rows} rows that are declared"));
    }
}
