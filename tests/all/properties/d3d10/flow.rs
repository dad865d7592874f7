//! Random nests of blocks, whose pixels must be what a plain interpreter computes.
//!
//! The lowering keeps registers out of variables where it can, and every way into or out of a block could lose one.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use crate::properties::seeds;
use crate::support::rig::{Rig, probe};
use crate::support::{compare, each_case};

const WIDTH: u32 = 32;
const PASSES: u32 = 3;

/// One of the eight components of `r0` and `r1`.
#[derive(Clone, Copy)]
struct Lane(usize);

#[derive(Clone, Copy, PartialEq)]
enum Jump {
    Break,
    Continue,
    Return,
}

enum Statement {
    /// The first lane becomes a hash of the other two.
    Mix([Lane; 3]),
    /// Sets a lane to a literal.
    Set(Lane, u32),
    /// Copies a lane to the same component of `o0`.
    Show(Lane),
    /// These test a lane's lowest bit.
    If(Lane, [Vec<Statement>; 2]),
    Jump(Jump, Option<Lane>),
    Call(Option<Lane>),
    /// With the number of the register that counts its passes.
    Loop(u32, Vec<Statement>),
    /// By a lane's two lowest bits. `None` is the default.
    Switch(Lane, Vec<(Option<u32>, Vec<Statement>)>),
}

struct Generator {
    rng: Rng,
    loops: u32,
    can_call: bool,
}

impl Generator {
    fn lane(&mut self) -> Lane {
        Lane(self.rng.usize(..8))
    }

    fn block(&mut self, length: u8, jumps: &[Jump]) -> Vec<Statement> {
        (0..length).map(|_| self.statement(length / 2, jumps)).collect()
    }

    fn statement(&mut self, length: u8, jumps: &[Jump]) -> Statement {
        let (lane, is_conditional) = (self.lane(), self.rng.u8(..4) > 0);
        match self.rng.u8(..12) {
            0 if length > 0 => Statement::If(lane, [(); 2].map(|()| self.block(length, jumps))),
            1 if length > 0 => {
                self.loops += 1;
                Statement::Loop(
                    2 + self.loops,
                    self.block(length, &[Jump::Break, Jump::Continue, Jump::Continue, Jump::Return]),
                )
            }
            2 if length > 0 => {
                let (mut labels, jumps) = ([Some(0), Some(1), Some(2), None], [jumps, &[Jump::Break]].concat());
                self.rng.shuffle(&mut labels);
                let may_fall = self.rng.bool();
                let cases = labels[..self.rng.usize(2..5)].iter().map(|&label| {
                    let length = self.rng.u8(..=length);
                    let mut body = self.block(length, &jumps);
                    body.extend((!may_fall || self.rng.bool()).then_some(Statement::Jump(Jump::Break, None)));
                    (label, body)
                });
                Statement::Switch(lane, cases.collect())
            }
            3 | 4 if !jumps.is_empty() => {
                Statement::Jump(jumps[self.rng.usize(..jumps.len())], is_conditional.then_some(lane))
            }
            5 if self.can_call => Statement::Call(is_conditional.then_some(lane)),
            6 => Statement::Set(lane, self.rng.u32(..)),
            7 => Statement::Show(lane),
            _ => Statement::Mix([lane, self.lane(), self.lane()]),
        }
    }
}

impl Display for Lane {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "r{}.{}", self.0 / 4, ["x", "y", "z", "w"][self.0 % 4])
    }
}

fn text(block: &[Statement]) -> String {
    block.iter().map(|statement| format!("{statement}\n")).collect()
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let test = |lane: &Lane, name: &str| format!("and r2.x, {lane}, l(1)\n{name}_nz r2.x");
        match self {
            Self::Mix([to, a, b]) => {
                write!(f, "imad r2.x, {a}, l(5), {b}\nushr r2.y, r2.x, l(3)\nxor {to}, r2.x, r2.y")
            }
            Self::Set(lane, bits) => write!(f, "mov {lane}, l({bits:#x})"),
            Self::Show(lane) => write!(f, "mov o0{}, {lane}", &lane.to_string()[2..]),
            Self::If(lane, [yes, no]) => write!(f, "{}\n{}else\n{}endif", test(lane, "if"), text(yes), text(no)),
            Self::Jump(jump, lane) => {
                let name = ["break", "continue", "ret"][*jump as usize];
                f.write_str(&lane.map_or(name.into(), |lane| test(&lane, &format!("{name}c"))))
            }
            Self::Call(None) => f.write_str("call l0"),
            Self::Call(Some(lane)) => write!(f, "{}, l0", test(lane, "callc")),
            Self::Loop(left, body) => {
                writeln!(f, "mov r{left}.x, l({PASSES})\nloop\nbreakc_z r{left}.x\niadd r{left}.x, r{left}.x, l(-1)")?;
                write!(f, "{}endloop", text(body))
            }
            Self::Switch(lane, cases) => {
                writeln!(f, "and r2.x, {lane}, l(3)\nswitch r2.x")?;
                for (label, body) in cases {
                    write!(
                        f,
                        "{}\n{}",
                        label.map_or("default".into(), |label| format!("case l({label})")),
                        text(body)
                    )?;
                }
                f.write_str("endswitch")
            }
        }
    }
}

struct Interpreter<'a> {
    lanes: [u32; 8],
    output: [u32; 4],
    subroutine: &'a [Statement],
}

impl Interpreter<'_> {
    fn holds(&self, condition: Option<Lane>) -> bool {
        condition.is_none_or(|lane| self.lanes[lane.0] & 1 == 1)
    }

    /// Gives the jump that ended the block early, if any.
    fn run(&mut self, block: &[Statement]) -> Option<Jump> {
        block.iter().find_map(|statement| self.step(statement))
    }

    fn step(&mut self, statement: &Statement) -> Option<Jump> {
        match *statement {
            Statement::Mix([to, a, b]) => {
                let sum = self.lanes[a.0].wrapping_mul(5).wrapping_add(self.lanes[b.0]);
                self.lanes[to.0] = sum ^ sum >> 3;
            }
            Statement::Set(lane, bits) => self.lanes[lane.0] = bits,
            Statement::Show(lane) => self.output[lane.0 % 4] = self.lanes[lane.0],
            Statement::If(lane, [ref yes, ref no]) => return self.run(if self.holds(Some(lane)) { yes } else { no }),
            Statement::Jump(jump, condition) => return self.holds(condition).then_some(jump),
            Statement::Call(condition) => _ = self.holds(condition).then(|| self.run(self.subroutine)),
            Statement::Loop(_, ref body) => {
                let exit = (0..PASSES).find_map(|_| self.run(body).filter(|&jump| jump != Jump::Continue));
                return exit.filter(|&jump| jump != Jump::Break);
            }
            Statement::Switch(lane, ref cases) => {
                let place = |label| cases.iter().position(|case| case.0 == label);
                let entry = place(Some(self.lanes[lane.0] & 3)).or(place(None))?;
                return cases[entry..].iter().find_map(|case| self.run(&case.1)).filter(|&jump| jump != Jump::Break);
            }
        }
        None
    }
}

#[test]
fn random_flow_computes_what_an_interpreter_does() {
    let mut rig = Rig::new();
    each_case((0..seeds()).map(|seed| (format!("seed {seed}"), seed)), |seed| {
        let mut generator = Generator { rng: Rng::with_seed(seed), loops: 0, can_call: false };
        let subroutine = generator.block(4, &[Jump::Return]);
        // A subroutine changes where all registers are kept.
        generator.can_call = seed % 2 == 0;
        let mut main: Vec<_> = (1..8).map(|lane| Statement::Mix([Lane(lane), Lane(lane - 1), Lane(0)])).collect();
        main.extend((0..4).map(|lane| Statement::Show(Lane(lane))));
        main.extend(generator.block(14, &[]));
        main.extend(
            (0..4).flat_map(|at| [Statement::Mix([Lane(at), Lane(at), Lane(at + 4)]), Statement::Show(Lane(at))]),
        );
        let pixel = |column| {
            let mut interpreter =
                Interpreter { lanes: [column, 0, 0, 0, 0, 0, 0, 0], output: [0; 4], subroutine: &subroutine };
            interpreter.run(&main);
            interpreter.output
        };
        let code = format!("{}ret\nlabel l0\n{}ret", text(&main), text(&subroutine));
        compare(rig.bits(WIDTH, &probe(&code))?, (0..WIDTH).map(pixel).collect())
            .map_err(|error| format!("{error}\n{code}").into())
    });
}
