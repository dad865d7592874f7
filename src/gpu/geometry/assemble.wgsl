// The input assembler, for draws that the GPU's own cannot serve: it unrolls primitives, and fetches attributes.

struct Params {
    // The vertices of a primitive, and from one primitive to the next.
    corners: u32,
    step: u32,
    // The draw's first vertex or index, and how many it has.
    start: u32,
    length: u32,
    // 0 where the draw is not indexed.
    index_bits: u32,
    base_vertex: u32,
    first_instance: u32,
    per_instance: u32,
    // This batch: its primitives, and the first one's ID and instance.
    count: u32,
    first_id: u32,
    instance: u32,
    // The rows of a record.
    rows: u32,
    // The attribute that `fetch` reads.
    row: u32,
    offset: u32,
    stride: u32,
    by_instance: u32,
    components: u32,
    bits: u32,
    kind: u32,
    is_bgra: u32,
    is_fan: u32,
    // Unless it is 0, `fetch` leaves alone what lies past this many bytes.
    window: u32,
    // For `sort`: the word of a record with its layer, the number of layers, and the layer to keep; then the viewport's.
    layer: vec3u,
    viewport: vec3u,
}

const SINT = 1u;
const UNORM = 2u;
const SNORM = 3u;
const FLOAT = 4u;
const WHOLE = 5u;
// The indices that one invocation scans for restarts.
const BLOCK = 1024u;

@group(0) @binding(0) var<uniform> params: Params;
// The index buffer, or for `fetch` a vertex buffer.
@group(0) @binding(1) var<storage> source: array<u32>;
// The number of primitives; two entries for each block; then for each primitive, its strip's start and its place there.
@group(0) @binding(2) var<storage, read_write> strips: array<vec2u>;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;

fn index(at: u32) -> u32 {
    let place = params.start + at;
    if params.index_bits == 32 {
        return source[place];
    }
    // A buffer may end in half a word, which is not bound.
    return extractBits(select(0, source[place / 2], place / 2 < arrayLength(&source)), place % 2 * 16, 16);
}

fn has_restarts() -> bool {
    return params.index_bits != 0 && params.step < params.corners && params.is_fan == 0;
}

fn ends_strip(at: u32) -> bool {
    return at >= params.length || (has_restarts() && index(at) == 0xffffffffu >> (32 - params.index_bits));
}

fn primitives_in(vertices: u32) -> u32 {
    return select(0, (vertices - params.corners) / params.step + 1, vertices >= params.corners);
}

fn blocks() -> u32 {
    return (params.length + BLOCK - 1) / BLOCK;
}

// For each block: the indices before its first restart, and after its last; and the primitives after the first.
@compute @workgroup_size(64)
fn summarize(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= blocks() {
        return;
    }
    var head = 0u;
    var run = 0u;
    var inner = 0u;
    var restarts = 0u;
    for (var at = id.x * BLOCK; at < min(id.x * BLOCK + BLOCK, params.length); at++) {
        if ends_strip(at) {
            inner += primitives_in(run);
            run = 0;
            restarts = 1;
        } else if restarts == 0 {
            head++;
        } else {
            run++;
        }
    }
    strips[1 + 2 * id.x] = vec2(head, run);
    strips[2 + 2 * id.x] = vec2(inner + primitives_in(run), restarts);
}

// Replaces each summary with what comes before the block: the open strip's length, and the primitives so far.
@compute @workgroup_size(1)
fn accumulate() {
    var run = 0u;
    var total = 0u;
    for (var block = 0u; block < blocks(); block++) {
        let ends = strips[1 + 2 * block];
        let inner = strips[2 + 2 * block];
        strips[1 + 2 * block] = vec2(run, total);
        total += primitives_in(run + ends.x) - primitives_in(run) + inner.x;
        run = select(run + ends.x, ends.y, inner.y != 0);
    }
    strips[0] = vec2(total);
}

@compute @workgroup_size(64)
fn number(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= blocks() {
        return;
    }
    var run = strips[1 + 2 * id.x].x;
    var total = strips[1 + 2 * id.x].y;
    for (var at = id.x * BLOCK; at < min(id.x * BLOCK + BLOCK, params.length); at++) {
        run = select(run + 1, 0, ends_strip(at));
        if run > 0 && primitives_in(run) > primitives_in(run - 1) {
            strips[1 + 2 * blocks() + total] = vec2(at + 1 - run, primitives_in(run) - 1);
            total++;
        }
    }
}

// Restarts leave fewer primitives than there are slots.
fn end_id() -> u32 {
    return select(params.per_instance, strips[0].x, has_restarts());
}

// The vertex ID of a corner of a primitive.
fn vertex_id(primitive: u32, corner: u32) -> u32 {
    var strip = vec2(0, primitive);
    if has_restarts() {
        strip = strips[1 + 2 * blocks() + primitive];
    }
    let first = strip.x + strip.y * params.step;
    let is_odd = strip.y % 2 == 1;
    var at = first + corner;
    if params.is_fan != 0 {
        at = select(first + 1 + corner, 0, corner == 2);
    } else if params.corners == 3 && params.step == 1 && is_odd {
        at = first + (3 - corner) % 3;
    } else if params.corners == 6 && params.step == 2 {
        let before = select(first - 2, first + 1, strip.y == 0);
        let after = select(first + 6, first + 5, ends_strip(first + 6) || ends_strip(first + 7));
        var even = array(first, before, first + 2, after, first + 4, first + 3);
        var odd = array(first, first + 3, first + 4, after, first + 2, before);
        at = select(even[corner], odd[corner], is_odd);
    }
    if params.index_bits == 0 {
        return at;
    }
    return index(at);
}

fn store(row: u32, value: vec4u) {
    for (var component = 0u; component < 4; component++) {
        words[4 * row + component] = value[component];
    }
}

// Starts each corner's record: its vertex and instance IDs, then its places in the vertex buffers.
@compute @workgroup_size(64)
fn unroll(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= params.count * params.corners {
        return;
    }
    if id.x == 0 {
        store(0, vec4(params.count, params.per_instance, params.first_id, end_id()));
    }
    let counted = params.first_id + id.x / params.corners;
    let primitive = counted % params.per_instance;
    let instance = params.instance + counted / params.per_instance;
    var vertex = 0u;
    if primitive < end_id() {
        vertex = vertex_id(primitive, id.x % params.corners);
    }
    store(1 + id.x * params.rows, vec4(vertex, instance, vertex + params.base_vertex, instance + params.first_instance));
}

@compute @workgroup_size(64)
fn fetch(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= params.count * params.corners {
        return;
    }
    let record = 1 + id.x * params.rows;
    let byte = params.offset + words[4 * record + 2 + params.by_instance] * params.stride;
    if params.window != 0 && byte >= params.window {
        return;
    }
    var value = vec4(0, 0, 0, select(1, bitcast<u32>(1f), params.kind > SINT));
    for (var component = 0u; component < params.components; component++) {
        let bit = byte % 4 * 8 + component * params.bits;
        let width = min(params.bits, 32 - bit % 32);
        let word = select(0, source[byte / 4 + bit / 32], byte / 4 + bit / 32 < arrayLength(&source));
        let raw = extractBits(word, bit % 32, width);
        let extended = extractBits(bitcast<i32>(word), bit % 32, width);
        let largest = 0xffffffffu >> (32 - width);
        var part = raw;
        switch params.kind {
            case SINT: { part = bitcast<u32>(extended); }
            case UNORM: { part = bitcast<u32>(f32(raw) / f32(largest)); }
            case SNORM: { part = bitcast<u32>(max(f32(extended) / f32(largest / 2), -1)); }
            case FLOAT: { part = select(raw, bitcast<u32>(unpack2x16float(raw).x), width == 16); }
            case WHOLE: { part = bitcast<u32>(f32(raw)); }
            default: {}
        }
        // FXC cannot store to a computed component in a loop.
        value = select(value, vec4(part), vec4(0u, 1u, 2u, 3u) == vec4(component));
    }
    store(record + params.row, select(value, value.zyxw, params.is_bgra != 0));
}

// With no geometry shader: lists each primitive without its neighbours, or a fan's triangles.
// A slot that is left over has no extent.
@compute @workgroup_size(64)
fn drop_neighbours(@builtin(global_invocation_id) id: vec3u) {
    let kept = select(2u, 3u, params.corners != 4);
    if id.x >= params.per_instance {
        return;
    }
    for (var corner = 0u; corner < kept; corner++) {
        var vertex = 0u;
        if id.x < end_id() {
            vertex = vertex_id(id.x, select(corner + 1, corner * (params.corners / 3), kept == 3));
        }
        words[id.x * kept + corner] = vertex;
    }
}

// An index that is out of range means 0.
fn is_kept(record: u32, selector: vec3u) -> bool {
    let index = source[4 * record * params.rows + selector.x];
    return selector.y == 1 || select(0, index, index < selector.y) == selector.z;
}

// Copies a geometry shader's list from `strips`, less the primitives whose first vertex names another layer or viewport.
@compute @workgroup_size(64)
fn sort(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= params.count {
        return;
    }
    for (var at = id.x * params.length; at < (id.x + 1) * params.length; at++) {
        let leader = listed(at - at % params.corners);
        words[at] = select(0, listed(at), is_kept(leader, params.layer) && is_kept(leader, params.viewport));
    }
}

fn listed(at: u32) -> u32 {
    return select(strips[at / 2].x, strips[at / 2].y, at % 2 == 1);
}
