//! An effect as it was read: all that its clones share.

use std::collections::HashMap;
use std::ops::Range;

use super::description::{Parameter, ParameterType, Technique};
use super::preshader::Preshader;
use super::registers::Upload;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::read::shader::Shader;

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub name: String,
    pub parameters: Vec<Parameter>,
    /// Where each of `parameters` lies.
    pub places: Vec<Place>,
    /// The parameters that a name stands for: several, for a structure.
    pub names: HashMap<String, Range<usize>>,
    /// For each parameter: whether it reaches only the registers of shaders, and no state, sampler or choice.
    pub is_constant: Vec<bool>,
    pub techniques: Vec<Technique>,
    /// The states of each pass of each technique.
    pub passes: Vec<Vec<Vec<State>>>,
    /// [`ZERO`] and [`ONE`], then the numbers of every parameter and state.
    pub numbers: Vec<f64>,
    pub objects: Vec<Object>,
    pub shaders: Vec<EffectShader>,
    /// One that we cannot run fails only the passes that need it.
    pub preshaders: Vec<Result<Preshader, Error>>,
    pub warnings: Vec<Diagnostic>,
}

/// The places of these two among the numbers, for the lanes of a register that no parameter fills.
pub(crate) const ZERO: u32 = 0;
pub(crate) const ONE: u32 = 1;

/// A run of the model's numbers or, for the other types, of its objects.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub ty: ParameterType,
    pub is_matrix: bool,
    pub rows: usize,
    pub columns: usize,
    pub elements: usize,
    pub start: usize,
    /// The parameter whose changes it follows.
    pub owner: Option<usize>,
}

impl Place {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.rows * self.columns * self.elements
    }

    pub fn element(self, index: usize) -> Option<Self> {
        (index < self.elements).then(|| Self {
            elements: 1,
            start: self.start + index * self.rows * self.columns,
            ..self
        })
    }
}

#[derive(Debug)]
pub(crate) enum Object {
    /// A texture, or a shader that is `null`.
    Empty,
    Text(String),
    Sampler(Vec<State>),
    /// Its place among the model's shaders.
    Shader(usize),
}

#[derive(Debug)]
pub(crate) struct State {
    pub operation: u32,
    /// The stage, sampler, light or register.
    pub index: u32,
    pub value: Value,
}

/// The `usize` is a place among the model's preshaders.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    Stored(Place),
    /// The element of an array that an expression chooses.
    Chosen(Place, usize),
    /// The result of an expression, in the type of the place.
    Computed(Place, usize),
}

#[derive(Debug)]
pub(crate) struct EffectShader {
    /// Its parameter, or its technique, pass and stage.
    pub name: String,
    /// Where it lies in the unwrapped file.
    pub bytes: Range<usize>,
    pub shader: Result<Shader, Error>,
    pub uploads: Vec<Upload>,
    /// Each slot that it reads, with the sampler that stands there.
    pub samplers: Vec<(u32, Place)>,
    pub preshader: Option<usize>,
}

impl Model {
    pub fn find_constants(&mut self) {
        self.is_constant = self.places.iter().map(|place| place.ty.scalar().is_some()).collect();
        let samplers =
            self.objects.iter().filter_map(|each| if let Object::Sampler(states) = each { Some(states) } else { None });
        for state in self.passes.iter().flatten().chain(samplers).flatten() {
            let (place, inputs) = match state.value {
                Value::Stored(place) => (place, &[][..]),
                Value::Chosen(place, preshader) | Value::Computed(place, preshader) => {
                    (place, self.preshaders[preshader].as_ref().map_or(&[][..], |preshader| &preshader.inputs))
                }
            };
            for owner in inputs.iter().map(|input| input.owner).chain([place.owner]).flatten() {
                self.is_constant[owner] = false;
            }
        }
    }

    /// A parameter that is no structure, or with `[2]` an element of one.
    #[inline]
    pub fn place(&self, name: &str) -> Option<Place> {
        let whole = |name: &str| Some(self.places[self.names.get(name).filter(|range| range.len() == 1)?.start]);
        whole(name).or_else(|| {
            let (name, index) = name.strip_suffix(']')?.rsplit_once('[')?;
            whole(name)?.element(index.parse().ok()?)
        })
    }

    /// The name that [`Self::place`] finds it by, if it is a parameter's.
    pub fn name_of(&self, place: Place) -> Option<String> {
        let (whole, name) = place.owner.map(|owner| (self.places[owner], &self.parameters[owner].name))?;
        Some(match (place.start - whole.start) / (whole.rows * whole.columns) {
            _ if place.elements == whole.elements => name.clone(),
            index => format!("{name}[{index}]"),
        })
    }
}
