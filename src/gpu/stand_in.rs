//! Shaders for the stages that a state leaves empty, written as assembly.

use std::collections::HashMap;

use super::vertex::{Element, Stream};
use crate::base::components::Mask;
use crate::base::diagnostic::Error;
use crate::base::names::Semantic;
use crate::base::variable::Identifier;
use crate::read::d3d9::program::Usage;
use crate::read::d3d10::declaration::{Coded, Declaration, System};
use crate::read::parser::Parser;
use crate::read::shader::{Program, Shader};
use crate::reflect::Reflection;

pub(super) const NAME: &str = "<built-in stage>";

/// The stand-ins by their source, so that the same one is always the same [`Shader`] to the caches.
#[derive(Default)]
pub(super) struct StandIns(HashMap<String, Shader>);

impl StandIns {
    pub fn get(&mut self, source: &str) -> Result<Shader, Error> {
        if let Some(known) = self.0.get(source) {
            return Ok(known.clone());
        }
        let shader = Parser::new().name(NAME).parse(source)?;
        self.0.insert(source.into(), shader.clone());
        Ok(shader)
    }
}

/// What Direct3D does with no pixel shader.
pub(super) fn pixel(model: u32, has_texture: bool) -> &'static str {
    match (model, has_texture) {
        (4.., _) => "ps_4_0 ret",
        (_, true) => "ps_1_1 tex t0 mul r0.rgb, t0, v0 +mov r0.a, t0",
        (_, false) => "ps_1_1 mov r0, v0",
    }
}

/// A vertex shader that hands `consumer` the attributes that it reads.
pub(super) fn vertex(consumer: &Reflection, streams: &[Stream]) -> String {
    if consumer.profile.major >= 4 {
        return packed_vertex(consumer);
    }
    let is_given = |semantic: &Semantic| {
        streams.iter().flat_map(|stream| &stream.elements).any(|element| semantic.is(&element.name))
    };
    let is_model_3 = consumer.profile.major == 3;
    let read = consumer.inputs.iter().filter_map(|input| input.semantic.clone());
    let fog = (!is_model_3).then(|| Usage::FOG.semantic());
    let mut source = String::from(if is_model_3 { "vs_3_0\n" } else { "vs_2_0\n" });
    for (number, semantic) in
        std::iter::once(Usage::POSITION.semantic()).chain(read.chain(fog).filter(is_given)).enumerate()
    {
        source += &format!("dcl_{semantic} v{number}\n");
        source += &match &*semantic.name {
            _ if is_model_3 => format!("dcl_{semantic} o{number} mov o{number}, v{number}\n"),
            "POSITION" => format!("mov oPos, v{number}\n"),
            "FOG" => format!("mov oFog, v{number}.x\n"),
            "COLOR" => format!("mov oD{}, v{number}\n", semantic.index),
            _ => format!("mov oT{}, v{number}\n", semantic.index),
        };
    }
    source
}

/// The same for later models, which link by register and may pack several semantics into one.
fn packed_vertex(consumer: &Reflection) -> String {
    let wanted = || {
        consumer
            .inputs
            .iter()
            .filter(|input| input.location.is_some())
            .filter_map(|input| Some((input.register?.number()?, input)))
    };
    let (mut signature, mut code) = (String::from("// Input signature:\n// Name\n// ----\n"), String::from("vs_4_0\n"));
    for (number, (register, input)) in wanted().enumerate() {
        let (name, index) = match &input.semantic {
            Some(semantic) if semantic.is("SV_Position") => ("POSITION", 0),
            Some(semantic) => (&*semantic.name, semantic.index),
            None => ("v", register),
        };
        let mask = Mask(input.mask);
        let swizzle = &"xxxxyzw"[3 - mask.0.trailing_zeros().min(3) as usize..][..4];
        signature += &format!("// {} {index} xyzw {number} NONE {}\n", Identifier(name), input.scalar);
        code += &format!("mov o{register}.{mask}, v{number}.{swizzle}\n");
    }
    if consumer.geometry.is_none() {
        let (number, free) =
            (wanted().count(), (0..).find(|&free| wanted().all(|(taken, _)| taken != free)).unwrap_or(0));
        signature += &format!("// POSITION 0 xyzw {number} NONE float\n");
        code += &format!("dcl_output_siv o{free}, position\nmov o{free}, v{number}\n");
    }
    signature + &code
}

/// A vertex shader that passes on what a geometry shader wrote, and the layout of those records of `rows` rows.
pub(super) fn rasterizer(geometry: &Shader, rows: u32, pixel: Option<&Reflection>) -> (String, Stream) {
    let mut systems = Vec::new();
    if let Program::D3d10(program) = geometry.program() {
        systems.extend(
            program.outputs.iter().filter_map(|element| Some((element.register?, element.mask, element.system))),
        );
        systems.extend(program.declarations.iter().filter_map(|(declaration, _)| match declaration {
            Declaration::Output { operand, system } => Some((operand.number(), operand.mask, *system)),
            _ => None,
        }));
    }
    systems.retain(|&(_, mask, system)| system != System::None && !mask.is_empty());
    let (mut source, mut stream) = (String::from("vs_4_0\n"), Stream { stride: 16 * rows, ..Stream::default() });
    for (row, mask, system) in &systems {
        source += &format!("dcl_output_siv o{row}.{mask}, {}\n", system.word());
    }
    let read = || pixel.iter().flat_map(|pixel| &pixel.inputs).filter_map(|input| input.register?.number());
    for row in (0..rows).filter(|&row| systems.iter().map(|each| each.0).chain(read()).any(|wanted| wanted == row)) {
        let name = format!("v{}", stream.elements.len());
        source += &format!("mov o{row}, {name}\n");
        stream.elements.push(Element::new(name, wgpu::VertexFormat::Uint32x4, 16 * row));
    }
    (source, stream)
}
