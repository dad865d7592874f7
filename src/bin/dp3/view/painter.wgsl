// Paints egui's meshes. Nothing is converted: egui blends in gamma space, and the target is not an sRGB one.

struct Vertex {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) color: vec4f,
}

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(0) var uint_image: texture_2d<u32>;
@group(0) @binding(0) var sint_image: texture_2d<i32>;
@group(0) @binding(1) var smoothly: sampler;

@vertex
fn place(@location(0) position: vec2f, @location(1) uv: vec2f, @location(2) color: vec4f) -> Vertex {
    return Vertex(vec4(position, 0, 1), uv, color);
}

@fragment
fn widget(vertex: Vertex) -> @location(0) vec4f {
    return vertex.color * textureSample(image, smoothly, vertex.uv);
}

fn texel(uv: vec2f, size: vec2u) -> vec2u {
    return min(vec2u(uv * vec2f(size)), size - 1);
}

// A scene's pixels, unfiltered and opaque, as a monitor would show its target.
@fragment
fn picture(vertex: Vertex) -> @location(0) vec4f {
    return vec4(textureLoad(image, texel(vertex.uv, textureDimensions(image)), 0).rgb, 1);
}

// Integers are shown out of 255, as in a PNG.
@fragment
fn uint_picture(vertex: Vertex) -> @location(0) vec4f {
    return vec4(vec3f(textureLoad(uint_image, texel(vertex.uv, textureDimensions(uint_image)), 0).rgb) / 255, 1);
}

@fragment
fn sint_picture(vertex: Vertex) -> @location(0) vec4f {
    return vec4(vec3f(textureLoad(sint_image, texel(vertex.uv, textureDimensions(sint_image)), 0).rgb) / 255, 1);
}
