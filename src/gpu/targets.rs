//! What a pipeline's colour targets ask of the pixel shader and of the device.

use wgpu::TextureFormat::*;

use super::checked::require;
use super::state::PipelineState;
use crate::base::diagnostic::Error;
use crate::base::variable::ScalarType;
use crate::reflect::Reflection;

/// Direct3D would write undefined values where a target's type is not the shader's.
pub(super) fn check_targets(
    targets: &[Option<wgpu::ColorTargetState>],
    pixel: &Reflection,
    features: wgpu::Features,
) -> Result<(), Error> {
    for (location, format) in
        (0..).zip(targets).filter_map(|(location, target)| Some((location, target.as_ref()?.format)))
    {
        let held = match format.sample_type(None, None) {
            Some(wgpu::TextureSampleType::Uint) => ScalarType::Uint,
            Some(wgpu::TextureSampleType::Sint) => ScalarType::Int,
            _ => ScalarType::Float,
        };
        if let Some(output) =
            pixel.outputs.iter().find(|output| output.location == Some(location) && output.scalar != held)
        {
            let written = output.scalar;
            return Err(Error::new(format!(
                "the pixel shader writes {written} to target {location}, but {format:?} holds {held}"
            )));
        }
    }
    let is_blended_float = |target: &wgpu::ColorTargetState| {
        target.blend.is_some() && matches!(target.format, R32Float | Rg32Float | Rgba32Float)
    };
    if targets.iter().flatten().any(is_blended_float)
        && !features.contains(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES)
    {
        require(features, wgpu::Features::FLOAT32_BLENDABLE, "blending into 32-bit floats")?;
    }
    Ok(())
}

pub(super) fn alpha_bits(state: &PipelineState) -> u8 {
    match state.trace.or(state.targets.first().and_then(Option::as_ref).map(|target| target.format)) {
        Some(Rgb10a2Unorm) => 10,
        Some(R16Unorm | Rg16Unorm | Rgba16Unorm) => 16,
        Some(R16Float | Rg16Float | Rgba16Float | R32Float | Rg32Float | Rgba32Float) => 0,
        _ => 8,
    }
}

/// A bit for each target that the shader must encode. Direct3D 9 ignores the state for formats that have no sRGB form.
pub(super) fn srgb_targets(state: &PipelineState) -> u8 {
    let is_encoded =
        |target: &wgpu::ColorTargetState| state.srgb_write && matches!(target.format, Rgba8Unorm | Bgra8Unorm);
    (0..8)
        .zip(&state.targets)
        .fold(0, |bits, (index, target)| bits | u8::from(target.as_ref().is_some_and(is_encoded)) << index)
}

/// Whether a blend factor names the second source, which only target 0 has.
pub(super) fn has_second_source(state: &PipelineState) -> Result<bool, Error> {
    let parts =
        state.targets.iter().flatten().filter_map(|target| target.blend).flat_map(|blend| [blend.color, blend.alpha]);
    let is_named =
        parts.flat_map(|part| [part.src_factor, part.dst_factor]).any(|factor| factor.uses_second_blend_source());
    if is_named && state.targets.len() > 1 {
        return Err(Error::new("a `blend` with a second source allows one target, and `targets` has more"));
    }
    Ok(is_named)
}
