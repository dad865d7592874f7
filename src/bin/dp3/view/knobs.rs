//! The constants that a shader reads, as sliders and colour pickers.

use std::collections::BTreeMap;

use dp3::reflect::{Reflection, Resource, ScalarType, Variable};
use dp3::scene::Scene;
use dp3::{Error, Stage};
use egui::{SliderClamping, Ui};

/// Where a row of constants lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    binding: u32,
    offset: u32,
}

struct Component {
    label: String,
    scalar: ScalarType,
}

/// One 16-byte row of constants.
pub struct Knob {
    stage: Stage,
    place: Place,
    label: String,
    /// The components that have a meaning.
    components: [Option<Component>; 4],
    /// What the scene's file gives.
    original: [u32; 4],
    bits: [u32; 4],
    is_edited: bool,
    /// Whether the scene has yet to get `bits`.
    is_pending: bool,
}

pub fn knobs(reflection: &Reflection, scene: &mut Scene) -> Vec<Knob> {
    // What the shader reads by number, and the first named rows of what it indexes.
    let mut rows = BTreeMap::new();
    for constant in &reflection.constants {
        rows.insert(Place { binding: constant.binding, offset: constant.offset }, constant.register.file());
    }
    for binding in &reflection.bindings {
        if !matches!(binding.resource, Resource::Constants { indexed: true, .. }) {
            continue;
        }
        let named = reflection.variables.iter().filter(|variable| variable.binding == binding.binding);
        for offset in named.flat_map(first_rows).take(256) {
            rows.insert(Place { binding: binding.binding, offset }, binding.register.file());
        }
    }
    rows.into_iter().map(|(place, file)| Knob::new(reflection, scene, place, file)).collect()
}

/// The offsets of a variable's first rows.
fn first_rows(variable: &Variable) -> impl Iterator<Item = u32> {
    let start = variable.offset & !15;
    let end = variable.offset + variable.size;
    (start..end).step_by(16).take(16)
}

impl Knob {
    /// `file` is the register's letters, such as `c` or `cb`.
    fn new(reflection: &Reflection, scene: &mut Scene, place: Place, file: &str) -> Self {
        let Place { binding, offset } = place;
        let row = offset / 16;
        let covers = |variable: &Variable, at: u32| {
            variable.binding == binding && (variable.offset..variable.offset + variable.size).contains(&at)
        };
        let owners = [0, 4, 8, 12].map(|at| reflection.variables.iter().find(|each| covers(each, offset + at)));
        let row_name = |variable: &Variable| match variable.size {
            ..=16 => variable.name.clone(),
            _ => format!("{}[{}]", variable.name, row.saturating_sub(variable.offset / 16)),
        };
        let mut names: Vec<_> = owners.into_iter().flatten().map(row_name).collect();
        names.dedup();
        let components = [0, 1, 2, 3].map(|index| {
            let scalar = match file {
                "b" if index >= 1 => return None,
                "b" => ScalarType::Bool,
                "i" if index >= 3 => return None,
                "i" => ScalarType::Int,
                "cb" => owners[index].map_or(ScalarType::Float, |owner| owner.ty.scalar),
                _ => ScalarType::Float,
            };
            let label = match owners[index] {
                Some(owner) if names.len() > 1 => row_name(owner),
                _ => "xyzw"[index..=index].into(),
            };
            Some(Component { label, scalar })
        });
        let register = if file == "cb" { format!("cb{binding}[{row}]") } else { format!("{file}{row}") };
        let label = if names.is_empty() { register } else { format!("{register}  {}", names.join(", ")) };
        let stage = reflection.stage;
        let bits = scene.constants_mut(stage).row(binding, offset);
        Self { stage, place, label, components, original: bits, bits, is_edited: false, is_pending: false }
    }

    /// Keeps the user's edit across a reload, unless the file now gives another value.
    pub fn inherit(&mut self, old: &Self) {
        let is_same_row = old.stage == self.stage && old.place == self.place;
        if old.is_edited && is_same_row && old.original == self.original {
            self.bits = old.bits;
            self.is_edited = true;
            self.is_pending = true;
        }
    }

    /// Gives the scene an edit, or else takes its value, which the light may have moved.
    pub fn exchange(&mut self, scene: &mut Scene) -> Result<(), Error> {
        let constants = scene.constants_mut(self.stage);
        let Place { binding, offset } = self.place;
        if std::mem::take(&mut self.is_pending) {
            constants.set_row(binding, offset, self.bits)?;
        }
        self.bits = constants.row(binding, offset);
        Ok(())
    }

    /// Returns whether the user changed it.
    pub fn show(&mut self, ui: &mut Ui, starts_open: bool) -> bool {
        let before = self.bits;
        let id = ui.make_persistent_id((self.stage, self.place));
        let state = egui::collapsing_header::CollapsingState::load_with_default_open(ui.ctx(), id, starts_open);
        let header = state.show_header(ui, |ui| {
            self.color_picker(ui);
            ui.add(egui::Label::new(&self.label).truncate());
        });
        header.body(|ui| {
            for index in 0..4 {
                self.slider(ui, index);
            }
        });
        self.is_pending |= self.bits != before;
        self.is_edited |= self.is_pending;
        self.bits != before
    }

    fn color_picker(&mut self, ui: &mut Ui) {
        let is_float =
            |component: &Option<Component>| matches!(component, Some(Component { scalar: ScalarType::Float, .. }));
        if !self.components[..3].iter().all(is_float) {
            return;
        }
        // The bytes are what the screen shows, so they take no sRGB conversion either.
        let mut color = [0, 1, 2].map(|index| (f32::from_bits(self.bits[index]) * 255.0).round() as u8);
        if ui.color_edit_button_srgb(&mut color).changed() {
            self.bits[..3].copy_from_slice(&color.map(|byte| (f32::from(byte) / 255.0).to_bits()));
        }
    }

    fn slider(&mut self, ui: &mut Ui, index: usize) {
        let Some(Component { label, scalar }) = &self.components[index] else { return };
        let bits = &mut self.bits[index];
        let original = self.original[index];
        match scalar {
            ScalarType::Bool => {
                let mut is_set = *bits != 0;
                if ui.checkbox(&mut is_set, label).changed() {
                    *bits = is_set.into();
                }
            }
            ScalarType::Float => {
                let mut value = f32::from_bits(*bits);
                let original = f32::from_bits(original).abs();
                let reach = if original > 1.0 { 2.0 * original.min(1e30) } else { 1.0 };
                let slider = egui::Slider::new(&mut value, -reach..=reach).clamping(SliderClamping::Never);
                if ui.add(slider.text(label).min_decimals(2)).changed() {
                    *bits = value.to_bits();
                }
            }
            _ => {
                let mut value = bits.cast_signed();
                let range = original.cast_signed().min(0)..=original.cast_signed().max(16);
                if ui.add(egui::Slider::new(&mut value, range).clamping(SliderClamping::Never).text(label)).changed() {
                    *bits = value.cast_unsigned();
                }
            }
        }
    }
}
