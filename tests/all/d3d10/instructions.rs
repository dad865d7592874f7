//! Instructions and forms that Microsoft's compiler seldom or never writes.

use crate::support::rig::{Rig, probe};
use crate::support::word_bytes;

#[test]
fn a_case_without_a_break_falls_into_the_next() {
    let state = probe(
        "mov r1, l(0)
        switch r0.x
          case l(3)
            iadd r1.x, r1.x, l(1)
          case l(0)
          case l(5)
            iadd r1.y, r1.x, l(2)
            breakc_z r0.x
          default
            iadd r1.z, r1.y, l(4)
          case l(1)
            iadd r1.w, r1.z, l(8)
            break
          case l(2)
            mov r1, l(9)
        endswitch
        mov o0, r1",
    );
    let expected = [[0, 2, 0, 0], [0, 0, 0, 8], [9; 4], [1, 3, 7, 15], [0, 0, 4, 12], [0, 2, 6, 14]];
    assert_eq!(Rig::new().bits(6, &state).unwrap(), expected);
}

#[test]
fn the_budget_ends_loops_that_have_no_exit() {
    let mut rig = Rig::new();
    // All loops of an invocation share it: the outer one takes one pass, the inner one the rest.
    let mut state = probe(
        "loop
          iadd r0.y, r0.y, l(1)
          loop
            iadd r0.z, r0.z, l(1)
            continue
          endloop
        endloop
        mov o0, r0",
    );
    for (budget, expected) in [(10, [0, 1, 9, 0]), (0, [0; 4])] {
        state.pipeline_mut().loop_budget = Some(budget);
        assert_eq!(rig.bits(1, &state).unwrap(), [expected]);
    }
}

#[test]
fn msad_sums_the_differences_where_the_reference_is_not_zero() {
    let mut state = probe("msad o0, cb0[0], cb0[1], cb0[2]");
    let rows = [[0x0a14_1e28, 0x00ff_0001, 0, !0], [0x281e_140a, 0x7700_77ff, !0, 0], [0, 1000, 5, 1]];
    state.pixel.constants_mut().set_buffer(0, &word_bytes(rows.as_flattened())).unwrap();
    assert_eq!(Rig::new().bits(1, &state).unwrap(), [[30 + 10 + 10 + 30, 1000 + 255 + 254, 5, 1 + 4 * 255]]);
}
