//! The viewer's colours and style.

use egui::Color32;

pub const ACCENT: Color32 = Color32::from_rgb(255, 196, 92);
pub const ERROR: Color32 = Color32::from_rgb(255, 112, 104);
pub const BACKGROUND: Color32 = Color32::from_rgb(13, 14, 19);
pub const PLAIN: Color32 = Color32::from_gray(214);
pub const FAINT: Color32 = Color32::from_gray(122);
pub const KEYWORD: Color32 = Color32::from_rgb(120, 186, 255);
pub const VALUE: Color32 = Color32::from_rgb(138, 226, 148);

pub fn context() -> egui::Context {
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        style.visuals.panel_fill = Color32::from_rgb(27, 29, 37);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(196);
        style.interaction.selectable_labels = false;
        style.spacing.slider_width = 96.0;
    });
    context
}
