//! The scenes of `shaders/`, built in.

use std::path::{Path, PathBuf};

use dp3::scene::Loader;

#[cfg_attr(not(feature = "viewer"), expect(dead_code))]
pub struct Entry {
    pub title: &'static str,
    pub about: &'static str,
    file: &'static str,
}

/// The first is the demo.
pub const SCENES: &[Entry] = &[
    Entry {
        title: "Bump lighting",
        about: "dp3 multiplies each texel's normal by the direction to the light. Take a modifier off to see what it does.",
        file: "bump.toml",
    },
    Entry {
        title: "Squared colours",
        about: "A colour times itself: white at the corners, 1/2 along an edge, 1/3 at the centre.",
        file: "squares.toml",
    },
    Entry {
        title: "Co-issue",
        about: "The + runs an alpha instruction at the same time as the colour one before it.",
        file: "coissue.toml",
    },
    Entry {
        title: "Environment bump mapping",
        about: "texbeml moves each lookup in the sky by a texture of ripples.",
        file: "ripples.toml",
    },
    Entry {
        title: "Shader Model 2: highlights",
        about: "One dp3 for the diffuse light, and one for the highlight.",
        file: "specular.toml",
    },
    Entry {
        title: "Shader Model 3: a loop",
        about: "A dp3 for each of three lights. Pick a pixel, then a pass.",
        file: "lights.toml",
    },
    Entry {
        title: "Shader Model 5: bands",
        about: "The dp3 is rounded to bands, and a branch lights the rim.",
        file: "rim.toml",
    },
    Entry {
        title: "Geometry shader: facets",
        about: "Each triangle finds its own normal, is lit by a dp3, and shrinks. It runs as a compute shader.",
        file: "facets.toml",
    },
    Entry {
        title: "Compute shader: a lit wall",
        about: "One thread for each pixel lights a normal map with dp3, and stores the result.",
        file: "tiles.toml",
    },
    Entry {
        title: "Fixed function: dotproduct3",
        about: "The demo with no pixel shader. The code below is what dp3 writes for its three texture stages.",
        file: "dot3.toml",
    },
    Entry {
        title: "Fixed function: lights and fog",
        about: "No shader at all: a spot and a directional light for each vertex, and table fog.",
        file: "fog.toml",
    },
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
    "lights.psh",
    "rim.toml",
    "rim.psh",
    "facets.toml",
    "facets.gsh",
    "facets.psh",
    "tiles.toml",
    "tiles.csh",
    "dot3.toml",
    "fog.toml"
];

/// Gives `loader` the built-in files, and returns the path of one of the [`SCENES`].
pub fn open(loader: &mut Loader, index: usize) -> PathBuf {
    let folder = Path::new("<gallery>");
    for &(name, bytes) in FILES {
        loader.add_file(folder.join(name), bytes);
    }
    folder.join(SCENES[index].file)
}
