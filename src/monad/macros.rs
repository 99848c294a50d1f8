//! `mdo!`, `recursive!` and `stack!`. The wrappers pass `$crate`, so the crate may be renamed.

/// Do-notation: a sequence of statements that is one computation.
///
/// | form | meaning |
/// |---|---|
/// | `pattern <- m;`, `pattern: Type <- m;` | runs `m` and binds its result |
/// | `m;` | runs `m` for its effects |
/// | `let pattern = value;`, `let pattern = value else { .. };` | binds a value; the `else` block replaces the rest |
/// | `if test { .. } else { .. }`, `match value { .. }` | branches; the arms may have different types |
/// | `for pattern in items { .. }` | runs the block for each item |
/// | `while m { .. }`, `while pattern <- m { .. }` | runs the block while `m` returns `true`, or matches |
/// | `{ .. }` | a nested block |
/// | `dynamic { .. }` | returns the block, unrun, as the dynamic part of a metacomputation |
/// | `x = value;`, `x += value;`, `assert!(..);`, `println!(..);` and their kin | as in Rust |
///
/// The last computation gives the result; a block that ends with `;` returns `()`. Nothing is
/// evaluated until the block runs, and it moves the variables it uses.
///
/// A variable may be used in any later statement. If a statement passes it as an argument, or uses
/// it in a `move` closure or a nested block, and a later one needs it, the earlier gets a clone.
/// A name from outside the block that is only ever called is taken for a function; if it is a closure
/// that needs such a clone, begin with `let name = name;`.
///
/// Each statement runs in a closure of its own, which rules out some Rust. All of these are refused:
///
/// | instead of | write |
/// |---|---|
/// | `return`, `break`, `continue`, `loop` | [`escape`](crate::effect::escape::escape) or [`iter`](crate::monad::iter) |
/// | `result?` | `value <- or_throw(result);` |
/// | changing a variable in a loop, or in a block that gets a clone of it ("cannot borrow as mutable") | a `State`, [`fold`](crate::monad::fold) or `iter` |
/// | a borrow that outlives its statement, as in `for x in &items` | the value itself, or an `Rc` of it |
/// | `items.into_iter()`, when `items` is needed later | `items.clone().into_iter()` |
/// | a function that takes `&str` and returns `impl Comp<M, A>` (E0515) | `impl Comp<M, A> + use<M>` |
/// | a function that calls itself (E0720, "cannot resolve opaque type") | [`recursive!`](crate::recursive) |
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Tally { total: State<usize> } }
///
/// let count = mdo! {
///     words <- pure(vec!["do", "notation"]);
///     for word in words {
///         modify(move |total: &mut usize| *total += word.len());
///     }
///     total: usize <- get::<usize>();
///     if total > 5 { put(0_usize); pure(words.join("-")) } else { pure(String::new()) }
/// };
/// let finished = Tally { total: 0 }.run(count);
/// assert_eq!((finished.total, finished.value.as_str()), (0, "do-notation"));
/// ```
#[macro_export]
macro_rules! mdo {
    ($($statements:tt)*) => { $crate::__support::mdo!([$crate] $($statements)*) };
}

/// [`mdo!`](crate::mdo) for the body of a function that calls itself, without the allocation of
/// [`boxed`](crate::monad::Comp::boxed). It grows the native stack as needed.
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
        $crate::__support::guarded(move |context| $crate::monad::Comp::step($crate::mdo!($($statements)*), context))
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
