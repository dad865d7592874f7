//! The line above each helper function, which says what rule of Direct3D it keeps.

/// `name` is the function's, with the suffix for its width.
pub(super) fn kept_by(name: &str) -> Option<&'static str> {
    let name = ["_xyzw", "_xyz", "_xy"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name);
    Some(match name {
        "late_f32" | "late_u32" | "late_i32" | "late_bool" => {
            "Direct3D lets arithmetic on literals overflow, which WGSL allows only at run time."
        }
        "legacy_mul" => "Zero times anything is zero, even times infinity or NaN.",
        "legacy_dot" => "A dot product in which zero times anything is zero.",
        "legacy_exp" => "A power of two that is too large stays a defined value.",
        "legacy_log" => "The logarithm of a magnitude, which is defined at zero.",
        "legacy_pow" => "A power ignores the sign of its base, and is defined at zero.",
        "rcp" => "The reciprocal is defined at zero.",
        "rsq" => "The reciprocal square root ignores the sign, and is defined at zero.",
        "nrm_scale" => "A vector of no length stays zero when it is normalised.",
        "frc" => "A fraction stays below one.",
        "sat" => "Saturation turns NaN into zero.",
        "lit_specular" => "The specular term of `lit` is zero unless both dot products are positive.",
        "divide_or_one" => "In ps_1_x, division by zero gives one.",
        "mirror" => "The eye's ray, reflected about a normal of any length.",
        "c_at" | "icb_at" => "Indexing reaches the shader's own constants, and reads zero out of range.",
        "round_alpha" => "The alpha test compares at the target's precision.",
        "to_srgb" => "A write to an sRGB target encodes the colour.",
        "from_srgb" => "The colour of an sRGB texture is made linear.",
        "is_nan" => "NaN is told by its bits, since a WGSL compiler may assume that there is none.",
        "equal" | "less" | "at_least" => "A comparison with NaN is false.",
        "minimum" | "maximum" | "at_most" | "no_less_than" => "Where one side is NaN, the other is the result.",
        "ieee_div" | "ieee_exp" | "ieee_log" | "ieee_sqrt" | "ieee_rsq" => {
            "The results of IEEE 754 at zero, infinity and NaN, which WGSL leaves open."
        }
        "rounded" => "A precise result is rounded by itself, and never fused with the next operation.",
        "wrap_angle" => "An angle may have any size, where WGSL is accurate only from -pi to pi.",
        "ftoi" | "ftou" => "Conversion turns NaN into zero, and stops at the ends of the integer's range.",
        "f16tof32" | "f32tof16" => "Conversion of half floats keeps denormals, infinities and NaN.",
        "udiv" | "umod" => "Division by zero sets every bit.",
        "umul_high" | "imul_high" => "The upper 32 bits of a product.",
        "bfe" => "The field of c with width a and offset b, both of which count modulo 32.",
        "bfi" => "d, with c in the field of width a and offset b, both of which count modulo 32.",
        "firstbit_hi" => "The first bit is counted from the top.",
        "msad" => "The sum of the bytes' differences, where the reference byte is not zero.",
        "samplepos" => "The standard positions of a pixel's samples.",
        "mip_level" | "cube_level" => "The mip level that a lookup with these gradients takes.",
        "face_axis" | "within_face" => "A cube map is filtered within one face, and not across its edges.",
        "v" => "An input of one of the primitive's vertices.",
        "emit" => "A geometry shader's vertex goes to a buffer, which a later pass draws.",
        "clear_unused" => "Vertices that were not emitted are not drawn.",
        "trace" => "Records what an instruction wrote, for the debugger.",
        "sample_by_texels" | "filter_level" | "texel" => {
            "A lookup with sampler state that WebGPU lacks, made texel by texel."
        }
        _ => {
            debug_assert!(
                matches!(name.as_bytes(), [b'l', b'0'..=b'9', ..]),
                "`{name}` is no subroutine, and has no rule"
            );
            return None;
        }
    })
}
