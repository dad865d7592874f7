//! The states that surround shaders too, as options and values. A state that was never set leaves those as they are.

use super::device::Device;
use super::matrix;
use super::numbers::*;
use super::table::Values;
use crate::base::kinds::Compare;
use crate::lower::options::{Fog, Options, Points};
use crate::reflect::state_values::StateValues;

/// Where a draw's positions come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Positions {
    Shader,
    Fixed,
    Pretransformed,
}

impl<const N: usize> Values<N> {
    pub(crate) fn comparison(&self, state: u32) -> Compare {
        use Compare::*;
        [Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always]
            [(self.get(state) - D3DCMP_NEVER) as usize]
    }
}

impl Device {
    pub(super) fn surround(&self, positions: Positions, options: &mut Options, values: &mut StateValues) {
        let render = &self.render;
        let own_test = options.alpha_test.filter(|_| render.given(D3DRS_ALPHAFUNC).is_none());
        let is_tested = render.is_on_or(D3DRS_ALPHATESTENABLE, options.alpha_test.is_some());
        options.alpha_test = is_tested.then(|| own_test.unwrap_or(render.comparison(D3DRS_ALPHAFUNC)));
        values.alpha_reference =
            render.given(D3DRS_ALPHAREF).map_or(values.alpha_reference, |reference| reference as u8);
        options.flat_shading = render.given(D3DRS_SHADEMODE).map_or(options.flat_shading, |mode| mode == D3DSHADE_FLAT);
        self.fog(options, values);
        self.clip(positions, options, values);
        for (number, stage) in self.stages.iter().enumerate() {
            for (state, value) in (D3DTSS_BUMPENVMAT00..).zip(&mut values.bump_matrices[number]) {
                stage.override_float(state, value);
            }
            for (state, value) in (D3DTSS_BUMPENVLSCALE..).zip(&mut values.bump_luminances[number]) {
                stage.override_float(state, value);
            }
            if let Some(flags) = stage.given(D3DTSS_TEXTURETRANSFORMFLAGS) {
                options.texture_mut(number as u32).projected = flags & D3DTTFF_PROJECTED != 0;
            }
        }
    }

    fn fog(&self, options: &mut Options, values: &mut StateValues) {
        let render = &self.render;
        let mode = match render.given(D3DRS_FOGTABLEMODE) {
            None => options.fog.unwrap_or(Fog::Vertex),
            Some(mode) => table_fog(mode).unwrap_or(Fog::Vertex),
        };
        options.fog = render.is_on_or(D3DRS_FOGENABLE, options.fog.is_some()).then_some(mode);
        if render.given(D3DRS_FOGCOLOR).is_some() {
            values.fog_color.copy_from_slice(&render.color(D3DRS_FOGCOLOR)[..3]);
        }
        render.override_float(D3DRS_FOGSTART, &mut values.fog_range[0]);
        render.override_float(D3DRS_FOGEND, &mut values.fog_range[1]);
        render.override_float(D3DRS_FOGDENSITY, &mut values.fog_density);
        values.fog_by_w |= self.projection.map(|row| row[3]) != [0.0, 0.0, 0.0, 1.0];
    }

    fn clip(&self, positions: Positions, options: &mut Options, values: &mut StateValues) {
        options.clip_planes = self.render.given(D3DRS_CLIPPLANEENABLE).map_or(options.clip_planes, |bits| bits as u8);
        if positions == Positions::Pretransformed {
            options.clip_planes = 0;
        }
        for index in (0..8).filter(|index| options.clip_planes >> index & 1 != 0) {
            let Some(plane) = self.clip_planes[index] else { continue };
            let in_clip_space = || matrix::carry_plane(plane, &matrix::product(&self.view, &self.projection));
            values.clip_planes[index] =
                if positions == Positions::Fixed { in_clip_space().unwrap_or_default() } else { plane };
        }
    }

    /// Points become squares only where they may differ from one pixel. `has_sizes` says that vertices have their own.
    pub(super) fn size_points(&self, has_sizes: bool, options: &mut Options, values: &mut StateValues) {
        let render = &self.render;
        render.override_float(D3DRS_POINTSIZE, &mut values.point_size);
        render.override_float(D3DRS_POINTSIZE_MIN, &mut values.point_size_range[0]);
        render.override_float(D3DRS_POINTSIZE_MAX, &mut values.point_size_range[1]);
        let [least, most] = values.point_size_range;
        options.points = if render.is_on_or(D3DRS_POINTSPRITEENABLE, options.points == Some(Points::Sprites)) {
            Some(Points::Sprites)
        } else {
            (has_sizes || options.points.is_some() || values.point_size.max(least).min(most) != 1.0)
                .then_some(Points::Squares)
        };
    }
}

pub(super) fn table_fog(mode: u32) -> Option<Fog> {
    [None, Some(Fog::Exp), Some(Fog::Exp2), Some(Fog::Linear)][mode as usize]
}
