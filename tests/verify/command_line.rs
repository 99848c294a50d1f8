//! `metacomp verify`.

use metacomp::lang::Lang;
use metacomp::program::Mode;

/// The exit status and the standard output.
fn verify(arguments: &str, input: &str) -> (i32, String) {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_metacomp"));
    let output = command
        .arg("verify")
        .args(arguments.split_whitespace())
        .write_stdin(input)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn a_file_is_read_in_every_way() {
    let (status, shown) = verify("- --set x=4 --with optimizing", "print x * x");
    assert_eq!(status, 0);
    for name in Mode::ALL.iter().map(|mode| mode.name()).chain([
        "M[residual]",
        "M[direct]",
        "standard blocks",
    ]) {
        assert!(shown.contains(name), "{shown}");
    }
    assert!(
        verify("- --set x=4 --json", "print x * x")
            .1
            .contains(r#""printed":["16"]"#)
    );
}

#[test]
fn readings_may_agree_on_a_fault() {
    let (status, shown) = verify("-", "1 / 0");
    assert!(
        status == 0 && shown.contains("agree on a fault (division by zero)"),
        "{shown}"
    );
}

#[test]
fn running_out_of_fuel_is_not_agreement() {
    assert_eq!(
        verify("- --fuel 9", "while true do skip end"),
        (3, "undecided: the program ran out of fuel\n".into())
    );
}

#[test]
fn every_language_has_random_programs() {
    for lang in Lang::ALL {
        let (status, shown) = verify(&format!("--lang {lang} --random 8 --seed 1 --json"), "");
        assert!(
            status == 0 && shown.starts_with(r#"{"status":"ok","seed":1,"#),
            "{lang}: {shown}"
        );
        assert!(shown.contains(r#""rejected":0,"#), "{lang}: {shown}");
    }
}

#[test]
fn the_printed_seed_repeats_the_run() {
    let first = verify("--random 3", "");
    let seed = first
        .1
        .rsplit_once("seed ")
        .unwrap()
        .1
        .split(':')
        .next()
        .unwrap();
    assert_eq!(verify(&format!("--random 3 --seed {seed}"), ""), first);
}

#[test]
fn bad_programs_and_bad_usage() {
    assert_eq!(verify("-", "1 + true").0, 1);
    for arguments in [
        "",
        "--random 0",
        "- --random 5",
        "- --seed 5",
        "--lang imp --random 5 --with by-value",
        "--random 5 --set x=true",
    ] {
        assert_eq!(verify(arguments, "1").0, 2, "{arguments}");
    }
}
