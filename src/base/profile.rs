//! Stages and profiles, such as `ps_1_1`.

use std::fmt;
use std::str::FromStr;

use super::diagnostic::Error;
use super::keyword::keyword_enum;

keyword_enum! {
    /// The pipeline stage that a shader runs in.
    pub enum Stage {
        /// A vertex shader.
        Vertex = "vertex",
        /// A geometry shader, which becomes a compute shader.
        Geometry = "geometry",
        /// A pixel shader, which becomes a fragment shader.
        Pixel = "pixel",
        /// A compute shader.
        Compute = "compute",
    }
}

impl Stage {
    pub(crate) fn default_group(self) -> u32 {
        match self {
            Self::Vertex | Self::Compute => 0,
            Self::Pixel => 1,
            Self::Geometry => 2,
        }
    }
}

/// A stage with its shader model, as the version line gives them.
///
/// ```
/// let profile: dp3::Profile = "ps.1.4".parse()?;
/// assert_eq!((profile.stage(), profile.model()), (dp3::Stage::Pixel, 1));
/// assert_eq!(profile.to_string(), "ps_1_4");
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Profile {
    pub(crate) stage: Stage,
    pub(crate) major: u8,
    /// As bytecode has it: 1 for `2_x`, and [`Self::SOFTWARE`] for `_sw`.
    pub(crate) minor: u8,
}

impl Profile {
    pub(crate) const SOFTWARE: u8 = 0xff;

    /// The profile, if Direct3D has it.
    pub(crate) fn new(stage: Stage, major: u8, minor: u8) -> Option<Self> {
        let exists = match (stage, major, minor) {
            (_, 4, 0 | 1) | (_, 5, 0) => true,
            (Stage::Geometry | Stage::Compute, ..) => false,
            (Stage::Pixel, 1, 2..=4) => true,
            (_, 1 | 2, 0 | 1) | (_, 3, 0) | (_, 2 | 3, Self::SOFTWARE) => true,
            _ => false,
        };
        exists.then_some(Self { stage, major, minor })
    }

    /// The stage.
    pub fn stage(self) -> Stage {
        self.stage
    }

    /// The shader model's major number, from 1 to 5.
    pub fn model(self) -> u32 {
        self.major.into()
    }

    pub(crate) fn is_pixel(self) -> bool {
        self.stage == Stage::Pixel
    }

    pub(crate) fn is_software(self) -> bool {
        self.minor == Self::SOFTWARE
    }

    pub(crate) fn is_ps_1(self) -> bool {
        self.is_pixel() && self.major == 1
    }

    /// Whether `t#` is a temporary that texture instructions fill, as in ps_1_0 to ps_1_3.
    pub(crate) fn has_texture_temporaries(self) -> bool {
        self.is_ps_1() && self.minor < 4
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stage = match self.stage {
            Stage::Vertex => "vs",
            Stage::Geometry => "gs",
            Stage::Pixel => "ps",
            Stage::Compute => "cs",
        };
        match (self.major, self.minor) {
            (major, Self::SOFTWARE) => write!(f, "{stage}_{major}_sw"),
            (2, 1) => write!(f, "{stage}_2_x"),
            (major, minor) => write!(f, "{stage}_{major}_{minor}"),
        }
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let parse = || {
            let lower = name.to_ascii_lowercase();
            let mut parts = lower.splitn(4, ['_', '.']);
            let stage = match parts.next()? {
                "vs" => Stage::Vertex,
                "gs" => Stage::Geometry,
                "ps" => Stage::Pixel,
                "cs" => Stage::Compute,
                _ => return None,
            };
            let major = parts.next()?.parse().ok()?;
            let minor = match parts.next()? {
                "x" | "a" | "b" if major == 2 => 1,
                "sw" => Self::SOFTWARE,
                digit @ ("0" | "1" | "2" | "3" | "4") => digit.parse().ok()?,
                _ => return None,
            };
            let ends_well = parts.next().is_none_or(|rest| major == 4 && rest.starts_with("level_9_"));
            Self::new(stage, major, minor).filter(|_| ends_well)
        };
        parse().ok_or_else(|| Error::new(format!("`{name}` is not a profile such as ps_1_1, vs_3_0 or gs_4_0")))
    }
}

#[cfg(feature = "json")]
impl serde::Serialize for Profile {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
