//! Gives a pass's states to whatever draws. Each parameter has the time of its last change, so that only what has
//! changed since a given time is worked out and set again.

use super::description::ParameterType;
use super::model::{EffectShader, Model, Object, Place, State, Value};
use super::operations::{Operation, set_constants};
use super::preshader::{Preshader, Tables};
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Stage;
use crate::base::variable::ScalarType;
use crate::fixed::device::Device;
use crate::fixed::numbers::D3DVERTEXTEXTURESAMPLER0;
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;

/// A count of changes. All is new at [`START`], and nothing is older than [`NEVER`].
type Time = u64;
const NEVER: Time = 0;
const START: Time = 1;

/// What a pass is applied to.
pub(crate) trait Target {
    fn device(&mut self) -> &mut Device;
    fn constants(&mut self, stage: Stage) -> &mut Constants;
    fn set_shader(&mut self, stage: Stage, shader: Option<&Shader>);
    /// A slot reads what the host has given to its sampler, or else to the texture that it names.
    fn bind(&mut self, stage: Stage, slot: u32, sampler: Option<Place>, texture: Option<Place>);
}

/// The parameters' values now, and what has been worked out from them.
#[derive(Clone, Debug)]
pub(crate) struct Values {
    pub numbers: Vec<f64>,
    /// For each parameter.
    changed: Vec<Time>,
    now: Time,
    /// When a parameter last changed that is more than a shader's constant.
    states_changed: Time,
    /// For each preshader: the time of its newest input when it last ran, and what it gave.
    runs: Vec<(Time, Tables)>,
    pub run_count: u64,
}

impl Values {
    pub fn new(model: &Model) -> Self {
        let (changed, runs) = (vec![START; model.parameters.len()], vec![Default::default(); model.preshaders.len()]);
        Self { numbers: model.numbers.clone(), changed, now: START, states_changed: START, runs, run_count: 0 }
    }

    #[inline]
    pub fn touch(&mut self, model: &Model, owner: Option<usize>) {
        self.now += 1;
        if let Some(owner) = owner {
            self.changed[owner] = self.now;
            if !model.is_constant[owner] {
                self.states_changed = self.now;
            }
        }
    }

    #[inline]
    fn time(&self, owner: Option<usize>) -> Time {
        owner.map_or(START, |owner| self.changed[owner])
    }

    /// Runs a preshader if its inputs have changed, and returns the time of the newest.
    #[inline]
    fn run<'m>(&mut self, model: &'m Model, index: usize) -> Result<(&'m Preshader, Time), Error> {
        let preshader = model.preshaders[index].as_ref().map_err(Error::clone)?;
        let newest = preshader.inputs.iter().fold(START, |newest, input| newest.max(self.time(input.owner)));
        let (ran, tables) = &mut self.runs[index];
        if std::mem::replace(ran, newest) != newest {
            preshader.run(&self.numbers, tables);
            self.run_count += 1;
        }
        Ok((preshader, newest))
    }
}

/// What a target has of a pass. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    time: Time,
    /// The pass's vertex and pixel shader, among the model's.
    shaders: [Option<usize>; 2],
}

pub(crate) struct Applier<'a, T> {
    pub model: &'a Model,
    pub values: &'a mut Values,
    pub target: &'a mut T,
    pub progress: &'a mut Progress,
}

/// Where the states of a sampler go: its number on the device, and how many samplers it lies within.
#[derive(Clone, Copy)]
struct Within {
    sampler: u32,
    depth: usize,
}

fn stage_and_slot(sampler: u32) -> (Stage, u32) {
    sampler.checked_sub(D3DVERTEXTEXTURESAMPLER0).map_or((Stage::Pixel, sampler), |slot| (Stage::Vertex, slot))
}

impl<T: Target> Applier<'_, T> {
    /// Sets what the target lacks. Between most draws only constants change, and then no state is looked at.
    #[inline]
    pub fn pass(&mut self, states: &[State]) -> Result<(), Error> {
        let since = std::mem::replace(&mut self.progress.time, self.values.now);
        if self.values.states_changed > since {
            return states.iter().try_for_each(|state| self.state(state, None, since));
        }
        for (stage, shader) in [Stage::Vertex, Stage::Pixel].into_iter().zip(self.progress.shaders) {
            shader.map_or(Ok(()), |shader| self.constants(stage, &self.model.shaders[shader], since))?;
        }
        Ok(())
    }

    /// Where a value lies, and when that last changed.
    #[inline]
    fn resolve(&mut self, value: Value) -> Result<(Place, Time), Error> {
        match value {
            Value::Stored(place) => Ok((place, START)),
            Value::Computed(place, preshader) => Ok((place, self.values.run(self.model, preshader)?.1)),
            Value::Chosen(array, preshader) => {
                let (_, time) = self.values.run(self.model, preshader)?;
                let index = self.values.runs[preshader].1.floats().first().map_or(0, |&index| index as i64);
                let outside = || {
                    Error::new(format!("`{}` has no element {index}", self.model.name_of(array).unwrap_or_default()))
                };
                Ok((usize::try_from(index).ok().and_then(|index| array.element(index)).ok_or_else(outside)?, time))
            }
        }
    }

    fn state(&mut self, state: &State, within: Option<Within>, since: Time) -> Result<(), Error> {
        let (place, chosen) = self.resolve(state.value)?;
        let since = if chosen > since { NEVER } else { since };
        let is_new = self.values.time(place.owner) > since;
        let index = within.map_or(state.index, |within| within.sampler);
        let Some(operation) = Operation::new(state.operation) else { return Ok(()) };
        let mismatch = || Error::new(format!("the state {operation} cannot take a {}", place.ty));
        let object = place.ty.scalar().is_none().then(|| &self.model.objects[place.start]);
        match (operation, object) {
            (Operation::Shader(_), _) if within.is_some() => Err(Error::new("a sampler cannot set a shader")),
            (Operation::Shader(stage), Some(&Object::Shader(shader))) => self.shader(stage, shader, since),
            (Operation::Shader(stage), None | Some(Object::Empty)) => {
                self.progress.shaders[usize::from(stage == Stage::Pixel)] = None;
                self.target.set_shader(stage, None);
                Ok(())
            }
            (Operation::Sampler, Some(Object::Sampler(_))) => self.sampler(
                Within { sampler: index, depth: within.map_or(0, |within| within.depth + 1) },
                place,
                since,
            ),
            (Operation::Texture, _) if is_new && within.is_none() => {
                let (stage, slot) = stage_and_slot(index);
                self.target.bind(stage, slot, None, Some(place).filter(|place| place.ty == ParameterType::Texture));
                Ok(())
            }
            (Operation::Texture, _) => Ok(()),
            (Operation::Shader(_) | Operation::Sampler, _) | (_, Some(_)) => Err(mismatch()),
            (Operation::Constants(..), None) if !is_new => Ok(()),
            // Also where it is not new: an earlier state may just have set the same, and the later one wins.
            (_, None) => self.plain_state(operation, index, state.value, place),
        }
    }

    fn plain_state(&mut self, operation: Operation, index: u32, value: Value, place: Place) -> Result<(), Error> {
        let scalar = place.ty.scalar().unwrap_or(ScalarType::Float);
        let computed: Vec<_>;
        let numbers = if let Value::Computed(_, preshader) = value {
            let results = self.values.runs[preshader].1.floats();
            // An expression leaves a matrix as registers hold it: column by column, with four lanes each.
            let (rows, columns) = (place.rows, place.columns);
            let in_matrix =
                |index: usize| 4 * (index / (rows * columns) * columns + index % columns) + index / columns % rows;
            let result =
                |index| results.get(if place.is_matrix { in_matrix(index) } else { index }).copied().unwrap_or(0.0);
            computed = (0..place.range().len()).map(|index| convert(scalar, result(index))).collect();
            &computed
        } else {
            &self.values.numbers[place.range()]
        };
        if let Operation::Constants(stage, file) = operation {
            return set_constants(self.target.constants(stage), file, index, place, numbers);
        }
        let word = operation.word(numbers, scalar, matches!(value, Value::Stored(Place { owner: None, .. })));
        operation.set(self.target.device(), index, numbers, word)
    }

    fn shader(&mut self, stage: Stage, index: usize, since: Time) -> Result<(), Error> {
        let found = &self.model.shaders[index];
        let shader = found.shader.as_ref().map_err(Error::clone)?;
        if shader.profile().stage != stage {
            return Err(Error::new(format!("`{}` is no {stage} shader", found.name)));
        }
        self.target.set_shader(stage, Some(shader));
        self.progress.shaders[usize::from(stage == Stage::Pixel)] = Some(index);
        self.constants(stage, found, since)?;
        let first = if stage == Stage::Vertex { D3DVERTEXTEXTURESAMPLER0 } else { 0 };
        found
            .samplers
            .iter()
            .try_for_each(|&(slot, place)| self.sampler(Within { sampler: first + slot, depth: 0 }, place, since))
    }

    #[inline]
    fn constants(&mut self, stage: Stage, found: &EffectShader, since: Time) -> Result<(), Error> {
        for upload in found.uploads.iter().filter(|upload| self.values.time(upload.owner) > since) {
            let bits = |row: &[u32; 4]| row.map(|place| upload.stored_as.bits(self.values.numbers[place as usize]));
            self.target.constants(stage).set_rows(upload.binding, upload.first, &upload.rows, bits)?;
        }
        if let Some(index) = found.preshader
            && let (preshader, time) = self.values.run(self.model, index)?
            && time > since
        {
            for (binding, register, bits) in preshader.registers(&self.values.runs[index].1) {
                self.target.constants(stage).set_row(binding, 16 * register, bits)?;
            }
        }
        Ok(())
    }

    fn sampler(&mut self, within: Within, place: Place, since: Time) -> Result<(), Error> {
        let Object::Sampler(states) = &self.model.objects[place.start] else { return Ok(()) };
        let (mut texture, mut newest, mut inner) = (None, self.values.time(place.owner), None);
        for state in states {
            match Operation::new(state.operation) {
                Some(Operation::Texture) => {
                    let (found, chosen) = self.resolve(state.value)?;
                    newest = newest.max(chosen).max(self.values.time(found.owner));
                    texture = Some(found).filter(|found| found.ty == ParameterType::Texture);
                }
                Some(Operation::Sampler) => inner = Some(state),
                _ => self.state(state, Some(within), since)?,
            }
        }
        match inner {
            Some(_) if within.depth == limits::STRUCTURE_DEPTH => {
                return Err(Error::new("samplers name each other in a circle"));
            }
            Some(state) => self.state(state, Some(within), since)?,
            None if newest > since => {
                let (stage, slot) = stage_and_slot(within.sampler);
                self.target.bind(stage, slot, Some(place), texture);
            }
            None => {}
        }
        Ok(())
    }
}

/// A number as a parameter of this type holds it. An integer may be given as signed or as unsigned, like a colour.
#[inline]
pub(crate) fn convert(scalar: ScalarType, number: f64) -> f64 {
    match scalar {
        ScalarType::Float => (number as f32).into(),
        ScalarType::Bool => (number != 0.0).into(),
        _ => (number as i64 as i32).into(),
    }
}
