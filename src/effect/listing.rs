//! An effect in words: its states one by one, and the whole in the manner of its source.

use std::fmt::{self, Display, Formatter};

use super::description::{Parameter, ParameterType, StateAssignment};
use super::model::{Model, Object, Place, State, Value};
use super::operations::Operation;
use crate::base::variable::Identifier;
use crate::fixed::table::Kind;

/// Of a long array or a long list of inputs, only so many are printed.
const SHOWN: usize = 16;

pub(super) fn describe_states(model: &mut Model) {
    let describe = |states: &Vec<State>| states.iter().map(|state| assignment(model, state, true)).collect();
    let described: Vec<Vec<_>> = model.passes.iter().flatten().map(describe).collect();
    for (pass, states) in model.techniques.iter_mut().flat_map(|technique| &mut technique.passes).zip(described) {
        pass.states = states;
    }
}

fn assignment(model: &Model, state: &State, is_of_pass: bool) -> StateAssignment {
    use Operation::*;
    let operation = Operation::new(state.operation);
    let name = operation.map_or_else(|| format!("State{}", state.operation), |operation| operation.to_string());
    let has_index =
        matches!(operation, Some(TextureStage(_) | SamplerState(_) | Light(_) | Constants(..) | Texture | Sampler));
    let name = if is_of_pass && (has_index || state.index != 0) { format!("{name}[{}]", state.index) } else { name };
    let expression = |index: usize| {
        let inputs = model.preshaders[index].iter().flat_map(|preshader| &preshader.inputs);
        let names: Vec<_> =
            inputs.filter_map(|input| input.owner).take(4).map(|owner| &*model.parameters[owner].name).collect();
        format!("expression of {:.80}", names.join(", "))
    };
    let value = match state.value {
        Value::Stored(place) => {
            model.name_of(place).map_or_else(|| literal(model, operation, place), |name| format!("<{name:.80}>"))
        }
        Value::Chosen(array, index) => {
            format!("{:.80}[{}]", model.name_of(array).unwrap_or_default(), expression(index))
        }
        Value::Computed(_, index) => format!("({})", expression(index)),
    };
    StateAssignment { state: name, value }
}

fn literal(model: &Model, operation: Option<Operation>, place: Place) -> String {
    let Some(scalar) = place.ty.scalar() else {
        return match &model.objects[place.start] {
            Object::Shader(index) => model.shaders[*index].name.clone(),
            Object::Sampler(_) => "sampler_state".into(),
            Object::Text(text) => format!("{:?}", &text[..text.floor_char_boundary(80)]),
            Object::Empty => "null".into(),
        };
    };
    let values = &model.numbers[place.range()];
    let word = scalar.bits(values[0]);
    let named = match (operation, operation.and_then(Operation::row).map(|row| row.kind)) {
        (Some(Operation::Shader(_) | Operation::Texture), _) => Some("null".into()),
        (_, Some(Kind::Choice(choices) | Kind::Flagged(choices, _))) => {
            choices.iter().find(|choice| choice.1 == word).map(|choice| choice.0.into())
        }
        (_, Some(Kind::Color)) if values.len() == 1 => Some(format!("{word:#010x}")),
        (_, Some(Kind::Float)) => Some(f32::from_bits(word).to_string()),
        _ => None,
    };
    named.unwrap_or_else(|| numbers(place.ty, values))
}

fn numbers(ty: ParameterType, values: &[f64]) -> String {
    let number = |&value: &f64| if ty == ParameterType::Float { (value as f32).to_string() } else { value.to_string() };
    let shown = values.iter().take(SHOWN).map(number).collect::<Vec<_>>().join(", ");
    match values.len() {
        1 => shown,
        count => format!("{{ {shown}{} }}", if count > SHOWN { ", ..." } else { "" }),
    }
}

fn declaration(f: &mut Formatter, parameter: &Parameter) -> fmt::Result {
    let Parameter { name, semantic, ty, rows, columns, elements, default, text, annotations } = parameter;
    match (rows, columns) {
        (1, 1) => write!(f, "{ty}"),
        (1, _) => write!(f, "{ty}{columns}"),
        _ => write!(f, "{ty}{rows}x{columns}"),
    }?;
    write!(f, " {}", Identifier(name))?;
    if *elements > 1 {
        write!(f, "[{elements}]")?;
    }
    if !semantic.is_empty() {
        write!(f, " : {}", Identifier(semantic))?;
    }
    write!(f, "{}", Annotations(annotations))?;
    match &text[..] {
        [] if default.iter().any(|&value| value != 0.0) => write!(f, " = {}", numbers(*ty, default)),
        [] => Ok(()),
        [text] => write!(f, " = {text:?}"),
        texts => write!(f, " = {texts:?}"),
    }
}

struct Annotations<'a>(&'a [Parameter]);

impl Display for Annotations<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (index, annotation) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { " < " } else { "" })?;
            declaration(f, annotation)?;
            f.write_str(if index + 1 == self.0.len() { "; >" } else { "; " })?;
        }
        Ok(())
    }
}

fn state_line(f: &mut Formatter, indent: &str, StateAssignment { state, value }: &StateAssignment) -> fmt::Result {
    writeln!(f, "{indent}{state} = {};", crate::base::diagnostic::Printable(value))
}

pub(super) struct Listing<'a>(pub &'a Model);

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let model = self.0;
        writeln!(f, "// fx_2_0")?;
        for (parameter, place) in model.parameters.iter().zip(&model.places) {
            declaration(f, parameter)?;
            for object in if place.ty == ParameterType::Sampler { &model.objects[place.range()] } else { &[] } {
                let Object::Sampler(states) = object else { continue };
                writeln!(f, " = sampler_state {{")?;
                states.iter().try_for_each(|state| state_line(f, "    ", &assignment(model, state, false)))?;
                f.write_str("}")?;
            }
            writeln!(f, ";")?;
        }
        for technique in &model.techniques {
            writeln!(f, "\ntechnique {}{} {{", Identifier(&technique.name), Annotations(&technique.annotations))?;
            for pass in &technique.passes {
                writeln!(f, "    pass {}{} {{", Identifier(&pass.name), Annotations(&pass.annotations))?;
                pass.states.iter().try_for_each(|state| state_line(f, "        ", state))?;
                writeln!(f, "    }}")?;
            }
            writeln!(f, "}}")?;
        }
        for found in &model.shaders {
            let Ok(shader) = &found.shader else {
                writeln!(f, "\n// {} cannot be read", Identifier(&found.name))?;
                continue;
            };
            writeln!(f, "\n{}shader {} = asm {{", shader.profile().stage, Identifier(&found.name))?;
            shader.listing().lines().try_for_each(|line| writeln!(f, "    {line}"))?;
            writeln!(f, "}};")?;
        }
        Ok(())
    }
}
