//! Statements, each on a line of its own below the instruction that it comes from.

use naga::{AtomicFunction, Barrier, Block, Expression, Handle, Span, Statement, SwitchValue};

use super::{Body, lines};

impl<'m> Body<'_, 'm> {
    pub(super) fn line(&mut self, write: impl FnOnce(&mut Self)) {
        let start = self.out.text.len();
        self.out.put(lines::indentation(self.depth));
        write(self);
        if self.out.text.len() - start > lines::WIDTH {
            lines::wrap(&mut self.out.text, start, self.depth);
        }
        self.out.put("\n");
    }

    fn simple(&mut self, write: impl FnOnce(&mut Self)) {
        self.line(|body| {
            write(body);
            body.out.put(";");
        });
    }

    fn words(&mut self, words: &str) {
        self.line(|body| body.out.put(words));
    }

    #[inline]
    fn quote(&mut self, span: Span, opens_block: bool) -> bool {
        let comments = self.out.comments.as_mut().filter(|_| self.has_instructions);
        comments.is_some_and(|comments| {
            comments.write_up_to(span, opens_block, lines::indentation(self.depth), &mut self.out.text)
        })
    }

    /// `let NAME = ` and what `write` adds. From then on the name stands for `handle`.
    fn bind(&mut self, handle: Handle<Expression>, write: impl FnOnce(&mut Self)) {
        let label = self.plan.entries[handle.index()].wanted.copied().unwrap_or("tmp".into());
        let name = self.out.names.give_label(label, self.out.variables);
        self.simple(|body| {
            body.out.put("let ");
            body.out.name(name);
            body.out.put(" = ");
            write(body);
        });
        self.plan.entries[handle.index()].name = Some(name);
    }

    #[inline]
    fn emit(&mut self, handle: Handle<Expression>) {
        if self.plan.entries[handle.index()].needs_let {
            self.quote(self.function.expressions.get_span(handle), false);
            self.bind(handle, |body| body.value(handle));
        }
    }

    /// A call that changes something, and whose result may be of use.
    fn effect(&mut self, result: Option<Handle<Expression>>, write: impl FnOnce(&mut Self)) {
        match result {
            Some(result) if self.plan.entries[result.index()].is_used() => self.bind(result, write),
            Some(_) => self.simple(|body| {
                body.out.put("_ = ");
                write(body);
            }),
            None => self.simple(write),
        }
    }

    pub(super) fn block(&mut self, block: &'m Block) {
        self.depth += 1;
        for (statement, &span) in block.span_iter() {
            match *statement {
                Statement::Emit(ref range) => range.clone().for_each(|handle| self.emit(handle)),
                Statement::Call { function, result: Some(result), .. } if self.out.pure[function.index()] => {
                    self.emit(result)
                }
                Statement::If { .. } | Statement::Switch { .. } | Statement::Loop { .. } | Statement::Block(_) => {
                    let is_quoted = self.quote(span, true);
                    self.compound(statement);
                    self.words("}");
                    if let Some(comments) = self.out.comments.as_mut().filter(|_| is_quoted) {
                        comments.write_end(span, lines::indentation(self.depth), &mut self.out.text);
                    }
                }
                _ => {
                    self.quote(span, false);
                    self.statement(statement);
                }
            }
        }
        self.depth -= 1;
    }

    fn head(&mut self, keyword: &str, value: Handle<Expression>) {
        self.line(|body| {
            body.out.put(keyword);
            body.value(value);
            body.out.put(" {");
        });
    }

    /// All but its closing brace.
    fn compound(&mut self, statement: &'m Statement) {
        match statement {
            Statement::If { condition, accept, reject } => {
                self.head("if ", *condition);
                self.block(accept);
                if !reject.is_empty() {
                    self.words("} else {");
                    self.block(reject);
                }
            }
            Statement::Switch { selector, cases } => {
                self.head("switch ", *selector);
                self.depth += 1;
                // A case falls through only to share the next one's body.
                for shared in cases.split_inclusive(|case| !case.fall_through) {
                    self.line(|body| body.labels(shared));
                    shared.iter().for_each(|case| self.block(&case.body));
                    self.words("}");
                }
                self.depth -= 1;
            }
            Statement::Loop { body, continuing, break_if: None } if continuing.is_empty() => {
                self.words("loop {");
                self.block(body);
            }
            Statement::Block(body) => {
                self.words("{");
                self.block(body);
            }
            _ => self.out.refuse("a statement"),
        }
    }

    fn labels(&mut self, cases: &[naga::SwitchCase]) {
        let is_default = matches!(cases, [only] if only.value == SwitchValue::Default);
        self.out.put(if is_default { "" } else { "case " });
        for (index, case) in cases.iter().enumerate() {
            self.out.put(if index == 0 { "" } else { ", " });
            match case.value {
                SwitchValue::U32(label) => self.out.literal(naga::Literal::U32(label), false),
                SwitchValue::I32(label) => self.out.literal(naga::Literal::I32(label), false),
                SwitchValue::Default => self.out.put("default"),
            }
        }
        self.out.put(" {");
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Break => self.words("break;"),
            Statement::Continue => self.words("continue;"),
            Statement::Kill => self.words("discard;"),
            Statement::Return { value: None } => self.words("return;"),
            Statement::Return { value: Some(value) } => self.simple(|body| {
                body.out.put("return ");
                body.value(value);
            }),
            Statement::Store { pointer, value } if self.is_atomic(pointer) => {
                self.simple(|body| body.call_on("atomicStore", pointer, [value]));
            }
            Statement::Store { pointer, value } => self.simple(|body| {
                body.value(pointer);
                body.out.put(" = ");
                body.value(value);
            }),
            Statement::ImageStore { image, coordinate, array_index, value } => {
                let arguments = [Some(image), Some(coordinate), array_index, Some(value)];
                self.simple(|body| body.call("textureStore", arguments.into_iter().flatten()));
            }
            Statement::Call { function, ref arguments, result } => self.effect(result, |body| {
                body.out.name(body.out.functions[function.index()]);
                body.call("", arguments.iter().copied());
            }),
            Statement::Atomic { pointer, fun, value, result } => {
                let (name, compare) = match fun {
                    AtomicFunction::Add => ("atomicAdd", None),
                    AtomicFunction::Subtract => ("atomicSub", None),
                    AtomicFunction::And => ("atomicAnd", None),
                    AtomicFunction::ExclusiveOr => ("atomicXor", None),
                    AtomicFunction::InclusiveOr => ("atomicOr", None),
                    AtomicFunction::Min => ("atomicMin", None),
                    AtomicFunction::Max => ("atomicMax", None),
                    AtomicFunction::Exchange { compare: None } => ("atomicExchange", None),
                    AtomicFunction::Exchange { compare } => ("atomicCompareExchangeWeak", compare),
                };
                self.effect(result, |body| body.call_on(name, pointer, compare.into_iter().chain([value])));
            }
            Statement::WorkGroupUniformLoad { pointer, result } => {
                self.effect(Some(result), |body| body.call_on("workgroupUniformLoad", pointer, []));
            }
            Statement::ControlBarrier(memory) | Statement::MemoryBarrier(memory) => {
                let barriers = [
                    (Barrier::STORAGE, "storageBarrier();"),
                    (Barrier::WORK_GROUP, "workgroupBarrier();"),
                    (Barrier::TEXTURE, "textureBarrier();"),
                ];
                barriers.iter().filter(|(kind, _)| memory.contains(*kind)).for_each(|(_, call)| self.words(call));
            }
            _ => self.out.refuse("a statement"),
        }
    }
}
