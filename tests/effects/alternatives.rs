//! What `choose` accepts, copies and keeps.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use metacomp::prelude::*;

stack! { struct Search { Nondet, Except<()> } }

#[test]
fn an_iterator_need_not_be_clone() {
    let choice = choose(BTreeSet::from([2, 1]));
    let pairs = Search {}.run(zip(choice.clone(), choice)).value;
    assert_eq!(pairs, Ok(vec![(1, 1), (1, 2), (2, 1), (2, 2)]));
}

#[test]
fn a_kept_range_starts_again_each_time() {
    let first = first_answers(2, choose(1_u8..)).boxed();
    let twice = Search {}.run(zip(first.clone(), first)).value;
    assert_eq!(twice, Ok(vec![(vec![1, 2], vec![1, 2])]));
}

struct Counted(Rc<Cell<usize>>);

impl Clone for Counted {
    fn clone(&self) -> Self {
        self.0.set(self.0.get() + 1);
        Self(self.0.clone())
    }
}

#[test]
fn the_remaining_items_are_not_cloned_at_each_resumption() {
    let clones = Rc::new(Cell::new(0));
    let items: Vec<_> = (0..1000).map(|_| Counted(clones.clone())).collect();
    // A continuation that is kept shares the untried alternatives.
    stack! { struct Marking { Nondet, Cont } }
    let latest = Rc::new(Cell::new(None));
    let program = bind(choose(items), move |_| {
        callcc(move |k| {
            latest.set(Some(k));
            pure(())
        })
    });
    assert_eq!(Marking {}.run(program).value.len(), 1000);
    assert!(clones.get() <= 1000, "{} clones", clones.get());
}
