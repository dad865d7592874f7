//! A stage's `buffers` and `uavs`.

use std::collections::BTreeMap;

use toml::{Spanned, Value};

use super::numbers::{flatten, word};
use crate::base::diagnostic::Error;
use crate::base::kinds::Dimension;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::scene::description::StageScene;
use crate::scene::file::document::{self, MemoryKind, Table};
use crate::scene::file::reader::Reader;
use crate::scene::memory::{Memory, encode};
use crate::scene::size::check_size;

impl Reader<'_> {
    pub(super) fn memories(&self, table: &document::Stage, stage: Stage, given: &mut StageScene) -> Result<(), Error> {
        for (key, texture) in &table.textures {
            if let Some(from) = &texture.from {
                let others = [
                    texture.file.is_some(),
                    texture.pattern.is_some(),
                    texture.size.is_some(),
                    texture.format.is_some(),
                    texture.dimension.is_some(),
                    texture.texels.is_some(),
                ];
                self.stands_alone(from, &others)?;
                given.from.insert(self.slot(key, 128)?, self.earlier_view(from, stage, true)?);
            }
        }
        for (key, buffer) in &table.buffers {
            let slot = self.slot(key, 128)?;
            self.require(
                !given.textures.contains_key(&slot) && !given.from.contains_key(&slot),
                key,
                "a texture has this number too",
            )?;
            let is_plain =
                buffer.kind != Some(MemoryKind::Texture) && buffer.counter.is_none() && buffer.show.is_none();
            self.require(is_plain, key, "only one of `uavs` can be a `texture`, or have a `counter` or `show`")?;
            match &buffer.from {
                Some(from) => {
                    let others = [
                        buffer.kind.is_some(),
                        buffer.data.is_some(),
                        buffer.format.is_some(),
                        buffer.stride.is_some(),
                        buffer.length.is_some(),
                    ];
                    self.stands_alone(from, &others)?;
                    given.from.insert(slot, self.earlier_view(from, stage, false)?);
                }
                None => {
                    _ = given.buffers.insert(slot, memory(buffer).map_err(|reason| self.error(key.span(), reason))?)
                }
            }
        }
        given.uavs = self.uavs(&table.uavs, stage)?;
        Ok(())
    }

    fn uavs(&self, table: &Table<document::Memory>, stage: Stage) -> Result<BTreeMap<u32, Memory>, Error> {
        let view = |(key, view): (&Spanned<String>, &document::Memory)| {
            let slot = self.slot(key, 64)?;
            self.require(
                matches!(stage, Stage::Compute | Stage::Pixel),
                key,
                "only `[compute]` and `[pixel]` have `uavs`",
            )?;
            self.require(
                stage == Stage::Compute || slot >= self.scene.targets,
                key,
                "a pixel shader's `uavs` begin after its targets",
            )?;
            self.require(view.from.is_none(), key, "only `buffers` and `textures` have `from`")?;
            Ok((slot, memory(view).map_err(|reason| self.error(key.span(), reason))?))
        };
        table.iter().map(view).collect()
    }

    /// `others` says of each key that may not stand beside `from` whether it is given.
    fn stands_alone(&self, from: &Spanned<String>, others: &[bool]) -> Result<(), Error> {
        self.require(!others.contains(&true), from, "`from` stands alone")
    }

    /// The number of the view of `[compute]` that `name` names.
    fn earlier_view(&self, name: &Spanned<String>, stage: Stage, is_texture: bool) -> Result<u32, Error> {
        let views = &self.scene.stages[Stage::Compute as usize].uavs;
        let slot = name.get_ref().strip_prefix('u').and_then(|number| number.parse().ok());
        let fits = |slot: &u32| {
            stage != Stage::Compute && views.get(slot).is_some_and(|view| view.texture.is_some() == is_texture)
        };
        let kind = if is_texture { "texture" } else { "buffer" };
        slot.filter(fits).ok_or_else(|| {
            self.error(name.span(), format!("expected a {kind} among the `uavs` of `[compute]`, such as \"u0\""))
        })
    }
}

/// Rows of any length, joined.
fn words(data: &Value, as_integers: bool, bytes: &mut Vec<u8>) -> Option<()> {
    let word = match *data {
        Value::Array(ref rows) => return rows.iter().try_for_each(|row| words(row, as_integers, bytes)),
        Value::Table(ref table) => return words(table.get("int").filter(|_| table.len() == 1)?, true, bytes),
        _ => word(data, as_integers)?,
    };
    bytes.extend(word.to_le_bytes());
    Some(())
}

fn element(row: &Value) -> Option<[f64; 4]> {
    let mut numbers = Vec::new();
    flatten(row.get("int").unwrap_or(row), &mut numbers).filter(|()| numbers.len() <= 4)?;
    Some([0, 1, 2, 3].map(|channel| numbers.get(channel).copied().unwrap_or((channel == 3).into())))
}

fn memory(given: &document::Memory) -> Result<Memory, String> {
    use MemoryKind::*;
    let kind = given.kind.ok_or("`kind` is missing: `raw`, `structured`, `typed` or `texture`")?;
    let keys = [
        ("stride", given.stride.is_some(), kind == Structured),
        ("counter", given.counter.is_some(), kind == Structured),
        ("format", given.format.is_some(), matches!(kind, Typed | Texture)),
        ("data", given.data.is_some(), kind != Texture),
        ("length", given.length.is_some(), kind != Texture),
        ("size", given.size.is_some(), kind == Texture),
        ("dimension", given.dimension.is_some(), kind == Texture),
        ("texels", given.texels.is_some(), kind == Texture),
    ];
    if let Some((key, ..)) = keys.iter().find(|&&(_, is_given, fits)| is_given && !fits) {
        return Err(format!("this `kind` takes no `{key}`"));
    }
    let format = given.format.or((kind == Texture).then_some(crate::base::format::ViewFormat::Rgba16f));
    let (mut bytes, data) = (Vec::new(), given.data.as_ref().or(given.texels.as_ref()));
    let stride = match (kind, format) {
        (Typed, None) => return Err("a `typed` buffer needs its `format`".into()),
        (_, Some(format)) => {
            let rows = data
                .map_or(Some(&[][..]), |data| data.as_array().map(Vec::as_slice))
                .ok_or("expected a list of rows")?;
            for row in rows {
                encode(
                    format.packing(),
                    element(row).ok_or("expected one to four numbers for each element")?,
                    &mut bytes,
                );
            }
            format.packing().bytes()
        }
        _ => {
            data.map_or(Some(()), |data| words(data, false, &mut bytes))
                .ok_or("`data` has rows of numbers, or of `{ int = [...] }`")?;
            let stride = if kind == Raw { Some(4) } else { given.stride };
            stride
                .filter(|&stride| stride > 0 && stride % 4 == 0)
                .ok_or("a `structured` buffer needs a `stride` that is a multiple of 4")?
        }
    };
    let texture = (kind == Texture).then(|| shape(given)).transpose()?;
    let length = texture.map(|(_, size)| size.iter().product()).or(given.length);
    let size = length
        .map_or(bytes.len().next_multiple_of(stride as usize) as u64, |length| u64::from(length) * u64::from(stride));
    if size == 0 || size < bytes.len() as u64 || (texture.is_some() && data.is_some() && size != bytes.len() as u64) {
        return Err(format!(
            "there are {} elements, and room for {}",
            bytes.len() / stride as usize,
            size / u64::from(stride)
        ));
    } else if size > limits::SCENE_BUFFER_SIZE {
        return Err(format!("this is larger than the limit of {} MiB", limits::SCENE_BUFFER_SIZE >> 20));
    }
    let row = texture.map_or(size, |(_, [width, ..])| u64::from(width) * u64::from(stride));
    if let Some(texel) = given.show.map(|show| show.packing().bytes()).filter(|&texel| row % u64::from(texel) != 0) {
        return Err(format!("`show` has texels of {texel} bytes, which do not fill a row of {row}"));
    }
    bytes.resize(size as usize, 0);
    Ok(Memory { bytes: bytes.into(), format, texture, counter: given.counter, show: given.show })
}

fn shape(given: &document::Memory) -> Result<(Dimension, [u32; 3]), String> {
    let size = match given.size.as_deref() {
        Some(&[width, height]) => [width, height, 1],
        Some(&[width, height, depth]) => [width, height, depth],
        _ => return Err("a `texture` needs a `size` of [width, height] or [width, height, depth]".into()),
    };
    check_size("the texture", size)?;
    match (given.dimension.unwrap_or(Dimension::D2), size) {
        fits @ ((Dimension::D1, [_, 1, 1])
        | (Dimension::D1Array, [_, 1, _])
        | (Dimension::D2, [.., 1])
        | (Dimension::D2Array | Dimension::D3, _)) => Ok(fits),
        (dimension, _) => Err(format!("an unordered view cannot be a {dimension} texture of the size {size:?}")),
    }
}
