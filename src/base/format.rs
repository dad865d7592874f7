//! The formats of typed views, and how each lies in memory.

use super::keyword::keyword_enum;
use super::variable::ScalarType;

/// What the bits of a channel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Unorm,
    Snorm,
    Uint,
    Sint,
    /// With no sign where it has fewer than 16 bits.
    Float,
}

/// A texel or a typed buffer's element: its channels from the lowest bits up. None crosses a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packing {
    /// 0 for a channel that is missing.
    pub bits: [u32; 4],
    pub number: Number,
    pub is_blue_first: bool,
}

macro_rules! formats {
    ($($variant:ident $word:literal $stored:ident [$($bits:literal),+] $number:ident;)+) => {
        keyword_enum! {
            /// The format of a typed view: its channels and their bits, then `f` for floats, `u` and `i` for integers, `s` for
            /// signed normalised numbers, or nothing for unsigned ones.
            pub enum ViewFormat {
                $(#[doc = concat!("WebGPU's `", stringify!($stored), "`.")] $variant = $word,)+
            }
        }

        impl ViewFormat {
            pub(crate) fn packing(self) -> Packing {
                let (widths, number): (&[u32], _) = match self {
                    $(Self::$variant => (&[$($bits),+], Number::$number),)+
                };
                let bits = [0, 1, 2, 3].map(|channel| widths.get(channel).copied().unwrap_or(0));
                Packing { bits, number, is_blue_first: self == Self::Bgra8 }
            }

            pub(crate) fn in_naga(self) -> naga::StorageFormat {
                match self {
                    $(Self::$variant => naga::StorageFormat::$stored,)+
                }
            }

            /// The one that lies in memory as a texture of this format does.
            #[cfg(feature = "gpu")]
            pub(crate) fn of(format: wgpu::TextureFormat) -> Option<Self> {
                match format.remove_srgb_suffix() {
                    $(wgpu::TextureFormat::$stored => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }

        #[cfg(feature = "gpu")]
        impl From<ViewFormat> for wgpu::TextureFormat {
            fn from(format: ViewFormat) -> Self {
                match format {
                    $(ViewFormat::$variant => Self::$stored,)+
                }
            }
        }
    };
}

formats! {
    R8       "r8"       R8Unorm       [8]              Unorm;
    R8s      "r8s"      R8Snorm       [8]              Snorm;
    R8u      "r8u"      R8Uint        [8]              Uint;
    R8i      "r8i"      R8Sint        [8]              Sint;
    Rg8      "rg8"      Rg8Unorm      [8, 8]           Unorm;
    Rg8s     "rg8s"     Rg8Snorm      [8, 8]           Snorm;
    Rg8u     "rg8u"     Rg8Uint       [8, 8]           Uint;
    Rg8i     "rg8i"     Rg8Sint       [8, 8]           Sint;
    Rgba8    "rgba8"    Rgba8Unorm    [8, 8, 8, 8]     Unorm;
    Rgba8s   "rgba8s"   Rgba8Snorm    [8, 8, 8, 8]     Snorm;
    Rgba8u   "rgba8u"   Rgba8Uint     [8, 8, 8, 8]     Uint;
    Rgba8i   "rgba8i"   Rgba8Sint     [8, 8, 8, 8]     Sint;
    Bgra8    "bgra8"    Bgra8Unorm    [8, 8, 8, 8]     Unorm;
    R16      "r16"      R16Unorm      [16]             Unorm;
    R16s     "r16s"     R16Snorm      [16]             Snorm;
    R16u     "r16u"     R16Uint       [16]             Uint;
    R16i     "r16i"     R16Sint       [16]             Sint;
    R16f     "r16f"     R16Float      [16]             Float;
    Rg16     "rg16"     Rg16Unorm     [16, 16]         Unorm;
    Rg16s    "rg16s"    Rg16Snorm     [16, 16]         Snorm;
    Rg16u    "rg16u"    Rg16Uint      [16, 16]         Uint;
    Rg16i    "rg16i"    Rg16Sint      [16, 16]         Sint;
    Rg16f    "rg16f"    Rg16Float     [16, 16]         Float;
    Rgba16   "rgba16"   Rgba16Unorm   [16, 16, 16, 16] Unorm;
    Rgba16s  "rgba16s"  Rgba16Snorm   [16, 16, 16, 16] Snorm;
    Rgba16u  "rgba16u"  Rgba16Uint    [16, 16, 16, 16] Uint;
    Rgba16i  "rgba16i"  Rgba16Sint    [16, 16, 16, 16] Sint;
    Rgba16f  "rgba16f"  Rgba16Float   [16, 16, 16, 16] Float;
    R32u     "r32u"     R32Uint       [32]             Uint;
    R32i     "r32i"     R32Sint       [32]             Sint;
    R32f     "r32f"     R32Float      [32]             Float;
    Rg32u    "rg32u"    Rg32Uint      [32, 32]         Uint;
    Rg32i    "rg32i"    Rg32Sint      [32, 32]         Sint;
    Rg32f    "rg32f"    Rg32Float     [32, 32]         Float;
    Rgba32u  "rgba32u"  Rgba32Uint    [32, 32, 32, 32] Uint;
    Rgba32i  "rgba32i"  Rgba32Sint    [32, 32, 32, 32] Sint;
    Rgba32f  "rgba32f"  Rgba32Float   [32, 32, 32, 32] Float;
    Rgb10a2  "rgb10a2"  Rgb10a2Unorm  [10, 10, 10, 2]  Unorm;
    Rgb10a2u "rgb10a2u" Rgb10a2Uint   [10, 10, 10, 2]  Uint;
    Rg11b10f "rg11b10f" Rg11b10Ufloat [11, 11, 10]     Float;
}

impl ViewFormat {
    /// Whether every WebGPU device has storage textures of this format, for a shader that uses one so.
    pub(crate) fn is_storable(self, reads_and_writes: bool) -> bool {
        match self.packing() {
            Packing { bits: [32, 0, 0, 0], .. } => true,
            _ if reads_and_writes => false,
            Packing { bits: [8, 8, 8, 8], is_blue_first, .. } => !is_blue_first,
            Packing { bits: [16, 16, 16, 16], number, .. } => !matches!(number, Number::Unorm | Number::Snorm),
            Packing { bits, .. } => bits[0] == 32,
        }
    }
}

impl Packing {
    pub fn bytes(self) -> u32 {
        self.bits.iter().sum::<u32>() / 8
    }

    pub fn scalar(self) -> ScalarType {
        match self.number {
            Number::Uint => ScalarType::Uint,
            Number::Sint => ScalarType::Int,
            _ => ScalarType::Float,
        }
    }

    /// The first bit and the width of red, green, blue or alpha, unless it is missing.
    pub fn field(self, channel: u8) -> Option<(u32, u32)> {
        let stored = usize::from(if self.is_blue_first && channel != 3 { 2 - channel } else { channel });
        (self.bits[stored] > 0).then(|| (self.bits[..stored].iter().sum(), self.bits[stored]))
    }
}
