//! Checked reads from bytecode, whose counts and offsets are never trusted.

use std::borrow::Cow;
use std::ffi::CStr;

use crate::base::limits;
use crate::base::source::{Fallible, Problem, Span};

/// A part of the bytecode that knows its offset in the whole.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    data: &'a [u8],
    base: usize,
}

impl<'a> Bytes<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, base: 0 }
    }

    pub fn data(self) -> &'a [u8] {
        self.data
    }

    pub fn len(self) -> usize {
        self.data.len()
    }

    /// The word at `offset`, as a place to report.
    #[inline]
    pub fn span(self, offset: usize) -> Span {
        let start = self.base + offset.min(self.len());
        Span::new(start, start + 4)
    }

    #[inline]
    pub fn part(self, offset: usize, length: usize) -> Fallible<Self> {
        match offset.checked_add(length).and_then(|end| self.data.get(offset..end)) {
            Some(data) => Ok(Self { data, base: self.base + offset }),
            None => Err(self.cut_short(offset)),
        }
    }

    #[cold]
    fn cut_short(self, offset: usize) -> Problem {
        self.span(offset).problem("the bytecode is cut short or damaged: data should follow here")
    }

    /// A table of `count` records of `size` bytes.
    pub fn records(self, offset: u32, count: u32, size: usize) -> Fallible<impl ExactSizeIterator<Item = Self>> {
        let table = self.part(offset as usize, (count as usize).saturating_mul(size))?;
        let records = table.data.chunks_exact(size).enumerate();
        Ok(records.map(move |(index, data)| Self { data, base: table.base + index * size }))
    }

    #[inline]
    pub fn array<const N: usize>(self, offset: usize) -> Fallible<[u8; N]> {
        let part = self.part(offset, N)?;
        Ok(std::array::from_fn(|index| part.data[index]))
    }

    #[inline]
    pub fn u16(self, offset: usize) -> Fallible<u32> {
        self.array(offset).map(|bytes| u16::from_le_bytes(bytes).into())
    }

    #[inline]
    pub fn u32(self, offset: usize) -> Fallible<u32> {
        self.array(offset).map(u32::from_le_bytes)
    }

    /// The NUL-terminated name at `offset`.
    pub fn name(self, offset: u32) -> Fallible<Cow<'a, str>> {
        let rest = self.data.get(offset as usize..).unwrap_or_default();
        match CStr::from_bytes_until_nul(&rest[..rest.len().min(limits::NAME_LENGTH + 1)]) {
            // The check alone is faster than the lossy conversion.
            Ok(name) => Ok(name.to_str().map_or_else(|_| name.to_string_lossy(), Cow::Borrowed)),
            Err(_) => Err(self
                .span(offset as usize)
                .problem(format!("a name has no end within the limit of {} bytes", limits::NAME_LENGTH))),
        }
    }

    pub fn words(self) -> Words<'a> {
        Words { rest: self }
    }
}

/// Reads 32-bit words in order.
#[derive(Clone)]
pub(crate) struct Words<'a> {
    rest: Bytes<'a>,
}

impl<'a> Words<'a> {
    #[inline]
    pub fn next(&mut self) -> Fallible<u32> {
        let (word, data) = self.rest.data.split_first_chunk().ok_or_else(|| self.rest.cut_short(0))?;
        self.rest = Bytes { data, base: self.rest.base + 4 };
        Ok(u32::from_le_bytes(*word))
    }

    #[inline]
    pub fn peek(&self) -> Fallible<u32> {
        self.rest.u32(0)
    }

    /// The next `count` words, as a part of their own.
    #[inline]
    pub fn take(&mut self, count: usize) -> Fallible<Bytes<'a>> {
        let part = self.rest.part(0, count.saturating_mul(4))?;
        self.rest = Bytes { data: &self.rest.data[part.len()..], base: self.rest.base + part.len() };
        Ok(part)
    }

    #[inline]
    pub fn remaining(&self) -> usize {
        self.rest.len() / 4
    }

    /// Where the next word lies.
    #[inline]
    pub fn span(&self) -> Span {
        Span::new(self.rest.base, self.rest.base + 4)
    }
}
