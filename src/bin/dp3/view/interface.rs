//! The window's layout, and the picture with its mouse.

use egui::{Color32, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::keys::{self, Request};
use super::painter::PICTURE;
use super::session::Session;
use super::theme::{ACCENT, BACKGROUND, ERROR};
use super::{code, controls};

pub fn show(ui: &mut Ui, session: &mut Session) -> Option<Request> {
    let request = if ui.ctx().egui_wants_keyboard_input() { None } else { keys::handle(ui, session) };
    let size = ui.available_size();
    let code_panel = |ui: &mut Ui, session: &mut Session| {
        // A window of quite another height starts again from the default.
        let panel = egui::Panel::bottom(("code", (size.y / 160.0) as i32)).resizable(true).default_size(size.y * 0.38);
        panel.size_range(60.0..=(size.y * 0.45).max(60.0)).show(ui, |ui| code::show(ui, session));
    };
    // In a narrow window the code needs the whole width; in a wide one the controls get the whole height.
    let is_narrow = size.x < 1100.0;
    if is_narrow {
        code_panel(ui, session);
    }
    egui::Panel::left("controls")
        .default_size(250.0)
        .size_range(120.0..=(size.x * 0.4).max(120.0))
        .show(ui, |ui| egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| controls::show(ui, session)));
    if !is_narrow {
        code_panel(ui, session);
    }
    egui::CentralPanel::no_frame().show(ui, |ui| picture(ui, session));
    request
}

fn picture(ui: &mut Ui, session: &mut Session) {
    let pane = ui.max_rect();
    let scale = ui.pixels_per_point();
    ui.painter().rect_filled(pane, 0.0, BACKGROUND);
    let room = ((pane.size() - Vec2::splat(16.0)) * scale).floor().max(Vec2::splat(1.0));
    session.probe.room = [room.x as u32, room.y as u32];
    let [width, height] = session.loaded.scene.size().map(|side| side as f32);
    // A whole number of screen pixels for each of the picture's keeps them all the same size.
    let zoom = (room.x / width).min(room.y / height);
    let size = vec2(width, height) * if zoom > 1.0 { zoom.floor() } else { zoom };
    let frame = Rect::from_min_size((pane.center() * scale - size / 2.0).round() / scale, size / scale);
    ui.painter().image(PICTURE, frame, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);

    let response = ui.interact(pane, ui.scope_id().with("picture"), Sense::CLICK | Sense::DRAG);
    let place = response.interact_pointer_pos().or(response.hover_pos());
    if let Some(point) = place.map(|place| (place - frame.min) / frame.size()) {
        let is_inside = (0.0..1.0).contains(&point.x) && (0.0..1.0).contains(&point.y);
        if response.secondary_clicked() {
            session.clear_picks();
        } else if is_inside && (response.clicked() || response.dragged_by(egui::PointerButton::Primary)) {
            // The values are easier to read while they hold still.
            session.light_follows &= session.probe.point.is_some();
            session.probe.point = Some(point.into());
            session.shown_stage = dp3::Stage::Pixel;
        } else if session.light_follows {
            session.probe.light = Some([2.0 * point.x - 1.0, 1.0 - 2.0 * point.y]);
        }
    }
    if let Some([x, y]) = session.pixel() {
        let step = frame.size() / vec2(width, height);
        let pixel = Rect::from_min_size(frame.min + vec2(x as f32, y as f32) * step, step);
        let marker = pixel.expand((4.0 - step.x / 2.0).max(0.0));
        ui.painter().rect_stroke(marker, 0.0, Stroke::new(3.0, Color32::BLACK), StrokeKind::Outside);
        ui.painter().rect_stroke(marker, 0.0, Stroke::new(1.5, ACCENT), StrokeKind::Outside);
    }
    if let Some(Caption { text, color }) = caption(session) {
        let text = ui.painter().layout(text, egui::FontId::proportional(13.0), color, pane.width() - 24.0);
        let corner = pane.min + vec2(12.0, 10.0);
        ui.painter().rect_filled(Rect::from_min_size(corner, text.size()).expand(4.0), 3.0, BACKGROUND);
        ui.painter().galley(corner, text, color);
    }
}

struct Caption {
    text: String,
    color: Color32,
}

/// What to say where the picture is not simply the scene's.
fn caption(session: &Session) -> Option<Caption> {
    if session.broken().is_some() {
        return Some(Caption { text: "There is an error: this is the last good picture".into(), color: ERROR });
    }
    if session.is_flat && session.probe.line.is_none() {
        let text = "The picture has one colour: do the constants and vertices suit the shader?".into();
        return Some(Caption { text, color: ACCENT });
    }
    let line = session.probe.line?;
    let pass = session.probe.pass;
    let text = match session.shows_line {
        true if session.loaded.has_loop => format!("The result of line {line}, in pass {pass} or its last"),
        true => format!("The result of line {line}"),
        false => format!("Line {line} has no result"),
    };
    Some(Caption { text, color: ACCENT })
}
