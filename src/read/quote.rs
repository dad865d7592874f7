//! Each instruction's text: as its author wrote it, or else as the listing has it.

use std::borrow::Cow;

use super::d3d9;
use super::flow::Shape;
use super::shader::{Program, Shader};
use crate::base::source::Span;

/// The most bytes of a line that are quoted.
const LONGEST: usize = 400;
/// A longer run of comment lines is about more than the next instruction.
const MOST_REMARKS: usize = 4;

pub(crate) struct Quote<'s> {
    pub span: Span,
    pub shape: Shape,
    /// The author's lines of comment right above it.
    pub remarks: Vec<&'s str>,
    /// With the comment at the end of its line.
    pub text: Cow<'s, str>,
}

struct Place {
    span: Span,
    shape: Shape,
    /// What stands before the span, and belongs to the instruction.
    mark: Option<char>,
}

impl Shader {
    pub(crate) fn quotes(&self) -> Vec<Quote<'_>> {
        let places = self.places();
        let quote = |(index, place): (usize, &Place)| {
            let [before, next] = [places[..index].last(), places.get(index + 1)].map(|other| Some(other?.span));
            // A macro's instructions share a span, and so have no text of their own.
            let is_expanded = [before, next].iter().flatten().any(|other| other.start == place.span.start);
            let written = if is_expanded { None } else { self.written(place, next) };
            let Place { span, shape, .. } = *place;
            written.unwrap_or_else(|| Quote { span, shape, remarks: Vec::new(), text: self.listed(index).into() })
        };
        places.iter().enumerate().map(quote).collect()
    }

    fn places(&self) -> Vec<Place> {
        match self.program() {
            Program::D3d9(program) => {
                let place = |each: &d3d9::program::Instruction| {
                    let mark = if each.coissued { Some('+') } else { each.predicate.map(|_| '(') };
                    Place { span: each.span, shape: each.shape(), mark }
                };
                program.instructions.iter().map(place).collect()
            }
            Program::D3d10(program) => {
                let places = program.instructions.iter();
                places.map(|each| Place { span: each.span, shape: program.shape(each), mark: None }).collect()
            }
        }
    }

    fn listed(&self, index: usize) -> String {
        match self.program() {
            Program::D3d9(program) => program.instructions[index].to_string(),
            Program::D3d10(program) => program.show(&program.instructions[index]).to_string(),
        }
    }

    fn written(&self, &Place { span, shape, mark }: &Place, next: Option<Span>) -> Option<Quote<'_>> {
        let (all, line) = (&self.sources().text, self.sources().locate(span.start)?.range);
        let (mut start, end) = (span.start as usize, span.end as usize);
        if let Some(mark) = mark {
            start = line.start + all.get(line.start..start).filter(|head| head.len() < LONGEST)?.rfind(mark)?;
        }
        let next = next.map(|next| next.start as usize).filter(|&next| next >= end);
        let stop = next.unwrap_or(usize::MAX).min(line.end).max(end).min(start + LONGEST);
        let is_first = all.get(line.start..start)?.trim_end().is_empty();
        let remarks = if is_first { remarks_at_end(&all[..line.start]) } else { Vec::new() };
        Some(Quote { span, shape, remarks, text: all.get(start..all.floor_char_boundary(stop))?.into() })
    }
}

fn remarks_at_end(text: &str) -> Vec<&str> {
    let lines = text.lines().rev().map(str::trim_start).take(MOST_REMARKS + 1);
    let remarks = lines.map_while(|line| line.strip_prefix(';').or_else(|| line.strip_prefix("//")));
    let mut remarks: Vec<_> = remarks.map(|remark| &remark[..remark.floor_char_boundary(LONGEST)]).collect();
    if remarks.len() > MOST_REMARKS {
        return Vec::new();
    }
    remarks.retain(|remark| remark.contains(|letter: char| !letter.is_ascii_punctuation() && !letter.is_whitespace()));
    remarks.reverse();
    remarks
}
