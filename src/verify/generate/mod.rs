//! Generators of well-typed programs, as tables of productions that each block adds to.

mod data;
mod draw;
mod functions;
mod rows;
mod shrink;
mod tree;
mod values;

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use proptest::strategy::{BoxedStrategy, NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

pub use self::draw::Draw;
use self::draw::Grower;
use self::shrink::Shrinking;
use super::Sample;
use crate::block::Type;

/// How many programs are grown in search of one that contains a block.
const ATTEMPTS: usize = 1000;

type Rule = Rc<dyn Fn(&mut Draw<'_>) -> Option<()>>;

/// One way to write a phrase: a template of source text with holes for subterms.
///
/// | in a template | stands for |
/// |---|---|
/// | `$int`, `$bool`, `$comm` | a subterm of that type |
/// | `$money` | a subterm of the [own type](Type::own) of that name, which some production must give |
/// | `$same` | a subterm of the type that is wanted of this phrase |
/// | `$int:6` | the same, in parentheses if its [`level`](Self::level) is below 6 |
/// | `$int[name]` | a subterm made by the production of that name, if it applies |
/// | `$int[name=template]` | a subterm that counts as that production, with this template |
/// | `$number` | a literal that is not negative: mostly small, sometimes huge |
/// | `$var` | a variable in scope; without one the production does not apply |
/// | `@x` | a use of the name `x`, which shrinking keeps in scope |
/// | `$$`, `@@` | the marks `$` and `@` themselves |
#[derive(Clone)]
pub struct Production {
    block: &'static str,
    name: &'static str,
    /// `None` for any.
    result: Option<Type>,
    weight: u32,
    level: u8,
    /// Whether its subterms have smaller types than it has, so that it can end a program as a leaf does.
    is_constructor: bool,
    rule: Rule,
}

impl Production {
    /// The construct `name`, which has the type `result`, or any type if that is `None`.
    pub fn new(
        name: &'static str,
        result: impl Into<Option<Type>>,
        template: impl Into<String>,
    ) -> Self {
        let template = template.into();
        Self::from_rule(name, result, move |draw| draw.write(&template))
    }

    /// The same, for a construct that declares names or chooses among them. `rule` writes it, or
    /// returns `None` where it does not apply.
    ///
    /// ```
    /// use metacomp::block::Type;
    /// use metacomp::lang::Lang;
    /// use metacomp::verify::{Production, Productions, Trials};
    ///
    /// let scratch = Production::from_rule("scratch", Type::Command, |draw| {
    ///     let name = draw.fresh("t");
    ///     draw.write_with(&[(name.clone(), Type::Variable)], &format!("(new {name} in $comm)"))
    /// });
    /// let programs = Productions::thesis().block("Mine", [scratch]).containing("Mine");
    /// let report = Trials::default().cases(10).compare(programs, |sample| Lang::Src.readings(sample.text(), &sample.into()));
    /// assert!(report.passed(), "{report}");
    /// ```
    pub fn from_rule(
        name: &'static str,
        result: impl Into<Option<Type>>,
        rule: impl Fn(&mut Draw<'_>) -> Option<()> + 'static,
    ) -> Self {
        Self {
            block: "",
            name,
            result: result.into(),
            weight: 10,
            level: u8::MAX,
            is_constructor: false,
            rule: Rc::new(rule),
        }
    }

    /// How often it is chosen, relative to the others. The default is 10.
    #[must_use]
    pub fn weight(self, weight: u32) -> Self {
        Self { weight, ..self }
    }

    /// How tightly it binds. By default it never needs parentheses.
    #[must_use]
    pub fn level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    fn gives(&self, wanted: &Type) -> bool {
        self.result.as_ref().is_none_or(|result| result == wanted)
    }
}

impl fmt::Debug for Production {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Production({:?})", self.name)
    }
}

/// A proptest [`Strategy`] of well-typed programs in source syntax, which shrink to well-typed ones.
///
/// Every type that is used needs a production without subterms.
///
/// ```
/// use metacomp::{block::Type, lang::Lang};
/// use metacomp::verify::{Production, Productions, Trials};
///
/// let sums = Productions::default().variables(["x"]).block("Exp", [
///     Production::new("n", Type::Integer, "$number"),
///     Production::new("x", Type::Integer, "$var"),
///     Production::new("e - e", Type::Integer, "$int:1 - $int:2").level(1),
/// ]);
/// let report = Trials::default().cases(10).compare(sums, |sample| Lang::Src.readings(sample.text(), &sample.into()));
/// assert_eq!(report.agreed, 10);
/// ```
#[derive(Clone, Debug)]
pub struct Productions {
    table: Vec<Production>,
    variables: Vec<&'static str>,
    inputs: BoxedStrategy<i64>,
    results: Vec<Type>,
    /// The language's own types that an annotation can name.
    own_types: Vec<Type>,
    size: usize,
    /// The block that the root comes from.
    root: Option<&'static str>,
    /// A block that must be somewhere in the program.
    contained: Option<&'static str>,
}

/// No productions and no variables.
impl Default for Productions {
    fn default() -> Self {
        Self {
            table: Vec::new(),
            variables: Vec::new(),
            inputs: draw::integers(),
            results: vec![Type::Command, Type::Integer, Type::Boolean],
            own_types: Vec::new(),
            size: 60,
            root: None,
            contained: None,
        }
    }
}

impl Productions {
    /// Adds productions to the block with this name.
    #[must_use]
    pub fn block(
        mut self,
        block: &'static str,
        productions: impl IntoIterator<Item = Production>,
    ) -> Self {
        self.table
            .extend(productions.into_iter().map(|production| Production {
                block,
                ..production
            }));
        self
    }

    /// Adds top-level integer variables, which each [`Sample`] gives starting values.
    #[must_use]
    pub fn variables(mut self, names: impl IntoIterator<Item = &'static str>) -> Self {
        self.variables.extend(names);
        self
    }

    /// Where the starting values come from. They shrink toward 0. By default they have either sign.
    #[must_use]
    pub fn inputs(self, values: impl Strategy<Value = i64> + 'static) -> Self {
        Self {
            inputs: values.boxed(),
            ..self
        }
    }

    /// The types that a whole program may have. By default it may have any.
    #[must_use]
    pub fn results(self, types: impl IntoIterator<Item = Type>) -> Self {
        Self {
            results: types.into_iter().collect(),
            ..self
        }
    }

    /// Roughly the most nodes that a program has. The default is 60.
    #[must_use]
    pub fn size(self, size: usize) -> Self {
        Self {
            size: size.max(1),
            ..self
        }
    }

    /// Only programs whose root is a construct of this block. They may shrink to others.
    #[must_use]
    pub fn rooted_in(self, block: &'static str) -> Self {
        Self {
            root: Some(block),
            ..self
        }
    }

    /// Only programs with a construct of this block somewhere in them. They may shrink to others.
    #[must_use]
    pub fn containing(self, block: &'static str) -> Self {
        Self {
            contained: Some(block),
            ..self
        }
    }
}

impl Strategy for Productions {
    type Tree = Shrinking;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let is_known = |block: &&str| {
            self.table
                .iter()
                .any(|production| production.block == *block)
        };
        if let Some(block) = self
            .root
            .into_iter()
            .chain(self.contained)
            .find(|block| !is_known(block))
        {
            let known: BTreeSet<_> = self
                .table
                .iter()
                .map(|production| production.block)
                .collect();
            return Err(format!("there is no block {block:?} among {known:?}").into());
        }
        for _ in 0..ATTEMPTS {
            let mut grower = Grower::new(self, runner);
            let Some(program) = grower.program() else {
                let culprit = grower
                    .stuck_at
                    .map(|it| format!(", and `{it}` has none here"));
                let rule = "no production applies: a type needs one without subterms";
                return Err(format!("{rule}{}", culprit.unwrap_or_default()).into());
            };
            let tree = Shrinking::new(program, grower.leaves(), self.results.clone());
            if self
                .contained
                .is_none_or(|block| tree.current().nodes.iter().any(|node| node.block == block))
            {
                return Ok(tree);
            }
        }
        Err(format!(
            "no production of the block {:?} applies",
            self.contained.unwrap_or_default()
        )
        .into())
    }
}
