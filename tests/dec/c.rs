//! The translation to C, compiled and run.

use std::process::Command;

use metacomp::target::Settings;
use tempfile::TempDir;

use crate::surface::PROGRAMS;
use crate::{FACTORIAL, c_text, generated, metacomp, script};

struct Compiled(TempDir);

impl Compiled {
    fn new(text: &str, settings: &Settings, flags: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(
            directory.path().join("a.c"),
            c_text(&script(text), settings),
        )
        .unwrap();
        let mut cc = Command::new("cc");
        cc.args([
            "-std=c99",
            "-pedantic",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-pthread",
            "a.c",
        ])
        .args(flags.split(' '));
        let output = cc.current_dir(&directory).output().unwrap();
        assert!(
            output.status.success(),
            "{}\n{text}",
            String::from_utf8_lossy(&output.stderr)
        );
        Self(directory)
    }

    fn run(&self, arguments: &[&str]) -> (Option<i32>, String, String) {
        let output = Command::new(self.0.path().join("a.out"))
            .args(arguments)
            .output()
            .unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }
}

fn assert_agrees(text: &str, settings: &Settings, flags: &str) {
    let outcome = script(text).run_in_steps(settings);
    let (status, message) = outcome.fault.as_ref().map_or((0, String::new()), |fault| {
        (3, format!("{fault} at {:?}\n", fault.at))
    });
    assert_eq!(
        Compiled::new(text, settings, flags).run(&[]),
        (Some(status), outcome.to_string(), message),
        "{text}"
    );
}

const SANITIZED: &str = "-O0 -fsanitize=address,undefined -fno-sanitize-recover=all";

#[test]
fn the_c_has_a_function_for_each_function() {
    let text = script("fun f(n: int) fuel 1000000000 { zero => n, succ => let n = n + 1 in n } 0")
        .syntax()
        .to_c(&Default::default());
    let function = "
int64_t dec_f(uint64_t fuel, int64_t v0_n) {
    int64_t v1_n;
    if (fuel == 0) {
        return v0_n;
    }
    v1_n = rt_add(v0_n, 1);
    return v1_n;
}
";
    assert!(
        text.as_ref().unwrap().contains(function),
        "{}",
        text.unwrap()
    );
}

#[test]
#[ignore = "needs cc"]
fn the_c_agrees_with_the_small_steps() {
    let texts = PROGRAMS
        .iter()
        .map(|(text, _)| (*text).to_owned())
        .chain(generated(40));
    for (text, flags) in texts.zip(["-O2", "-O2", SANITIZED].into_iter().cycle()) {
        assert_agrees(&text, &Settings::default(), flags);
    }
    for limit in [5, 6] {
        assert_agrees(FACTORIAL, &Settings::default().fuel(limit), "-O1");
        assert_agrees(
            FACTORIAL,
            &Settings::default().max_depth(limit as usize),
            "-O1",
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn a_program_takes_arguments_and_recurses_to_the_depth_limit() {
    let text = "state n: int = 1; state b: bool = false;
        fun f(n: int) fuel 1000000000 { zero => 0, succ => if n = 0 then 0 else 1 + f(n - 1) end } f(!n)";
    for flags in ["-O2", SANITIZED] {
        let compiled = Compiled::new(text, &Settings::default().set("n", 2), flags);
        assert_eq!(compiled.run(&[]).1, "2\nn = 2\nb = false\n");
        assert_eq!(
            compiled.run(&["n=1999999", "b=true"]).1,
            "1999999\nn = 1999999\nb = true\n"
        );
        assert_eq!(compiled.run(&["n=2000000"]).0, Some(3));
        for wrong in [
            "n",
            "n=",
            "n=1x",
            "n=true",
            "b=1",
            "m=1",
            "n=9223372036854775808",
        ] {
            assert_eq!(compiled.run(&[wrong]).0, Some(2), "{wrong}");
        }
    }
}

#[test]
#[ignore = "needs cc"]
fn the_command_line_emits_this_translation() {
    let text = metacomp("compile --emit c", FACTORIAL)
        .assert()
        .success()
        .get_output()
        .stdout
        .clone();
    assert!(
        String::from_utf8(text)
            .unwrap()
            .contains("int64_t dec_fact(uint64_t fuel, int64_t v0_n) {")
    );
    let compiled = Compiled(tempfile::tempdir().unwrap());
    let mut compile = metacomp("compile --emit exe --set calls=10", FACTORIAL);
    compile
        .arg("-o")
        .arg(compiled.0.path().join("a.out"))
        .assert()
        .success();
    assert_eq!(compiled.run(&[]).1, "120\ncalls = 16\n");
}
