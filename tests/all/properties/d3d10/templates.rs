//! What random programs of Shader Models 4 and 5 are made of. `generate` replaces each `$` and the letter after it.

use dp3::Stage::{self, *};

/// The first version that has them (41 is 4.1), the one stage if not all, the instructions, and their operands.
pub type Group = (u32, Option<Stage>, &'static str, &'static str);

pub const INSTRUCTIONS: &[Group] = &[
    (40, None, "mov exp log frc rsq sqrt round_ne round_ni round_pi round_z", "$m $d, $f"),
    (40, None, "add mul div min max dp2 dp3 dp4", "$m $d, $f, $f"),
    (40, None, "mad", "$m $d, $f, $f, $f"),
    (40, None, "mov", " $d, $u"),
    (40, None, "movc", " $d, $u, $u, $u"),
    (40, None, "movc", "$m $d, $u, $f, $f"),
    (40, None, "sincos", "$m $n, $n, $f"),
    (40, None, "eq ne lt ge", " $d, $f, $f"),
    (40, None, "ftoi ftou", " $d, $f"),
    (40, None, "itof ineg", " $d, $i"),
    (40, None, "utof not", " $d, $u"),
    (40, None, "iadd ieq ine ilt ige imin imax", " $d, $i, $i"),
    (40, None, "and or xor ult uge umin umax ishl ishr ushr", " $d, $u, $u"),
    (40, None, "imad", " $d, $i, $i, $i"),
    (40, None, "umad", " $d, $u, $u, $u"),
    (40, None, "imul", " $n, $n, $i, $i"),
    (40, None, "umul udiv", " $n, $n, $u, $u"),
    (40, None, "nop abort", ""),
    (40, None, "ld", "$o $d, $i, $l"),
    (40, None, "ldms", "$o $d, $i, $M, $u"),
    (40, None, "resinfo resinfo_uint resinfo_rcpFloat", " $d, $u, $q"),
    (40, None, "sample_l", "$o $d, $f, $t, s0, $f"),
    (40, None, "sample_d", "$o $d, $f, $t, s0, $f, $f"),
    (40, None, "sample_c_lz", "$o $d, $f, $c, s1, $f"),
    (40, Some(Pixel), "sample", "$m$o $d, $f, $t, s0"),
    (40, Some(Pixel), "sample_b", "$o $d, $f, $t, s0, $f"),
    (40, Some(Pixel), "sample_c", "$o $d, $f, $c, s1, $f"),
    (40, Some(Pixel), "deriv_rtx deriv_rty", "$m $d, $f"),
    (40, Some(Pixel), "discard", "$z $u"),
    (40, Some(Geometry), "emit cut emit_then_cut", ""),
    (41, None, "gather4", "$o $d, $f, $g, s0$x"),
    (41, None, "sampleinfo sampleinfo_uint", " $d, $M"),
    (41, None, "samplepos", " $d, $M, $u"),
    (41, Some(Pixel), "sampleinfo", " $d, rasterizer$s"),
    (41, Some(Pixel), "samplepos", " $d, rasterizer$s, $u"),
    (41, Some(Pixel), "lod", " $d, $f, $t, s0"),
    (50, None, "rcp", "$m $d, $f"),
    (50, None, "f32tof16", " $d, $f"),
    (50, None, "f16tof32 countbits firstbit_hi firstbit_lo firstbit_shi bfrev", " $d, $u"),
    (50, None, "uaddc usubb", " $n, $n, $u, $u"),
    (50, None, "ubfe ibfe msad", " $d, $u, $u, $u"),
    (50, None, "bfi", " $d, $u, $u, $u, $u"),
    (50, None, "swapc", " $n, $n, $u, $u, $f"),
    (50, None, "gather4_c", "$o $d, $f, $G, s1$x, $f"),
    (50, None, "gather4_po", " $d, $f, $i, $p, s0$x"),
    (50, None, "gather4_po_c", " $d, $f, $i, t1$s, s1$x, $f"),
    (50, None, "ld_raw", " $d, $u, t13$s"),
    (50, None, "ld_structured", " $d, $u, $u, t14$s"),
    (50, None, "bufinfo", " $d, $b"),
    (50, Some(Pixel), "deriv_rtx_coarse deriv_rtx_fine deriv_rty_coarse deriv_rty_fine", "$m $d, $f"),
    (50, Some(Pixel), "eval_centroid", " $d, v1$s"),
    (50, Some(Pixel), "eval_snapped eval_sample_index", " $d, v1$s, $u"),
    (50, Some(Compute), "ld_uav_typed", " $d, $u, $U$s"),
    (50, Some(Compute), "store_uav_typed", " $U, $u, $u"),
    (50, Some(Compute), "store_raw", " $R$k, $u, $u"),
    (50, Some(Compute), "store_structured", " $S$k, $u, $u, $u"),
    (50, Some(Compute), "imm_atomic_alloc imm_atomic_consume", " $d, u7"),
    (50, Some(Pixel), "ld_uav_typed", " $d, $u, $U$s"),
    (50, Some(Pixel), "store_uav_typed", " $U, $u, $u"),
    (50, Some(Pixel), "store_raw", " $R$k, $u, $u"),
    (50, Some(Pixel), "store_structured", " $S$k, $u, $u, $u"),
    (50, Some(Pixel), "imm_atomic_alloc imm_atomic_consume", " $d, u7"),
    (50, Some(Compute), "ld_raw", " $d, $u, $R$s"),
    (50, Some(Compute), "ld_structured", " $d, $u, $u, $S$s"),
    (50, Some(Compute), "resinfo", " $d, l(0), u4$s"),
    (50, Some(Compute), "atomic_and atomic_or atomic_xor atomic_iadd atomic_imin atomic_umax", " $A, $u, $u"),
    (50, Some(Compute), "imm_atomic_exch imm_atomic_imax imm_atomic_umin", " $d, $A, $u, $u"),
    (50, Some(Compute), "atomic_cmp_store", " $A, $u, $u, $u"),
    (50, Some(Pixel), "imm_atomic_cmp_exch", " $d, $A, $u, $u, $u"),
    (50, Some(Compute), "sync_g sync_uglobal", ""),
    (50, Some(Geometry), "emit_stream cut_stream emit_then_cut_stream", " m0"),
];

const VIEWS: &str = "dcl_uav_typed_buffer (float,float,float,float) u3
    dcl_uav_typed_texture2darray (float,float,float,float) u4
    dcl_uav_typed_texture3d (uint,uint,uint,uint) u5
    dcl_uav_raw_glc u6
    dcl_uav_structured u7, 12";

const GROUP: &str = "dcl_thread_group 4, 2, 1
    dcl_tgsm_raw g0, 16
    dcl_tgsm_structured g1, 8, 3
    dcl_input vThreadID.xyz
    dcl_input vThreadGroupID.xyz
    dcl_input vThreadIDInGroupFlattened";

/// What every program declares, by version and stage.
pub const DECLARATIONS: &[(u32, Option<Stage>, &str)] = &[
    (50, Some(Pixel), VIEWS),
    (50, Some(Compute), VIEWS),
    (50, Some(Compute), GROUP),
    (
        40,
        None,
        "dcl_temps 4
        dcl_indexableTemp x0[3], 4
        dcl_constantbuffer cb0[4], immediateIndexed
        dcl_constantbuffer cb5[4], dynamicIndexed
        dcl_immediateConstantBuffer { { $L, $L, $L, $L }, { $L, $L, $L, $L } }
        dcl_sampler s0, mode_default
        dcl_sampler s1, mode_comparison
        dcl_resource_texture2d (float,float,float,float) t0
        dcl_resource_texture2darray (float,float,float,float) t1
        dcl_resource_texture1d (unorm,unorm,unorm,unorm) t2
        dcl_resource_texture1darray (float,float,float,float) t3
        dcl_resource_texturecube (float,float,float,float) t4
        dcl_resource_texture3d (snorm,snorm,snorm,snorm) t5
        dcl_resource_texture2d (uint,uint,uint,uint) t7
        dcl_resource_texture2darray (sint,sint,sint,sint) t8
        dcl_resource_texture2dms(4) $T t9
        dcl_resource_texture2dmsarray(4) $T t10
        dcl_resource_buffer $T t11
        dcl_resource_buffer $T t12",
    ),
    (41, None, "dcl_resource_texturecubearray (float,float,float,float) t6"),
    (50, None, "dcl_resource_raw t13\ndcl_resource_structured t14, 20"),
    (
        40,
        Some(Vertex),
        "dcl_input v0.xyzw
        dcl_input v1.xyzw
        dcl_input v2.xyzw
        dcl_input_sgv v3.x, vertex_id
        dcl_input_sgv v4.x, instance_id
        dcl_indexrange v1.xyzw 2",
    ),
    (
        40,
        Some(Geometry),
        "dcl_inputprimitive $P
        dcl_outputtopology $O
        dcl_maxout $N
        dcl_input_siv v[6][0].xyzw, position
        dcl_input v[6][1].xyzw
        dcl_input v[6][2].xyzw
        dcl_input vPrim
        dcl_indexrange v[6][1].xyzw 2",
    ),
    (50, Some(Geometry), "dcl_stream m0\ndcl_gsinstances 3\ndcl_input vGSInstanceID"),
    (
        40,
        Some(Pixel),
        "dcl_input_ps_siv linear noperspective v0.xyzw, position
        dcl_input_ps $I v1.xyzw
        dcl_input_ps $I v2.xyzw
        dcl_input_ps_sgv constant v3.x, is_front_face
        dcl_indexrange v1.xyzw 2
        dcl_output o0.xyzw
        dcl_output oDepth",
    ),
    (41, Some(Pixel), "dcl_input_ps_sgv constant v4.x, sampleIndex\ndcl_output oMask"),
    (50, Some(Pixel), "dcl_input vCoverage"),
];

/// For the stages before the rasterizer.
pub const VARYINGS: &str = "dcl_output_siv o0.xyzw, position
    dcl_output_siv o3.xy, clip_distance
    dcl_output_siv o3.zw, cull_distance
    dcl_indexrange o1.xyzw 2";

/// Values that a compiler could fold into an overflow, a division by zero, a shift too far or a NaN.
pub const EXTREMES: &str = "0 0 1 -1 2 31 32 33 255 0x7fffffff 0x80000000 0x7f800000 0xff800000 0x7fc00000 \
    0.0 -0.0 1.0 -1.0 0.5 200.0 65520.0 2147483648.0 4294967296.0 3.402823466e38 -3e38 1e-45 1e-30";
