//! A generated program of 4 MB, against Lua on the same program.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::speed::{is_installed, milliseconds, process, race};
use crate::{heading, ratio, rounds, row};

const STEPS: usize = 100_000;
const TURNS: usize = 100_000_000;
const TARGET_RATIO: f64 = 10.0;
const TARGET_MEGABYTES: f64 = 150.0;

/// The peak megabytes of `run`, if Linux tells them. The program gets a variable with so long a name that
/// its report cannot all be written, so the process is still there when its first line has been read.
fn peak(metacomp: &str, file: &Path) -> Option<f64> {
    let mut command = Command::new(metacomp);
    command.arg("run").arg(file);
    for letter in ["a", "b", "c"] {
        command.args(["--set", &format!("{}=0", letter.repeat(100_000))]);
    }
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let mut output = BufReader::new(child.stdout.take()?);
    let _ = output.read_line(&mut String::new());
    let megabytes =
        crate::growth::peak_kilobytes(&child.id().to_string()).map(|peak| peak / 1024.0);
    drop(output);
    child.wait().ok()?;
    megabytes
}

pub fn against_lua() {
    let (folder, metacomp) = (
        tempfile::tempdir().expect("a temporary folder"),
        env!("CARGO_BIN_EXE_metacomp"),
    );
    let write = |name: &str, text: String| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).expect("a file");
        path
    };
    let src = |end: &str| {
        format!(
            "new x in new y in\n{}{end} y",
            "x := x + 1; if x > 5 then y := y + 1 end;\n".repeat(STEPS)
        )
    };
    let lua = |end: &str| {
        format!(
            "local x, y = 0, 0\n{}{end} print(y)",
            "x = x + 1 if x > 5 then y = y + 1 end\n".repeat(STEPS)
        )
    };
    let imp = format!(
        "{}skip",
        "if B > 4 then A := A + 1 else skip end; B := B + 1;\n".repeat(STEPS)
    );
    let (src_loop, lua_loop) = (
        format!("while x < {TURNS} do x := x + 1; y := y + 1 end;"),
        format!("while x < {TURNS} do x = x + 1 y = y + 1 end"),
    );
    println!(
        "{STEPS} times an assignment and a conditional. Whole processes, the best of {}.\n",
        rounds(5)
    );
    heading(&["program", "run, ms", "Lua 5.4, ms", "ratio", "peak MB"]);
    for (name, file, twin, expected) in [
        (
            "Src",
            write("large.src", src("")),
            write("large.lua", lua("")),
            STEPS - 5,
        ),
        (
            "Imp",
            write("large.imp", imp),
            write("large.lua", lua("")),
            STEPS - 5,
        ),
        (
            "Src, then a long loop",
            write("loop.src", src(&src_loop)),
            write("loop.lua", lua(&lua_loop)),
            TURNS - 5,
        ),
    ] {
        let runners = [
            process(metacomp, &["run", &file.to_string_lossy()]),
            process("lua5.4", &[&twin.to_string_lossy()]).filter(|_| is_installed("lua5.4")),
        ];
        let [ours, lua] = race(runners, expected as i64);
        let megabytes = match peak(metacomp, &file) {
            None => "skipped".into(),
            Some(peak) if peak > TARGET_MEGABYTES => format!("{peak:.0} (missed)"),
            Some(peak) => format!("{peak:.0}"),
        };
        row([
            name.into(),
            milliseconds(ours),
            milliseconds(lua),
            ratio(ours, lua, TARGET_RATIO),
            megabytes,
        ]);
    }
}
