//! Samplers from Direct3D 9's states. What was never set stays the host's.

use std::collections::BTreeMap;

use crate::base::profile::Stage;
use crate::base::sampler::Address;
use crate::fixed::device::{self, Device};
use crate::fixed::numbers::*;
use crate::gpu::sampler::Sampler;
use crate::gpu::stage::{Bound, Slot, StageState};

/// The device's samplers of a vertex or pixel stage, by their slots.
fn of_stage(device: &Device, stage: Stage) -> impl Iterator<Item = (u32, &device::Sampler)> {
    let first = if stage == Stage::Vertex { D3DVERTEXTEXTURESAMPLER0 } else { 0 };
    device.samplers.range(first..first + 16).map(move |(number, given)| (number - first, given))
}

pub(crate) fn overlay_all(device: &Device, stage: Stage, samplers: &mut BTreeMap<u32, Sampler>) {
    of_stage(device, stage).for_each(|(slot, given)| overlay(given, samplers.entry(slot).or_default()));
}

/// The same, for the textures that are `bound`.
pub(super) fn apply(device: &Device, stage: Stage, bound: &StageState, samplers: &mut BTreeMap<u32, Sampler>) {
    overlay_all(device, stage, samplers);
    // Games leave the state on over textures that have no sRGB form.
    let is_linear = |slot: &Slot| matches!(&slot.bound, Bound::View(view) if has_no_srgb_form(view.texture().format()));
    for (slot, given) in of_stage(device, stage) {
        if given.states.is_on(D3DSAMP_SRGBTEXTURE) && bound.textures.get(&slot).is_some_and(is_linear) {
            samplers.entry(slot).or_default().srgb = false;
        }
    }
}

fn has_no_srgb_form(format: wgpu::TextureFormat) -> bool {
    use wgpu::TextureFormat::*;
    matches!(
        format,
        R16Float
            | Rg16Float
            | Rgba16Float
            | R32Float
            | Rg32Float
            | Rgba32Float
            | Rg8Snorm
            | Rgba8Snorm
            | Rg16Snorm
            | Rgba16Snorm
            | R16Unorm
            | Rg16Unorm
            | Rgba16Unorm
            | Rgb10a2Unorm
            | Bc4RUnorm
            | Bc5RgUnorm
    )
}

fn overlay(device::Sampler { states, has_had_bias, fetch4 }: &device::Sampler, sampler: &mut Sampler) {
    let modes = [Address::Wrap, Address::Mirror, Address::Clamp, Address::Border, Address::MirrorOnce];
    for (axis, state) in (D3DSAMP_ADDRESSU..=D3DSAMP_ADDRESSW).enumerate() {
        states
            .given(state)
            .into_iter()
            .for_each(|mode| sampler.set_address(axis, modes[(mode - D3DTADDRESS_WRAP) as usize]));
    }
    let filter = |value| if value < D3DTEXF_LINEAR { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear };
    sampler.mag_filter = states.given(D3DSAMP_MAGFILTER).map_or(sampler.mag_filter, filter);
    sampler.min_filter = states.given(D3DSAMP_MINFILTER).map_or(sampler.min_filter, filter);
    sampler.mip_filter = match states.given(D3DSAMP_MIPFILTER) {
        None => sampler.mip_filter,
        Some(D3DTEXF_NONE) => None,
        Some(D3DTEXF_POINT) => Some(wgpu::MipmapFilterMode::Nearest),
        Some(_) => Some(wgpu::MipmapFilterMode::Linear),
    };
    if let Some(most) = states.given(D3DSAMP_MAXANISOTROPY) {
        let is_wanted =
            [D3DSAMP_MAGFILTER, D3DSAMP_MINFILTER].iter().any(|&state| states.get(state) == D3DTEXF_ANISOTROPIC);
        sampler.anisotropy = if is_wanted { most.clamp(1, 16) as u16 } else { 1 };
        // WebGPU has anisotropy only with linear mips, and it matters more to the picture than they do.
        let is_linear = [sampler.mag_filter, sampler.min_filter] == [wgpu::FilterMode::Linear; 2];
        if sampler.anisotropy > 1 && is_linear && sampler.mip_filter.is_some() {
            sampler.mip_filter = Some(wgpu::MipmapFilterMode::Linear);
        }
    }
    if states.given(D3DSAMP_BORDERCOLOR).is_some() {
        sampler.border_color = Some(states.color(D3DSAMP_BORDERCOLOR));
    }
    if states.given(D3DSAMP_MIPMAPLODBIAS).is_some() {
        sampler.lod_bias = has_had_bias.then(|| states.float(D3DSAMP_MIPMAPLODBIAS).clamp(-16.0, 16.0));
    }
    sampler.max_mip_level = states.given(D3DSAMP_MAXMIPLEVEL).unwrap_or(sampler.max_mip_level);
    sampler.srgb = states.is_on_or(D3DSAMP_SRGBTEXTURE, sampler.srgb);
    sampler.fetch4 = fetch4.unwrap_or(sampler.fetch4);
}
