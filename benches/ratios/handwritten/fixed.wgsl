// A directional and a point light for each vertex, and two textures: times, then times two.

struct Object { to_clip: mat4x4f, to_camera: mat4x3f, for_normals: mat3x3f }
struct Lights { material: vec4f, ambient: vec4f, towards_sun: vec4f, sun: vec4f, place: vec4f, lamp: vec4f, attenuation: vec4f }
struct Varyings { @builtin(position) position: vec4f, @location(0) color: vec4f, @location(1) uv: vec2f, @location(2) detail: vec2f }

@group(0) @binding(0) var<uniform> object: Object;
@group(1) @binding(0) var<uniform> lights: Lights;
@group(1) @binding(1) var linear: sampler;
@group(1) @binding(2) var base: texture_2d<f32>;
@group(1) @binding(3) var detail: texture_2d<f32>;

@vertex
fn vertex(@location(0) place: vec3f, @location(1) given: vec3f, @location(2) uv: vec2f, @location(3) fine: vec2f) -> Varyings {
    let normal = object.for_normals * given;
    let to_lamp = lights.place.xyz - object.to_camera * vec4(place, 1);
    let far = length(to_lamp);
    let strength = step(far, lights.place.w) / dot(lights.attenuation.xyz, vec3(1, far, far * far));
    let light = lights.sun * saturate(dot(normal, lights.towards_sun.xyz)) + lights.lamp * strength * saturate(dot(normal, to_lamp / far));
    let color = vec4(saturate((lights.ambient + light).rgb * lights.material.rgb), lights.material.a);
    return Varyings(object.to_clip * vec4(place, 1), color, uv, fine);
}

@fragment
fn pixel(in: Varyings) -> @location(0) vec4f {
    let first = textureSample(base, linear, in.uv);
    return vec4(saturate(2 * first.rgb * in.color.rgb * textureSample(detail, linear, in.detail).rgb), first.a);
}
