//! What Shader Model 5 has and dp3 does not translate, recognised so that the error can name it.

use crate::base::source::{Problem, Span};

const DOUBLES: &str = "double precision";
const CLASSES: &str = "class linkage";
const TESSELLATION: &str = "tessellation";
const TILED: &str = "tiled resource feedback";
const STENCIL: &str = "stencil reference output";
const COVERAGE: &str = "inner coverage";

fn feature(name: &str, span: Span) -> Problem {
    span.problem(format!("this uses {name}, which is not supported"))
}

pub(super) fn stream_output(span: Span) -> Problem {
    feature("stream output", span).help("only stream 0 is drawn")
}

pub(super) fn rasterizer_order(span: Span) -> Problem {
    feature("rasterizer-ordered views", span)
}

pub(super) fn doubles(span: Span) -> Problem {
    feature(DOUBLES, span)
}

pub(super) fn opcode(code: u32, span: Span) -> Problem {
    let name = match code {
        113..=116 | 147..=154 => TESSELLATION,
        120 | 144..=146 => CLASSES,
        191..=202 | 210..=212 | 214..=217 => DOUBLES,
        219..=234 => TILED,
        _ => return span.problem(format!("{code} is not an opcode")),
    };
    feature(name, span)
}

pub(super) fn mnemonic(word: &[u8], span: Span) -> Option<Problem> {
    const STARTS: [(&str, &str); 4] = [
        (DOUBLES, "dadd dmax dmin dmul deq dge dlt dne dmov dto ftod ddiv dfma drcp itod utod"),
        (CLASSES, "dcl_function dcl_interface fcall"),
        (TESSELLATION, "hs_ dcl_hs_ dcl_tessellator dcl_input_control dcl_output_control"),
        (
            TILED,
            "check_access ld_s_ ldms_s ld_raw_s ld_structured_s gather4_s gather4_c_s gather4_po_s gather4_po_c_s \
                 sample_cl_s sample_l_s sample_b_cl_s sample_d_cl_s sample_c_cl_s sample_c_lz_s",
        ),
    ];
    // The `_s` of feedback is not the start of `_sat`.
    let is_start = |start: &str| word.strip_prefix(start.as_bytes()).is_some_and(|rest| !rest.starts_with(b"at"));
    let is_listed = |starts: &str| starts.split(' ').any(is_start);
    STARTS.iter().find(|(_, starts)| is_listed(starts)).map(|(name, _)| feature(name, span))
}

pub(super) fn file(code: u32, span: Span) -> Problem {
    let name = match code {
        5 => DOUBLES,
        17..=21 | 29 => CLASSES,
        22..=28 => TESSELLATION,
        41 => STENCIL,
        42 => COVERAGE,
        _ => return span.problem(format!("{code} is not a register type")),
    };
    feature(name, span)
}

pub(super) fn register(name: &[u8], span: Span) -> Option<Problem> {
    let name = match name {
        b"d" => DOUBLES,
        b"fb" | b"ft" | b"fp" | b"this" => CLASSES,
        b"ostencilref" => STENCIL,
        b"vinnercoverage" => COVERAGE,
        _ => return None,
    };
    Some(feature(name, span))
}
