//! Random programs that keep most of Microsoft's rules.

use fastrand::Rng;

use super::templates::Templates;

/// Values that a compiler could fold into an overflow, a division by zero or a NaN.
const EXTREMES: [&str; 14] = [
    "0",
    "0",
    "-0.0",
    "1",
    "-1",
    "0.5",
    "200",
    "3.402823466e38",
    "-3e38",
    "1e-45",
    "1e-30",
    "1.#INF",
    "-1.#INF",
    "1.#QNAN",
];

/// What a profile has.
struct Features {
    is_ps_1: bool,
    is_model_3: bool,
    is_pixel: bool,
    has_flow: bool,
    has_predicate: bool,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    templates: &'a Templates,
    features: Features,
    text: String,
    /// Whether `aL` exists here.
    in_loop: bool,
}

/// Programs of successive `number`s take the openings in turn, so that a few have them all.
pub fn program(rng: &mut Rng, profile: &str, templates: &Templates, number: u64) -> String {
    let is_model_1 = profile.contains("s_1_");
    let features = Features {
        is_ps_1: profile.starts_with("ps_1"),
        is_model_3: profile.contains("_3_"),
        is_pixel: profile.starts_with("ps"),
        has_flow: !is_model_1 && profile != "ps_2_0",
        has_predicate: !is_model_1 && !profile.ends_with("2_0"),
    };
    let mut generator = Generator { rng, templates, features, text: format!("{profile}\n"), in_loop: false };
    generator.program(templates.openings[number as usize % templates.openings.len()]);
    generator.text
}

impl Generator<'_> {
    fn pick(&mut self, all: &[&'static str]) -> &'static str {
        all[self.rng.usize(..all.len())]
    }

    fn one_in(&mut self, times: u8) -> bool {
        self.rng.u8(..times) == 0
    }

    fn emit(&mut self, template: &str) {
        let mut characters = template.chars();
        while let Some(character) = characters.next() {
            let part = if character == '$' { self.operand(characters.next().unwrap()) } else { character.into() };
            self.text += &part;
        }
        self.text.push('\n');
    }

    fn operand(&mut self, letter: char) -> String {
        let is_ps_1 = self.features.is_ps_1;
        match letter {
            'c' => self.pick(&["lt", "le", "eq", "ne", "ge", "gt"]).into(),
            'd' => self.operand('r') + &self.operand('k'),
            'f' if self.one_in(4) => format!("{:e}", (self.rng.f32() - 0.5) * 10f32.powi(self.rng.i32(-40..38))),
            'f' => self.pick(&EXTREMES).into(),
            'i' => self.pick(&["0", "1", "3", "127"]).into(),
            'k' if is_ps_1 => self.pick(&["", "", ".rgb", ".a"]).into(),
            'k' => self.pick(&["", "", "", ".x", ".w", ".xy", ".yw", ".xyz", ".xzw"]).into(),
            'm' if is_ps_1 => self.pick(&["", "", "_sat", "_x2", "_x4", "_d2_sat"]).into(),
            'm' if self.features.is_pixel => self.pick(&["", "", "_sat", "_pp"]).into(),
            'm' if self.features.is_model_3 => self.pick(&["", "", "_sat"]).into(),
            'm' => String::new(),
            'n' => self.rng.u8(..6).to_string(),
            'p' => format!("{}p0{}", self.pick(&["", "!"]), self.pick(&[".x", ".y", ".z", ".w"])),
            'r' => format!("r{}", self.rng.u8(..if is_ps_1 { 2 } else { 4 })),
            's' if is_ps_1 => self.source(&["", "", "", ".a"]),
            's' => self.source(&["", "", "", ".x", ".w", ".wzyx", ".yzxw", ".xy", ".zzyw"]),
            't' => format!("s{}", self.rng.u8(..3)),
            'x' => self.source(&[".x", ".y", ".z", ".w"]),
            _ => panic!("a template has no ${letter}"),
        }
    }

    fn source(&mut self, swizzles: &[&'static str]) -> String {
        let register = match self.rng.u8(..8) {
            0 if self.in_loop => self.pick(&["c[aL]", "c2[aL]", "v[aL]"]).into(),
            0 | 1 => self.pick(self.templates.inputs).into(),
            2 | 3 => format!("c{}", self.operand('n')),
            _ => self.operand('r'),
        };
        let (prefix, suffix) = match self.rng.u8(..10) {
            0 | 1 => ("-", ""),
            2 if self.features.is_ps_1 => ("1-", ""),
            3 | 4 if self.features.is_ps_1 => (self.pick(&["", "-"]), self.pick(&["_bias", "_bx2", "_x2"])),
            2 if self.features.is_model_3 && !register.contains('[') => (self.pick(&["", "-"]), "_abs"),
            _ => ("", ""),
        };
        format!("{prefix}{register}{suffix}{}", self.pick(swizzles))
    }

    fn program(&mut self, opening: &str) {
        let Features { is_ps_1, has_flow, has_predicate, .. } = self.features;
        self.emit(self.templates.declarations);
        (0..4).for_each(|number| self.emit(&format!("def c{number}, $f, $f, $f, $f")));
        if has_flow {
            let truth = self.rng.bool();
            self.emit(&format!("defi i0, $i, $i, -$i, 0\ndefb b0, {truth}"));
        }
        self.emit(opening);
        (0..if is_ps_1 { 2 } else { 4 }).for_each(|number| self.emit(&format!("mov r{number}, c$n")));
        if has_predicate {
            self.emit("setp_$c p0, r0, c$n");
        }
        let labels = if has_flow { self.rng.u8(..3) } else { 0 };
        self.block(if is_ps_1 { 5 } else { 12 }, 0..labels, false);
        self.emit(self.templates.ending);
        for label in 0..labels {
            self.emit(&format!("ret\nlabel l{label}"));
            self.block(3, label + 1..labels, false);
        }
        if labels > 0 {
            self.emit("ret");
        }
    }

    /// `length` statements, which may call `labels`. Inner blocks are shorter, so nesting ends.
    fn block(&mut self, length: u8, labels: std::ops::Range<u8>, can_break: bool) {
        for _ in 0..length {
            match self.rng.u8(..12) {
                0 if self.features.has_flow && length > 1 => self.branch(length / 3 + 1, &labels, can_break),
                1 if self.features.has_flow && length > 1 => self.repeat(length / 3 + 1, &labels),
                2 if !labels.is_empty() => {
                    let call = self.pick(&["call l#", "callnz l#, b0", "callnz l#, !b1", "callnz l#, $p"]);
                    let call = call.replace('#', &self.rng.u8(labels.clone()).to_string());
                    self.emit(&call);
                }
                3 | 4 if can_break && self.features.has_predicate => {
                    let exit = self.pick(&["break", "break_$c $x, $x", "breakp $p"]);
                    self.emit(exit);
                }
                _ => self.instruction(),
            }
        }
    }

    fn branch(&mut self, length: u8, labels: &std::ops::Range<u8>, can_break: bool) {
        let conditions = ["if b0", "if b1", "if $p", "if_$c $x, $x", "if_$c $x, $x"];
        let condition = self.pick(&conditions[..if self.features.has_predicate { 5 } else { 2 }]);
        self.emit(condition);
        self.block(length, labels.clone(), can_break);
        if self.rng.bool() {
            self.emit("else");
            self.block(length, labels.clone(), can_break);
        }
        self.emit("endif");
    }

    fn repeat(&mut self, length: u8, labels: &std::ops::Range<u8>) {
        let has_counter = (self.features.is_model_3 || !self.features.is_pixel) && self.rng.bool();
        let (control, outer) = (self.pick(&["i0", "i1"]), self.in_loop);
        self.emit(&format!("{} {control}", if has_counter { "loop aL," } else { "rep" }));
        self.in_loop |= has_counter;
        if has_counter && self.features.is_model_3 && !self.features.is_pixel && self.rng.bool() {
            self.emit("mov o1[aL], $s");
        }
        self.block(length, labels.clone(), true);
        self.in_loop = outer;
        self.emit(if has_counter { "endloop" } else { "endrep" });
    }

    fn instruction(&mut self) {
        if self.features.has_predicate && self.one_in(6) {
            let predicate = if self.rng.bool() { self.operand('p') } else { "p0".into() };
            self.text += &format!("({predicate}) ");
        }
        let template = self.pick(&self.templates.instructions.concat());
        self.emit(template);
    }
}
