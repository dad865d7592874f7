//! The table `[state]`.

use crate::base::diagnostic::Error;
use crate::base::kinds::Compare;
use crate::base::profile::Stage;
use crate::scene::description::Depth;
use crate::scene::file::document::{self, Cull};
use crate::scene::file::reader::{Place, Reader};

impl Reader<'_> {
    pub(super) fn state(&mut self, state: document::State) -> Result<(), Error> {
        let model = self.scene.shader(Stage::Pixel).map_or(0, |shader| shader.profile().model());
        if let Some(depth) = state.depth {
            let clear = depth.get_ref().clear.unwrap_or(1.0);
            if !(0.0..=1.0).contains(&clear) {
                return Err(self.error(depth.span(), "a depth lies between 0 and 1"));
            }
            let compare = depth.get_ref().compare.unwrap_or(Compare::Less);
            self.scene.depth = Some(Depth { clear, compare, writes: true });
        }
        if let Some(test) = state.alpha_test {
            if model > 3 {
                return Err(self.error(test.span(), "only Shader Models 1 to 3 have an alpha test"));
            }
            self.scene.alpha_test = Some(test.get_ref().compare);
            self.scene.values.alpha_reference = self.byte(test.span(), test.get_ref().reference)?;
        }
        if let Some(fog) = state.fog {
            self.scene.has_fog = true;
            for (index, channel) in fog.get_ref().color.0.into_iter().enumerate() {
                let byte = self.byte(fog.span(), channel)?;
                self.scene.values.fog_color[index] = f32::from(byte) / 255.0;
            }
        }
        if let Some(blend) = state.blend {
            self.scene.blend = Some(self.blend(&blend)?);
        }
        if let Some(srgb) = state.srgb_write.filter(|srgb| *srgb.get_ref()) {
            self.require(
                self.scene.format == wgpu::TextureFormat::Rgba8Unorm,
                &srgb,
                "`srgb_write` needs the format `rgba8`",
            )?;
            self.scene.srgb_write = true;
        }
        self.scene.cull = match state.cull {
            None | Some(Cull::None) => None,
            Some(Cull::Front) => Some(wgpu::Face::Front),
            Some(Cull::Back) => Some(wgpu::Face::Back),
        };
        if let Some(planes) = state.clip_planes {
            self.require(
                model < 4,
                &planes,
                "only Shader Models 1 to 3 have `clip_planes`: later ones write distances",
            )?;
            self.require(planes.get_ref().len() <= 8, &planes, "there are 8 `clip_planes` at most")?;
            for (index, plane) in planes.get_ref().iter().enumerate() {
                self.scene.values.clip_planes[index] = plane.0;
                self.scene.clip_planes |= 1 << index;
            }
        }
        Ok(())
    }

    /// Direct3D keeps these states as bytes.
    fn byte(&self, place: Place, value: f32) -> Result<u8, Error> {
        match value {
            0.0..=1.0 => Ok((value * 255.0).round() as u8),
            _ => Err(self.error(place, format!("{value} is not between 0 and 1: divide a byte by 255"))),
        }
    }
}
