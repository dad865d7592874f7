//! Vertex declarations: which bytes of which buffer feed which input.

use wgpu::VertexFormat;

use crate::lower::options::AttributeType;
use crate::reflect::Signal;

/// The layout of one vertex buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stream {
    /// The bytes from one vertex to the next.
    pub stride: u32,
    /// Whether it advances with each vertex or with each instance.
    pub step_mode: wgpu::VertexStepMode,
    /// Its attributes.
    pub elements: Vec<Element>,
}

impl Stream {
    /// Attributes that follow each other without gaps, each with a name as [`Element::new`] takes it.
    pub fn packed<'a, F: Into<ElementFormat>>(attributes: impl IntoIterator<Item = (&'a str, F)>) -> Self {
        let mut stream = Self::default();
        for (name, format) in attributes {
            let element = Element::new(name, format, stream.stride);
            stream.stride += element.format.stored.size() as u32;
            stream.elements.push(element);
        }
        stream
    }
}

/// One attribute of a vertex.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub(super) name: String,
    pub(super) format: ElementFormat,
    pub(super) offset: u32,
}

impl Element {
    /// `name` is a semantic, such as `TEXCOORD1`, or a register, such as `v3`. `offset` is in bytes.
    pub fn new(name: impl Into<String>, format: impl Into<ElementFormat>, offset: u32) -> Self {
        Self { name: name.into(), format: format.into(), offset }
    }
}

/// How an attribute is stored: any of wgpu's formats, such as `Uint8x4` for UBYTE4, or one of Direct3D 9's that wgpu lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ElementFormat {
    pub(super) stored: VertexFormat,
    pub(super) ty: AttributeType,
}

impl ElementFormat {
    /// Four normalised bytes in the order blue, green, red, alpha.
    pub const D3DCOLOR: Self = Self { stored: VertexFormat::Unorm8x4, ty: AttributeType::Color };

    /// Three unsigned 10-bit numbers.
    pub const UDEC3: Self = Self { stored: VertexFormat::Uint32, ty: AttributeType::UDec3 };
    /// Three signed 10-bit numbers, divided by 511.
    pub const DEC3N: Self = Self { stored: VertexFormat::Uint32, ty: AttributeType::Dec3N };
}

impl From<VertexFormat> for ElementFormat {
    fn from(stored: VertexFormat) -> Self {
        use VertexFormat::*;
        let ty = match stored {
            Uint8 | Uint8x2 | Uint8x4 | Uint16 | Uint16x2 | Uint16x4 | Uint32 | Uint32x2 | Uint32x3 | Uint32x4 => {
                AttributeType::Uint
            }
            Sint8 | Sint8x2 | Sint8x4 | Sint16 | Sint16x2 | Sint16x4 | Sint32 | Sint32x2 | Sint32x3 | Sint32x4 => {
                AttributeType::Sint
            }
            _ => AttributeType::Float,
        };
        Self { stored, ty }
    }
}

/// An input of a vertex shader, with the stream and element that feed it.
#[derive(Clone)]
pub(super) struct Attribute {
    pub register: u32,
    pub slot: usize,
    pub element: Element,
}

/// Finds the element that names this input's register or, failing that, its semantic.
///
/// A stand-in's registers are its own affair, so it goes by semantic. Only its position may be found by register.
pub(super) fn find(streams: &[Stream], input: &Signal, is_stand_in: bool) -> Option<Attribute> {
    let register = input.register?;
    let elements = || {
        streams.iter().enumerate().flat_map(|(slot, stream)| stream.elements.iter().map(move |element| (slot, element)))
    };
    let is_named = |name: &str| input.semantic.as_ref().is_some_and(|semantic| semantic.is(name));
    let by_register = elements().find(|(_, element)| element.name.eq_ignore_ascii_case(&register.spell()));
    let by_semantic = elements().find(|(_, element)| is_named(&element.name));
    let (slot, element) = match is_stand_in {
        true => by_semantic.or(by_register.filter(|_| is_named("POSITION"))),
        false => by_register.or(by_semantic),
    }?;
    Some(Attribute { register: register.number()?, slot, element: element.clone() })
}
