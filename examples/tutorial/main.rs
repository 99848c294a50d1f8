//! The programs of `docs/tutorial.md`: a small language, and three features added to Src.

mod attempt;
mod exit;
mod peaks;
mod repeat;

use metacomp::block::{Assertion, Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
use metacomp::grammar::Grammar;
use metacomp::lang::{LoadError, Options};
use metacomp::language;
use metacomp::program::{Mode, Program};
use metacomp::target::{Outcome, Settings};

use self::attempt::Attempt;
use self::exit::Exit;
use self::repeat::Repeat;

language! {
    struct SrcPlus {
        Exp => Chosen, Imp, Block, Bool => Chosen, ControlFlow => Chosen, Output, Procedure,
        Assertion, Repeat, Exit, Attempt,
    }
}

fn grammar() -> Grammar<SrcPlus> {
    attempt::syntax(exit::syntax(repeat::syntax(Grammar::src().assertions())))
}

const SEARCH: &str = "
    letrec root(n, guess): comm =
      if guess * guess >= n then raise guess end; root(n, guess + 1)
    in new n in
    while true do
      repeat n := n + 7 until n % 5 = 0;
      try root(n, 0) catch r => print r end;
      if n > 100 then break end
    end";

/// The outcome, which is the same in every mode and by `M[-]`.
fn run_everywhere(program: &Program) -> Result<Outcome, LoadError> {
    let reference = program.compile()?.run(&Settings::default());
    for &mode in Mode::ALL {
        assert_eq!(program.run(mode, &Settings::default()), reference, "{mode}");
    }
    Ok(reference)
}

fn main() -> Result<(), LoadError> {
    let program = peaks::grammar().load("1 + 2 max 5 + 1", &Options::default())?;
    assert_eq!(run_everywhere(&program)?.to_string(), "6\n");
    print!("{}", program.compile()?);

    let program = grammar().load(SEARCH, &Options::default())?;
    assert_eq!(run_everywhere(&program)?.printed, ["6", "9", "11"]);
    println!("{SEARCH}\n\nprints 6, 9 and 11 in every mode");
    Ok(())
}

#[cfg(test)]
mod tests {
    use metacomp::stage::Choice;

    use super::*;

    #[test]
    fn the_tutorial_runs() {
        main().unwrap();
    }

    #[test]
    fn the_features_work_with_each_choice_of_blocks() {
        let programs = [
            (SEARCH, "6\n9\n11\n"),
            ("repeat print 1 until true", "1\n"),
            (
                "new i in while i < 2 do i := i + 1; while true do new x in x := x + i; print x; break end end",
                "1\n2\n",
            ),
            (
                "letclosed run(c: comm): comm = c; print 0 in while true do run(break) end; 5",
                "5\n",
            ),
            (
                "try 1 + try 10 + (raise 2; 0) catch x => raise x * 3; 0 end catch x => x end",
                "6\n",
            ),
            (
                "new x in try while true do x := 4; raise 1 end catch y => print x + y end",
                "5\n",
            ),
        ];
        for choice in [
            Choice::ByValue,
            Choice::ConstantFolding,
            Choice::Optimizing,
            Choice::PassSeparated,
        ] {
            for (text, expected) in programs {
                let program = grammar()
                    .load(text, &Options::default().with(choice))
                    .unwrap();
                assert_eq!(
                    run_everywhere(&program).unwrap().to_string(),
                    expected,
                    "{text} with {choice}"
                );
            }
        }
    }

    #[cfg(feature = "prove")]
    #[test]
    #[ignore = "needs z3"]
    fn programs_with_the_features_are_proved_and_their_slips_refuted() {
        use metacomp::prove::{Demands, Verdict};

        let options = Options::default().set("n", 0).set("r", 0);
        let verdict = |text: &str| {
            grammar()
                .load(text, &options)
                .unwrap()
                .prove(&Demands::default())
                .unwrap()
                .verdict
        };
        for text in [
            "{{ n > 0 }} new i in r := 0; repeat i := i + 1; r := r + 2 {{ r = 2 * i }} until i = n {{ r = 2 * n }}",
            "{{ n > 0 }} new i in r := 0; repeat i := i + 1; r := r + 2 until i >= n {{ r = 2 * n }}",
            "new i in r := 0; while true do if i = n then break end; i := i + 1; r := r + 2 {{ r = 2 * i }} end {{ r = 2 * n }}",
            "letclosed stop(k): comm = if k = n then raise k end in
             new i in r := 0; try while true do stop(i); i := i + 1; r := r + 2 end catch k => skip {{ r = 2 * k }} end {{ r = 2 * n }}",
        ] {
            assert_eq!(verdict(text), Verdict::Proved, "{text}");
            assert!(matches!(verdict(&text.replace("r + 2", "r + 3")), Verdict::Refuted(_)), "{text}");
        }
    }

    #[test]
    fn a_stray_exit_is_an_error() {
        let load = |text| grammar().load(text, &Options::default());
        assert_eq!(
            load("break").unwrap_err().to_string(),
            "`break` outside a loop"
        );
        let fault = run_everywhere(&load("letclosed f: comm = raise 1 in f").unwrap())
            .unwrap()
            .fault;
        assert_eq!(fault.unwrap().to_string(), "nothing handles this `raise`");
    }
}
