//! The instructions that compute from registers alone.

use naga::{DerivativeAxis as Axis, DerivativeControl as Control, MathFunction as Fun};

use super::operands::kind_of;
use super::{Lowering, float, integer};
use crate::base::components::Mask;
use crate::base::kinds::Compare;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::Lanes;
use crate::read::d3d10::opcode::Opcode;
use crate::read::d3d10::operand::{File, Operand};

/// Whether every lane is the result of a comparison, which is still a boolean.
fn are_booleans(lanes: &Lanes, mask: Mask) -> bool {
    mask.iter().all(|lane| lanes.at(lane).kind() == Some(Kind::Bool))
}

impl<'b> Lowering<'b> {
    #[inline]
    pub(super) fn arithmetic(&mut self, index: usize) {
        let instruction = &self.program.instructions[index];
        let (destinations, sources) = (self.program.destinations(instruction), self.program.sources(instruction));
        let mut result = |place: usize| match &destinations[place] {
            Operand { file: File::Null, .. } => Lanes::ZERO,
            destination if instruction.opcode == Opcode::Mov && !instruction.saturate && !sources[0].has_modifier() => {
                self.read(&sources[0], destination.mask)
            }
            destination => {
                let value = self.result(index, place, destination.mask);
                self.finish(index, destination, value)
            }
        };
        let first = result(0);
        if destinations.len() == 1 {
            self.store(index, 0, &first, None);
        } else {
            let second = result(1);
            self.store_pair(index, [first, second]);
        }
    }

    /// What goes to the destination at `place`, which has this mask.
    #[inline]
    fn result(&mut self, index: usize, place: usize, mask: Mask) -> Value<'b> {
        use Opcode::*;
        let instruction = &self.program.instructions[index];
        let (opcode, sources) = (instruction.opcode, self.program.sources(instruction));
        match opcode {
            MovC | SwapC => {
                let condition = self.source(&sources[0], mask, Kind::Bool);
                let choices = [&sources[1], &sources[2]].map(|source| self.moved(source, mask));
                let [first, second] = self.gather_moved(index, choices, mask);
                if opcode == SwapC && place == 0 {
                    condition.select(second, first)
                } else {
                    condition.select(first, second)
                }
            }
            And | Or | Xor | Not => self.logic(index, opcode, sources, mask),
            DerivX | DerivY | DerivXCoarse | DerivYCoarse | DerivXFine | DerivYFine => self.derivative(index, mask),
            EvalCentroid | EvalSampleIndex | EvalSnapped => {
                let message = format!("WGSL has no `{}`: the input is read as it was declared", opcode.name());
                self.cx.warnings.push(instruction.span.problem(message));
                self.source(&sources[0], mask, Kind::Float)
            }
            _ => {
                let positions =
                    if matches!(opcode, Dp2 | Dp3 | Dp4) { self.program.positions(instruction) } else { mask };
                let first = self.read(&sources[0], positions);
                // These give the same bits whatever the sign, so they keep the type that their input has.
                let is_unsigned = matches!(opcode, IAdd | IMad | IEq | INe | IShl)
                    && first.kind(positions) == Some(Kind::Uint)
                    && !sources.iter().any(Operand::has_modifier);
                let kind = |source: usize| match kind_of(opcode.role(opcode.destination_count() + source)) {
                    Kind::Int if is_unsigned => Kind::Uint,
                    kind => kind,
                };
                let mut values = [self.modify(&sources[0], &first, positions, kind(0)); 4];
                for (source, operand) in sources.iter().enumerate().skip(1) {
                    values[source] = match opcode {
                        IShl | IShr | UShr => self.shift_count(operand, positions),
                        _ => self.source(operand, positions, kind(source)),
                    };
                }
                if instruction.precise && self.rules.exact && kind(0) == Kind::Float {
                    return self.compute_precisely(opcode, place, values);
                }
                self.compute(opcode, place, values)
            }
        }
    }

    #[inline]
    fn compute(&self, opcode: Opcode, place: usize, [x, y, z, w]: [Value<'b>; 4]) -> Value<'b> {
        use Opcode::*;
        let rules = self.rules;
        match (opcode, place) {
            (Add | IAdd, _) | (UAddC, 0) => x + y,
            (Mul, _) | (IMul | UMul, 1) => x * y,
            (Mad | IMad | UMad, _) => x * y + z,
            (Div, _) => float::divide(rules, x, y),
            (Dp2, _) => x.dot(y, 2),
            (Dp3, _) => x.dot(y, 3),
            (Dp4, _) => x.dot(y, 4),
            (Min, _) => float::extreme(rules, Fun::Min, x, y),
            (Max, _) => float::extreme(rules, Fun::Max, x, y),
            (Eq, _) => float::compare(rules, x, Compare::Equal, y),
            (Ne, _) => !float::compare(rules, x, Compare::Equal, y),
            (Lt, _) => float::compare(rules, x, Compare::Less, y),
            (Ge, _) => float::compare(rules, x, Compare::GreaterEqual, y),
            (Exp, _) => float::exp(rules, x),
            (Log, _) => float::log(rules, x),
            (Rcp, _) => float::divide(rules, self.b.value(1.0), x),
            (Rsq, _) => float::inverse_root(rules, x),
            (Sqrt, _) => float::root(rules, x),
            (Frc, _) => rules.fract(x),
            (RoundNe, _) => x.round(),
            (RoundNi, _) => x.floor(),
            (RoundPi, _) => x.ceil(),
            (RoundZ, _) => x.apply(Fun::Trunc, &[]),
            (SinCos, 0) => float::angle(rules, x).sin(),
            (SinCos, _) => float::angle(rules, x).cos(),
            (FToI, _) => float::to_int(rules, x),
            (FToU, _) => float::to_uint(rules, x),
            (IToF | UToF, _) => x.cast(Kind::Float),
            (F32ToF16, _) => float::to_half(x),
            (F16ToF32, _) => float::from_half(x),
            (IEq, _) => x.eq(y),
            (INe, _) => x.ne(y),
            (ILt | ULt, _) => x.lt(y),
            (IGe | UGe, _) => x.ge(y),
            (IMin | UMin, _) => x.min(y),
            (IMax | UMax, _) => x.max(y),
            (INeg, _) => -x,
            (IShl, _) => x << y,
            (IShr | UShr, _) => x >> y,
            (IMul, _) => integer::signed_high_product(x, y),
            (UMul, _) => integer::high_product(x, y),
            (UDiv, 0) => integer::quotient(x, y),
            (UDiv, _) => integer::remainder(x, y),
            (UAddC, _) => (x + y).lt(x).cast(Kind::Uint),
            (USubB, 0) => x - y,
            (USubB, _) => x.lt(y).cast(Kind::Uint),
            (CountBits, _) => x.apply(Fun::CountOneBits, &[]),
            (BfRev, _) => x.apply(Fun::ReverseBits, &[]),
            (FirstBitLo, _) => x.apply(Fun::FirstTrailingBit, &[]),
            (FirstBitHi | FirstBitSHi, _) => integer::first_bit_from_top(x),
            (UBfe | IBfe, _) => integer::extract(x, y, z),
            (Bfi, _) => integer::insert(x, y, z, w),
            (Msad, _) => integer::masked_differences(x, y) + z,
            // `mov` with a modifier. The other instructions do not come here.
            _ => x,
        }
    }

    /// Rounds each step by itself, in the order written.
    #[cold]
    fn compute_precisely(&self, opcode: Opcode, place: usize, values: [Value<'b>; 4]) -> Value<'b> {
        let count = opcode.operand_count() - opcode.destination_count();
        let values = [0, 1, 2, 3].map(|at| if at < count { float::rounded(values[at]) } else { values[at] });
        let [x, y, z, _] = values;
        let sum = |size: u8| {
            let products = float::rounded(x * y);
            (1..size).fold(products.x(), |sum, lane| float::rounded(sum + products.at(lane)))
        };
        match opcode {
            Opcode::Mad => float::rounded(float::rounded(x * y) + z),
            Opcode::Dp2 => sum(2),
            Opcode::Dp3 => sum(3),
            Opcode::Dp4 => sum(4),
            _ => float::rounded(self.compute(opcode, place, values)),
        }
    }

    fn derivative(&mut self, index: usize, mask: Mask) -> Value<'b> {
        let instruction = &self.program.instructions[index];
        let (axis, control) = match instruction.opcode {
            Opcode::DerivX => (Axis::X, Control::None),
            Opcode::DerivY => (Axis::Y, Control::None),
            Opcode::DerivXCoarse => (Axis::X, Control::Coarse),
            Opcode::DerivYCoarse => (Axis::Y, Control::Coarse),
            Opcode::DerivXFine => (Axis::X, Control::Fine),
            _ => (Axis::Y, Control::Fine),
        };
        match self.slopes(index) {
            Some(slopes) => slopes.along(axis).gather(self.b, mask, Kind::Float),
            None => self.source(&self.program.sources(instruction)[0], mask, Kind::Float).derivative(axis, control),
        }
    }

    /// Only the low five bits count.
    fn shift_count(&mut self, operand: &Operand, positions: Mask) -> Value<'b> {
        let lanes = self.read(operand, positions);
        match lanes.fold(positions, |count| count & 31).filter(|_| !operand.has_modifier()) {
            Some(folded) => folded.gather(self.b, positions, Kind::Uint),
            None => self.modify(operand, &lanes, positions, Kind::Uint) & 31u32,
        }
    }

    /// Values that are only passed on, in one type: their own where that is safe.
    fn gather_moved<const N: usize>(&self, index: usize, all: [Lanes; N], mask: Mask) -> [Value<'b>; N] {
        let shared = all.iter().filter_map(|lanes| lanes.kind(mask)).map(Some).reduce(|a, b| a.filter(|_| a == b));
        let kind = match shared.flatten() {
            _ if all.iter().all(|lanes| are_booleans(lanes, mask)) => Kind::Bool,
            Some(kind @ (Kind::Int | Kind::Uint)) => kind,
            _ if self.survey.keeps_bits.get(index) == Some(&true) => Kind::Uint,
            _ => Kind::Float,
        };
        all.map(|lanes| lanes.gather(self.b, mask, kind))
    }

    /// The compiler also uses these to combine conditions, and `and` to choose between a value and zero.
    fn logic(&mut self, index: usize, opcode: Opcode, sources: &[Operand], mask: Mask) -> Value<'b> {
        let operands = [&sources[0], &sources[sources.len() - 1]];
        let first = self.read(operands[0], mask);
        let lanes = [first, if opcode == Opcode::Not { first } else { self.read(operands[1], mask) }];
        let is_plain = !sources.iter().any(Operand::has_modifier);
        let kind = match lanes.each_ref().map(|lanes| is_plain && are_booleans(lanes, mask)) {
            [true, true] => Kind::Bool,
            [first_decides, second_decides] if opcode == Opcode::And && (first_decides || second_decides) => {
                let [value] = self.gather_moved(index, [lanes[usize::from(first_decides)]], mask);
                let condition = lanes[usize::from(second_decides)].gather(self.b, mask, Kind::Bool);
                return condition.select(value, self.b.literal(value.kind, 0));
            }
            _ if first.kind(mask) == Some(Kind::Int) => Kind::Int,
            _ => Kind::Uint,
        };
        let x = self.modify(operands[0], &lanes[0], mask, kind);
        if opcode == Opcode::Not {
            return !x;
        }
        let y = self.modify(operands[1], &lanes[1], mask, kind);
        match opcode {
            Opcode::And => x & y,
            Opcode::Or => x | y,
            _ if kind == Kind::Bool => x.ne(y),
            _ => x ^ y,
        }
    }
}
