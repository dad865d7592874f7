struct Light { float3 direction; float power; float4 color; };
cbuffer Scene : register(b2) { Light lights[2]; float2x3 turn = float2x3(5, 6, 7, 8, 9, 10); int count = 2; bool is_lit = true; };
cbuffer Material : register(b0) { float2 shift = float2(0.25, -0.5); float4 tint = float4(1, 2, 3, 4); row_major float2x2 warp; };
Texture2D bricks : register(t3);
SamplerState smooth : register(s1);

float4 main(float4 position : SV_Position, float3 normal : NORMAL, float2 place : TEXCOORD1) : SV_Target {
    float4 sum = tint + bricks.Sample(smooth, mul(place, warp) + shift + mul(turn, normal));
    if (is_lit) {
        sum += count * lights[1].power * lights[1].color * dot(normal, lights[0].direction);
    }
    return sum;
}
