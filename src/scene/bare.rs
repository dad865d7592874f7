//! A scene for a shader that comes alone: guesses that let it show something.

use std::collections::BTreeMap;

use super::description::{Scene, StageScene, StageTexture};
use super::memory::Memory;
use super::mesh::Mesh;
use super::texture::pattern::Pattern;
use crate::base::bindings;
use crate::base::diagnostic::Error;
use crate::base::format::ViewFormat;
use crate::base::kinds::Dimension;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::base::variable::ScalarType;
use crate::effect::description::ParameterType;
use crate::effect::instance::Effect;
use crate::lower::options::Options;
use crate::read::d3d10::declaration::Declaration;
use crate::read::shader::{Program, Shader};
use crate::reflect::{Constant, Reflection, Resource};

impl Scene {
    /// The shader on the built-in triangle, with built-in textures of the kinds that it samples.
    ///
    /// Constants take their defaults from the constant table. Of the others, matrices are the identity and the rest are
    /// light grey, since zeros would draw nothing.
    pub fn from_shader(shader: &Shader) -> Result<Self, Error> {
        let translation = shader.translate(&Options::default())?;
        let reflection = translation.reflection();
        let listing = shader.listing();
        let mut scene = Self::bare();
        let stage = &mut scene.stages[reflection.stage as usize];
        stage.shader = Some(shader.clone());
        guess_constants(stage, shader, reflection, &listing)?;
        for (slot, (pattern, dimension)) in guessed_patterns(shader) {
            stage.textures.insert(slot, StageTexture::new(pattern.texture(dimension)));
        }

        if reflection.stage == Stage::Pixel {
            guess_target(&mut scene, reflection);
        }
        scene.guess_views();
        if matches!(reflection.stage, Stage::Vertex | Stage::Geometry) && reflection.profile.major >= 4 {
            scene.set_shader(&Shader::parse(show_first_output(reflection))?);
        }
        scene.vertices.light_in_color = reflection.profile.is_ps_1() && listing.contains("v0_bx2");
        scene.set_mesh(Mesh::Triangle);
        Ok(scene)
    }

    pub(super) fn bare() -> Self {
        let mut scene = Self { is_bare: true, ..Self::new() };
        scene.values.bump_matrices = [[0.04, 0.0, 0.0, 0.04]; 8];
        scene.values.bump_luminances = [[0.5, 0.5]; 8];
        scene
    }

    /// Gives a compute shader unordered views with an element for each pixel, and a thread for each of those.
    pub(super) fn guess_views(&mut self) {
        let (stage, [width, height]) = (&mut self.stages[Stage::Compute as usize], self.size);
        let Some(shader) = &stage.shader else { return };
        let (Program::D3d10(program), Ok(translation)) = (shader.program(), shader.translate(&Options::default()))
        else {
            return;
        };
        let Reflection { bindings, compute, .. } = translation.reflection();
        for binding in bindings.iter().filter(|binding| binding.register.file() == "u") {
            let slot = binding.binding - bindings::VIEWS;
            let declared = program.declarations.iter().find_map(|(declaration, _)| match *declaration {
                Declaration::View { slot: declared, resource, .. } if declared == slot => Some(resource),
                _ => None,
            });
            let Some(declared) = declared else { continue };
            let (format, texture) = match binding.resource {
                Resource::Storage { dimension, format, .. } | Resource::Texels { dimension, format } => {
                    let is_color = format.packing().scalar() == ScalarType::Float;
                    (
                        Some(if is_color { ViewFormat::Rgba16f } else { format }),
                        Some((dimension, [width, if dimension.coordinates() == 1 { 1 } else { height }, 1])),
                    )
                }
                _ => (None, None),
            };
            let elements = texture.map_or(width * height, |(_, size)| size[0] * size[1]) as u64;
            let stride = format.map_or(declared.count.max(4), |format| format.packing().bytes()) as u64;
            let bytes = vec![0; (stride * elements.min(limits::SCENE_BUFFER_SIZE / stride)) as usize].into();
            let show = stage.uavs.keys().all(|&first| first >= slot).then(|| format.unwrap_or(ViewFormat::Rgba8));
            stage.uavs.insert(slot, Memory { bytes, format, texture, counter: Some(0), show });
        }
        let [x, y, _] = compute.map_or([1; 3], |compute| compute.threads);
        let is_picture = y > 1 || stage.uavs.values().any(|view| view.texture.is_some());
        self.groups = if is_picture {
            [width.div_ceil(x), height.div_ceil(y), 1]
        } else {
            [(width * height).div_ceil(x).min(65_535), 1, 1]
        };
    }
}

/// A pixel shader that paints the first float output after the position, or else white.
fn show_first_output(reflection: &Reflection) -> String {
    let is_position = |register| {
        reflection.outputs.iter().any(|output| {
            output.register == register && output.semantic.as_ref().is_some_and(|semantic| semantic.is("SV_Position"))
        })
    };
    let floats = reflection.outputs.iter().filter(|output| {
        output.scalar == ScalarType::Float && output.location.is_some() && !is_position(output.register)
    });
    match floats.filter_map(|output| output.register?.number()).next() {
        Some(number) => format!(
            "ps_4_0\ndcl_input_ps linear v{number}.xyz\ndcl_output o0.xyzw\nmov o0.xyz, v{number}.xyzx\nmov o0.w, l(1.0)\nret"
        ),
        None => "ps_4_0\ndcl_output o0.xyzw\nmov o0.xyzw, l(1.0, 1.0, 1.0, 1.0)\nret".into(),
    }
}

fn guess_target(scene: &mut Scene, reflection: &Reflection) {
    let first = reflection.outputs.iter().find(|output| output.location == Some(0));
    scene.format = match first.map(|output| output.scalar) {
        Some(ScalarType::Uint) => wgpu::TextureFormat::Rgba32Uint,
        Some(ScalarType::Int) => wgpu::TextureFormat::Rgba32Sint,
        _ => return,
    };
    // A picture shows integers out of 255, so this is the usual opaque black.
    scene.clear = [0.0, 0.0, 0.0, 255.0];
}

/// A texture for each slot that the shader samples.
pub(super) fn guessed_patterns(shader: &Shader) -> BTreeMap<u32, (Pattern, Dimension)> {
    let (translation, listing, mut patterns) =
        (shader.translate(&Options::default()), shader.listing(), BTreeMap::new());
    for binding in translation.iter().flat_map(|translation| &translation.reflection().bindings) {
        let Resource::Texture { dimension, scalar: ScalarType::Float, depth, multisampled: false, .. } =
            binding.resource
        else {
            continue;
        };
        let slot = binding.binding - bindings::TEXTURES;
        let name = binding.name.as_deref().unwrap_or_default().to_lowercase();
        let is_expanded = ["t", "r"].iter().any(|file| listing.contains(&format!("{file}{slot}_bx2")));
        let is_offset = listing.lines().any(|line| line.starts_with("texbem") && line.ends_with(&format!("t{slot}")));
        let pattern = match dimension {
            _ if depth => Pattern::Depth,
            Dimension::Cube | Dimension::CubeArray => Pattern::Sky,
            _ if is_offset => Pattern::Ripples,
            _ if is_expanded || name.contains("normal") || name.contains("bump") => Pattern::BrickNormals,
            _ => Pattern::Bricks,
        };
        patterns.insert(slot, (pattern, dimension));
    }
    patterns
}

/// Gives each parameter of floats that is all zeros a value that its name or semantic suggests.
pub(super) fn guess_parameters(effect: &mut Effect) -> Result<(), Error> {
    for parameter in effect.parameters().to_vec() {
        let is_unset = effect.get(&parameter.name).is_some_and(|numbers| numbers.iter().all(|&number| number == 0.0));
        if parameter.ty != ParameterType::Float || !is_unset {
            continue;
        }
        let words = format!("{} {}", parameter.name, parameter.semantic).to_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| words.contains(part));
        let vector = match () {
            _ if has(&["fog", "time", "offset"]) => [0.0; 4],
            _ if has(&["power", "shininess"]) => [16.0; 4],
            _ if has(&["emissive", "ambient"]) => [0.1, 0.1, 0.1, 1.0],
            _ if has(&["specular"]) => [0.4, 0.4, 0.4, 1.0],
            _ if has(&["light"]) && has(&["color", "diffuse"]) => [0.5, 0.5, 0.5, 1.0],
            _ if has(&["dir"]) => [0.48, -0.6, 0.64, 0.0],
            _ if has(&["light"]) && has(&["pos"]) => [-1.0, 1.0, -2.0, 1.0],
            _ if has(&["eye", "cam"]) => [0.0, 0.0, -3.0, 1.0],
            _ => [0.7, 0.7, 0.7, 1.0],
        };
        let (rows, columns) = (parameter.rows as usize, parameter.columns as usize);
        let value = |index: usize| {
            if rows > 1 { f64::from(index / columns % rows == index % columns) } else { vector[index % columns] }
        };
        effect.set(&parameter.name, &(0..parameter.default.len()).map(value).collect::<Vec<_>>())?;
    }
    Ok(())
}

fn guess_constants(
    stage: &mut StageScene,
    shader: &Shader,
    reflection: &Reflection,
    listing: &str,
) -> Result<(), Error> {
    let is_old = reflection.profile.major < 4;
    let axes = if reflection.stage == Stage::Pixel { Default::default() } else { matrix_rows(listing) };
    for &Constant { register, binding, offset } in &reflection.constants {
        let name = if is_old { register.to_string() } else { format!("{register}[{}]", offset / 16) };
        let row = match (register.file(), axes.get(&name)) {
            ("i", _) => [4, 0, 1, 0],
            ("b", _) => [0; 4],
            (_, Some(&axis)) => [0, 1, 2, 3].map(|component| f32::from(component == axis).to_bits()),
            _ => [0.7f32, 0.7, 0.7, 1.0].map(f32::to_bits),
        };
        stage.constants.set_row(binding, offset, row)?;
    }
    for variable in shader.variables().iter().filter(|variable| variable.size > 0) {
        let (rows, columns) = (variable.ty.rows, variable.ty.columns);
        let identity = |index: u32| f32::from(index / columns % rows == index % columns);
        let has_default = variable.default.iter().flatten().any(|&value| value != 0.0);
        let count = (rows * columns * variable.ty.elements.min(256)) as usize;
        // A table may be at odds with itself, and a guess is not worth an error.
        _ = match &variable.default {
            Some(default) if has_default => stage.constants.set(shader, &variable.name, default),
            _ if variable.ty.scalar != ScalarType::Float => {
                stage.constants.set(shader, &variable.name, &vec![1; count])
            }
            _ if rows > 1 => {
                stage.constants.set(shader, &variable.name, &(0..count as u32).map(identity).collect::<Vec<_>>())
            }
            _ => Ok(()),
        };
    }
    Ok(())
}

/// The constants that a listing uses as rows or columns of a matrix, each with its place in that matrix.
fn matrix_rows(listing: &str) -> std::collections::HashMap<String, usize> {
    let axis = |operand: &str| {
        let letters = operand.rsplit_once('.')?.1;
        "xyzw".chars().position(|letter| letters.chars().all(|other| other == letter))
    };
    let mut rows = std::collections::HashMap::new();
    for line in listing.lines() {
        let words: Vec<_> = line.split([' ', ',']).filter(|word| !word.is_empty()).collect();
        let [name, destination, a, b, ..] = words[..] else { continue };
        let (constant, other) = if a.starts_with('c') { (a, b) } else { (b, a) };
        let constant = constant.trim_end_matches(".xyzw");
        match (name, constant.strip_prefix('c').and_then(|number| number.parse::<usize>().ok())) {
            ("dp4", _) => rows.extend(axis(destination).map(|axis| (constant.into(), axis))),
            ("mul" | "mad", _) if axis(destination).is_none() => {
                rows.extend(axis(other).map(|axis| (constant.into(), axis)))
            }
            ("m4x4" | "m4x3" | "m3x4" | "m3x3", Some(first)) => {
                rows.extend((0..if name.ends_with('4') { 4 } else { 3 }).map(|row| (format!("c{}", first + row), row)))
            }
            _ => {}
        }
    }
    rows
}
