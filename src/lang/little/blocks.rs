//! little as a list of blocks, which gives it every mode.

use super::assertions::Decorations;
use super::{Operator as Head, Tree, WellTyped};
use crate::block::prelude::*;
use crate::block::{Assertion, Block, Bool, ControlFlow, Exp, Imp};
use crate::lang::strict::Strict;
use crate::monad::deeper;
use crate::program::Program;
use crate::stage::Choices;

language! {
    pub(super) struct LittleBlocks { Exp, Bool, Strict, Block, Imp, ControlFlow, Assertion }
}

impl WellTyped {
    /// The program in the form that every mode runs.
    ///
    /// # Errors
    /// What an equation's static part throws.
    pub fn program(&self) -> Result<Program, Diagnostic> {
        let term = lower(self.body(), &self.decorations);
        let program = Program::prechecked(term, self.interface(), Choices::default())?;
        #[cfg(feature = "prove")]
        let program = program
            .claiming::<LittleBlocks>(crate::target::Sort::Integer, !self.decorations.is_empty());
        Ok(program)
    }
}

/// The term of an instruction or an expression, among its assertions.
fn lower(tree: &Tree, decorations: &Decorations) -> Term<LittleBlocks> {
    decorations.around(tree.span(), lower_root(tree, decorations))
}

#[inline]
fn lower_root(tree: &Tree, decorations: &Decorations) -> Term<LittleBlocks> {
    let child = |index: usize| deeper(|| lower(&tree.children()[index], decorations));
    let node: LittleBlocks = match tree.operator() {
        Head::Value(value) => Exp::Literal(value.word()).into(),
        Head::Ident(name) => Block::Name(name.clone()).into(),
        Head::Plus => Exp::Binary(Operator::Add, child(0), child(1)).into(),
        Head::Minus => Exp::Binary(Operator::Subtract, child(0), child(1)).into(),
        Head::Gt => Bool::Compare(Comparison::Greater, child(0), child(1)).into(),
        Head::Eq => Bool::Compare(Comparison::Equal, child(0), child(1)).into(),
        Head::Not => Bool::Not(child(0)).into(),
        Head::And => Strict::And(child(0), child(1)).into(),
        Head::Or => Strict::Or(child(0), child(1)).into(),
        Head::Assign => Imp::Assign(tree.name().clone(), child(1)).into(),
        Head::If => ControlFlow::IfElse(child(0), child(1), child(2)).into(),
        Head::While => ControlFlow::While(child(0), child(1)).into(),
        Head::Sequence if tree.children().is_empty() => Imp::Skip.into(),
        Head::Sequence => {
            return Imp::sequence(&(0..tree.children().len()).map(child).collect::<Vec<_>>());
        }
        Head::Program | Head::Decls | Head::Decl | Head::Integer | Head::Boolean => {
            unreachable!("no instruction has such a child")
        }
    };
    Term::new(node, tree.span())
}
