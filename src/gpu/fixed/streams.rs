//! Between Direct3D's vertex declarations and the streams of a pipeline.

use wgpu::VertexFormat::{self, *};

use crate::base::names::split_number;
use crate::fixed::device::Device;
use crate::fixed::layout::{Inputs, usage_of_register};
use crate::fixed::numbers::*;
use crate::gpu::vertex::{Element, ElementFormat, Stream};
use crate::lower::options::AttributeType;
use crate::read::d3d9::program::Usage;

fn format(ty: u8) -> ElementFormat {
    #[rustfmt::skip]
    const STORED: [VertexFormat; 17] = [
        Float32, Float32x2, Float32x3, Float32x4, Unorm8x4, Uint8x4, Sint16x2, Sint16x4, Unorm8x4, Snorm16x2, Snorm16x4,
        Unorm16x2, Unorm16x4, Uint32, Uint32, Float16x2, Float16x4,
    ];
    match ty.into() {
        D3DDECLTYPE_D3DCOLOR => ElementFormat::D3DCOLOR,
        D3DDECLTYPE_UDEC3 => ElementFormat::UDEC3,
        D3DDECLTYPE_DEC3N => ElementFormat::DEC3N,
        _ => STORED[usize::from(ty)].into(),
    }
}

fn components(format: ElementFormat) -> u8 {
    match format.stored {
        _ if matches!(format.ty, AttributeType::UDec3 | AttributeType::Dec3N) => 3,
        Float32 | Float16 | Uint32 | Sint32 | Uint16 | Sint16 | Unorm16 | Snorm16 | Uint8 | Sint8 | Unorm8 | Snorm8 => {
            1
        }
        Float32x2 | Float16x2 | Uint32x2 | Sint32x2 | Uint16x2 | Sint16x2 | Unorm16x2 | Snorm16x2 => 2,
        Uint8x2 | Sint8x2 | Unorm8x2 | Snorm8x2 => 2,
        Float32x3 | Uint32x3 | Sint32x3 => 3,
        _ => 4,
    }
}

/// Replaces the elements with the device's, if it has a declaration. A stream's step mode stays the host's.
pub(super) fn declare(device: &Device, streams: &mut Vec<Stream>) {
    let Some(layout) = &device.layout else { return };
    for stream in streams.iter_mut() {
        *stream = Stream { step_mode: stream.step_mode, ..Stream::default() };
    }
    for element in &layout.elements {
        let (slot, usage) = (usize::from(element.stream), element.semantic());
        let register = (0..=16).find(|&register| layout.has_registers && usage_of_register(register) == Some(usage));
        let name = register.map_or_else(|| usage.semantic().to_string(), |register| format!("v{register}"));
        streams.resize(streams.len().max(slot + 1), Stream::default());
        let stream = &mut streams[slot];
        stream.stride = device.strides.get(&element.stream.into()).copied().unwrap_or(stream.stride.max(element.end()));
        stream.elements.push(Element::new(name, format(element.ty), element.offset.into()));
    }
}

/// A semantic, or a register as Direct3D 8's fixed function took it.
pub(crate) fn usage(name: &str) -> Option<Usage> {
    match split_number(name.as_bytes()) {
        (b"v" | b"V", Some(register)) => usage_of_register(register),
        (name, index) => Usage::from_name(name, index.unwrap_or(0)),
    }
}

pub(crate) fn inputs(streams: &[Stream]) -> Inputs {
    let mut inputs = Inputs::default();
    for element in streams.iter().flat_map(|stream| &stream.elements) {
        if let Some(usage) = usage(&element.name) {
            inputs.add(usage, components(element.format), element.format == ElementFormat::D3DCOLOR);
        }
    }
    inputs
}

/// The fixed vertex stage numbers its inputs as it likes, so an element must not go by register.
pub(super) fn name_by_semantic(streams: &mut [Stream]) {
    for element in
        streams.iter_mut().flat_map(|stream| &mut stream.elements).filter(|each| each.name.starts_with(['v', 'V']))
    {
        element.name = usage(&element.name).map_or_else(String::new, |usage| usage.semantic().to_string());
    }
}
