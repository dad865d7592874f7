//! An effect as its host holds it: with values for its parameters, and a technique.

use std::sync::Arc;

use super::apply::{Applier, Progress, Values, convert};
use super::description::{Parameter, Technique};
use super::model::{Model, Place, State};
use super::pass_state::{PassState, Recorder};
use super::{listing, reader, wrapper};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::limits;
use crate::base::source::{Fallible, Sources, Span};
use crate::read::bytes::Bytes;

/// A compiled Direct3D 9 effect. A clone shares the shaders, and has values of its own.
#[derive(Clone, Debug)]
pub struct Effect {
    pub(crate) model: Arc<Model>,
    pub(crate) values: Values,
    pub(crate) technique: usize,
    /// The host's textures, by their objects.
    #[cfg(feature = "gpu")]
    pub(crate) views: std::collections::BTreeMap<usize, wgpu::TextureView>,
    /// The pass that was last applied to a `State`, and the versions that it left there.
    #[cfg(feature = "gpu")]
    pub(crate) applied: Option<([usize; 2], Progress, [crate::base::version::Version; 7])>,
}

impl Effect {
    /// Reads an effect: bare, with XNA 4's header, or in an `.xnb`. `name` is the file's, for messages.
    pub fn parse(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let bytes = bytes.as_ref();
        let read = || match wrapper::is_xnb(bytes) {
            true => Self::read(
                name,
                &wrapper::open_xnb(bytes)?.ok_or_else(|| Span::default().problem("this .xnb holds no effect"))?,
            ),
            false => Self::read(name, bytes),
        };
        read().map_err(|problem| Sources::new(name).error(problem))
    }

    pub(crate) fn read(name: &str, bytes: &[u8]) -> Fallible<Self> {
        if bytes.len() > limits::EFFECT_SIZE {
            return Err(Span::default()
                .problem(format!("the effect is larger than the limit of {} MiB", limits::EFFECT_SIZE >> 20)));
        }
        let model = reader::read(name, wrapper::without_header(Bytes::new(bytes))?)?;
        Ok(Self {
            values: Values::new(&model),
            model: model.into(),
            technique: 0,
            #[cfg(feature = "gpu")]
            views: Default::default(),
            #[cfg(feature = "gpu")]
            applied: None,
        })
    }

    /// Its parameters, as the file has them.
    pub fn parameters(&self) -> &[Parameter] {
        &self.model.parameters
    }

    /// Its techniques.
    pub fn techniques(&self) -> &[Technique] {
        &self.model.techniques
    }

    /// What it has that we cannot use. A pass that needs such a preshader fails to apply.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.model.warnings
    }

    /// The place among [`Self::techniques`] of the one that is chosen: at first, 0.
    pub fn technique(&self) -> usize {
        self.technique
    }

    /// Chooses a technique by its name, or by its number from 0.
    pub fn set_technique(&mut self, name: &str) -> Result<(), Error> {
        self.technique = self.choose("technique", self.techniques().iter().map(|technique| &*technique.name), name)?;
        Ok(())
    }

    pub(crate) fn choose<'a>(
        &self,
        what: &str,
        names: impl ExactSizeIterator<Item = &'a str> + Clone,
        wanted: &str,
    ) -> Result<usize, Error> {
        let by_number = || wanted.parse().ok().filter(|&number| number < names.len());
        names.clone().position(|name| name == wanted).or_else(by_number).ok_or_else(|| {
            let names: Vec<_> = (0..40).zip(names.clone()).map(|(number, name)| format!("{number} {name}")).collect();
            self.error(format!("there is no {what} `{wanted}`, but: {}", names.join(", ")))
        })
    }

    pub(crate) fn error(&self, message: String) -> Error {
        Error::new(message).in_file(&self.model.name)
    }

    /// The numbers that a parameter has now. `name` is as for [`Self::set`], but not a structure's.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        Some(&self.values.numbers[self.model.place(name).filter(|place| place.ty.scalar().is_some())?.range()])
    }

    /// Sets a parameter, an element such as `bones[3]`, or a member such as `lights[1].color`.
    ///
    /// The values go element by element and row by row, and take the parameter's type. Fewer set the leading ones.
    pub fn set<T: Copy + Into<f64>>(&mut self, name: &str, values: &[T]) -> Result<(), Error> {
        let (model, one) = (&*self.model, self.model.place(name));
        let members = || model.names.get(name).map(|members| &model.places[members.clone()]);
        let places = one.as_ref().map(std::slice::from_ref).or_else(members);
        let places = places.ok_or_else(|| self.error(format!("the effect has no parameter `{name}`")))?;
        let room = |place: &Place| if place.ty.scalar().is_some() { place.range().len() } else { 0 };
        let room: usize = places.iter().map(room).sum();
        if values.len() > room {
            return Err(self.error(format!("`{name}` holds {room} numbers, not {}", values.len())));
        }
        let mut values = values.iter();
        for (place, scalar) in places.iter().filter_map(|place| Some((place, place.ty.scalar()?))) {
            let mut has_changed = false;
            for (number, &value) in self.values.numbers[place.range()].iter_mut().zip(&mut values) {
                let value = convert(scalar, value.into());
                has_changed |= std::mem::replace(number, value).to_bits() != value.to_bits();
            }
            if has_changed {
                self.values.touch(model, place.owner);
            }
        }
        Ok(())
    }

    /// A texture or a sampler, by name.
    #[cfg(feature = "gpu")]
    pub(crate) fn texture_place(&self, name: &str) -> Result<Place, Error> {
        use super::description::ParameterType::{Sampler, Texture};
        let place = self.model.place(name).filter(|place| matches!(place.ty, Texture | Sampler));
        place
            .and_then(|place| place.element(0))
            .ok_or_else(|| self.error(format!("the effect has no texture or sampler `{name}`")))
    }

    /// Gives `state` the shaders, states and constants of a pass of the chosen technique.
    pub fn apply(&mut self, pass: usize, state: &mut PassState) -> Result<(), Error> {
        let (model, values) = (&*self.model, &mut self.values);
        let states = states(model, self.technique, pass)?;
        Applier { model, values, target: &mut Recorder { model, state }, progress: &mut Progress::default() }
            .pass(states)
            .map_err(|error| error.in_file(&model.name))
    }

    /// How often preshaders and the expressions of states have run. Each does only when a parameter that it reads has changed.
    #[doc(hidden)]
    pub fn preshader_runs(&self) -> u64 {
        self.values.run_count
    }

    /// Prints it in the manner of its source, with each shader as assembly.
    pub fn listing(&self) -> String {
        listing::Listing(&self.model).to_string()
    }

    /// Its `parameters` and `techniques` as JSON, with the names of the Rust fields.
    #[cfg(feature = "json")]
    pub fn to_json(&self) -> String {
        #[derive(serde::Serialize)]
        struct Described<'a> {
            parameters: &'a [Parameter],
            techniques: &'a [Technique],
        }
        crate::base::json::ascii(&Described { parameters: self.parameters(), techniques: self.techniques() })
    }
}

#[inline]
pub(crate) fn states(model: &Model, technique: usize, pass: usize) -> Result<&[State], Error> {
    let found = model.passes.get(technique).and_then(|passes| passes.get(pass));
    found.map(Vec::as_slice).ok_or_else(|| Error::new(format!("the technique has no pass {pass}")).in_file(&model.name))
}
