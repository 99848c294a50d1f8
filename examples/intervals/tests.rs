//! Exact results for chosen programs, and soundness against real runs.

use std::fs;

use metacomp::lang::{Lang, Options};
use metacomp::program::Mode;
use metacomp::stage::Choice;
use metacomp::target::{Comparison, Operator, Outcome, Settings};
use metacomp::verify::Productions;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::analysis::{Report, Variables, analyse};
use crate::interval::Interval;
use crate::{parse_input, respond};

fn inputs(settings: &str) -> Variables {
    settings
        .split_whitespace()
        .map(|setting| parse_input(setting).unwrap())
        .collect()
}

/// The runs that end without a fault, from starts that are spread over `inputs`.
fn real_runs(text: &str, inputs: &Variables, options: &Options) -> Option<Vec<Outcome>> {
    let declared = (inputs.keys()).fold(options.clone(), |options, name| options.set(name, 0));
    let program = Lang::Src.load(text, &declared).ok()?;
    let run = |turn: usize| {
        let mut settings = Settings::default().fuel(300).max_depth(40);
        for (position, (name, range)) in inputs.iter().enumerate() {
            let starts = [range.low, range.low.midpoint(range.high), range.high];
            settings = settings.set(name, starts[(turn + position * (turn / 3)) % 3]);
        }
        program.run(Mode::Staged, &settings)
    };
    let runs = (0..9).map(run);
    Some(runs.filter(|real| real.fault.is_none()).collect())
}

fn covers(report: &Report, real: &Outcome) -> bool {
    let within =
        |range: Option<Interval>, number: i64| range.is_some_and(|range| range.contains(number));
    let Some(variables) = &report.variables else {
        return false;
    };
    let mut numbers = real.printed.iter().filter_map(|line| line.parse().ok());
    numbers.all(|number| within(report.printed, number))
        && real
            .value
            .is_none_or(|value| within(report.value, value.word()))
        && (real.variables.iter()).all(|(name, value)| variables[name].contains(value.word()))
}

/// The report has the `expected` lines, and real runs agree with it.
#[track_caller]
fn assert_finds(text: &str, settings: &str, expected: &str) {
    let (inputs, options) = (inputs(settings), Options::default());
    let report = analyse(text, &inputs, options.clone()).unwrap();
    assert_eq!(
        report.to_string().trim_end().replace('\n', "; "),
        expected,
        "{text}"
    );
    for real in real_runs(text, &inputs, &options).unwrap() {
        assert!(covers(&report, &real), "{text}\n{real}");
    }
}

#[test]
fn loops_are_widened_and_then_narrowed() {
    assert_finds(
        "new i in while i < 100 do i := i + 1 end; i",
        "",
        "gives [100, 100]",
    );
    assert_finds(
        "while n > 0 do print n; n := n - 3 end",
        "n=5..50",
        "prints [1, 50]; n in [-2, 0]",
    );
    assert_finds(
        "new i in while i < 9 do (new j in while j < i do print j; j := j + 1 end); i := i + 1 end; i",
        "",
        "prints [0, 7]; gives [9, 9]",
    );
    assert_finds(
        "new i in while (i := i + 1; i < 10) do skip end; i",
        "",
        "gives [10, 10]",
    );
}

#[test]
fn tests_narrow_through_connectives_and_arguments() {
    for (text, printed) in [
        ("if n > 0 and n < 5 then print n end", "[1, 4]"),
        ("if not (n < 2 or 7 < n) then print n end", "[2, 7]"),
        ("if n >= 0 and n <> 0 then print n end", "[1, 9]"),
        (
            "letclosed small(k): boolexp = k < 3 in if small(n) then print n end",
            "[-9, 2]",
        ),
    ] {
        assert_finds(text, "n=-9..9", &format!("prints {printed}; n in [-9, 9]"));
    }
    assert_finds(
        "letclosed cap(v: intvar): comm = if v > 3 then v := 3 end in cap(n)",
        "n=0..9",
        "n in [0, 3]",
    );
}

#[test]
fn a_write_ends_what_a_value_tells_of_its_cell() {
    for write in [
        "n := 50",
        "if m = 1 then n := 50 end",
        "(new i in while i < m do n := 50; i := i + 1 end)",
        "(letrec set(k: value intexp): comm = if k = 0 then n := 50 else set(k - 1) end in set(4))",
    ] {
        let text = format!("if n < ({write}; 5) then n else 0 end");
        let report = analyse(&text, &inputs("n=0..9 m=0..1"), Options::default()).unwrap();
        assert!(report.value.unwrap().contains(50), "{text}");
    }
    assert_finds(
        "if (new a in a := n; a) < (new b in b := 5; b) then 1 else 2 end",
        "n=0..9",
        "gives [1, 2]; n in [0, 9]",
    );
}

#[test]
fn what_no_run_reaches_adds_nothing() {
    assert_finds(
        "if n > 9 then print 1; 1000 else n end",
        "n=0..9",
        "gives [0, 9]; n in [0, 9]",
    );
    assert_finds(
        "if n = 0 then 1 / n else 7 end",
        "n=0..9",
        "gives [7, 7]; n in [1, 9]",
    );
    for text in [
        "while true do skip end",
        "9223372036854775807 + 1",
        "letrec f(k: value intexp) = f(k + 1) in f(0)",
        "letrec f(k) = k * f(k - 1) in f(3)",
    ] {
        let report = analyse(text, &Variables::new(), Options::default()).unwrap();
        assert_eq!(report.variables, None, "{text}");
    }
}

#[test]
fn calls_without_recursion_are_exact() {
    assert_finds(
        "letclosed twice(e) = e + e in twice(twice(twice(n)))",
        "n=1..2",
        "gives [8, 16]; n in [1, 2]",
    );
    assert_finds(
        "letopen double(e) = e * 2 in let m = n - 1 in double(m)",
        "n=1..2",
        "gives [0, 2]; n in [1, 2]",
    );
    assert_finds(
        "letclosed apply(f: intexp -> intexp, x) = f(x) in
         letclosed outer(k: value intexp) = (letclosed add(y) = y + k in apply(add, n))
         in if n < 0 then outer(10) else outer(20) end",
        "n=-3..4",
        "gives [7, 24]; n in [-3, 4]",
    );
}

#[test]
fn recursion_reaches_a_fixpoint() {
    assert_finds(
        "letrec factorial(k: value intexp) = if k <= 1 then 1 else k * factorial(k - 1) end in factorial(n)",
        "n=0..10",
        "gives [1, max]; n in [0, 10]",
    );
    assert_finds(
        "letrec up(k: value intexp) = if k <= 0 then 1 else print k; down(k - 1) end
         also down(k: value intexp) = if k <= 0 then 0 else up(k - 1) end in up(n)",
        "n=0..20",
        "prints [1, 20]; gives [0, 1]; n in [0, 20]",
    );
    assert_finds(
        "letrec even(k: value intexp): boolexp = k = 0 or not even(k - 1) in even(6)",
        "",
        "gives [0, 1]",
    );
    assert_finds(
        "letrec drain(v: intvar): comm = if v > 0 then v := v - 1; drain(v) end in drain(n)",
        "n=0..20",
        "n in [0, 0]",
    );
}

#[test]
fn an_argument_that_a_recursion_changes_may_do_anything() {
    assert_finds(
        "letrec count(k) = if k = 0 then 7 else count(k - 1) end in count(n)",
        "n=0..5",
        "prints [min, max]; gives [7, 7]; n in [min, max]",
    );
    // Only the innermost call runs its argument, and so writes its caller's variable.
    assert_finds(
        "letrec f(k: value intexp, c: comm) = new own in new inner in
           if k = 0 then c; 0
           else if k = 4 then 0 else 1 end * (inner := f(k - 1, own := 1); own) + inner end
         in f(4, skip)",
        "",
        "prints [min, max]; gives [min, max]",
    );
}

#[test]
fn deep_nesting_ends_with_a_coarse_result() {
    let nest = |body: String, _: usize| format!("(new i in while i < 2 do {body}; i := i + 1 end)");
    let text = (0..60).fold("n := 1".to_owned(), nest);
    let report = analyse(&text, &inputs("n=0..0"), Options::default()).unwrap();
    assert!(report.is_over_budget && report.variables.unwrap()["n"].contains(1));

    let chain = "letclosed f = f + 1 in ".repeat(600);
    let text = format!("letclosed f = 0 in {chain}f");
    let report = analyse(&text, &Variables::new(), Options::default()).unwrap();
    assert!(
        report
            .value
            .is_some_and(|value| value.contains(600) && value.high == i64::MAX)
    );
}

#[test]
fn operations_cover_their_results_up_to_the_limits_of_a_word() {
    let numbers = [i64::MIN, i64::MIN + 1, -7, -2, -1, 0, 1, 3, i64::MAX];
    let ranges = numbers.map(|low| numbers.map(|high| Interval::between(low, high)));
    let members: Vec<(Interval, i64)> = (ranges.into_iter().flatten().flatten())
        .flat_map(|range| numbers.map(|number| (range, number)))
        .filter(|(range, number)| range.contains(*number))
        .collect();
    for &(lefts, left) in &members {
        for &(rights, right) in &members {
            for &operator in Operator::ALL {
                let covered = |result| {
                    lefts
                        .apply(operator, rights)
                        .is_some_and(|found| found.contains(result))
                };
                assert!(
                    operator.apply(left, right).is_none_or(covered),
                    "{lefts} {operator} {rights}"
                );
            }
            for &comparison in Comparison::ALL {
                let [first, second] = lefts
                    .compared(comparison, rights, comparison.holds(left, right))
                    .unwrap();
                assert!(
                    first.contains(left) && second.contains(right),
                    "{lefts} {comparison} {rights}"
                );
            }
        }
    }
}

struct Trial {
    text: String,
    report: Report,
    runs: Vec<Outcome>,
}

/// Generated programs, each with its report and its real runs.
fn trials(options: &Options, count: usize) -> Vec<Trial> {
    let (samples, mut runner) = (
        Productions::src(options.choices()),
        TestRunner::deterministic(),
    );
    let trial = |_: usize| {
        let sample = samples.new_tree(&mut runner).unwrap().current();
        let around = |number: i64| {
            Interval::between(number.saturating_sub(2), number.saturating_add(3)).unwrap()
        };
        let inputs = (sample.inputs().iter())
            .map(|(name, value)| (name.clone(), around(value.word())))
            .collect();
        // Now and then a program inlines too much, and Src rejects it.
        let runs = real_runs(sample.text(), &inputs, options)?;
        Some(Trial {
            text: sample.to_string(),
            report: analyse(sample.text(), &inputs, options.clone()).unwrap(),
            runs,
        })
    };
    (0..count).filter_map(trial).collect()
}

fn assert_sound(options: &Options) {
    let (mut ended, mut bounded, mut recursive) = (0, 0, 0);
    for Trial { text, report, runs } in trials(options, 400) {
        for real in &runs {
            assert!(covers(&report, real), "{text}\n{report}\n{real}");
        }
        if runs.is_empty() {
            continue;
        }
        // A variable that is never written is bounded for free, so every interval must be.
        let variables = report.variables.iter().flat_map(Variables::values);
        let is_bounded = (variables.chain(&report.value).chain(&report.printed))
            .all(|range| range.low > i64::MIN && range.high < i64::MAX);
        ended += 1;
        bounded += usize::from(is_bounded);
        recursive += usize::from(is_bounded && text.contains("letrec"));
    }
    let counts = format!("{ended} ended, {bounded} bounded, {recursive} of those with letrec");
    println!("{counts}");
    assert!(ended > 250 && bounded > 220 && recursive > 50, "{counts}");
}

#[test]
fn generated_programs_stay_inside_by_name() {
    assert_sound(&Options::default());
}

#[test]
fn generated_programs_stay_inside_by_value() {
    assert_sound(&Options::default().with(Choice::ByValue));
}

#[test]
fn a_report_that_is_one_too_tight_is_caught() {
    let parts: [fn(&mut Report) -> Option<&mut Interval>; 3] = [
        |report| report.printed.as_mut(),
        |report| report.value.as_mut(),
        |report| report.variables.as_mut()?.values_mut().next(),
    ];
    let trials = trials(&Options::default(), 100);
    for part in parts {
        let is_caught = |trial: &&Trial| {
            let mut report = trial.report.clone();
            if let Some(range) = part(&mut report) {
                range.high = range.high.saturating_sub(1);
            }
            trial.runs.iter().any(|real| !covers(&report, real))
        };
        let caught = trials.iter().filter(is_caught).count();
        println!("{caught} caught");
        assert!(caught >= 20, "{caught}");
    }
}

#[test]
fn the_command_line_reports_or_explains() {
    assert!(respond(&[]).unwrap().contains("gives [100, 100]"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.src").display().to_string();
    let answer = |settings: &str| {
        let arguments = [path.as_str()]
            .into_iter()
            .chain(settings.split_whitespace());
        respond(&arguments.map(str::to_owned).collect::<Vec<_>>())
    };
    assert!(answer("").unwrap_err().contains("cannot read"));
    fs::write(
        &path,
        "letclosed twice(e) = e + e in twice((n := n + 1; n))",
    )
    .unwrap();
    assert_eq!(answer("n=-1..1").unwrap(), "gives [1, 5]\nn in [1, 3]\n");
    assert_eq!(
        answer("--by-value n=-1..1").unwrap(),
        "gives [0, 4]\nn in [0, 2]\n"
    );
    for (settings, complaint) in [
        ("", "program.src:1:38"),
        ("n=3..1", "low <= high"),
        ("n=1", "is not `name=low..high`"),
        ("n=0..9223372036854775808", "64-bit"),
        ("n=0..1 n=0..2", "given twice"),
        ("while=0..1", "cannot be the name"),
    ] {
        let error = answer(settings).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
}
