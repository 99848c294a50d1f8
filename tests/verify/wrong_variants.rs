//! One language whose blocks are `C[-]` but for one flaw. The flaw is a value, so that all of them
//! share one build of the equations.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, PassSeparated};
use metacomp::lang::LoadError;
use metacomp::lang::src::{Grammar, Level};
use metacomp::program::Program;
use metacomp::stage::BoxedMeta;
use metacomp::target::Cell;
use metacomp::verify::Sample;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    None,
    LeakedTemporary,
    AdditionAsPrinted,
    OperandReadTooLate,
    MisplacedFault,
    LteqAsPrinted,
    EagerAnd,
    TrueIsTwo,
    WhileAsPrinted,
    ReusedLabel,
    JumpsToItself,
    VariableNotReserved,
    VariableNotFreed,
    AssignmentRunsTwice,
    SequenceReversed,
    SquareLeaks,
}

thread_local! {
    pub static FLAW: std::cell::Cell<Flaw> = const { std::cell::Cell::new(Flaw::None) };
}

language! {
    struct Flawed { Exp => Wrong, Imp => Wrong, Block => Wrong, Bool => Wrong, ControlFlow => Wrong, Square }
}

pub fn load(sample: &Sample) -> Result<Program, LoadError> {
    let grammar = Grammar::<Flawed>::default()
        .exp()
        .imp()
        .block()
        .bool()
        .control_flow();
    let grammar = grammar.prefix("square", Level::Unary, |parser| {
        parser.term(Level::Unary).map(Square)
    });
    grammar.load(sample.text(), &sample.into())
}

enum Wrong {}

type Pair<D> = Boxed<D, (<D as Dynamic>::Value, <D as Dynamic>::Value)>;

fn hold<D: Store>(cell: Cell, code: Phrase<D>) -> Boxed<D, ()> {
    mdo! { i <- code; D::alloc(cell); D::write(cell, i) }.boxed()
}

/// Holds the operands in two cells, which are `reserved` while they are compiled, and returns the
/// first cell's value and that of the cell `second` places on.
fn operands<S: FullStage<Dynamic = D>, D: Store, L: Semantics<S>>(
    terms: [Term<L>; 2],
    reserved: u32,
    second: u32,
) -> Boxed<S, Pair<D>> {
    let [left, right] = terms;
    mdo! {
        NextCell(a) <- ask::<NextCell>();
        (left, right) <- with_cells(reserved, zip(meaning(left), meaning(right)));
        dynamic {
            hold(a, left); hold(a.after(1), right);
            values <- zip(D::read(a), D::read(a.after(second)));
            D::free(a); D::free(a.after(1));
            pure(values)
        }
    }
    .boxed()
}

fn leaking<S: FullStage<Dynamic = D>, D: Store, L: Semantics<S>>(operand: Term<L>) -> BoxedMeta<S> {
    mdo! {
        NextCell(a) <- ask::<NextCell>();
        operand <- with_cells(1, meaning(operand));
        dynamic { hold(a, operand); D::read(a) }
    }
    .boxed()
}

impl<S: FullStage<Dynamic = D>, D: Arithmetic + Store, L: Semantics<S>> Variant<Exp<L>, S>
    for Wrong
{
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        match (FLAW.get(), node) {
            (Flaw::LeakedTemporary, Exp::Negate(operand)) => {
                mdo! { operand <- leaking(operand); dynamic { i <- operand; D::negate(i, at) } }
                    .boxed()
            }
            (Flaw::AdditionAsPrinted, Exp::Binary(Operator::Add, left, right)) => mdo! {
                both <- operands([left, right], 0, 1);
                dynamic { (i, j) <- both; D::binary(Operator::Add, i, j, at) }
            }
            .boxed(),
            (Flaw::OperandReadTooLate, Exp::Binary(operator, left, right))
                if matches!(left.get::<Block<L>>(), Some(Block::Name(_))) =>
            {
                mdo! {
                    (left, right) <- zip(meaning(left), meaning(right));
                    dynamic { j <- right; i <- left; D::binary(operator, i, j, at) }
                }
                .boxed()
            }
            (flaw, node) => PassSeparated::meaning(
                node,
                if flaw == Flaw::MisplacedFault {
                    Span::default()
                } else {
                    at
                },
            )
            .boxed(),
        }
    }
}

impl<S: FullStage<Dynamic = D>, D: Arithmetic + Store + Branching, L: Semantics<S>>
    Variant<Bool<L>, S> for Wrong
{
    fn meaning(node: Bool<L>, at: Span) -> impl Meta<S> {
        match (FLAW.get(), node) {
            (Flaw::LteqAsPrinted, Bool::Compare(leq @ Comparison::LessOrEqual, left, right)) => {
                mdo! { both <- operands([left, right], 2, 0); dynamic { (i, j) <- both; D::compare(leq, i, j) } }.boxed()
            }
            (Flaw::EagerAnd, Bool::And(left, right)) => mdo! {
                both <- operands([left, right], 2, 1);
                dynamic { (p, q) <- both; D::binary(Operator::Multiply, p, q, at) }
            }
            .boxed(),
            (Flaw::TrueIsTwo, Bool::Literal(true)) => boost(pure(2)).boxed(),
            (_, node) => PassSeparated::meaning(node, at).boxed(),
        }
    }
}

impl<S: FullStage<Dynamic = D>, D: Branching + Jumps, L: Semantics<S>> Variant<ControlFlow<L>, S>
    for Wrong
{
    fn meaning(node: ControlFlow<L>, at: Span) -> impl Meta<S> {
        match (FLAW.get(), node) {
            (Flaw::WhileAsPrinted, ControlFlow::While(test, body)) => mdo! {
                ((exit, turn), head) <- zip(zip(fresh_label(), fresh_label()), fresh_label());
                (test, body) <- zip(meaning(test), meaning(body));
                dynamic {
                    D::callcc(move |k| mdo! {
                        D::update_code(exit, D::throw(k, D::constant(0)));
                        D::update_code(turn, mdo! { D::tick(at); body; D::jump(head) }.boxed());
                        D::update_code(head, mdo! { D::branch(test, D::jump(turn), D::skip()); D::jump(head) }.boxed());
                        D::jump(head)
                    })
                }
            }
            .boxed(),
            (Flaw::JumpsToItself, ControlFlow::IfThen(..)) => {
                mdo! { label <- fresh_label(); dynamic { D::update_code(label, D::jump(label)); D::jump(label) } }.boxed()
            }
            (flaw, node) => {
                let right = PassSeparated::meaning(node, at).boxed();
                if flaw != Flaw::ReusedLabel {
                    return right;
                }
                mdo! { labels <- get::<NextLabel>(); code <- right; put(labels); pure(code) }.boxed()
            }
        }
    }
}

impl<S: FullStage<Dynamic = D>, D: Store, L: Semantics<S>> Variant<Block<L>, S> for Wrong {
    fn meaning(node: Block<L>, at: Span) -> impl Meta<S> {
        match (FLAW.get(), node) {
            (flaw @ (Flaw::VariableNotReserved | Flaw::VariableNotFreed), Block::New(name, body)) => mdo! {
                NextCell(cell) <- ask::<NextCell>();
                let reserved = u32::from(flaw != Flaw::VariableNotReserved);
                body <- with_cells(reserved, bind_name(name, Binding::Variable(cell), meaning(body)));
                dynamic { D::alloc(cell); v <- body; when(flaw != Flaw::VariableNotFreed, D::free(cell)); pure(v) }
            }
            .boxed(),
            (_, node) => node.meaning(at).boxed(),
        }
    }
}

impl<S: FullStage<Dynamic = D>, D: Store, L: Semantics<S>> Variant<Imp<L>, S> for Wrong {
    fn meaning(node: Imp<L>, at: Span) -> impl Meta<S> {
        let right = |node: Imp<L>| -> BoxedMeta<S> { node.meaning(at).boxed() };
        let (first, second, swapped) = match (FLAW.get(), node) {
            (Flaw::AssignmentRunsTwice, node @ Imp::Assign(..)) => {
                (right(node.clone()), right(node), false)
            }
            (Flaw::SequenceReversed, Imp::Sequence(first, second)) => {
                (meaning(first).boxed(), meaning(second).boxed(), true)
            }
            (_, node) => return right(node),
        };
        mdo! {
            (first, second) <- zip(first, second);
            dynamic { if swapped { v <- second; first; pure(v) } else { first; second } }
        }
        .boxed()
    }
}

/// `square e`, a block that the library does not have.
#[derive(Clone)]
struct Square<L>(Term<L>);

impl<L: Language> Typed for Square<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        checker.expect(&self.0, Type::Integer)
    }
}

impl<S: FullStage<Dynamic = D>, D: Arithmetic + Store, L: Semantics<S>> Equations<S> for Square<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let operand = if FLAW.get() == Flaw::SquareLeaks {
            leaking(self.0)
        } else {
            meaning(self.0).boxed()
        };
        mdo! { operand <- operand; dynamic { i <- operand; D::binary(Operator::Multiply, i.clone(), i, at) } }
    }
}
