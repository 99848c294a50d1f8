//! Cells and calls for dynamic monads whose values are not numbers.
//!
//! Every subroutine must be declared at the top level and take only values, so there is no display:
//! a cell is the main program's or the running call's. Cells are freed in reverse order.

use std::mem;

use crate::prelude::*;
use crate::stage::{Dynamic, Phrase, Routine};
use crate::target::{Call, Callee, Cell, Fault};

#[derive(Clone)]
pub(crate) struct Records<V> {
    pub(crate) main: Vec<V>,
    pub(crate) current: Vec<V>,
}

impl<V: Clone> Records<V> {
    pub(crate) fn new(main: Vec<V>) -> Self {
        Self {
            main,
            current: Vec::new(),
        }
    }

    pub(crate) fn record(&mut self, cell: Cell) -> &mut Vec<V> {
        if cell.level == 0 {
            &mut self.main
        } else {
            &mut self.current
        }
    }
}

/// Implements [`Store`](crate::stage::Store) for a stack that has a state of [`Records`].
macro_rules! store_in_records {
    ($Monad:ty) => {
        const _: () = {
            use crate::target::Cell;
            type Word = <$Monad as crate::stage::Dynamic>::Value;

            impl crate::stage::Store for $Monad {
                fn alloc(cell: Cell) -> impl Comp<Self, ()> {
                    modify(move |records: &mut Records<Word>| {
                        records.record(cell).push(Self::constant(0))
                    })
                }

                fn free(cell: Cell) -> impl Comp<Self, ()> {
                    modify(move |records: &mut Records<Word>| {
                        records.record(cell).truncate(cell.offset as usize)
                    })
                }

                fn read(cell: Cell) -> impl Comp<Self, Word> {
                    modify(move |records: &mut Records<Word>| {
                        Word::clone(&records.record(cell)[cell.offset as usize])
                    })
                }

                fn write(cell: Cell, value: Word) -> impl Comp<Self, ()> {
                    modify(move |records: &mut Records<Word>| {
                        records.record(cell)[cell.offset as usize] = value
                    })
                }
            }
        };
    };
}
pub(crate) use store_in_records;

/// The code that a call runs, and a number that tells its subroutine from the others.
pub(crate) fn body_of<D: Dynamic>(
    call: &Call<Routine<D>, Phrase<D>>,
) -> Result<(Phrase<D>, usize), Fault> {
    let Callee::Declared(routine, _) = &call.callee else {
        return Err(Fault::other(
            "this monad cannot call a procedure that is an argument",
        ));
    };
    Ok((routine.body()?, routine.identity()))
}

/// Runs `body` in a new record that holds `arguments`.
pub(crate) fn in_record<D: Dynamic + HasState<Records<D::Value>>>(
    arguments: Vec<D::Value>,
    body: Phrase<D>,
) -> impl Comp<D, D::Value> {
    mdo! {
        caller <- modify(move |records: &mut Records<D::Value>| mem::replace(&mut records.current, arguments));
        value <- body;
        modify(move |records: &mut Records<D::Value>| records.current = caller);
        pure(value)
    }
}
