//! The side panel's part for an effect: its techniques and passes, and its parameters by name.

use dp3::effect::{Effect, Parameter, ParameterType};
use egui::Ui;

use super::loaded::Setup;

/// Of a longer array, only so many numbers are offered.
const SHOWN: usize = 64;

fn title(number: usize, name: &str) -> String {
    if name.is_empty() { number.to_string() } else { name.into() }
}

pub fn technique(ui: &mut Ui, effect: &Effect, setup: &mut Setup) {
    let current = effect.technique();
    let Some(technique) = effect.techniques().get(current) else { return };
    egui::ComboBox::from_label("technique").truncate().selected_text(title(current, &technique.name)).show_ui(
        ui,
        |ui| {
            for (number, other) in effect.techniques().iter().enumerate() {
                if ui.selectable_label(number == current, title(number, &other.name)).clicked() {
                    setup.technique = Some((number, None));
                }
            }
        },
    );
    let pass = setup.technique.and_then(|(_, pass)| pass);
    ui.horizontal_wrapped(|ui| {
        ui.label("passes");
        for (number, other) in technique.passes.iter().enumerate() {
            if ui.add(egui::Button::new(title(number, &other.name)).selected(pass == Some(number))).clicked() {
                setup.technique = Some((current, Some(number).filter(|_| pass != Some(number))));
            }
        }
    });
}

/// Returns the parameter that the user has changed, with its new values.
pub fn parameters(ui: &mut Ui, effect: &Effect) -> Option<(String, Vec<f64>)> {
    let mut change = None;
    for parameter in effect.parameters() {
        let Some(numbers) = effect.get(&parameter.name) else { continue };
        let mut values = numbers[..numbers.len().min(SHOWN)].to_vec();
        if values.len() <= 4 {
            ui.label(&parameter.name);
            rows(ui, parameter, &mut values);
        } else {
            ui.collapsing(&parameter.name, |ui| rows(ui, parameter, &mut values));
        }
        if values.iter().zip(numbers).any(|(new, old)| new.to_bits() != old.to_bits()) {
            change = Some((parameter.name.clone(), values));
        }
    }
    change
}

fn rows(ui: &mut Ui, parameter: &Parameter, values: &mut [f64]) {
    for row in values.chunks_mut(parameter.columns as usize) {
        ui.horizontal(|ui| {
            for value in row {
                let mut is_set = *value != 0.0;
                match parameter.ty {
                    ParameterType::Bool if ui.checkbox(&mut is_set, "").changed() => *value = is_set.into(),
                    ParameterType::Bool => {}
                    ParameterType::Int => _ = ui.add(egui::DragValue::new(value).speed(0.1).max_decimals(0)),
                    _ => _ = ui.add(egui::DragValue::new(value).speed(0.01).max_decimals(3)),
                }
            }
        });
    }
}
