//! The source beside its WGSL, with values, warnings and errors under their lines.

use dp3::{Diagnostic, Position, Severity, Stage};
use egui::text::LayoutJob;
use egui::{Color32, FontId, RichText, Sense, TextFormat, Ui, vec2};

use super::session::Session;
use super::syntax::{holds_code, split_comment};
use super::theme::{ACCENT, BACKGROUND, ERROR, FAINT, KEYWORD, PLAIN, VALUE};

const FONT: FontId = FontId::monospace(12.0);
const ROW_HEIGHT: f32 = 16.0;

enum Row<'a> {
    /// A line of the file, with its number.
    Line(u32, &'a str),
    Remark(String, Color32),
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    let stages = &session.loaded.stages;
    let Some(view) = stages.iter().find(|view| view.stage == session.shown_stage).or(stages.last()) else { return };
    let broken_file = session.broken().and_then(|broken| broken.file.as_ref());
    let is_traced = view.stage == Stage::Pixel && broken_file.is_none();
    let (name, lines) = broken_file.map_or((view.shader.name(), &view.source), |(name, lines)| (name, lines));

    let columns = ((ui.available_width() / 2.0 / FONT.size / 0.6) as usize).saturating_sub(9).max(24);
    let errors = session.broken().into_iter().flat_map(|broken| broken.error.diagnostics());
    let warnings = session.loaded.warnings.iter().filter(|each| each.file.as_ref().is_none_or(|file| file == name));
    let diagnostics = errors.chain(warnings.filter(|_| session.broken().is_none()));
    let mut remarks: Vec<_> = diagnostics.flat_map(|each| remark(each, name, columns)).collect();
    let traced = session.trace.iter().filter(|trace| is_traced && trace.is_covered).flat_map(|trace| &trace.lines);
    remarks.extend(traced.filter(|line| line.runs.is_some()).filter_map(|line| {
        Some((line.line?, Row::Remark(line.to_string(), if line.runs == Some(0) { FAINT } else { VALUE })))
    }));
    let mut rows: Vec<_> = (1..).zip(lines).map(|(number, text)| (number, Row::Line(number, text))).collect();
    rows.extend(remarks);
    rows.sort_by_key(|&(line, _)| line);
    let rows: Vec<_> = rows.into_iter().map(|(_, row)| row).collect();

    let picked = session.probe.line.filter(|_| is_traced);
    let is_focus = |row: &Row| match row {
        Row::Remark(_, color) => *color == ERROR,
        Row::Line(number, _) => Some(*number) == picked,
    };
    // A listing starts with a long comment, and its declarations have no values.
    let first_value = || rows.iter().position(|row| matches!(row, Row::Remark(_, VALUE)));
    let first_code = || rows.iter().position(|row| matches!(row, Row::Line(_, text) if holds_code(text)));
    let focus = rows.iter().position(is_focus).or_else(first_value).or_else(first_code);
    let (mut shown_stage, mut line) = (session.shown_stage, session.probe.line);
    ui.add_space(4.0);
    ui.columns_const(|[left, right]| {
        left.horizontal(|ui| {
            for each in stages {
                if ui.selectable_label(each.stage == view.stage, each.shader.profile().to_string()).clicked() {
                    shown_stage = each.stage;
                }
            }
            ui.add(egui::Label::new(RichText::new(name).color(FAINT)).truncate());
        });
        if let Some(clicked) = listing(left, "source", &rows, picked, focus).filter(|_| is_traced) {
            line = Some(clicked).filter(|&clicked| picked != Some(clicked));
        }
        right.horizontal(|ui| ui.label("WGSL"));
        let wgsl: Vec<_> = (1..).zip(&view.wgsl).map(|(number, text)| Row::Line(number, text)).collect();
        let entry_point = view.wgsl.iter().position(|line| line.starts_with("fn main"));
        listing(right, "wgsl", &wgsl, None, entry_point);
    });
    (session.shown_stage, session.probe.line) = (shown_stage, line);
}

/// A diagnostic in rows of about `columns` letters, with the line of `file` to show them under: 0 is the top.
fn remark<'a>(diagnostic: &Diagnostic, file: &str, columns: usize) -> Vec<(u32, Row<'a>)> {
    let color = if diagnostic.severity == Severity::Error { ERROR } else { ACCENT };
    let (line, first, message) = match diagnostic.position {
        Some(Position::Text { line, column }) if diagnostic.file.as_deref() == Some(file) => {
            (line, format!("{:>1$}", "^", (column as usize).min(columns)), diagnostic.message.clone())
        }
        _ => (0, String::new(), diagnostic.to_string().lines().next().unwrap_or_default().into()),
    };
    let (mut rows, help) = (vec![first], diagnostic.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default());
    for word in (message + &help).split(' ') {
        match rows.last_mut().filter(|row| row.len() + word.len() < columns) {
            Some(row) => row.extend([if row.is_empty() { "" } else { " " }, word]),
            None => rows.push(word.into()),
        }
    }
    rows.into_iter().map(|text| (line, Row::Remark(text, color))).collect()
}

/// Shows the rows, and returns the line that was clicked. It scrolls to the row `focus` whenever that changes.
fn listing(ui: &mut Ui, name: &str, rows: &[Row], picked: Option<u32>, focus: Option<usize>) -> Option<u32> {
    let (id, mut clicked, is_assembly) = (ui.scope_id().with(name), None, name == "source");
    let has_moved = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), focus) != focus);
    let mut area = egui::ScrollArea::both().id_salt(name).auto_shrink(false).min_scrolled_height(0.0);
    if let Some(row) = focus.filter(|_| has_moved) {
        let above = if picked.is_some() { ui.available_height() / 2.0 } else { 3.0 * ROW_HEIGHT };
        let above = if is_assembly { above } else { ROW_HEIGHT };
        area = area.vertical_scroll_offset((row as f32 * ROW_HEIGHT - above).max(0.0));
    }
    egui::Frame::new().fill(BACKGROUND).corner_radius(3).inner_margin(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, visible| {
            for row in &rows[visible] {
                let text = ui.painter().layout_job(colored(row, is_assembly));
                let size = vec2(text.size().x.max(ui.available_width()), ROW_HEIGHT);
                let (place, response) = ui.allocate_exact_size(size, Sense::CLICK);
                if let (&Row::Line(number, _), true) = (row, is_assembly) {
                    clicked = response.clicked().then_some(number).or(clicked);
                    if Some(number) == picked || response.hovered() {
                        let strength = if Some(number) == picked { 0.25 } else { 0.08 };
                        ui.painter().rect_filled(place, 2.0, ACCENT.gamma_multiply(strength));
                    }
                }
                ui.painter().galley(place.min + vec2(0.0, 1.0), text, PLAIN);
            }
        });
    });
    clicked
}

fn colored(row: &Row, is_assembly: bool) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut add = |text: &str, color| job.append(text, 0.0, TextFormat::simple(FONT, color));
    match row {
        Row::Remark(text, color) => add(&format!("     {text}"), *color),
        Row::Line(number, text) => {
            let (code, comment) = split_comment(text, is_assembly);
            let indent = code.len() - code.trim_start().len();
            let (first, rest) = code.split_at(code[indent..].find(' ').map_or(code.len(), |end| indent + end));
            let is_keyword = ["fn", "let", "var", "return", "if", "loop", "switch", "struct"].contains(&first.trim());
            add(&format!("{number:>3}  "), FAINT);
            add(first, if is_assembly || is_keyword { KEYWORD } else { PLAIN });
            add(rest, PLAIN);
            add(comment, FAINT);
        }
    }
    job
}
