// Bevy places the mesh. The varyings go where dp3's contract has them for Shader Models 1 and 2.
#import bevy_sprite::mesh2d_functions::{get_world_from_local, mesh2d_position_local_to_world, mesh2d_position_world_to_clip}

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) texcoord0: vec4f,
    @location(8) @interpolate(perspective, centroid) color0: vec4f,
}

const LIGHT = vec3(-250.0, 200.0, 250.0);

@vertex
fn vertex(@builtin(instance_index) instance: u32, @location(0) position: vec3f, @location(2) uv: vec2f) -> Varyings {
    let world = mesh2d_position_local_to_world(get_world_from_local(instance), vec4(position, 1.0));
    let to_light = normalize(LIGHT - world.xyz);
    return Varyings(mesh2d_position_world_to_clip(world), vec4(uv * 4.0, 0.0, 1.0), vec4(to_light * 0.5 + 0.5, 1.0));
}
