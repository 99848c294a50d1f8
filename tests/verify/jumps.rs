//! A jump that leaves a block abandons its cells, so the block can be entered again in every mode.

use metacomp::backend::Vm;
use metacomp::block::prelude::*;
use metacomp::block::{Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
use metacomp::lang::src::{Grammar, Level};
use metacomp::lang::{Lang, Options};
use metacomp::program::Program;
use metacomp::stage::{Choice, Evaluator, Residualizer};
use metacomp::target::{Cell, FaultKind, Interface, Label, Line, Outcome, Settings, Target};
use metacomp::verify::{
    Compiler, Production, Productions, Readings, Sample, Specification, Trials,
};

use crate::support::assert_passes;

#[derive(Clone)]
enum Loops<L> {
    /// `thrice c end`, which counts in a cell of its own.
    Thrice(Term<L>),
    /// `break` or `continue`: integers, so that they can be operands. With no loop in their
    /// subroutine they are 0.
    Leave(&'static str),
    /// `guard c end`, which a `toss` ends.
    Guard(Term<L>),
    Toss,
}

impl<L: Language> Typed for Loops<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Thrice(body) | Self::Guard(body) => checker.expect(body, Type::Command),
            Self::Leave(_) | Self::Toss => Ok(Type::Integer),
        }
    }
}

fn way_out<S: FullStage<Dynamic = D>, D: Jumps>(label: Label, level: u32) -> Binding<S> {
    Binding::phrase(move |_| {
        asks(move |NextCell(here): &NextCell| {
            if here.level == level {
                D::jump(label).boxed()
            } else {
                D::skip().boxed()
            }
        })
    })
}

fn thrice<D>(count: Cell, (exit, head): (Label, Label), body: Phrase<D>, at: Span) -> Phrase<D>
where
    D: Arithmetic + Store + Branching + Jumps,
{
    let again = mdo! {
        i <- D::read(count);
        next <- D::binary(Operator::Add, i.clone(), D::constant(1), at);
        D::write(count, next);
        D::compare(Comparison::Less, i, D::constant(3))
    }
    .boxed();
    let turns = D::callcc(move |k| {
        mdo! {
            D::update_code(exit, D::throw(k, D::constant(0)));
            D::update_code(head, mdo! { D::branch(again, body, D::jump(exit)); D::jump(head) });
            D::jump(head)
        }
    });
    mdo! { D::alloc(count); v <- turns; D::free(count); pure(v) }.boxed()
}

impl<S: FullStage<Dynamic = D>, D, L: Semantics<S>> Equations<S> for Loops<L>
where
    D: Arithmetic + Store + Branching + Jumps + Exceptions,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Thrice(body) => {
                    NextCell(count) <- ask::<NextCell>();
                    (exit, head) <- zip(fresh_label(), fresh_label());
                    let body = bind_name("break".into(), way_out(exit, count.level), meaning(body));
                    body <- with_cells(1, bind_name("continue".into(), way_out(head, count.level), body));
                    pure(thrice(count, (exit, head), body, at))
                }
                Self::Leave(word) => {
                    found: Result<Binding<S>, Diagnostic> <- attempt(lookup(word.into(), at));
                    match found {
                        Ok(binding) => binding.read(at),
                        Err(_) => dynamic { D::skip() },
                    }
                }
                Self::Guard(body) => {
                    body <- meaning(body);
                    dynamic { D::catch("toss", body, |_| D::skip()) }
                }
                Self::Toss => dynamic { D::raise("toss", D::constant(0), at) },
            }
        }
    }
}

language! {
    struct Looping { Exp => Chosen, Imp, Block, Bool => Chosen, ControlFlow => Chosen, Output, Procedure, Loops }
}

fn load(text: &str, options: Options, choices: &[Choice]) -> Result<Program, String> {
    Grammar::<Looping>::src()
        .prefix("thrice", Level::Atom, |parser| {
            Ok(Loops::Thrice(parser.phrase_until("end")?))
        })
        .prefix("guard", Level::Atom, |parser| {
            Ok(Loops::Guard(parser.phrase_until("end")?))
        })
        .prefix("break", Level::Atom, |_| Ok(Loops::Leave("break")))
        .prefix("continue", Level::Atom, |_| Ok(Loops::Leave("continue")))
        .prefix("toss", Level::Atom, |_| Ok(Loops::Toss))
        .load(text, &choices.iter().copied().fold(options, Options::with))
        .map_err(|error| error.to_string())
}

const VARIANTS: [&[Choice]; 3] = [
    &[Choice::ByValue],
    &[Choice::ByValue, Choice::Optimizing],
    &[Choice::ByValue, Choice::PassSeparated],
];

#[track_caller]
fn assert_prints(text: &str, expected: &str) {
    for choices in VARIANTS {
        let outcome = Readings::of(&load(text, Options::default(), choices).unwrap())
            .compare(&Settings::default())
            .unwrap_or_else(|difference| panic!("{choices:?}: {difference}"));
        assert_eq!(
            (outcome.fault, &*outcome.printed.join(" ")),
            (None, expected)
        );
    }
}

#[test]
fn a_variable_that_a_jump_left_starts_again_at_0() {
    assert_prints(
        "thrice new x in print x; x := 7; print continue end; print 9",
        "0 0 0 9",
    );
    assert_prints(
        "thrice new x in x := 7; print break end; new y in new z in print z",
        "0",
    );
    assert_prints(
        "new i in thrice i := i + 1; new x in x := x + i; print x; if i = 2 then print continue end; print 0 end",
        "1 0 2 3 0",
    );
}

#[test]
fn a_jump_leaves_parameters_and_temporaries() {
    assert_prints("thrice print (let x = 4 in print x; continue) end", "4 4 4");
    assert_prints(
        "thrice letopen f(a, b) = a + b in print f(1, 2); print f(3, continue) end",
        "3 3 3",
    );
    assert_prints(
        "thrice print 1 * 2 + 3; print 1 * 2 + continue end",
        "5 5 5",
    );
    assert_prints("thrice if 1 < continue then skip end end; print 1", "1");
}

#[test]
fn a_jump_leaves_a_users_block_a_handler_and_a_recursion_intact() {
    assert_prints(
        "thrice letopen out = continue in thrice print 1; print out end end",
        "1 1 1",
    );
    assert_prints(
        "guard thrice guard new x in print x; x := 1; print continue end end; print toss; print 8 end; new y in new z in print z",
        "0 0 0 0",
    );
    assert_prints(
        "letrec f(n) = new s in thrice new x in if n > 0 then x := f(n - 1) end; s := s + x + 1; print continue end; s in print f(2)",
        "39",
    );
}

#[test]
fn only_a_jump_that_needs_it_changes_the_code() {
    let abandons = |text| {
        let program = load(text, Options::default(), &[Choice::PassSeparated]).unwrap();
        program
            .compile()
            .unwrap()
            .to_string()
            .matches("ABANDON")
            .count()
    };
    assert_eq!(abandons("new x in thrice new y in print continue end"), 1);
    assert_eq!(abandons("thrice new y in print break end"), 0);
    assert_eq!(abandons("thrice new y in if y < 1 then y := 1 end end"), 0);
}

#[test]
fn generated_jumps_pass_the_checks_of_blocks() {
    let loops = [
        Production::new("thrice", Type::Command, "thrice $comm; $comm end").weight(40),
        Production::new("guard", Type::Command, "guard $comm end"),
        Production::new("break", Type::Integer, "break").weight(4),
        Production::new("continue", Type::Integer, "continue").weight(8),
        Production::new("toss", Type::Integer, "toss").weight(1),
    ];
    let programs = Productions::thesis()
        .block("Loops", loops)
        .rooted_in("Loops")
        .results([Type::Command]);
    for choices in VARIANTS {
        let compiler = Compiler::new(
            programs.clone(),
            |sample| load(sample.text(), sample.into(), &[]),
            move |sample| load(sample.text(), sample.into(), choices),
        );
        let report = compiler.check(Specification::Linked, &Trials::default().cases(20));
        assert_passes(&report);
        let mut rows = report.coverage.iter();
        assert!(rows.any(|(_, construct, tally)| construct == "continue" && tally.ran > 0));
    }
}

/// Src has no jump, but `verify` adds one.
#[test]
fn verify_restarts_a_program_from_inside_its_blocks() {
    let trials = Trials::default().cases(1);
    let sample = proptest::strategy::Just(Sample::new("new x in x := x + 1; print x"));
    assert_passes(&trials.compare(sample, |sample| {
        Lang::Src.readings(sample.text(), &sample.into())
    }));
}

/// What a block may do with one cell.
#[derive(Clone, Copy)]
enum Act {
    Alloc,
    Free,
    Write(i64),
    Print,
    /// Reads the cell, allocates it, and writes what was read.
    Renew,
    /// Does these, then throws to just after them.
    Escape(&'static [Act]),
    /// Stores the first as a segment, does the second, and jumps to the segment.
    Visit(&'static [Act], &'static [Act]),
}
use Act::{Alloc, Escape, Free, Print, Renew, Visit, Write};

const CELL: Cell = Cell {
    level: 0,
    offset: 0,
};

fn acts<D: Store + Printing + Jumps>(all: &'static [Act]) -> Phrase<D> {
    let Some((&first, rest)) = all.split_first() else {
        return D::skip().boxed();
    };
    let escape = |body, k| bind(acts::<D>(body), move |v| D::throw::<D::Value>(k, v));
    let first: Boxed<D, ()> = match first {
        Alloc => D::alloc(CELL).boxed(),
        Free => D::free(CELL).boxed(),
        Write(word) => D::write(CELL, D::constant(word)).boxed(),
        Print => bind(D::read(CELL), |v| D::print(Line::Number(v))).boxed(),
        Renew => mdo! { v <- D::read(CELL); D::alloc(CELL); D::write(CELL, v) }.boxed(),
        Escape(body) => map(D::callcc(move |k| escape(body, k)), drop).boxed(),
        Visit(segment, before) => {
            let visit = D::callcc(move |k| {
                mdo! {
                    D::update_code(Label(0), bind(acts::<D>(segment), move |v| D::throw(k, v)));
                    acts::<D>(before);
                    D::jump(Label(0))
                }
            });
            map(visit, drop).boxed()
        }
    };
    bind(first, move |()| acts(rest)).boxed()
}

/// The outcome of the modes that check allocation, and the code.
#[track_caller]
fn checked(all: &'static [Act]) -> (Outcome, Target) {
    let (interface, settings) = (Interface::default(), Settings::default());
    let outcome = Evaluator::evaluate(acts(all), &interface, &settings);
    let target = Residualizer::residualize(acts(all), &interface);
    assert_eq!(target.run(&settings), outcome, "{target}");
    (outcome, target)
}

#[test]
fn an_abandoned_cell_can_still_be_used_and_freed() {
    let programs: [(&[Act], bool); 5] = [
        (
            &[Escape(&[Alloc, Write(5), Print, Free]), Alloc, Print],
            false,
        ),
        (
            &[Escape(&[Alloc, Write(5)]), Print, Free, Alloc, Print],
            false,
        ),
        (
            &[Visit(&[Print, Free], &[Alloc, Write(5)]), Alloc, Print],
            false,
        ),
        (&[Visit(&[Print, Alloc, Print], &[Alloc, Write(5)])], true),
        (
            &[Escape(&[Alloc, Write(5)]), Renew, Print, Free, Alloc, Print],
            true,
        ),
    ];
    for (program, abandons) in programs {
        let (outcome, target) = checked(program);
        assert_eq!(
            Vm::compile(&target).unwrap().run(&Settings::default()),
            outcome
        );
        assert_eq!((outcome.fault, &*outcome.printed.join(" ")), (None, "5 0"));
        assert_eq!(target.to_string().contains("ABANDON"), abandons, "{target}");
    }
}

#[test]
fn a_double_allocation_is_still_a_fault() {
    let programs: [&[Act]; 4] = [
        &[Alloc, Alloc],
        &[Escape(&[Alloc]), Alloc, Alloc],
        // These jumps stay inside the cell's block.
        &[Alloc, Escape(&[]), Alloc],
        &[Alloc, Visit(&[Alloc], &[])],
    ];
    for program in programs {
        assert_eq!(
            checked(program).0.fault.unwrap().kind,
            FaultKind::AlreadyAllocated(CELL)
        );
    }
}

#[test]
fn a_cell_stays_abandoned_through_many_later_jumps() {
    assert_prints(
        "thrice new a in new b in new c in new d in new e in new f in new g in new h in print break end;
         new i in while i < 200 do i := i + 1; thrice print break end end;
         new a in new b in new c in new d in new e in new f in new g in new h in print h",
        "0",
    );
}
