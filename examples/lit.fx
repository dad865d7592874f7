// The source of shaders/lit.fxo: `fxc /T fx_2_0 /Fo shaders/lit.fxo examples/lit.fx`.
float4x4 WorldViewProjection : WORLDVIEWPROJECTION;
float3 LightDirection < string UIName = "Light"; > = { 0.5, -0.5, 0.6 };
float3 Tint = { 1.0, 0.9, 0.7 };
float Brightness < float UIMax = 4; > = 1.6;

texture Color;
texture Normals;
sampler ColorSampler = sampler_state { Texture = <Color>; MinFilter = Linear; MagFilter = Linear; MipFilter = Linear; };
sampler NormalSampler = sampler_state { Texture = <Normals>; MinFilter = Linear; MagFilter = Linear; MipFilter = Linear; };

struct Varyings {
    float4 position : POSITION;
    float2 uv : TEXCOORD0;
    float3 light : TEXCOORD1;
};

Varyings Project(float4 position : POSITION, float3 normal : NORMAL, float3 tangent : TANGENT,
                 float3 binormal : BINORMAL, float2 uv : TEXCOORD0) {
    Varyings result;
    result.position = mul(position, WorldViewProjection);
    result.uv = uv;
    result.light = mul(float3x3(tangent, binormal, normal), -normalize(LightDirection));
    return result;
}

float4 Shade(Varyings input, uniform bool bumpy) : COLOR {
    float3 normal = bumpy ? tex2D(NormalSampler, input.uv).xyz * 2 - 1 : float3(0, 0, 1);
    float light = 0.1 + saturate(dot(normal, input.light));
    return float4(tex2D(ColorSampler, input.uv).rgb * light * (Tint * Brightness), 1);
}

float4 Rim(Varyings input) : COLOR {
    return float4(0.1, 0.25, 0.6, 0) * saturate(-input.light.z + 0.3);
}

technique Bumpy {
    pass Light {
        VertexShader = compile vs_2_0 Project();
        PixelShader = compile ps_2_0 Shade(true);
    }
    pass Moon {
        AlphaBlendEnable = true;
        SrcBlend = One;
        DestBlend = One;
        PixelShader = compile ps_2_0 Rim();
    }
}

technique Smooth {
    pass Light {
        VertexShader = compile vs_2_0 Project();
        PixelShader = compile ps_2_0 Shade(false);
    }
}
