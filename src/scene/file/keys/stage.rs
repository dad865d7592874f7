//! The tables `[vertex]`, `[geometry]` and `[pixel]`.

use toml::Spanned;

use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::read::shader::Shader;
use crate::scene::description::StageScene;
use crate::scene::file::document;
use crate::scene::file::reader::{Place, Reader};

impl Reader<'_> {
    pub(super) fn stage(&mut self, stage: Stage, table: Spanned<document::Stage>) -> Result<StageScene, Error> {
        let place = table.span();
        let table = table.into_inner();
        let shader = self.shader(stage, &table, place)?;
        let mut constants = self.constants(&table.constants, &shader)?;
        let light = match &table.light {
            Some(name) => Some(self.light(name, &mut constants)?),
            None => None,
        };
        let textures = self.textures(&table.textures, &shader)?;
        let samplers = self.samplers(&table.samplers, shader.profile().model())?;
        Ok(StageScene { shader: Some(shader), constants, textures, samplers, light })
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
