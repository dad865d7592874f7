StructuredBuffer<float> numbers : register(t0);
RWStructuredBuffer<float> blurred : register(u0);
groupshared float row[136];

[numthreads(128, 1, 1)]
void main(uint3 id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
    row[index] = numbers[id.x];
    if (index < 8) row[index + 128] = numbers[id.x + 128];
    GroupMemoryBarrierWithGroupSync();
    float sum = 0;
    [unroll] for (uint tap = 0; tap < 9; tap++) sum += row[index + tap];
    blurred[id.x] = sum * 0.125;
}
