//! The source beside its WGSL, with values, warnings and errors under their lines.

use std::ops::Range;

use dp3::scene::Trace;
use dp3::{Diagnostic, Position, Severity, Stage};
use egui::text::LayoutJob;
use egui::{Color32, FontId, RichText, Sense, TextFormat, Ui, vec2};

use super::session::Session;
use super::syntax::{Language, holds_code, split_comment};
use super::theme::{ACCENT, BACKGROUND, ERROR, FAINT, KEYWORD, PLAIN, VALUE};

const FONT: FontId = FontId::monospace(12.0);
const ROW_HEIGHT: f32 = 16.0;

enum Row<'a> {
    /// A line of the file, with its number.
    Line(u32, &'a str),
    Remark(Remark),
}

/// A row that belongs under a line of the file, where 0 is the top.
struct Remark {
    line: u32,
    text: String,
    color: Color32,
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    let stages = &session.loaded.stages;
    let Some(view) = stages.iter().find(|view| view.stage == session.shown_stage).or(stages.last()) else { return };
    let broken_file = session.broken().and_then(|broken| broken.file.as_ref());
    let is_traced = view.stage == Stage::Pixel && broken_file.is_none();
    let name = broken_file.map_or(view.shader.name(), |file| &file.name);
    let lines = broken_file.map_or(&view.source, |file| &file.lines);

    let columns = ((ui.available_width() / 2.0 / FONT.size / 0.6) as usize).saturating_sub(9).max(24);
    let mut remarks = Vec::new();
    for diagnostic in diagnostics(session, name) {
        remarks.extend(wrap(diagnostic, name, columns));
    }
    if is_traced
        && let Some(trace) = &session.trace
        && trace.is_covered
    {
        remarks.extend(values(trace));
    }
    let rows = interleave(lines, remarks);
    let picked = if is_traced { session.probe.line } else { None };
    let focus = focus(&rows, picked);

    let mut shown_stage = session.shown_stage;
    let mut line = session.probe.line;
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
        let clicked = listing(left, Language::Assembly, &rows, picked.map_or(0..0, |line| line..line + 1), focus);
        if is_traced && clicked.is_some() {
            line = if clicked == picked { None } else { clicked };
        }
        right.horizontal(|ui| ui.label("WGSL"));
        let wgsl: Vec<_> = (1..).zip(&view.wgsl).map(|(number, text)| Row::Line(number, text)).collect();
        let entry_point = view.wgsl.iter().position(|line| line.starts_with("fn main"));
        let marked = picked.and_then(|line| statements_of(lines, line, &view.wgsl));
        let focus = marked.as_ref().map(|marked| marked.start as usize - 1).or(entry_point);
        listing(right, Language::Wgsl, &wgsl, marked.unwrap_or_default(), focus);
    });
    session.shown_stage = shown_stage;
    session.probe.line = line;
}

/// The numbers of the WGSL's lines from the comment that quotes this line of the source up to the next quote.
fn statements_of(source: &[String], line: u32, wgsl: &[String]) -> Option<Range<u32>> {
    let (picked, above) = source.get(..line as usize)?.split_last()?;
    let is_same = |text: &str| text.split_whitespace().eq(picked.split_whitespace());
    let quote = |index: &usize| wgsl[*index].trim_start().strip_prefix("// ");
    let repeats = above.iter().filter(|text| is_same(text)).count();
    let first = (0..wgsl.len()).filter(|index| quote(index).is_some_and(is_same)).nth(repeats)?;
    let end = (first + 1..wgsl.len()).find(|index| quote(index).is_some() || wgsl[*index] == "}")?;
    Some(first as u32 + 1..end as u32 + 1)
}

/// The errors if there are any, and otherwise the warnings that concern `file`.
fn diagnostics<'a>(session: &'a Session, file: &str) -> Vec<&'a Diagnostic> {
    if let Some(broken) = session.broken() {
        return broken.error.diagnostics().iter().collect();
    }
    let concerns_file = |warning: &&Diagnostic| warning.file.as_ref().is_none_or(|name| name == file);
    session.loaded.warnings.iter().filter(concerns_file).collect()
}

/// A diagnostic in rows of about `columns` letters. One that does not point into `file` goes to the top.
fn wrap(diagnostic: &Diagnostic, file: &str, columns: usize) -> Vec<Remark> {
    let color = if diagnostic.severity == Severity::Error { ERROR } else { ACCENT };
    let mut first = Remark { line: 0, text: String::new(), color };
    let mut message = match diagnostic.position {
        Some(Position::Text { line, column }) if diagnostic.file.as_deref() == Some(file) => {
            let width = (column as usize).min(columns);
            first.line = line;
            first.text = format!("{:>width$}", "^");
            diagnostic.message.clone()
        }
        _ => diagnostic.to_string().lines().next().unwrap_or_default().into(),
    };
    if let Some(help) = &diagnostic.help {
        message += &format!(" ({help})");
    }
    let line = first.line;
    let mut rows = vec![first];
    for word in message.split(' ') {
        match rows.last_mut() {
            Some(row) if row.text.len() + word.len() < columns => {
                if !row.text.is_empty() {
                    row.text.push(' ');
                }
                row.text += word;
            }
            _ => rows.push(Remark { line, text: word.into(), color }),
        }
    }
    rows
}

/// What each line wrote at the picked pixel.
fn values(trace: &Trace) -> Vec<Remark> {
    let mut remarks = Vec::new();
    for traced in &trace.lines {
        if let Some(line) = traced.line
            && let Some(runs) = traced.runs
        {
            let color = if runs == 0 { FAINT } else { VALUE };
            remarks.push(Remark { line, text: traced.to_string(), color });
        }
    }
    remarks
}

/// Puts each remark under its line.
fn interleave(lines: &[String], remarks: Vec<Remark>) -> Vec<Row<'_>> {
    let mut rows: Vec<_> = (1..).zip(lines).map(|(number, text)| Row::Line(number, text)).collect();
    rows.extend(remarks.into_iter().map(Row::Remark));
    // The sort is stable, so a line stays above its remarks.
    rows.sort_by_key(|row| match row {
        Row::Line(number, _) => *number,
        Row::Remark(remark) => remark.line,
    });
    rows
}

/// The row to scroll to.
fn focus(rows: &[Row], picked: Option<u32>) -> Option<usize> {
    let is_focus = |row: &Row| match row {
        Row::Remark(remark) => remark.color == ERROR,
        Row::Line(number, _) => Some(*number) == picked,
    };
    // A listing starts with a long comment, and its declarations have no values.
    let first_value = || rows.iter().position(|row| matches!(row, Row::Remark(remark) if remark.color == VALUE));
    let first_code = || rows.iter().position(|row| matches!(row, Row::Line(_, text) if holds_code(text)));
    rows.iter().position(is_focus).or_else(first_value).or_else(first_code)
}

/// Shows the rows, and returns the line that was clicked. It scrolls to the row `focus` whenever that changes.
fn listing(ui: &mut Ui, language: Language, rows: &[Row], picked: Range<u32>, focus: Option<usize>) -> Option<u32> {
    let is_assembly = language == Language::Assembly;
    let name = if is_assembly { "source" } else { "wgsl" };
    let id = ui.scope_id().with(name);
    let old_focus = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), focus));
    let mut clicked = None;
    let mut area = egui::ScrollArea::both().id_salt(name).auto_shrink(false).min_scrolled_height(0.0);
    if focus != old_focus
        && let Some(row) = focus
    {
        let above = if !picked.is_empty() { ui.available_height() / 2.0 } else { 3.0 * ROW_HEIGHT };
        let above = if is_assembly { above } else { ROW_HEIGHT };
        area = area.vertical_scroll_offset((row as f32 * ROW_HEIGHT - above).max(0.0));
    }
    egui::Frame::new().fill(BACKGROUND).corner_radius(3).inner_margin(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, visible| {
            for row in &rows[visible] {
                let text = ui.painter().layout_job(colored(row, language));
                let size = vec2(text.size().x.max(ui.available_width()), ROW_HEIGHT);
                let (place, response) = ui.allocate_exact_size(size, Sense::CLICK);
                if let Row::Line(number, _) = *row {
                    if response.clicked() {
                        clicked = Some(number);
                    }
                    if picked.contains(&number) || (is_assembly && response.hovered()) {
                        let strength = if picked.contains(&number) { 0.25 } else { 0.08 };
                        ui.painter().rect_filled(place, 2.0, ACCENT.gamma_multiply(strength));
                    }
                }
                ui.painter().galley(place.min + vec2(0.0, 1.0), text, PLAIN);
            }
        });
    });
    clicked
}

fn colored(row: &Row, language: Language) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut add = |text: &str, color| job.append(text, 0.0, TextFormat::simple(FONT, color));
    match row {
        Row::Remark(Remark { text, color, .. }) => add(&format!("     {text}"), *color),
        Row::Line(number, text) => {
            let (code, comment) = split_comment(text, language);
            let indent = code.len() - code.trim_start().len();
            let first_end = code[indent..].find(' ').map_or(code.len(), |end| indent + end);
            let (first, rest) = code.split_at(first_end);
            let is_keyword = ["fn", "let", "var", "return", "if", "loop", "switch", "struct"].contains(&first.trim());
            add(&format!("{number:>3}  "), FAINT);
            add(first, if language == Language::Assembly || is_keyword { KEYWORD } else { PLAIN });
            add(rest, PLAIN);
            add(comment, FAINT);
        }
    }
    job
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_picked_line_marks_its_own_statements() {
        let source =
            "ps_2_0\nadd r0, c0, c1\n  add r0,  r0, c2 ; again\n; above\nadd r0, r0, c2\nadd r0, r0, c2\nmov oC0, r0";
        let translation = dp3::Shader::parse(source).unwrap().translate(&Default::default()).unwrap();
        let lines = |text: &str| text.lines().map(String::from).collect::<Vec<_>>();
        let (source, wgsl) = (lines(source), lines(&translation.commented_wgsl().unwrap()));
        let last_marked =
            |line| super::statements_of(&source, line, &wgsl).map(|marked| wgsl[marked.end as usize - 2].trim());
        assert_eq!(last_marked(3), Some("let r0_1 = r0 + c2;"));
        assert_eq!(last_marked(6), Some("let r0_3 = r0_2 + c2;"));
        assert_eq!(last_marked(7), Some("return r0_3;"));
        assert_eq!(last_marked(1), None);
    }
}
