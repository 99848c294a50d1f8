//! One program, run in three orders of the same layers.
//!
//! `cargo run --example stack_order`

use metacomp::prelude::*;

fn pay<M: HasState<u32> + HasWriter<Vec<String>> + HasExcept<String>>(
    price: u32,
) -> impl Comp<M, ()> {
    mdo! {
        tell(vec![format!("pay {price}")]);
        left <- get::<u32>();
        if price > left { throw(format!("{price} is too much")) } else { put(left - price) }
    }
}

fn shop<M: HasState<u32> + HasWriter<Vec<String>> + HasExcept<String>>() -> impl Comp<M, ()> {
    catch(mdo! { pay(3); pay(20) }, |_: String| pay(1))
}

stack! { struct Transactional { purse: State<u32>, log: Writer<Vec<String>>, Except<String> } }
stack! { struct Audited { purse: State<u32>, Except<String>, log: Writer<Vec<String>> } }
stack! { struct Final { Except<String>, purse: State<u32>, log: Writer<Vec<String>> } }

fn main() {
    let finished = Transactional {
        purse: 10,
        log: Log::new(),
    }
    .run(shop());
    println!(
        "State, Writer, Except: {} left, {:?}",
        finished.purse,
        finished.log.contents()
    );
    let finished = Audited {
        purse: 10,
        log: Log::new(),
    }
    .run(shop());
    println!(
        "State, Except, Writer: {} left, {:?}",
        finished.purse,
        finished.log.contents()
    );
    let finished = Final {
        purse: 10,
        log: Log::new(),
    }
    .run(shop());
    println!(
        "Except, State, Writer: {} left, {:?}",
        finished.purse,
        finished.log.contents()
    );
}
