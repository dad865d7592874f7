//! What random programs are made of. `generate` replaces each `$` and the letter after it.

pub struct Templates {
    pub declarations: &'static str,
    /// What may be read, beside temporaries and constants.
    pub inputs: &'static [&'static str],
    /// One of these comes before the rest.
    pub openings: &'static [&'static str],
    pub instructions: &'static [&'static [&'static str]],
    pub ending: &'static str,
}

impl Templates {
    pub fn lines(&self) -> impl Iterator<Item = &'static str> {
        self.instructions.iter().copied().flatten().chain(self.openings).flat_map(|template| template.lines())
    }
}

pub const PROFILES: [(&str, &Templates); 17] = [
    ("ps_1_0", &PS_1_1),
    ("ps_1_1", &PS_1_1),
    ("ps_1_2", &PS_1_2),
    ("ps_1_3", &PS_1_3),
    ("ps_1_4", &PS_1_4),
    ("ps_2_0", &PS_2),
    ("ps_2_x", &PS_2),
    ("ps_2_sw", &PS_2),
    ("ps_3_0", &PS_3),
    ("ps_3_sw", &PS_3),
    ("vs_1_0", &VS_1),
    ("vs_1_1", &VS_1),
    ("vs_2_0", &VS_2),
    ("vs_2_x", &VS_2),
    ("vs_2_sw", &VS_2),
    ("vs_3_0", &VS_3),
    ("vs_3_sw", &VS_3),
];

const EVERYWHERE: &[&str] = &[
    "mov$m $d, $s",
    "add$m $d, $s, $s",
    "sub$m $d, $s, $s",
    "mul$m $d, $s, $s",
    "mad$m $d, $s, $s, $s",
    "dp3$m $d, $s, $s",
    "nop",
];

const PIXEL_1: &[&str] = &[
    "lrp$m $d, $s, $s, $s",
    "cnd$m $d, r0.a, $s, $s",
    "dp3$m $r.rgb, $s, $s\n+mov$m $r.a, $s",
    "mul$m $r.a, $s, $s\n+add$m $r.rgb, $s, $s",
];

const PIXEL_1_2: &[&str] = &["cmp$m $d, $s, $s, $s", "dp4$m $d, $s, $s"];

const BEYOND_PIXEL_1: &[&str] = &[
    "dp4$m $d, $s, $s",
    "min$m $d, $s, $s",
    "max$m $d, $s, $s",
    "rcp$m $d, $x",
    "rsq$m $d, $x",
    "exp$m $d, $x",
    "log$m $d, $x",
    "frc $r.xy, $s",
    "m4x4 $r, $s, c0",
    "m4x3 $r.xyz, $s, c1",
    "m3x4 $r, $s, c2",
    "m3x3 $r.xyz, $s, c0",
    "m3x2 $r.xy, $s, c3",
];

const FROM_MODEL_2: &[&str] = &[
    "abs$m $d, $s",
    "frc$m $d, $s",
    "lrp$m $d, $s, $s, $s",
    "pow$m $d, $x, $x",
    "nrm$m $r, $s",
    "crs$m $r.xyz, r0, c$n",
    "setp_$c p0$k, $s, $s",
];

const VERTEX: &[&str] =
    &["slt$m $d, $s, $s", "sge$m $d, $s, $s", "lit$m $d, $s", "dst$m $d, $s, $s", "expp $d, $x", "logp $d, $x"];

const VERTEX_FROM_2: &[&str] = &["mova a0$k, $s", "sgn $d, $s, r4, r5"];

const PIXEL_FROM_2: &[&str] = &[
    "cmp$m $d, $s, $s, $s",
    "dp2add$m $d, $s, $s, $x",
    "dsx $d, $s",
    "dsy $d, $s",
    "texld $r, $r, $t",
    "texldp $r, $r, $t",
    "texldb $r, $r, $t",
    "texldd $r, $r, $t, $r, $r",
    "texkill $r",
    "mov oDepth, $x",
];

const PS_1_1: Templates = Templates {
    declarations: "",
    inputs: &["v0", "v1", "t0"],
    openings: &[
        "tex t0\ntexcoord t1\ntexkill t2",
        "tex t0\ntexbem t1, t0\ntexbeml t2, t0",
        "tex t0\ntexreg2ar t1, t0\ntexreg2gb t2, t0",
        "tex t0\ntexm3x2pad t1, t0_bx2\ntexm3x2tex t2, t0_bx2",
        "tex t0\ntexm3x3pad t1, t0\ntexm3x3pad t2, t0\ntexm3x3tex t3, t0",
        "tex t0\ntexm3x3pad t1, t0\ntexm3x3pad t2, t0\ntexm3x3spec t3, t0, c$n",
        "tex t0\ntexm3x3pad t1, t0\ntexm3x3pad t2, t0\ntexm3x3vspec t3, t0",
    ],
    instructions: &[EVERYWHERE, PIXEL_1],
    ending: "",
};

const PS_1_2: Templates = Templates {
    inputs: &["v0", "v1", "t0", "t1", "t3"],
    openings: &[
        "tex t0\ntexreg2rgb t1, t0\ntexdp3 t2, t0\ntexdp3tex t3, t0_bx2",
        "tex t0\ntexm3x3pad t1, t0\ntexm3x3pad t2, t0\ntexm3x3 t3, t0",
    ],
    instructions: &[EVERYWHERE, PIXEL_1, PIXEL_1_2],
    ..PS_1_1
};

const PS_1_3: Templates = Templates {
    openings: &["tex t0\ntex t1\ntexm3x2pad t2, t0\ntexm3x2depth t3, t0", "texcoord t0\ntexbem t1, t0\ntex t3"],
    ..PS_1_2
};

const PS_1_4: Templates = Templates {
    declarations: "",
    inputs: &["v0", "v1", "r2"],
    openings: &[
        "texld r2, t0_dw.xyw\ntexcrd r3.xyz, t1\ntexkill t2",
        "texld r2, t0\ntexcrd r3.xyz, t1\nbem r3.xy, c$n, r2\nphase\ntexld r2, r3_dz\ntexkill r3",
        "texcrd r2.xyz, t0\nmov r5, c$n\nphase\ntexld r2, r2\ntexdepth r5",
        "mov r2, c$n\nphase\ntexld r2, r2_dz",
    ],
    instructions: &[EVERYWHERE, PIXEL_1, PIXEL_1_2],
    ending: "",
};

const PS_2: Templates = Templates {
    declarations: "dcl v0\ndcl t0\ndcl_centroid t1\ndcl_2d s0\ndcl_cube s1\ndcl_volume s2",
    inputs: &["v0", "t0", "t1"],
    openings: &["texld r4, t0, $t", "texkill t1"],
    instructions: &[EVERYWHERE, BEYOND_PIXEL_1, FROM_MODEL_2, PIXEL_FROM_2, &["sincos $r.xy, $x, c6, c7"]],
    ending: "mov oC0, r0\nmov oC1, r1",
};

const PS_3: Templates = Templates {
    declarations: "dcl_color v0\ndcl_texcoord3_centroid v1\ndcl_normal v2.xy\ndcl_texcoord1 v2.zw\n\
        dcl vPos.xy\ndcl vFace\ndcl_2d s0\ndcl_cube s1\ndcl_volume s2",
    inputs: &["v0", "v1", "v2"],
    openings: &["mov r4.xy, vPos", "cmp r4, vFace, c0, v0"],
    instructions: &[
        EVERYWHERE,
        BEYOND_PIXEL_1,
        FROM_MODEL_2,
        PIXEL_FROM_2,
        &["sincos $r.xy, $x", "texldl $d, $s, $t.wzyx", "texld $d, v1, $t", "mov oC1$k, $s"],
    ],
    ending: "mov oC0, r0\nmov oC1, r1",
};

const VS_1: Templates = Templates {
    declarations: "dcl_position v0\ndcl_color v1\ndcl_texcoord v2",
    inputs: &["v0", "v1", "v2", "c[a0.x + 2]"],
    openings: &["mov a0.x, v1.x", "mov a0.x, c$n.y"],
    instructions: &[
        EVERYWHERE,
        BEYOND_PIXEL_1,
        VERTEX,
        &["mov a0.x, $x", "mov oT$n$k, $s", "mov oFog, $x", "mov oPts, $x"],
    ],
    ending: "mov oPos, r0\nmov oD0, r1",
};

const VS_2: Templates = Templates {
    inputs: &["v0", "v1", "v2", "c[a0.x + 2]", "c1[a0.w]"],
    openings: &["mova a0, v1", "mova a0, c$n"],
    instructions: &[
        EVERYWHERE,
        BEYOND_PIXEL_1,
        FROM_MODEL_2,
        VERTEX,
        VERTEX_FROM_2,
        &["sincos $r.xy, $x, c6, c7", "mov oT$n$k, $s", "mov oD1$k, $s", "mov oFog, $x"],
    ],
    ..VS_1
};

const VS_3: Templates = Templates {
    declarations: "dcl_position v0\ndcl_color v1\ndcl_texcoord v2\ndcl_2d s0\ndcl_cube s1\ndcl_volume s2\n\
        dcl_position o0\ndcl_color o1\ndcl_normal o2.xy\ndcl_texcoord1 o2.zw",
    instructions: &[
        EVERYWHERE,
        BEYOND_PIXEL_1,
        FROM_MODEL_2,
        VERTEX,
        VERTEX_FROM_2,
        &["sincos $r.xy, $x", "texldl $d, $s, $t", "mov o2$k, $s"],
    ],
    ending: "mov o0, r0\nmov o1, r1\nmov o2, r2",
    ..VS_2
};
