//! The side panel.

use dp3::scene::Mesh;
use egui::{RichText, Ui};

use super::effect;
use super::keys::KEYS;
use super::loaded::{MODIFIERS, Modifier, Origin};
use super::session::Session;
use super::theme::ACCENT;
use crate::gallery;

pub fn show(ui: &mut Ui, session: &mut Session) {
    scene(ui, session);
    debugger(ui, session);
    if let Some(effect) = session.loaded.scene.effect() {
        heading(ui, "Effect");
        effect::technique(ui, effect, &mut session.setup);
        if let Some((name, values)) = effect::parameters(ui, effect) {
            session.set_parameter(name, values);
        }
    }
    let mut has_changed = false;
    let mut shown = 0;
    for view in session.loaded.stages.iter_mut().rev().filter(|view| !view.knobs.is_empty()) {
        heading(ui, &format!("Constants of the {} shader", view.stage));
        for knob in &mut view.knobs {
            let starts_open = shown < 2;
            has_changed |= knob.show(ui, starts_open);
            shown += 1;
        }
    }
    if has_changed {
        session.redraw();
    }
    heading(ui, "Keys");
    egui::Grid::new("keys").min_row_height(12.0).show(ui, |ui| {
        for (key, action) in KEYS {
            ui.label(RichText::new(key).strong().size(12.0));
            ui.label(RichText::new(action).size(12.0));
            ui.end_row();
        }
    });
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new("Drop a shader, effect or scene here, or an image for texture").size(12.0));
        ui.add(egui::DragValue::new(&mut session.drop_slot).range(0..=127));
    });
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(text).color(ACCENT));
}

fn scene(ui: &mut Ui, session: &mut Session) {
    heading(ui, "Scene");
    egui::ComboBox::from_id_salt("gallery")
        .width(ui.available_width())
        .truncate()
        .selected_text(session.title())
        .show_ui(ui, |ui| {
            for (index, scene) in gallery::SCENES.iter().enumerate() {
                if ui.selectable_label(session.setup.origin == Origin::Gallery(index), scene.title).clicked() {
                    session.open(Origin::Gallery(index));
                }
            }
        });
    if let Origin::Gallery(index) = session.setup.origin {
        ui.label(gallery::SCENES[index].about);
    }
    ui.horizontal_wrapped(|ui| {
        for mesh in [Mesh::Triangle, Mesh::Quad, Mesh::Sphere] {
            let is_chosen = session.setup.mesh == Some(mesh);
            if ui.add(egui::Button::new(mesh.to_string()).selected(is_chosen)).clicked() {
                session.setup.mesh = if is_chosen { None } else { Some(mesh) };
            }
        }
    });
    if session.loaded.has_light {
        ui.checkbox(&mut session.light_follows, "The light follows the mouse");
    }
    for (index, Modifier { suffix, meaning }) in MODIFIERS.iter().enumerate() {
        if session.loaded.has_modifiers[index] {
            ui.checkbox(&mut session.setup.modifiers[index], format!("{suffix} {meaning}"));
        }
    }
    if !session.notice.is_empty() {
        ui.label(RichText::new(&session.notice).italics());
    }
}

fn debugger(ui: &mut Ui, session: &mut Session) {
    heading(ui, "Debugger");
    let [width, height] = session.loaded.scene.size();
    if let Some([x, y]) = session.pixel()
        && let Some(trace) = &session.trace
    {
        let fate = if !trace.is_covered {
            ": nothing covers it"
        } else if trace.is_dropped {
            ": discarded"
        } else {
            ""
        };
        ui.label(format!("Pixel {x},{y} of {width}x{height}{fate}"));
    } else {
        ui.label("Click a pixel to see what each line wrote there, or a line to see its result.");
    }
    if session.loaded.has_loop {
        let runs = session.trace.iter().flat_map(|trace| &trace.lines).filter_map(|line| line.runs).max();
        let slider = egui::Slider::new(&mut session.probe.pass, 1..=runs.unwrap_or(16).max(2));
        ui.add(slider.clamping(egui::SliderClamping::Edits).text("pass"));
    }
}
