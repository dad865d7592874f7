//! The same properties for Shader Models 4 and 5.

mod flow;
mod generate;
mod templates;

use std::collections::BTreeSet;

use dp3::gpu::Draw;
use dp3::{AttributeType, BufferFormat, Channels, Options, Shader, Stage};
use fastrand::Rng;

use super::options::maybe;
use super::seeds;
use crate::support::rig::{self, Rig};
use crate::support::{Outcome, compare, each_case, modules};

const PROFILES: [&str; 10] =
    ["vs_4_0", "vs_4_1", "vs_5_0", "gs_4_0", "gs_4_1", "gs_5_0", "ps_4_0", "ps_4_1", "ps_5_0", "cs_5_0"];

/// Each program with its name, and the generator as the program left it.
fn samples(is_rough: bool) -> impl Iterator<Item = (String, (String, Rng))> {
    (0..10 * seeds()).map(move |seed| {
        let (profile, mut rng) = (PROFILES[seed as usize % 10], Rng::with_seed(seed));
        (format!("{profile} seed {seed}"), (generate::program(&mut rng, profile, is_rough), rng))
    })
}

#[track_caller]
fn each_sample(is_rough: bool, test: impl Fn(&Shader, &mut Rng) -> Outcome) {
    each_case(samples(is_rough), |(source, mut rng)| {
        test(&Shader::parse(&source)?, &mut rng).map_err(|error| format!("{error}\n{source}").into())
    });
}

fn random_options(rng: &mut Rng, shader: &Shader) -> Options {
    use {AttributeType::*, BufferFormat::*, Channels::*};
    let mut options = Options::default();
    (options.fast, options.loop_budget) = (rng.bool(), maybe(rng, &[0, 1000, u32::MAX]));
    options
        .attributes
        .extend((0..3).filter_map(|slot| Some((slot, maybe(rng, &[Float, Color, Uint, Sint, Missing])?))));
    for slot in 0..15 {
        let texture = options.texture_mut(slot);
        texture.channels = maybe(rng, &[Rgba, Rgb, Rg, Gr, R, Alpha, Luminance, LuminanceAlpha]);
        texture.buffer_format = maybe(rng, &[R8, Rg8, Rgba8, R16, Rg16, Rgba16, R32, Rg32, Rgb32]);
        texture.unbound = rng.u8(..8) == 0;
    }
    for slot in [3, 4] {
        options.uav_mut(slot).format =
            maybe(rng, &["r8", "rgba8", "bgra8", "rgba8s", "rg16f", "rgba16", "rg11b10f", "rgb10a2", "rgba32f"])
                .map(|name| name.parse().unwrap());
        options.uav_mut(slot).as_buffer = rng.bool();
    }
    let profile = PROFILES[rng.usize(..9)];
    let other = Shader::parse(generate::program(rng, profile, false)).unwrap();
    match (shader.profile().stage(), other.profile().stage()) {
        (Stage::Vertex, Stage::Geometry) | (Stage::Vertex | Stage::Geometry, Stage::Pixel) => {
            options.next_stage = Some(other)
        }
        (Stage::Geometry, Stage::Vertex) | (Stage::Pixel, Stage::Vertex | Stage::Geometry) => {
            options.previous_stage = Some(other)
        }
        _ => {}
    }
    options
}

/// Guards the other tests: they would pass just as well if the generator made only empty programs.
#[test]
fn programs_use_every_instruction_and_form() {
    let text: String = [false, true].into_iter().flat_map(samples).map(|(_, (source, _))| source).collect();
    let first_words = text.lines().filter_map(|line| line.split(' ').next());
    let bare =
        |word: &str| ["_aoffimmi(-8,7,1)", "_sat"].iter().fold(word.to_owned(), |word, end| word.replace(end, ""));
    let used: BTreeSet<_> = first_words.map(bare).collect();
    let flow = "if_z if_nz else loop break breakc_z continue continuec_nz switch case default call callc_z retc_nz";
    let wanted = templates::INSTRUCTIONS.iter().map(|group| group.2).chain([flow]).flat_map(|names| names.split(' '));
    let missing: Vec<_> = wanted.filter(|&name| !used.contains(name) && !used.contains(&format!("{name}_z"))).collect();
    assert!(missing.is_empty(), "no program has {missing:?}");
}

#[test]
fn valid_programs_pass_the_check_and_their_listings_read_back() {
    each_sample(false, |shader, _| {
        shader.check()?;
        modules::listing_reads_back(shader)
    });
}

#[test]
fn valid_programs_give_valid_modules_under_any_options() {
    each_sample(false, |shader, rng| {
        let translation = shader.translate(&random_options(rng, shader))?;
        modules::wgsl_reads_back(&translation)?;
        modules::passes_hlsl_and_msl_writers(&translation)
    });
}

#[test]
fn misplaced_modifiers_still_give_valid_wgsl() {
    each_sample(true, |shader, rng| modules::wgsl_reads_back(&shader.translate(&random_options(rng, shader))?));
}

/// A driver takes long over each, so this tries only some.
#[test]
fn valid_programs_make_pipelines() {
    let mut rig = Rig::new();
    each_case(samples(false).step_by(11), |(source, mut rng)| {
        let shader = Shader::parse(&source)?;
        let mut state = rig::state(&[rig::COVER_SHADER, "ps_4_0\nmov o0, v1"]);

        state.stage_mut(shader.profile().stage()).set_shader(Some(&shader));
        (state.pipeline_mut().fast, state.pipeline_mut().loop_budget) = (rng.bool(), Some(10));
        if shader.profile().stage() == Stage::Compute {
            return Ok(rig.renderer.dispatch(
                &mut rig.device.create_command_encoder(&Default::default()),
                &state,
                [1; 3],
            )?);
        }
        // Only a geometry shader has an input primitive, and a list of them has its name.
        if let Some(shape) = shader.translate(&Options::default())?.reflection().geometry {
            let name = shape.input.to_string();
            state.pipeline_mut().topology =
                name.strip_suffix("-adj").map_or(format!("{name}-list"), |name| format!("{name}-list-adj")).parse()?;
        }
        let pixels = rig.draw([2, 2], &state, &Draw::vertices(0..6)).map_err(|error| format!("{error}\n{source}"))?;
        compare(pixels.len(), 4)
    });
}
