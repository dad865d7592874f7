//! A flag for each translation option. The library reads their values.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, ArgAction, ArgMatches, Command};
use dp3::Options;
use dp3::scene::Loader;

use crate::contents::Entry;
use crate::output::Outcome;

/// A flag's name, the name of its value, which a switch has none of, and its help.
type Flag = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const GROUPS: [(&str, &[Flag]); 4] = [
    ("Translation", &[
        ("group", "GROUP", "The bind group [default: 0 for vertex and compute, 1 for pixel and 2 for geometry shaders]"),
        ("fast", "", "Trade Direct3D's edge rules (zero times infinity, NaN, division by zero) for speed"),
        ("indexed-rows", "ROWS", "The rows of constants that the shader indexes [default: 4096 of a cb#, 256 of c#]"),
        ("attribute", "REGISTER=TYPE", "How v# arrives: float, d3dcolor, uint, sint, udec3, dec3n or missing"),
        ("alpha-test", "COMPARISON", "Test alpha: never, less, equal, less-equal, greater, not-equal, greater-equal or always"),
        ("fog", "MODE", "Blend fog in: vertex, linear, exp or exp2"),
        ("clip-plane", "0..7", "Turn a user clip plane on, in both stages"),
        ("flat-shading", "", "Take both colours from a triangle's first vertex, in both stages"),
        ("points", "KIND", "Make each point an instance of a strip of four vertices: squares or sprites"),
        ("srgb-write", "TARGET", "Encode this target's colour as sRGB"),
        ("dual-source", "", "Make the second colour the second source of target 0's blending"),
        ("no-half-pixel", "", "Leave out Direct3D 9's half-pixel offset"),
        ("loop-budget", "PASSES", "End all loops after this many passes in one invocation"),
    ]),
    ("Textures", &[
        ("dimension", "SLOT=DIMENSION", "A texture's dimension: 2d, cube or 3d"),
        ("projected", "SLOT", "Divide this stage's coordinates by w (ps_1_0 to ps_1_3)"),
        ("shadow", "SLOT", "This texture is a shadow map, which a lookup compares with"),
        ("depth-bits", "SLOT=BITS", "This shadow map's reference runs from 0 to 2^BITS - 1, as in Direct3D 8"),
        ("channels", "SLOT=CHANNELS", "What a texture's channels stand for: rgba, rgb, rg, gr, r, a, l, la, i or stencil"),
        ("unfilterable", "SLOT", "No sampler can filter this texture or compare with it, so the shader does"),
        ("buffer-format", "SLOT=FORMAT", "A typed buffer's elements: r, rg or rgba with 8, 16 or 32, or rgb32 [default: rgba32]"),
        ("element-format", "SLOT=FORMAT", "The same in full, as for --uav-format"),
        ("padding", "SLOT=BYTES", "The bytes of a typed buffer's last word that are no elements"),
        ("unbound", "SLOT", "Nothing is bound to this slot"),
    ]),
    ("Unordered access", &[
        ("uav-format", "SLOT=FORMAT", "A typed view's format, such as rgba8, rg16f or r32u [default: r32 if it is loaded, else rgba32]"),
        ("uav-buffer", "SLOT", "Take this texture as a buffer of texels"),
        ("uav-padding", "SLOT=BYTES", "The bytes of a typed buffer's last word that are no elements"),
        ("uav-unbound", "SLOT", "Nothing is bound to this view"),
    ]),
    ("Samplers", &[
        ("address", "SAMPLER=U[,V[,W]]", "What lies outside: wrap, mirror, clamp, border or mirror-once [default: wrap]"),
        ("filter", "SAMPLER=MAG[,MIN]", "The filters within a level: point or linear [default: linear]"),
        ("mip-filter", "SAMPLER=FILTER", "The filter between mip levels: none, point or linear [default: linear]"),
        ("compare", "SAMPLER=COMPARISON", "How a lookup compares, where the shader does it [default: less-equal]"),
        ("lod-bias", "SAMPLER", "Add a bias, from the uniform of sampler values, to each lookup's level"),
        ("max-mip-level", "SAMPLER", "Keep to the largest level in that uniform, where the shader chooses the level"),
        ("srgb", "SAMPLER", "Make red, green and blue linear before they are filtered"),
        ("fetch4", "SAMPLER", "Give the red of four texels in place of one texel"),
    ]),
];

#[derive(Clone)]
pub struct Flags {
    links: Vec<PathBuf>,
    /// The names and values, which have been checked.
    options: Vec<(&'static str, String)>,
}

fn argument(&(name, value_name, help): &Flag) -> Arg {
    let argument = Arg::new(name).long(name).help(help);
    if value_name.is_empty() {
        return argument.action(ArgAction::SetTrue);
    }
    let check = move |value: &str| Options::default().set(name, value).map(|()| value.to_owned()).map_err(reason);
    argument.value_name(value_name).action(ArgAction::Append).value_parser(check)
}

impl clap::Args for Flags {
    fn augment_args(command: Command) -> Command {
        let link = Arg::new("link")
            .long("link")
            .value_name("SHADER")
            .help("Fit the shader to a neighbouring stage. Translate that stage with --link to this one")
            .action(ArgAction::Append)
            .value_parser(clap::value_parser!(PathBuf));
        let command = command.next_help_heading(GROUPS[0].0).arg(link);
        GROUPS.iter().fold(command, |command, (heading, flags)| {
            command.next_help_heading(heading).args(flags.iter().map(argument))
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Vec::new();
        for &(name, value_name, _) in GROUPS.iter().flat_map(|(_, flags)| *flags) {
            let values: Vec<&str> = match value_name {
                "" => matches.get_flag(name).then_some("").into_iter().collect(),
                _ => matches.get_many::<String>(name).into_iter().flatten().map(String::as_str).collect(),
            };
            options.extend(values.into_iter().map(|value| (name, value.to_owned())));
        }
        Ok(Self { links: matches.get_many("link").into_iter().flatten().cloned().collect(), options })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl Flags {
    /// The flags on top of the options that the shader came with. `loader` reads the stages to link with.
    pub fn options(&self, entry: &Entry, loader: &mut Loader) -> Outcome<Options> {
        let mut options = entry.options.clone();
        for (name, value) in &self.options {
            options.set(name, value)?;
        }
        for path in &self.links {
            options.link(&entry.shader, entry.neighbour_in(path, loader)?);
        }
        Ok(options)
    }
}

/// The library's message alone, for clap to word the error.
fn reason(error: dp3::Error) -> String {
    error.diagnostics().iter().map(|each| each.message.as_str()).collect()
}

/// Parses one of the library's keywords.
pub fn keyword<T: FromStr<Err = dp3::Error>>(word: &str) -> Result<T, String> {
    word.parse().map_err(reason)
}
