//! What holds for every program, tried on seeded random ones. `DP3_SEEDS=1000` tries that many for each profile.

mod d3d10;
mod generate;
mod oddities;
mod options;
mod templates;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use dp3::scene::Scene;
use dp3::{Position, Shader, Stage};
use fastrand::Rng;

use crate::support::{Outcome, each_case, gpu, modules};
use templates::PROFILES;

struct Sample {
    profile: &'static str,
    seed: u64,
    /// As it was generated. It breaks some of Microsoft's rules, as the shaders of games do.
    rough: String,
    /// Without the lines that break them.
    valid: String,
}

pub fn seeds() -> u64 {
    std::env::var("DP3_SEEDS").map_or(16, |count| count.parse().expect("DP3_SEEDS is a number"))
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let mut samples = Vec::new();
    for (place, (profile, templates)) in (0..).zip(PROFILES) {
        for number in 0..seeds() {
            let seed = 100 * number + place;
            let mut rng = Rng::with_seed(seed);
            let mut attempts = (0..20).map(|_| generate::program(&mut rng, profile, templates, number));
            let sample =
                attempts.find_map(|rough| Some(Sample { profile, seed, valid: without_faults(&rough)?, rough }));
            samples.push(sample.expect("some attempt gives a valid program"));
        }
    }
    samples
});

/// Drops each line that `check` points at, until it points at none, or nothing is left.
fn without_faults(source: &str) -> Option<String> {
    let Err(error) = Shader::parse(source).and_then(|shader| shader.check()) else { return Some(source.into()) };
    // Later faults may follow from the first.
    let Some(Position::Text { line: faulty @ 2.., .. }) = error.diagnostics()[0].position else { return None };
    let kept = (1..).zip(source.lines()).filter(|&(number, _)| number != faulty);
    without_faults(&kept.map(|(_, line)| line).collect::<Vec<_>>().join("\n"))
}

/// Tests one text of each sample, and shows it on a failure.
#[track_caller]
fn each_sample(text: fn(&Sample) -> &str, mut test: impl FnMut(&str, &mut Rng) -> Outcome) {
    each_case(SAMPLES.iter().map(|sample| (format!("{} seed {}", sample.profile, sample.seed), sample)), |sample| {
        test(text(sample), &mut Rng::with_seed(sample.seed))
            .map_err(|error| format!("{error}\n{}\n", text(sample)).into())
    });
}

/// A shader that breaks rules may be refused, but then with the place.
fn translates_or_says_where(source: &str, rng: &mut Rng) -> Outcome {
    match Shader::parse(source).and_then(|shader| shader.translate(&options::random(rng, &shader))) {
        Ok(translation) => modules::wgsl_reads_back(&translation),
        Err(error) if error.diagnostics().iter().all(|each| each.position.is_some()) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

/// Guards the other tests: they would pass just as well if the generator made only empty programs.
#[test]
fn valid_programs_use_every_instruction_and_form() {
    let words = |text: &'static str| text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let used: BTreeSet<_> = SAMPLES.iter().flat_map(|sample| words(&sample.valid)).collect();
    let lines = PROFILES.iter().flat_map(|(_, templates)| templates.lines());
    let forms = "if else rep loop break breakp call callnz p0 a0 aL sat bx2 abs INF QNAN vPos vFace oDepth";
    let missing: BTreeSet<_> =
        lines.filter_map(|line| words(line).next()).chain(words(forms)).filter(|word| !used.contains(word)).collect();
    assert!(missing.is_empty(), "no valid program has {missing:?}");
}

#[test]
fn listings_read_back() {
    each_sample(|sample| &sample.valid, |source, _| modules::listing_reads_back(&Shader::parse(source)?));
}

#[test]
fn valid_programs_give_valid_modules_under_any_options() {
    each_sample(
        |sample| &sample.valid,
        |source, rng| {
            let shader = Shader::parse(source)?;
            let mut options = options::random(rng, &shader);
            let other = Shader::parse(&SAMPLES[rng.usize(..SAMPLES.len())].valid)?;
            match (shader.profile().stage(), other.profile().stage()) {
                (Stage::Vertex, Stage::Pixel) => options.next_stage = Some(other),
                (Stage::Pixel, Stage::Vertex) => options.previous_stage = Some(other),
                _ => {}
            }
            let translation = shader.translate(&options)?;
            modules::wgsl_reads_back(&translation)?;
            modules::passes_hlsl_and_msl_writers(&translation)
        },
    );
}

#[test]
fn programs_that_break_rules_give_valid_wgsl_or_an_error() {
    each_sample(|sample| &sample.rough, translates_or_says_where);
}

/// A driver takes long over each, so this tries only some.
#[test]
fn valid_programs_make_pipelines() {
    each_case(SAMPLES.iter().step_by(12).map(|sample| (&sample.valid, &sample.valid)), |source| {
        let mut scene = Scene::from_shader(&Shader::parse(source)?)?;
        scene.set_size([2, 2])?;
        assert_eq!(gpu::render(&scene)?.len(), 4);
        Ok(())
    });
}
