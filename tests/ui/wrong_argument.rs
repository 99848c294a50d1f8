use metacomp::prelude::*;

stack! { struct App { step: Env<u8>, log: Writer<String>, Except<String>, Cont, total: State<u64> } }

fn add<M: HasState<u64>>(n: u64) -> impl Comp<M, ()> {
    modify(move |total: &mut u64| *total += n)
}

fn main() {
    let program = mdo! {
        add(1);
        for n in 0..3 {
            add(n);
            if n > 1 { add("two") }
        }
        add(3)
    };
    let _ = App { step: 1, log: Log::new(), total: 0 }.run(program);
}
