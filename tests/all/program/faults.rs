//! Faults around the program, and paths that are not Unicode, as Linux has them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

use super::{Folder, LIGHT, assert_has, finish};
use crate::support::repository;

/// `command` must exit with 1 and print one line, which holds `part`.
#[track_caller]
fn assert_one_line(command: &mut Command, part: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{command:?} printed:\n{message}");
    assert_has(&message, part);
}

/// A folder with a shader, and a scene that is quick to draw.
fn folder() -> Folder {
    let scene = "size = [4, 4]\nmesh = 'quad'\n[pixel]\nsource = 'ps_1_1 mov r0, c0'\nconstants.c0 = [1, 1, 1, 1]";
    Folder::with(&[("light.psh", LIGHT), ("scene.toml", scene)])
}

/// Runs `dp3` where no file can grow, as on a full disk.
fn without_room(folder: &Folder, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_dp3")]);
    command.args(arguments.split_whitespace()).current_dir(folder.path("")).env("MESA_SHADER_CACHE_DISABLE", "true");
    command
}

#[test]
fn standard_output_is_full_or_closed() {
    let folder = folder();
    for arguments in [
        "translate light.psh",
        "reflect light.psh",
        "disasm light.psh",
        "trace scene.toml",
        "render scene.toml -o -",
        "translate light.psh -o /dev/stdout",
        "--help",
        "--version",
    ] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        assert_one_line(folder.command(arguments).stdout(full), "cannot write to standard output: no space left");
        // A child that another test is starting may hold a pipe's other end for a moment; a shut socket stays shut.
        let (closed, _) = std::os::unix::net::UnixStream::pair().unwrap();
        closed.shutdown(std::net::Shutdown::Write).unwrap();
        let closed = Stdio::from(std::os::fd::OwnedFd::from(closed));
        assert_one_line(folder.command(arguments).stdout(closed), "cannot write to standard output: broken pipe");
    }
}

#[test]
fn a_full_disk_leaves_the_old_file_whole() {
    let folder = folder();
    folder.run(0, "render scene.toml -o other.png --mesh triangle");
    folder.write("old.png", "old");
    for arguments in [
        "translate light.psh -o",
        "reflect light.psh -o",
        "disasm light.psh -o",
        "render scene.toml -o",
        "render scene.toml --compare other.png --diff",
    ] {
        assert_one_line(&mut without_room(&folder, &format!("{arguments} old.png")), "cannot write old.png: file too");
        assert_eq!(folder.text("old.png"), "old", "{arguments}");
    }
    assert_eq!(folder.list(""), ["light.psh", "old.png", "other.png", "scene.toml"]);

    folder.write("out/light.psh.wgsl", "old");
    let printed = finish(1, &mut without_room(&folder, "translate light.psh --out-dir out"), b"");
    assert_eq!(printed.err, "error: cannot write out/light.psh.wgsl: file too large\n0 translated, 1 failed\n");
    assert_eq!(folder.text("out/light.psh.wgsl"), "old");
}

#[test]
fn a_file_opened_to_append_keeps_what_it_held() {
    let folder = folder();
    for name in ["/dev/stdout", "/dev/stderr", "/dev/fd/1", "/proc/self/fd/2"] {
        folder.write("log", "old\n");
        let log = || std::fs::File::options().append(true).open(folder.path("log")).unwrap();
        let status = folder.command(&format!("disasm light.psh -o {name}")).stdout(log()).stderr(log()).status();
        assert!(status.unwrap().success(), "{name}");
        assert_eq!(folder.text("log"), format!("old\n{LIGHT}"), "{name}");
    }
}

#[test]
fn a_texture_cannot_be_read() {
    let folder = folder();
    folder.run(0, "render scene.toml --size 32 -o whole.png");
    let (png, jpeg) = (folder.read("whole.png"), std::fs::read(repository("shaders/wall.jpg")).unwrap());
    folder.write("cut.png", &png[..png.len() / 2]);
    folder.write("cut.jpg", &jpeg[..jpeg.len() / 2]);
    folder.write("cut.dds", "DDS |");
    folder.write("empty.tga", "");
    folder.write("folder.png/file", "");
    for name in ["cut.png", "cut.jpg", "cut.dds", "empty.tga", "folder.png", "absent.png"] {
        for start in ["render -o whole.png", "trace"] {
            let mut command = folder.command(&format!("{start} scene.toml --texture {name}"));
            assert_one_line(&mut command, &format!("{name}: error: "));
        }
    }
    assert_eq!(folder.read("whole.png"), png);
}

#[test]
fn there_is_no_driver() {
    let folder = folder();
    folder.write("old.png", "old");
    for arguments in ["render scene.toml -o old.png", "trace scene.toml"] {
        let mut command = folder.command(arguments);
        command.envs([("WGPU_BACKEND", "vulkan"), ("VK_ICD_FILENAMES", "absent"), ("VK_DRIVER_FILES", "absent")]);
        assert_one_line(&mut command, "no graphics adapter was found");
    }
    assert_eq!(folder.text("old.png"), "old");
}

#[test]
fn a_folder_may_have_any_name() {
    for name in [OsStr::new("My Games"), OsStr::new("シェーダー"), OsStr::from_bytes(b"caf\xe9")] {
        let folder = Folder::with(&[
            ("game/main.psh", "#include \"parts/outer.inl\""),
            ("game/scene.toml", "size = [4, 4]\n[pixel]\nsource = '#include \"main.psh\"'"),
            ("game/parts/outer.inl", "#include \"light.inl\""),
            ("game/parts/light.inl", LIGHT),
        ]);
        std::fs::copy(repository("shaders/wall.jpg"), folder.path("game/wall.jpg")).unwrap();
        let game = folder.path("").join(name);
        std::fs::rename(folder.path("game"), &game).unwrap();
        assert_eq!(finish(0, folder.command("disasm").arg(game.join("main.psh")), b"").out, LIGHT);
        let mut trace = folder.command("trace --texture");
        assert_has(&finish(0, trace.args([game.join("wall.jpg"), game.join("scene.toml")]), b"").out, "tex t0");
    }
}
