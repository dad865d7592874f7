//! Options by the names of their flags, for the program and for other languages.

use std::str::FromStr;

use super::options::Options;
use crate::base::diagnostic::Error;

impl Options {
    /// Sets an option as the flag `--name value` of `dp3 translate` does. A switch takes an empty value.
    ///
    /// ```
    /// let mut options = dp3::Options::default();
    /// options.set("address", "0=border,wrap")?;
    /// assert_eq!(options.samplers[&0].address[0], dp3::Address::Border);
    /// # Ok::<(), dp3::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        match name {
            "fast" => self.fast = switch(value)?,
            "no-half-pixel" => self.no_half_pixel = switch(value)?,
            "dual-source" => self.dual_source = switch(value)?,
            "flat-shading" => self.flat_shading = switch(value)?,
            "points" => self.points = Some(value.parse()?),
            "group" => self.group = Some(number(value)?),
            "loop-budget" => self.loop_budget = Some(number(value)?),
            "indexed-rows" => self.indexed_rows = Some(number(value)?),
            "alpha-test" => self.alpha_test = Some(value.parse()?),
            "fog" => self.fog = Some(value.parse()?),
            "clip-plane" => self.clip_planes |= bits(value, "planes")?,
            "srgb-write" => self.srgb_targets |= bits(value, "targets")?,
            "projected" => each_slot(value, |slot| self.texture_mut(slot).projected = true)?,
            "shadow" => each_slot(value, |slot| self.texture_mut(slot).shadow = true)?,
            "unbound" => each_slot(value, |slot| self.texture_mut(slot).unbound = true)?,
            "unfilterable" => each_slot(value, |slot| self.texture_mut(slot).unfilterable = true)?,
            "uav-buffer" => each_slot(value, |slot| self.uav_mut(slot).as_buffer = true)?,
            "uav-unbound" => each_slot(value, |slot| self.uav_mut(slot).unbound = true)?,
            "lod-bias" => each_slot(value, |slot| self.sampler_mut(slot).lod_bias = true)?,
            "max-mip-level" => each_slot(value, |slot| self.sampler_mut(slot).max_mip_level = true)?,
            "srgb" => each_slot(value, |slot| self.sampler_mut(slot).srgb = true)?,
            "fetch4" => each_slot(value, |slot| self.sampler_mut(slot).fetch4 = true)?,
            _ => return self.set_of_slot(name, value),
        }
        Ok(())
    }

    /// The options whose value is `SLOT=REST`.
    fn set_of_slot(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let pair = value.split_once('=').and_then(|(number, rest)| Some((slot(number).ok()?, rest)));
        let (slot, rest) = match pair {
            Some((slot, rest)) => (slot, Ok(rest)),
            None => (0, Err(Error::new("expected a number, `=` and a value"))),
        };
        match name {
            "attribute" => _ = self.attributes.insert(slot, rest?.parse()?),
            "dimension" => self.texture_mut(slot).dimension = Some(rest?.parse()?),
            "channels" => self.texture_mut(slot).channels = Some(rest?.parse()?),
            "buffer-format" => self.texture_mut(slot).buffer_format = Some(rest?.parse()?),
            "element-format" => self.texture_mut(slot).element_format = Some(rest?.parse()?),
            "padding" => self.texture_mut(slot).padding = padding(rest?)?,
            "uav-format" => self.uav_mut(slot).format = Some(rest?.parse()?),
            "uav-padding" => self.uav_mut(slot).padding = padding(rest?)?,
            "depth-bits" => self.texture_mut(slot).depth_bits = Some(depth_bits(number(rest?)?)?),
            "mip-filter" => self.sampler_mut(slot).mip_filter = rest?.parse()?,
            "compare" => self.sampler_mut(slot).compare = rest?.parse()?,
            "address" => self.sampler_mut(slot).address = words(rest?)?,
            "filter" => {
                let [mag_filter, min_filter] = words(rest?)?;
                self.sampler_mut(slot).mag_filter = mag_filter;
                self.sampler_mut(slot).min_filter = min_filter;
            }
            _ => return Err(Error::new("there is no such option")),
        }
        Ok(())
    }
}

pub(crate) fn depth_bits(bits: u32) -> Result<u8, Error> {
    match bits {
        1..=32 => Ok(bits as u8),
        _ => Err(Error::new(format!("`depth_bits` runs from 1 to 32, and is {bits}"))),
    }
}

fn padding(text: &str) -> Result<u8, Error> {
    text.parse().ok().filter(|&bytes| bytes < 4).ok_or_else(|| Error::new("a padding has 0 to 3 bytes"))
}

fn switch(value: &str) -> Result<bool, Error> {
    if value.is_empty() { Ok(true) } else { Err(Error::new("a switch takes no value")) }
}

fn number(text: &str) -> Result<u32, Error> {
    text.parse().map_err(|_| Error::new(format!("`{text}` is not a number")))
}

/// A number that may have its register's letter, as in `s3`.
fn slot(text: &str) -> Result<u32, Error> {
    number(text.trim_start_matches(['s', 't', 'u', 'v']))
}

fn each_slot(list: &str, mut set: impl FnMut(u32)) -> Result<(), Error> {
    list.split(',').try_for_each(|text| slot(text).map(&mut set))
}

fn bits(list: &str, what: &str) -> Result<u8, Error> {
    let bit = |text| 1u8.checked_shl(number(text)?).ok_or_else(|| Error::new(format!("there are {what} 0 to 7")));
    list.split(',').try_fold(0, |bits, text| Ok(bits | bit(text)?))
}

/// Up to `N` keywords with commas between them. A shorter list repeats its last.
fn words<T: Copy + FromStr<Err = Error>, const N: usize>(list: &str) -> Result<[T; N], Error> {
    let words = list.split(',').map(str::parse).collect::<Result<Vec<T>, _>>()?;
    if words.len() > N {
        return Err(Error::new(format!("expected {N} values at most")));
    }
    Ok(std::array::from_fn(|index| words[index.min(words.len() - 1)]))
}
