//! Messages for files that people mistake for a shader we read: what each is, and what to do.

use crate::base::source::{Problem, Span};

pub(crate) fn hlsl(span: Span) -> Problem {
    span.problem("this is HLSL source, not shader assembly or bytecode")
        .help("compile it first, for example with `fxc /T ps_3_0 /Fo shader.bin`")
}

pub(crate) fn quoted_assembly(span: Span) -> Problem {
    span.problem("this is shader assembly in a string of another language")
        .help("`dp3 list` and `dp3::Contents` find it, if it is one piece of text")
}

pub(crate) fn effect(span: Span) -> Problem {
    span.problem("this is an effect file, which holds several shaders and their state")
        .help("`dp3 list` and `dp3::Contents` find its bytecode and `asm { }` blocks; compile HLSL first, as with `fxc /T fx_2_0`")
}

pub(crate) fn dxil(span: Span) -> Problem {
    span.problem("this is DXIL (Shader Model 6), which is not supported")
        .help("compile the source for Shader Model 5 with fxc, or to SPIR-V with `dxc -spirv`, which naga reads")
}

pub(crate) fn xbox(span: Span) -> Problem {
    span.problem("this is an Xbox shader, whose instructions differ from Direct3D's")
        .help("use the shader of the game's Windows version, or rewrite it for a profile such as ps_1_1 or vs_1_1")
}

pub(crate) fn stage(name: &str, span: Span) -> Problem {
    span.problem(format!("{name} shaders are not supported"))
        .help("dp3 reads vertex, geometry, pixel and compute shaders")
}

/// For a version line that names no profile of ours.
pub(crate) fn profile(name: &str, span: Span) -> Problem {
    match name.split(['_', '.']).collect::<Vec<_>>()[..] {
        ["hs", ..] => stage("hull", span),
        ["ds", ..] => stage("domain", span),

        ["tx", ..] => stage("texture", span),
        ["lib", ..] => stage("library", span),
        ["fx", ..] => effect(span),
        ["xps" | "xvs" | "xvss" | "xvsw", ..] => xbox(span),
        [_, "6", ..] => dxil(span),
        _ => span
            .problem(format!("the profile `{name}` is not supported"))
            .help("there are 1_0 to 1_4, 2_0, 2_x, 2_sw, 3_0, 3_sw, 4_0, 4_1 and 5_0"),
    }
}

fn big_endian(span: Span) -> Problem {
    span.problem("this is bytecode in big-endian order, as on a console").help("reverse the bytes of each 32-bit word")
}

/// For a binary file that does not start as a shader does.
pub(crate) fn binary(bytes: &[u8]) -> Option<Problem> {
    let span = Span::new(0, 4);
    Some(match bytes {
        [0x01, 0x09, 0xff, 0xfe, ..] | [0xcf, 0x0b, 0xf0, 0xbc, ..] | [0x01 | 0x11, 0x10 | 0x20, 0xff, 0xfe, ..] => {
            effect(span)
        }
        [0x10, 0x2a, 0x11, ..]
        | [0xfe, 0xff, 0x09, 0x01, ..]
        | [0x78, 0x20, _, 0, ..]
        | [b'P', b'S', b'B', b'0', ..] => xbox(span),
        [b'B', b'C', 0xc0, 0xde, ..] | [b'D', b'X', b'I', b'L', ..] => dxil(span),
        [0x03, 0x02, 0x23, 0x07, ..] => span.problem("this is SPIR-V, not a Direct3D shader").help("naga reads it"),
        [0xff, 0xff | 0xfe, 1..=3, 0..=4, ..] => big_endian(span),
        [b'C', b'B', b'X', b'D', ..] => big_endian(span),
        [0..=4, 1..=3, b'X', b'T', ..] => stage("texture", span),
        [0..=4, 1..=3, b'X', b'F', ..] => effect(span),
        [minor @ (0..=9 | 0xff), major @ 0..=9, kind @ (0xfe | 0xff), 0xff, ..] if (*minor, *major) != (0, 0) => {
            profile(&format!("{}_{major}_{minor}", if *kind == 0xff { "ps" } else { "vs" }), span)
                .help("Direct3D 9's tokens have models 1 to 3, and later models come in a DXBC container")
        }
        _ => return None,
    })
}
