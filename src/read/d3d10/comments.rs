//! The tables in a listing's comments: buffer definitions, resource bindings and signatures.

use std::fmt::{self, Formatter};

use super::container::ELEMENTS;
use super::declaration::{Element, System};
use super::definitions::{Defaults, place};
use super::operand::{File, PORTS};
use super::program::Program;
use super::unsupported;
use crate::base::components::Mask;
use crate::base::limits;
use crate::base::names::{Semantic, split_number};
use crate::base::source::Fallible;
use crate::base::variable::{Identifier, ScalarType, Variable};
use crate::read::declared::Declared;
use crate::read::text::comment_lines;

pub(super) fn read(listing: &str, program: &mut Program) -> Fallible {
    let lines = comment_lines(listing).filter(|line| !line.is_empty());
    // After the heading come the columns' names and a rule.
    let rows =
        |heading: &'static str| lines.clone().skip_while(move |line| !line.eq_ignore_ascii_case(heading)).skip(3);
    for (file, first, count, name) in rows("Resource Bindings:").map_while(binding).take(limits::VARIABLES) {
        file.into_iter().for_each(|file| program.name_slots(file, first, count, name.into()));
    }
    if rows("Output signature:").take(4 * ELEMENTS).any(|row| ["m1:", "m2:", "m3:"].iter().any(|m| row.starts_with(m)))
    {
        return Err(unsupported::stream_output(program.span));
    }
    program.inputs = rows("Input signature:").map_while(element).take(ELEMENTS).collect();
    program.outputs = rows("Output signature:").map_while(element).take(ELEMENTS).collect();

    let (mut variables, mut lines) = (Vec::new(), lines.clone());
    while let Some(name) = lines.find_map(|line| line.strip_prefix("cbuffer ")) {
        let body: Vec<_> = lines.by_ref().take_while(|&line| line != "}").collect();
        if let Some(slot) = program.buffer_slot(name.trim()) {
            place(slot, Declared::parse_all(body.iter().copied()), &defaults(&body), &mut variables);
        }
    }
    program.variables = variables.into();
    Ok(())
}

/// `diffuse texture float4 2d t0 1`, where older listings have a plain number for the slot.
fn binding(row: &str) -> Option<(Option<File>, u32, u32, &str)> {
    let [name, kind, _, _, slot, count] = row.split_whitespace().take(7).collect::<Vec<_>>()[..] else { return None };
    let file = match kind.to_ascii_lowercase().as_str() {
        "cbuffer" => Some(File::Constant),
        "sampler" | "sampler_c" => Some(File::Sampler),
        "texture" | "tbuffer" => Some(File::Resource),
        "uav" => Some(File::View),
        _ => None,
    };
    let name = &name[..name.floor_char_boundary(limits::NAME_LENGTH)];
    Some((file, split_number(slot.as_bytes()).1?, count.parse().ok()?, name))
}

/// `TEXCOORD 0 xy 1 NONE float xy`. A mask keeps each letter in its column, so it may have gaps.
fn element(row: &str) -> Option<Element> {
    let mut words = row.split_whitespace().peekable();
    let name = words.next().filter(|name| name.len() <= limits::NAME_LENGTH)?;
    let semantic = Semantic::new(name.trim_start_matches("m0:").to_owned(), words.next()?.parse().ok()?);
    let mut mask = if words.next_if(|word| word.eq_ignore_ascii_case("N/A")).is_some() { Mask::X } else { Mask::NONE };
    while let Some(letters) = words.peek().and_then(|word| Mask::parse(word)) {
        mask |= letters;
        words.next();
    }
    let register = words.next()?.parse().ok().filter(|&register| register < PORTS as u32);
    let system = System::from_column(words.next()?);
    let scalar = match words.next()?.to_ascii_lowercase().as_str() {
        "uint" | "min16u" => ScalarType::Uint,
        "int" | "sint" | "min16i" => ScalarType::Int,
        _ => ScalarType::Float,
    };
    Some(Element { semantic, system, scalar, register, mask })
}

/// The rows of `= 0x3f800000 ...` that follow a variable.
fn defaults(body: &[&str]) -> Defaults {
    let (mut defaults, mut offset) = (Defaults::new(), 0u32);
    for line in body {
        if let Some((_, rest)) = line.split_once("Offset:") {
            offset = rest.split_whitespace().next().and_then(|word| word.parse().ok()).unwrap_or(u32::MAX);
        } else {
            let words = line.trim_start_matches('=').split_whitespace();
            for bits in words.map_while(|word| u32::from_str_radix(word.strip_prefix("0x")?, 16).ok()) {
                defaults.extend((offset < 1 << 16).then_some((offset, bits)));
                offset = offset.saturating_add(4);
            }
        }
    }
    defaults
}

/// Prints the tables as [`read`] takes them, with each member of a structure as a variable of its own.
pub(super) fn write(f: &mut Formatter<'_>, program: &Program) -> fmt::Result {
    for variables in program.variables.chunk_by(|a, b| a.binding == b.binding) {
        let name = program.names.get(&variables[0].register).map_or("", String::as_str);
        writeln!(f, "// cbuffer {}\n// {{", Identifier(name))?;
        variables.iter().try_for_each(|variable| write_variable(f, variable))?;
        writeln!(f, "// }}\n//")?;
    }
    if !program.names.is_empty() {
        writeln!(f, "// Resource Bindings:\n//\n// {:30} Type    Format Dim Bind  Count\n// {:-<61}", "Name", "")?;
        for (register, name) in &program.names {
            let kind = match register.file() {
                "cb" => "cbuffer",
                "s" => "sampler",
                "u" => "UAV",
                _ => "texture",
            };
            writeln!(f, "// {:30} {kind} NA     NA  {register:5} 1", Identifier(name))?;
        }
        writeln!(f, "//")?;
    }
    for (heading, elements) in [("Input", &program.inputs), ("Output", &program.outputs)] {
        if !elements.is_empty() {
            writeln!(
                f,
                "// {heading} signature:\n//\n// {:24} Index Mask Register SysValue Format\n// {:-<60}",
                "Name", ""
            )?;
            elements.iter().try_for_each(|element| write_element(f, element))?;
            writeln!(f, "//")?;
        }
    }
    Ok(())
}

fn write_variable(f: &mut Formatter<'_>, variable: &Variable) -> fmt::Result {
    writeln!(f, "//   {:40} // Offset: {:4} Size: {:5}", variable.declaration() + ";", variable.offset, variable.size)?;
    if variable.default.is_some() {
        let rows = variable.default_rows();
        for (index, words) in rows.as_flattened()[..variable.size as usize / 4].chunks(4).enumerate() {
            write!(f, "//      {}", if index == 0 { '=' } else { ' ' })?;
            words.iter().try_for_each(|&value| write!(f, " {:#010x}", variable.ty.scalar.bits(value)))?;
            writeln!(f)?;
        }
    }
    Ok(())
}

fn write_element(f: &mut Formatter<'_>, Element { semantic, system, scalar, register, mask }: &Element) -> fmt::Result {
    let register = register.map_or("-".into(), |register| register.to_string());
    let (name, index, mask) = (Identifier(&semantic.name), semantic.index, mask.to_string());
    writeln!(f, "// {name:24} {index:5} {mask:>4} {register:>8} {:>8} {scalar:>6}", system.column())
}
