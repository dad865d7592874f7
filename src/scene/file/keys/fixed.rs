//! The table `[fixed]`, whose keys are Direct3D's states in lower case and without their prefix.

use toml::Value;

use super::numbers::flatten;
use crate::base::diagnostic::Error;
use crate::fixed::device::Device;
use crate::fixed::lighting::{Light, Material};
use crate::fixed::numbers::*;
use crate::fixed::table::{Choices, Kind, Row, pack_color};
use crate::read::text::closest;
use crate::scene::file::document::{Fixed, Table};
use crate::scene::file::reader::Reader;

type Checked<T = ()> = Result<T, String>;

impl Reader<'_> {
    pub(super) fn fixed(&self, table: &Table<Value>, nested: &Fixed) -> Result<Device, Error> {
        let mut device = Device::default();
        self.each(table, |key, value| top_level(&mut device, key, value))?;
        let mut material = Material::default();
        self.each(&nested.material, |key, value| set_material(&mut material, key, value))?;
        device.set_material(&material);
        for (index, given) in (0..).zip(&nested.lights) {
            self.require(index < 8, given, "there are 8 `lights` at most")?;
            let mut light = Light::default();
            self.each(given.get_ref(), |key, value| set_light(&mut light, key, value))?;
            self.require(light.kind != 0, given, "a light needs its `type`: point, spot or directional")?;
            device.set_light(index, &light)?;
            device.enable_light(index, true)?;
        }
        for (index, given) in (0..).zip(&nested.stages) {
            self.require(index < 8, given, "there are 8 `stages` at most")?;
            self.each(given.get_ref(), |key, value| set_stage(&mut device, index, key, value))?;
        }
        Ok(device)
    }

    fn each(&self, table: &Table<Value>, mut set: impl FnMut(&str, &Value) -> Checked) -> Result<(), Error> {
        table.iter().try_for_each(|(key, value)| {
            set(key.get_ref(), value).map_err(|reason| self.error(key.span(), format!("`{}` {reason}", key.get_ref())))
        })
    }
}

fn refused(error: Error) -> String {
    format!("is refused: {}", error.reason())
}

fn top_level(device: &mut Device, key: &str, value: &Value) -> Checked {
    match key {
        "material" | "lights" | "stages" => Ok(()),
        "view" => device.set_transform(D3DTS_VIEW, &matrix(value)?).map_err(refused),
        "projection" => device.set_transform(D3DTS_PROJECTION, &matrix(value)?).map_err(refused),
        "world" => {
            let is_list = value.get(0).and_then(|first| first.get(0)).is_some_and(Value::is_array);
            let worlds = value.as_array().filter(|_| is_list).map_or(std::slice::from_ref(value), Vec::as_slice);
            (D3DTS_WORLD..).zip(worlds).try_for_each(|(which, each)| {
                device.set_transform(which, &matrix(each)?).map_err(|_| "has 256 matrices at most".into())
            })
        }
        "clipplanes" => {
            let planes = value.as_array().filter(|planes| planes.len() <= 6).ok_or("is a list of up to 6 planes")?;
            (0..)
                .zip(planes)
                .try_for_each(|(index, plane)| device.set_clip_plane(index, floats(plane)?).map_err(refused))?;
            device.set_render_state(D3DRS_CLIPPLANEENABLE, (1 << planes.len()) - 1).map_err(refused)
        }
        _ if key.starts_with('z') || key.contains("stencil") || key.contains("depthbias") => {
            Err("is not for scenes, which have no stencil buffer and say `depth` in `[state]`".into())
        }
        _ => {
            let row = row(
                RENDER_STATES,
                key,
                &["world", "view", "projection", "clipplanes", "material", "lights", "stages"],
            )?;
            device.set_render_state(row.number, state_value(row, value)?).map_err(refused)
        }
    }
}

fn set_stage(device: &mut Device, stage: u32, key: &str, value: &Value) -> Checked {
    let index = device.stages[stage as usize].get(D3DTSS_TEXCOORDINDEX);
    let (state, value) = match key {
        "transform" => return device.set_transform(D3DTS_TEXTURE0 + stage, &matrix(value)?).map_err(refused),
        "tci" => (D3DTSS_TEXCOORDINDEX, index & 0xffff | choice(GENERATORS, &[], value)?),
        "texcoordindex" => {
            let set = value.as_integer().filter(|set| (0..8).contains(set)).ok_or("is a number from 0 to 7")?;
            (D3DTSS_TEXCOORDINDEX, index & !0xffff | set as u32)
        }
        _ => {
            let row = row(STAGE_STATES, key, &["transform", "tci"])?;
            (row.number, state_value(row, value)?)
        }
    };
    device.set_texture_stage_state(stage, state, value).map_err(refused)
}

fn set_material(material: &mut Material, key: &str, value: &Value) -> Checked {
    match key {
        "diffuse" => material.diffuse = color(value)?,
        "ambient" => material.ambient = color(value)?,
        "specular" => material.specular = color(value)?,
        "emissive" => material.emissive = color(value)?,
        "power" => material.power = float(value)?,
        _ => return Err("is no key of a material: it has diffuse, ambient, specular, emissive and power".into()),
    }
    Ok(())
}

fn set_light(light: &mut Light, key: &str, value: &Value) -> Checked {
    match key {
        "type" => light.kind = choice(LIGHT_TYPES, &[], value)?,
        "diffuse" => light.diffuse = color(value)?,
        "specular" => light.specular = color(value)?,
        "ambient" => light.ambient = color(value)?,
        "position" => light.position = floats(value)?,
        "direction" => light.direction = floats(value)?,
        "range" => light.range = float(value)?,
        "falloff" => light.falloff = float(value)?,
        "attenuation0" => light.attenuation[0] = float(value)?,
        "attenuation1" => light.attenuation[1] = float(value)?,
        "attenuation2" => light.attenuation[2] = float(value)?,
        "theta" => light.theta = float(value)?,
        "phi" => light.phi = float(value)?,
        _ => return Err("is no key of a light".into()),
    }
    Ok(())
}

/// `D3DTOP_MODULATE` is `modulate`.
fn key_of(name: &str) -> String {
    let rest = name.strip_prefix("D3DTSS_TCI_").or(name.split_once('_').map(|parts| parts.1));
    rest.unwrap_or(name).to_ascii_lowercase()
}

/// `others` are the table's keys that are no states.
fn row(table: &'static [Row], key: &str, others: &[&str]) -> Checked<&'static Row> {
    let keys: Vec<_> = table.iter().map(|row| key_of(row.name)).collect();
    let found = keys.iter().position(|known| known == key);
    found.map(|index| &table[index]).ok_or_else(|| {
        match closest(key.as_bytes(), keys.iter().map(String::as_str).chain(others.iter().copied())) {
            Some(near) => format!("is no key of this table: did you mean `{near}`?"),
            None => "is no key of this table".into(),
        }
    })
}

fn state_value(row: &Row, value: &Value) -> Checked<u32> {
    match (row.kind, value) {
        (Kind::Float, _) => float(value).map(f32::to_bits),
        (Kind::Color, _) => color(value).map(pack_color),
        (Kind::Bool | Kind::Lacking, &Value::Boolean(is_on)) => Ok(is_on.into()),
        (Kind::Bool, _) => Err("is true or false".into()),
        (Kind::Choice(choices), _) => choice(choices, &[], value),
        (Kind::Flagged(choices, flags), _) => choice(choices, flags, value),
        _ => value.as_integer().and_then(|number| number.try_into().ok()).ok_or("is a whole number, from 0".into()),
    }
}

/// One of `choices`, joined by `|` with any of `flags`.
fn choice(choices: Choices, flags: Choices, value: &Value) -> Checked<u32> {
    let find = |list: Choices, word: &str| list.iter().find(|each| key_of(each.0) == word).map(|each| each.1);
    let words = || value.as_str().unwrap_or_default().split('|').map(str::trim);
    let joined = words().try_fold(0, |sum, word| Some(sum | find(choices, word).or(find(flags, word))?));
    let count = words().filter(|word| find(choices, word).is_some()).count();
    joined.filter(|_| count <= 1).ok_or_else(|| {
        let list = |list: Choices| list.iter().map(|each| key_of(each.0)).collect::<Vec<_>>().join(", ");
        let more = if flags.is_empty() { String::new() } else { format!("; and after `|` any of: {}", list(flags)) };
        format!("is one of: {}{more}", list(choices))
    })
}

fn numbers(value: &Value) -> Vec<f32> {
    let mut numbers = Vec::new();
    let is_valid =
        !value.is_bool() && flatten(value, &mut numbers).is_some() && numbers.iter().all(|number| !number.is_nan());
    numbers.into_iter().filter(|_| is_valid).map(|number| number as f32).collect()
}

fn float(value: &Value) -> Checked<f32> {
    numbers(value).pop().filter(|_| !value.is_array()).ok_or("is a number".into())
}

fn floats<const N: usize>(value: &Value) -> Checked<[f32; N]> {
    numbers(value).try_into().map_err(|_| format!("takes {N} numbers here"))
}

fn color(value: &Value) -> Checked<[f32; 4]> {
    match numbers(value)[..] {
        [red, green, blue] => Ok([red, green, blue, 1.0]),
        [red, green, blue, alpha] => Ok([red, green, blue, alpha]),
        _ => Err("is a colour of 3 or 4 numbers".into()),
    }
}

fn matrix(value: &Value) -> Checked<[[f32; 4]; 4]> {
    let rows = value.as_array().into_iter().flatten().map(|row| floats(row).ok()).collect::<Option<Vec<_>>>();
    rows.and_then(|rows| rows.try_into().ok()).ok_or("is a matrix: four rows of four numbers".into())
}
