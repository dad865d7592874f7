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
use crate::unpack::found::Found;

/// One option. The names and values are those of the flags of `dp3 translate`, such as "dimension" with "0=cube".
/// An option may be repeated, and a switch such as "fast" takes NULL. There are also:
///
///   "name"          the shader's name in diagnostics
///   "shader"        which to take of a file that holds several: its name or number in `dp3_list`
///   "comments"      a switch: quotes each instruction in the WGSL, as the program does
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

/// One of the shaders that a file holds.
#[repr(C)]
pub struct dp3_shader {
    /// Where it came from, such as "Technique.Pass.pixel" or "byte-4096". Empty where the file is the shader.
    pub name: *const c_char,
    /// Its bytecode or assembly.
    pub bytes: *const c_void,
    /// How many bytes those are.
    pub size: usize,
}

/// What `dp3_translate` and `dp3_list` give. All text is NUL-terminated UTF-8, and lives until `dp3_free`.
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
    /// What `dp3_list` has found.
    pub shaders: *const dp3_shader,
    /// How many there are.
    pub shader_count: usize,
}

/// A result with all that it points to. C sees only the first field.
#[repr(C)]
struct Owner {
    result: dp3_result,
    diagnostics: Vec<dp3_diagnostic>,
    texts: Vec<CString>,
    shaders: Vec<dp3_shader>,
    found: Vec<Found>,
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
    let translate = |bytes: &[u8], options: &[request::Pair]| {
        let translation = request::translate(bytes, options)?;
        let texts = [request::wgsl(&translation, options)?, translation.reflection().to_json()].map(Some);
        Ok(Owner::new(texts, translation.warnings(), Vec::new()))
    };
    // SAFETY: the caller vouches for all four.
    unsafe { call(bytes, size, options, option_count, translate) }
}

/// Lists the shaders in a file of any kind, with word of what else it holds. `wgsl` is NULL, and `reflection` describes
/// the file's parameters and techniques if it is an effect. Options of translation have no effect here.
///
/// # Safety
///
/// As for `dp3_translate`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dp3_list(
    bytes: *const c_void,
    size: usize,
    options: *const dp3_option,
    option_count: usize,
) -> *mut dp3_result {
    let list = |bytes: &[u8], options: &[request::Pair]| {
        let contents = request::list(bytes, options)?;
        Ok(Owner::new([None, contents.effect.map(|effect| effect.to_json())], &contents.diagnostics, contents.shaders))
    };
    // SAFETY: the caller vouches for all four.
    unsafe { call(bytes, size, options, option_count, list) }
}

/// # Safety
///
/// As for `dp3_translate`.
unsafe fn call(
    bytes: *const c_void,
    size: usize,
    options: *const dp3_option,
    option_count: usize,
    work: fn(&[u8], &[request::Pair]) -> Result<Owner, Error>,
) -> *mut dp3_result {
    let run = || {
        // SAFETY: the caller vouches for each pointer and its count.
        let (bytes, options) = unsafe { (slice(bytes.cast::<u8>(), size)?, slice(options, option_count)?) };
        // SAFETY: and so for those in each option.
        let options = options.iter().map(|option| unsafe { option.read() }).collect::<Result<Vec<_>, _>>()?;
        work(bytes, &options)
    };
    let failed = |error: Error| Owner::new([None, None], error.diagnostics(), Vec::new());
    let owner = catch_unwind(|| run().unwrap_or_else(failed))
        .unwrap_or_else(|_| failed(Error::new("dp3 panicked, which is a fault in dp3")));
    Box::into_raw(Box::new(owner)).cast()
}

/// Frees a result and all its text.
///
/// # Safety
///
/// `result` is NULL, or came from `dp3_translate` or `dp3_list`, and has not been freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dp3_free(result: *mut dp3_result) {
    if !result.is_null() {
        // SAFETY: `call` made it from a box of this type.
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
    fn new(output: [Option<String>; 2], diagnostics: &[Diagnostic], found: Vec<Found>) -> Self {
        let mut texts = Vec::new();
        let mut keep = |text: String| {
            texts.push(CString::new(text.replace('\0', "\\0")).unwrap_or_default());
            texts[texts.len() - 1].as_ptr()
        };
        let [wgsl, reflection] = output.map(|text| text.map_or(std::ptr::null(), &mut keep));
        let shader = |found: &Found| dp3_shader {
            name: keep(found.name().into()),
            bytes: found.bytes().as_ptr().cast(),
            size: found.bytes().len(),
        };
        let shaders: Vec<_> = found.iter().map(shader).collect();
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
        let result = dp3_result {
            wgsl,
            reflection,
            diagnostics: diagnostics.as_ptr(),
            diagnostic_count: diagnostics.len(),
            shaders: shaders.as_ptr(),
            shader_count: shaders.len(),
        };
        Self { result, diagnostics, texts, shaders, found }
    }
}
