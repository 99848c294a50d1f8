//! The small steps against the rules read as a relation: determinism, subject reduction, termination.

use std::collections::BTreeSet;

use metacomp::lang::dec::Rule::{self, *};
use metacomp::lang::dec::{
    self, Cells, Definition, FunEnv, Node, Prog, QFun, QValue, Type, TypeSystem, ValEnv, Value,
};
use metacomp::target::Settings;

use crate::{generated, metacomp, script};

type Exp = dec::Exp<Cells>;
/// A derivation's rules from the root, and the configuration that it reaches.
type Successor = (Vec<Rule>, Exp, Cells);

fn find<T: Clone>(list: &[(metacomp::syntax::Symbol, T)], name: &str) -> Option<T> {
    list.iter()
        .find(|(other, _)| **other == *name)
        .map(|(_, found)| found.clone())
}

fn value(exp: &Exp) -> Option<Value> {
    if let Node::Val(value) = exp.node() {
        Some(value.clone())
    } else {
        None
    }
}

/// Every step that the rules allow. Each rule is tried on its own.
fn successors(
    exp: &Exp,
    functions: &FunEnv<Cells>,
    values: &ValEnv,
    state: &Cells,
) -> Vec<Successor> {
    let axiom = |rules: &[Rule], next: Node<Cells>| (rules.to_vec(), next.into(), state.clone());
    let under = |rules: &[Rule],
                 steps: Vec<Successor>,
                 rebuild: &dyn Fn(Exp) -> Node<Cells>|
     -> Vec<Successor> {
        steps
            .into_iter()
            .map(|(inner, next, state)| ([rules, &inner].concat(), rebuild(next).into(), state))
            .collect()
    };
    let inside = |part| successors(part, functions, values, state);
    let mut all = Vec::new();
    match exp.node() {
        Node::Val(_) => {}
        Node::Return(_, QValue::Value(v)) => all.push(axiom(&[Return], Node::Val(v.clone()))),
        Node::Return(tag, QValue::Var(x)) => {
            all.extend(
                find(values, x).map(|v| axiom(&[InReturn, Var], Node::Return(*tag, v.into()))),
            );
        }
        Node::BindN(e1, e2) => {
            all.extend(value(e1).map(|_| axiom(&[BindN], e2.node().clone())));
            all.extend(under(&[InBindN], inside(e1), &|e1| {
                Node::BindN(e1, e2.clone())
            }));
        }
        Node::BindS(x, e1, e2) => {
            all.extend(value(e1).map(|v| {
                axiom(
                    &[BindS],
                    Node::BindMS(vec![], vec![(x.clone(), v)], e2.clone()),
                )
            }));
            all.extend(under(&[InBindS], inside(e1), &|e1| {
                Node::BindS(x.clone(), e1, e2.clone())
            }));
        }
        Node::BindMS(phi, rho, e) => {
            all.extend(value(e).map(|v| axiom(&[BindMS], Node::Val(v))));
            let steps = successors(
                e,
                &[&phi[..], functions].concat(),
                &[&rho[..], values].concat(),
                state,
            );
            all.extend(under(&[InBindMS], steps, &|e| {
                Node::BindMS(phi.clone(), rho.clone(), e)
            }));
        }
        Node::IfThenElse(e1, e2, e3) => {
            all.extend(
                (value(e1) == Some(Value::new(true))).then(|| axiom(&[IfTrue], e2.node().clone())),
            );
            all.extend(
                (value(e1) == Some(Value::new(false)))
                    .then(|| axiom(&[IfFalse], e3.node().clone())),
            );
            all.extend(under(&[InIf], inside(e1), &|e1| {
                Node::IfThenElse(e1, e2.clone(), e3.clone())
            }));
        }
        Node::Apply(QFun::Var(x), es) => {
            all.extend(
                find(functions, x)
                    .map(|f| axiom(&[InFunction, FVar], Node::Apply(QFun::Fun(f), es.clone()))),
            );
        }
        Node::Apply(QFun::Fun(f), es) => {
            let Definition {
                name,
                locals,
                parameters,
                zero,
                succ,
            } = f.definition();
            if let Some(vs) = es.iter().map(value).collect::<Option<Vec<_>>>() {
                let rho = parameters.iter().map(|(x, _)| x.clone()).zip(vs).collect();
                all.push(match f.fuel() {
                    0 => axiom(
                        &[ApplyZero],
                        Node::BindMS(locals.clone(), rho, zero.clone()),
                    ),
                    n => {
                        let phi = [&[(name.clone(), f.with_fuel(n - 1))], &locals[..]].concat();
                        axiom(&[ApplySucc], Node::BindMS(phi, rho, succ.clone()))
                    }
                });
            }
            for i in (0..es.len()).filter(|&i| es[..i].iter().all(|e| value(e).is_some())) {
                let rebuild = |e| {
                    Node::Apply(
                        QFun::Fun(f.clone()),
                        [&es[..i], &[e], &es[i + 1..]].concat(),
                    )
                };
                all.extend(under(&[InArguments, Parameters], inside(&es[i]), &rebuild));
            }
        }
        Node::Modify(xf, qvs) => {
            let known = qvs.iter().map_while(|qv| {
                if let QValue::Value(v) = qv {
                    Some(v.clone())
                } else {
                    None
                }
            });
            let (vs, mut after): (Vec<_>, _) = (known.collect(), state.clone());
            if let Some(QValue::Var(x)) = qvs.get(vs.len()) {
                let filled =
                    |v: Value| [&qvs[..vs.len()], &[v.into()], &qvs[vs.len() + 1..]].concat();
                all.extend(
                    find(values, x)
                        .map(|v| axiom(&[InModify, Var], Node::Modify(xf.clone(), filled(v)))),
                );
            } else if let Ok(v) = xf.call(&mut after, &vs) {
                all.push((vec![Modify], Node::Val(v).into(), after));
            }
        }
    }
    all
}

#[test]
fn exactly_one_step_applies_it_keeps_the_type_and_steps_end() {
    let mut seen = BTreeSet::new();
    for text in generated(150) {
        let script = script(&text);
        let first_type = script.syntax().check(TypeSystem::Declarative);
        let mut steps = script.steps(&Settings::default()).unwrap();
        for _ in 0..300 {
            let Prog { definitions, main } = steps.term();
            let functions = definitions.iter().rev().cloned().collect();
            let allowed = successors(&main, &functions, &Vec::new(), steps.state());
            match (steps.step(), &allowed[..]) {
                (Ok(Some(Define)), []) => {
                    assert_eq!(steps.term().definitions.len(), definitions.len() - 1)
                }
                (Ok(Some(rule)), [(rules, next, state)]) => {
                    let derivation =
                        [&vec![InDefine; definitions.len()][..], &[Rule::Prog], rules].concat();
                    assert_eq!(
                        (steps.derivation(), Some(&rule)),
                        (derivation, rules.last()),
                        "{text}"
                    );
                    assert_eq!(
                        (steps.term().main.to_string(), steps.state()),
                        (next.to_string(), state),
                        "{text}"
                    );
                }
                (Ok(None), []) => break,
                (Err(fault), [])
                    if matches!(fault.kind.code(), "overflow" | "division-by-zero") =>
                {
                    break;
                }
                (stepped, _) => panic!("{stepped:?}, but the rules allow {allowed:?} in\n{text}"),
            }
            seen.extend(steps.derivation());
            for system in [TypeSystem::Algorithmic, TypeSystem::Declarative] {
                assert_eq!(steps.term().check(system), first_type, "{text}");
            }
        }
        let ending = script.run_in_steps(&Settings::default().fuel(1_000_000));
        assert!(
            ending
                .fault
                .is_none_or(|fault| fault.kind.code() != "out-of-fuel"),
            "{text}"
        );
    }
    assert!(seen.into_iter().map(Rule::number).eq(58..=80));
}

#[test]
fn the_type_systems_differ_only_at_fuel_zero() {
    let definition = Definition {
        name: "f".into(),
        locals: vec![],
        parameters: vec![],
        zero: Exp::val(1_i64),
        succ: Exp::val(true),
    };
    let types = |fuel| {
        let definitions = vec![("f".into(), dec::Function::new(definition.clone(), fuel))];
        let program = Prog {
            definitions,
            main: Exp::apply("f", []),
        };
        [TypeSystem::Algorithmic, TypeSystem::Declarative].map(|system| program.check(system).ok())
    };
    assert_eq!(types(0), [Some(Type::of::<i64>()), None]);
    assert_eq!([types(1), types(u64::MAX)], [[None; 2]; 2]);
}

#[test]
fn trace_names_each_rule() {
    let text = "state x: int = 0; fun f(a: int) fuel 1 { zero => (), succ => x := a } f(7)";
    let trace = "                f(7)
FVar (59)       f@1(7)
ApplySucc (72)  {f = f@0, a = 7}([x := a])
Var (58)        {f = f@0, a = 7}([x := 7])
Modify (75)     {f = f@0, a = 7}(())
                !x is now 7
BindMS (66)     ()
Define (79)     ()
x = 7
";
    metacomp("trace", text).assert().success().stdout(trace);
    metacomp("trace", "1 / 0").assert().code(3);
    let first = script(text).first_steps(2, &Settings::default());
    let first: Vec<_> = first
        .iter()
        .map(|step| (step.rule, step.term.as_str()))
        .collect();
    assert_eq!(
        first,
        [(FVar, "f@1(7)"), (ApplySucc, "{f = f@0, a = 7}([x := a])")]
    );
}
