//! Whether ten times the instructions cost about ten times as much.

use crate::heap::peak;
use crate::timing::{once, race, show, table};

/// What comes first, ten instructions to repeat, and what comes last.
const KINDS: [(&str, [&str; 3]); 4] = [
    (
        "ps_3_0, straight",
        [
            OLD_START,
            "mad r0, r0, c0, r1
        dp3_sat r1.x, r0, c1
        mul r2, r1.x, v0
        add r1.yz, r2, -r0
        texld r3, r1, s0
        lrp r0.xy, r3.w, r2, r1
        rsq r2.w, r3.x
        max r1.w, r2.w, c2.x
        cmp r0.zw, r1, r2, r3
        frc r1.xy, r0\n",
            OLD_END,
        ],
    ),
    (
        "ps_3_0, with branches",
        [
            OLD_START,
            "mad r0, r0, c0, r1
        if_gt r0.x, c1.x
        mul r2, r1.x, v0
        else
        add r2.yz, r1, -r0
        endif
        rep i0
        mad r1, r2, c2, r1
        endrep
        frc r1.xy, r1\n",
            OLD_END,
        ],
    ),
    (
        "ps_4_0, straight",
        [
            NEW_START,
            "mad r0, r0, cb0[0], r1
        dp3_sat r1.x, r0, cb0[1]
        mul r2, r1.x, v1
        ftoi r3.xy, r2
        iadd r3.x, r3.x, r3.y
        itof r1.y, r3.x
        lt r3, r0, r1
        movc r0.zw, r3, r1, r2
        sample r1.zw, r0, t0, s0
        max r0.x, r1.w, r2.x\n",
            NEW_END,
        ],
    ),
    (
        "ps_4_0, with branches",
        [
            NEW_START,
            "lt r3.x, r0.x, cb0[1].x
        if_nz r3.x
        mad r0, r0, v1, r1
        else
        iadd r2.x, r2.x, l(1)
        endif
        loop
        ushr r2.x, r2.x, l(1)
        breakc_z r2.x
        endloop\n",
            NEW_END,
        ],
    ),
];
const OLD_START: &str = "ps_3_0\ndcl_texcoord v0\ndcl_2d s0\nmov r0, v0\nmov r1, v0\n";
const OLD_END: &str = "add oC0, r0, r1\n";
const NEW_START: &str = "ps_4_0\ndcl_resource_texture2d (float,float,float,float) t0\nmov r0, v1\nmov r1, v1\n";
const NEW_END: &str = "add o0, r0, r1\n";

pub fn run() {
    table(
        "30,000 instructions beside 3,000, from assembly to WGSL",
        &["Kind", "3,000", "30,000", "Time", "Peak heap", "Time to naga alone"],
    );
    for (name, [start, ten, end]) in KINDS {
        let [short, long] = [300, 3000].map(|count| [start, &ten.repeat(count), end].concat());
        let translate = |source: &str| dp3::to_wgsl(source).expect(name);
        let [small, large] = race([&mut || once(|| translate(&short)), &mut || once(|| translate(&long))]);
        let memory = peak(|| translate(&long)) / peak(|| translate(&short));
        let lower =
            |source: &str| once(|| dp3::Shader::parse(source).and_then(|shader| shader.translate(&Default::default())));
        let [ours_small, ours_large] = race([&mut || lower(&short), &mut || lower(&long)]);
        let (time, ours) = (large / small, ours_large / ours_small);
        println!("| {name} | {} | {} | {time:.1} | {memory:.1} | {ours:.1} |", show(small), show(large));
    }
}
