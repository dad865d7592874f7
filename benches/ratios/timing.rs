//! Races. The sides take turns, and each keeps its best round, which noise from other programs touches least.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// How long one race goes on, and its fewest rounds.
const DURATION: Duration = Duration::from_millis(1500);
const ROUNDS: usize = 7;

/// Runs once, and returns the seconds that count.
pub type Side<'a> = &'a mut dyn FnMut() -> f64;

pub fn race<const N: usize>(mut sides: [Side; N]) -> [f64; N] {
    let (start, mut best) = (Instant::now(), [f64::INFINITY; N]);
    for _ in (0..).take_while(|&round| round < ROUNDS || start.elapsed() < DURATION) {
        best.iter_mut().zip(&mut sides).for_each(|(best, side)| *best = best.min(side()));
    }
    best
}

/// The seconds of one call, with the freeing of its result.
pub fn once<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    drop(black_box(work()));
    start.elapsed().as_secs_f64()
}

/// A side that times short work in batches of about a millisecond.
pub fn batched<T>(mut work: impl FnMut() -> T) -> impl FnMut() -> f64 {
    let count = (1e-3 / once(&mut work).min(once(&mut work))).clamp(1.0, 1000.0) as u32;
    move || once(|| (0..count).for_each(|_| drop(black_box(work())))) / f64::from(count)
}

pub fn show(seconds: f64) -> String {
    if seconds < 1e-3 { format!("{:.1} µs", seconds * 1e6) } else { format!("{:.2} ms", seconds * 1e3) }
}

/// Starts a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
