//! Do-notation. A block becomes one closure whose body is the Rust that the user wrote, with each
//! computation stepped where it stands. So scopes, drops, mutation and early exits are rustc's own.
//!
//! When a layer captures the continuation at a *point*, the closure moves the variables that later code
//! uses into *slots*, and returns. To resume, it is called again: it takes them back and jumps to the
//! point. A jump is a `break` out of a labelled block that holds all the code before its target, so a
//! variable that spans a point is *hoisted*: declared outside that block, and assigned inside.
//!
//! | file | job |
//! |---|---|
//! | `parse`, `shape`, `pattern`, `known` | the syntax, and what can be told from it alone |
//! | `lowering`, `destination` | the state of the pass, and where its values and jumps go |
//! | `lower`, `binding`, `point`, `branch`, `repeat`, `spill` | statements to code, in one pass that also records the flow |
//! | `walk`, `call`, `control`, `exit`, `invocation` | the same for the Rust expressions and macro calls in them |
//! | `variable`, `flow`, `record` | what that pass records |
//! | `plan` | from liveness: what is cloned, saved and renamed |
//! | `code`, `holes`, `uses`, `frame` | code with holes, and what the plan puts in them |

mod binding;
mod branch;
mod call;
mod code;
mod control;
mod destination;
mod exit;
mod flow;
mod frame;
mod holes;
mod invocation;
mod known;
mod lower;
mod lowering;
mod parse;
mod pattern;
mod plan;
mod point;
mod record;
mod repeat;
mod shape;
mod spill;
mod uses;
mod variable;
mod walk;

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, Ident};

use code::{Support, hidden};
use lowering::Lowering;
use parse::{Block, Form, Let, Source, Statement, Term};
use pattern::Binders;
use plan::Plan;
use variable::{Name, variable_in};

pub use parse::Input;

/// How many computations one `zip` may join; more would only deepen the types.
const LONGEST_ZIP: usize = 4;

pub fn expand(root: &TokenStream, mut input: Input) -> TokenStream {
    let support = Support::new(root, input.form);
    let operands = match input.form {
        Form::Owned => take_operands(&mut input.block),
        Form::Borrowing => Vec::new(),
    };
    let (record, holes, body) = Lowering::run(support.clone(), input);
    let plan = Plan::new(&record);
    let block = holes.fill(&plan, plan.closure(body));
    let mut later: Vec<Name> = operands.iter().map(|(name, _)| Name::of(name)).collect();
    let zipped = operands.into_iter().map(|(operand, result)| {
        let (name, at) = (later.remove(0), operand.span());
        let code = if later.contains(&name) || record.variables.is_outer(&name) {
            uses::cloned(&operand, at)
        } else {
            quote!(#operand)
        };
        (quote!(#result), code, at)
    });
    let zipped = zipped.reduce(|(left, first, at), (right, second, here)| {
        let both = support.call("zip", here, quote!(#first, #second));
        (quote!((#left, #right)), both, at)
    });
    match zipped {
        Some((results, operands, at)) => {
            support.call("bind", at, quote!(#operands, move |#results| #block))
        }
        None => block,
    }
}

/// Takes out the leading statements that only run a variable from outside, and returns each with a name
/// for its result. They are zipped, so that a shared block runs them by reference and not by cloning.
fn take_operands(block: &mut Block) -> Vec<(Ident, Ident)> {
    let (mut operands, mut bound) = (Vec::new(), Vec::new());
    for statement in block.statements.iter_mut().take(LONGEST_ZIP) {
        let Statement::Run(binder, Term::Expr(expr)) = statement else {
            break;
        };
        let Some(operand) = variable_in(expr) else {
            break;
        };
        if operand == "self" || bound.contains(&Name::of(operand)) {
            break;
        }
        let result = hidden("operand", operands.len(), operand.span());
        operands.push((operand.clone(), result.clone()));
        let value: Expr = syn::parse_quote_spanned!(expr.span()=> #result);
        *statement = match binder.take() {
            Some(binder) => {
                bound.extend(Binders::of(&binder.pattern).names());
                Statement::Let(Let {
                    binder,
                    value: Some(value),
                    otherwise: None,
                    source: Source::Result,
                })
            }
            None => Statement::Discard(value),
        };
    }
    operands
}
