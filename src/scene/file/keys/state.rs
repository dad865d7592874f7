//! The table `[state]`.

use crate::base::diagnostic::Error;
use crate::base::kinds::Compare;
use crate::base::profile::Stage;
use crate::scene::file::document;
use crate::scene::file::reader::{Place, Reader};

impl Reader<'_> {
    pub(super) fn state(&mut self, state: document::State) -> Result<(), Error> {
        let to_byte = |this: &Self, place: Place, value: f32| match value {
            0.0..=1.0 => Ok((value * 255.0).round()),
            _ => Err(this.error(place, format!("{value} is not between 0 and 1: divide a byte by 255"))),
        };
        let model = self.scene.shader(Stage::Pixel).map_or(0, |shader| shader.profile().model());
        if let Some(depth) = state.depth {
            let clear = Some(depth.get_ref().clear.unwrap_or(1.0)).filter(|clear| (0.0..=1.0).contains(clear));
            let clear = clear.ok_or_else(|| self.error(depth.span(), "a depth lies between 0 and 1"))?;
            self.scene.depth = Some((clear, depth.get_ref().compare.unwrap_or(Compare::Less)));
        }
        if let Some(test) = state.alpha_test {
            if model > 3 {
                return Err(self.error(test.span(), "only Shader Models 1 to 3 have an alpha test"));
            }
            self.scene.alpha_test = Some(test.get_ref().compare);
            self.scene.values.alpha_reference = to_byte(self, test.span(), test.get_ref().reference)? as u8;
        }
        if let Some(fog) = state.fog {
            self.scene.has_fog = true;
            let [red, green, blue] = fog.get_ref().color.0.map(|channel| to_byte(self, fog.span(), channel));
            self.scene.values.fog_color = [red?, green?, blue?].map(|byte| byte / 255.0);
        }
        Ok(())
    }
}
