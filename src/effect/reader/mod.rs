//! Reads the fx_2_0 layout into a [`Model`]. Its records point at each other in any way, so all work is counted.

mod link;

use std::collections::HashMap;
use std::sync::Arc;

use super::description::{Parameter, ParameterType, Pass, Technique};
use super::listing;
use super::model::{Model, Object, Place, State, Value};
use super::operations::Operation;
use crate::base::diagnostic::Severity;
use crate::base::limits;
use crate::base::source::{Fallible, Problems, Sources, Span};
use crate::read::bytes::{Bytes, Words};

/// A declaration, before its value is read.
struct Shape {
    name: String,
    semantic: String,
    /// `None` for a structure.
    ty: Option<ParameterType>,
    is_matrix: bool,
    size: [usize; 2],
    /// 0 if it is no array.
    elements: usize,
    members: Vec<Shape>,
}

/// A declaration, spelled out.
#[derive(Default)]
struct Leaves {
    parameters: Vec<(Parameter, Place)>,
    /// The names of its structures, each with the parameters within.
    structures: Vec<(String, std::ops::Range<usize>)>,
}

struct Reader<'a> {
    /// What offsets count from.
    data: Bytes<'a>,
    model: Model,
    /// The contents of strings and of shader parameters, by their ids.
    blobs: HashMap<u32, Bytes<'a>>,
    /// The shaders that are still to be read: each one's object, name and bytecode.
    bytecode: Vec<(usize, String, Bytes<'a>)>,
    /// Where each of the file's own parameters starts, for the resources that number them.
    declared: Vec<Option<Place>>,
    warnings: Problems,
    records: usize,
    values: usize,
}

pub(super) fn read(name: &str, effect: Bytes) -> Fallible<Model> {
    let data = effect.part(8, effect.len().saturating_sub(8))?;
    let model = Model { name: name.into(), numbers: vec![0.0, 1.0], ..Model::default() };
    let (blobs, bytecode, declared, warnings) = Default::default();
    let mut reader = Reader { data, model, blobs, bytecode, declared, warnings, records: 0, values: 0 };
    let mut words = reader.at(effect.u32(4)?)?;
    let [parameters, techniques, _, _] = [words.next()?, words.next()?, words.next()?, words.next()?];
    // Strings come last in the file, and annotations need them first.
    let mut ahead = words.clone();
    skip_declarations(&mut ahead, parameters, techniques)?;
    let [objects, resources] = [ahead.next()?, ahead.next()?];
    for _ in 0..objects {
        reader.spend(1, 0, ahead.span())?;
        reader.blobs.insert(ahead.next()?, blob(&mut ahead)?);
    }
    (0..parameters).try_for_each(|_| reader.parameter(&mut words))?;
    (0..techniques).try_for_each(|_| reader.technique(&mut words))?;
    (0..resources).try_for_each(|_| reader.resource(&mut ahead))?;
    for (object, name, bytes) in std::mem::take(&mut reader.bytecode) {
        reader.model.objects[object] = Object::Shader(reader.model.shaders.len());
        let shader = reader.shader(name, bytes)?;
        reader.model.shaders.push(shader);
    }
    let Reader { mut model, warnings, .. } = reader;
    model.warnings.extend(Sources::new(name).diagnostics(Severity::Warning, warnings));
    model.find_constants();
    listing::describe_states(&mut model);
    Ok(model)
}

fn skip_declarations(words: &mut Words, parameters: u32, techniques: u32) -> Fallible {
    let skip = |words: &mut Words, count: u32, size: usize| words.take((count as usize).saturating_mul(size)).map(drop);
    for _ in 0..parameters {
        let head = words.take(4)?;
        skip(words, head.u32(12)?, 2)?;
    }
    for _ in 0..techniques {
        let head = words.take(3)?;
        skip(words, head.u32(4)?, 2)?;
        for _ in 0..head.u32(8)? {
            let head = words.take(3)?;
            skip(words, head.u32(4)?, 2)?;
            skip(words, head.u32(8)?, 4)?;
        }
    }
    Ok(())
}

fn blob<'a>(words: &mut Words<'a>) -> Fallible<Bytes<'a>> {
    let size = words.next()? as usize;
    words.take(size.div_ceil(4))?.part(0, size)
}

impl<'a> Reader<'a> {
    fn at(&self, offset: u32) -> Fallible<Words<'a>> {
        Ok(self.data.part(offset as usize, self.data.len().saturating_sub(offset as usize))?.words())
    }

    fn spend(&mut self, records: usize, values: usize, span: Span) -> Fallible {
        self.records = self.records.saturating_add(records);
        self.values = self.values.saturating_add(values);
        if self.records > limits::EFFECT_RECORDS {
            Err(span
                .problem(format!("the effect passes the limit of {} declarations and states", limits::EFFECT_RECORDS)))
        } else if self.values > limits::EFFECT_VALUES {
            Err(span.problem(format!("the effect passes the limit of {} numbers and letters", limits::EFFECT_VALUES)))
        } else {
            Ok(())
        }
    }

    fn text(&mut self, bytes: Bytes) -> Fallible<String> {
        self.spend(0, bytes.len(), bytes.span(0))?;
        Ok(String::from_utf8_lossy(bytes.data().split(|&byte| byte == 0).next().unwrap_or_default()).into_owned())
    }

    fn name(&mut self, words: &mut Words) -> Fallible<String> {
        let name = blob(&mut self.at(words.next()?)?)?;
        if name.len() > limits::NAME_LENGTH {
            return Err(name.span(0).problem(format!("a name passes the limit of {} bytes", limits::NAME_LENGTH)));
        }
        self.text(name)
    }

    fn shape(&mut self, words: &mut Words, depth: usize) -> Fallible<Shape> {
        use ParameterType::*;
        let span = words.span();
        self.spend(1, 0, span)?;
        if depth > limits::STRUCTURE_DEPTH {
            return Err(span.problem(format!("the effect nests past the limit of {} levels", limits::STRUCTURE_DEPTH)));
        }
        let (code, class) = (words.next()?, words.next()?);
        let (name, semantic, elements) = (self.name(words)?, self.name(words)?, words.next()? as usize);
        let ty = match (class, code) {
            (5, _) => None,
            (0..=3, 1..=3) => Some([Bool, Int, Float][code as usize - 1]),
            (4, 4) => Some(String),
            (4, 5..=9) => Some(Texture),
            (4, 10..=14) => Some(Sampler),
            (4, 15) => Some(PixelShader),
            (4, 16) => Some(VertexShader),
            _ => {
                return Err(
                    span.problem(format!("`{name}` has the type {code} of class {class}, which is not supported"))
                );
            }
        };
        let mut size = if class < 4 { [words.next()? as usize, words.next()? as usize] } else { [1, 1] };
        if class == 1 {
            size.reverse();
        }
        if !size.iter().all(|side| (1..=4).contains(side)) {
            return Err(span.problem(format!("`{name}` cannot have {} rows and {} columns", size[0], size[1])));
        }
        let count = if class == 5 { words.next()? } else { 0 };
        let members = (0..count).map(|_| self.shape(words, depth + 1)).collect::<Fallible<_>>()?;
        Ok(Shape { name, semantic, ty, is_matrix: matches!(class, 2 | 3), size, elements, members })
    }

    /// Follows the offsets of a type and of its value.
    fn declaration(&mut self, words: &mut Words, depth: usize) -> Fallible<Leaves> {
        let shape = self.shape(&mut self.at(words.next()?)?, depth)?;
        let mut leaves = Leaves::default();
        self.value(&shape, shape.name.clone(), &mut self.at(words.next()?)?, depth, &mut leaves)?;
        Ok(leaves)
    }

    fn value(&mut self, shape: &Shape, name: String, words: &mut Words, depth: usize, leaves: &mut Leaves) -> Fallible {
        let ([rows, columns], elements) = (shape.size, shape.elements.max(1));
        let Some(ty) = shape.ty else { return self.structure(shape, name, words, depth, leaves) };
        let count = elements.saturating_mul(rows * columns);
        self.spend(1, count.saturating_add(name.len() + shape.semantic.len()), words.span())?;
        let (mut default, mut text, mut objects) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..count {
            let word = words.next()?;
            let contents = self.blobs.get(&word).copied().filter(|contents| contents.len() > 0);
            match (ty.scalar(), ty) {
                (Some(scalar), _) => default.push(scalar.number(word)),
                (_, ParameterType::Sampler) => {
                    objects.push((Object::Sampler(self.states(words, word, depth + 1)?), None))
                }
                (_, ParameterType::String) => {
                    let string = contents.map_or(Ok(String::new()), |contents| self.text(contents))?;
                    text.push(string.clone());
                    objects.push((Object::Text(string), None));
                }
                (_, ParameterType::Texture) => objects.push((Object::Empty, None)),
                _ => objects.push((Object::Empty, contents)),
            }
        }
        self.spend(objects.len(), 0, words.span())?;
        let start = if objects.is_empty() { self.model.numbers.len() } else { self.model.objects.len() };
        for (index, (object, bytecode)) in objects.into_iter().enumerate() {
            let name = || if shape.elements > 0 { format!("{name}[{index}]") } else { name.clone() };
            self.bytecode.extend(bytecode.map(|bytes| (start + index, name(), bytes)));
            self.model.objects.push(object);
        }
        self.model.numbers.extend(&default);
        let place = Place { ty, is_matrix: shape.is_matrix, rows, columns, elements, start, owner: None };
        let [rows, columns, elements] = [rows, columns, elements].map(|count| count as u32);
        let (semantic, annotations) = (shape.semantic.clone(), Arc::default());
        leaves
            .parameters
            .push((Parameter { name, semantic, ty, rows, columns, elements, default, text, annotations }, place));
        Ok(())
    }

    /// Constant tables name an array of one structure as if it were none, so the parameters are named that way too.
    fn structure(
        &mut self,
        shape: &Shape,
        name: String,
        words: &mut Words,
        depth: usize,
        leaves: &mut Leaves,
    ) -> Fallible {
        let first = leaves.parameters.len();
        for element in 0..shape.elements.max(1) {
            self.spend(1, name.len(), words.span())?;
            let name = if shape.elements > 1 { format!("{name}[{element}]") } else { name.clone() };
            let first = leaves.parameters.len();
            for member in &shape.members {
                self.value(member, format!("{name}.{}", member.name), words, depth, leaves)?;
            }
            leaves.structures.push((name, first..leaves.parameters.len()));
        }
        leaves.structures.push((name, first..leaves.parameters.len()));
        Ok(())
    }

    fn annotations(&mut self, words: &mut Words, count: u32) -> Fallible<Arc<[Parameter]>> {
        let mut annotations = Vec::new();
        for _ in 0..count {
            annotations.extend(self.declaration(words, 0)?.parameters.into_iter().map(|(annotation, _)| annotation));
        }
        Ok(annotations.into())
    }

    fn states(&mut self, words: &mut Words, count: u32, depth: usize) -> Fallible<Vec<State>> {
        let state = |_| {
            let (span, operation, index) = (words.span(), words.next()?, words.next()?);
            let leaves = self.declaration(words, depth)?;
            let &(_, place) = leaves.parameters.first().ok_or_else(|| span.problem("this state has no value"))?;
            if Operation::new(operation).is_none() {
                self.warnings.push(span.problem(format!("the state with the operation {operation} is not supported")));
            }
            Ok(State { operation, index, value: Value::Stored(place) })
        };
        (0..count).map(state).collect()
    }

    fn parameter(&mut self, words: &mut Words) -> Fallible {
        let leaves = self.declaration(words, 0)?;
        let (span, _flags, count) = (words.span(), words.next()?, words.next()?);
        let before = self.values + self.records;
        let annotations = self.annotations(words, count)?;
        // Each member is printed with them.
        self.spend(
            0,
            (self.values + self.records - before).saturating_mul(leaves.parameters.len().saturating_sub(1)),
            span,
        )?;
        let model = &mut self.model;
        let start = model.parameters.len();
        self.declared.push(leaves.parameters.first().map(|leaf| leaf.1));
        model
            .names
            .extend(leaves.structures.into_iter().map(|(name, range)| (name, start + range.start..start + range.end)));
        for (index, (parameter, place)) in (start..).zip(leaves.parameters) {
            model.names.insert(parameter.name.clone(), index..index + 1);
            model.places.push(Place { owner: Some(index), ..place });
            model.parameters.push(Parameter { annotations: annotations.clone(), ..parameter });
        }
        Ok(())
    }

    /// What starts a technique or a pass: its name and annotations, and the count of what it holds.
    fn heading(&mut self, words: &mut Words) -> Fallible<(String, Arc<[Parameter]>, u32)> {
        self.spend(1, 0, words.span())?;
        let (name, annotations, count) = (self.name(words)?, words.next()?, words.next()?);
        Ok((name, self.annotations(words, annotations)?, count))
    }

    fn technique(&mut self, words: &mut Words) -> Fallible {
        let (name, annotations, count) = self.heading(words)?;
        let (mut passes, mut states) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let (name, annotations, count) = self.heading(words)?;
            states.push(self.states(words, count, 0)?);
            passes.push(Pass { name, annotations, states: Vec::new() });
        }
        self.model.techniques.push(Technique { name, annotations, passes });
        self.model.passes.push(states);
        Ok(())
    }

    /// The state that a resource is for: of a pass, or of a sampler.
    fn state_mut(&mut self, [technique, pass, element, state]: [u32; 4]) -> Option<&mut State> {
        let states = if technique == u32::MAX {
            let samplers = (*self.declared.get(pass as usize)?).filter(|place| place.ty == ParameterType::Sampler)?;
            let sampler = samplers.element(if element == u32::MAX { 0 } else { element as usize })?;
            let Object::Sampler(states) = &mut self.model.objects[sampler.start] else { return None };
            states
        } else {
            self.model.passes.get_mut(technique as usize)?.get_mut(pass as usize)?
        };
        states.get_mut(state as usize)
    }

    fn resource(&mut self, words: &mut Words<'a>) -> Fallible {
        let span = words.span();
        self.spend(1, 0, span)?;
        let address = [words.next()?, words.next()?, words.next()?, words.next()?];
        let (kind, contents) = (words.next()?, blob(words)?);
        let missing = || span.problem("this resource is for a state that the effect does not have");
        let &mut State { operation, value, .. } = self.state_mut(address).ok_or_else(missing)?;
        let (Value::Stored(place) | Value::Chosen(place, _) | Value::Computed(place, _)) = value;
        let value = match (kind, Operation::new(operation)) {
            (0, _) if contents.len() == 0 => value,
            (0, Some(Operation::Shader(stage))) if address[0] != u32::MAX => {
                let (technique, start) = (&self.model.techniques[address[0] as usize], self.model.objects.len());
                let or_number =
                    |name: &str, number: u32| if name.is_empty() { number.to_string() } else { name.into() };
                let pass = or_number(&technique.passes[address[1] as usize].name, address[1]);
                self.bytecode.push((
                    start,
                    format!("{}.{pass}.{stage}", or_number(&technique.name, address[0])),
                    contents,
                ));
                self.model.objects.push(Object::Empty);
                let ty = ParameterType::PixelShader;
                Value::Stored(Place { ty, is_matrix: false, rows: 1, columns: 1, elements: 1, start, owner: None })
            }
            (0, _) => Value::Computed(place, self.preshader(contents)?),
            (1, _) => Value::Stored(self.named(contents)?),
            (2, _) => {
                let mut words = contents.words();
                let array = self.named(blob(&mut words)?)?;
                Value::Chosen(array, self.preshader(words.take(words.remaining())?)?)
            }
            _ => return Err(span.problem(format!("{kind} is no kind of resource"))),
        };
        self.state_mut(address).ok_or_else(missing)?.value = value;
        Ok(())
    }

    fn named(&mut self, name: Bytes) -> Fallible<Place> {
        let text = self.text(name)?;
        self.model.place(&text).ok_or_else(|| name.span(0).problem(format!("the effect has no parameter `{text}`")))
    }
}
