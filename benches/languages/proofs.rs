//! The time that a proof takes, against that of starting the solver, and the size of its obligations.

use std::time::{Duration, Instant};

use metacomp::lang::{Lang, Options};
use metacomp::prove::{Demands, Proof, Verdict};

use crate::{heading, ratio, rounds, row};

const TEXTBOOK: [&str; 6] = ["division", "root", "parity", "minimum", "sum", "powers"];
const TARGET: Duration = Duration::from_secs(2);

/// The proof of an Imp program and its best time, unless there is no solver.
fn proved(text: &str) -> Option<(Proof, Duration)> {
    let attempt = |_| {
        let began = Instant::now();
        let program = Lang::Imp
            .load(text, &Options::default())
            .expect("a valid program");
        let proof = program
            .prove(&Demands::default().timeout(60 * TARGET))
            .ok()?;
        assert_eq!(proof.verdict, Verdict::Proved, "{text}");
        Some((proof, began.elapsed()))
    };
    (0..rounds(5))
        .filter_map(attempt)
        .min_by_key(|(_, time)| *time)
}

/// Only the first assertion and the last.
fn without_invariants(text: &str) -> String {
    let lines: Vec<_> = text
        .lines()
        .filter(|line| !line.starts_with("//"))
        .collect();
    let last = lines.len() - 1;
    let kept = lines
        .iter()
        .enumerate()
        .map(|(index, line)| match line.find("}}") {
            Some(end) if index == 0 => &line[..end + 2],
            Some(_) if index < last => {
                if line.ends_with(';') {
                    ";"
                } else {
                    ""
                }
            }
            _ => line,
        });
    kept.collect::<Vec<_>>().join("\n")
}

pub fn proofs() {
    let Some((_, baseline)) = proved("skip {{ True }}") else {
        return println!("proofs: skipped, since `z3` cannot be started");
    };
    println!("starting the solver: {} ms\n", baseline.as_millis());
    heading(&[
        "program",
        "ms",
        "against the start",
        "of the target",
        "ms, inferring the invariant",
        "of the target",
    ]);
    for name in TEXTBOOK {
        let text =
            std::fs::read_to_string(format!("examples/proofs/{name}.imp")).expect("an example");
        let [given, inferred] = [text.clone(), without_invariants(&text)]
            .map(|text| proved(&text).map(|(_, time)| time.as_secs_f64()));
        let milliseconds = |time: Option<f64>| format!("{:.0}", 1000.0 * time.unwrap_or(f64::NAN));
        let of_target = |time| ratio(time, Some(TARGET.as_secs_f64()), 1.0);
        let against_start = ratio(given, Some(baseline.as_secs_f64()), f64::INFINITY);
        row([
            name.into(),
            milliseconds(given),
            against_start,
            of_target(given),
            milliseconds(inferred),
            of_target(inferred),
        ]);
    }
    println!();
    heading(&[
        "conditionals in a row",
        "nodes",
        "nodes for each, against the first",
        "ms",
    ]);
    let mut first = None;
    for count in [100, 1000] {
        let steps: Vec<_> = (0..count)
            .map(|index| format!("if B{index} > 0 then X := X + 2 else X := X + 1 end"))
            .collect();
        let text = format!(
            "{{{{ X = m }}}} {} {{{{ X >= m + {count} }}}}",
            steps.join(";")
        );
        let (proof, time) = proved(&text).expect("the solver has started before");
        let each = proof.size as f64 / f64::from(count);
        let growth = ratio(Some(each), Some(*first.get_or_insert(each)), 1.1);
        row([
            count.to_string(),
            proof.size.to_string(),
            growth,
            time.as_millis().to_string(),
        ]);
    }
}
