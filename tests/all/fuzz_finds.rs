//! One small case of each kind of fault that the targets in `tests/fuzz` have found.

use dp3::Shader;

use crate::support::tables::container;
use crate::support::{assert_refused, word_bytes};

#[test]
fn a_row_far_past_a_constant_buffer_is_zero() {
    let translation = Shader::parse("ps_4_0\nmov o0, cb0[0x20000000]").unwrap().translate(&Default::default()).unwrap();
    assert!(translation.wgsl().unwrap().contains("return vec4f(0.0)") && translation.reflection().constants.is_empty());
}

#[test]
fn a_declaration_with_a_shift_is_damaged() {
    let error = Shader::parse(word_bytes(&[0xfffe_0101, 31, 0x8000_0000, 0x910f_0000, 0xffff])).unwrap_err();
    assert_eq!(error.to_string(), "<shader>: byte 4: error: a declaration cannot scale its register");
}

#[test]
fn bytecode_declares_only_what_a_listing_can_name() {
    let shader = |words: &[u32]| {
        let code = word_bytes(&[&[0x40, 2 + words.len() as u32], words].concat());
        Shader::parse(container(&[(b"SHDR", code)]))
    };
    assert!(shader(&[4 << 24 | 105, 4095, 1, 4]).is_ok());
    assert_refused(shader(&[4 << 24 | 105, 4096, 1, 4]), "x4096 is past the limit");
    // `dcl_constantbuffer cb0[r0.x + 1]`
    assert_refused(shader(&[6 << 24 | 89, 0x0620_8e46, 0, 1, 0x0010_000a, 0]), "expected `cb#`");
}

#[test]
fn a_ninth_target_that_is_only_declared() {
    let shader = dp3::Shader::parse("ps_4_0\ndcl_output o26\nmov o0, l(1.0)").unwrap();
    crate::support::assert_refused(shader.translate(&Default::default()), "eight targets");
}
