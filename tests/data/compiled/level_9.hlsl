float4 tint;
float4 main(float4 position : SV_Position, float3 normal : NORMAL) : SV_Target { return tint * dot(normal, normal); }
