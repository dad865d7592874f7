//! A flag for each translation option.

use std::path::PathBuf;
use std::str::FromStr;

use dp3::scene::Loader;
use dp3::{AttributeType, BufferFormat, Channels, Compare, Dimension, Fog, MipFilter, Options, Shader};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Translation")]
pub struct Flags {
    /// Fit the shader to a neighbouring stage. Translate that stage with --link to this one
    #[arg(long, value_name = "SHADER")]
    link: Vec<PathBuf>,
    /// The bind group [default: 0 for vertex, 1 for pixel and 2 for geometry shaders]
    #[arg(long)]
    group: Option<u32>,
    /// Trade Direct3D's edge rules (zero times infinity, NaN, division by zero) for speed
    #[arg(long)]
    fast: bool,
    /// A texture's dimension: 2d, cube or 3d
    #[arg(long, value_name = "SLOT=DIMENSION", value_parser = slot_and_keyword::<Dimension>)]
    dimension: Vec<(u32, Dimension)>,
    /// Divide this stage's coordinates by w (ps_1_0 to ps_1_3)
    #[arg(long, value_name = "SLOT", value_delimiter = ',', value_parser = slot)]
    projected: Vec<u32>,
    /// This texture is a shadow map, which a lookup compares with
    #[arg(long, value_name = "SLOT", value_delimiter = ',', value_parser = slot)]
    shadow: Vec<u32>,
    /// What a texture's channels stand for: rgba, rgb, rg, gr, r, a, l, la, i or stencil
    #[arg(long, value_name = "SLOT=CHANNELS", value_parser = slot_and_keyword::<Channels>)]
    channels: Vec<(u32, Channels)>,
    /// A typed buffer's elements: r, rg or rgba with 8, 16 or 32, or rgb32 [default: rgba32]
    #[arg(long, value_name = "SLOT=FORMAT", value_parser = slot_and_keyword::<BufferFormat>)]
    buffer_format: Vec<(u32, BufferFormat)>,
    /// Nothing is bound to this slot
    #[arg(long, value_name = "SLOT", value_delimiter = ',', value_parser = slot)]
    unbound: Vec<u32>,
    /// A sampler's filter between mip levels: none, point or linear [default: linear]
    #[arg(long, value_name = "SAMPLER=FILTER", value_parser = slot_and_keyword::<MipFilter>)]
    mip_filter: Vec<(u32, MipFilter)>,
    /// The rows of a constant buffer that the shader indexes [default: 4096]
    #[arg(long, value_name = "ROWS")]
    indexed_rows: Option<u32>,
    /// How v# arrives: float, d3dcolor, uint, sint, udec3, dec3n or missing
    #[arg(long, value_name = "REGISTER=TYPE", value_parser = slot_and_keyword::<AttributeType>)]
    attribute: Vec<(u32, AttributeType)>,
    /// Test alpha: never, less, equal, less-equal, greater, not-equal, greater-equal or always
    #[arg(long, value_name = "COMPARISON", value_parser = keyword::<Compare>)]
    alpha_test: Option<Compare>,
    /// Blend fog in: vertex, linear, exp or exp2
    #[arg(long, value_name = "MODE", value_parser = keyword::<Fog>)]
    fog: Option<Fog>,
    /// Turn a user clip plane on, in both stages
    #[arg(long, value_name = "0..7", value_delimiter = ',', value_parser = clap::value_parser!(u8).range(0..8))]
    clip_plane: Vec<u8>,
    /// Leave out Direct3D 9's half-pixel offset
    #[arg(long)]
    no_half_pixel: bool,
    /// End all loops after this many passes in one invocation
    #[arg(long, value_name = "PASSES")]
    loop_budget: Option<u32>,
}

/// Parses one of the library's keywords, for clap to word the error.
pub fn keyword<T: FromStr<Err = dp3::Error>>(word: &str) -> Result<T, String> {
    word.parse().map_err(|error: dp3::Error| error.diagnostics().iter().map(|each| each.message.as_str()).collect())
}

/// A number that may have its register's letter, as in `s3`.
fn slot(text: &str) -> Result<u32, &'static str> {
    text.trim_start_matches(['s', 't', 'v']).parse().map_err(|_| "expected a number")
}

/// Splits `3=rest`.
pub fn slot_and<T: for<'a> From<&'a str>>(text: &str) -> Result<(u32, T), String> {
    let split = text.split_once('=').and_then(|(number, rest)| Some((slot(number).ok()?, rest.into())));
    split.ok_or_else(|| "expected a number, `=` and a value".into())
}

fn slot_and_keyword<T: FromStr<Err = dp3::Error>>(text: &str) -> Result<(u32, T), String> {
    let (slot, word) = slot_and::<String>(text)?;
    Ok((slot, keyword(&word)?))
}

impl Flags {
    /// The options for `shader`. `loader` reads the stages to link with.
    pub fn options(&self, shader: &Shader, loader: &mut Loader) -> Result<Options, dp3::Error> {
        let mut options = Options::default();
        for path in &self.link {
            options.link(shader, loader.shader(path)?);
        }
        options.group = self.group;
        options.fast = self.fast;
        options.loop_budget = self.loop_budget;
        options.alpha_test = self.alpha_test;
        options.fog = self.fog;
        options.no_half_pixel = self.no_half_pixel;
        for plane in &self.clip_plane {
            options.clip_planes |= 1 << plane;
        }
        options.attributes.extend(self.attribute.iter().copied());
        for &(slot, dimension) in &self.dimension {
            options.texture_mut(slot).dimension = Some(dimension);
        }
        for &(slot, channels) in &self.channels {
            options.texture_mut(slot).channels = Some(channels);
        }
        for &(slot, format) in &self.buffer_format {
            options.texture_mut(slot).buffer_format = Some(format);
        }
        for &slot in &self.projected {
            options.texture_mut(slot).projected = true;
        }
        for &slot in &self.shadow {
            options.texture_mut(slot).shadow = true;
        }
        for &slot in &self.unbound {
            options.texture_mut(slot).unbound = true;
        }
        for &(slot, filter) in &self.mip_filter {
            options.sampler_mut(slot).mip_filter = filter;
        }
        options.indexed_rows = self.indexed_rows;
        Ok(options)
    }
}
