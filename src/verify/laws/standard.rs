//! The operations of the standard layers, and those of their laws that hold in every order.

use super::Laws;
use crate::prelude::*;

impl<M: Monad> Laws<M> {
    /// Adds the operations and laws of `State<i64>`.
    pub fn state(self) -> Self
    where
        M: HasState<i64>,
    {
        self.operation("get", |_| get::<i64>())
            .operation("put", |x| mdo! { put(x); pure(x) })
            .law("get after put", |s| {
                (
                    mdo! { put(s.a); get::<i64>() },
                    mdo! { put(s.a); pure(s.a) },
                )
            })
            .law("put after get", |_| {
                (mdo! { x: i64 <- get::<i64>(); put(x); pure(0) }, pure(0))
            })
            .law("put after put", |s| {
                (
                    mdo! { put(s.a); put(s.b); pure(0) },
                    mdo! { put(s.b); pure(0) },
                )
            })
    }

    /// Adds the operations and laws of `Env<i64>`.
    pub fn environment(self) -> Self
    where
        M: HasEnv<i64>,
    {
        let add = |n: i64, body: Boxed<M, i64>| local(move |env: &i64| env.wrapping_add(n), body);
        self.operation("ask", |_| ask::<i64>())
            .scope("local_add", add)
            .law("local with the identity", move |s| {
                (add(0, s.f(s.a)), s.f(s.a))
            })
            .law("ask in local", move |s| {
                (
                    add(s.a, ask::<i64>().boxed()),
                    asks(move |env: &i64| env + s.a),
                )
            })
            .law("local in local", move |s| {
                (add(s.a, add(s.b, s.f(0)).boxed()), add(s.a + s.b, s.f(0)))
            })
            .law("local over bind", move |s| {
                let whole = add(s.a, bind(s.f(s.b), s.then_g()).boxed());
                (whole, bind(add(s.a, s.f(s.b)), move |x| add(s.a, s.g(x))))
            })
    }

    /// Adds the operations and laws of `Writer<Vec<i64>>`.
    pub fn writer(self) -> Self
    where
        M: HasWriter<Vec<i64>>,
    {
        let say = |entries: Vec<i64>| map(tell(entries), |()| 0);
        let heard = |body: Boxed<M, i64>| {
            map(listen(body), |(x, log): (i64, Vec<i64>)| {
                log.into_iter().fold(x, i64::wrapping_add)
            })
        };
        let shifted = |n: i64, body: Boxed<M, i64>| {
            censor(
                move |log: Vec<i64>| log.into_iter().map(|entry| entry.wrapping_add(n)).collect(),
                body,
            )
        };
        self.operation("tell", move |x| say(vec![x]))
            .scope("listen", move |_, body| heard(body))
            .scope("censor_add", shifted)
            .law("tell nothing", move |_| (say(vec![]), pure(0)))
            .law("tell twice", move |s| {
                (mdo! { say(vec![s.a]); say(vec![s.b]) }, say(vec![s.a, s.b]))
            })
            .law("listen to tell", move |s| {
                (
                    heard(say(vec![s.a]).boxed()),
                    map(say(vec![s.a]), move |_| s.a),
                )
            })
            .law("listen changes nothing", |s| {
                (map(listen(s.f(s.a)), |(x, _): (i64, Vec<i64>)| x), s.f(s.a))
            })
            .law("censor tell", move |s| {
                (shifted(s.a, say(vec![s.b]).boxed()), say(vec![s.a + s.b]))
            })
    }

    /// Adds the operations and laws of `Except<i64>`.
    pub fn exceptions(self) -> Self
    where
        M: HasExcept<i64>,
    {
        self.operation("throw_if_even", |x| {
            or_throw(if x % 2 == 0 { Err(x) } else { Ok(x) })
        })
        .scope("catch_add", |n, body| {
            catch(body, move |error: i64| pure(error.wrapping_add(n)))
        })
        .law("bind after throw", |s| {
            (bind(throw(s.a), s.then_f()), throw(s.a))
        })
        .law("catch throw", |s| (catch(throw(s.a), s.then_f()), s.f(s.a)))
        .law("catch pure", |s| (catch(pure(s.a), s.then_f()), pure(s.a)))
        .law("catch and throw again", |s| {
            (catch(s.f(s.a), throw::<i64, M, i64>), s.f(s.a))
        })
    }

    /// Adds the operations and laws of [`Nondet`].
    pub fn nondeterminism(self) -> Self
    where
        M: HasNondet,
    {
        self.operation("choose_or_next", |x| choose([x, x.wrapping_add(1)]))
            .operation("fail_if_even", |x| map(guard(x % 2 != 0), move |()| x))
            .law("fail or", |s| (or(fail(), s.f(s.a)), s.f(s.a)))
            .law("or fail", |s| (or(s.f(s.a), fail()), s.f(s.a)))
            .law("or is associative", |s| {
                (
                    or(or(s.f(0), s.g(0)), s.h(0)),
                    or(s.f(0), or(s.g(0), s.h(0))),
                )
            })
            .law("bind after fail", |s| (bind(fail(), s.then_f()), fail()))
            .law("bind over or", |s| {
                let apart = or(bind(s.f(s.a), s.then_h()), bind(s.g(s.b), s.then_h()));
                (bind(or(s.f(s.a), s.g(s.b)), s.then_h()), apart)
            })
    }

    /// Adds the operations and laws of [`Cont`]. They also find a scope of another layer that does
    /// not survive a capture.
    pub fn continuations(self) -> Self
    where
        M: HasCont,
    {
        self.scope("callcc_throw", |_, body| {
            <Cont>::capturing_callcc(|k| bind(body, move |x| k.throw(x)))
        })
        .law("unused continuation", |s| {
            let body = s.f(s.a);
            (<Cont>::capturing_callcc(|_| body), s.f(s.a))
        })
        .law("throw at once", |s| {
            (callcc(move |k| k.throw(s.a)), pure(s.a))
        })
        .law("bind after a jump", |s| {
            let (a, rest) = (s.a, s.then_f());
            (callcc(move |k| bind(k.throw(a), rest)), pure(a))
        })
    }
}
