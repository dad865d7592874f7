//! The tables in a listing's comments: parameters, registers and default values; and its preshader.

use std::collections::{BTreeSet, HashMap};
use std::fmt::{self, Formatter};

use super::constant_table::place;
use super::program::Program;
use crate::base::limits;
use crate::base::names::{Register, split_number};
use crate::base::variable::{Identifier, Variable};
use crate::read::declared::Declared;
use crate::read::text::comment_lines;
use crate::read::text::number::Number;

pub(super) fn read(listing: &str, program: &mut Program) {
    // The preshader's own table comes before it, and describes the host's inputs rather than the shader's.
    let mut tables = listing;
    if let Some((at, outputs)) = preshader(listing) {
        tables = &listing[at..];
        program.warnings.push(super::preshader::not_run("listing", &outputs, program.span));
        program.preshader = outputs;
    }
    if let Some(at) = tables.find("// Parameters:") {
        program.variables = variables(&tables[at..]).into();
    }
}

fn register(word: &str) -> Option<Register> {
    let (name, number) = split_number(word.as_bytes());
    let file = ["c", "i", "b", "s"].into_iter().find(|file| file.as_bytes().eq_ignore_ascii_case(name))?;
    Some(Register::new(file, Some(number.filter(|&number| number < 1 << 16)?)))
}

/// Where the preshader starts, and the constants that it writes. Modding tools keep it, commented out.
fn preshader(listing: &str) -> Option<(usize, Vec<Register>)> {
    let uncomment = |line: &str| line.trim().trim_start_matches('/').trim().to_ascii_lowercase();
    if !listing.contains("preshader") && !listing.contains("PRESHADER") {
        return None;
    }
    let mut lines = listing.split_inclusive('\n');
    let at = lines.by_ref().take_while(|line| uncomment(line) != "preshader").map(str::len).sum();
    let mut outputs = BTreeSet::new();
    for line in lines.map(uncomment) {
        let mut words = line.split([' ', '\t', ',', '.']).filter(|word| !word.is_empty());
        match words.next() {
            Some(word) if word == "approximately" || word.starts_with("vs") || word.starts_with("ps") => break,
            _ => outputs.extend(words.next().and_then(|word| register(word.trim_start_matches('o')))),
        }
    }
    (!outputs.is_empty()).then(|| (at, outputs.into_iter().collect()))
}

fn variables(text: &str) -> Vec<Variable> {
    let mut lines = comment_lines(text).skip(1).filter(|line| !line.is_empty());
    let declared = Declared::parse_all(lines.by_ref().take_while(|&line| line != "Registers:"));
    let declared: HashMap<_, _> = declared.iter().map(|declared| (declared.name.as_str(), declared)).collect();
    let entries: Vec<_> = lines.clone().skip(2).map_while(entry).take(limits::VARIABLES).collect();
    let defaults: HashMap<_, _> = lines.skip_while(|&line| line != "Default values:").filter_map(default_row).collect();
    // Entries that overlap must not multiply the defaults.
    let (mut variables, mut room) = (Vec::new(), 2 * defaults.len() + limits::VARIABLES);
    for (name, first, count) in entries {
        let row =
            |index| defaults.get(&Register::new(first.file(), first.number().map(|first| first + index))).copied();
        let rows: Vec<_> = (0..count).map_while(row).take(room).collect();
        room -= rows.len();
        if let Some(declared) = declared.get(name) {
            place(declared.name.clone(), declared, first, count, &rows, &mut variables);
        }
    }
    variables
}

/// `world c4 3`
fn entry(line: &str) -> Option<(&str, Register, u32)> {
    let mut words = line.split_whitespace();
    Some((words.next()?, register(words.next()?)?, words.next()?.parse::<u16>().ok()?.into()))
}

/// `c0 = { 1, 0, 0, 0 };` or `b0 = true;`
fn default_row(line: &str) -> Option<(Register, [f64; 4])> {
    let (name, values) = line.split_once('=')?;
    let mut row = [0.0; 4];
    for (slot, word) in row.iter_mut().zip(values.split(',').map(|word| word.trim_matches([' ', '{', '}', ';']))) {
        *slot = match word.to_ascii_lowercase().as_str() {
            "true" => 1.0,
            "false" => 0.0,
            word => Number::parse_signed(word)?.to_f64(),
        };
    }
    Some((register(name.trim())?, row))
}

/// Prints the tables as [`read`] takes them, with each member of a structure as a parameter of its own.
pub(super) fn write(f: &mut Formatter<'_>, program: &Program) -> fmt::Result {
    if !program.preshader.is_empty() {
        writeln!(f, "// preshader")?;
        program.preshader.iter().try_for_each(|register| writeln!(f, "// writes {register}"))?;
        writeln!(f, "// approximately {} constants\n//", program.preshader.len())?;
    }
    let variables = &program.variables;
    if variables.is_empty() {
        return Ok(());
    }
    writeln!(f, "// Parameters:\n//")?;
    let mut seen = BTreeSet::new();
    for variable in variables.iter().filter(|variable| seen.insert(&variable.name)) {
        writeln!(f, "//   {};", variable.declaration())?;
    }
    writeln!(f, "//\n// Registers:\n//\n//   {:24} Reg   Size\n//   {:-<24} ----- ----", "Name", "")?;
    for Variable { name, register, size, .. } in variables.iter() {
        writeln!(f, "//   {:24} {:5} {:4}", Identifier(name).to_string(), register.to_string(), (size / 16).max(1))?;
    }
    let mut heading = "//\n// Default values:\n//\n";
    for variable in variables.iter().filter(|variable| variable.default.is_some()) {
        writeln!(f, "{}//   {}", std::mem::take(&mut heading), Identifier(&variable.name))?;
        for (number, row) in (variable.offset / 16..).zip(variable.default_rows()) {
            let row = row.map(|value| Number::spell(value, variable.register.file() == "c"));
            writeln!(f, "//     {}{number} = {{ {} }};", variable.register.file(), row.join(", "))?;
        }
    }
    writeln!(f, "//")
}
