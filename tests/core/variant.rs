//! One changed equation changes every mode.

use metacomp::block::prelude::*;
use metacomp::block::{Exp, Output};
use metacomp::lang::Options;
use metacomp::lang::src::Grammar;
use metacomp::program::{Generator, Mode};
use metacomp::stage::{Interpreter, unquote};
use metacomp::target::{Interface, Settings};

use crate::support::shown;

/// Exp, but every result is taken modulo 12.
enum Clock {}

impl<S: Stage<Dynamic = D>, D: Arithmetic, L: Semantics<S>> Variant<Exp<L>, S> for Clock {
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            match node {
                Exp::Binary(operator, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic {
                        i <- left; j <- right;
                        v <- D::binary(operator, i, j, at);
                        D::binary(Operator::Remainder, v, D::constant(12), at)
                    }
                }
                other => other.meaning(at),
            }
        }
    }
}

language! { struct ClockSrc { Exp => Clock, Output } }

#[test]
fn a_variant_block_changes_every_mode_and_the_compiled_code() {
    let text = "print 9 + 5 * 3";
    assert_eq!(shown(text, &[]), "24");
    let program = Grammar::<ClockSrc>::default()
        .exp()
        .output()
        .load(text, &Options::default())
        .unwrap();
    for &mode in Mode::ALL {
        assert_eq!(
            program.run(mode, &Settings::default()).printed,
            ["0"],
            "{mode}"
        );
    }
    assert!(program.compile().unwrap().to_string().contains("%#12"));
    assert!(program.with_generator(Generator::Direct).is_none());
}

#[test]
fn unquote_runs_a_boosted_static_result() {
    let next = || asks(|next: &NextCell| i64::from(next.0.offset) + 40);
    let both_stages = mdo! { dynamic { unquote(with_cells(2, boost(next()))) } };
    let interface = Interface::new(Vec::new(), Type::Integer.sort());
    let outcome = Interpreter::interpret(
        both_stages,
        &interface,
        Default::default(),
        &Settings::default(),
    );
    assert_eq!(outcome.to_string(), "42\n");
}
