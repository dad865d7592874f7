//! A shader's instructions, as comments above the statements that they became.

use naga::FastHashMap;

use crate::read::flow::Shape;
use crate::read::quote::Quote;
use crate::read::shader::Shader;

pub(super) struct Comments<'s> {
    /// In the shader's order. Each is taken when it is written.
    quotes: Vec<Option<Quote<'s>>>,
    /// The index of each, by the start of its span.
    indices: FastHashMap<u32, usize>,
    /// Whether the last one written opens a block, and has so far only prepared for it.
    awaits_block: bool,
}

impl<'s> Comments<'s> {
    pub fn of(shader: &'s Shader) -> Self {
        let quotes = shader.quotes();
        let indices = quotes.iter().enumerate().rev().map(|(index, quote)| (quote.span.start, index)).collect();
        Self { quotes: quotes.into_iter().map(Some).collect(), indices, awaits_block: false }
    }

    /// Writes the instruction at `span`, and before it those that needed no statement of their own.
    /// A block has the span of the instruction that ends it, so there it stops at the one that opens it.
    pub fn write_up_to(&mut self, span: naga::Span, opens_block: bool, indentation: &str, out: &mut String) {
        if opens_block && std::mem::take(&mut self.awaits_block) {
            return;
        }
        let Some(&last) = span.to_range().and_then(|range| self.indices.get(&(range.start as u32))) else { return };
        let mut first = last + 1;
        while let Some(Some(quote)) = first.checked_sub(1).map(|index| &self.quotes[index]) {
            first -= 1;
            if matches!(quote.shape, Shape::Label(_)) {
                break;
            }
        }
        for Quote { shape, remarks, text, .. } in self.quotes[first..=last].iter_mut().filter_map(Option::take) {
            for line in remarks.into_iter().chain([&*text]) {
                out.extend([indentation, "// ", &one_line(line), "\n"]);
            }
            let is_opener = matches!(shape, Shape::Open(_));
            self.awaits_block = is_opener && !opens_block;
            if is_opener && opens_block {
                break;
            }
        }
    }
}

/// WGSL ends a comment at any of seven line breaks, all of which are white space. Controls could reach a terminal,
/// and marks of direction could reorder the code on a screen.
fn one_line(text: &str) -> String {
    let is_direction = |letter| matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control() || is_direction(letter));
    words.filter(|word| !word.is_empty()).flat_map(|word| [" ", word]).skip(1).collect()
}
