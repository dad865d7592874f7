//! A stage's `samplers`.

use std::collections::BTreeMap;

use toml::{Spanned, Value};

use crate::base::diagnostic::Error;
use crate::base::sampler::{Address, Filter, MipFilter};
use crate::gpu::Sampler;
use crate::scene::file::document::{self, Table};
use crate::scene::file::reader::Reader;

impl Reader<'_> {
    pub(super) fn samplers(
        &self,
        table: &Table<document::Sampler>,
        model: u32,
    ) -> Result<BTreeMap<u32, Sampler>, Error> {
        table.iter().map(|(key, given)| Ok((self.slot(key, 16)?, self.sampler(given, model)?))).collect()
    }

    fn sampler(&self, given: &document::Sampler, model: u32) -> Result<Sampler, Error> {
        let mut sampler = Sampler { srgb: given.srgb, ..Sampler::default() };
        if given.filter == Some(Filter::Point) {
            sampler.set_point_filter();
        }
        match given.mip_filter {
            None => {}
            Some(MipFilter::None) => sampler.mip_filter = None,
            Some(MipFilter::Point) => sampler.mip_filter = Some(wgpu::MipmapFilterMode::Nearest),
            Some(MipFilter::Linear) => sampler.mip_filter = Some(wgpu::MipmapFilterMode::Linear),
        }
        if let Some(address) = &given.address {
            self.address(address, &mut sampler)?;
        }
        sampler.compare = given.compare.unwrap_or(sampler.compare);
        if let Some(border) = &given.border {
            let is_finite = border.get_ref().0.iter().all(|channel| channel.is_finite());
            self.require(is_finite, border, "a `border` has finite numbers")?;
            sampler.border_color = Some(border.get_ref().0);
        }
        if let Some(bias) = &given.lod_bias {
            self.require((-16.0..=16.0).contains(bias.get_ref()), bias, "`lod_bias` runs from -16 to 16")?;
            sampler.lod_bias = Some(*bias.get_ref()).filter(|&bias| bias != 0.0);
        }
        if let Some(level) = &given.max_mip_level {
            let number = u32::try_from(*level.get_ref());
            sampler.max_mip_level =
                number.map_err(|_| self.error(level.span(), "`max_mip_level` is a level's number, from 0"))?;
        }
        if let Some(fetch4) = given.fetch4.as_ref().filter(|fetch4| *fetch4.get_ref()) {
            self.require(model < 4, fetch4, "only Shader Models 1 to 3 have `fetch4`: later ones have `gather4`")?;
            sampler.fetch4 = true;
        }
        Ok(sampler)
    }

    /// One mode for all axes, or a list that repeats its last.
    fn address(&self, given: &Spanned<Value>, sampler: &mut Sampler) -> Result<(), Error> {
        let words = given.get_ref().as_array().map_or(std::slice::from_ref(given.get_ref()), Vec::as_slice);
        self.require((1..=3).contains(&words.len()), given, "an `address` has one mode, or one for each axis")?;
        for axis in 0..3 {
            let mode = words[axis.min(words.len() - 1)].as_str().unwrap_or_default().parse::<Address>();
            sampler.set_address(
                axis,
                mode.map_err(|error| self.error(given.span(), format!("in `address`, {}", error.reason())))?,
            );
        }
        Ok(())
    }
}
