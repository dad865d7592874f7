//! From a scene file's keys to a [`Scene`], with an error at the key that is wrong.

use std::path::Path;

use toml::{Spanned, Value};

use super::document::{self, Address, Document, Filter, Table, TargetFormat};
use super::loader::Loader;
use crate::base::diagnostic::Error;
use crate::base::kinds::{Compare, Dimension};
use crate::base::names::split_number;
use crate::base::profile::Stage;
use crate::base::source::{Sources, Span};
use crate::base::{bindings, limits};
use crate::gpu::Sampler;
use crate::read::shader::Shader;
use crate::scene::disk::files;
use crate::scene::mesh::{Attribute, Mesh, Vertices};
use crate::scene::texture::texels::{Format, Texture};
use crate::scene::{STAGES, Scene, StageScene, check_size};

pub(crate) fn read(loader: &mut Loader, path: &Path, text: &str) -> Result<Scene, Error> {
    // Text that was pasted from a web page brings no-break spaces, which TOML does not take for spaces.
    let has_odd_spaces = |text: &str| text.contains('\u{a0}') && toml::from_str::<toml::Table>(text).is_err();
    let text = if has_odd_spaces(text) { text.replace('\u{a0}', " ") } else { text.to_owned() };
    let mut sources = Sources::new(&path.to_string_lossy());
    sources.add(&path.to_string_lossy(), &text);
    let mut reader = Reader { loader, path, sources, scene: Scene::new() };
    let document = toml::from_str(&text).map_err(|error| {
        let (place, message) = (error.span().unwrap_or_default(), error.message());
        let is_escape = text.get(..place.start).is_some_and(|before| before.ends_with('\\'));
        reader.error(place, [message, if is_escape { "; put text with `\\` in single quotes" } else { "" }].concat())
    })?;
    reader.document(document)?;
    Ok(reader.scene)
}

struct Reader<'a> {
    loader: &'a mut Loader,
    path: &'a Path,
    sources: Sources,
    scene: Scene,
}

type Place = std::ops::Range<usize>;

impl Reader<'_> {
    fn error(&self, place: Place, message: impl Into<String>) -> Error {
        self.sources.error(Span::new(place.start, place.end).problem(message))
    }

    fn document(&mut self, document: Document) -> Result<(), Error> {
        if let Some(targets) = &document.targets {
            self.scene.targets = Some(*targets.get_ref())
                .filter(|count| (1..=4).contains(count))
                .ok_or_else(|| self.error(targets.span(), "a scene has 1 to 4 targets"))?;
        }
        if let Some(size) = &document.size {
            let &[width, height] = &size.get_ref()[..] else {
                return Err(self.error(size.span(), "expected [width, height]"));
            };
            check_size("the picture", [width, height, self.scene.targets])
                .map_err(|reason| self.error(size.span(), reason))?;
            self.scene.size = [width, height];
        }
        if let Some(TargetFormat::Rgba32f) = document.format {
            self.scene.format = wgpu::TextureFormat::Rgba32Float;
        }
        self.scene.clear = document.clear.map_or(self.scene.clear, |clear| clear.0);
        for (stage, table) in STAGES.into_iter().zip([document.vertex, document.geometry, Some(document.pixel)]) {
            if let Some(table) = table {
                self.scene.stages[stage as usize] = self.stage(stage, table)?;
            }
        }
        match (&document.vertices, &document.mesh) {
            (Some(_), Some(mesh)) => return Err(self.error(mesh.span(), "give either `mesh` or `[vertices]`")),
            (Some(table), None) => self.scene.vertices = self.vertices(table)?,
            (None, mesh) => self.scene.set_mesh(mesh.as_ref().map_or(Mesh::Triangle, |mesh| *mesh.get_ref())),
        }
        self.scene.topology = document.topology.unwrap_or(self.scene.topology);
        if let Some(indices) = document.indices {
            if let Some(index) = indices
                .get_ref()
                .iter()
                .find(|&&index| index as usize >= self.scene.vertices.count() && index != u32::MAX)
            {
                return Err(self.error(indices.span(), format!("there is no vertex {index}")));
            }
            self.scene.vertices.indices = Some(indices.into_inner());
        }
        if let Some(instances) = document.instances {
            self.scene.instances = *instances.get_ref();
            if u64::from(self.scene.instances) * u64::from(self.scene.vertices.drawn().max(1)) > limits::SCENE_VERTICES
            {
                return Err(self.error(
                    instances.span(),
                    format!("the scene draws more than the limit of {} vertices", limits::SCENE_VERTICES),
                ));
            }
        }
        self.state(document.state)
    }

    fn state(&mut self, state: document::State) -> Result<(), Error> {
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

    fn vertices(&self, table: &Table<Value>) -> Result<Vertices, Error> {
        let mut vertices = Vertices::default();
        for (name, value) in table {
            let integers = value.as_table().filter(|table| table.len() == 1).and_then(|table| table.get("int"));
            let padding = [0, 0, 0, if integers.is_some() { 1 } else { 1f32.to_bits() }];
            let rows = integers
                .unwrap_or(value)
                .as_array()
                .and_then(|rows| rows.iter().map(|row| words(row, integers.is_some(), padding)).collect());
            let rows: Vec<_> = rows.ok_or_else(|| {
                self.error(name.span(), "expected rows of one to four numbers, or `{ int = [rows] }`")
            })?;
            if !vertices.attributes.is_empty() && rows.len() != vertices.count() {
                let message = format!(
                    "this has {} rows, but {} has {}",
                    rows.len(),
                    vertices.attributes[0].name,
                    vertices.count()
                );
                return Err(self.error(name.span(), message));
            }
            vertices.attributes.push(Attribute { name: name.get_ref().clone(), is_integer: integers.is_some(), rows });
        }
        Ok(vertices)
    }

    /// Reads the file that `name` names, relative to the scene.
    fn file(&mut self, name: &Spanned<String>, limit: usize) -> Result<(std::path::PathBuf, Vec<u8>), Error> {
        let path = self.loader.find(self.path.parent().unwrap_or(Path::new("")), name.get_ref());
        let bytes = self.loader.read(&path, limit).map_err(|reason| {
            let hint = if path.exists() { "" } else { files::spelling_hint(name.get_ref()) };
            self.error(name.span(), format!("cannot read `{}`: {reason}{hint}", path.display()))
        })?;
        Ok((path, bytes))
    }

    fn stage(&mut self, stage: Stage, table: Spanned<document::Stage>) -> Result<StageScene, Error> {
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
        let shader = self.loader.parse_shader(&path, &bytes)?;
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

    fn texture(&mut self, key: &Spanned<String>, given: &document::Texture, shader: &Shader) -> Result<Texture, Error> {
        let texture = match (&given.file, given.pattern, &given.size, &given.texels) {
            (Some(name), None, None, None) if given.mips.is_empty() => {
                let (path, bytes) = self.file(name, limits::IMAGE_FILE_SIZE)?;
                let texture = Texture::decode(&bytes, given.format);
                texture.map_err(|reason| self.error(name.span(), format!("{}: {reason}", path.display())))?
            }
            (None, Some(pattern), None, None) if given.mips.is_empty() && given.format.is_none() => {
                pattern.texture(given.dimension.unwrap_or(Dimension::D2))
            }
            (None, None, Some(size), Some(texels)) => {
                let levels: Vec<_> = std::iter::once(texels).chain(&given.mips).collect();
                let (dimension, format) =
                    (given.dimension.unwrap_or(Dimension::D2), given.format.unwrap_or(Format::Rgba16f));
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
        if texture.dimension().is_array() && shader.profile().major < 4 {
            return Err(self.error(key.span(), "only Shader Models 4 and 5 have texture arrays"));
        }
        Ok(texture)
    }
}

/// One to four numbers as bits. `padding` fills a short row.
fn words(row: &Value, as_integers: bool, padding: [u32; 4]) -> Option<[u32; 4]> {
    let mut words = padding;
    for (word, value) in words.iter_mut().zip(row.as_array().filter(|row| (1..=4).contains(&row.len()))?) {
        *word = match *value {
            Value::Integer(integer) if as_integers => {
                (i64::from(i32::MIN)..=u32::MAX.into()).contains(&integer).then_some(integer as u32)?
            }
            Value::Integer(integer) => (integer as f32).to_bits(),
            Value::Float(float) if !as_integers => (float as f32).to_bits(),
            _ => return None,
        };
    }
    Some(words)
}

/// The binding and offset of `c3` or `cb1[3]`.
fn register_place(name: &str) -> Option<(u32, u32)> {
    let (register, row) = name
        .strip_suffix(']')
        .and_then(|name| name.split_once('['))
        .map_or((name, None), |(buffer, row)| (buffer, Some(row)));
    match (split_number(register.as_bytes()), row) {
        ((b"c", Some(number)), None) => Some((bindings::FLOATS, number.checked_mul(16)?)),
        ((b"cb", Some(slot)), Some(row)) => Some((slot, row.parse::<u32>().ok()?.checked_mul(16)?)),
        _ => None,
    }
}

fn constant(scene: &mut StageScene, shader: &Shader, key: &str, value: &Value) -> Result<(), String> {
    let constants = &mut scene.constants;
    let full_row = |value: &Value, as_integers| {
        words(value, as_integers, [0; 4]).filter(|_| value.as_array().is_some_and(|row| row.len() == 4))
    };
    let result = match (split_number(key.to_ascii_lowercase().as_bytes()), shader.profile().major < 4) {
        ((b"c", Some(number)), true) => {
            constants.set_floats(number, &[full_row(value, false).ok_or("expected four numbers")?.map(f32::from_bits)])
        }
        ((b"i", Some(number)), true) => constants
            .set_integers(number, &[full_row(value, true).ok_or("expected four integers")?.map(u32::cast_signed)]),
        ((b"b", Some(number)), true) => {
            constants.set_booleans(number, &[value.as_bool().ok_or("expected true or false")?])
        }
        ((b"cb", Some(slot)), false) => {
            let row =
                |row: &Value| row.get("int").map_or_else(|| full_row(row, false), |integers| full_row(integers, true));
            let rows: Option<Vec<_>> = value.as_array().and_then(|rows| rows.iter().map(row).collect());
            constants.set_buffer(
                slot,
                bytemuck::cast_slice(
                    &rows.ok_or("expected a list of rows: four numbers, or `{ int = [a, b, c, d] }`")?,
                ),
            )
        }
        _ if shader.variables().iter().any(|variable| variable.name == key) => {
            let mut numbers = Vec::new();
            flatten(value, &mut numbers).ok_or("expected numbers")?;
            constants.set(shader, key, &numbers)
        }
        (_, true) => {
            return Err(format!("a {} shader has cN, iN, bN and the names of its constant table", shader.profile()));
        }
        (_, false) => return Err(format!("a {} shader has cbN and the names of its constant table", shader.profile())),
    };
    result.map_err(|error| error.diagnostics().iter().map(|diagnostic| diagnostic.message.as_str()).collect())
}

fn flatten(value: &Value, numbers: &mut Vec<f64>) -> Option<()> {
    match *value {
        Value::Array(ref values) => return values.iter().try_for_each(|value| flatten(value, numbers)),
        Value::Integer(integer) => numbers.push(integer as f64),
        Value::Float(float) => numbers.push(float),
        Value::Boolean(boolean) => numbers.push(boolean.into()),
        _ => return None,
    }
    Some(())
}

fn sampler(given: &document::Sampler) -> Sampler {
    let mut sampler = Sampler::default();
    if given.filter == Some(Filter::Point) {
        sampler.set_point_filter();
    }
    sampler.address.fill(match given.address.unwrap_or(Address::Wrap) {
        Address::Wrap => wgpu::AddressMode::Repeat,
        Address::Clamp => wgpu::AddressMode::ClampToEdge,
        Address::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    Sampler { compare: given.compare.unwrap_or(sampler.compare), ..sampler }
}
