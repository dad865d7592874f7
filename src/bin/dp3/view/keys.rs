//! What each key does.

use dp3::Stage;
use egui::{Event, Key, Ui};

use super::loaded::Origin;
use super::session::Session;
use super::syntax::holds_code;
use crate::gallery;

pub const KEYS: [(&str, &str); 8] = [
    ("Click", "pick a pixel or a line"),
    ("Up, Down", "step through the lines"),
    ("C", "clear the picks"),
    ("Left, Right", "other gallery scenes"),
    ("1, 2", "_sat and _bx2 on or off"),
    ("S", "save a screenshot"),
    ("P", "save the picture alone"),
    ("Escape", "quit"),
];

/// What only the window can do.
#[derive(Clone, Copy)]
pub enum Request {
    SaveScreenshot,
    SavePicture,
}

/// Acts on the keys of this frame.
pub fn handle(ui: &Ui, session: &mut Session) -> Option<Request> {
    let pressed = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command => Some(key),
        _ => None,
    };
    let keys: Vec<_> = ui.input(|input| input.events.iter().filter_map(pressed).collect());
    let count = gallery::SCENES.len();
    let mut request = None;
    for key in keys {
        match (key, &session.setup.origin) {
            (Key::ArrowRight, &Origin::Gallery(index)) => session.open(Origin::Gallery((index + 1) % count)),
            (Key::ArrowLeft, &Origin::Gallery(index)) => session.open(Origin::Gallery((index + count - 1) % count)),
            (Key::ArrowDown, _) => step(session, Direction::Down),
            (Key::ArrowUp, _) => step(session, Direction::Up),
            (Key::Num1, _) => session.setup.modifiers[0] ^= true,
            (Key::Num2, _) => session.setup.modifiers[1] ^= true,
            (Key::C, _) => session.clear_picks(),
            (Key::S, _) => request = Some(Request::SaveScreenshot),
            (Key::P, _) => request = Some(Request::SavePicture),
            _ => {}
        }
    }
    request
}

enum Direction {
    Up,
    Down,
}

/// Picks the next or the previous line of the pixel shader that holds more than a comment.
fn step(session: &mut Session, direction: Direction) {
    let Some(view) = session.loaded.stages.iter().find(|view| view.stage == Stage::Pixel) else { return };

    let lines: Vec<_> =
        (1..).zip(&view.source).filter(|(_, text)| holds_code(text)).map(|(number, _)| number).collect();
    let current = session.probe.line;
    session.shown_stage = Stage::Pixel;
    session.probe.line = match direction {
        Direction::Down => lines.into_iter().find(|&line| Some(line) > current),
        Direction::Up => lines.into_iter().rfind(|&line| current.is_none_or(|current| line < current)),
    };
}
