//! `mdo!`, `recursive!` and `stack!`. The wrappers pass `$crate`, so the crate may be renamed.

/// Do-notation: a block of Rust with computations in it, which is itself one computation.
///
/// **A block gives what the same Rust would give with `?` after each computation, or it does not
/// compile.** Nothing is evaluated until it runs, and it moves the variables that it uses, as a `move`
/// closure does.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Tally { Except<std::num::ParseIntError>, total: State<u32> } }
///
/// let count = mdo! {
///     let mut kept = Vec::new();
///     for word in "7 0 35 end 1".split(' ') {
///         if word == "end" { break }
///         let number: u32 = word.parse()?;
///         total <- modify(move |total: &mut u32| { *total += number; *total });
///         if number > 0 { kept.push(total); }
///     }
///     pure(kept)
/// };
/// assert_eq!(Tally { total: 0 }.run(count).value, Ok(vec![7, 42]));
/// ```
///
/// | form | meaning |
/// |---|---|
/// | `pattern <- m;`, `pattern: Type <- m;` | runs `m` and binds its result |
/// | `m;` | runs `m` and drops its result; `_ <- m;` does so with no warning for a `Result` |
/// | a last `m` | gives the block's result; a block that ends with `;` returns `()` |
/// | `let`, assignments, items, plain statements | as in Rust, but with no attributes and no `macro_rules!`; `let` runs nothing |
/// | `if`, `match`, `{ .. }`, `loop`, `for`, `while`, `while let` | as in Rust, with blocks of this notation; each can follow `<-` |
/// | `while m { .. }`, `while pattern <- m { .. }` | runs `m` before each turn |
/// | `let pattern = value else { .. };` | the `else` block takes the place of the rest |
/// | `break`, `continue`, labels | as in Rust; they roll no layer back |
/// | `return value`, `return m` | ends the block, with `value` or by running `m`; to fail, write `return throw(e)` or `Err(e)?` |
/// | `result?` | throws the error to the `Except` layer, through `From`; among several, to the one of its own type |
/// | `dynamic { .. }` | returns the block, unrun, as the dynamic part of a metacomputation |
///
/// # Clones
///
/// A variable, a field or `self` that is moved and needed again is cloned for that move: as an argument, an
/// operand or the receiver of a method, into a pattern, or into a `move` closure or a nested `mdo!`. One that
/// is only read or changed is never cloned, but a continuation that is resumed twice gives each resumption
/// its own.
///
/// # What is refused
///
/// | error | write |
/// |---|---|
/// | a change in a `move` closure or nested `mdo!` to a variable that is needed later ("not declared as mutable") | the new value as its result, or a `State` |
/// | a borrow, or a value that is not `Clone`, that is used after a computation (E0505, E0597) | a stack with no type parameter and no layer that captures; or [`borrowing`](crate::borrowing); or an `Rc` |
/// | "use of moved value" in a macro of your own, or after a method that takes `self` and a closure or a call | `value.clone()` there |
/// | `?`, `return`, `break` or `let` inside a macro of your own | a macro that makes the whole `mdo!` |
/// | a closure from outside the block that cannot be changed or moved here | `let mut f = f;` first, to call it in place, or `let f = f;`, to call clones |
/// | a function that takes `&str` and returns `impl Comp<M, A>` (E0515) | `impl Comp<M, A> + use<M>` |
///
/// # Exceptions to the rule
///
/// - A block, nested or not, is a `move` closure: it changes its own copy of a `Copy` variable from outside,
///   and its own clone of a struct with a `Cell` in it.
/// - A captured continuation holds the variables that later code names, and guards that no code names, such as
///   `let _lock = ..;` and `_lock <- ..;`. Other values are dropped at the capture.
/// - In the subject of a `match`, `if let` or `for`, a temporary in an operand that comes after a variable or a
///   closure is dropped before the body, if that runs a computation.
/// - In a long chain of tail calls, the variables that a block took from outside are dropped before the
///   next call.
///
/// A function that calls itself needs [`recursive!`](crate::recursive) or [`boxed`](crate::monad::Comp::boxed)
/// to go deeper than the native stack.
#[macro_export]
macro_rules! mdo {
    ($($statements:tt)*) => { $crate::__support::mdo!([$crate] $($statements)*) };
}

/// [`mdo!`](crate::mdo) for the body of a function that calls itself, without the allocation of
/// [`boxed`](crate::monad::Comp::boxed). It grows the native stack as needed, and a call that is the
/// last thing that it does takes no memory.
///
/// ```
/// use metacomp::prelude::*;
///
/// fn sum_to<M: Monad>(n: u64) -> impl Comp<M, u64> {
///     recursive! { if n == 0 { pure(0) } else { below <- sum_to(n - 1); pure(n + below) } }
/// }
/// assert_eq!(Identity.run(sum_to(100_000)).value, 5_000_050_000);
/// ```
#[macro_export]
macro_rules! recursive {
    ($($statements:tt)*) => {
        $crate::__support::guarded(#[cfg_attr(not(debug_assertions), inline(always))] move |context, tail| {
            $crate::monad::Comp::step_last($crate::mdo!($($statements)*), context, tail)
        })
    };
}

/// Declares a monad as a list of layers, the top one (the outermost transformer) first.
///
/// The result is a struct with a field for each layer that holds something. Fill it with the
/// starting values and call [`run`](crate::monad::Monad::run); the same fields hold the final ones.
/// A layer that holds nothing takes no name.
///
/// Order has one rule: a control effect rolls back the layers listed before it, and leaves those
/// listed after it as they are. Environments are always rolled back.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! {
///     struct App {
///         step: Env<u8>,
///         Cont,
///         count: State<u64>,
///     }
/// }
///
/// let finished = App { step: 2, count: 40 }.run(mdo! {
///     step <- ask::<u8>();
///     modify(move |count: &mut u64| *count += u64::from(step));
///     pure("done")
/// });
/// assert_eq!((finished.value, finished.count), ("done", 42));
/// ```
#[macro_export]
macro_rules! stack {
    ($($declaration:tt)*) => { $crate::__support::stack! { [$crate] $($declaration)* } };
}
