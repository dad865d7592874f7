//! The layout of subroutines: each follows a `ret` and all of its callers, and ends with a `ret`.

use std::collections::BTreeSet;

use crate::base::source::Problems;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::Program;
use crate::read::flow::Shape;

pub(super) fn check(program: &Program, problems: &mut Problems) {
    check_returns(program, problems);
    check_calls(program, problems);
}

fn check_returns(program: &Program, problems: &mut Problems) {
    let instructions = &program.instructions;
    for (index, instruction) in instructions.iter().enumerate() {
        let follows_return = instructions[..index].last().is_some_and(|before| before.opcode == Opcode::Ret);
        let ends_routine = instructions.get(index + 1).is_none_or(|after| after.opcode == Opcode::Label);
        if instruction.opcode == Opcode::Label && !follows_return {
            problems.push(instruction.span.problem("a `label` must come right after a `ret`"));
        } else if instruction.opcode == Opcode::Ret && !ends_routine {
            let problem = instruction.span.problem("`ret` must be the last instruction of its routine");
            problems.push(problem.help("put what it should skip inside an `if`"));
        }
    }
    let last_label = instructions.iter().rfind(|instruction| instruction.opcode == Opcode::Label);
    if let Some(label) = last_label.filter(|_| instructions.last().is_some_and(|last| last.opcode != Opcode::Ret)) {
        problems.push(label.span.problem("this subroutine does not end with `ret`"));
    }
}

fn check_calls(program: &Program, problems: &mut Problems) {
    let label_of_call = |shape| if let Shape::Call(label) = shape { Some(label) } else { None };
    let mut called = BTreeSet::new();
    called.extend(program.instructions.iter().filter_map(|call| label_of_call(call.shape())));
    let (mut above, mut current) = (BTreeSet::new(), None);
    for instruction in &program.instructions {
        match instruction.shape() {
            Shape::Label(label) => {
                above.extend(current.replace(label));
                if !called.contains(&label) {
                    problems.push(instruction.span.problem(format!("nothing calls l{label}")));
                }
            }
            Shape::Call(label) if above.contains(&label) => {
                let problem = instruction.span.problem(format!("l{label} is defined before this call"));
                problems.push(problem.help("put a subroutine after all that call it"));
            }
            _ => {}
        }
    }
}
