StructuredBuffer<float> numbers : register(t0);
RWStructuredBuffer<float> sums : register(u0);
groupshared float partial[128];

[numthreads(128, 1, 1)]
void main(uint3 id : SV_DispatchThreadID, uint3 group : SV_GroupID, uint index : SV_GroupIndex) {
    partial[index] = numbers[id.x];
    GroupMemoryBarrierWithGroupSync();
    [loop] for (uint step = 64; step > 0; step >>= 1) {
        if (index < step) partial[index] += partial[index + step];
        GroupMemoryBarrierWithGroupSync();
    }
    if (index == 0) sums[group.x] = partial[0];
}
