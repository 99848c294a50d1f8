//! Proving a text, and naming the result.

use std::time::Duration;

use metacomp::lang::{Lang, Options};
use metacomp::program::Program;
use metacomp::prove::{Counterexample, Demands, Obligation, Obstacle, Proof, Standing, Verdict};

use crate::ran::{Ran, ran};

/// Far more than any proof here needs, on a busy machine too.
pub fn demands() -> Demands {
    Demands::default().timeout(Duration::from_secs(120))
}

/// Options that declare these variables.
pub fn declaring(names: &str) -> Options {
    let names = names.split_whitespace();
    names.fold(Options::default(), |options, name| options.set(name, 0))
}

#[track_caller]
pub fn load(lang: Lang, text: &str, options: &Options) -> Program {
    lang.load(text, options)
        .unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

#[track_caller]
pub fn proof(lang: Lang, text: &str) -> Proof {
    load(lang, text, &Options::default())
        .prove(&demands())
        .unwrap()
}

#[track_caller]
pub fn assert_proved(proof: &Proof, text: &str) {
    assert_eq!(
        proof.verdict,
        Verdict::Proved,
        "{:?} in\n{text}",
        proof.reasons
    );
}

#[track_caller]
pub fn refutation(proof: Proof, text: &str) -> Counterexample {
    match proof.verdict {
        Verdict::Refuted(counterexample) => *counterexample,
        other => panic!("{other:?} for\n{text}"),
    }
}

/// The first obligation that fails, in a proof whose invariants or contracts are too weak.
#[track_caller]
pub fn weak_point<'a>(proof: &'a Proof, text: &str) -> &'a Obligation {
    assert_eq!(
        proof.verdict,
        Verdict::Undecided(Obstacle::TooWeak),
        "{text}"
    );
    let mut obligations = proof.obligations.iter();
    obligations
        .find(|each| each.standing == Standing::Fails)
        .unwrap()
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(format!("examples/proofs/{name}")).unwrap()
}

/// `text`, with `new` in place of the last `old`.
#[track_caller]
pub fn changed(text: &str, old: &str, new: &str) -> String {
    let (before, after) = text.rsplit_once(old).expect(old);
    [before, new, after].concat()
}

pub fn command(arguments: &str, text: &str) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command
        .args(arguments.split(' '))
        .arg("-")
        .write_stdin(text);
    command
}

pub fn metacomp(arguments: &str, text: &str) -> Ran {
    ran(&mut command(arguments, text))
}
