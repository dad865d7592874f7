@group(0) @binding(0) var<storage, read> numbers: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>;
var<workgroup> partial: array<f32, 128>;

@compute @workgroup_size(128)
fn main(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) index: u32,
) {
    partial[index] = numbers[id.x];
    workgroupBarrier();
    for (var step = 64u; step > 0; step >>= 1) {
        if index < step { partial[index] += partial[index + step]; }
        workgroupBarrier();
    }
    if index == 0 { sums[group.x] = partial[0]; }
}
