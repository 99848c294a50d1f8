//! ML's one block of its own: calls of the host.

use metacomp::block::prelude::*;
use metacomp::stage::HostCalls;
use metacomp::target::{HostFunction, as_float, from_float};

/// A call of a host function of one argument.
#[derive(Clone)]
pub struct Host<L>(pub &'static HostFunction, pub Term<L>);

impl<L> Typed for Host<L> {}

impl<S: Stage<Dynamic = D>, D: HostCalls, L: Semantics<S>> Equations<S> for Host<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let Self(function, argument) = self;
        mdo! {
            argument <- meaning(argument);
            dynamic { v <- argument; D::call_host(function, vec![v], at) }
        }
    }
}

pub static SIN: HostFunction =
    HostFunction::new("sin", 1, |_, x| Ok(from_float(as_float(x[0]).sin())))
        .in_c("return from_float(sin(as_float(argument[0])));");

pub static COS: HostFunction =
    HostFunction::new("cos", 1, |_, x| Ok(from_float(as_float(x[0]).cos())))
        .in_c("return from_float(cos(as_float(argument[0])));");

pub static ATAN: HostFunction =
    HostFunction::new("atan", 1, |_, x| Ok(from_float(as_float(x[0]).atan())))
        .in_c("return from_float(atan(as_float(argument[0])));");

/// Only the REPL shows values, so these two have no counterpart in C.
pub static SHOW_FLOAT: HostFunction = HostFunction::new("show_float", 1, |call, x| {
    let shown = match as_float(x[0]) {
        number if number.is_nan() => "nan".into(),
        f64::INFINITY => "infinity".into(),
        f64::NEG_INFINITY => "neg_infinity".into(),
        number => format!("{number:?}"),
    };
    let length = shown.len() - usize::from(shown.ends_with(".0"));
    call.write(&shown.as_bytes()[..length]).map(|()| 0)
});

pub static SHOW_TEXT: HostFunction = HostFunction::new("show_text", 1, |call, text| {
    let mut shown = String::from('"');
    for chunk in call.bytes(text[0])?.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' | '\n' | '\t' | '\r' => shown.extend(character.escape_default()),
                _ if character.is_ascii_control() => shown += &format!("\\{:03}", character as u8),
                _ => shown.push(character),
            }
        }
        shown.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:03}")));
    }
    call.write((shown + "\"").as_bytes()).map(|()| 0)
});
