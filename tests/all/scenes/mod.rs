//! The recorded scenes of `tests/data/scenes`, reported case by case.

mod case;
mod elsewhere;
mod slips;

use crate::support::{Outcome, each_case, gpu, is_close, modules};
use case::{Case, Form};

fn cases(form: Form) -> impl Iterator<Item = (&'static str, &'static Case)> {
    case::all().iter().filter(move |case| case.has(form)).map(|case| (case.name.as_str(), case))
}

fn draws(case: &Case, form: Form) -> Outcome {
    let (pixels, expected) = (gpu::render(&case.scene(form)?)?, &case.expected);
    if pixels.len() != expected.pixels.len() {
        return Err(format!("expected {} pixels, got {}", expected.pixels.len(), pixels.len()).into());
    }
    for (index, (&actual, wanted)) in pixels.iter().zip(&expected.pixels).enumerate() {
        if !wanted.is_empty() && !is_close(actual, wanted[..].try_into()?, expected.tolerance) {
            return Err(format!("pixel {index}: expected {wanted:?} (by {}), got {actual:?}", expected.basis).into());
        }
    }
    Ok(())
}

#[test]
fn draw_from_assembly() {
    each_case(cases(Form::Assembly), |case| draws(case, Form::Assembly));
}

#[test]
fn draw_from_bytecode() {
    each_case(cases(Form::Bytecode), |case| draws(case, Form::Bytecode));
}

#[test]
fn modules_suit_every_backend() {
    each_case(cases(Form::Assembly), |case| {
        for (shader, linked) in case.stages(Form::Assembly)? {
            for options in [linked, Default::default()] {
                let translation = shader.translate(&options)?;
                modules::wgsl_reads_back(&translation)?;
                modules::passes_hlsl_and_msl_writers(&translation)?;
            }
        }
        Ok(())
    });
}

#[test]
fn listings_of_bytecode_read_back() {
    each_case(cases(Form::Bytecode), |case| {
        case.stages(Form::Bytecode)?.iter().try_for_each(|(shader, _)| modules::listing_reads_back(shader))
    });
}
