//! Decides whether a file that could not be read is a shader at all. In doubt it is one, since a folder's run skips the rest.

use super::text::{self, header, language};
use super::{d3d9, d3d10, foreign};
use crate::base::source::Sources;

/// `lacks_version` says that the reader found nothing to start from, and so no fault in any code.
pub(crate) fn is_shader(bytes: &[u8], sources: &Sources, lacks_version: bool) -> bool {
    if has_shader_ending(&sources.name) || starts_as_shader(bytes) || wraps_bytecode(bytes) {
        return true;
    }
    let own = text::decode(bytes);
    if language::starts_with_version(&own) {
        return true;
    }
    if language::scene_table(&own).is_some() {
        return false;
    }
    // The version line may stand in an include.
    let whole = if sources.text.is_empty() { &own[..] } else { &sources.text };
    let is_header = !header::arrays(&own, starts_as_shader).is_empty();
    let has_code = || words(whole).any(language::is_profile) || whole.lines().any(is_instruction);
    is_header
        || whole.lines().any(language::is_version_line)
        || language::quoted_assembly(&own).is_some()
        || is_other_language(&own)
        // An include has instructions too, and may name the profile that it is for.
        || (!lacks_version && has_code())
}

fn has_shader_ending(name: &str) -> bool {
    const ENDINGS: [&str; 14] =
        ["hlsl", "fx", "psh", "vsh", "gsh", "ps", "vs", "pso", "vso", "cso", "nvp", "nvv", "asm", "dxbc"];
    name.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

fn starts_as_shader(bytes: &[u8]) -> bool {
    super::parser::is_bytecode(bytes) || foreign::binary(bytes).is_some()
}

/// Engines put a short head of their own before a container, or before tokens with their constant table.
fn wraps_bytecode(bytes: &[u8]) -> bool {
    const HEAD: usize = 4096;
    (0..bytes.len().min(HEAD)).map(|at| &bytes[at..]).any(|rest| {
        let is_container = d3d10::is_bytecode(rest) && rest.get(20..24) == Some(&[1, 0, 0, 0]);
        is_container || (d3d9::is_bytecode(rest) && rest.get(4..6) == Some(&[0xfe, 0xff]))
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && !"._".contains(c)).filter(|word| !word.is_empty())
}

/// Whether a line starts as `dp3_sat r0.x,` does: a word, a numbered or an output register, and a comma.
fn is_instruction(line: &str) -> bool {
    let Some((head, _)) = line.split_once(',') else { return false };
    let [name, register] = head.split_whitespace().take(3).collect::<Vec<_>>()[..] else { return false };
    let is_register =
        matches!(register.as_bytes(), [b'r' | b'o' | b't' | b'c' | b'a', b'0'..=b'9', ..] | [b'o', b'A'..=b'Z', ..]);
    is_register && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Types alone prove nothing, as a game's C++ has them too. These are the marks of an entry point or an effect.
fn is_other_language(text: &str) -> bool {
    let has = |wanted: &[&str]| words(text).any(|word| wanted.iter().any(|each| word.eq_ignore_ascii_case(each)));
    let is_semantic = |after_colon: &str| {
        let word = words(after_colon).next().unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit());
        // In lower case the older ones are as likely the members in a constructor.
        ["POSITION", "COLOR", "TEXCOORD"].contains(&word)
            || word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("SV_"))
    };
    let is_hlsl = || {
        text.split(':').skip(1).any(is_semantic)
            && has(&["float", "float2", "float3", "float4", "half4", "int4", "uint", "uint4"])
    };
    let is_effect = || {
        has(&["technique", "technique10", "technique11"])
            && has(&["pass"])
            && has(&["compile", "CompileShader", "asm", "PixelShader", "VertexShader"])
    };
    let is_compute = || text.contains("[numthreads");
    let is_glsl = || has(&["gl_Position", "gl_FragColor"]) || text.lines().any(|line| line.starts_with("#version "));
    text.contains("target triple = \"dxil")
        || ["!!ARB", "!!VP", "!!FP", "!!NV"].iter().any(|mark| text.trim_start().starts_with(mark))
        || (text.contains('{') && (is_hlsl() || is_effect() || is_compute() || is_glsl()))
}
