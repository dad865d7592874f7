//! The preprocessor's directives: includes and conditions.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cursor::{Cursor, Lowercase};
use super::language;
use super::lexer::{Lexer, Token, TokenKind};
use super::macros::Macros;
use crate::base::limits;
use crate::base::source::{Fallible, Problem, Sources, Span};

/// Given the name in an `#include` and the name of the including file, returns the found file's name and bytes.
pub(crate) type Resolver<'a> = dyn FnMut(&str, &str) -> Result<(String, Vec<u8>), String> + 'a;

/// Adds `text` and what it includes to `sources`, and returns the tokens that remain, ending with [`TokenKind::End`],
/// and any warnings.
pub(crate) fn preprocess(
    sources: &mut Sources,
    text: &str,
    defines: &[(String, String)],
    resolver: Option<&mut Resolver>,
) -> Fallible<(Vec<Token>, Vec<Problem>)> {
    let name = sources.name.clone();
    let main = sources.add(&name, text);
    let mut preprocessor = Preprocessor {
        sources,
        resolver,
        macros: Macros::default(),
        output: Vec::with_capacity(text.len().min(1 << 20) / 2),
        warnings: Vec::new(),
        open_files: Vec::new(),
        included_once: BTreeSet::new(),
        includes: 0,
        size: text.len(),
        tokens: 0,
    };
    for (name, value) in defines {
        let line = preprocessor.sources.add("<command line>", &format!("#define {name} {value}"));
        preprocessor.file(String::new(), line)?;
    }
    let end = preprocessor
        .file(name, main.clone())
        .map_err(|problem| language::identify_unprocessed(&preprocessor.sources.text, main).unwrap_or(problem))?;
    preprocessor.output.push(end);
    Ok((preprocessor.output, preprocessor.warnings))
}

#[cold]
fn too_many_tokens(span: Span) -> Problem {
    span.problem(format!("the shader has more than the limit of {} tokens", limits::TOKENS))
}

struct Preprocessor<'a, 'r> {
    sources: &'a mut Sources,
    resolver: Option<&'a mut Resolver<'r>>,
    macros: Macros,
    output: Vec<Token>,
    warnings: Vec<Problem>,
    open_files: Vec<String>,
    included_once: BTreeSet<String>,
    includes: usize,
    size: usize,
    tokens: usize,
}

/// An `#if` that is still open.
struct Condition {
    span: Span,
    is_active: bool,
    /// Whether no later branch may be taken.
    is_settled: bool,
    has_else: bool,
}

impl Preprocessor<'_, '_> {
    /// Reads one file, and returns its last token.
    fn file(&mut self, name: String, range: Range<usize>) -> Fallible<Token> {
        self.open_files.push(name);
        let mut lexer = Lexer::new(range);
        let mut conditions: Vec<Condition> = Vec::new();
        let mut run = Vec::new();
        let mut token = lexer.next(&self.sources.text);
        while token.kind != TokenKind::End {
            let is_active = conditions.last().is_none_or(|condition| condition.is_active);
            let is_directive = token.is(b'#') && token.starts_line;
            let is_plain = is_active && !is_directive && self.macros.is_empty();
            let tokens = if is_plain { &mut self.output } else { &mut run };
            let (before, most) = (tokens.len(), tokens.len() + limits::TOKENS - self.tokens);
            loop {
                if tokens.len() == most {
                    return Err(too_many_tokens(token.span));
                }
                if token.kind == TokenKind::OpenComment {
                    return Err(Span { end: token.span.start + 2, ..token.span }.problem("this comment has no `*/`"));
                }
                tokens.push(token);
                token = lexer.next(&self.sources.text);
                if token.starts_line && (is_directive || token.is(b'#') || token.kind == TokenKind::End) {
                    break;
                }
            }
            self.tokens += tokens.len() - before;
            if is_directive {
                run.push(Token { kind: TokenKind::End, letters: Span::default(), ..token });
                self.directive(&run, &mut conditions, is_active)?;
            } else if is_active {
                self.macros.expand(self.sources, &run, &mut self.output)?;
            }
            run.clear();
        }
        self.open_files.pop();
        self.warnings.extend(lexer.lost_line.map(|line| {
            line.problem("this line is part of the comment before it, which ends in a backslash")
                .help("Microsoft's assembler reads it so too; if it is meant as code, use a `/* */` comment")
        }));
        conditions.last().map_or(Ok(token), |open| Err(open.span.problem("this condition has no `#endif`")))
    }

    fn directive(&mut self, tokens: &[Token], conditions: &mut Vec<Condition>, is_active: bool) -> Fallible {
        let mut line = Cursor::new(&self.sources.text, tokens);
        line.advance();
        if line.is_done() {
            return Ok(());
        }
        let word = Lowercase::new(line.peek_text());
        let span = tokens[0].span.to(line.advance().span);
        match word.bytes() {
            b"if" | b"ifdef" | b"ifndef" => {
                let holds = is_active
                    && match word.bytes() {
                        b"if" => self.condition(&tokens[2..])?,
                        test => self.macros.has(line.word("a macro's name")?.0) == (test == b"ifdef"),
                    };
                conditions.push(Condition { span, is_active: holds, is_settled: holds || !is_active, has_else: false });
            }
            b"elif" | b"else" => {
                let open = conditions.last_mut().filter(|open| !open.has_else);
                let open = open.ok_or_else(|| span.problem("this has no open `#if` to belong to"))?;
                open.has_else = word.bytes() == b"else";
                open.is_active = !open.is_settled && (open.has_else || self.condition(&tokens[2..])?);
                open.is_settled |= open.is_active;
            }
            b"endif" => _ = conditions.pop().ok_or_else(|| span.problem("this `#endif` has no `#if`"))?,
            _ if !is_active => {}
            b"define" => self.macros.define(&mut line)?,
            b"undef" => self.macros.undefine(line.word("a macro's name")?.0),
            b"include" => self.include(span, &tokens[2..tokens.len() - 1])?,
            b"error" => {
                let message = if line.is_done() { "" } else { line.rest_of_line() };
                return Err(span.problem(format!("#error {message}")));
            }
            b"pragma" if line.eat_word("once") => self.included_once.extend(self.open_files.last().cloned()),
            // A listing's `#line` names its HLSL, but a message must point into the listing.
            b"pragma" | b"line" | [b'0'..=b'9', ..] => {}
            _ => {
                return Err(span.problem("unknown directive").help(
                    "there are #define, #undef, #include, #if, #ifdef, #ifndef, #elif, #else, #endif and #error; \
                     comments start with `;` or `//`, so a template needs its game's own preprocessor first",
                ));
            }
        }
        Ok(())
    }

    /// Evaluates what follows `#if`.
    fn condition(&mut self, tokens: &[Token]) -> Fallible<bool> {
        let digits = self.sources.add("<condition>", "01").start;
        let digit = |value: bool, token: Token| {
            let start = digits + usize::from(value);
            Token { kind: TokenKind::Number, letters: Span::new(start, start + 1), ..token }
        };
        let mut line = Cursor::new(&self.sources.text, tokens);
        let mut resolved = Vec::new();
        while !line.is_done() {
            let token = line.peek();
            if line.eat_word("defined") {
                let bracketed = line.eat(b'(');
                resolved.push(digit(self.macros.has(line.word("a macro's name")?.0), token));
                if bracketed {
                    line.expect(b')')?;
                }
            } else {
                resolved.push(line.advance());
            }
        }
        let end = line.peek();
        let mut expanded = Vec::new();
        self.macros.expand(self.sources, &resolved, &mut expanded)?;
        for unknown in expanded.iter_mut().filter(|token| token.kind == TokenKind::Word) {
            *unknown = digit(false, *unknown);
        }
        expanded.push(end);
        let mut line = Cursor::new(&self.sources.text, &expanded);
        let value = line.expression()?;
        if line.is_done() { Ok(value != 0) } else { Err(line.expected("an operator")) }
    }

    fn include(&mut self, span: Span, tokens: &[Token]) -> Fallible {
        let mut expanded = Vec::new();
        match tokens.first() {
            Some(first) if first.kind == TokenKind::Word => self.macros.expand(self.sources, tokens, &mut expanded)?,
            _ => expanded.extend(tokens),
        }
        let (span, quoted) = expanded.first().zip(expanded.last()).map_or((span, ""), |(first, last)| {
            (
                first.span.to(last.span),
                Token { letters: first.letters.to(last.letters), ..*first }.text(&self.sources.text),
            )
        });
        let name = [('"', '"'), ('<', '>')]
            .into_iter()
            .find_map(|(open, close)| Some(quoted.strip_prefix(open)?.split_once(close)?.0))
            .ok_or_else(|| span.problem("expected a file's name in quotes"))?;
        let resolver = self.resolver.as_mut().ok_or_else(|| {
            span.problem(format!("cannot include `{name}`: no include resolver was given"))
                .help("supply one with `dp3::Parser::includes`")
        })?;
        let (name, bytes) = resolver(name, self.open_files.last().map_or("", String::as_str))
            .map_err(|reason| span.problem(format!("cannot include `{name}`: {reason}")))?;
        self.includes += 1;
        if self.includes > limits::INCLUDES {
            return Err(span.problem(format!("the shader includes more than the limit of {} files", limits::INCLUDES)));
        }
        if self.included_once.contains(&name) {
            return Ok(());
        }
        // A guard may end a cycle, so only one that reaches the limit is an error.
        if self.open_files.len() > limits::INCLUDE_DEPTH {
            let cause = if self.open_files.contains(&name) {
                format!(": `{name}` includes itself in a cycle")
            } else {
                String::new()
            };
            return Err(
                span.problem(format!("includes nest deeper than the limit of {}{cause}", limits::INCLUDE_DEPTH))
            );
        }
        self.size += bytes.len();
        if self.size > limits::FILE_SIZE {
            let limit = limits::FILE_SIZE >> 20;
            return Err(span.problem(format!("with its includes, the shader is larger than the limit of {limit} MiB")));
        }
        let range = self.sources.add(&name, &super::decode(&bytes));
        self.file(name, range).map(drop)
    }
}
