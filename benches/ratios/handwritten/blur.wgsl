@group(0) @binding(0) var<storage, read> numbers: array<f32>;
@group(0) @binding(1) var<storage, read_write> blurred: array<f32>;
var<workgroup> row: array<f32, 136>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) index: u32) {
    row[index] = numbers[id.x];
    if index < 8 { row[index + 128] = numbers[id.x + 128]; }
    workgroupBarrier();
    let sum = row[index] + row[index + 1] + row[index + 2] + row[index + 3] + row[index + 4]
        + row[index + 5] + row[index + 6] + row[index + 7] + row[index + 8];
    blurred[id.x] = sum * 0.125;
}
