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
    /// A block has the span of the last instruction in it, so there it stops at the one that opens it. It returns whether
    /// the block is an instruction's, and not one that lowering has added.
    pub fn write_up_to(&mut self, span: naga::Span, opens_block: bool, indentation: &str, out: &mut String) -> bool {
        if opens_block && std::mem::take(&mut self.awaits_block) {
            return true;
        }
        let Some(last) = self.index(span) else { return false };
        let mut first = last + 1;
        while let Some(Some(quote)) = first.checked_sub(1).map(|index| &self.quotes[index]) {
            first -= 1;
            if matches!(quote.shape, Shape::Label(_)) {
                break;
            }
        }
        for quote in self.quotes[first..=last].iter_mut().filter_map(Option::take) {
            write(&quote, indentation, out);
            let is_opener = matches!(quote.shape, Shape::Open(_));
            self.awaits_block = is_opener && !opens_block;
            if is_opener && opens_block {
                return true;
            }
        }
        false
    }

    /// Writes what is left of an instruction's block, which has this span, up to the `endif` or its like.
    pub fn write_end(&mut self, span: naga::Span, indentation: &str, out: &mut String) {
        self.write_up_to(span, false, indentation, out);
        let (Some(last), mut depth) = (self.index(span), 1) else { return };
        for quote in self.quotes[last + 1..].iter_mut().filter_map(Option::take) {
            write(&quote, indentation, out);
            depth +=
                i32::from(matches!(quote.shape, Shape::Open(_))) - i32::from(matches!(quote.shape, Shape::Close(_)));
            if depth == 0 {
                break;
            }
        }
    }

    fn index(&self, span: naga::Span) -> Option<usize> {
        self.indices.get(&(span.to_range()?.start as u32)).copied()
    }
}

fn write(quote: &Quote, indentation: &str, out: &mut String) {
    for line in quote.remarks.iter().copied().chain([&*quote.text]) {
        out.extend([indentation, "// ", &one_line(line), "\n"]);
    }
}

/// WGSL ends a comment at any of seven line breaks, all of which are white space. Controls could reach a terminal,
/// and marks of direction could reorder the code on a screen.
fn one_line(text: &str) -> String {
    let is_direction = |letter| matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control() || is_direction(letter));
    words.filter(|word| !word.is_empty()).flat_map(|word| [" ", word]).skip(1).collect()
}
