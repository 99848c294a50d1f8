//! Random programs over the operations of a stack.

use std::fmt::{self, Debug};
use std::rc::Rc;

use proptest::prelude::{BoxedStrategy, Strategy};
use proptest::sample::select;
use proptest::strategy::Union;

use crate::monad::{Boxed, Comp, Monad, Value, bind, pure};

pub(super) struct Named<F: ?Sized>(pub(super) &'static str, pub(super) Rc<F>);

pub(super) type Operation<M> = Named<dyn Fn(i64) -> Boxed<M, i64>>;
pub(super) type Scope<M> = Named<dyn Fn(i64, Boxed<M, i64>) -> Boxed<M, i64>>;

impl<F: ?Sized> Clone for Named<F> {
    fn clone(&self) -> Self {
        Self(self.0, self.1.clone())
    }
}

impl<F: ?Sized> Debug for Named<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }
}

/// A function from a number `x` to a computation.
enum Program<M: Monad> {
    Call(Operation<M>, i64),
    Within(Scope<M>, i64, Rc<Self>),
    Then(Rc<Self>, Rc<Self>),
}

impl<M: Monad> Program<M> {
    fn apply(&self, x: i64) -> Boxed<M, i64> {
        match self {
            Self::Call(operation, offset) => operation.1(x.wrapping_add(*offset)),
            Self::Within(scope, number, body) => scope.1(*number, body.apply(x)),
            Self::Then(first, rest) => bind(first.apply(x), rest.arrow()).boxed(),
        }
    }

    fn arrow(self: &Rc<Self>) -> impl Fn(i64) -> Boxed<M, i64> + Value + use<M> {
        let program = self.clone();
        move |x| program.apply(x)
    }
}

impl<M: Monad> Debug for Program<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Call(operation, offset) => write!(formatter, "{operation:?}(x + {offset})"),
            Self::Within(scope, number, body) => write!(formatter, "{scope:?}({number}, {body:?})"),
            Self::Then(first, rest) => write!(formatter, "{{ x <- {first:?}; {rest:?} }}"),
        }
    }
}

/// What a law is quantified over: two numbers, and three random functions from a number to a computation.
///
/// An `mdo!` moves the case that it uses, so give the first side of a law a clone.
pub struct Case<M: Monad> {
    /// A small number.
    pub a: i64,
    /// Another.
    pub b: i64,
    programs: [Rc<Program<M>>; 3],
}

impl<M: Monad> Case<M> {
    /// The first function, applied to `x`.
    pub fn f(&self, x: i64) -> Boxed<M, i64> {
        self.programs[0].apply(x)
    }

    /// The second function, applied to `x`.
    pub fn g(&self, x: i64) -> Boxed<M, i64> {
        self.programs[1].apply(x)
    }

    /// The third function, applied to `x`.
    pub fn h(&self, x: i64) -> Boxed<M, i64> {
        self.programs[2].apply(x)
    }

    pub(super) fn then_f(&self) -> impl Fn(i64) -> Boxed<M, i64> + Value + use<M> {
        self.programs[0].arrow()
    }

    pub(super) fn then_g(&self) -> impl Fn(i64) -> Boxed<M, i64> + Value + use<M> {
        self.programs[1].arrow()
    }

    pub(super) fn then_h(&self) -> impl Fn(i64) -> Boxed<M, i64> + Value + use<M> {
        self.programs[2].arrow()
    }
}

impl<M: Monad> Clone for Case<M> {
    fn clone(&self) -> Self {
        Self {
            programs: self.programs.clone(),
            ..*self
        }
    }
}

impl<M: Monad> Debug for Case<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            a,
            b,
            programs: [f, g, h],
        } = self;
        write!(
            formatter,
            "a = {a}, b = {b}, f(x) = {f:?}, g(x) = {g:?}, h(x) = {h:?}"
        )
    }
}

/// The program that a side of a law stands in.
pub(super) struct Setting<M: Monad> {
    before: Rc<Program<M>>,
    scopes: Vec<(Scope<M>, i64)>,
    after: Rc<Program<M>>,
}

impl<M: Monad> Setting<M> {
    pub(super) fn around(&self, side: Boxed<M, i64>) -> Boxed<M, i64> {
        let scoped = self
            .scopes
            .iter()
            .rfold(side, |body, (scope, number)| scope.1(*number, body));
        bind(bind(self.before.apply(0), |_| scoped), self.after.arrow()).boxed()
    }
}

impl<M: Monad> Debug for Setting<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            before,
            scopes,
            after,
        } = self;
        let scoped = scopes.iter().rfold("SIDE".to_owned(), |body, (scope, n)| {
            format!("{scope:?}({n}, {body})")
        });
        write!(
            formatter,
            "{{ let x = 0; {before:?}; x <- {scoped}; {after:?} }}"
        )
    }
}

pub(super) fn cases<M: Monad>(
    operations: &[Operation<M>],
    scopes: &[Scope<M>],
) -> BoxedStrategy<(Case<M>, Setting<M>)> {
    // Shrinking tends to the first of each list, which has no effect.
    let no_operation: Operation<M> = Named("pure", Rc::new(|x| pure(x).boxed()));
    let no_scope: Scope<M> = Named("plainly", Rc::new(|_, body| body));
    let number = || 0..8_i64;
    let scope = (select([&[no_scope], scopes].concat()), number());
    let call = (select([&[no_operation], operations].concat()), number())
        .prop_map(|(operation, offset)| Rc::new(Program::Call(operation, offset)));
    let scopes = proptest::collection::vec(scope.clone(), 0..3);
    let program = call.prop_recursive(3, 8, 2, move |part| {
        let then =
            (part.clone(), part.clone()).prop_map(|(first, rest)| Program::Then(first, rest));
        let within = (scope.clone(), part)
            .prop_map(|((scope, number), body)| Program::Within(scope, number, body));
        Union::new([then.boxed(), within.boxed()]).prop_map(Rc::new)
    });
    let sample = (
        number(),
        number(),
        proptest::array::uniform3(program.clone()),
    )
        .prop_map(|(a, b, programs)| Case { a, b, programs });
    let setting = (program.clone(), scopes, program).prop_map(|(before, scopes, after)| Setting {
        before,
        scopes,
        after,
    });
    (sample, setting).boxed()
}
