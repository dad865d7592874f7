//! Where each semantic travels between the stages. The pixel shader decides, and the vertex shader follows it.

use naga::{Interpolation, Sampling};

use super::survey::Survey;
use crate::base::components::Mask;
use crate::base::profile::Profile;
use crate::base::source::Span;
use crate::lower::outputs::varying;
use crate::read::d3d9::program::{Register, RegisterKind, Usage};

pub(super) const FOG_LOCATION: u32 = 10;
pub(super) const CLIP_LOCATIONS: [u32; 2] = [11, 12];
/// Where a vertex shader that is linked to nothing starts to put the semantics that have no fixed location.
pub(super) const SPARE_LOCATION: u32 = 13;

/// Four floats from the vertex shader to the pixel shader.
#[derive(Clone, Copy)]
pub(super) struct Varying {
    pub location: u32,
    pub centroid: bool,
    /// The semantic of each component, which keeps its place.
    pub usages: [Usage; 4],
    /// The pixel shader's register.
    pub register: Register,
    /// The pixel shader's declaration, if a vertex shader that is translated apart does not give what it asks for.
    pub needs_link: Option<Span>,
}

impl Varying {
    /// A texture coordinate or colour, at the location that it has in every shader.
    pub fn fixed(location: u32) -> Self {
        let (register, usage) = match location {
            0..8 => (Register::new(RegisterKind::Texture, location), Usage::texcoord(location as u8)),
            _ => (Register::new(RegisterKind::Input, location - 8), Usage::color(location as u8 - 8)),
        };
        Self { location, centroid: location >= 8, usages: [usage; 4], register, needs_link: None }
    }

    pub fn binding(&self, flat_shading: bool) -> naga::Binding {
        let is_flat = flat_shading && self.usages.iter().all(|usage| *usage == Usage::color(usage.index));
        varying(
            self.location,
            if is_flat { Interpolation::Flat } else { Interpolation::Perspective },
            if self.centroid { Sampling::Centroid } else { Sampling::Center },
        )
    }

    /// Each semantic once, with its components.
    pub fn parts(&self) -> impl Iterator<Item = (Usage, Mask)> + use<> {
        let usages = self.usages;
        let firsts = (0..4).filter(move |&lane| !usages[..lane].contains(&usages[lane]));
        firsts.map(move |first| {
            (usages[first], (0..4).filter(|&lane| usages[usize::from(lane)] == usages[first]).collect())
        })
    }
}

pub(super) fn fixed_location(usage: Usage) -> Option<u32> {
    (0..FOG_LOCATION).find(|&location| Varying::fixed(location).usages[0] == usage)
}

/// What a pixel shader reads.
pub(super) fn pixel_varyings(profile: Profile, survey: &Survey) -> Vec<Varying> {
    if profile.major == 3 {
        return declared_varyings(survey);
    }
    let is_read = |&location: &u32| {
        if location < 8 { survey.coordinates >> location & 1 != 0 } else { survey.uses_input(location - 8) }
    };
    let with_centroid = |mut varying: Varying| {
        let mut declarations = survey.declarations_of(varying.register).map(|declaration| declaration.destination);
        varying.needs_link =
            declarations.find(|declared| declared.centroid && !varying.centroid).map(|declared| declared.span);
        Varying { centroid: varying.centroid || varying.needs_link.is_some(), ..varying }
    };
    (0..FOG_LOCATION).filter(is_read).map(Varying::fixed).map(with_centroid).collect()
}

/// ps_3_0 has one varying for each register, at its first semantic's fixed location or else at a free one.
fn declared_varyings(survey: &Survey) -> Vec<Varying> {
    let mut taken: u32 = 1 << FOG_LOCATION | 3 << CLIP_LOCATIONS[0];
    let mut varyings = Vec::new();
    for register in
        (0..16).filter(|&number| survey.uses_input(number)).map(|number| Register::new(RegisterKind::Input, number))
    {
        let declarations =
            survey.declarations_of(register).filter_map(|declared| Some((declared.usage?, declared.destination)));
        let Some((first, declared)) = declarations.clone().next() else { continue };
        let usage_of =
            |lane| declarations.clone().find(|(_, declared)| declared.mask.has(lane)).map_or(first, |(usage, _)| usage);
        let usages = [0, 1, 2, 3].map(usage_of);
        let is_color = first == Usage::color(first.index);
        let centroid = is_color || declarations.clone().any(|(_, declared)| declared.centroid);
        let location = fixed_location(first).filter(|location| taken >> location & 1 == 0);
        taken |= location.map_or(0, |location| 1 << location);
        let fits = location.is_some() && usages == [first; 4] && centroid == is_color;
        varyings.push(Varying {
            location: location.unwrap_or(u32::MAX),
            centroid,
            usages,
            register,
            needs_link: (!fits).then_some(declared.span),
        });
    }
    for varying in varyings.iter_mut().filter(|varying| varying.location == u32::MAX) {
        varying.location = taken.trailing_ones();
        taken |= 1 << varying.location;
    }
    varyings
}
