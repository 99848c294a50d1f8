//! `prove` when its time or its process ends.

use std::fs;
use std::path::Path;
use std::process::Command;

fn prove(folder: &Path, text: &str) -> Command {
    fs::write(folder.join("a program.dec"), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command.args(["prove", "a program.dec"]).current_dir(folder);
    command
}

#[test]
#[ignore = "needs z3"]
fn a_time_out_is_not_blamed_on_the_fuel() {
    let text =
        "state n: int = 0; requires 0 <= !n and !n <= 1000; ensures 2 * result = !n * (!n + 1);
        fun total(n: int) fuel 5000 { zero => 0, succ => if n = 0 then 0 else n + total(n - 1) end }
        total(!n)";
    let folder = tempfile::tempdir().unwrap();
    for seconds in ["0.001", "0.05", "0.2"] {
        let output = prove(folder.path(), text)
            .args(["--timeout", seconds])
            .output()
            .unwrap();
        let note = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(5) && note.contains("try a larger --timeout"),
            "{note}"
        );
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs z3"]
fn the_command_in_a_refutation_shows_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let text = "state x': int = 0; ensures result <> 8; 1 = 1; !x'";
    let note = String::from_utf8(prove(folder.path(), text).output().unwrap().stderr).unwrap();
    assert!(note.starts_with("warning"), "{note}");
    let (arguments, _) = note
        .split_once("`metacomp ")
        .unwrap()
        .1
        .split_once('`')
        .unwrap();
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("\"$0\" {arguments}"),
        env!("CARGO_BIN_EXE_metacomp"),
    ]);
    assert_eq!(
        shell.current_dir(&folder).output().unwrap().stdout,
        b"8\nx' = 8\n"
    );
}

/// The solver here is a script that stays busy, and reads no more of its input.
#[cfg(target_os = "linux")]
#[test]
fn the_solver_ends_with_the_command() {
    use std::os::unix::fs::PermissionsExt;
    use std::time::Duration;

    let soon = |holds: &dyn Fn() -> bool| {
        (0..1000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            holds()
        })
    };
    for signal in ["TERM", "INT", "HUP", "KILL"] {
        let folder = tempfile::tempdir().unwrap();
        let (solver, number) = (folder.path().join("z3"), folder.path().join("number"));
        fs::write(
            &solver,
            "#!/bin/sh\nread -r first\nsleep 60 &\necho $! >number\nwait\n",
        )
        .unwrap();
        fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
        let search_path = format!(
            "{}:{}",
            folder.path().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = prove(folder.path(), "1")
            .env("PATH", search_path)
            .spawn()
            .unwrap();
        assert!(soon(
            &|| fs::read_to_string(&number).is_ok_and(|text| text.ends_with('\n'))
        ));
        let state = format!("/proc/{}/stat", fs::read_to_string(&number).unwrap().trim());
        let is_running = || fs::read_to_string(&state).is_ok_and(|state| !state.contains(") Z"));
        assert!(is_running());
        // A background job inherits that some of these are ignored, so the last resort follows.
        let kill = format!(
            "kill -s {signal} {0}; sleep 0.2; kill -s KILL {0}",
            command.id()
        );
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        command.wait().unwrap();
        assert!(soon(&|| !is_running()), "{signal}");
    }
}
