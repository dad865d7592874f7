//! Goes through text in a language like C, past its comments, for its `asm { }` blocks and the starts of its strings.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::read::text::language::is_version_line;

/// The most that the macros of one block may take together.
const DEFINES_SIZE: usize = 1 << 14;

pub(super) struct Block {
    /// Its technique, pass and stage, or the variable that it is assigned to.
    pub name: Option<String>,
    pub range: Range<usize>,
}

#[derive(Default)]
pub(super) struct Source<'a> {
    pub blocks: Vec<Block>,
    /// The offset of each opening quote.
    pub strings: Vec<usize>,
    /// Each macro's whole `#define`. `None` where its meaning is in doubt: it is defined twice, or under a condition.
    defines: BTreeMap<&'a str, Option<&'a str>>,
    /// The count of shaders that `compile` names.
    pub compiled: usize,
}

impl<'a> Source<'a> {
    /// The definitions of the macros that a block uses, and the first that it uses whose meaning is in doubt.
    pub fn macros_of(&self, block: &'a str) -> (String, Option<&'a str>) {
        let (mut lines, mut doubtful, mut seen, mut pending) = (String::new(), None, BTreeSet::new(), vec![block]);
        while let Some(text) = pending.pop() {
            for word in text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
                match self.defines.get(word).filter(|_| !seen.contains(word)) {
                    Some(&Some(line)) if lines.len() + line.len() <= DEFINES_SIZE && !block.contains(line) => {
                        lines.extend([line, "\n"]);
                        pending.push(line);
                    }
                    Some(&Some(_)) => {}
                    Some(None) => doubtful = doubtful.or(Some(word)),
                    None => continue,
                }
                seen.insert(word);
            }
        }
        (lines, doubtful)
    }
}

/// The names of the technique and the pass that we are in.
#[derive(Default)]
struct Context<'a> {
    technique: Option<String>,
    pass: Option<String>,
    counts: [usize; 2],
    /// The last two words, and the word that was last assigned to.
    words: [&'a str; 2],
    assigned: &'a str,
}

impl<'a> Context<'a> {
    fn word(&mut self, word: &'a str, rest: &str) {
        let name = |number: usize| {
            Some(
                Some(first_word(rest.trim_start()))
                    .filter(|name| !name.is_empty())
                    .map_or(number.to_string(), String::from),
            )
        };
        if ["technique", "technique10", "technique11"].iter().any(|known| known.eq_ignore_ascii_case(word)) {
            self.technique = name(self.counts[0]);
            self.pass = None;
            self.counts = [self.counts[0] + 1, 0];
        } else if word.eq_ignore_ascii_case("pass") && self.technique.is_some() {
            self.pass = name(self.counts[1]);
            self.counts[1] += 1;
        }
        self.words = [self.words[1], word];
    }

    fn block_name(&self) -> Option<String> {
        let lower = self.assigned.to_ascii_lowercase();
        match (&self.technique, &self.pass, lower.strip_suffix("shader")) {
            (
                Some(technique),
                Some(pass),
                Some(stage @ ("vertex" | "pixel" | "geometry" | "hull" | "domain" | "compute")),
            ) => Some(format!("{technique}.{pass}.{stage}")),
            _ => (!self.assigned.is_empty()).then(|| self.assigned.into()),
        }
    }
}

fn first_word(text: &str) -> &str {
    &text[..text.bytes().take(1024).take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()]
}

fn until(text: &str, end: &str) -> usize {
    text.find(end).map_or(text.len(), |at| at + end.len())
}

/// The length of a block's assembly, whose comments may hold braces, as may the numbers of an immediate constant buffer.
fn block_length(text: &str) -> usize {
    let (mut at, mut depth) = (0, 0);
    while let Some(rest) = text.as_bytes().get(at..) {
        at += match rest {
            [] => break,
            [b'}', ..] if depth == 0 => break,
            [b'/', b'/', ..] => until(&text[at..], "\n"),
            // In effect text a semicolon may also end an instruction, before the brace.
            [b';', ..] if !text[at + 1..].trim_start_matches([' ', '\t']).starts_with('}') => until(&text[at..], "\n"),
            [b'/', b'*', ..] => until(&text[at + 2..], "*/") + 2,
            [byte, ..] => {
                depth = depth + usize::from(*byte == b'{') - usize::from(*byte == b'}');
                1
            }
        };
    }
    at
}

pub(super) fn read(text: &str) -> Source<'_> {
    let (mut source, mut context, mut at) = (Source::default(), Context::default(), 0);
    let (mut conditions, mut starts_line) = (0usize, true);
    while let Some(&byte) = text.as_bytes().get(at) {
        let rest = &text[at..];
        let word = first_word(rest);
        at += match rest.as_bytes() {
            [b'/', b'/', ..] => until(rest, "\n") - usize::from(rest.contains('\n')),
            [b';', ..] if starts_line => until(rest, "\n") - usize::from(rest.contains('\n')),
            [b'/', b'*', ..] => until(&rest[2..], "*/") + 2,
            [b'"', ..] => {
                // Strings of many lines throw the count of quotes off, so each quote is tried as an opening one.
                source.strings.push(at);
                rest[1..].bytes().take(256).position(|byte| byte == b'"' || byte == b'\n').unwrap_or(0) + 1
            }
            [b'#', ..] if starts_line => {
                let continued: usize = rest
                    .split_inclusive('\n')
                    .take(1024)
                    .take_while(|line| line.trim_end().ends_with('\\'))
                    .map(str::len)
                    .sum();
                let line = rest[..continued + until(&rest[continued..], "\n")].trim_end();
                let (directive, body) = line[1..].trim_start().split_at(first_word(line[1..].trim_start()).len());
                conditions = (conditions + usize::from(directive.starts_with("if")))
                    .saturating_sub((directive == "endif").into());
                if directive == "define" || directive == "undef" {
                    let plain = Some(line).filter(|_| directive == "define" && conditions == 0);
                    source
                        .defines
                        .entry(first_word(body.trim_start()))
                        .and_modify(|known| *known = None)
                        .or_insert(plain);
                }
                // A macro may hold a block or a string.
                if line.contains("asm") || line.contains('"') { 1 } else { line.len() }
            }
            _ if word.eq_ignore_ascii_case("asm") && rest[3..].trim_start().starts_with('{') => {
                let start = at + until(rest, "{");
                let range = start..start + block_length(&text[start..]);
                // Other processors have `asm` blocks too.
                let has_version =
                    |line: &str| is_version_line(line) || line.split_whitespace().next().is_some_and(is_version_line);
                if text[range.clone()].lines().any(has_version) {
                    source.blocks.push(Block { name: context.block_name(), range: range.clone() });
                }
                range.end - at
            }
            _ if !word.is_empty() => {
                source.compiled += usize::from(word == "compile" || word == "CompileShader");
                context.word(word, &rest[word.len()..]);
                word.len()
            }
            [b'=', ..] => {
                let is_array = context.words[1].starts_with(|c: char| c.is_ascii_digit());
                context.assigned = context.words[usize::from(!is_array)];
                1
            }
            _ => rest.ceil_char_boundary(1),
        };
        starts_line = byte == b'\n' || (starts_line && byte.is_ascii_whitespace());
    }
    source
}
