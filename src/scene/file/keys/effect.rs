//! The table `[effect]`.

use toml::{Spanned, Value};

use super::numbers::flatten;
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::effect::instance::Effect;
use crate::scene::effect::SceneEffect;
use crate::scene::file::document;
use crate::scene::file::reader::Reader;

impl Reader<'_> {
    pub(super) fn effect(&mut self, table: &Spanned<document::Effect>) -> Result<(), Error> {
        let document::Effect { file, technique, pass, parameters, textures } = table.get_ref();
        let (path, bytes) = self.file(file, limits::EFFECT_SIZE)?;
        let effect = Effect::parse(&path.to_string_lossy(), bytes)?;
        let mut given = SceneEffect::new(effect, self.scene.device.clone().unwrap_or_default());
        if let Some(name) = technique {
            given.effect.set_technique(name.get_ref()).map_err(|error| self.error(name.span(), error.reason()))?;
        }
        if let Some(pass) = pass {
            let name = pass.get_ref().as_str().map_or_else(|| pass.get_ref().to_string(), String::from);
            given.choose_pass(Some(&name)).map_err(|error| self.error(pass.span(), error.reason()))?;
        }
        for (name, value) in parameters {
            set(&mut given.effect, name.get_ref(), value).map_err(|error| self.error(name.span(), error.reason()))?;
        }
        for (name, texture) in textures {
            let has_stage_keys = texture.projected || texture.bump_matrix.is_some() || texture.bump_luminance.is_some();
            self.require(
                !has_stage_keys && texture.depth_bits.is_none(),
                name,
                "an effect's texture takes no key of a stage's state",
            )?;
            let texture = self.texture(name, texture, 3)?;
            given.set_texture(name.get_ref(), texture).map_err(|error| self.error(name.span(), error.reason()))?;
        }
        self.scene.effect = Some(Box::new(given));
        Ok(())
    }
}

/// A dotted key without quotes comes as a table, and names a member all the same.
fn set(effect: &mut Effect, name: &str, value: &Value) -> Result<(), Error> {
    if let Value::Table(members) = value {
        return members.iter().try_for_each(|(member, value)| set(effect, &format!("{name}.{member}"), value));
    }
    let mut numbers = Vec::new();
    flatten(value, &mut numbers).ok_or_else(|| Error::new("expected a number, a boolean, or a list of them"))?;
    effect.set(name, &numbers)
}
