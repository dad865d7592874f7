//! Programs in real windows, on a virtual X display.
#![cfg(all(feature = "viewer", target_os = "linux"))]

mod examples;
mod viewer;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

type Color = [u8; 3];

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// An Xvfb of the test's own, with a folder for its programs to run in.
struct Display {
    _server: Running,
    name: String,
    folder: tempfile::TempDir,
}

#[derive(PartialEq)]
struct Screenshot {
    width: usize,
    pixels: Vec<Color>,
}

impl Display {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "800x600x24", "-fbdir"]).arg(folder.path());
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Running(server.expect("Xvfb runs: `./dev test` installs it"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        Self { _server: server, name: format!(":{}", number.trim()), folder }
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.folder.path()).env("DISPLAY", &self.name).env_remove("WAYLAND_DISPLAY");
        command.env("WINIT_X11_SCALE_FACTOR", "1").env("XDG_RUNTIME_DIR", self.folder.path());
        command
    }

    fn xdotool(&self, arguments: &str) {
        assert!(self.command("xdotool").args(arguments.split(' ')).status().unwrap().success(), "xdotool {arguments}");
    }

    /// Xvfb keeps its screen in an XWD file.
    fn screenshot(&self) -> Screenshot {
        let file = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]) as usize;
        let pixels = file[field(0) + 12 * field(19)..].as_chunks().0.iter();
        Screenshot { width: field(4), pixels: pixels.map(|&[blue, green, red, _]| [red, green, blue]).collect() }
    }

    /// The first screenshot of which `holds` is true. The deadline only ends a test that would hang.
    #[track_caller]
    fn wait_for(&self, what: &str, mut holds: impl FnMut(&Screenshot) -> bool) -> Screenshot {
        let deadline = Instant::now() + Duration::from_secs(90);
        loop {
            let screenshot = self.screenshot();
            if holds(&screenshot) {
                return screenshot;
            }
            assert!(Instant::now() < deadline, "the screen never showed {what}");
            std::thread::sleep(Duration::from_millis(200));
        }
    }
}

impl Screenshot {
    fn count(&self, is_wanted: impl Fn(Color) -> bool) -> usize {
        self.pixels.iter().filter(|&&color| is_wanted(color)).count()
    }

    fn area(&self, wanted: Color) -> usize {
        self.count(|color| color == wanted)
    }

    /// The mean x of the wanted pixels.
    fn centre(&self, is_wanted: impl Fn(Color) -> bool) -> usize {
        let columns =
            self.pixels.iter().enumerate().filter(|(_, color)| is_wanted(**color)).map(|(at, _)| at % self.width);
        columns.sum::<usize>() / self.count(&is_wanted).max(1)
    }
}
