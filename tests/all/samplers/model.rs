//! A sampler on the CPU, written from Direct3D's rules, and a texture for it.

use dp3::Dimension;
use dp3::gpu::Sampler;
use dp3::wgpu::{self, AddressMode, FilterMode, MipmapFilterMode, TextureFormat, util::DeviceExt};

use crate::support::rig::Rig;
use crate::support::{Pixel, gpu};

pub const SIDE: u32 = 8;
const LEVELS: u32 = 4;

#[derive(Clone, Copy)]
pub struct Model {
    pub dimension: Dimension,
    pub format: TextureFormat,
    pub sampler: Sampler,
    /// What each texel's red is compared with.
    pub reference: Option<f32>,
}

fn bytes_at(level: u32, [x, y, z]: [u32; 3]) -> [u8; 4] {
    let mut random = fastrand::Rng::with_seed((level << 12 | z << 8 | y << 4 | x).into());
    [(); 4].map(|()| random.u8(..))
}

fn mix(a: Pixel, b: Pixel, amount: f32) -> Pixel {
    std::array::from_fn(|channel| a[channel] + (b[channel] - a[channel]) * amount)
}

impl Model {
    fn depth(&self, level: u32) -> u32 {
        match self.dimension {
            Dimension::D3 => SIDE >> level,
            Dimension::Cube => 6,
            _ => 1,
        }
    }

    pub fn upload(&self, rig: &Rig) -> wgpu::TextureView {
        let mut bytes = Vec::new();
        for level in 0..LEVELS {
            let side = SIDE >> level;
            for index in 0..side * side * self.depth(level) {
                let texel = bytes_at(level, [index % side, index / side % side, index / side / side]);
                let floats = texel.map(|byte| (f32::from(byte) / 255.0).to_le_bytes());
                match self.format {
                    TextureFormat::Rgba8Unorm => bytes.extend(texel),
                    TextureFormat::Depth16Unorm => bytes.extend([texel[0]; 2]),
                    _ => bytes.extend(floats[..self.format.components().into()].as_flattened()),
                }
            }
        }
        let descriptor = wgpu::TextureDescriptor {
            size: wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: self.depth(0) },
            mip_level_count: LEVELS,
            dimension: if self.dimension == Dimension::D3 {
                wgpu::TextureDimension::D3
            } else {
                wgpu::TextureDimension::D2
            },
            ..gpu::texture_descriptor(SIDE, self.format, wgpu::TextureUsages::TEXTURE_BINDING)
        };
        let texture = rig.device.create_texture_with_data(
            &rig.queue,
            &descriptor,
            wgpu::util::TextureDataOrder::MipMajor,
            &bytes,
        );
        texture
            .create_view(&wgpu::TextureViewDescriptor { dimension: Some(self.dimension.into()), ..Default::default() })
    }

    /// `None` is the border. A cube is only read on its first face.
    fn address(&self, axis: usize, index: i32, side: i32) -> Option<u32> {
        let inside = match self.sampler.address[axis] {
            _ if axis == 2 && self.dimension != Dimension::D3 => 0,
            _ if self.dimension == Dimension::Cube => index,
            _ if self.sampler.mirror_once[axis] => index.max(-1 - index),
            AddressMode::Repeat => index.rem_euclid(side),
            AddressMode::MirrorRepeat => index.rem_euclid(2 * side).min((-1 - index).rem_euclid(2 * side)),
            AddressMode::ClampToBorder if !(0..side).contains(&index) => return None,
            _ => index,
        };
        Some(inside.clamp(0, side - 1) as u32)
    }

    pub fn texel(&self, level: u32, index: [i32; 3]) -> Pixel {
        let mut texel = match [0, 1, 2].map(|axis| self.address(axis, index[axis], (SIDE >> level) as i32)) {
            [Some(x), Some(y), Some(z)] => bytes_at(level, [x, y, z]).map(|byte| f32::from(byte) / 255.0),
            _ => return self.compared(self.sampler.border_color.unwrap()),
        };
        for channel in texel.iter_mut().take(if self.sampler.srgb { 3 } else { 0 }) {
            *channel = if *channel <= 0.04045 { *channel / 12.92 } else { ((*channel + 0.055) / 1.055).powf(2.4) };
        }
        self.compared(texel)
    }

    fn compared(&self, texel: Pixel) -> Pixel {
        self.reference.map_or(texel, |reference| [f32::from(reference <= texel[0]); 4])
    }

    fn within(&self, level: u32, place: [f32; 3], offset: [i32; 3], filter: FilterMode) -> Pixel {
        let position = [0, 1, 2].map(|axis| place[axis] * (SIDE >> level) as f32 + offset[axis] as f32);
        if filter == FilterMode::Nearest {
            return self.texel(level, position.map(|each| each.floor() as i32));
        }
        let first = position.map(|each| (each - 0.5).floor());
        let [u, v, w] = [0, 1, 2].map(|axis| position[axis] - 0.5 - first[axis]);
        let at = |x, y, z| self.texel(level, [first[0] as i32 + x, first[1] as i32 + y, first[2] as i32 + z]);
        let slice = |z| mix(mix(at(0, 0, z), at(1, 0, z), u), mix(at(0, 1, z), at(1, 1, z), u), v);
        mix(slice(0), slice(1), w)
    }

    pub fn sample(&self, place: [f32; 3], offset: [i32; 3], wanted: f32) -> Pixel {
        let sampler = &self.sampler;
        let mut level = wanted + sampler.lod_bias.unwrap_or(0.0);
        if sampler.mip_filter.is_some() {
            level = level.max(sampler.max_mip_level as f32);
        }
        let filter = if level > 0.0 { sampler.min_filter } else { sampler.mag_filter };
        let level = match sampler.mip_filter {
            None => 0.0,
            Some(MipmapFilterMode::Nearest) => level.round(),
            Some(MipmapFilterMode::Linear) => level,
        };
        let level = level.clamp(0.0, (LEVELS - 1) as f32);
        let [finer, coarser] =
            [level.floor(), level.ceil()].map(|whole| self.within(whole as u32, place, offset, filter));
        mix(finer, coarser, level.fract())
    }
}
