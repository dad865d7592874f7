//! The `dp3` program, on the library's public API alone.
//!
//! In come the arguments and the files that they name (`input`, `options`). Each command has a file. Out go a result,
//! messages on standard error and an exit code, all through `output`.

mod batch;
mod check;
mod contents;
mod disasm;
mod gallery;
mod input;
mod job;
mod list;
mod options;
mod output;
mod picture;
mod plan;
mod render;
mod trace;
mod translate;
#[cfg(feature = "viewer")]
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use output::{Failure, Outcome};

/// Translates Direct3D shaders, from DirectX 8 to Shader Model 5, to WGSL, and draws them with wgpu.
///
/// A shader may be assembly, bytecode or a C header, or lie inside an effect or another file; `-` is standard input.
/// The exit code is 0 on success, 1 on bad input and 2 on bad usage.
#[derive(Parser)]
#[command(name = "dp3", version, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Say which adapter draws
    #[arg(short, long, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Write a shader as WGSL, or a whole folder of them
    Translate(translate::Arguments),
    /// Draw a scene, a bare shader or the demo to a file
    Render(render::Arguments),
    /// Show a scene, a bare shader or the gallery in a window, with a debugger
    #[cfg(feature = "viewer")]
    View(input::Subject),
    /// Print each instruction of a pixel shader with its result at one pixel
    Trace(trace::Arguments),
    /// Give the verdict of Microsoft's assembler
    Check(check::Arguments),
    /// Print a translation's inputs, outputs, constants and bindings as JSON
    Reflect(translate::ReflectArguments),
    /// List the shaders inside files and folders: effects, programs, archives and source code
    List(list::Arguments),
    /// Print a shader as assembly, or describe an effect
    Disasm(disasm::Arguments),
}

fn main() -> ExitCode {
    run().map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn run() -> Outcome {
    let Arguments { command, verbose } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(usage) if usage.use_stderr() => usage.exit(),
        // clap's own exit would not mind if the help or the version cannot be written.
        Err(help) => return help.print().map_err(output::stdout_failed),
    };
    let draws = !matches!(
        command,
        None | Some(
            Command::Translate(_) | Command::Check(_) | Command::Reflect(_) | Command::Disasm(_) | Command::List(_)
        )
    );
    if draws {
        quiet_mesa();
    }
    match command {
        None => output::write(None, Arguments::command().render_help().to_string().as_bytes()),
        Some(Command::Translate(arguments)) => translate::run(&arguments),
        Some(Command::Render(arguments)) => render::run(&arguments, verbose),
        #[cfg(feature = "viewer")]
        Some(Command::View(subject)) => view::run(&subject, verbose),
        Some(Command::Trace(arguments)) => trace::run(&arguments, verbose),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Reflect(arguments)) => translate::reflect(&arguments),
        Some(Command::List(arguments)) => list::run(&arguments),
        Some(Command::Disasm(arguments)) => disasm::run(&arguments),
    }
}

/// Outside a desktop session, Mesa's layer that orders devices prints a false "error: XDG_RUNTIME_DIR is invalid".
/// We order them ourselves. Setting a variable in a running program is unsafe, so this starts the program anew.
fn quiet_mesa() {
    #[cfg(target_os = "linux")]
    if ["XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"]
        .iter()
        .all(|name| std::env::var_os(name).is_none())
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;
        // Should this fail, we go on with the noise.
        _ = std::process::Command::new(program).args(std::env::args_os().skip(1)).env("NODEVICE_SELECT", "1").exec();
    }
}
