//! Each function's invariant, as Hoare triples that are checked on generated memories.

use metacomp::lang::dec::{Triple, Violation};
use proptest::prelude::*;

use crate::platform::*;
use crate::services::*;

const CASES: u32 = 64;
const SEED: u64 = 1;
const PAGE: Page = Page(1);

/// How many memories met the precondition.
pub type Checked = Result<u32, Violation<Memory>>;

pub fn memories() -> impl Strategy<Value = Memory> {
    let entry = prop_oneof![
        (0..PAGES).prop_map(|page| Entry::Physical(Page(page))),
        (0..4_u32).prop_map(|address| Entry::Virtual(Address(address))),
    ];
    prop::collection::btree_map(
        ((0..PAGES).prop_map(Page), (0..TABLE_SIZE).prop_map(Index)),
        entry,
        0..28,
    )
}

/// If the descriptor holds a page after the shadow's index, that is the result, and nothing changes.
pub fn check_get_fst_shadow(variant: Variant) -> Checked {
    let stored = |memory: &Memory| match memory.get(&(PAGE, Index(SHADOW_INDEX.0 + 1))) {
        Some(&Entry::Physical(page)) => Some(page),
        _ => None,
    };
    let triple = Triple::new(
        move |memory| stored(memory).is_some(),
        call(get_fst_shadow(variant), [Exp::val(PAGE)]),
        move |result, before, after| before == after && result.get() == Some(&stored(after)),
    );
    triple.check_generated(&memories(), 8 * CASES, SEED)
}

/// The entry holds the address, and every other entry is as it was.
pub fn check_write_virtual(variant: Variant) -> Checked {
    let address = Address(7);
    let check = |index| {
        let triple = Triple::new(
            |_| true,
            call(
                write_virtual(variant),
                [Exp::val(PAGE), Exp::val(index), Exp::val(address)],
            ),
            move |_, before: &Memory, after| {
                let mut others = locations().filter(|&location| location != (PAGE, index));
                after.get(&(PAGE, index)) == Some(&Entry::Virtual(address))
                    && others.all(|location| before.get(&location) == after.get(&location))
            },
        );
        triple.check_generated(&memories(), CASES, SEED)
    };
    indices().map(check).sum()
}

/// If the entries below `start` hold the default address, all do afterwards.
pub fn check_init_vaddr_table(variant: Variant) -> Checked {
    const DEFAULT: Entry = Entry::Virtual(DEFAULT_ADDRESS);
    let is_default = |memory: &Memory, index| memory.get(&(PAGE, index)) == Some(&DEFAULT);
    let check = |start: Index| {
        let below = move || indices().filter(move |&index| index < start);
        let triple = Triple::new(
            move |memory| below().all(|index| is_default(memory, index)),
            call(init_vaddr_table(variant), [Exp::val(PAGE), Exp::val(start)]),
            move |_, _, after| indices().all(|index| is_default(after, index)),
        );
        // Few memories meet the precondition by chance.
        let prepared = memories().prop_map(move |mut memory| {
            memory.extend(below().map(|index| ((PAGE, index), DEFAULT)));
            memory
        });
        triple.check_generated(&prop_oneof![3 => prepared, 1 => memories()], CASES, SEED)
    };
    indices().map(check).sum()
}
