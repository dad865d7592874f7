//! The C API. In: bytes, and options by name. Out: WGSL, reflection as JSON, and diagnostics.
//!
//! `dp3.h` is generated from this file: `DP3_UPDATE_DOCS=1 cargo test --lib --features capi` rewrites it.
#![expect(unsafe_code, reason = "C hands us pointers")]

#[cfg(test)]
mod header;
mod request;

use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::catch_unwind;

use crate::base::diagnostic::{Diagnostic, Error, Position, Severity};

/// One option. The names and values are those of the flags of `dp3 translate`, such as "dimension" with "0=cube".
/// An option may be repeated, and a switch such as "fast" takes NULL. There are also:
///
///   "name"          the shader's name in diagnostics
///   "link"          the bytes of a neighbouring stage
///   "include:NAME"  the bytes of the file that `#include "NAME"` reads
#[repr(C)]
pub struct dp3_option {
    /// NUL-terminated.
    pub name: *const c_char,
    /// Text or bytes.
    pub value: *const c_void,
    /// The bytes of the value. But for "link" and "include:NAME", 0 stands for NUL-terminated text.
    pub size: usize,
}

/// An error or a warning.
#[repr(C)]
pub struct dp3_diagnostic {
    /// False for a warning.
    pub is_error: bool,
    /// The name of the shader or include, or NULL.
    pub file: *const c_char,
    /// The line, from 1, or 0 where there is none.
    pub line: u32,
    /// The character in that line, from 1. Where there is no line, the offset in the bytecode, or 0.
    pub column: u32,
    /// What is wrong, in one line.
    pub message: *const c_char,
    /// What would be right, or NULL.
    pub help: *const c_char,
    /// The whole report: the place, the message, the line with a caret, and what would be right.
    pub text: *const c_char,
}

/// What `dp3_translate` gives. All text is NUL-terminated UTF-8, and lives until `dp3_free`.
/// Later versions may add members at the end.
#[repr(C)]
pub struct dp3_result {
    /// The WGSL, or NULL after an error.
    pub wgsl: *const c_char,
    /// The reflection as JSON, or NULL after an error.
    pub reflection: *const c_char,
    /// The errors, or else the warnings.
    pub diagnostics: *const dp3_diagnostic,
    /// How many there are.
    pub diagnostic_count: usize,
}

/// A result with all that it points to. C sees only the first field.
#[repr(C)]
struct Owner {
    result: dp3_result,
    diagnostics: Vec<dp3_diagnostic>,
    texts: Vec<CString>,
}

/// Translates assembly, bytecode or a C header. It never returns NULL, and may be called from any thread.
///
/// # Safety
///
/// `bytes` points to `size` bytes, and `options` to `option_count` options. Either may be NULL if its count is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dp3_translate(
    bytes: *const c_void,
    size: usize,
    options: *const dp3_option,
    option_count: usize,
) -> *mut dp3_result {
    let translate = || {
        // SAFETY: the caller vouches for each pointer and its count.
        let (bytes, options) = unsafe { (slice(bytes.cast::<u8>(), size)?, slice(options, option_count)?) };
        // SAFETY: and so for those in each option.
        let options = options.iter().map(|option| unsafe { option.read() }).collect::<Result<Vec<_>, _>>()?;
        let translation = request::translate(bytes, &options)?;
        Ok(Owner::new(Some([translation.wgsl()?, translation.reflection().to_json()]), translation.warnings()))
    };
    let failed = |error: Error| Owner::new(None, error.diagnostics());
    let owner = catch_unwind(|| translate().unwrap_or_else(failed))
        .unwrap_or_else(|_| failed(Error::new("dp3 panicked, which is a fault in dp3")));
    Box::into_raw(Box::new(owner)).cast()
}

/// Frees a result and all its text.
///
/// # Safety
///
/// `result` is NULL, or came from `dp3_translate` and has not been freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dp3_free(result: *mut dp3_result) {
    if !result.is_null() {
        // SAFETY: `dp3_translate` made it from a box of this type.
        drop(unsafe { Box::from_raw(result.cast::<Owner>()) });
    }
}

/// # Safety
///
/// `start` is null, or points to `count` values that outlive `'a`.
unsafe fn slice<'a, T>(start: *const T, count: usize) -> Result<&'a [T], Error> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() || count > isize::MAX as usize / size_of::<T>() => {
            Err(Error::new("a pointer is NULL although its count is not 0, or that count is negative"))
        }
        // SAFETY: see above.
        _ => Ok(unsafe { std::slice::from_raw_parts(start, count) }),
    }
}

impl dp3_option {
    /// # Safety
    ///
    /// Each pointer is null, or points to what its field's comment says.
    unsafe fn read(&self) -> Result<(&[u8], &[u8]), Error> {
        // SAFETY: see above.
        unsafe {
            let text = |start: *const c_char| if start.is_null() { &[] } else { CStr::from_ptr(start).to_bytes() };
            let name = text(self.name);
            let is_text = self.size == 0 && name != b"link" && !name.starts_with(b"include:");
            Ok((name, if is_text { text(self.value.cast()) } else { slice(self.value.cast(), self.size)? }))
        }
    }
}

impl Owner {
    fn new(output: Option<[String; 2]>, diagnostics: &[Diagnostic]) -> Self {
        let mut texts = Vec::new();
        let mut keep = |text: String| {
            texts.push(CString::new(text.replace('\0', "\\0")).unwrap_or_default());
            texts[texts.len() - 1].as_ptr()
        };
        let [wgsl, reflection] = output.map_or([std::ptr::null(); 2], |output| output.map(&mut keep));
        let convert = |diagnostic: &Diagnostic| {
            let (line, column) = match diagnostic.position {
                Some(Position::Text { line, column }) => (line, column),
                Some(Position::Byte(offset)) => (0, offset),
                None => (0, 0),
            };
            let (message, text) = (keep(diagnostic.message.clone()), keep(diagnostic.to_string()));
            let [file, help] =
                [&diagnostic.file, &diagnostic.help].map(|text| text.clone().map_or(std::ptr::null(), &mut keep));
            dp3_diagnostic { is_error: diagnostic.severity == Severity::Error, file, line, column, message, help, text }
        };
        let diagnostics: Vec<_> = diagnostics.iter().map(convert).collect();
        let result =
            dp3_result { wgsl, reflection, diagnostics: diagnostics.as_ptr(), diagnostic_count: diagnostics.len() };
        Self { result, diagnostics, texts }
    }
}
