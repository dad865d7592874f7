//! What a vertex holds: from an FVF code, or a declaration of Direct3D 9 or 8.

use super::numbers::*;
use crate::base::diagnostic::Error;
use crate::read::d3d9::program::Usage;

/// A register of constants, and the value that a declaration loads into it.
type Loaded = (u32, [f32; 4]);

/// `D3DVERTEXELEMENT9`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct VertexElement {
    /// The number of its vertex buffer. 255 ends a declaration.
    pub stream: u16,
    /// Its bytes from the start of the vertex.
    pub offset: u16,
    /// A `D3DDECLTYPE`.
    pub ty: u8,
    /// 0, as the others are for the tessellator.
    pub method: u8,
    /// A `D3DDECLUSAGE`.
    pub usage: u8,
    /// The index of that usage.
    pub usage_index: u8,
}

/// For each `D3DDECLTYPE`, its components and its bytes.
#[rustfmt::skip]
const TYPES: [(u8, u16); 17] = [
    (1, 4), (2, 8), (3, 12), (4, 16), (4, 4), (4, 4), (2, 4), (4, 8), (4, 4), (2, 4), (4, 8), (2, 4), (4, 8), (3, 4), (3, 4),
    (2, 4), (4, 8),
];

impl VertexElement {
    /// An element from the numbers of [`numbers`](super::numbers).
    pub const fn new(stream: u16, offset: u16, ty: u32, usage: u32, usage_index: u8) -> Self {
        Self { stream, offset, ty: ty as u8, method: 0, usage: usage as u8, usage_index }
    }

    pub(crate) fn semantic(&self) -> Usage {
        Usage { code: self.usage, index: self.usage_index }
    }

    pub(crate) fn end(&self) -> u32 {
        u32::from(self.offset) + u32::from(TYPES[usize::from(self.ty)].1)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Layout {
    pub elements: Vec<VertexElement>,
    /// Whether a shader finds them by Direct3D 8's register numbers.
    pub has_registers: bool,
}

/// What Direct3D 8's fixed function reads from an input register.
pub(crate) fn usage_of_register(register: u32) -> Option<Usage> {
    let (code, index) = match register {
        0..=4 => (register, 0),
        5 | 6 => (D3DDECLUSAGE_COLOR, register - 5),
        7..=14 => (D3DDECLUSAGE_TEXCOORD, register - 7),
        15 => (D3DDECLUSAGE_POSITION, 1),
        16 => (D3DDECLUSAGE_NORMAL, 1),
        _ => return None,
    };
    Some(Usage { code: code as u8, index: index as u8 })
}

impl Layout {
    pub fn from_fvf(fvf: u32) -> Result<Self, Error> {
        let bad = |what: &str| Err(Error::new(format!("the FVF code {fvf:#x} has {what}")));
        let mut layout = Self::default();
        let mut add = |ty, usage, index| {
            let offset = layout.elements.last().map_or(0, VertexElement::end) as u16;
            layout.elements.push(VertexElement::new(0, offset, ty, usage, index));
        };
        match fvf & 0x400e {
            0 => {}
            D3DFVF_XYZ => add(D3DDECLTYPE_FLOAT3, D3DDECLUSAGE_POSITION, 0),
            D3DFVF_XYZW => add(D3DDECLTYPE_FLOAT4, D3DDECLUSAGE_POSITION, 0),
            D3DFVF_XYZRHW => add(D3DDECLTYPE_FLOAT4, D3DDECLUSAGE_POSITIONT, 0),
            blended @ D3DFVF_XYZB1..=D3DFVF_XYZB5 => {
                let indices = match fvf {
                    _ if fvf & D3DFVF_LASTBETA_UBYTE4 != 0 => Some(D3DDECLTYPE_UBYTE4),
                    _ if fvf & D3DFVF_LASTBETA_D3DCOLOR != 0 => Some(D3DDECLTYPE_D3DCOLOR),
                    _ => (blended == D3DFVF_XYZB5).then_some(D3DDECLTYPE_FLOAT1),
                };
                add(D3DDECLTYPE_FLOAT3, D3DDECLUSAGE_POSITION, 0);
                let weights = (blended - D3DFVF_XYZRHW) / 2 - u32::from(indices.is_some());
                weights.checked_sub(1).into_iter().for_each(|ty| add(ty, D3DDECLUSAGE_BLENDWEIGHT, 0));
                indices.into_iter().for_each(|ty| add(ty, D3DDECLUSAGE_BLENDINDICES, 0));
            }
            _ => return bad("no valid kind of position"),
        }
        let optional = [
            (D3DFVF_NORMAL, D3DDECLTYPE_FLOAT3, D3DDECLUSAGE_NORMAL, 0),
            (D3DFVF_PSIZE, D3DDECLTYPE_FLOAT1, D3DDECLUSAGE_PSIZE, 0),
            (D3DFVF_DIFFUSE, D3DDECLTYPE_D3DCOLOR, D3DDECLUSAGE_COLOR, 0),
            (D3DFVF_SPECULAR, D3DDECLTYPE_D3DCOLOR, D3DDECLUSAGE_COLOR, 1),
        ];
        for (_, ty, usage, index) in optional.into_iter().filter(|each| fvf & each.0 != 0) {
            add(ty, usage, index);
        }
        let sets = (fvf >> 8 & 15) as u8;
        if sets > 8 {
            return bad("more than 8 sets of texture coordinates");
        }
        for set in 0..sets {
            // Its two bits say 2, 3, 4 or 1 floats.
            add(((fvf >> (16 + 2 * set)) + 1) & 3, D3DDECLUSAGE_TEXCOORD, set);
        }
        Ok(layout)
    }

    pub fn from_elements(elements: &[VertexElement]) -> Result<Self, Error> {
        let mut layout = Self::default();
        for (index, element) in elements.iter().enumerate().take_while(|(_, element)| element.stream != 0xff) {
            let field = match *element {
                VertexElement { stream: 16.., .. } => "stream",
                VertexElement { method: 1.., .. } => "method",
                _ if usize::from(element.ty) >= TYPES.len() => "ty",
                _ if usize::from(element.usage) >= Usage::NAMES.len() => "usage",
                _ if !element.offset.is_multiple_of(4) => "offset",
                VertexElement { usage_index: 16.., .. } => "usage_index",
                _ => {
                    layout.elements.push(*element);
                    continue;
                }
            };
            return Err(Error::new(format!("the `{field}` of vertex element {index} is not valid, or not supported")));
        }
        Ok(layout)
    }

    /// Also returns the constants that it loads, each with its register.
    pub fn from_tokens(tokens: &[u32]) -> Result<(Self, Vec<Loaded>), Error> {
        let (mut elements, mut constants) = (Vec::new(), Vec::new());
        let (mut stream, mut offset, mut rest) = (0, 0u16, tokens);
        while let [token, after @ ..] = rest
            && *token != u32::MAX
        {
            let at = tokens.len() - rest.len();
            let bad =
                || Error::new(format!("token {at} of the declaration, {token:#010x}, is not valid, or not supported"));
            let (is_flagged, field) = (token >> 28 & 1 != 0, token >> 16 & 15);
            rest = after;
            match token >> 29 {
                0 => {}
                1 if !is_flagged => (stream, offset) = ((token & 15) as u16, 0),
                2 if is_flagged => offset = offset.checked_add(4 * field as u16).ok_or_else(bad)?,
                2 if field < 8 => {
                    let usage = usage_of_register(token & 31).ok_or_else(bad)?;
                    elements.push(VertexElement::new(stream, offset, field, usage.code.into(), usage.index));
                    offset = offset.checked_add(TYPES[field as usize].1).ok_or_else(bad)?;
                }
                4 => {
                    let (rows, after) = rest.split_at_checked(4 * (token >> 25 & 15) as usize).ok_or_else(bad)?;
                    constants.extend(
                        (token & 0x7f..).zip(rows.as_chunks().0.iter().map(|row: &[u32; 4]| row.map(f32::from_bits))),
                    );
                    rest = after;
                }
                _ => return Err(bad()),
            }
        }
        Ok((Self { elements, has_registers: true }, constants))
    }

    pub fn inputs(&self) -> Inputs {
        let mut inputs = Inputs::default();
        for element in &self.elements {
            inputs.add(
                element.semantic(),
                TYPES[usize::from(element.ty)].0,
                u32::from(element.ty) == D3DDECLTYPE_D3DCOLOR,
            );
        }
        inputs
    }
}

/// What fixed function can find in a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Inputs {
    /// For each usage, a bit for each index.
    present: [u16; Usage::NAMES.len()],
    /// The components of each set of texture coordinates.
    pub coordinates: [u8; 8],
    /// Whether the blend indices arrive as a colour, from 0 to 1.
    pub has_color_indices: bool,
}

impl Inputs {
    pub fn add(&mut self, usage: Usage, components: u8, is_color: bool) {
        self.present[usize::from(usage.code)] |= 1 << usage.index;
        match u32::from(usage.code) {
            D3DDECLUSAGE_TEXCOORD if usage.index < 8 => self.coordinates[usize::from(usage.index)] = components,
            D3DDECLUSAGE_BLENDINDICES => self.has_color_indices = is_color,
            _ => {}
        }
    }

    pub fn has(&self, usage: u32, index: u8) -> bool {
        self.present[usage as usize] >> index & 1 != 0
    }
}
