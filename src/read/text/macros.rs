//! `#define` and the expansion of macros.

use std::collections::HashMap;
use std::rc::Rc;

use super::cursor::Cursor;
use super::lexer::{Lexer, Token, TokenKind};
use crate::base::limits;
use crate::base::source::{Fallible, Sources, Span};

struct Macro {
    /// The number of parameters, for a macro that takes arguments.
    arity: Option<usize>,
    body: Vec<Piece>,
    /// What one use takes of [`limits::MACRO_TOKENS`], without its arguments.
    cost: usize,
    /// A macro is not expanded inside its own expansion.
    is_expanding: std::cell::Cell<bool>,
}

#[derive(Clone, Copy)]
enum Piece {
    Token(Token),
    Argument(usize),
    /// `##`
    Paste,
}

/// What is still to be scanned, last first.
enum Pending {
    Token(Token),
    EndOf(Rc<Macro>),
}

#[derive(Default)]
pub(super) struct Macros {
    by_name: HashMap<String, Rc<Macro>>,
    produced: usize,
}

impl Macros {
    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty()
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.by_name.remove(name);
    }

    /// Reads what follows `#define`.
    pub fn define(&mut self, line: &mut Cursor) -> Fallible {
        let (name, _) = line.word("a macro's name")?;
        let mut parameters = HashMap::new();
        let takes_arguments = !line.peek().spaced && line.eat(b'(');
        while takes_arguments && !line.eat(b')') {
            if !parameters.is_empty() {
                line.expect(b',')?;
            }
            let (parameter, span) = line.word("a parameter's name")?;
            if parameters.insert(parameter, parameters.len()).is_some() {
                return Err(span.problem(format!("the macro has two parameters named `{parameter}`")));
            }
        }
        let (mut body, mut cost) = (Vec::new(), 1);
        while !line.is_done() {
            let parameter = parameters.get(line.peek_text());
            let token = line.advance();
            cost += weight(&[token]);
            body.push(match parameter {
                Some(&index) => Piece::Argument(index),
                None if token.is(b'#') && line.eat(b'#') => Piece::Paste,
                None => Piece::Token(token),
            });
        }
        let arity = takes_arguments.then_some(parameters.len());
        self.by_name.insert(name.into(), Rc::new(Macro { arity, body, cost, is_expanding: false.into() }));
        Ok(())
    }

    /// Appends `input` to `output`, with its macros expanded.
    pub fn expand(&mut self, sources: &mut Sources, input: &[Token], output: &mut Vec<Token>) -> Fallible {
        self.expand_at_depth(sources, input, output, 0)
    }

    fn expand_at_depth(
        &mut self,
        sources: &mut Sources,
        input: &[Token],
        output: &mut Vec<Token>,
        depth: usize,
    ) -> Fallible {
        let mut stream = Stream { pending: Vec::new(), input };
        while let Some(token) = stream.next() {
            let found = (token.kind == TokenKind::Word).then(|| self.by_name.get(token.text(&sources.text))).flatten();
            let applies =
                |found: &Rc<Macro>| !found.is_expanding.get() && (found.arity.is_none() || stream.opens_call());
            let Some(found) = found.cloned().filter(applies) else {
                output.push(token);
                continue;
            };
            if depth >= limits::BRACKET_DEPTH {
                let message = format!("macro arguments nest deeper than the limit of {}", limits::BRACKET_DEPTH);
                return Err(token.span.problem(message));
            }
            let arguments = match found.arity {
                Some(arity) => stream.arguments(token.span, arity)?,
                None => Vec::new(),
            };
            self.spend(token.span, found.cost + arguments.iter().map(|tokens| weight(tokens)).sum::<usize>())?;
            let mut tokens = self.substitute(sources, &found, token, &arguments, depth)?;
            if let Some(first) = tokens.first_mut() {
                (first.starts_line, first.spaced) = (token.starts_line, token.spaced);
            }
            found.is_expanding.set(true);
            stream.pending.push(Pending::EndOf(found));
            stream.pending.extend(tokens.into_iter().rev().map(Pending::Token));
        }
        Ok(())
    }

    /// The macro's body with its arguments in place.
    fn substitute(
        &mut self,
        sources: &mut Sources,
        found: &Macro,
        call: Token,
        arguments: &[Vec<Token>],
        depth: usize,
    ) -> Fallible<Vec<Token>> {
        let mut tokens: Vec<Token> = Vec::with_capacity(found.body.len());
        let is_paste = |index: usize| matches!(found.body.get(index), Some(Piece::Paste));
        let mut left_start = 0;
        for (index, &piece) in found.body.iter().enumerate() {
            let start = tokens.len();
            let pastes_left = is_paste(index.wrapping_sub(1));
            match piece {
                Piece::Paste => continue,
                Piece::Token(token) => tokens.push(Token { span: call.span, ..token }),
                Piece::Argument(argument) => {
                    self.spend(call.span, weight(&arguments[argument]))?;
                    if pastes_left || is_paste(index + 1) {
                        tokens.extend(&arguments[argument]);
                    } else {
                        self.expand_at_depth(sources, &arguments[argument], &mut tokens, depth + 1)?;
                    }
                }
            }
            if !pastes_left {
                left_start = start;
            } else if left_start < start && start < tokens.len() {
                let joined = [tokens[start - 1], tokens[start]].map(|token| token.text(&sources.text)).concat();
                self.spend(call.span, joined.len())?;
                let mut lexer = Lexer::new(sources.add("<pasted>", &joined));
                let pasted = std::iter::repeat_with(|| lexer.next(&sources.text));
                let pasted = pasted.take_while(|token| token.kind != TokenKind::End);
                tokens.splice(
                    start - 1..=start,
                    pasted.map(|token| Token { span: call.span, starts_line: false, ..token }),
                );
            }
        }
        Ok(tokens)
    }

    fn spend(&mut self, span: Span, tokens: usize) -> Fallible {
        self.produced += tokens;
        if self.produced > limits::MACRO_TOKENS {
            return Err(
                span.problem(format!("macros expand to more than the limit of {} tokens", limits::MACRO_TOKENS))
            );
        }
        Ok(())
    }
}

/// Every copy of a long token is read anew, so it counts as several.
fn weight(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| 1 + (token.letters.end - token.letters.start) as usize / 32).sum()
}

/// The tokens of unfinished expansions, then the rest of the input.
struct Stream<'a> {
    pending: Vec<Pending>,
    input: &'a [Token],
}

impl Stream<'_> {
    fn next(&mut self) -> Option<Token> {
        loop {
            match self.pending.pop() {
                Some(Pending::Token(token)) => return Some(token),
                Some(Pending::EndOf(ended)) => ended.is_expanding.set(false),
                None => return self.input.split_off_first().copied(),
            }
        }
    }

    fn opens_call(&self) -> bool {
        let pending = self.pending.iter().rev().find_map(|pending| match pending {
            Pending::Token(token) => Some(token),
            Pending::EndOf(_) => None,
        });
        pending.or(self.input.first()).is_some_and(|token| token.is(b'('))
    }

    fn arguments(&mut self, call: Span, arity: usize) -> Fallible<Vec<Vec<Token>>> {
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        self.next();
        loop {
            let token = self.next().ok_or_else(|| call.problem("this macro's arguments have no closing `)`"))?;
            match token.kind {
                TokenKind::Punct(b')') if depth == 0 => break,
                TokenKind::Punct(b',') if depth == 0 => arguments.push(std::mem::take(&mut current)),
                kind => {
                    depth += i32::from(kind == TokenKind::Punct(b'(')) - i32::from(kind == TokenKind::Punct(b')'));
                    current.push(Token { starts_line: false, ..token });
                }
            }
        }
        if arity > 0 || !current.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != arity {
            return Err(call.problem(format!("this macro takes {arity} arguments, not {}", arguments.len())));
        }
        Ok(arguments)
    }
}
