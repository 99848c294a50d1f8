use metacomp::prelude::*;

stack! { struct App { Except<()>, Nondet } }

fn in_a_nested_block() -> impl Comp<App, Vec<u8>> {
    mdo! {
        let mut items = vec![1];
        catch(mdo! { items.push(2); pure(()) }, |()| pure(()));
        pure(items)
    }
}

fn in_a_move_closure() -> impl Comp<App, u8> {
    mdo! {
        let mut total = 0;
        for_each([1, 2], move |n| { total += n; pure(()) });
        pure(total)
    }
}

fn in_a_closure_from_outside(mut fresh: impl FnMut() -> u8 + Value) -> impl Comp<App, u8> {
    mdo! {
        first <- choose([fresh()]);
        map(pure(fresh()), move |second| u8::max(first, double(second)))
    }
}

fn in_a_cell() -> impl Comp<App, u8> {
    mdo! {
        let count = std::cell::Cell::new(0);
        catch(mdo! { count.set(1); }, |()| pure(()));
        pure(count.get())
    }
}

fn double(n: u8) -> u8 {
    2 * n
}

fn main() {}
