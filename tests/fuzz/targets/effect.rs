//! Effects with their preshaders, bare or in an `.xnb`.
#![no_main]

use dp3::effect::{Effect, PassState};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut effect) = Effect::parse("effect", bytes) else { return };
    assert!(effect.to_json().is_ascii() && !effect.listing().contains('\x1b'));
    let (techniques, mut state) = (effect.techniques().to_vec(), PassState::default());
    for (number, technique) in techniques.iter().enumerate().take(8) {
        _ = effect.set_technique(&number.to_string());
        (0..technique.passes.len().min(8)).for_each(|pass| _ = effect.apply(pass, &mut state));
        for parameter in effect.parameters().to_vec().iter().take(32) {
            _ = effect.set(&parameter.name, &[[2.0, -1e30, f64::NAN][number % 3]]);
        }
    }
});
