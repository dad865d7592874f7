//! What XNA puts around an effect: its `.xnb` files, and XNA 4's header.

use std::borrow::Cow;

use crate::base::limits;
use crate::base::source::Fallible;
use crate::read::bytes::Bytes;
use crate::read::foreign;

const EFFECT: [u8; 4] = 0xfeff_0901u32.to_le_bytes();
const XNA_4: [u8; 4] = 0xbcf0_0bcfu32.to_le_bytes();

pub(crate) fn is_effect(bytes: &[u8]) -> bool {
    bytes.starts_with(&EFFECT) || bytes.starts_with(&XNA_4)
}

pub(crate) fn is_xnb(bytes: &[u8]) -> bool {
    matches!(bytes, [b'X', b'N', b'B', _, 1..=5, ..])
}

/// The size that an `.xnb` at the start of these bytes gives itself, if that and its head are plausible.
pub(crate) fn xnb_size(bytes: &[u8]) -> Option<usize> {
    let is_plausible =
        is_xnb(bytes) && bytes[3].is_ascii_alphabetic() && bytes.get(5).is_some_and(|flags| flags & 0x3e == 0);
    Some(Bytes::new(bytes).u32(6).ok()? as usize).filter(|size| is_plausible && (16..=bytes.len()).contains(size))
}

/// The effect itself, after XNA 4's header if it has one.
pub(super) fn without_header(file: Bytes) -> Fallible<Bytes> {
    let start = if file.array(0)? == XNA_4 { file.u32(4)? as usize } else { 0 };
    let effect = file.part(start, file.len().saturating_sub(start))?;
    match effect.array(0)? {
        EFFECT => Ok(effect),
        [0xfe, 0xff, ..] | [0xbc, 0xf0, ..] => Err(foreign::xbox(effect.span(0))),
        _ => Err(effect.span(0).problem("this is no compiled Direct3D 9 effect (fx_2_0)")),
    }
}

/// The effect in an `.xnb`, in whatever format; or the whole body of an asset that may hold effects, such as a model.
/// `None` for one that holds none.
pub(crate) fn open_xnb(bytes: &[u8]) -> Fallible<Option<Cow<'_, [u8]>>> {
    let file = Bytes::new(bytes);
    let [.., platform, _, flags] = file.array::<6>(0)?;
    let body = match flags & 0xc0 {
        0 => Cow::Borrowed(bytes.get(10..).unwrap_or_default()),
        // LZ4 leaves the first reader's name as it is.
        0x40 if !bytes.windows(6).take(256).any(|word| word == b"Effect" || word == b"ModelR") => return Ok(None),
        0x40 => return Err(file.span(5).problem("this .xnb is compressed with LZ4, which is not supported")),
        _ => Cow::Owned(decompress(file)?),
    };
    let mut rest = &body[..];
    let damaged = || file.span(10).problem("the .xnb is cut short or damaged");
    let readers = readers(&mut rest).ok_or_else(damaged)?;
    if !readers.contains(&true) {
        return Ok(None);
    } else if platform == b'x' {
        return Err(foreign::xbox(file.span(3)));
    }
    let (_shared, main) = number(&mut rest).zip(number(&mut rest)).ok_or_else(damaged)?;
    if readers.get(main.wrapping_sub(1)) != Some(&true) {
        return Ok(Some(body));
    }
    let size = Bytes::new(rest).u32(0).ok().map(|size| size as usize).filter(|&size| size <= rest.len() - 4);
    let start = body.len() - rest.len() + 4;
    let range = start..start + size.ok_or_else(damaged)?;
    Ok(Some(match body {
        Cow::Borrowed(body) => body[range].into(),
        Cow::Owned(body) => body[range].to_vec().into(),
    }))
}

/// Seven bits a byte, the low ones first.
fn number(rest: &mut &[u8]) -> Option<usize> {
    let length = rest.iter().take(4).position(|byte| byte & 0x80 == 0)? + 1;
    Some(rest.split_off(..length)?.iter().rev().fold(0, |number, byte| number << 7 | usize::from(byte & 0x7f)))
}

/// For each of the file's readers, whether it reads effects. `BasicEffectReader` and its like read only settings.
fn readers(rest: &mut &[u8]) -> Option<Vec<bool>> {
    let reader = |rest: &mut &[u8]| {
        let length = number(rest)?;
        let name = &rest.split_off(..length + 4)?[..length];
        Some(name.windows(13).any(|part| part == b".EffectReader") || name.starts_with(b"EffectReader"))
    };
    (0..number(rest)?).map(|_| reader(rest)).collect()
}

/// It stops early if the readers show that there is no effect, so a game's textures cost little.
fn decompress(file: Bytes) -> Fallible<Vec<u8>> {
    let size = file.u32(10)? as usize;
    let (mut body, mut at, mut decoder) = (Vec::new(), 14, Decoder::new());
    let big_endian = |at| file.array(at).map(|bytes| usize::from(u16::from_be_bytes(bytes)));
    while body.len() < size {
        let (yields, header) = if file.array(at)? == [0xff] { (big_endian(at + 1)?, 5) } else { (0x8000, 2) };
        let packed = file.part(at + header, big_endian(at + header - 2)?)?;
        let is_first = body.is_empty();
        decoder.frame(packed, yields, &mut body)?;
        at += header + packed.len();
        if is_first && readers(&mut &body[..]).is_some_and(|readers| !readers.contains(&true)) {
            break;
        } else if size > limits::EFFECT_SIZE {
            return Err(file
                .span(10)
                .problem(format!("the .xnb unpacks past the limit of {} MiB", limits::EFFECT_SIZE >> 20)));
        }
    }
    Ok(body)
}

struct Decoder(#[cfg(feature = "lzx")] lzxd::Lzxd);

#[cfg(feature = "lzx")]
impl Decoder {
    fn new() -> Self {
        Self(lzxd::Lzxd::new(lzxd::WindowSize::KB64))
    }

    fn frame(&mut self, packed: Bytes, yields: usize, body: &mut Vec<u8>) -> Fallible {
        let damaged = || packed.span(0).problem("the .xnb's LZX data is damaged");
        let is_sound = (1..=0x8000).contains(&yields) && packed.len() > 0;
        let frame = is_sound.then(|| self.0.decompress_next(packed.data(), yields).ok()).flatten();
        body.extend_from_slice(frame.filter(|frame| frame.len() == yields).ok_or_else(damaged)?);
        Ok(())
    }
}

#[cfg(not(feature = "lzx"))]
impl Decoder {
    fn new() -> Self {
        Self()
    }

    fn frame(&mut self, packed: Bytes, _: usize, _: &mut Vec<u8>) -> Fallible {
        Err(packed.span(0).problem("this .xnb is compressed with LZX, which needs dp3's feature `lzx`"))
    }
}
