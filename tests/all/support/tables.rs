//! Bytecode with tables that no compiler would write.

use super::word_bytes;

/// A DXBC container of tagged chunks.
pub fn container(chunks: &[(&[u8; 4], Vec<u8>)]) -> Vec<u8> {
    let (start, mut offsets, mut body) = (32 + 4 * chunks.len(), Vec::new(), Vec::new());
    for (tag, data) in chunks {
        offsets.push((start + body.len()) as u32);
        body.extend([&tag[..], &(data.len() as u32).to_le_bytes(), data].concat());
    }
    let header = [0, 0, 0, 0, 1, (start + body.len()) as u32, chunks.len() as u32];
    [b"DXBC".to_vec(), word_bytes(&header), word_bytes(&offsets), body].concat()
}

/// A vs_1_1 that multiplies `c0`, `c1` and so on, which its constant table gives these names.
pub fn with_constant_table(names: &[&str]) -> Vec<u8> {
    const FLOAT4: [u32; 4] = [3 << 16 | 1, 4 << 16 | 1, 1, 0];
    let (count, type_at, entries_at) = (names.len() as u32, 28, 44);
    let mut table = [&[28, 0, 0xfffe_0101, count, entries_at, 0, 0][..], &FLOAT4].concat();
    let (mut strings, mut code) = (Vec::new(), vec![1, 0x800f_0000, 0x90e4_0000]);
    for (register, name) in (0..).zip(names) {
        table.extend([entries_at + 20 * count + strings.len() as u32, register << 16 | 2, 1, type_at, 0]);
        strings.extend(name.bytes().chain([0]));
        code.extend([5, 0x800f_0000, 0x80e4_0000, 0xa0e4_0000 | register]);
    }
    strings.resize(strings.len().next_multiple_of(4), 0);
    code.extend([1, 0xc00f_0000, 0x80e4_0000, 0xffff]);
    let length = (1 + table.len() + strings.len() / 4) as u32;
    let start = word_bytes(&[0xfffe_0101, length << 16 | 0xfffe]);
    [start, b"CTAB".to_vec(), word_bytes(&table), strings, word_bytes(&code)].concat()
}
