//! Tests of the prover on generated programs: no run breaks what it proves, and each refutation is one.
//!
//! They are inside the library so that they can plant wrong rules in it, and see each caught.

mod oracle;
mod programs;

use std::ops::Range;
use std::time::Duration;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use self::oracle::is_broken_from;
use self::programs::{NAMES, Subject, subjects};
use super::{Lang, Options};
use crate::prove::planted::{Flaw, PLANTED};
use crate::prove::{Demands, Verdict};
use crate::stage::Choice;

/// The same programs in every run. Most are broken from any start, so of those only one in ten is kept.
fn generated(lang: Lang) -> impl Iterator<Item = Subject> {
    let (subjects, mut runner) = (subjects(lang), TestRunner::deterministic());
    std::iter::repeat_with(move || subjects.new_tree(&mut runner).unwrap().current())
        .enumerate()
        .filter(|(index, subject)| {
            index % 10 == 0
                || starts(0..2).all(|start| is_broken_from(subject, start, start[0]) == Some(false))
        })
        .map(|(_, subject)| subject)
}

fn starts(values: Range<i128>) -> impl Iterator<Item = [i128; 3]> {
    let (least, count) = (values.start, values.end - values.start);
    (0..count.pow(3))
        .map(move |index| [0, 1, 2].map(|place| least + index / count.pow(place) % count))
}

/// The prover's verdict, unless runs show it to be wrong.
fn checked_verdict(subject: &Subject, options: &Options) -> Result<Verdict, String> {
    let text = subject.to_string();
    let program = subject
        .lang
        .load(&text, options)
        .unwrap_or_else(|error| panic!("{error} in\n{text}"));
    let verdict = program
        .prove(&Demands::default().timeout(Duration::from_secs(1)))
        .unwrap()
        .verdict;
    let least = if subject.lang == Lang::Imp { 0 } else { -2 };
    match &verdict {
        Verdict::Proved | Verdict::Vacuous => {
            let mut starts = starts(least..least + 6);
            if let Some(start) =
                starts.find(|&start| is_broken_from(subject, start, start[0]) == Some(true))
            {
                return Err(format!(
                    "this is proved, and broken from {start:?}:\n{text}"
                ));
            }
        }
        Verdict::Refuted(found) => {
            let value = |name| {
                found
                    .start
                    .iter()
                    .find(|(own, _)| own == name)
                    .map_or(0, |(_, value)| value.word().into())
            };
            let start = NAMES.map(value);
            let logical = found
                .logical
                .first()
                .map_or(start[0], |(_, value)| value.word().into());
            if is_broken_from(subject, start, logical) == Some(false) {
                return Err(format!(
                    "this is refuted, and not broken from {start:?}:\n{text}"
                ));
            }
        }
        Verdict::Undecided(_) => {}
    }
    Ok(verdict)
}

fn agrees_with_runs(lang: Lang, options: &Options) {
    let count = std::env::var("PROOF_CASES").map_or(80, |count| count.parse().unwrap());
    let (mut proved, mut refuted) = (0, 0);
    for subject in generated(lang).take(count) {
        match checked_verdict(&subject, options).unwrap_or_else(|wrong| panic!("{wrong}")) {
            Verdict::Proved => proved += 1,
            Verdict::Refuted(_) => refuted += 1,
            Verdict::Vacuous | Verdict::Undecided(_) => {}
        }
    }
    eprintln!("{lang}: of {count}, {proved} are proved and {refuted} refuted");
    assert!(proved >= count / 16 && refuted >= count / 16);
}

#[test]
#[ignore = "needs z3"]
fn verdicts_on_imp_and_little_agree_with_runs() {
    agrees_with_runs(Lang::Imp, &Options::default());
    agrees_with_runs(Lang::Little, &Options::default());
}

#[test]
#[ignore = "needs z3"]
fn verdicts_on_src_and_dec_agree_with_runs() {
    let options = NAMES
        .iter()
        .fold(Options::default(), |options, name| options.set(*name, 0));
    agrees_with_runs(Lang::Src, &options);
    agrees_with_runs(Lang::Src, &options.with(Choice::PassSeparated));
    agrees_with_runs(Lang::Dec, &Options::default());
}

#[test]
#[ignore = "needs z3"]
fn each_planted_flaw_is_caught() {
    for (flaw, lang) in [
        (Flaw::InvariantNeedsNoEntry, Lang::Imp),
        (Flaw::LoopKeepsAVariable, Lang::Imp),
        (Flaw::MinusGoesBelowZero, Lang::Imp),
        (Flaw::CallKeepsVariables, Lang::Dec),
        (Flaw::CallNeedsNoRequires, Lang::Dec),
    ] {
        PLANTED.set(Some(flaw));
        let caught = generated(lang)
            .take(1000)
            .position(|subject| checked_verdict(&subject, &Options::default()).is_err());
        PLANTED.set(None);
        eprintln!(
            "{flaw:?} is caught by program {}",
            caught.unwrap_or_else(|| panic!("{flaw:?} is not caught")) + 1
        );
    }
}
