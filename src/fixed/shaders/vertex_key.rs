//! The states that shape the code of the fixed vertex stage.

use crate::fixed::device::Device;
use crate::fixed::layout::Inputs;
use crate::fixed::numbers::*;
use crate::fixed::surroundings::table_fog;
use crate::lower::options::{Fog, Options};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VertexKey {
    pub transform: Transform,
    pub has_normal: bool,
    pub normalizes: bool,
    pub has_colors: [bool; 2],
    pub lighting: Option<Lighting>,
    pub coordinates: [Option<Coordinates>; 8],
    pub fog: Option<VertexFog>,
    /// Where points are squares.
    pub point_size: Option<PointSize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Transform {
    Pretransformed,
    Rigid,
    Tweened {
        has_second_normal: bool,
    },
    /// By one matrix more than there are weights.
    Blended {
        weights: u8,
        indices: Option<Indices>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Indices {
    Whole,
    Color,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lighting {
    /// The `D3DLIGHT` type of each that is on.
    pub lights: Vec<u32>,
    /// For the diffuse, specular, ambient and emissive colour: the vertex colour that takes the material's place.
    pub sources: [Option<u8>; 4],
    pub has_highlights: bool,
    pub has_local_viewer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Coordinates {
    /// A `D3DTSS_TCI`.
    pub generator: u32,
    /// The vertex's set, where it is not generated and the vertex has it.
    pub set: Option<u8>,
    pub components: u8,
    /// The components that the matrix gives, where there is one.
    pub count: Option<u8>,
    /// The component that is copied to w.
    pub divisor: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum VertexFog {
    FromSpecular,
    Computed { mode: Fog, by_range: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PointSize {
    pub is_in_vertex: bool,
    pub is_scaled: bool,
}

impl VertexKey {
    /// `stages` has a bit for each stage whose coordinates may be read.
    pub fn new(device: &Device, inputs: &Inputs, options: &Options, stages: u8) -> Self {
        let (render, transform) = (&device.render, Transform::new(device, inputs));
        let is_in_space = transform != Transform::Pretransformed;
        let has_colors = [0, 1].map(|index| inputs.has(D3DDECLUSAGE_COLOR, index));
        let source = |state| {
            let color = render.get(state).checked_sub(D3DMCS_COLOR1)? as u8;
            (render.is_on(D3DRS_COLORVERTEX) && has_colors[usize::from(color)]).then_some(color)
        };
        let lighting = || Lighting {
            lights: device.enabled_lights().map(|light| light.kind).collect(),
            sources: [0, 1, 2, 3].map(|color| source(D3DRS_DIFFUSEMATERIALSOURCE + color)),
            has_highlights: render.is_on(D3DRS_SPECULARENABLE),
            has_local_viewer: render.is_on(D3DRS_LOCALVIEWER),
        };
        let fog = match table_fog(render.get(D3DRS_FOGVERTEXMODE)).filter(|_| is_in_space) {
            Some(mode) => VertexFog::Computed { mode, by_range: render.is_on(D3DRS_RANGEFOGENABLE) },
            None => VertexFog::FromSpecular,
        };
        let point_size = PointSize {
            is_in_vertex: inputs.has(D3DDECLUSAGE_PSIZE, 0),
            is_scaled: is_in_space && render.is_on(D3DRS_POINTSCALEENABLE),
        };
        let coordinates = |stage: usize| Coordinates::new(device, inputs, options, stage, is_in_space);
        Self {
            transform,
            has_normal: inputs.has(D3DDECLUSAGE_NORMAL, 0),
            normalizes: render.is_on(D3DRS_NORMALIZENORMALS),
            has_colors,
            lighting: (is_in_space && render.is_on(D3DRS_LIGHTING)).then(lighting),
            coordinates: std::array::from_fn(|stage| coordinates(stage).filter(|_| stages >> stage & 1 != 0)),
            fog: (options.fog == Some(Fog::Vertex)).then_some(fog),
            point_size: options.points.map(|_| point_size),
        }
    }
}

impl Transform {
    fn new(device: &Device, inputs: &Inputs) -> Self {
        let is_indexed =
            device.render.is_on(D3DRS_INDEXEDVERTEXBLENDENABLE) && inputs.has(D3DDECLUSAGE_BLENDINDICES, 0);
        let indices = is_indexed.then_some(if inputs.has_color_indices { Indices::Color } else { Indices::Whole });
        match device.render.get(D3DRS_VERTEXBLEND) {
            _ if inputs.has(D3DDECLUSAGE_POSITIONT, 0) => Self::Pretransformed,
            D3DVBF_TWEENING if inputs.has(D3DDECLUSAGE_POSITION, 1) => {
                Self::Tweened { has_second_normal: inputs.has(D3DDECLUSAGE_NORMAL, 1) }
            }
            D3DVBF_0WEIGHTS if is_indexed => Self::Blended { weights: 0, indices },
            weights @ D3DVBF_1WEIGHTS..=D3DVBF_3WEIGHTS if inputs.has(D3DDECLUSAGE_BLENDWEIGHT, 0) => {
                Self::Blended { weights: weights as u8, indices }
            }
            _ => Self::Rigid,
        }
    }
}

impl Coordinates {
    /// `None` where they are all zero.
    fn new(device: &Device, inputs: &Inputs, options: &Options, stage: usize, is_in_space: bool) -> Option<Self> {
        let [index, flags] =
            [D3DTSS_TEXCOORDINDEX, D3DTSS_TEXTURETRANSFORMFLAGS].map(|state| device.stages[stage].get(state));
        let generator = if is_in_space { index & !0xffff } else { D3DTSS_TCI_PASSTHRU };
        let set =
            Some(index as u8).filter(|&set| generator == D3DTSS_TCI_PASSTHRU && inputs.has(D3DDECLUSAGE_TEXCOORD, set));
        let components = match set {
            Some(set) => inputs.coordinates[usize::from(set)],
            None => 2 + u8::from(generator != D3DTSS_TCI_PASSTHRU),
        };
        let count = Some(flags as u8).filter(|&count| count >= 2);
        let is_projected = options.textures.get(&(stage as u32)).is_some_and(|texture| texture.projected);
        let divisor = is_projected.then(|| count.unwrap_or(components) - 1);
        let count = count.filter(|_| is_in_space);
        (set.is_some() || generator != D3DTSS_TCI_PASSTHRU || count.is_some()).then_some(Self {
            generator,
            set,
            components,
            count,
            divisor,
        })
    }
}
