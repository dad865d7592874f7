//! Shaders for the stages that a state leaves empty, written as assembly.

use std::collections::HashMap;

use super::Stream;
use crate::d3d9::program::Usage;
use crate::reflect::{Reflection, Semantic};
use crate::{Error, Parser, Shader};

/// The stand-ins by their source, so that the same one is always the same [`Shader`] to the caches.
#[derive(Default)]
pub(super) struct StandIns(HashMap<String, Shader>);

impl StandIns {
    pub fn get(&mut self, source: &str) -> Result<Shader, Error> {
        if let Some(known) = self.0.get(source) {
            return Ok(known.clone());
        }
        let shader = Parser::new().name("<built-in stage>").parse(source)?;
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
