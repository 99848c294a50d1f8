//! Theorem 1 and the lemmas about observations and the store. Each is written once, and checked in
//! the stack of staged code and in that of the interpreter.

use std::collections::{BTreeMap, BTreeSet};

use metacomp::block::prelude::*;
use metacomp::stage::{Evaluator, Interpreter};
use metacomp::target::{Cell, Interface, Label, Line, Outcome, Settings, Sort};
use metacomp::verify::observe::{
    Observable, across, and, fresh_label, fresh_loc, implies, innocent, obs,
};
use proptest::prelude::{ProptestConfig, Strategy, any, prop, prop_oneof, proptest};
use proptest::test_runner::RngSeed;

pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

type Command<M> = Boxed<M, i64>;

trait Stack: Observable + Dynamic<Value = i64> + Store + Printing + Jumps {
    fn outcome(code: Command<Self>, interface: &Interface) -> Outcome;
}

impl Stack for Evaluator {
    fn outcome(code: Command<Self>, interface: &Interface) -> Outcome {
        Self::evaluate(code, interface, &Settings::default())
    }
}

impl Stack for Interpreter {
    fn outcome(code: Command<Self>, interface: &Interface) -> Outcome {
        Self::interpret(
            pure(code),
            interface,
            Default::default(),
            &Settings::default(),
        )
    }
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Alloc(u32),
    Free(u32),
    Write(u32, i64),
    Read(u32),
    Define(u32),
    Print(i64),
}
use Action::{Alloc, Define, Free, Print, Read, Write};

fn cell(offset: u32) -> Cell {
    Cell { level: 0, offset }
}

fn perform<M: Stack>(action: Action) -> Command<M> {
    let command = match action {
        Read(a) => return M::read(cell(a)).boxed(),
        Alloc(a) => M::alloc(cell(a)).boxed(),
        Free(a) => M::free(cell(a)).boxed(),
        Write(a, word) => M::write(cell(a), word).boxed(),
        Define(label) => M::update_code(Label(label), M::jump(Label(99))).boxed(),
        Print(word) => M::print(Line::Number(word)).boxed(),
    };
    map(command, |()| 0).boxed()
}

fn then<M: Stack>(first: Command<M>, second: Command<M>) -> Command<M> {
    bind(first, |_| second).boxed()
}

fn all<M: Stack>(actions: &[Action]) -> Command<M> {
    actions
        .iter()
        .map(|&action| perform(action))
        .reduce(then)
        .unwrap_or_else(|| pure(0).boxed())
}

/// The variables of a lemma: a store and a code store, three computations, and a few numbers.
#[derive(Clone, Debug)]
struct Case {
    store: BTreeMap<u32, i64>,
    labels: BTreeSet<u32>,
    actions: [Vec<Action>; 3],
    a: u32,
    b: u32,
    word: i64,
}

fn cases() -> impl Strategy<Value = Case> {
    let place = || 0..5_u32;
    let action = prop_oneof![
        1 => place().prop_map(Alloc),
        1 => place().prop_map(Free),
        1 => place().prop_map(Read),
        1 => (place(), 0..9_i64).prop_map(|(a, word)| Write(a, word)),
        2 => place().prop_map(Define),
        4 => (0..9_i64).prop_map(Print),
    ];
    let store = prop::collection::btree_map(0..4_u32, 1..9_i64, 0..4);
    let actions = prop::array::uniform3(prop::collection::vec(action, 0..4));
    (
        store,
        prop::collection::btree_set(place(), 0..3),
        actions,
        place(),
        place(),
        any::<i64>(),
    )
        .prop_map(|(store, labels, actions, a, b, word)| Case {
            store,
            labels,
            actions,
            a,
            b,
            word,
        })
}

impl Case {
    /// The value, the output, the store and the defined labels after `code`.
    fn seen<M: Stack>(&self, code: Command<M>) -> Outcome {
        let cells = self
            .store
            .iter()
            .flat_map(|(&a, &word)| [Alloc(a), Write(a, word)]);
        let start: Vec<_> = cells
            .chain(self.labels.iter().copied().map(Define))
            .collect();
        let whole = mdo! {
            value <- then(all(&start), code);
            (cells, labels) <- zip(M::allocated(), M::defined());
            words <- traverse(cells.clone(), M::read);
            M::print(Line::Text(format!("{cells:?} {words:?} {labels:?}").into()));
            pure(value)
        };
        M::outcome(
            whole.boxed(),
            &Interface::new(Vec::new(), Some(Sort::Integer)),
        )
    }

    #[track_caller]
    fn same<M: Stack>(&self, left: Command<M>, right: Command<M>) {
        assert_eq!(self.seen(left), self.seen(right));
    }

    fn holds<M: Stack>(&self, observation: Boxed<M, bool>) -> bool {
        self.seen(map(observation, i64::from).boxed())
            .value
            .unwrap()
            .word()
            == 1
    }

    fn commands<M: Stack>(&self) -> [Command<M>; 3] {
        self.actions.each_ref().map(|actions| all(actions))
    }

    /// `Obs(θ, step; Obs(θ', x, y), z) = Obs(θ, step; x, z)`
    #[track_caller]
    fn discharges<M: Stack>(
        &self,
        before: Boxed<M, bool>,
        step: Command<M>,
        after: Boxed<M, bool>,
    ) {
        let [x, y, z] = self.commands();
        let guarded = then(step.clone(), either(after, x.clone(), y));
        self.same(
            either(before.clone(), guarded, z.clone()),
            either(before, then(step, x), z),
        );
    }
}

fn either<M: Stack>(observation: Boxed<M, bool>, yes: Command<M>, no: Command<M>) -> Command<M> {
    obs(observation, yes, no).boxed()
}

fn loc<M: Stack>(a: u32) -> Boxed<M, bool> {
    fresh_loc(cell(a)).boxed()
}

fn label<M: Stack>(first: u32) -> Boxed<M, bool> {
    fresh_label(Label(first)).boxed()
}

macro_rules! in_both_stacks {
    ($(fn $lemma:ident<$stack:ident>($case:ident) $body:block)*) => {$(
        proptest! {
            #![proptest_config(seeded())]
            #[test]
            fn $lemma(case in cases()) {
                fn lemma<$stack: Stack>($case: &Case) $body
                lemma::<Evaluator>(&case);
                lemma::<Interpreter>(&case);
            }
        }
    )*};
}

in_both_stacks! {
    fn observations_mean_what_they_say<M>(case) {
        let (cells, labels) = (case.store.range(case.a..).count() == 0, case.labels.range(case.b..).count() == 0);
        assert_eq!(case.holds::<M>(loc(case.a)), cells);
        assert_eq!(case.holds::<M>(label(case.b)), labels);
        assert_eq!(case.holds::<M>(and(loc(case.a), label(case.b)).boxed()), cells && labels);
        assert_eq!(case.holds::<M>(implies(loc(case.a), label(case.b)).boxed()), !cells || labels);
        let keeps_labels = across(M::defined(), perform(Define(case.b)), |before, after| before == after);
        assert_eq!(case.holds::<M>(keeps_labels.boxed()), case.labels.contains(&case.b));
    }

    fn observations_are_innocent_and_effects_are_not<M>(case) {
        let ([other, ..], run) = (case.commands::<M>(), |code| case.seen::<M>(code));
        assert_eq!(innocent(and(loc(case.a), label(case.b)), other, run), Ok(()));
        for effect in [Alloc(case.a), Print(case.word), Define(7), Read(7)] {
            assert!(innocent(perform(effect), all(&[]), run).is_err(), "{effect:?}");
        }
    }

    fn theorem_1_introduction_and_elimination<M>(case) {
        let [u, ..] = case.commands::<M>();
        case.same(either(loc(case.a), u.clone(), u.clone()), u);
        assert!(case.holds::<M>(implies(loc(case.a), loc(case.a + case.b)).boxed()));
        case.discharges::<M>(loc(case.a), all(&[]), loc(case.a + case.b));
    }

    fn lemma_1_obs_and_bind<M>(case) {
        let [x, y, z] = case.commands::<M>();
        let next = |code| bind(code, { let z = z.clone(); |word| then(perform(Print(word)), z) }).boxed();
        case.same(next(either(loc(case.a), x.clone(), y.clone())), either(loc(case.a), next(x), next(y)));
    }

    fn lemma_3_a_fresh_cell_leaves_no_trace<M>(case) {
        let (a, [rest, otherwise, _]) = (case.a, case.commands::<M>());
        let rest = move |word| then(perform(Print(word)), rest);
        let after = rest.clone();
        let threaded = bind(all(&[Alloc(a), Write(a, case.word), Read(a)]), move |word| then(perform(Free(a)), after(word)));
        case.same(either(loc(a), threaded.boxed(), otherwise.clone()), either(loc(a), rest(case.word), otherwise));
    }

    fn lemma_4_fresh_loc_after_alloc<M>(case) {
        case.discharges::<M>(loc(case.a), perform(Alloc(case.a)), loc(case.a + 1));
    }

    fn lemma_5_fresh_loc_after_update_code<M>(case) {
        case.discharges::<M>(loc(case.a), perform(Define(case.b)), loc(case.a));
    }

    fn lemma_6_fresh_label_after_update_code<M>(case) {
        let later = case.a + 1 + case.b;
        case.discharges::<M>(label(later), perform(Define(case.a)), label(later));
        case.discharges::<M>(label(case.a), perform(Define(case.a)), label(case.a + 1));
    }

    fn lemma_7_obs_and_callcc<M>(case) {
        let ([x, y, z], a) = (case.commands::<M>(), case.a);
        let leaves = move |k| then(bind(x, |word| M::throw(k, word)).boxed(), z);
        let outside = either(loc(a), M::callcc(leaves.clone()).boxed(), M::callcc({ let y = y.clone(); |_| y }).boxed());
        case.same(M::callcc(move |k| either(loc(a), leaves(k), y)).boxed(), outside);
    }

    fn lemma_13_distinct_cells_commute<M>(case) {
        // Where both sides are undefined, they may name different cells.
        let ending = |code| Some(case.seen::<M>(code)).filter(|outcome| outcome.fault.is_none());
        let (a, b) = (case.a, (case.a + 1 + case.b % 4) % 5);
        for (first, second) in [(Write(a, case.word), Free(b)), (Alloc(a), Free(b)), (Alloc(a), Read(b))] {
            let swapped = map(zip(perform(second), perform(first)), |(word, _)| word);
            assert_eq!(ending(all(&[first, second])), ending(swapped.boxed()));
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// Only the interpreter has the static effects and the store in one stack.
    #[test]
    fn lemma_2_alloc_commutes_with_static_effects(case in cases()) {
        let address = || asks(|next: &NextCell| i64::from(next.0.offset));
        let names = || asks(|scope: &Scope<Interpreter>| format!("{scope:?}").len() as i64);
        let named = bind_name("x".into(), Binding::Variable(cell(case.b)), names());
        let readers: [Command<Interpreter>; 5] =
            [pure(case.word).boxed(), names().boxed(), named.boxed(), address().boxed(), with_cells(case.b, address()).boxed()];
        for reader in readers {
            for change in [Alloc(case.a), Free(case.a)] {
                case.same(map(zip(reader.clone(), perform(change)), |(word, _)| word).boxed(), then(perform(change), reader.clone()));
            }
        }
    }
}

#[test]
#[should_panic = "left == right"]
fn a_false_lemma_is_refuted() {
    let actions = [vec![Print(1)], vec![Print(2)], vec![]];
    let case = Case {
        store: BTreeMap::new(),
        labels: BTreeSet::new(),
        actions,
        a: 0,
        b: 0,
        word: 0,
    };
    case.discharges::<Evaluator>(loc(0), perform(Alloc(0)), loc(0));
}
