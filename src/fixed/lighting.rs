//! Lights and the material, with the fields and the layout that Direct3D gives them.

/// `D3DLIGHT9`, in world space. Colours are red, green, blue and alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Light {
    /// `D3DLIGHT_POINT`, `D3DLIGHT_SPOT` or `D3DLIGHT_DIRECTIONAL`.
    pub kind: u32,
    /// The colour of its diffuse light.
    pub diffuse: [f32; 4],
    /// The colour of its highlights.
    pub specular: [f32; 4],
    /// The colour of its ambient light.
    pub ambient: [f32; 4],
    /// Where it is, unless it is directional.
    pub position: [f32; 3],
    /// Where it points, unless it is a point light. Any length will do.
    pub direction: [f32; 3],
    /// The distance beyond which it lights nothing.
    pub range: f32,
    /// The power by which a spot fades from its inner cone to its outer.
    pub falloff: f32,
    /// The constant, linear and quadratic attenuation.
    pub attenuation: [f32; 3],
    /// The whole angle of a spot's inner cone, in radians.
    pub theta: f32,
    /// The whole angle of its outer cone.
    pub phi: f32,
}

/// `D3DMATERIAL9`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Material {
    /// What it reflects of diffuse light. Its alpha is the vertex's.
    pub diffuse: [f32; 4],
    /// What it reflects of ambient light.
    pub ambient: [f32; 4],
    /// What it reflects in a highlight.
    pub specular: [f32; 4],
    /// What it gives off by itself.
    pub emissive: [f32; 4],
    /// How sharp its highlights are.
    pub power: f32,
}
