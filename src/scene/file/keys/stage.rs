//! The tables `[vertex]`, `[geometry]`, `[pixel]` and `[compute]`.

use toml::Spanned;

use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::scene::description::StageScene;
use crate::scene::file::document;
use crate::scene::file::reader::{Place, Reader};

impl Reader<'_> {
    pub(super) fn stage(&mut self, stage: Stage, table: Spanned<document::Stage>) -> Result<StageScene, Error> {
        let place = table.span();
        let table = table.into_inner();
        let is_fixed = self.scene.has_fixed_function
            && matches!(stage, Stage::Vertex | Stage::Pixel)
            && table.shader.is_none()
            && table.source.is_none();
        let shader = if is_fixed { None } else { Some(self.shader(stage, &table, place.clone())?) };
        let model = shader.as_ref().map_or(2, |shader| shader.profile().model());
        if self.scene.has_fixed_function && model > 3 {
            return Err(self.error(place, "`[fixed]` goes with Shader Models 1 to 3 alone"));
        }
        let mut constants = match &shader {
            Some(shader) => self.constants(&table.constants, shader)?,
            None if table.constants.is_empty() && table.light.is_none() => Constants::default(),
            None => return Err(self.error(place, "a stage without a shader has no `constants` or `light`")),
        };
        let light = match &table.light {
            Some(name) => Some(self.light(name, &mut constants)?),
            None => None,
        };
        let textures = self.textures(&table.textures, stage, model)?;
        let samplers = self.samplers(&table.samplers, model)?;
        if let Some(groups) = &table.groups {
            let counts = groups.get_ref()[..].try_into().ok().filter(|_| stage == Stage::Compute);
            self.scene.groups =
                counts.ok_or_else(|| self.error(groups.span(), "`[compute]` has `groups`, as [x, y, z]"))?;
        }
        let mut given = StageScene { shader, constants, textures, samplers, light, ..StageScene::default() };
        self.memories(&table, stage, &mut given)?;
        Ok(given)
    }

    fn shader(&mut self, stage: Stage, table: &document::Stage, place: Place) -> Result<Shader, Error> {
        let (path, bytes) = match (&table.shader, &table.source) {
            (Some(name), None) => self.file(name, limits::FILE_SIZE)?,
            (None, Some(source)) => {
                let mut name = self.path.as_os_str().to_owned();
                name.push(format!(" [{stage}]"));
                (name.into(), source.as_bytes().to_vec())
            }
            _ => return Err(self.error(place, "a stage needs either `shader` or `source`")),
        };
        let shader = self.store.parse_shader(&path, &bytes)?;
        if shader.profile().stage != stage {
            let place = table.shader.as_ref().map_or(place, Spanned::span);
            return Err(self.error(place, format!("the {stage} stage cannot run a {} shader", shader.profile())));
        }
        Ok(shader)
    }
}
