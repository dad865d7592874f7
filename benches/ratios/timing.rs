//! Races. The sides take turns, so that a machine whose speed drifts slows them alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// How long one race goes on, and its fewest rounds.
const DURATION: Duration = Duration::from_secs(3);
const ROUNDS: usize = 15;

/// Runs once, and returns the seconds that count.
pub type Side<'a> = &'a mut dyn FnMut() -> f64;

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The first side's median time, and for each other side that time by the median of their ratios round by round.
pub fn race<const N: usize>(mut sides: [Side; N]) -> [f64; N] {
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < ROUNDS || start.elapsed() < DURATION {
        rounds.push(sides.each_mut().map(|side| side()));
    }
    let first = median(rounds.iter().map(|round| round[0]));
    std::array::from_fn(|side| first * median(rounds.iter().map(|round| round[side] / round[0])))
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
