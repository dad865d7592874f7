//! One small case of each kind of fault that the targets in `tests/fuzz` have found.

use dp3::Shader;

use crate::support::word_bytes;

#[test]
fn a_row_far_past_a_constant_buffer_is_zero() {
    let translation = Shader::parse("ps_4_0\nmov o0, cb0[0x20000000]").unwrap().translate(&Default::default()).unwrap();
    assert!(translation.wgsl().unwrap().contains("return vec4(0f)") && translation.reflection().constants.is_empty());
}

#[test]
fn a_declaration_with_a_shift_is_damaged() {
    let error = Shader::parse(word_bytes(&[0xfffe_0101, 31, 0x8000_0000, 0x910f_0000, 0xffff])).unwrap_err();
    assert_eq!(error.to_string(), "<shader>: byte 4: error: a declaration cannot scale its register");
}
