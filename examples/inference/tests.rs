use std::ptr;

use crate::rules::{TypeError, type_of};
use crate::syntax::Expr::{self, Bool, Int};
use crate::syntax::{apply, if_else, lambda, let_in, pair, var};
use crate::types::Type;
use crate::unify::Conflict;

fn shown(expr: Expr) -> String {
    type_of(&expr).unwrap().to_string()
}

fn conflict(expr: Expr) -> Conflict {
    match type_of(&expr) {
        Err(TypeError::Conflict(_, conflict)) => conflict,
        other => panic!("{expr} gave {other:?}"),
    }
}

fn mismatch(expected: Type, found: Type) -> Conflict {
    Conflict::Mismatch { expected, found }
}

fn identity() -> Expr {
    lambda("x", var("x"))
}

fn used_at_two_types(name: &str) -> Expr {
    pair(apply(var(name), Int(1)), apply(var(name), Bool(true)))
}

#[test]
fn the_combinators_get_their_principal_types() {
    assert_eq!(shown(identity()), "'a -> 'a");
    assert_eq!(shown(lambda("x", lambda("y", var("x")))), "'a -> 'b -> 'a");
    let share = apply(apply(var("f"), var("x")), apply(var("g"), var("x")));
    assert_eq!(
        shown(lambda("f", lambda("g", lambda("x", share)))),
        "('a -> 'b -> 'c) -> ('a -> 'b) -> 'a -> 'c"
    );
}

#[test]
fn let_is_polymorphic_and_a_parameter_is_not() {
    assert_eq!(
        shown(let_in("id", identity(), used_at_two_types("id"))),
        "(int, bool)"
    );
    assert_eq!(
        shown(let_in("id", identity(), apply(var("id"), var("id")))),
        "'a -> 'a"
    );
    assert_eq!(
        conflict(lambda("id", used_at_two_types("id"))),
        mismatch(Type::Int, Type::Bool)
    );
}

#[test]
fn a_variable_of_the_environment_is_not_generalized() {
    assert_eq!(
        shown(lambda("x", let_in("y", var("x"), var("y")))),
        "'a -> 'a"
    );
    // Here the environment mentions the variables only through the substitution.
    let wrapped = lambda("x", apply(var("f"), var("x")));
    let program = lambda("f", let_in("g", wrapped, used_at_two_types("g")));
    assert_eq!(conflict(program), mismatch(Type::Int, Type::Bool));
}

#[test]
fn a_name_is_in_scope_only_in_its_body() {
    let shadowed = pair(let_in("x", Bool(true), var("x")), var("x"));
    assert_eq!(shown(let_in("x", Int(1), shadowed)), "(bool, int)");
    assert_eq!(
        type_of(&pair(identity(), var("x"))),
        Err(TypeError::Unbound("x"))
    );
    assert_eq!(
        type_of(&let_in("x", var("x"), Int(1))),
        Err(TypeError::Unbound("x"))
    );
}

#[test]
fn a_condition_is_a_bool_and_its_branches_agree() {
    let choice = lambda("c", lambda("x", if_else(var("c"), var("x"), Int(0))));
    assert_eq!(shown(choice), "bool -> int -> int");
    assert_eq!(
        conflict(if_else(Int(1), Int(2), Int(3))),
        mismatch(Type::Bool, Type::Int)
    );
}

#[test]
fn the_occurs_check_refuses_self_application() {
    let found = conflict(lambda("x", apply(var("x"), var("x"))));
    assert!(matches!(found, Conflict::Infinite(..)), "{found:?}");
}

#[test]
fn an_error_points_into_the_tree() {
    let program = if_else(Bool(true), Int(1), Bool(false));
    let (Expr::If(_, _, no), Err(TypeError::Conflict(blamed, _))) = (&program, type_of(&program))
    else {
        panic!("the branches differ");
    };
    assert!(ptr::eq(blamed, &**no));
}
