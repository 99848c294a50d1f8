//! One Imp denotation under three handlers: the usual memory, one that counts accesses, and one
//! that faults on a variable that was never set.

use metacomp::effect::itree::Handler;
use metacomp::lang::imp::{Command, InMemory, Memory, Print, Read, Write};
use metacomp::lang::{LoadError, Options};
use metacomp::prelude::*;

const FACTORIAL: &str = "Z := X; Y := 1; while Z <> 0 do Y := Y * Z; Z := Z - 1 end";

#[derive(Clone, Default)]
struct Accesses {
    reads: u32,
    writes: u32,
}

/// Counts, and leaves the answer to the usual handler.
#[derive(Clone)]
struct Counting;

stack! { struct Counted { memory: State<Memory>, accesses: State<Accesses> } }

impl Handler<Read, Counted> for Counting {
    fn handle(&self, event: Read) -> impl Comp<Counted, u64> {
        mdo! { modify(|accesses: &mut Accesses| accesses.reads += 1); InMemory.handle(event) }
    }
}

impl Handler<Write, Counted> for Counting {
    fn handle(&self, event: Write) -> impl Comp<Counted, ()> {
        mdo! { modify(|accesses: &mut Accesses| accesses.writes += 1); InMemory.handle(event) }
    }
}

impl Handler<Print, Counted> for Counting {
    fn handle(&self, _: Print) -> impl Comp<Counted, ()> {
        pure(())
    }
}

/// Throws where the usual handler answers 0.
#[derive(Clone)]
struct Wary;

stack! { struct Checked { Except<String>, memory: State<Memory> } }

impl Handler<Read, Checked> for Wary {
    fn handle(&self, Read(name): Read) -> impl Comp<Checked, u64> {
        bind(
            gets(move |memory: &Memory| memory.get(&name).ok_or(format!("{name} is not set"))),
            or_throw,
        )
    }
}

impl Handler<Write, Checked> for Wary {
    fn handle(&self, event: Write) -> impl Comp<Checked, ()> {
        InMemory.handle(event)
    }
}

impl Handler<Print, Checked> for Wary {
    fn handle(&self, _: Print) -> impl Comp<Checked, ()> {
        pure(())
    }
}

fn report() -> Result<String, LoadError> {
    let denotation = Command::load(FACTORIAL, &Options::default())?.denotation();
    let five = Memory::default().with("X", 5);

    let usual = denotation
        .clone()
        .interp_state::<_, Print, _>(InMemory, five.clone())
        .burn(50)
        .returned();
    let usual = usual.and_then(|(memory, _)| memory.get("Y"));

    let counted = Counted {
        memory: five,
        accesses: Accesses::default(),
    }
    .run(denotation.clone().interp(Counting));
    let Accesses { reads, writes } = counted.accesses;

    let wary = Checked {
        memory: Memory::default(),
    }
    .run(denotation.interp(Wary))
    .value;
    Ok(format!(
        "usual: Y = {usual:?}\ncounting: {reads} reads, {writes} writes\nwary, without X: {wary:?}"
    ))
}

fn main() -> Result<(), LoadError> {
    println!("{}", report()?);
    Ok(())
}

#[test]
fn each_handler_gives_its_own_meaning() {
    let expected = "usual: Y = Some(120)\ncounting: 22 reads, 12 writes\nwary, without X: Err(\"X is not set\")";
    assert_eq!(report().unwrap(), expected);
}
