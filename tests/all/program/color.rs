//! Colour in errors and warnings.

use super::{BROKEN, Folder, assert_has, finish};

const ERROR: &str = "\x1b[1m\x1b[31merror\x1b[0m";
const WARNING: &str = "\x1b[1m\x1b[33mwarning\x1b[0m";

/// The messages of a run with only these of the colour variables set.
#[track_caller]
fn messages(folder: &Folder, code: i32, arguments: &str, variables: &[&str]) -> String {
    let mut command = folder.command(arguments);
    command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
    for variable in variables {
        command.env(variable, "1");
    }
    finish(code, &mut command, b"").err
}

#[test]
fn only_the_label_is_coloured_and_only_where_wanted() {
    let folder = Folder::with(&[("error.psh", BROKEN), ("warning.psh", "ps_1_1\nmov r2, v0\nmov r0, r2\n")]);
    for (code, arguments, label) in [
        (1, "check error.psh", ERROR),
        (1, "translate error.psh --out-dir out", ERROR),
        (2, "translate error.psh warning.psh", ERROR),
        (0, "translate warning.psh", WARNING),
    ] {
        let plain = messages(&folder, code, arguments, &[]);
        assert!(!plain.contains(['\x1b', '\r']), "{plain:?}");
        assert_eq!(messages(&folder, code, arguments, &["CLICOLOR_FORCE", "NO_COLOR"]), plain);
        let colored = messages(&folder, code, arguments, &["CLICOLOR_FORCE"]);
        assert_has(&colored, &format!("{label}: "));
        assert_eq!(colored.replace(ERROR, "error").replace(WARNING, "warning"), plain);
    }
}

#[test]
fn text_from_a_file_stays_escaped_in_colour() {
    let folder = Folder::with(&[("a.psh", "ps_1_1\ndp3 r0, v0 ; \x1b[2J\n")]);
    let colored = messages(&folder, 1, "check a.psh", &["CLICOLOR_FORCE"]);
    assert_has(&colored, "[2J");
    assert!(!colored.replace(ERROR, "").contains('\x1b'), "{colored:?}");
}
