//! Tells bytecode from chance bytes by its structure, and finds where it ends.

use crate::base::limits;
use crate::base::profile::{Profile, Stage};
use crate::read::bytes::Bytes;
use crate::read::d3d9::opcode::Opcode;
use crate::read::{d3d9, d3d10};

/// The next place from `from` on where a shader, or a string or a file with one, may start.
pub(super) fn next_candidate(bytes: &[u8], mut from: usize) -> Option<usize> {
    const BLOCK: usize = 16;
    let is_candidate = |[a, b, c, d]: [u8; 4]| {
        let is_version = (b.wrapping_sub(1) < 3) & (c >= 0xfe) & (d == 0xff);
        let is = |[x, y, z]: &[u8; 3]| (a == *x) & (b == *y) & (c == *z);
        is_version | is(b"DXB") | is(b"XNB") | is(b"MGF") | (a == b'"')
    };
    // With no branch for each byte, the compiler tests a whole block at once.
    while let Some(block) = bytes.get(from..).and_then(|rest| rest.first_chunk::<{ BLOCK + 3 }>()) {
        let hits: [u8; BLOCK] =
            std::array::from_fn(|at| is_candidate([block[at], block[at + 1], block[at + 2], block[at + 3]]).into());
        if let hits @ 1.. = u128::from_le_bytes(hits) {
            return Some(from + hits.trailing_zeros() as usize / 8);
        }
        from += BLOCK;
    }
    Some(from + bytes.get(from..)?.array_windows().position(|&word| is_candidate(word))?)
}

/// Bounds the words that are walked, since false starts may all lead into one long run of tokens.
pub(super) struct Walker {
    words_left: usize,
}

impl Walker {
    pub fn new(file_size: usize) -> Self {
        Self { words_left: file_size + (1 << 16) }
    }

    /// The length of the shader that `bytes` start with. One that is clearly a shader, but damaged, has a length too, so
    /// that reading it names the damage.
    pub fn shader_length(&mut self, bytes: &[u8]) -> Result<Option<usize>, &'static str> {
        let length = match bytes {
            _ if d3d10::is_bytecode(bytes) => container_length(bytes),
            _ if d3d9::is_bytecode(bytes) => {
                self.tokens_length(Bytes::new(&bytes[..bytes.len().min(limits::FILE_SIZE)]))
            }
            _ => None,
        };
        if self.words_left == 0 {
            Err("the file passes the limit on bytecode that starts and does not end")
        } else {
            Ok(length)
        }
    }

    fn tokens_length(&mut self, bytes: Bytes) -> Option<usize> {
        let [minor, major, kind, _] = bytes.array(0).ok()?;
        let profile = Profile::new(if kind == 0xff { Stage::Pixel } else { Stage::Vertex }, major, minor)?;
        let (mut at, mut has_table, mut has_code) = (4, false, false);
        while let Ok(token) = bytes.u32(at)
            && self.words_left > 0
        {
            self.words_left -= 1;
            if token == 0xffff {
                return (has_code || has_table).then_some(at + 4);
            } else if token & 0xffff == 0xfffe && token >> 31 == 0 {
                // The table's own size makes it unlikely that this is a text with the tag in it.
                has_table |= bytes.array(at + 4).is_ok_and(|tag| tag == *b"CTAB") && bytes.u32(at + 8).ok() == Some(28);
                at += 4 + 4 * (token >> 16) as usize;
            } else if let Some((opcode, words)) = instruction(bytes, at, token, profile) {
                has_code |= opcode.has_destination() && !opcode.is_declaration();
                at += 4 + 4 * words;
            } else {
                break;
            }
        }
        has_table.then_some(bytes.len().min(at + 64))
    }
}

/// The instruction at `at`, with the count of the words after its token, if they look like its operands.
fn instruction(bytes: Bytes, at: usize, token: u32, profile: Profile) -> Option<(Opcode, usize)> {
    let opcode = Opcode::from_token(token, profile).filter(|_| token >> 31 == 0)?;
    let registers =
        usize::from(opcode.has_destination()) + usize::from(opcode == Opcode::Dcl) + opcode.source_count(profile);
    let literals = opcode.value_count();
    // From model 2 on the token has the count, with the words of indices and of a predicate.
    let words = if profile.major > 1 { (token >> 24 & 15) as usize } else { registers + literals };
    let is_operand = |index: usize| bytes.u32(at + 4 + 4 * index).is_ok_and(|word| word >> 31 == 1);
    (words >= registers + literals && (0..words - literals).all(is_operand)).then_some((opcode, words))
}

/// A container without code, such as that of an fx_4 effect or of a signature, is searched like any other bytes.
fn container_length(bytes: &[u8]) -> Option<usize> {
    let file = Bytes::new(bytes);
    let [version, size, count, first] = [20, 24, 28, 32].map(|at| file.u32(at).unwrap_or(0));
    if version != 1 || !(1..=32).contains(&count) || first != 32 + 4 * count || size <= first {
        return None;
    }
    let length = bytes.len().min(size as usize);
    let is_code = |entry: Bytes| {
        let tag = entry.u32(0).and_then(|offset| file.part(0, length)?.array(offset as usize));
        tag.map_or(length < size as usize, |tag| [b"SHDR", b"SHEX", b"DXIL"].contains(&&tag))
    };
    file.records(32, count, 4).ok()?.any(is_code).then_some(length)
}
