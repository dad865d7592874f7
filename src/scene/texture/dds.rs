//! DDS files. WebGPU lacks the old formats, and not every device has the compressed ones, so all are expanded here.

use ddsfile::{Caps2, D3D10ResourceDimension, Dds, MiscFlag};

use super::texels::{Format, Texels};
use crate::base::kinds::Dimension;
use crate::lower::options::Channels;

type BlockDecoder = fn(&[u8], &mut [u8], usize);

/// How a file stores its texels.
#[derive(Clone, Copy)]
enum Encoding {
    /// Bit fields for red, green, blue and alpha, of which the first `signed` are signed.
    Fields {
        bytes: usize,
        masks: [u64; 4],
        signed: usize,
    },
    Floats {
        channels: usize,
        bytes: usize,
    },
    /// Blocks of 4 by 4 texels, which expand to `channels` bytes each.
    Blocks {
        bytes: usize,
        channels: usize,
        decode: BlockDecoder,
    },
}

const fn unsigned(bytes: usize, masks: [u64; 4]) -> Encoding {
    Encoding::Fields { bytes, masks, signed: 0 }
}

const fn signed(bytes: usize, masks: [u64; 4]) -> Encoding {
    Encoding::Fields { bytes, masks, signed: 4 }
}

const BYTES: [u64; 4] = [0xff, 0xff00, 0xff_0000, 0xff00_0000];
const SHORTS: [u64; 4] = [0xffff, 0xffff << 16, 0xffff << 32, 0xffff << 48];

/// By `DXGI_FORMAT` number.
fn dxgi_encoding(format: u32) -> Option<Encoding> {
    Some(match format {
        2 => Encoding::Floats { channels: 4, bytes: 4 },
        10 => Encoding::Floats { channels: 4, bytes: 2 },
        11 => unsigned(8, SHORTS),
        13 => signed(8, SHORTS),
        16 => Encoding::Floats { channels: 2, bytes: 4 },
        24 => unsigned(4, [0x3ff, 0x3ff << 10, 0x3ff << 20, 3 << 30]),
        28 | 29 => unsigned(4, BYTES),
        31 => signed(4, BYTES),
        34 => Encoding::Floats { channels: 2, bytes: 2 },
        35 => unsigned(4, [SHORTS[0], SHORTS[1], 0, 0]),
        37 => signed(4, [SHORTS[0], SHORTS[1], 0, 0]),
        41 => Encoding::Floats { channels: 1, bytes: 4 },
        49 => unsigned(2, [0xff, 0xff00, 0, 0]),
        51 => signed(2, [0xff, 0xff00, 0, 0]),
        54 => Encoding::Floats { channels: 1, bytes: 2 },
        56 => unsigned(2, [0xffff, 0, 0, 0]),
        61 => unsigned(1, [0xff, 0, 0, 0]),
        65 => unsigned(1, [0, 0, 0, 0xff]),
        71 | 72 => Encoding::Blocks { bytes: 8, channels: 4, decode: bcdec_rs::bc1 },
        74 | 75 => Encoding::Blocks { bytes: 16, channels: 4, decode: bcdec_rs::bc2 },
        77 | 78 => Encoding::Blocks { bytes: 16, channels: 4, decode: bcdec_rs::bc3 },
        80 => Encoding::Blocks {
            bytes: 8,
            channels: 1,
            decode: |block, texels, pitch| bcdec_rs::bc4(block, texels, pitch, false),
        },
        83 => Encoding::Blocks {
            bytes: 16,
            channels: 2,
            decode: |block, texels, pitch| bcdec_rs::bc5(block, texels, pitch, false),
        },
        85 => unsigned(2, [0xf800, 0x7e0, 0x1f, 0]),
        86 => unsigned(2, [0x7c00, 0x3e0, 0x1f, 0x8000]),
        87 | 91 => unsigned(4, [BYTES[2], BYTES[1], BYTES[0], BYTES[3]]),
        88 | 93 => unsigned(4, [BYTES[2], BYTES[1], BYTES[0], 0]),
        98 | 99 => Encoding::Blocks { bytes: 16, channels: 4, decode: bcdec_rs::bc7 },
        115 => unsigned(2, [0xf00, 0xf0, 0xf, 0xf000]),
        _ => return None,
    })
}

/// From the old header's pixel format. `ddsfile` drops the masks of luminance and bump formats, so they are read here.
fn legacy_encoding(header: &[u8]) -> Option<Encoding> {
    const FOURCC: u32 = 0x4;
    const HAS_ALPHA: u32 = 0x3;
    const HAS_COLOR: u32 = 0x40;
    const LUMINANCE: u32 = 0x2_0000;
    const BUMP_LUMINANCE: u32 = 0x4_0000;
    const BUMP: u32 = 0x8_0000;
    let words: Vec<_> = header.get(80..108)?.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let &[flags, fourcc, bits, red, green, blue, alpha] = &words[..] else { return None };
    if flags & FOURCC != 0 {
        return dxgi_encoding(match (&fourcc.to_le_bytes(), fourcc) {
            (b"DXT1", _) => 71,
            (b"DXT2" | b"DXT3", _) => 74,
            (b"DXT4" | b"DXT5", _) => 77,
            (b"ATI1" | b"BC4U", _) => 80,
            (b"ATI2" | b"BC5U", _) => 83,
            (_, 36) => 11,
            (_, 60) => 51,
            (_, 63) => 31,
            (_, 64) => 37,
            (_, 110) => 13,
            (_, 111..=116) => [54, 34, 10, 41, 16, 2][fourcc as usize - 111],
            _ => return None,
        });
    }
    let alpha = if flags & (HAS_ALPHA | BUMP) != 0 { alpha } else { 0 };
    // Writers have their habits, which Microsoft's loaders follow: A8L8 with 8 for its bits, R32F as a mask, luminance
    // as red alone, and D3DX's exchange of the 10-bit masks of red and blue.
    let bits = if (bits, alpha) == (8, 0xff00) { 16 } else { bits };
    if red == u32::MAX {
        return dxgi_encoding(41);
    }
    let (masks, signed) = match flags {
        _ if flags & BUMP != 0 => ([red, green, blue, alpha], if alpha.count_ones() == 2 { 3 } else { 4 }),
        _ if flags & BUMP_LUMINANCE != 0 => ([red, green, blue, 0], 2),
        _ if flags & LUMINANCE != 0 || (flags & HAS_COLOR != 0 && green | blue == 0) => ([red, red, red, alpha], 0),
        _ if flags & HAS_COLOR != 0 && green == 0x3ff << 10 => ([blue, green, red, alpha], 0),
        _ if flags & HAS_COLOR != 0 => ([red, green, blue, alpha], 0),
        _ if flags & HAS_ALPHA != 0 => ([0, 0, 0, alpha], 0),
        _ => return None,
    };
    ([8, 16, 24, 32].contains(&bits) && masks != [0; 4]).then_some(Encoding::Fields {
        bytes: bits as usize / 8,
        masks: masks.map(u64::from),
        signed,
    })
}

impl Encoding {
    /// A format that holds every value closely enough, and the channels that the file has.
    fn expanded(self) -> (Format, usize) {
        match self {
            Self::Fields { masks, signed, .. } => {
                let is_bytes = signed == 0 && masks.iter().all(|mask| [0, 1, 2, 4, 8].contains(&mask.count_ones()));
                let is_wide = masks.iter().any(|mask| mask.count_ones() > 10);
                let format = if is_bytes {
                    Format::Rgba8
                } else if is_wide {
                    Format::Rgba32f
                } else {
                    Format::Rgba16f
                };
                (format, masks.iter().rposition(|&mask| mask != 0).map_or(4, |last| last + 1))
            }
            Self::Floats { channels, bytes } => (if bytes == 2 { Format::Rgba16f } else { Format::Rgba32f }, channels),
            Self::Blocks { channels, .. } => (Format::Rgba8, channels),
        }
    }

    /// How many rows of texels one row of the file holds.
    fn row_height(self) -> usize {
        if matches!(self, Self::Blocks { .. }) { 4 } else { 1 }
    }

    fn row_size(self, width: usize) -> usize {
        match self {
            Self::Fields { bytes, .. } => width * bytes,
            Self::Floats { channels, bytes } => width * channels * bytes,
            Self::Blocks { bytes, .. } => width.div_ceil(4) * bytes,
        }
    }

    /// Gives `put` each texel of one row of the file, down to `height` at most. What the file lacks is 0, but alpha 1.
    fn decode(self, data: &[u8], width: usize, height: usize, mut put: impl FnMut([f64; 4])) {
        let texel = |channel: &dyn Fn(usize) -> Option<f64>| {
            std::array::from_fn(|index| channel(index).unwrap_or((index == 3).into()))
        };
        let little_endian = |bytes: &[u8]| bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        match self {
            Self::Fields { bytes, masks, signed } => {
                for bits in data.chunks_exact(bytes).map(little_endian) {
                    put(texel(&|index| field(bits, masks[index], index < signed)));
                }
            }
            Self::Floats { channels, bytes } => {
                let float = |bits: u64| {
                    if bytes == 2 {
                        half::f16::from_bits(bits as u16).to_f64()
                    } else {
                        f32::from_bits(bits as u32).into()
                    }
                };
                for all in data.chunks_exact(channels * bytes) {
                    put(texel(&|index| all.chunks(bytes).nth(index).map(little_endian).map(float)));
                }
            }
            Self::Blocks { bytes, channels, decode } => {
                let pitch = width.next_multiple_of(4) * channels;
                let mut rows = vec![0; 4 * pitch];
                for (column, block) in data.chunks_exact(bytes).enumerate() {
                    decode(block, &mut rows[4 * column * channels..], pitch);
                }
                let texels =
                    rows.chunks_exact(pitch).take(height).flat_map(|row| row.chunks_exact(channels).take(width));
                for all in texels {
                    put(texel(&|index| all.get(index).map(|&byte| f64::from(byte) / 255.0)));
                }
            }
        }
    }
}

fn field(bits: u64, mask: u64, is_signed: bool) -> Option<f64> {
    let shift = (mask != 0).then_some(mask.trailing_zeros())?;
    let value = ((bits & mask) >> shift) as f64;
    let most = (mask >> shift) as f64;
    let half = ((most - 1.0) / 2.0).max(1.0);
    Some(if is_signed {
        (if value > half { value - most - 1.0 } else { value } / half).max(-1.0)
    } else {
        value / most
    })
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Texels, String> {
    let Dds { header, header10, data } =
        Dds::read(bytes).map_err(|error| format!("cannot read the DDS header: {error}"))?;
    let dxgi = header10.as_ref().map(|header| header.dxgi_format as u32);
    let encoding = dxgi
        .map_or_else(|| legacy_encoding(bytes), dxgi_encoding)
        .ok_or("the DDS file's pixel format is not supported")?;
    let layers = header10.as_ref().map_or(1, |header| header.array_size.max(1));
    let is_cube = header.caps2.contains(Caps2::CUBEMAP)
        || header10.as_ref().is_some_and(|header| header.misc_flag.contains(MiscFlag::TEXTURECUBE));
    let is_volume = header.caps2.contains(Caps2::VOLUME)
        || header10.is_some_and(|header| header.resource_dimension == D3D10ResourceDimension::Texture3D);
    // `ddsfile` drops a count whose flag is not set, but some writers never set the flags.
    let word_at = |offset: usize| bytes[offset..].first_chunk().map_or(0, |&word| u32::from_le_bytes(word));
    let pitch = word_at(20);
    let slices = word_at(24).max(1);
    let levels = word_at(28).max(1);
    let (dimension, depth) = match layers {
        _ if is_volume => (Dimension::D3, slices),
        1 if is_cube => (Dimension::Cube, 6),
        _ if is_cube => (Dimension::CubeArray, layers.saturating_mul(6)),
        1 => (Dimension::D2, 1),
        _ => (Dimension::D2Array, layers),
    };
    let (format, channels) = encoding.expanded();

    let mut texels = Texels::new(dimension, [header.width, header.height, depth], format, levels as usize)?;
    texels.channels = [Channels::R, Channels::Rg].get(channels - 1).copied();
    if bytes.get(84..88) == Some(b"ATI2") {
        texels.channels = Some(Channels::Gr);
    }
    // The file has each layer with all its levels, but a volume level by level.
    let mut slices = Vec::new();
    for _ in 0..if is_volume { 1 } else { depth } {
        for level in 0..texels.levels.len() {
            let [width, height, depth] = texels.level_size(level).map(|side| side as usize);
            slices.extend(std::iter::repeat_n(Slice { level, width, height }, if is_volume { depth } else { 1 }));
        }
    }
    let alignment = row_alignment(encoding, &slices, pitch as usize, data.len());
    let mut rest = &data[..];
    for Slice { level, width, height } in slices {
        let size = encoding.row_size(width);
        for top in (0..height).step_by(encoding.row_height()) {
            let row = rest.split_off(..size.next_multiple_of(alignment)).ok_or("the DDS file is cut short")?;
            encoding.decode(&row[..size], width, height - top, |texel| format.push(&mut texels.levels[level], texel));
        }
    }
    Ok(texels)
}

#[derive(Clone, Copy)]
struct Slice {
    level: usize,
    width: usize,
    height: usize,
}

/// Rows should have no padding, but some old writers pad them to four bytes or to their surface's pitch. Many more
/// state a wrong `pitch`, so padding is believed only where it explains the data's `length` exactly.
fn row_alignment(encoding: Encoding, slices: &[Slice], pitch: usize, length: usize) -> usize {
    let top_row = encoding.row_size(slices[0].width);
    let explains_length = |alignment: usize| {
        let size = |slice: &Slice| {
            let rows = slice.height.div_ceil(encoding.row_height());
            encoding.row_size(slice.width).next_multiple_of(alignment) as u64 * rows as u64
        };
        slices.iter().map(size).sum::<u64>() == length as u64
    };
    if pitch > top_row && explains_length(pitch) {
        pitch
    } else if (pitch != top_row || top_row.is_multiple_of(4)) && explains_length(4) {
        4
    } else {
        1
    }
}
