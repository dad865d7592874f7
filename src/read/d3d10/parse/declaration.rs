//! The `dcl_` lines. fxc and the manual order their parts differently, so most may come in any order.

use super::Parser;
use crate::base::kinds::Primitive;
use crate::base::names::split_number;
use crate::base::source::{Fallible, Span};
use crate::read::d3d10::declaration::*;
use crate::read::d3d10::opcode::Role;
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::unsupported;
use crate::read::text::{Lowercase, TokenKind};

impl Parser<'_, '_> {
    /// `name` is what follows `dcl_`, in lower case.
    pub(super) fn declaration(&mut self, name: &[u8], span: Span) -> Fallible<Declaration> {
        Ok(match name {
            b"globalflags" => Declaration::Flags(self.flags()?),
            b"temps" => Declaration::Temps(self.cursor.integer()?),
            b"indexabletemp" => {
                let [number, rows, ..] = self.declared(File::Indexable)?.values;
                let components = if self.cursor.eat(b',') { self.cursor.integer()? } else { 4 };
                Declaration::Indexable { number, rows, components }
            }
            b"constantbuffer" => {
                let [slot, rows, ..] = self.declared(File::Constant)?.values;
                let indexed = self.cursor.eat(b',') && self.choice(&["immediateIndexed", "dynamicIndexed"])? == 1;
                Declaration::Constants { slot, rows, indexed }
            }
            b"immediateconstantbuffer" => Declaration::Immediates(self.immediates()?),
            b"sampler" => {
                let slot = self.declared(File::Sampler)?.number();
                let compares =
                    self.cursor.eat(b',') && self.choice(&["mode_default", "mode_comparison", "mode_mono"])? == 1;
                Declaration::Sampler { slot, compares }
            }
            b"indexrange" => {
                let operand = self.operand(Role::Bits, true, 0)?;
                self.cursor.eat(b',');
                let count = match self.cursor.peek().kind {
                    // The manual names the last register, where fxc counts.
                    TokenKind::Word => {
                        let (last, index) = (
                            self.operand(Role::Bits, true, 0)?,
                            operand.file.index_count(self.program.profile.stage).max(1) - 1,
                        );
                        last.values[index].saturating_add(1).saturating_sub(operand.values[index])
                    }
                    _ => self.cursor.integer()?,
                };
                Declaration::IndexRange { operand, count }
            }
            b"inputprimitive" if self.cursor.peek_text().starts_with("patch") => {
                return Err(unsupported::opcode(147, span));
            }
            b"inputprimitive" => {
                let words: Vec<_> = Primitive::TABLE.iter().map(|row| row.1).collect();
                Declaration::InputPrimitive(Primitive::TABLE[self.choice(&words)?].0)
            }
            b"outputtopology" => {
                Declaration::OutputTopology(OUTPUT_TOPOLOGIES[self.choice(&OUTPUT_TOPOLOGIES.map(|row| row.1))?].0)
            }
            b"maxout" | b"maxoutputvertexcount" => Declaration::MaxVertices(self.cursor.integer()?),
            b"gsinstances" => Declaration::Instances(self.cursor.integer()?),
            b"thread_group" => Declaration::Threads([self.cursor.integer()?, self.next_number()?, self.next_number()?]),
            b"tgsm_raw" | b"tgsm_structured" => {
                let slot = self.declared(File::Shared)?.number();
                let resource = Resource::untyped((name != b"tgsm_raw").then(|| self.next_number()).transpose()?);
                Declaration::Shared { slot, resource, count: self.next_number()? }
            }
            [b'u', b'a', b'v', rest @ ..] => self.view(rest, span)?,
            b"stream" => self.declared(File::Stream).map(|_| Declaration::Stream)?,
            _ if name.starts_with(b"input") && !name.starts_with(b"input_control") => self.port(true, span)?,
            _ if name.starts_with(b"output") && !name.starts_with(b"output_control") => self.port(false, span)?,
            _ => match name.strip_prefix(b"resource") {
                Some(layout) => {
                    let (slot, resource) =
                        self.resource(File::Resource, layout.strip_prefix(b"_").and_then(Layout::from_word), span)?;
                    Declaration::Resource { slot, resource }
                }
                None => return Err(span.problem("unknown declaration")),
            },
        })
    }

    fn next_number(&mut self) -> Fallible<u32> {
        self.cursor.expect(b',')?;
        self.cursor.integer()
    }

    /// Such as `_typed_texture2d_glc (float,float,float,float) u0`, or `_structured_opc u1, 16`.
    fn view(&mut self, suffixes: &[u8], span: Span) -> Fallible<Declaration> {
        let parts = || suffixes.split(|&byte| byte == b'_');
        let has = |word: &[u8]| parts().any(|part| part == word);
        if has(b"rov") {
            return Err(unsupported::rasterizer_order(span));
        }
        let (slot, resource) = self.resource(File::View, parts().find_map(Layout::from_word), span)?;
        Ok(Declaration::View { slot, resource, is_coherent: has(b"glc"), has_counter: has(b"opc") })
    }

    fn declared(&mut self, file: File) -> Fallible<Operand> {
        let (start, operand) = (self.cursor.peek().span, self.operand(Role::Bits, false, 0)?);
        let fits = operand.file == file && operand.relative == [0; 2];
        fits.then_some(operand).ok_or_else(|| self.cursor.since(start).problem(format!("expected `{}#`", file.name())))
    }

    /// The place in `words` of the next word. Case, underscores and a leading `mode_` do not count.
    fn choice(&mut self, words: &[&str]) -> Fallible<usize> {
        let written = plain(self.cursor.peek_text());
        let found = words.iter().position(|word| plain(word) == written).filter(|_| !self.cursor.peek().starts_line);
        let found = found.ok_or_else(|| self.cursor.expected(&format!("one of {}", words.join(", "))))?;
        self.cursor.advance();
        Ok(found)
    }

    fn flags(&mut self) -> Fallible<u32> {
        let mut flags = 0;
        while !self.cursor.peek().starts_line {
            flags |= 1 << self.choice(&GLOBAL_FLAGS)?;
            _ = self.cursor.eat(b'|') || self.cursor.eat(b',');
        }
        Ok(flags)
    }

    fn immediates(&mut self) -> Fallible<Vec<[u32; 4]>> {
        let (mut values, is_braced) = (Vec::new(), self.cursor.eat(b'{'));
        // fxc has each row in braces, and the manual one flat list.
        while if is_braced {
            !self.cursor.eat(b'}')
        } else {
            !matches!(self.cursor.peek().kind, TokenKind::Word | TokenKind::End)
        } {
            if self.cursor.peek().is(b'{') {
                values.extend(self.literal(Role::Bits, b'{', b'}')?);
            } else {
                values.push(self.bits(Role::Bits)?);
            }
            self.cursor.eat(b',');
        }
        values.resize(values.len().next_multiple_of(4), 0);
        Ok(values.as_chunks().0.into())
    }

    /// Such as `linear centroid v1.xy`, `v1.xy, linearCentroid`, or `vGSInstanceID, 4`.
    fn port(&mut self, is_input: bool, span: Span) -> Fallible<Declaration> {
        let (mut operand, mut system, mut mode) = (None, System::None, String::new());
        while !self.cursor.peek().starts_line {
            let word = plain(self.cursor.peek_text());
            let is_named = |row: &&(System, &str, u32)| plain(row.1) == word;
            if ["constant", "linear", "centroid", "noperspective", "sample"].iter().any(|part| word.starts_with(part))
                && word != "sampleindex"
            {
                mode += &word;
            } else if let Some(row) = System::TABLE.iter().find(is_named) {
                system = row.0;
            } else if self.cursor.peek().kind == TokenKind::Number
                && operand.is_some_and(|it: Operand| it.file == File::InstanceId)
            {
                let count = self.cursor.clone().integer()?;
                self.program.declarations.push((Declaration::Instances(count), span));
            } else if operand.is_none() {
                operand = Some(self.operand(Role::Bits, true, 0)?);
                continue;
            } else if !self.cursor.peek().is(b',') {
                return Err(self.cursor.expected("a system value or an interpolation mode"));
            }
            self.cursor.advance();
        }
        let is_spelled =
            |row: &&(Interpolation, &str, u32)| [mode.clone(), format!("linear{mode}")].contains(&plain(row.1));
        let interpolation = Interpolation::TABLE.iter().find(is_spelled);
        let interpolation =
            interpolation.ok_or_else(|| self.cursor.since(span).problem("unknown interpolation mode"))?.0;
        let declaration = operand.and_then(|operand| Declaration::port(operand, system, interpolation));
        declaration.filter(|declaration| matches!(declaration, Declaration::Input { .. }) == is_input).ok_or_else(
            || {
                self.cursor.since(span).problem(if is_input {
                    "expected an input register"
                } else {
                    "expected an output register"
                })
            },
        )
    }

    /// Such as `_texture2dms(4) (float,float,float,float) t0`, `_structured t0, 16`, or `t0, Texture2D, FLOAT`.
    fn resource(&mut self, file: File, layout: Option<Layout>, span: Span) -> Fallible<(u32, Resource)> {
        let (mut layout, mut texel, mut count, mut slot) = (layout, None, 0, None);
        while !self.cursor.peek().starts_line {
            let word = Lowercase::new(self.cursor.peek_text());
            match (self.cursor.peek().kind, split_number(word.bytes()).0) {
                (TokenKind::Punct(b'(' | b')' | b'[' | b']' | b','), _) => {}
                (TokenKind::Number, _) => count = self.cursor.clone().integer()?,
                (_, b"double") => return Err(unsupported::doubles(span)),
                (_, b"t" | b"u") => {
                    slot = Some(self.declared(file)?.number());
                    continue;
                }
                (_, name) => match (Layout::from_word(name), Texel::from_word(word.bytes())) {
                    (Some(named), _) => (layout, count) = (Some(named), split_number(word.bytes()).1.unwrap_or(count)),
                    (_, Some(named)) => texel = texel.or(Some(named)),
                    _ => return Err(self.cursor.expected("a dimension, a type or `t#`")),
                },
            }
            self.cursor.advance();
        }
        let problem = || self.cursor.since(span).problem("a resource needs its dimension and its register");
        let example = "for example: dcl_resource_texture2d (float,float,float,float) t0";
        let (layout, slot) = layout.zip(slot).ok_or_else(|| problem().help(example))?;
        let texel = if matches!(layout, Layout::Raw | Layout::Structured) {
            Texel::Mixed
        } else {
            texel.unwrap_or(Texel::Float)
        };
        let count = if layout.is_multisampled() || layout == Layout::Structured { count } else { 0 };
        Ok((slot, Resource { layout, texel, count }))
    }
}

fn plain(word: &str) -> String {
    word.to_ascii_lowercase().trim_start_matches("mode_").replace(['_', ' '], "")
}
