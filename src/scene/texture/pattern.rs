//! The built-in textures, computed rather than shipped.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::{LazyLock, Mutex, PoisonError};

use serde::Deserialize;

use super::texels::{Format, Texels, Texture};
use crate::base::kinds::Dimension;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pattern {
    /// A brick wall's colours, with its height in alpha.
    Bricks,
    /// The same wall's normals, packed into [0, 1]: x right, y up, z out.
    BrickNormals,
    /// Signed offsets for `texbem`, with a luminance in blue.
    Ripples,
    /// A sky over a chequered floor.
    Sky,
    /// The wall's height as a depth texture.
    Depth,
}

impl Pattern {
    /// With all mip levels. On a cube, `Sky` surrounds the viewer; anything else repeats on each face or slice.
    pub fn texture(self, dimension: Dimension) -> Texture {
        // A viewer reads its scene again at each edit, and should not wait for the same bricks.
        static MADE: LazyLock<Mutex<HashMap<(Pattern, Dimension), Texture>>> = LazyLock::new(Mutex::default);
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        made.entry((self, dimension)).or_insert_with(|| self.compute(dimension)).clone()
    }

    fn compute(self, dimension: Dimension) -> Texture {
        let size = match dimension {
            Dimension::D1 | Dimension::D1Array => [256, 1, 1],
            Dimension::D2 | Dimension::D2Array => [512, 512, 1],
            Dimension::D3 => [64, 64, 8],
            Dimension::Cube | Dimension::CubeArray => [128, 128, 6],
        };
        let format = match self {
            Self::Ripples => Format::Rgba16f,
            Self::Depth if dimension != Dimension::D3 => Format::Depth32f,
            _ => Format::Rgba8,
        };
        let mut texels = Texels { dimension, size, format, channels: None, levels: Vec::new() };
        let centre = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count);
        let points = |[width, height, depth]: [u32; 3]| {
            (0..depth).flat_map(move |z| (0..height).flat_map(move |y| (0..width).map(move |x| [x, y, z])))
        };
        let mut level: Vec<_> = points(size)
            .map(|[x, y, z]| self.texel(centre(x, size[0]), centre(y, size[1]), dimension.is_cube().then_some(z)))
            .collect();
        for index in 0..=size[0].ilog2() as usize {
            let mut bytes = Vec::new();
            for &texel in level.iter() {
                format.push(&mut bytes, texel);
            }
            texels.levels.push(bytes);
            let [width, height, _] = texels.level_size(index);
            let average = |[x, y, z]: [u32; 3]| {
                let at = |(dx, dy): (u32, u32)| {
                    level[((z * height + (2 * y + dy).min(height - 1)) * width + (2 * x + dx).min(width - 1)) as usize]
                };
                std::array::from_fn(|channel| {
                    [(0, 0), (1, 0), (0, 1), (1, 1)].map(at).iter().map(|texel| texel[channel]).sum::<f64>() / 4.0
                })
            };
            level = points(texels.level_size(index + 1)).map(average).collect();
        }
        texels.share()
    }

    fn texel(self, u: f64, v: f64, face: Option<u32>) -> [f64; 4] {
        match self {
            Self::Bricks => {
                let (edge, shade) = brick(u, v);
                let grain = 0.85 + 0.3 * noise(u, v, 128.0);
                let clay = [0.78 + 0.2 * shade, 0.36 + 0.24 * shade, 0.24 + 0.14 * shade];
                let [red, green, blue] =
                    mix([0.62, 0.6, 0.56], clay, smooth(edge * 4.0)).map(|channel| channel * grain);
                [red, green, blue, height(u, v)]
            }
            Self::BrickNormals => {
                const STEP: f64 = 1.0 / 512.0;
                let slope = |du, dv| (height(u - du, v - dv) - height(u + du, v + dv)) * 3.0;
                let [x, y, z] = normalize([slope(STEP, 0.0), -slope(0.0, STEP), 1.0]).map(|axis| axis * 0.5 + 0.5);
                [x, y, z, 1.0]
            }
            Self::Ripples => {
                let (x, y) = (u - 0.5, v - 0.5);
                let distance = x.hypot(y);
                let wave = (distance * 9.0 * TAU).sin();
                [wave * x / distance, wave * y / distance, 0.5 + 0.5 * (distance * 9.0 * TAU).cos(), 1.0]
            }
            Self::Sky => {
                let (s, t) = (2.0 * u - 1.0, 1.0 - 2.0 * v);
                let faces = [[1.0, t, -s], [-1.0, t, s], [s, 1.0, -t], [s, -1.0, t], [s, t, 1.0], [-s, t, -1.0]];
                let [red, green, blue] = sky(normalize(faces[face.unwrap_or(4) as usize]));
                [red, green, blue, 1.0]
            }
            Self::Depth => [height(u, v); 4],
        }
    }
}

fn sky([x, y, z]: [f64; 3]) -> [f64; 3] {
    let horizon = [0.98, 0.82, 0.62];
    if y < 0.0 {
        let is_light = ((x / y * 1.5).floor() + (z / y * 1.5).floor()).rem_euclid(2.0) == 0.0;
        return mix(horizon, if is_light { [0.8, 0.8, 0.75] } else { [0.12, 0.2, 0.25] }, smooth(-y * 3.0));
    }
    let sun = smooth((0.4 * x + 0.4 * y + 0.825 * z - 0.975) * 60.0);
    mix(mix(horizon, [0.15, 0.35, 0.8], smooth(y * 1.8)), [1.0, 1.0, 0.92], sun)
}

/// How far a point lies inside its brick, from 0 in the mortar to 1 on the face; and the brick's own shade.
fn brick(u: f64, v: f64) -> (f64, f64) {
    let row = (v * 12.0).floor();
    let across = u * 5.0 + row / 2.0;
    let to_edge = |position: f64| 0.5 - (position.rem_euclid(1.0) - 0.5).abs();
    let inside = (to_edge(across) * 2.4).min(to_edge(v * 12.0)) + 0.04 * noise(u, v, 64.0);
    (((inside - 0.07) * 6.0).clamp(0.0, 1.0), hash(across.floor().rem_euclid(5.0), row.rem_euclid(12.0)))
}

fn height(u: f64, v: f64) -> f64 {
    0.75 * smooth(brick(u, v).0) + 0.17 * noise(u, v, 32.0) + 0.06 * noise(u, v, 128.0)
}

/// Smooth noise in [0, 1] that repeats with the texture.
fn noise(u: f64, v: f64, cells: f64) -> f64 {
    let (x, y) = (u * cells, v * cells);
    let corner = |dx: f64, dy: f64| [hash((x.floor() + dx).rem_euclid(cells), (y.floor() + dy).rem_euclid(cells))];
    let row = |dy| mix(corner(0.0, dy), corner(1.0, dy), smooth(x - x.floor()));
    mix(row(0.0), row(1.0), smooth(y - y.floor()))[0]
}

fn hash(x: f64, y: f64) -> f64 {
    let stir = |bits: u32| (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    f64::from(stir(stir(stir(x as u32 + 1) ^ y as u32)) >> 8) / f64::from(1 << 24)
}

fn smooth(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

fn mix<const N: usize>(from: [f64; N], to: [f64; N], amount: f64) -> [f64; N] {
    std::array::from_fn(|index| from[index] + (to[index] - from[index]) * amount)
}

pub(crate) fn normalize(vector: [f64; 3]) -> [f64; 3] {
    let length = vector.iter().map(|axis| axis * axis).sum::<f64>().sqrt();
    vector.map(|axis| axis / length)
}
