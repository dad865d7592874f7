//! The constants that a shader reads, as sliders and colour pickers.

use std::collections::BTreeMap;

use dp3::reflect::{Reflection, Resource, ScalarType, Variable};
use dp3::scene::Scene;
use dp3::{Error, Stage};
use egui::{SliderClamping, Ui};

/// One 16-byte row of constants.
pub struct Knob {
    stage: Stage,
    binding: u32,
    offset: u32,
    label: String,
    /// For each component that has a meaning, its label and type.
    components: [Option<(String, ScalarType)>; 4],
    /// What the scene's file gives.
    original: [u32; 4],
    bits: [u32; 4],
    is_edited: bool,
    /// Whether the scene has yet to get `bits`.
    is_pending: bool,
}

pub fn knobs(reflection: &Reflection, scene: &mut Scene) -> Vec<Knob> {
    // What the shader reads by number, and the first named rows of what it indexes.
    let mut rows: BTreeMap<_, _> =
        reflection.constants.iter().map(|each| ((each.binding, each.offset), each.register.file())).collect();
    for binding in
        reflection.bindings.iter().filter(|each| matches!(each.resource, Resource::Constants { indexed: true, .. }))
    {
        let named = reflection.variables.iter().filter(|variable| variable.binding == binding.binding);
        let offsets =
            named.flat_map(|variable| (variable.offset & !15..variable.offset + variable.size).step_by(16).take(16));
        rows.extend(offsets.take(256).map(|offset| ((binding.binding, offset), binding.register.file())));
    }
    let knob = |((binding, offset), file): ((u32, u32), &str)| {
        let covers = |variable: &&Variable, at: u32| {
            variable.binding == binding && (variable.offset..variable.offset + variable.size).contains(&at)
        };
        let owners = [0, 4, 8, 12].map(|at| reflection.variables.iter().find(|each| covers(each, offset + at)));
        let row_name = |variable: &Variable| match variable.size {
            ..=16 => variable.name.clone(),
            _ => format!("{}[{}]", variable.name, (offset / 16).saturating_sub(variable.offset / 16)),
        };
        let mut names: Vec<_> = owners.into_iter().flatten().map(row_name).collect();
        names.dedup();
        let place =
            if file == "cb" { format!("cb{binding}[{}]", offset / 16) } else { format!("{file}{}", offset / 16) };
        let components = [0, 1, 2, 3].map(|index| {
            let (scalar, count) = match file {
                "b" => (ScalarType::Bool, 1),
                "i" => (ScalarType::Int, 3),
                "cb" => (owners[index].map_or(ScalarType::Float, |owner| owner.ty.scalar), 4),
                _ => (ScalarType::Float, 4),
            };
            let label = owners[index].filter(|_| names.len() > 1).map_or("xyzw"[index..=index].into(), row_name);
            (index < count).then_some((label, scalar))
        });
        let label = if names.is_empty() { place } else { format!("{place}  {}", names.join(", ")) };
        let (stage, bits) = (reflection.stage, scene.constants_mut(reflection.stage).row(binding, offset));
        Knob { stage, binding, offset, label, components, original: bits, bits, is_edited: false, is_pending: false }
    };
    rows.into_iter().map(knob).collect()
}

impl Knob {
    fn place(&self) -> (Stage, u32, u32) {
        (self.stage, self.binding, self.offset)
    }

    /// Keeps the user's edit across a reload, unless the file now gives another value.
    pub fn inherit(&mut self, old: &Self) {
        if old.is_edited && (old.place(), old.original) == (self.place(), self.original) {
            (self.bits, self.is_edited, self.is_pending) = (old.bits, true, true);
        }
    }

    /// Gives the scene an edit, or else takes its value, which the light may have moved.
    pub fn exchange(&mut self, scene: &mut Scene) -> Result<(), Error> {
        let (constants, binding, offset) = (scene.constants_mut(self.stage), self.binding, self.offset);
        if std::mem::take(&mut self.is_pending) {
            constants.set_row(binding, offset, self.bits)?;
        }
        self.bits = constants.row(binding, offset);
        Ok(())
    }

    /// Returns whether the user changed it.
    pub fn show(&mut self, ui: &mut Ui, starts_open: bool) -> bool {
        let before = self.bits;
        let id = ui.make_persistent_id(self.place());
        let state = egui::collapsing_header::CollapsingState::load_with_default_open(ui.ctx(), id, starts_open);
        let header = state.show_header(ui, |ui| {
            self.color_picker(ui);
            ui.add(egui::Label::new(&self.label).truncate());
        });
        header.body(|ui| (0..4).for_each(|index| self.slider(ui, index)));
        self.is_pending |= self.bits != before;
        self.is_edited |= self.is_pending;
        self.bits != before
    }

    fn color_picker(&mut self, ui: &mut Ui) {
        if !self.components[..3].iter().all(|component| matches!(component, Some((_, ScalarType::Float)))) {
            return;
        }
        // The bytes are what the screen shows, so they take no sRGB conversion either.
        let mut color = [0, 1, 2].map(|index| (f32::from_bits(self.bits[index]) * 255.0).round() as u8);
        if ui.color_edit_button_srgb(&mut color).changed() {
            self.bits[..3].copy_from_slice(&color.map(|byte| (f32::from(byte) / 255.0).to_bits()));
        }
    }

    fn slider(&mut self, ui: &mut Ui, index: usize) {
        let Some((label, scalar)) = &self.components[index] else { return };
        let (bits, original) = (&mut self.bits[index], self.original[index]);
        match scalar {
            ScalarType::Bool => {
                let mut is_set = *bits != 0;
                if ui.checkbox(&mut is_set, label).changed() {
                    *bits = is_set.into();
                }
            }
            ScalarType::Float => {
                let (mut value, original) = (f32::from_bits(*bits), f32::from_bits(original).abs());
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
