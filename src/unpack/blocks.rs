//! Goes through text in a language like C, past its comments, for its `asm { }` blocks and the starts of its strings.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::read::text::language::is_version_line;

/// The most that the macros of a text may take together, since each block is read with all of them.
const DEFINES_SIZE: usize = 1 << 14;

pub(super) struct Block {
    /// Its technique, pass and stage, or the variable that it is assigned to.
    pub name: Option<String>,
    pub range: Range<usize>,
}

#[derive(Default)]
pub(super) struct Source {
    pub blocks: Vec<Block>,
    /// The offset of each opening quote.
    pub strings: Vec<usize>,
    /// The macros that are defined once and under no condition, so that their meaning is not in doubt.
    pub defines: Arc<[(String, String)]>,
    /// The count of shaders that `compile` names.
    pub compiled: usize,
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

pub(super) fn read(text: &str) -> Source {
    let (mut source, mut context, mut at) = (Source::default(), Context::default(), 0);
    let (mut defines, mut conditions, mut starts_line) = (BTreeMap::new(), 0usize, true);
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
                let line = rest[1..until(rest, "\n")].trim();
                let (directive, body) = line.split_at(first_word(line).len());
                conditions = (conditions + usize::from(directive.starts_with("if")))
                    .saturating_sub((directive == "endif").into());
                if directive == "define" || directive == "undef" {
                    let (body, is_plain) =
                        (body.trim_start(), directive == "define" && conditions == 0 && !line.ends_with('\\'));
                    let (name, value) = body.split_at(first_word(body).len());
                    let value = Some(value.trim()).filter(|_| {
                        is_plain && !value.starts_with('(') && name.starts_with(|c: char| !c.is_ascii_digit())
                    });
                    defines.entry(name).and_modify(|known| *known = None).or_insert(value);
                }
                1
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
    let mut room = DEFINES_SIZE;
    let fits = |(name, value): &(&str, &str)| {
        room.checked_sub(name.len() + value.len() + 16).map(|left| room = left).is_some()
    };
    let defines = defines.into_iter().filter_map(|(name, value)| Some((name, value?))).filter(fits);
    source.defines = defines.map(|(name, value)| (name.into(), value.into())).collect();
    source
}
