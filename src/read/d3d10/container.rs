//! The DXBC container: finds its chunks, and reads the signatures.

use std::borrow::Cow;

use super::declaration::{Coded, Element, System};
use super::operand::PORTS;
use super::program::Program;
use super::{definitions, unsupported};
use crate::base::components::Mask;
use crate::base::names::Semantic;
use crate::base::source::Fallible;
use crate::base::variable::ScalarType;
use crate::read::bytes::Bytes;
use crate::read::foreign;

/// Four elements in each register, and a few that have no register.
pub(super) const ELEMENTS: usize = 4 * PORTS + 16;

/// These cost no allocation, here or in the reflection.
const COMMON_SEMANTICS: [&str; 8] =
    ["TEXCOORD", "COLOR", "POSITION", "NORMAL", "SV_Position", "SV_POSITION", "SV_Target", "SV_TARGET"];

pub(crate) fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(b"DXBC")
}

/// The checksum is not read, since tools that patch shaders leave it stale.
pub(crate) fn decode(file: Bytes) -> Fallible<Program> {
    const KNOWN: [&[&[u8; 4]]; 6] = [
        &[b"SHDR", b"SHEX"],
        &[b"ISGN", b"ISG1"],
        &[b"OSGN", b"OSG5", b"OSG1"],
        &[b"RDEF"],
        &[b"DXIL"],
        &[b"FX10", b"FXLC", b"LIBH", b"LIBF"],
    ];
    let mut chunks = [None; KNOWN.len()];
    for entry in file.records(32, file.u32(28)?, 4)? {
        let offset = entry.u32(0)? as usize;
        let tag = file.array(offset)?;
        if let Some(index) = KNOWN.iter().position(|tags| tags.contains(&&tag)) {
            chunks[index].get_or_insert((tag, file.part(offset + 8, file.u32(offset + 4)? as usize)?));
        }
    }
    let [code, inputs, outputs, definitions, dxil, other] = chunks;
    let mut program = match (code, dxil, other) {
        (Some((_, code)), ..) => super::decode::program(code)?,
        (_, Some((_, dxil)), _) => return Err(foreign::dxil(dxil.span(0))),
        (.., Some(([b'F', ..], effect))) => return Err(foreign::effect(effect.span(0))),
        (.., Some((_, library))) => return Err(foreign::stage("library", library.span(0))),
        _ => return Err(file.span(28).problem("this container holds no shader: it has no SHDR or SHEX chunk")),
    };
    program.inputs = inputs.map_or(Ok(Vec::new()), signature)?;
    program.outputs = outputs.map_or(Ok(Vec::new()), signature)?;
    if let Some((_, chunk)) = definitions
        && let Err(problem) = definitions::read(chunk, &mut program)
    {
        program.warnings.push(problem.help("the names of constants and resources are left out"));
    }
    Ok(program)
}

fn signature((tag, chunk): ([u8; 4], Bytes)) -> Fallible<Vec<Element>> {
    // The later forms start each record with its stream.
    let (size, start) = match tag[3] {
        b'N' => (24, 0),
        b'5' => (28, 4),
        _ => (32, 4),
    };
    let count = chunk.u32(0)?;
    if count as usize > 4 * ELEMENTS {
        return Err(chunk.span(0).problem("this signature has more elements than there are registers"));
    }
    let element = |record: Bytes| {
        if start > 0 && record.u32(0)? > 0 {
            return Err(unsupported::stream_output(record.span(0)));
        }
        let name = chunk.name(record.u32(start)?)?;
        let common = COMMON_SEMANTICS.into_iter().find(|&common| common == name);
        Ok(Element {
            semantic: Semantic::new(
                common.map_or_else(|| Cow::Owned(name.into()), Cow::Borrowed),
                record.u32(start + 4)?,
            ),
            system: System::from_code(record.u32(start + 8)?).unwrap_or(System::None),
            scalar: match record.u32(start + 12)? {
                1 => ScalarType::Uint,
                2 => ScalarType::Int,
                _ => ScalarType::Float,
            },
            register: Some(record.u32(start + 16)?).filter(|&register| register < PORTS as u32),
            mask: Mask(record.u32(start + 20)? as u8) & Mask::ALL,
        })
    };
    let mut elements = Vec::with_capacity(count as usize);
    for record in chunk.records(chunk.u32(4)?, count, size)? {
        elements.push(element(record)?);
    }
    Ok(elements)
}
