//! `dp3 view`: the event loop.
//!
//! In come a scene or shader, changes to its files, and the user's keys and mouse. Out go a window's frames, and a PNG
//! on request. `loaded` reads the scene, `session` holds and draws it, `interface` lays the panels out, and `window`
//! presents them.

mod code;
mod controls;
mod effect;
mod interface;
mod keys;
mod knobs;
mod loaded;
mod painter;
mod session;
mod syntax;
mod theme;
mod watch;
mod window;

use std::time::Instant;

use winit::application::ApplicationHandler;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::NamedKey;
use winit::window::WindowId;

use crate::input::Subject;
use crate::output::{Failure, Outcome};
use session::Session;
use window::Window;

/// Sent when a file of the scene has changed.
struct FilesChanged;

struct Viewer {
    session: Session,
    window: Option<Window>,
    verbose: bool,
    outcome: Outcome,
}

pub fn run(subject: &Subject, verbose: bool) -> Outcome {
    // A fault in the input is reported even where there is no display.
    let session = Session::new(subject.clone())?;
    let no_display = "cannot open a window, since there is no display: `dp3 render -o out.png` draws without one";
    let event_loop = EventLoop::with_user_event().build().map_err(|_| Failure::Fault(no_display.into()))?;
    let proxy = event_loop.create_proxy();
    session.watcher.start(move || proxy.send_event(FilesChanged).is_ok());
    let mut viewer = Viewer { session, window: None, verbose, outcome: Ok(()) };
    event_loop.run_app(&mut viewer).map_err(|error| Failure::Fault(format!("the window failed: {error}")))?;
    viewer.outcome
}

impl Viewer {
    fn fail(&mut self, event_loop: &ActiveEventLoop, failure: Failure) {
        self.outcome = Err(failure);
        event_loop.exit();
    }

    fn request_redraw(&self) {
        if let Some(window) = &self.window {
            window.request_redraw();
        }
    }
}

impl ApplicationHandler<FilesChanged> for Viewer {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match Window::open(event_loop, self.verbose) {
            Ok(window) => self.window = Some(window),
            Err(failure) => self.fail(event_loop, failure),
        }
    }

    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if let StartCause::ResumeTimeReached { .. } = cause {
            event_loop.set_control_flow(ControlFlow::Wait);
            self.request_redraw();
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, _: FilesChanged) {
        self.session.reload();
        self.request_redraw();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = &mut self.window else { return };
        match event {
            WindowEvent::CloseRequested => event_loop.exit(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.logical_key == NamedKey::Escape && event.state.is_pressed() =>
            {
                event_loop.exit();
            }
            WindowEvent::DroppedFile(path) => {
                self.session.drop_file(path);
                window.request_redraw();
            }
            WindowEvent::RedrawRequested => match window.draw(&mut self.session) {
                Ok(delay) => {
                    let next = Instant::now().checked_add(delay);
                    event_loop.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
                }
                Err(failure) => self.fail(event_loop, failure),
            },
            event => window.take_input(&event),
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection to the display does.
        self.session.picture = None;
        self.window = None;
    }
}
