//! Random programs of Shader Models 4 and 5.

use std::ops::Range;

use dp3::{Profile, Stage};
use fastrand::Rng;

use super::templates::{DECLARATIONS, EXTREMES, INSTRUCTIONS, VARYINGS};

struct Generator<'a> {
    rng: &'a mut Rng,
    stage: Stage,
    version: u32,
    /// Whether modifiers may stand where Direct3D allows none.
    is_rough: bool,
    text: String,
}

/// What a statement may call or leave.
#[derive(Clone)]
struct Scope {
    labels: Range<u8>,
    can_break: bool,
    can_continue: bool,
}

pub fn program(rng: &mut Rng, profile: &str, is_rough: bool) -> String {
    let (stage, version) =
        (profile.parse::<Profile>().unwrap().stage(), profile[3..].replace('_', "").parse().unwrap());
    let mut generator = Generator { rng, stage, version, is_rough, text: format!("{profile}\n") };
    generator.program();
    generator.text
}

impl Generator<'_> {
    fn has(&self, version: u32, stage: Option<Stage>) -> bool {
        version <= self.version && stage.is_none_or(|only| only == self.stage)
    }

    /// One of `words`, where `_` stands for none.
    fn pick(&mut self, words: &'static str) -> &'static str {
        let words: Vec<_> = words.split_whitespace().map(|word| if word == "_" { "" } else { word }).collect();
        words[self.rng.usize(..words.len())]
    }

    fn expand(&mut self, template: &str) -> String {
        let (mut characters, mut text) = (template.chars(), String::new());
        while let Some(character) = characters.next() {
            text += &if character == '$' { self.part(characters.next().unwrap()) } else { character.into() };
        }
        text
    }

    fn emit(&mut self, template: &str) {
        let line = self.expand(template);
        self.text += &(line + "\n");
    }

    fn part(&mut self, letter: char) -> String {
        let cubes = if self.version >= 41 && self.rng.u8(..5) == 0 { "t6$s" } else { "" };
        let template = match letter {
            'u' | 'i' if self.is_rough => "$f",
            'f' => self.pick("$v $v $v -$v |$v| -|$v|"),
            'i' => self.pick("$v $v $v -$v"),
            'u' => "$v",
            'v' => self.pick("$r$s $r$s $r$s $r$s $r$s $V $V l($L) l($L) l($L,$L,$L,$L) cb0[$2]$s $a$s"),
            'a' => self.pick("x0[$2] x0[$X] cb5[$X] icb[$X] icb[1]"),
            'X' => self.pick("$r$x $r$x+1 $r$x+-1 $r$x+4096 $a$x+0"),
            'r' => self.pick("r0 r1 r2 r3"),
            '2' => self.pick("0 1 2"),
            'V' => self.input(),
            'd' if self.rng.u8(..5) == 0 => self.output(),
            'd' => self.pick("$r$k $r$k $r$k $r$k $r$k $r$k x0[$2]$k x0[$X]$k"),
            'n' => self.pick("$d $d $d null"),
            'k' => self.pick("_ _ _ .x .w .xy .yw .xyz .xzw"),
            's' => self.pick("_ _ $x .wzyx .yzxw .xyxx .zzyw"),
            'x' => self.pick(".x .y .z .w"),
            'm' => self.pick("_ _ _sat"),
            'z' => self.pick("_z _nz"),
            'o' => self.pick("_ _ _aoffimmi(-8,7,1)"),
            'L' => self.pick(EXTREMES),
            't' | 'c' | 'g' | 'G' | 'q' if !cubes.is_empty() => cubes,
            't' => self.pick("t0$s t1$s t2$s t3$s t4$s t5$s"),
            'c' => self.pick("t0$s t1$s t2$s t3$s t4$s"),
            'g' => self.pick("$p t4$s"),
            'G' => self.pick("t0$s t1$s t4$s"),
            'p' => self.pick("t0$s t1$s t7$s t8$s"),
            'l' => self.pick("$p $p t2$s t3$s t5$s t11$s t12$s"),
            'M' => self.pick("t9$s t10$s"),
            'q' => self.pick("$t $t $p $M"),
            'b' => self.pick("t11 t13$s t14$s"),
            'U' => self.pick("u3 u4 u5"),
            'R' => self.pick(if self.stage == Stage::Compute { "u6 g0" } else { "u6" }),
            'S' => self.pick(if self.stage == Stage::Compute { "u7 g1" } else { "u7" }),
            'A' => self.pick("$R $S u5"),
            'T' => return format!("({})", [self.pick("float unorm snorm sint uint"); 4].join(",")),
            'I' => return self.pick("constant linear linear+centroid linear+noperspective").replace('+', " "),
            'P' => self.pick("point line triangle lineadj triangleadj"),
            'O' => self.pick("pointlist linestrip trianglestrip"),
            'N' => self.pick("0 1 2 3 64"),
            _ => panic!("a template has no ${letter}"),
        };
        self.expand(template)
    }

    fn input(&mut self) -> &'static str {
        self.pick(match (self.stage, self.version) {
            (Stage::Compute, _) => "vThreadID.xyzx vThreadGroupID.zyxx vThreadIDInGroupFlattened",
            (Stage::Vertex, _) => "v$2$s v$2$s v[$X]$s v3.x v4.x",
            (Stage::Geometry, ..50) => "v[$2][$2]$s v[$X][1]$s v[0][$X]$s vPrim",
            (Stage::Geometry, _) => "v[$2][$2]$s v[$X][$X]$s vPrim vGSInstanceID",
            (Stage::Pixel, 40) => "v$2$s v$2$s v[$X]$s v3.x",
            (Stage::Pixel, 41) => "v$2$s v$2$s v3.x v4.x",
            _ => "v$2$s v$2$s v[$X]$s vCoverage",
        })
    }

    fn output(&mut self) -> &'static str {
        self.pick(match (self.stage, self.version) {
            (Stage::Compute, _) => "r0$k",
            (Stage::Pixel, 40) => "o$2$k o$2$k oDepth",
            (Stage::Pixel, _) => "o$2$k o$2$k oDepth oMask",
            _ => "o$2$k o$2$k o$2$k o3$k o[$X]$k",
        })
    }

    fn program(&mut self) {
        for &(version, stage, declarations) in DECLARATIONS {
            if self.has(version, stage) {
                self.emit(declarations);
            }
        }
        if self.stage != Stage::Compute {
            self.emit("dcl_output o1.xyzw\ndcl_output o2.xyzw");
        }
        if matches!(self.stage, Stage::Vertex | Stage::Geometry) {
            self.emit(VARYINGS);
        }
        // Registers that are never set are constants to the lowering, and so are those set from literals.
        (0..self.rng.u8(..5)).for_each(|number| self.emit(&format!("mov r{number}, $u")));
        let labels = self.rng.u8(..3);
        let scope = |first| Scope { labels: first..labels, can_break: false, can_continue: false };
        let is_compute = self.stage == Stage::Compute;
        if is_compute {
            // Barriers must come before any `ret` that only some threads take.
            self.emit("loop\nld_raw r3.x, l(0), g0.x\nbreakc$z r3.x");
            (0..4).for_each(|_| self.instruction());
            self.emit("sync_ugroup_g_t\nendloop");
        }
        self.block(16, &scope(0));
        self.emit(if is_compute { "ret" } else { "mov o0, $r\nmov o1, $r\nret" });
        for label in 0..labels {
            self.emit(&format!("label l{label}"));
            self.block(4, &scope(label + 1));
            self.emit("ret");
        }
    }

    /// `length` statements. Inner blocks are shorter, so nesting ends.
    fn block(&mut self, length: u8, scope: &Scope) {
        for _ in 0..length {
            match self.rng.u8(..24) {
                0 if length > 1 => self.branch(length / 3, scope),
                1 if length > 1 => {
                    self.emit("loop");
                    self.block(length / 3, &Scope { can_break: true, can_continue: true, ..scope.clone() });
                    self.emit("endloop");
                }
                2 if length > 1 => self.switch(length / 4, &Scope { can_break: true, ..scope.clone() }),
                3 if !scope.labels.is_empty() => {
                    let (call, label) = (self.pick("call callc$z"), self.rng.u8(scope.labels.clone()));
                    self.emit(&format!("{call} {}l{label}", if call == "call" { "" } else { "$u, " }));
                }
                4 | 5 if scope.can_break => self.jump("break"),
                6 | 7 if scope.can_continue => self.jump("continue"),
                8 if length < 16 => self.jump("ret"),
                _ => self.instruction(),
            }
        }
    }

    fn jump(&mut self, name: &str) {
        let condition = if self.rng.bool() { "c$z $u" } else { "" };
        self.emit(&format!("{name}{condition}"));
    }

    fn branch(&mut self, length: u8, scope: &Scope) {
        self.emit("if$z $u");
        self.block(length, scope);
        if self.rng.bool() {
            self.emit("else");
            self.block(length, scope);
        }
        self.emit("endif");
    }

    fn switch(&mut self, length: u8, scope: &Scope) {
        let mut labels = ["case l(0)", "case l(1)", "case l(-1)", "case l(0x80000000)", "default"];
        self.rng.shuffle(&mut labels);
        self.emit("switch $u");
        for label in &labels[..self.rng.usize(..5)] {
            self.emit(label);
            let length = self.rng.u8(..=length);
            self.block(length, scope);
            let end = self.pick("_ break break break ret");
            self.emit(end);
        }
        self.emit("endswitch");
    }

    fn instruction(&mut self) {
        let groups = INSTRUCTIONS.iter().filter(|group| self.has(group.0, group.1));
        let all: Vec<_> = groups.flat_map(|group| group.2.split(' ').map(|name| (name, group.3))).collect();
        let (name, operands) = all[self.rng.usize(..all.len())];
        let saturates = self.is_rough && operands.starts_with(" $d") && self.rng.bool();
        self.emit(&format!("{name}{}{operands}", if saturates { "_sat" } else { "" }));
    }
}
