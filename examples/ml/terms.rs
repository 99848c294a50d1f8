//! The blocks that ML is a sum of, and short ways to write their terms.

use metacomp::block::layers::{ContOp, NondetOp, WithLayers};
use metacomp::block::{
    Array, Block, Bool, Console, ControlFlow, Exp, Float, Imp, Lambda, Lazy, Let, Reference, Term,
    Text, Tuple,
};
use metacomp::language;
use metacomp::stage::ValueStage;
use metacomp::syntax::{Span, Symbol};
use metacomp::target::Comparison;

use crate::host::Host;

language! {
    pub struct Blocks: ValueStage {
        Exp, Bool, Float, Text, Console, Host,
        Block, Let, Lambda, Imp, ControlFlow,
        Tuple, Array, Reference, Lazy,
        ContOp, NondetOp, WithLayers,
    }
}

pub type Core = Term<Blocks>;

/// Makes terms that have this place.
#[derive(Clone, Copy)]
pub struct At(pub Span);

impl At {
    pub fn term(self, node: impl Into<Blocks>) -> Core {
        Term::new(node, self.0)
    }

    pub fn int(self, number: i64) -> Core {
        self.term(Exp::Literal(number))
    }

    pub fn name(self, name: impl Into<Symbol>) -> Core {
        self.term(Block::Name(name.into()))
    }

    pub fn let_in(self, name: impl Into<Symbol>, value: Core, body: Core) -> Core {
        self.term(Let(name.into(), value, body))
    }

    pub fn call(self, function: Core, arguments: impl IntoIterator<Item = Core>) -> Core {
        self.term(Lambda::Apply(function, arguments.into_iter().collect()))
    }

    pub fn compare(self, comparison: Comparison, left: Core, right: Core) -> Core {
        self.term(Bool::Compare(comparison, left, right))
    }

    pub fn branch(self, test: Core, yes: Core, no: Core) -> Core {
        self.term(ControlFlow::IfElse(test, yes, no))
    }

    pub fn then(self, first: Core, second: Core) -> Core {
        self.term(Imp::Sequence(first, second))
    }

    pub fn write(self, text: &str) -> Core {
        self.term(Console::Write(
            self.term(Text::Literal(text.as_bytes().into())),
        ))
    }
}
