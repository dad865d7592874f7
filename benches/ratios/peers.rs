//! MojoShader and vkd3d-shader, from Debian's `libmojoshader-dev` and `libvkd3d-dev`. Each function says whether it
//! translated, and frees its output as ours is freed.
#![expect(unsafe_code, reason = "the peers are C libraries")]

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr::null;

type Unused = *const c_void;

/// The start of `MOJOSHADER_parseData`.
#[repr(C)]
struct ParseData {
    error_count: c_int,
    errors: Unused,
    profile: *const c_char,
    output: *const u8,
    output_len: c_int,
}

#[link(name = "mojoshader")]
#[rustfmt::skip]
unsafe extern "C" {
    fn MOJOSHADER_parse(
        profile: *const c_char, main: *const c_char, tokens: *const u8, size: c_uint, swizzles: Unused, swizzle_count: c_uint,
        samplers: Unused, sampler_count: c_uint, malloc: Unused, free: Unused, data: Unused,
    ) -> *const ParseData;
    fn MOJOSHADER_assemble(
        name: *const c_char, source: *const u8, size: c_uint, comments: Unused, comment_count: c_uint, symbols: Unused,
        symbol_count: c_uint, defines: Unused, define_count: c_uint, open: Unused, close: Unused, malloc: Unused, free: Unused,
        data: Unused,
    ) -> *const ParseData;
    fn MOJOSHADER_freeParseData(data: *const ParseData);
}

#[repr(C)]
struct Code {
    start: *const u8,
    size: usize,
}

#[repr(C)]
struct CompileInfo {
    structure_type: c_int,
    next: Unused,
    source: Code,
    source_type: c_int,
    target_type: c_int,
    options: Unused,
    option_count: c_uint,
    log_level: c_int,
    source_name: *const c_char,
}

#[link(name = "vkd3d-shader")]
unsafe extern "C" {
    fn vkd3d_shader_compile(info: *const CompileInfo, output: *mut Code, messages: *mut *mut c_char) -> c_int;
    fn vkd3d_shader_free_shader_code(code: *mut Code);
}

/// `profile` is `spirv` or `glsl`.
pub fn mojo_parse(profile: &CStr, bytecode: &[u8]) -> bool {
    let (start, size) = (bytecode.as_ptr(), bytecode.len() as c_uint);
    // SAFETY: the arguments follow mojoshader.h, and the result is never null.
    unsafe {
        let data = MOJOSHADER_parse(
            profile.as_ptr(),
            c"main".as_ptr(),
            start,
            size,
            null(),
            0,
            null(),
            0,
            null(),
            null(),
            null(),
        );
        let has_output = (*data).error_count == 0 && (*data).output_len > 0;
        MOJOSHADER_freeParseData(data);
        has_output
    }
}

/// Only its time is of use: the bytecode that it makes has lost the semantics of ps_3_0.
pub fn mojo_assemble(source: &[u8]) -> bool {
    let (start, size, none) = (source.as_ptr(), source.len() as c_uint, null());
    // SAFETY: as above.
    unsafe {
        let data =
            MOJOSHADER_assemble(c"a".as_ptr(), start, size, none, 0, none, 0, none, 0, none, none, none, none, none);
        let has_output = (*data).error_count == 0 && (*data).output_len > 0;
        MOJOSHADER_freeParseData(data);
        has_output
    }
}

pub fn vkd3d_to_spirv(bytecode: &[u8]) -> bool {
    const DXBC: c_int = 1;
    const SPIRV: c_int = 1;
    let info = CompileInfo {
        structure_type: 0,
        next: null(),
        source: Code { start: bytecode.as_ptr(), size: bytecode.len() },
        source_type: DXBC,
        target_type: SPIRV,
        options: null(),
        option_count: 0,
        log_level: 0,
        source_name: null(),
    };
    let mut output = Code { start: null(), size: 0 };
    // SAFETY: the structures follow vkd3d_shader.h, and freeing an empty output is allowed.
    unsafe {
        let status = vkd3d_shader_compile(&info, &mut output, std::ptr::null_mut());
        vkd3d_shader_free_shader_code(&mut output);
        status == 0
    }
}
