//! The pixels of each texture file format, as a shader samples them. The tests make the files.

mod dds;
mod pictures;

use dp3::Error;
use dp3::scene::Loader;

use crate::support::{Pixel, gpu};

/// Looks up the nearest texel at each of `coordinates`, whose w is the mip level. `kind` is that of the sampler's `dcl`.
fn sample(file: &[u8], kind: &str, coordinates: &[[f32; 4]]) -> Result<Vec<Pixel>, Error> {
    sample_with("", file, kind, coordinates)
}

/// The same, with more `keys` for the texture.
fn sample_with(keys: &str, file: &[u8], kind: &str, coordinates: &[[f32; 4]]) -> Result<Vec<Pixel>, Error> {
    let mut loader = Loader::new();
    // The name has no ending, since formats are told apart by content.
    loader.add_file("texture", file);
    let scene = format!(
        "{}vertices.TEXCOORD0 = {coordinates:?}
        [pixel]
        source = '''ps_3_0\ndcl_texcoord v0\ndcl_{kind} s0\ntexldl oC0, v0, s0'''
        samplers.0.filter = 'point'
        [pixel.textures.0]
        file = 'texture'
        {keys}",
        gpu::row_of_points(coordinates.len())
    );
    gpu::render_text(loader, &scene)
}

/// The centre of each texel of a mip level, in rows from the top.
fn centres(width: u32, height: u32, level: u32) -> Vec<[f32; 4]> {
    let centre = |index: u32, count: u32| (index as f32 + 0.5) / count as f32;
    (0..width * height).map(|at| [centre(at % width, width), centre(at / width, height), 0.0, level as f32]).collect()
}

fn normalised(bytes: [u8; 4]) -> Pixel {
    bytes.map(|byte| f32::from(byte) / 255.0)
}

fn error_of(file: &[u8]) -> String {
    let mut loader = Loader::new();
    loader.add_file("texture", file);
    loader.texture("texture").expect_err("the file is at fault").diagnostics()[0].message.clone()
}
