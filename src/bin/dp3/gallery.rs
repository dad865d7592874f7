//! The scenes of `shaders/`, built in.

use std::path::{Path, PathBuf};

use dp3::scene::Loader;

/// Each scene's title and file. The first is the demo.
pub const SCENES: &[(&str, &str)] = &[
    ("Bump lighting", "bump.toml"),
    ("Squared colours", "squares.toml"),
    ("Co-issue", "coissue.toml"),
    ("Environment bumps", "ripples.toml"),
    ("Shader Model 2", "specular.toml"),
    ("Shader Model 3", "lights.toml"),
];

macro_rules! files {
    ($($name:literal),+) => {
        &[$(($name, include_bytes!(concat!("../../../shaders/", $name)))),+]
    };
}

const FILES: &[(&str, &[u8])] = files![
    "bump.toml",
    "bump.vsh",
    "bump.psh",
    "squares.toml",
    "squares.psh",
    "wall.jpg",
    "coissue.toml",
    "coissue.psh",
    "ripples.toml",
    "ripples.psh",
    "specular.toml",
    "specular.psh",
    "lights.toml",
    "lights.psh"
];

/// Gives `loader` the built-in files, and returns the path of one of the [`SCENES`].
pub fn open(loader: &mut Loader, index: usize) -> PathBuf {
    let folder = Path::new("<gallery>");
    FILES.iter().for_each(|&(name, bytes)| loader.add_file(folder.join(name), bytes));
    folder.join(SCENES[index].1)
}
