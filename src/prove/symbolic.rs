//! The dynamic monad whose values are formulas. One run of it covers every starting state.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use super::exploration::Exploration;
use super::formula::{FALSE, Formula, TRUE};
use super::word::Word;
use crate::block::prelude::*;
use crate::stage::records::{Records, body_of, in_record, store_in_records};
use crate::stage::{Choices, Routine, Staging};
use crate::target::{Call, Interface};

/// No run goes on from here: the path is dead, surely faults, or is cut off.
#[derive(Clone)]
pub(crate) struct Ended;

pub(super) type Shared = Rc<RefCell<Exploration>>;

stack! {
    pub(crate) struct Symbolic {
        Except<Ended>,
        records: State<Records<Word>>,
        exploration: State<Shared>,
    }
}

/// A program after its static part.
pub(crate) struct Staged(Phrase<Symbolic>);

impl Staged {
    /// Runs the static part of a program whose subroutines are at the top level and take values.
    pub(crate) fn new(
        meaning: impl Meta<Staging<Symbolic>>,
        interface: &Interface,
        choices: Choices,
    ) -> Result<Self, Diagnostic> {
        Staging::<Symbolic>::stage(meaning, interface, choices).map(Self)
    }

    /// The value and the cells at the end, unless no run gets there.
    pub(super) fn run(&self, cells: Vec<Word>, exploration: &Shared) -> Option<(Word, Vec<Word>)> {
        let finished = Symbolic {
            records: Records::new(cells),
            exploration: exploration.clone(),
        }
        .run(self.0.clone());
        Some((finished.value.ok()?, finished.layers.records.main))
    }
}

fn explore<A: Value>(action: impl FnOnce(&mut Exploration) -> A + Value) -> impl Comp<Symbolic, A> {
    gets(move |exploration: &Shared| action(&mut exploration.borrow_mut()))
}

/// Goes on only if `action` says so.
fn provided(action: impl FnOnce(&mut Exploration) -> bool + Value) -> impl Comp<Symbolic, ()> {
    bind(explore(action), |goes_on| when(!goes_on, throw(Ended)))
}

impl Dynamic for Symbolic {
    type Value = Word;

    fn constant(number: i64) -> Word {
        Word::known(number)
    }
}

store_in_records!(Symbolic);

impl Arithmetic for Symbolic {
    fn binary(operator: Operator, left: Word, right: Word, _: Span) -> impl Comp<Self, Word> {
        let compute = move |exploration: &mut Exploration| {
            let (result, fails) = exploration.formulas.arithmetic(operator, left, right);
            exploration.fault_if(fails);
            if fails == TRUE {
                Err(Ended)
            } else {
                Ok(result)
            }
        };
        bind(explore(compute), or_throw)
    }

    fn negate(value: Word, at: Span) -> impl Comp<Self, Word> {
        Self::binary(Operator::Subtract, Word::known(0), value, at)
    }

    fn compare(comparison: Comparison, left: Word, right: Word) -> impl Comp<Self, Word> {
        explore(move |exploration| exploration.formulas.compare(comparison, left, right))
    }

    fn not(truth: Word) -> impl Comp<Self, Word> {
        explore(move |exploration| Word::truth(exploration.formulas.not(truth.settled().formula)))
    }
}

/// The value and the cells at the end of a branch, unless no run gets there.
type Branch = Result<(Word, Records<Word>), Ended>;

/// Runs `code` from `records`, for the starting states where `test` holds.
fn branch(
    test: Formula,
    mut records: Records<Word>,
    code: Phrase<Symbolic>,
) -> impl Comp<Symbolic, Branch> {
    let narrow = move |exploration: &mut Exploration| {
        for fact in exploration.formulas.facts(test) {
            let words = records.main.iter_mut().chain(&mut records.current);
            words.for_each(|word| word.learn(fact, &exploration.formulas));
        }
        let inner = exploration.formulas.and(exploration.path, test);
        (mem::replace(&mut exploration.path, inner), records)
    };
    mdo! {
        (outer, records) <- explore(narrow);
        put(records);
        value: Result<Word, Ended> <- attempt(code);
        explore(move |exploration| exploration.path = outer);
        gets(move |records: &Records<Word>| value.map(|value| (value, records.clone())))
    }
}

/// Paths merge: each cell that differs becomes a choice between its two values.
fn merge(exploration: &mut Exploration, test: Formula, yes: Branch, no: Branch) -> Branch {
    let ((yes, mut records), (no, others)) = match (yes, no) {
        (Ok(yes), Ok(no)) => (yes, no),
        (yes, no) => return yes.or(no),
    };
    let words = records.main.iter_mut().chain(&mut records.current);
    for (word, other) in words.zip(others.main.into_iter().chain(others.current)) {
        *word = exploration.formulas.merge(test, *word, other);
    }
    Ok((exploration.formulas.merge(test, yes, no), records))
}

fn fork(test: Formula, yes: Phrase<Symbolic>, no: Phrase<Symbolic>) -> Phrase<Symbolic> {
    mdo! {
        provided(Exploration::may_continue);
        before: Records<Word> <- get::<Records<Word>>();
        opposite <- explore(move |exploration| exploration.formulas.not(test));
        yes <- branch(test, before, yes).boxed();
        no <- branch(opposite, before, no).boxed();
        merged <- explore(move |exploration| merge(exploration, test, yes, no));
        (value, records) <- or_throw(merged);
        put(records);
        pure(value)
    }
    .boxed()
}

impl Branching for Symbolic {
    fn branch(
        test: impl Comp<Self, Word>,
        yes: impl Comp<Self, Word>,
        no: impl Comp<Self, Word>,
    ) -> impl Comp<Self, Word> {
        let (yes, no) = (yes.boxed(), no.boxed());
        bind(test, move |truth: Word| match truth.settled().formula {
            FALSE => no,
            Formula::Known(_) => yes,
            test => fork(test, yes, no),
        })
    }

    /// Loops are not followed, so nothing is proved of a run that reaches one.
    fn repeat_while(
        _: impl Comp<Self, Word>,
        _: impl Comp<Self, Word>,
        _: Span,
    ) -> impl Comp<Self, Word> {
        mdo! { explore(Exploration::cut_off); throw(Ended) }
    }

    /// A proof is of runs with no limit on the number of calls.
    fn tick(_: Span) -> impl Comp<Self, ()> {
        pure(())
    }
}

impl Procedures for Symbolic {
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Word> {
        let call = Rc::new(call);
        mdo! {
            arguments <- sequence(call.values.clone());
            let (body, function) = body_of(&call).expect("`Staged` keeps its subroutines alive");
            provided(move |exploration| exploration.enter(function));
            value: Result<Word, Ended> <- attempt(in_record::<Self>(arguments, body));
            explore(move |exploration| exploration.leave(function));
            or_throw(value)
        }
    }
}
