//! A scene's vertices, and the built-in meshes.

use std::f32::consts::{PI, TAU};

use super::texture::pattern::normalize;
use crate::base::keyword::keyword_enum;
use crate::base::kinds::Primitive;
use crate::gpu::Topology;
use crate::lower::options::Options;
use crate::read::shader::Shader;

keyword_enum! {
    /// A built-in mesh. It lies in clip space, and has normals, tangents, colours and texture coordinates.
    pub enum Mesh {
        /// A triangle with red, green and blue corners.
        Triangle = "triangle",
        /// A square that nearly fills the picture.
        Quad = "quad",
        /// The half of a sphere that faces the viewer.
        Sphere = "sphere",
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Vertices {
    pub attributes: Vec<Attribute>,
    pub indices: Option<Vec<u32>>,
    /// Whether `COLOR0` is the direction to the light.
    pub light_in_color: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Attribute {
    pub name: String,
    pub is_integer: bool,
    /// The length of its longest row, as it was given.
    pub components: usize,
    pub rows: Vec<[u32; 4]>,
}

impl Vertices {
    pub fn count(&self) -> usize {
        self.attributes.first().map_or(0, |attribute| attribute.rows.len())
    }

    /// The vertices or indices that one instance draws.
    pub fn drawn(&self) -> u32 {
        self.indices.as_ref().map_or(self.count(), Vec::len) as u32
    }

    fn rows(&self, name: &str) -> Vec<[f32; 4]> {
        let attribute = self.attributes.iter().find(|attribute| attribute.name == name);
        attribute
            .map(|attribute| attribute.rows.iter().map(|row| row.map(f32::from_bits)).collect())
            .unwrap_or_default()
    }

    /// Packs the direction to a light above `position` into each vertex's colour, in its tangent space.
    pub fn aim_colors(&mut self, position: [f32; 2]) {
        if !self.light_in_color {
            return;
        }
        let points = self.rows("POSITION0");
        let axes = ["TANGENT0", "BINORMAL0", "NORMAL0"].map(|name| self.rows(name));
        for color in self.attributes.iter_mut().filter(|attribute| attribute.name == "COLOR0") {
            for (index, (row, point)) in color.rows.iter_mut().zip(&points).enumerate() {
                let to_light = [position[0] - point[0], position[1] - point[1], -0.4 - point[2]];
                let along =
                    |axis: &Vec<[f32; 4]>| f64::from(axis[index].iter().zip(to_light).map(|(a, b)| a * b).sum::<f32>());
                let [x, y, z] = normalize(axes.each_ref().map(along)).map(|axis| axis as f32 * 0.5 + 0.5);
                *row = [x, y, z, 1.0].map(f32::to_bits);
            }
        }
    }
}

/// A point of a surface. The viewer looks along +z, so a normal that faces the viewer has a negative z.
#[derive(Clone, Copy)]
struct Point {
    position: [f32; 3],
    normal: [f32; 3],
    tangent: [f32; 3],
    color: [f32; 3],
    uv: [f32; 2],
}

impl Point {
    fn flat([x, y]: [f32; 2], color: [f32; 3], uv: [f32; 2]) -> Self {
        Self { position: [x, y, 0.5], normal: [0.0, 0.0, -1.0], tangent: [1.0, 0.0, 0.0], color, uv }
    }

    fn on_sphere(column: u32, row: u32, steps: u32) -> Self {
        let (u, v) = (column as f32 / steps as f32, row as f32 / steps as f32);
        let ((sin_u, cos_u), (sin_v, cos_v)) = ((u * TAU / 2.0).sin_cos(), (v * PI).sin_cos());
        let normal = [-cos_u * sin_v, cos_v, -sin_u * sin_v];
        let position = [0.85 * normal[0], 0.85 * normal[1], 0.95 + 0.45 * normal[2]];
        Self { position, normal, tangent: [sin_u, 0.0, -cos_u], color: normal.map(|axis| axis.abs()), uv: [u, v] }
    }

    /// A row of the matrix out of tangent space, with the direction to the eye in w, as `texm3x3*` takes it.
    fn matrix_row(&self, axis: usize) -> [f32; 4] {
        let [x, y, z] = ["TANGENT", "BINORMAL", "NORMAL"].map(|name| self.attribute(name, 0)[axis]);
        [x, y, z, [0.0, 0.0, -0.5][axis] - self.position[axis]]
    }

    /// What the point has for a semantic.
    fn attribute(&self, name: &str, index: u32) -> [f32; 4] {
        let ([nx, ny, nz], [tx, ty, tz], [u, v]) = (self.normal, self.tangent, self.uv);
        let with_w = |[x, y, z]: [f32; 3]| [x, y, z, 1.0];
        match (name.to_ascii_uppercase().trim_start_matches("SV_"), index) {
            ("POSITION", _) => with_w(self.position),
            ("NORMAL", _) => with_w(self.normal),
            ("TANGENT", _) => with_w(self.tangent),
            ("BINORMAL" | "BITANGENT", _) => with_w([ty * nz - tz * ny, tz * nx - tx * nz, tx * ny - ty * nx]),
            ("COLOR", 0) => with_w(self.color),
            ("COLOR", _) => [0.25, 0.25, 0.25, 1.0],
            ("BLENDWEIGHT", _) => [1.0, 0.0, 0.0, 0.0],
            ("BLENDINDICES", _) => [0.0; 4],
            _ => [u, v, 0.5, 1.0],
        }
    }
}

/// The primitive that a geometry shader takes.
pub(super) fn input_primitive(shader: &Shader) -> Option<Primitive> {
    Some(shader.translate(&Options::default()).ok()?.reflection().geometry?.input)
}

/// The registers that DirectX 8 gave the fixed-function attributes. Its shaders, which name none, mostly kept them.
fn customary_semantic(register: u32) -> (&'static str, u32) {
    match register {
        0 => ("POSITION", 0),
        1 | 3 => ("NORMAL", 0),
        5 | 6 => ("COLOR", register - 5),
        _ => ("TEXCOORD", 0),
    }
}

impl Mesh {
    fn triangles(self) -> Vec<Point> {
        match self {
            Self::Triangle => vec![
                Point::flat([0.0, 0.8], [1.0, 0.0, 0.0], [0.5, 0.0]),
                Point::flat([0.8, -0.8], [0.0, 1.0, 0.0], [1.0, 1.0]),
                Point::flat([-0.8, -0.8], [0.0, 0.0, 1.0], [0.0, 1.0]),
            ],
            Self::Quad => {
                let corner = |(u, v): (f32, f32)| {
                    Point::flat([1.8 * u - 0.9, 0.9 - 1.8 * v], [1.0 - v, u, (1.0 - u) * v], [u, v])
                };
                [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(corner).into()
            }
            Self::Sphere => {
                const STEPS: u32 = 24;
                let cell = |index| {
                    [(0, 0), (1, 0), (0, 1), (0, 1), (1, 0), (1, 1)]
                        .map(|(x, y)| Point::on_sphere(index % STEPS + x, index / STEPS + y, STEPS))
                };
                (0..STEPS * STEPS).flat_map(cell).collect()
            }
        }
    }

    /// The mesh as a list of `primitive`, with the usual attributes and whatever else `shader` reads.
    pub(super) fn vertices(
        self,
        primitive: Option<Primitive>,
        shader: Option<&Shader>,
        light_in_color: bool,
    ) -> (Vertices, Topology) {
        let (corners, topology): (&[usize], _) = match primitive.unwrap_or(Primitive::Triangle) {
            Primitive::Point => (&[0, 1, 2], Topology::PointList),
            Primitive::Line => (&[0, 1, 1, 2, 2, 0], Topology::LineList),
            Primitive::Triangle => (&[0, 1, 2], Topology::TriangleList),
            Primitive::LineAdjacency => (&[2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1], Topology::LineListAdjacency),
            Primitive::TriangleAdjacency => (&[0, 2, 1, 0, 2, 1], Topology::TriangleListAdjacency),
        };
        let points: Vec<_> =
            self.triangles().chunks(3).flat_map(|triangle| corners.iter().map(|&corner| triangle[corner])).collect();
        let listing = shader.filter(|shader| shader.profile().is_ps_1()).map(Shader::listing).unwrap_or_default();
        let first_row: Option<u32> =
            listing.split_once("texm3x3pad t").and_then(|(_, rest)| rest.get(..1)?.parse().ok());
        let mut vertices = Vertices { light_in_color, ..Vertices::default() };
        let mut add = |key: String, (name, index): (&str, u32)| {
            if vertices.attributes.iter().all(|known| !known.name.eq_ignore_ascii_case(&key)) {
                let row =
                    first_row.and_then(|first| index.checked_sub(first)).filter(|&row| name == "TEXCOORD" && row < 3);
                let value = |point: &Point| {
                    row.map_or_else(|| point.attribute(name, index), |row| point.matrix_row(row as usize))
                };
                let components = if name == "TEXCOORD" && row.is_none() { 2 } else { 4 };
                let rows = points.iter().map(|point| value(point).map(f32::to_bits)).collect();
                vertices.attributes.push(Attribute { name: key, is_integer: false, components, rows });
            }
        };
        let usual = [("POSITION", 1), ("NORMAL", 1), ("TANGENT", 1), ("BINORMAL", 1), ("COLOR", 2), ("TEXCOORD", 8)];
        for (name, index) in usual.into_iter().flat_map(|(name, count)| (0..count).map(move |index| (name, index))) {
            add(format!("{name}{index}"), (name, index));
        }
        let translation = shader.and_then(|shader| shader.translate(&Options::default()).ok());
        for input in translation.iter().flat_map(|translation| &translation.reflection().inputs) {
            match (&input.semantic, input.location) {
                (Some(semantic), Some(_)) => add(semantic.to_string(), (&semantic.name, semantic.index)),
                (None, Some(_)) => {
                    let register = input.register.and_then(|register| register.number()).unwrap_or(0);
                    add(format!("v{register}"), customary_semantic(register));
                }
                _ => {}
            }
        }
        vertices.aim_colors([-0.3, 0.3]);
        (vertices, topology)
    }
}
