struct Scene { @size(32) unused: vec4f, eye: vec3f, ambient: vec4f, place: vec4f, color: vec3f, frame: vec4f }

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(16) var albedo_sampler: sampler;
@group(0) @binding(17) var bump_sampler: sampler;
@group(0) @binding(18) var cookie_sampler: sampler;
@group(0) @binding(32) var albedo: texture_2d<f32>;
@group(0) @binding(33) var bumps: texture_2d<f32>;
@group(0) @binding(34) var cookie: texture_2d<f32>;

@fragment
fn main(@location(0) uv: vec2f, @location(1) world: vec3f, @location(2) normal: vec3f, @location(8) tint: vec4f) -> @location(0) vec4f {
    let base = textureSample(albedo, albedo_sampler, uv);
    let n = normalize(textureSample(bumps, bump_sampler, uv).xyz * 2 - 1 + normal);
    let offset = scene.place.xyz - world;
    let square = dot(offset, offset);
    let to_light = offset * inverseSqrt(square);
    let fade = saturate(scene.ambient.w - square * scene.place.w);
    let diffuse = saturate(dot(n, to_light));
    let halfway = normalize(to_light + normalize(scene.eye - world));
    let shine = select(0, pow(saturate(dot(n, halfway)), 32), diffuse > 0);
    let mask = textureSample(cookie, cookie_sampler, world.xz * scene.frame.xy + scene.frame.zw).rgb;
    let lit = (base.rgb * diffuse + shine) * scene.color * mask * fade + scene.ambient.rgb;
    return vec4(mix(lit * tint.rgb, scene.ambient.rgb, saturate(dot(world, world) * 0.04)), base.a * tint.a);
}
