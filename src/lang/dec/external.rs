//! External functions (rule 3): Rust functions of the host state, which are all of DEC's effects.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use super::standard::{Standard, mismatch};
use super::{Admissible, Type, Value};
use crate::syntax::Symbol;
use crate::target::{Comparison, FaultKind, Operator};

type Action = Box<dyn Fn(&mut dyn Any, &[Value]) -> Result<Value, FaultKind>>;

/// An external function with the state's type erased, so that equations are not generic in it.
pub(super) struct Import {
    pub(super) name: Symbol,
    pub(super) inputs: Vec<Type>,
    pub(super) output: Type,
    pub(super) action: Action,
    /// Which of the surface language's it is. Those can be compiled and reasoned about.
    pub(super) standard: Option<Standard>,
}

/// A Rust function that DEC can call. It may read and change the host state `W`.
#[doc(alias = "XFun")]
#[derive(Clone)]
pub struct External<W>(pub(super) Rc<Import>, pub(super) PhantomData<fn(&mut W)>);

impl<W: 'static> External<W> {
    /// Imports `function`, which takes the state and up to six values. In C it is called `name`.
    pub fn new<Signature, F: Importable<W, Signature>>(name: &str, function: F) -> Self {
        let (inputs, output) = F::signature();
        let action: Action = Box::new(move |state, arguments| {
            state
                .downcast_mut()
                .and_then(|state| function.call(state, arguments))
                .ok_or_else(mismatch)
        });
        Self(
            Rc::new(Import {
                name: name.into(),
                inputs,
                output,
                action,
                standard: None,
            }),
            PhantomData,
        )
    }

    /// Calls it.
    ///
    /// # Errors
    /// If the arguments have the wrong types, or it is standard arithmetic and faults.
    pub fn call(&self, state: &mut W, arguments: &[Value]) -> Result<Value, FaultKind> {
        (self.0.action)(state, arguments)
    }
}

impl<W> External<W> {
    /// The surface language's checked arithmetic on two `i64`s.
    pub fn operator(operator: Operator) -> Self {
        Standard::Binary(operator).external()
    }

    /// The surface language's comparison of two `i64`s.
    pub fn comparison(comparison: Comparison) -> Self {
        Standard::Compare(comparison).external()
    }
}

impl Standard {
    pub(super) fn external<W>(self) -> External<W> {
        let (name, inputs, output) = self.signature();
        let standard = Some(self.clone());
        let action =
            Box::new(move |state: &mut dyn Any, arguments: &[Value]| self.apply(state, arguments));
        External(
            Rc::new(Import {
                name,
                inputs,
                output,
                action,
                standard,
            }),
            PhantomData,
        )
    }
}

impl<W> fmt::Debug for External<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}: {:?} -> {}",
            self.0.name, self.0.inputs, self.0.output
        )
    }
}

/// The functions that [`External::new`] takes: `Fn(&mut W, A, B, ..) -> R` of [`Admissible`] types.
/// Only this crate implements it.
pub trait Importable<W, Signature>: 'static {
    #[doc(hidden)]
    fn signature() -> (Vec<Type>, Type);
    #[doc(hidden)]
    fn call(&self, state: &mut W, arguments: &[Value]) -> Option<Value>;
}

macro_rules! importable {
    ($($argument:ident: $Input:ident),*) => {
        impl<W, Function, Output: Admissible, $($Input: Admissible),*> Importable<W, fn($($Input),*) -> Output>
            for Function
        where
            Function: Fn(&mut W, $($Input),*) -> Output + 'static,
        {
            fn signature() -> (Vec<Type>, Type) {
                (vec![$(Type::of::<$Input>()),*], Type::of::<Output>())
            }

            fn call(&self, state: &mut W, arguments: &[Value]) -> Option<Value> {
                let [$($argument),*] = arguments else { return None };
                Some(Value::new(self(state, $($argument.get::<$Input>()?.clone()),*)))
            }
        }
    };
}

importable!();
importable!(first: A);
importable!(first: A, second: B);
importable!(first: A, second: B, third: C);
importable!(first: A, second: B, third: C, fourth: D);
importable!(first: A, second: B, third: C, fourth: D, fifth: E);
importable!(first: A, second: B, third: C, fourth: D, fifth: E, sixth: F);
