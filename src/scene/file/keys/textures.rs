//! A stage's `textures`.

use std::collections::BTreeMap;

use toml::Spanned;

use crate::base::diagnostic::Error;
use crate::base::kinds::Dimension;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::fixed::numbers::{D3DTSS_TEXTURETRANSFORMFLAGS, D3DTTFF_COUNT4, D3DTTFF_PROJECTED};
use crate::lower::option_names::depth_bits;
use crate::scene::description::StageTexture;
use crate::scene::file::document::{self, Table};
use crate::scene::file::reader::Reader;
use crate::scene::texture::decode::decode_texture;
use crate::scene::texture::texels::{Format, Texture};

impl Reader<'_> {
    pub(super) fn textures(
        &mut self,
        table: &Table<document::Texture>,
        stage: Stage,
        model: u32,
    ) -> Result<BTreeMap<u32, StageTexture>, Error> {
        let slot_count = if model < 4 { 16 } else { 128 };
        let mut textures = BTreeMap::new();
        for (key, given) in table.iter().filter(|(_, given)| given.from.is_none()) {
            let slot = self.slot(key, slot_count)?;
            let texture = self.texture(key, given, model)?;
            let is_shadow_map = texture.0.format == Format::Depth32f && model < 4;
            let bits = |bits: &Spanned<u32>| {
                self.require(
                    is_shadow_map,
                    bits,
                    "`depth_bits` is for a `depth32f` texture under Shader Models 1 to 3",
                )?;
                depth_bits(*bits.get_ref()).map_err(|error| self.error(bits.span(), error.reason()))
            };
            let depth_bits = given.depth_bits.as_ref().map(bits).transpose()?;
            textures.insert(slot, StageTexture { texture, projected: given.projected, depth_bits });
            if stage == Stage::Pixel {
                self.stage_states(slot as usize, given);
            }
        }
        Ok(textures)
    }

    /// Only the first slots have a texture stage.
    fn stage_states(&mut self, slot: usize, given: &document::Texture) {
        let values = &mut self.scene.values;
        if let Some(matrix) = given.bump_matrix
            && slot < values.bump_matrices.len()
        {
            values.bump_matrices[slot] = matrix.0;
        }
        if let Some(luminance) = given.bump_luminance
            && slot < values.bump_luminances.len()
        {
            values.bump_luminances[slot] = luminance.0;
        }
        if let Some(states) =
            self.scene.device.as_mut().and_then(|device| device.stages.get_mut(slot)).filter(|_| given.projected)
        {
            let flags = states.given(D3DTSS_TEXTURETRANSFORMFLAGS).unwrap_or(D3DTTFF_COUNT4);
            states.set(D3DTSS_TEXTURETRANSFORMFLAGS, flags | D3DTTFF_PROJECTED);
        }
    }

    pub(super) fn texture(
        &mut self,
        key: &Spanned<String>,
        given: &document::Texture,
        model: u32,
    ) -> Result<Texture, Error> {
        let texture = match (&given.file, given.pattern, &given.size, &given.texels) {
            (Some(name), None, None, None) if given.mips.is_empty() => {
                let (path, bytes) = self.file(name, limits::IMAGE_FILE_SIZE)?;
                let texture = decode_texture(&bytes, given.format);
                texture.map_err(|reason| self.error(name.span(), format!("{}: {reason}", path.display())))?
            }
            (None, Some(pattern), None, None) if given.mips.is_empty() && given.format.is_none() => {
                pattern.texture(given.dimension.unwrap_or(Dimension::D2))
            }
            (None, None, Some(size), Some(texels)) => {
                let levels: Vec<_> = std::iter::once(texels).chain(&given.mips).collect();
                let dimension = given.dimension.unwrap_or(Dimension::D2);
                let format = given.format.unwrap_or(Format::Rgba16f);
                Texture::from_rows(dimension, size, format, &levels).map_err(|reason| self.error(key.span(), reason))?
            }
            _ => {
                return Err(
                    self.error(key.span(), "a texture needs either `file`, or `pattern`, or `size` and `texels`")
                );
            }
        };
        if given.dimension.is_some_and(|wanted| wanted.bound() != texture.dimension().bound()) {
            return Err(self.error(key.span(), format!("the file holds a {} texture", texture.dimension())));
        }
        if texture.dimension().is_array() && model < 4 {
            return Err(self.error(key.span(), "only Shader Models 4 and 5 have texture arrays"));
        }
        Ok(texture)
    }
}
