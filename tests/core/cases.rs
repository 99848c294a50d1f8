//! The programs in `tests/cases`. `NAME.out` holds the standard output and then the exit status; a
//! `// args:` line gives options.

use std::fs;
use std::path::PathBuf;

use metacomp::program::{Generator, Mode};

use crate::support::{SAME_MEANING, metacomp};

pub fn programs() -> Vec<PathBuf> {
    let entries = |folder: PathBuf| {
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let files = entries("tests/cases".into()).flat_map(entries);
    let programs: Vec<_> = files
        .filter(|path| path.extension().is_some_and(|extension| extension != "out"))
        .collect();
    assert!(programs.len() >= 15);
    programs
}

/// The options on the program's `// args:` line.
pub fn arguments(text: &str) -> &str {
    text.lines()
        .find_map(|line| line.strip_prefix("// args:"))
        .unwrap_or_default()
}

#[test]
fn every_case_gives_its_output_in_every_mode() {
    for path in programs() {
        let text = fs::read_to_string(&path).unwrap();
        let expected = fs::read_to_string(format!("{}.out", path.display())).unwrap();
        let mut variants = vec![String::new()];
        if path.extension().unwrap() == "src" {
            for generator in Generator::ALL {
                variants.push(format!(
                    "--generator {generator} --with {}",
                    SAME_MEANING.map(|choice| choice.name()).join(",")
                ));
                variants.extend(
                    SAME_MEANING.map(|choice| format!("--generator {generator} --with {choice}")),
                );
            }
            variants.push("--generator direct".into());
        }
        for (variant, mode) in variants
            .iter()
            .flat_map(|variant| Mode::ALL.iter().map(move |mode| (variant, mode)))
        {
            let command = format!(
                "run {} --mode {mode} {variant} {}",
                path.display(),
                arguments(&text)
            );
            let ran = metacomp(&command, "");
            assert_eq!(
                format!("{}exit {}\n", ran.stdout, ran.status),
                expected,
                "{command}\n{}",
                ran.stderr
            );
        }
    }
}
