//! What the topics share.

pub mod gpu;
pub mod modules;
pub mod rig;
pub mod tables;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

pub type Pixel = [f32; 4];

/// What a case gives: nothing, or what went wrong.
pub type Outcome = Result<(), Box<dyn std::error::Error>>;

/// One step of an 8-bit channel.
pub const BYTE_STEP: f32 = 1.0 / 255.0;

/// A path from the top of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with one of `endings` in a folder of the repository, in order.
pub fn files_in(folder: &str, endings: &[&str]) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(repository(folder)).expect(folder).map(|entry| entry.expect(folder).path());
    let has_ending = |path: &PathBuf| path.extension().is_some_and(|ending| endings.iter().any(|each| ending == *each));
    let mut files: Vec<_> = entries.filter(has_ending).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} has no file that ends in {endings:?}");
    files
}

/// Runs every named case, even after one fails or panics, and then fails with a line for each that did.
#[track_caller]
pub fn each_case<N: std::fmt::Display, T>(cases: impl IntoIterator<Item = (N, T)>, mut test: impl FnMut(T) -> Outcome) {
    let (mut count, mut failures) = (0, Vec::new());
    for (name, case) in cases {
        count += 1;
        let outcome = catch_unwind(AssertUnwindSafe(|| test(case))).unwrap_or_else(|_| Err("panicked".into()));
        failures.extend(outcome.err().map(|error| format!("{name}: {error}")));
    }
    assert!(count > 0, "there are no cases");
    assert!(failures.is_empty(), "{} of {count} cases failed:\n{}", failures.len(), failures.join("\n"));
}

/// `tolerance` is relative above 1. A NaN is close to nothing.
pub fn is_close(actual: Pixel, expected: Pixel, tolerance: f32) -> bool {
    actual
        .iter()
        .zip(expected)
        .all(|(actual, expected)| (actual - expected).abs() <= tolerance * expected.abs().max(1.0))
}

pub fn compare_pixels(actual: &[Pixel], expected: &[Pixel], tolerance: f32) -> Outcome {
    if actual.len() == expected.len() && actual.iter().zip(expected).all(|(&a, &e)| is_close(a, e, tolerance)) {
        Ok(())
    } else {
        Err(format!("expected {expected:?}\n  but got {actual:?}").into())
    }
}

#[track_caller]
pub fn assert_pixels(actual: &[Pixel], expected: &[Pixel], tolerance: f32) {
    if let Err(error) = compare_pixels(actual, expected, tolerance) {
        panic!("{error}");
    }
}

pub fn float_bytes(rows: &[impl AsRef<[f32]>]) -> Vec<u8> {
    rows.iter().flat_map(AsRef::as_ref).flat_map(|value| value.to_le_bytes()).collect()
}

pub fn word_bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub fn compare<T: PartialEq + std::fmt::Debug>(actual: T, expected: T) -> Outcome {
    if actual == expected { Ok(()) } else { Err(format!("expected {expected:?}\n  but got {actual:?}").into()) }
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, dp3::Error>, reason: &str) {
    let message = result.expect_err(reason).to_string();
    assert!(message.contains(reason), "expected `{reason}` in:\n{message}");
}
