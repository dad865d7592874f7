struct Light { tint: vec3f, ambient: vec4f }

@group(0) @binding(0) var<uniform> light: Light;
@group(0) @binding(16) var normal_sampler: sampler;
@group(0) @binding(17) var color_sampler: sampler;
@group(0) @binding(32) var normals: texture_2d<f32>;
@group(0) @binding(33) var colors: texture_2d<f32>;

@fragment
fn main(@location(0) normal_uv: vec2f, @location(1) color_uv: vec2f, @location(8) packed_light: vec3f) -> @location(0) vec4f {
    let normal = textureSample(normals, normal_sampler, normal_uv).xyz * 2 - 1;
    let diffuse = saturate(dot(normal, packed_light * 2 - 1));
    let color = textureSample(colors, color_sampler, color_uv).rgb;
    return vec4((diffuse * light.tint + light.ambient.rgb) * color * 2, light.ambient.a);
}
