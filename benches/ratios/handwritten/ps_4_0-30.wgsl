struct Scene { eye: vec3f, ambient: vec3f, place: vec4f, color: vec4f, frame: vec4f }

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(16) var smoothly: sampler;
@group(0) @binding(32) var albedo: texture_2d<f32>;
@group(0) @binding(33) var bumps: texture_2d<f32>;
@group(0) @binding(34) var cookie: texture_2d<f32>;

@fragment
fn main(@location(1) uv: vec2f, @location(2) world: vec3f, @location(3) normal: vec3f, @location(4) tint: vec4f) -> @location(0) vec4f {
    let base = textureSample(albedo, smoothly, uv);
    let n = normalize(textureSample(bumps, smoothly, uv).xyz + normal);
    let offset = scene.place.xyz - world;
    let square = dot(offset, offset);
    let to_light = offset * inverseSqrt(square);
    let fade = saturate(scene.color.w - square * scene.place.w);
    let diffuse = saturate(dot(n, to_light));
    let shine = select(0, pow(saturate(dot(n, to_light + scene.eye - world)), 32), diffuse > 0);
    let mask = textureSample(cookie, smoothly, world.xz * scene.frame.xy + scene.frame.zw).rgb;
    return vec4((base.rgb * diffuse + shine) * scene.color.rgb * mask * fade + scene.ambient, base.a) * tint;
}
