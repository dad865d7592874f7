//! FVF codes and vertex declarations.

use dp3::fixed::{Device, VertexElement, numbers::*};

use crate::support::assert_refused;

fn summary(device: &Device) -> Vec<[u32; 5]> {
    let row =
        |it: &VertexElement| [it.stream.into(), it.offset.into(), it.ty.into(), it.usage.into(), it.usage_index.into()];
    device.vertex_elements().iter().map(row).collect()
}

#[test]
fn an_fvf_code_lays_its_parts_out_in_order() {
    let mut device = Device::default();
    let sizes = 3 << 16 | 2 << 18;
    device
        .set_fvf(D3DFVF_XYZB3 | D3DFVF_LASTBETA_UBYTE4 | D3DFVF_SPECULAR | D3DFVF_NORMAL | D3DFVF_TEX3 | sizes)
        .unwrap();
    let expected = [
        [0, 0, D3DDECLTYPE_FLOAT3, D3DDECLUSAGE_POSITION, 0],
        [0, 12, D3DDECLTYPE_FLOAT2, D3DDECLUSAGE_BLENDWEIGHT, 0],
        [0, 20, D3DDECLTYPE_UBYTE4, D3DDECLUSAGE_BLENDINDICES, 0],
        [0, 24, D3DDECLTYPE_FLOAT3, D3DDECLUSAGE_NORMAL, 0],
        [0, 36, D3DDECLTYPE_D3DCOLOR, D3DDECLUSAGE_COLOR, 1],
        [0, 40, D3DDECLTYPE_FLOAT1, D3DDECLUSAGE_TEXCOORD, 0],
        [0, 44, D3DDECLTYPE_FLOAT4, D3DDECLUSAGE_TEXCOORD, 1],
        [0, 60, D3DDECLTYPE_FLOAT2, D3DDECLUSAGE_TEXCOORD, 2],
    ];
    assert_eq!(summary(&device), expected);
    assert_refused(device.set_fvf(9 << 8), "more than 8");
    assert_eq!(summary(&device), expected);
}

#[test]
fn direct3d_8_declares_by_register() {
    let mut device = Device::default();
    let (stream, data) = (1 << 29, 2 << 29);
    let tokens = [
        stream,
        data | 2 << 16,
        data | 1 << 28 | 2 << 16,
        data | 4 << 16 | 5,
        stream | 3,
        data | 1 << 16 | 8,
        u32::MAX,
        7,
    ];
    assert_eq!(device.set_vertex_declaration_8(&tokens).unwrap(), []);
    let expected = [
        [0, 0, D3DDECLTYPE_FLOAT3, D3DDECLUSAGE_POSITION, 0],
        [0, 20, D3DDECLTYPE_D3DCOLOR, D3DDECLUSAGE_COLOR, 0],
        [3, 0, D3DDECLTYPE_FLOAT2, D3DDECLUSAGE_TEXCOORD, 1],
    ];
    assert_eq!(summary(&device), expected);
    assert_refused(device.set_vertex_declaration_8(&[stream, 4 << 29 | 1 << 25, 0]), "token 1");
}

#[test]
fn a_declaration_stops_at_its_end() {
    let mut device = Device::default();
    let first = VertexElement::new(1, 4, D3DDECLTYPE_DEC3N, D3DDECLUSAGE_NORMAL, 0);
    device.set_vertex_declaration(&[first, VertexElement::new(0xff, 0, D3DDECLTYPE_UNUSED, 0, 0)]).unwrap();
    assert_eq!(device.vertex_elements(), [first]);
    assert_refused(device.set_vertex_declaration(&[VertexElement { ty: 17, ..first }]), "`ty` of vertex element 0");
}
