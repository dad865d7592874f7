//! Shaders for the stages that a state leaves empty.

use super::cache::memo::Memo;
use super::vertex::{Element, Stream};
use crate::base::components::{Mask, Swizzle};
use crate::base::names::Semantic;
use crate::base::profile::{Profile, Stage};
use crate::base::source::{Sources, Span};
use crate::base::variable::ScalarType;
use crate::read::d3d9;
use crate::read::d3d9::program::{Register, RegisterKind, Usage};
use crate::read::d3d10;
use crate::read::d3d10::declaration::{self, Declaration, System};
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::program::Instruction;
use crate::read::shader::{Program, Shader};
use crate::reflect::Reflection;

pub(super) const NAME: &str = "<built-in stage>";

/// What a stand-in does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum StandIn {
    /// Direct3D 9 with no pixel shader: the diffuse colour, times texture 0 if there is one.
    Diffuse { has_texture: bool },
    /// Later models with no pixel shader.
    DepthOnly,
    /// A vertex shader that passes these attributes on, each under its own semantic.
    BySemantic { is_model_3: bool, usages: Vec<Usage> },
    /// The same for later models, which link by register and may pack several semantics into one.
    ByRegister { copies: Vec<Attribute>, systems: Vec<SystemOutput> },
}

/// An attribute whose first components go to these of an output.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Attribute {
    semantic: Semantic,
    scalar: ScalarType,
    output: u32,
    mask: Mask,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SystemOutput {
    output: u32,
    mask: Mask,
    system: System,
}

/// The stand-ins that were made, so that the same one is always the same [`Shader`] to the caches.
#[derive(Default)]
pub(super) struct StandIns(Memo<StandIn, Shader>);

impl StandIns {
    pub fn get(&self, stand_in: &StandIn) -> Shader {
        self.0.get(stand_in, || Shader::new(stand_in.program(), Sources::new(NAME)))
    }

    pub fn clear(&self) {
        self.0.clear();
    }
}

impl StandIn {
    pub fn pixel(model: u32, has_texture: bool) -> Self {
        if model >= 4 { Self::DepthOnly } else { Self::Diffuse { has_texture } }
    }

    /// A vertex shader that hands `consumer` the attributes that it reads.
    pub fn vertex(consumer: &Reflection, streams: &[Stream], has_vertex_fog: bool) -> Self {
        if consumer.profile.major >= 4 {
            return Self::packed_vertex(consumer);
        }
        let is_given = |usage: &Usage| {
            streams.iter().flat_map(|stream| &stream.elements).any(|element| usage.semantic().is(&element.name))
        };
        let is_model_3 = consumer.profile.major == 3;
        let semantics = consumer.inputs.iter().filter_map(|input| input.semantic.as_ref());
        let read = semantics.filter_map(|semantic| Usage::from_name(semantic.name.as_bytes(), semantic.index));
        let fog = (!is_model_3).then_some(Usage::FOG);
        let mut usages = vec![Usage::POSITION];
        usages.extend(read.chain(fog).filter(is_given));
        // Its alpha is the fog factor where there is no other.
        let specular = Usage::color(1);
        if !is_model_3 && is_given(&specular) && !usages.contains(&specular) && has_vertex_fog {
            usages.push(specular);
        }
        Self::BySemantic { is_model_3, usages }
    }

    fn packed_vertex(consumer: &Reflection) -> Self {
        let position = Semantic::new("POSITION", 0);
        let (mut copies, mut systems) = (Vec::new(), Vec::new());
        for input in consumer.inputs.iter().filter(|input| input.location.is_some()) {
            let Some(output) = input.register.and_then(|register| register.number()) else { continue };
            let semantic = match &input.semantic {
                Some(semantic) if semantic.is("SV_Position") => position.clone(),
                Some(semantic) => semantic.clone(),
                None => Semantic::new("v", output),
            };
            copies.push(Attribute { semantic, scalar: input.scalar, output, mask: Mask(input.mask) });
        }
        if consumer.geometry.is_none() {
            let output = (0..).find(|&free| copies.iter().all(|copy| copy.output != free)).unwrap_or(0);
            copies.push(Attribute { semantic: position, scalar: ScalarType::Float, output, mask: Mask::ALL });
            systems.push(SystemOutput { output, mask: Mask::ALL, system: System::Position });
        }
        Self::ByRegister { copies, systems }
    }

    /// A vertex shader that passes on what a geometry shader wrote, and the layout of those records of `rows` rows.
    pub fn rasterizer(geometry: &Shader, rows: u32, pixel: Option<&Reflection>) -> (Self, Stream) {
        let systems = system_outputs(geometry);
        let read = || pixel.iter().flat_map(|pixel| &pixel.inputs).filter_map(|input| input.register?.number());
        let is_needed = |&row: &u32| systems.iter().map(|each| each.output).chain(read()).any(|wanted| wanted == row);
        let (mut copies, mut stream) = (Vec::new(), Stream { stride: 16 * rows, ..Stream::default() });
        for row in (0..rows).filter(is_needed) {
            let semantic = Semantic::new("ROW", row);
            stream.elements.push(Element::new(semantic.to_string(), wgpu::VertexFormat::Uint32x4, 16 * row));
            copies.push(Attribute { semantic, scalar: ScalarType::Uint, output: row, mask: Mask::ALL });
        }
        (Self::ByRegister { copies, systems }, stream)
    }

    fn program(&self) -> Program {
        match self {
            Self::Diffuse { has_texture } => Program::D3d9(diffuse(*has_texture)),
            Self::DepthOnly => Program::D3d10(d3d10::Program::new(profile(Stage::Pixel, 4, 0), Span::default(), 0)),
            Self::BySemantic { is_model_3, usages } => Program::D3d9(by_semantic(*is_model_3, usages)),
            Self::ByRegister { copies, systems } => Program::D3d10(by_register(copies, systems)),
        }
    }
}

fn profile(stage: Stage, major: u8, minor: u8) -> Profile {
    Profile { stage, major, minor }
}

/// The system values that a geometry shader writes, by its signature and by its declarations.
fn system_outputs(geometry: &Shader) -> Vec<SystemOutput> {
    let Program::D3d10(program) = geometry.program() else { return Vec::new() };
    let mut systems = Vec::new();
    for &declaration::Element { register, mask, system, .. } in &program.outputs {
        systems.extend(register.map(|output| SystemOutput { output, mask, system }));
    }
    for (declaration, _) in &program.declarations {
        if let Declaration::Output { operand, system } = *declaration {
            systems.push(SystemOutput { output: operand.number(), mask: operand.mask, system });
        }
    }
    systems.retain(|each| each.system != System::None && !each.mask.is_empty());
    systems
}

/// The words of a geometry shader's record that hold its layer and its viewport.
pub(super) fn selectors(geometry: &Shader) -> [Option<u32>; 2] {
    let outputs = system_outputs(geometry);
    [System::TargetIndex, System::ViewportIndex].map(|system| {
        let found = outputs.iter().find(|each| each.system == system)?;
        Some(4 * found.output + u32::from(found.mask.iter().next()?))
    })
}

fn diffuse(has_texture: bool) -> d3d9::Program {
    use d3d9::opcode::Opcode;
    let [r0, v0, t0] =
        [RegisterKind::Temp, RegisterKind::Input, RegisterKind::Texture].map(|kind| Register::new(kind, 0));
    let mut program = d3d9::Program::new(profile(Stage::Pixel, 1, 1), Span::default(), 3);
    if has_texture {
        program.push(Opcode::Tex, t0, &[]);
        program.push(Opcode::Mul, r0.masked(Mask::XYZ), &[t0.into(), v0.into()]);
        program.push(Opcode::Mov, r0.masked(Mask::W), &[t0.into()]);
    } else {
        program.push(Opcode::Mov, r0, &[v0.into()]);
    }
    program
}

fn by_semantic(is_model_3: bool, usages: &[Usage]) -> d3d9::Program {
    let profile = profile(Stage::Vertex, if is_model_3 { 3 } else { 2 }, 0);
    let mut program = d3d9::Program::new(profile, Span::default(), 3 * usages.len());
    for (number, &usage) in (0..).zip(usages) {
        let input = Register::new(RegisterKind::Input, number);
        let output = match usage {
            _ if is_model_3 => Register::new(RegisterKind::Output, number),
            Usage::POSITION => Register::new(RegisterKind::Position, 0),
            Usage::FOG => Register::new(RegisterKind::Fog, 0),
            _ if usage == Usage::color(usage.index) => Register::new(RegisterKind::Color, usage.index.into()),
            _ => Register::new(RegisterKind::TexCoord, usage.index.into()),
        };
        program.declare(input, usage);
        if is_model_3 {
            program.declare(output, usage);
        }
        let swizzle = if output.kind == RegisterKind::Fog { Swizzle::replicate(0) } else { Swizzle::IDENTITY };
        program.push(d3d9::opcode::Opcode::Mov, output, &[input.swizzled(swizzle)]);
    }
    program
}

fn by_register(copies: &[Attribute], systems: &[SystemOutput]) -> d3d10::Program {
    let span = Span::default();
    let register = |file, number| Operand { values: [number, 0, 0, 0], ..Operand::new(file) };
    let mut program = d3d10::Program::new(profile(Stage::Vertex, 4, 0), span, copies.len());
    for &SystemOutput { output, mask, system } in systems {
        let operand = Operand { mask, ..register(File::Output, output) };
        program.declarations.push((Declaration::Output { operand, system }, span));
    }
    for (number, copy) in (0..).zip(copies) {
        program.inputs.push(declaration::Element {
            semantic: copy.semantic.clone(),
            system: System::None,
            scalar: copy.scalar,
            register: Some(number),
            mask: Mask::ALL,
        });
        let first = copy.mask.iter().next().unwrap_or(0);
        let swizzle = Swizzle::new([0u8, 1, 2, 3].map(|position| position.saturating_sub(first)));
        program.instructions.push(Instruction::new(d3d10::opcode::Opcode::Mov, program.operands.len(), span));
        program.operands.push(Operand { mask: copy.mask, ..register(File::Output, copy.output) });
        program.operands.push(Operand { swizzle, ..register(File::Input, number) });
    }
    program
}
