//! The tables `[vertex]`, `[geometry]` and `[pixel]`.

use toml::Spanned;

use super::constants::{constant, register_place};
use super::samplers::sampler;
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::scene::description::StageScene;
use crate::scene::file::document;
use crate::scene::file::reader::Reader;

impl Reader<'_> {
    pub(super) fn stage(&mut self, stage: Stage, table: Spanned<document::Stage>) -> Result<StageScene, Error> {
        let (place, table) = (table.span(), table.into_inner());
        let (path, bytes) = match (&table.shader, table.source) {
            (Some(name), None) => self.file(name, limits::FILE_SIZE)?,
            (None, Some(source)) => {
                let mut name = self.path.as_os_str().to_owned();
                name.push(format!(" [{stage}]"));
                (name.into(), source.into_bytes())
            }
            _ => return Err(self.error(place, "a stage needs either `shader` or `source`")),
        };
        let shader = self.store.parse_shader(&path, &bytes)?;
        if shader.profile().stage != stage {
            return Err(self.error(
                table.shader.map_or(place, |name| name.span()),
                format!("the {stage} stage cannot run a {} shader", shader.profile()),
            ));
        }
        let mut scene = StageScene::default();
        for (key, value) in &table.constants {
            constant(&mut scene, &shader, key.get_ref(), value).map_err(|reason| self.error(key.span(), reason))?;
        }
        if let Some(light) = &table.light {
            let place = register_place(light.get_ref()).filter(|&(binding, offset)| {
                scene.constants.set_row(binding, offset, scene.constants.row(binding, offset)).is_ok()
            });
            scene.light =
                Some(place.ok_or_else(|| self.error(light.span(), "expected a constant, such as `c0` or `cb0[2]`"))?);
        }
        for (key, texture) in &table.textures {
            let slot = self.slot(key, if shader.profile().major < 4 { 16 } else { 128 })?;
            scene.textures.insert(slot, (self.texture(key, texture, &shader)?, texture.projected));
            let values = &mut self.scene.values;
            if let (Stage::Pixel, Some(matrix), Some(luminance)) =
                (stage, values.bump_matrices.get_mut(slot as usize), values.bump_luminances.get_mut(slot as usize))
            {
                *matrix = texture.bump_matrix.map_or(*matrix, |given| given.0);
                *luminance = texture.bump_luminance.map_or(*luminance, |given| given.0);
            }
        }
        for (key, given) in &table.samplers {
            scene.samplers.insert(self.slot(key, 16)?, sampler(given));
        }
        Ok(StageScene { shader: Some(shader), ..scene })
    }

    fn slot(&self, key: &Spanned<String>, count: u32) -> Result<u32, Error> {
        key.get_ref()
            .parse()
            .ok()
            .filter(|&slot| slot < count)
            .ok_or_else(|| self.error(key.span(), format!("expected a number from 0 to {}", count - 1)))
    }
}
