//! The values of the state around a shader, and the layout of the uniform that holds them.

use crate::base::profile::Stage;
use crate::base::variable::ScalarType;

/// The values of the state around a shader. Changing them never needs a new translation.
///
/// ```
/// let mut values = dp3::StateValues::default();
/// values.viewport = [640.0, 480.0];
/// assert_eq!(values.bytes(dp3::Stage::Vertex)[..4], (1.0f32 / 640.0).to_le_bytes());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateValues {
    /// The viewport's width and height in pixels, for Direct3D 9's half-pixel offset. Zero means no offset.
    pub viewport: [f32; 2],
    /// The draw's first or base vertex, which WGSL adds to the vertex ID and Direct3D does not.
    pub first_vertex: i32,
    /// The draw's first instance, likewise.
    pub first_instance: u32,
    /// The user clip planes, in clip space.
    pub clip_planes: [[f32; 4]; 8],
    /// The fog's colour.
    pub fog_color: [f32; 3],
    /// Where linear table fog starts and ends.
    pub fog_range: [f32; 2],
    /// The density of exponential table fog.
    pub fog_density: f32,
    /// Whether table fog goes by the eye's distance w rather than the depth z.
    pub fog_by_w: bool,
    /// The alpha test's reference: 255 is 1.
    pub alpha_reference: u8,
    /// The bits to which alpha is rounded before its test: 8 by default, and 0 for a float target.
    pub alpha_bits: u8,
    /// The samples in each pixel of the target, which `sampleinfo` can ask for.
    pub sample_count: u32,
    /// For each texture stage, the bump environment matrix as m00, m01, m10, m11.
    pub bump_matrices: [[f32; 4]; 8],
    /// For each texture stage, the luminance scale and offset of `texbeml`.
    pub bump_luminances: [[f32; 2]; 8],
    /// The side of a point in pixels, where the vertex shader writes none.
    pub point_size: f32,
    /// The least and the most that the side of any point may be.
    pub point_size_range: [f32; 2],
    /// The debugger's step, its pass, and whether to keep dropped pixels.
    pub(crate) trace: [u32; 4],
}

impl Default for StateValues {
    fn default() -> Self {
        Self {
            viewport: [0.0; 2],
            first_vertex: 0,
            first_instance: 0,
            clip_planes: Default::default(),
            fog_color: [0.0; 3],
            fog_range: [0.0, 1.0],
            fog_density: 1.0,
            fog_by_w: false,
            alpha_reference: 0,
            alpha_bits: 8,
            sample_count: 1,
            bump_matrices: Default::default(),
            bump_luminances: Default::default(),
            point_size: 1.0,
            point_size_range: [1.0, 64.0],
            trace: [0; 4],
        }
    }
}

impl StateValues {
    /// What to put in the buffer of a stage's [`Resource::State`](crate::reflect::Resource::State) binding.
    pub fn bytes(&self, stage: Stage) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.append(stage, &mut bytes);
        bytes.truncate(state_fields(stage, false).iter().map(Field::size).sum::<u32>() as usize);
        bytes
    }

    /// What to put in the buffer of a [`Resource::Points`](crate::reflect::Resource::Points) binding.
    pub fn point_bytes(&self) -> Vec<u8> {
        let ([least, most], [width, height]) = (self.point_size_range, self.viewport.map(|length| length.max(1.0)));
        [self.point_size, least, most, 0.0, width.recip(), -height.recip(), 0.0, 0.0]
            .into_iter()
            .flat_map(f32::to_le_bytes)
            .collect()
    }

    /// Appends the fields of [`state_fields`], in its order.
    pub(crate) fn append(&self, stage: Stage, bytes: &mut Vec<u8>) {
        let floats =
            |bytes: &mut Vec<u8>, values: &[f32]| bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        if stage == Stage::Pixel {
            let ([red, green, blue], [start, end]) = (self.fog_color, self.fog_range);
            let (reference, steps) =
                (f32::from(self.alpha_reference) / 255.0, ((1u32 << self.alpha_bits.min(16)) - 1) as f32);
            floats(
                bytes,
                &[red, green, blue, 0.0, start, end, self.fog_density, self.fog_by_w.into(), reference, steps],
            );
            bytes.extend([self.sample_count, 0].map(u32::to_le_bytes).as_flattened());
            floats(bytes, self.bump_matrices.as_flattened());
            floats(bytes, self.bump_luminances.map(|[scale, offset]| [scale, offset, 0.0, 0.0]).as_flattened());
            bytes.extend(self.trace.map(u32::to_le_bytes).as_flattened());
        } else {
            let [x, y] = self.viewport.map(|length| if length > 0.0 { length.recip() } else { 0.0 });
            floats(bytes, &[x, -y]);
            bytes.extend([self.first_vertex.to_le_bytes(), self.first_instance.to_le_bytes()].as_flattened());
            floats(bytes, self.clip_planes.as_flattened());
        }
    }
}

/// A member of the state uniform: a vector, or an array of `length` vectors.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub name: &'static str,
    pub scalar: ScalarType,
    pub components: u8,
    pub length: u32,
}

impl Field {
    pub const HALF_PIXEL: Self = Self::new("half_pixel", ScalarType::Float, 2, 1);
    pub const FIRST_VERTEX: Self = Self::new("first_vertex", ScalarType::Uint, 1, 1);
    pub const FIRST_INSTANCE: Self = Self::new("first_instance", ScalarType::Uint, 1, 1);
    pub const CLIP_PLANES: Self = Self::new("clip_planes", ScalarType::Float, 4, 8);
    pub const FOG_COLOR: Self = Self::new("fog_color", ScalarType::Float, 4, 1);
    pub const FOG_TABLE: Self = Self::new("fog_table", ScalarType::Float, 4, 1);
    pub const ALPHA_TEST: Self = Self::new("alpha_test", ScalarType::Float, 2, 1);
    pub const SAMPLE_COUNT: Self = Self::new("sample_count", ScalarType::Uint, 2, 1);
    pub const BUMP_MATRICES: Self = Self::new("bump_matrices", ScalarType::Float, 4, 8);
    pub const BUMP_LUMINANCES: Self = Self::new("bump_luminances", ScalarType::Float, 4, 8);
    pub const TRACE: Self = Self::new("trace", ScalarType::Uint, 4, 1);

    const fn new(name: &'static str, scalar: ScalarType, components: u8, length: u32) -> Self {
        Self { name, scalar, components, length }
    }

    pub fn size(&self) -> u32 {
        4 * u32::from(self.components) * self.length
    }
}

/// The members of a stage's state uniform, which lie end to end.
pub(crate) fn state_fields(stage: Stage, is_traced: bool) -> &'static [Field] {
    const PIXEL: [Field; 7] = [
        Field::FOG_COLOR,
        Field::FOG_TABLE,
        Field::ALPHA_TEST,
        Field::SAMPLE_COUNT,
        Field::BUMP_MATRICES,
        Field::BUMP_LUMINANCES,
        Field::TRACE,
    ];
    match stage {
        Stage::Pixel => &PIXEL[..PIXEL.len() - usize::from(!is_traced)],
        _ => &[Field::HALF_PIXEL, Field::FIRST_VERTEX, Field::FIRST_INSTANCE, Field::CLIP_PLANES],
    }
}
