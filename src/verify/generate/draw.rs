//! Growing a tree: choosing a production, reading its template and filling the holes.

use std::fmt;
use std::rc::Rc;

use proptest::prop_oneof;
use proptest::sample::select;
use proptest::strategy::{BoxedStrategy, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::tree::{Names, Node, Part, Piece, Tree, type_of, within};
use super::{Production, Productions};
use crate::block::Type;
use crate::syntax::Symbol;

/// Where arithmetic overflows, and where machine code changes its encoding.
const EXTREMES: &[i64] = &[
    i64::MAX,
    i64::MAX - 1,
    1 << 62,
    1 << 32,
    3_037_000_500,
    1 << 31,
    (1 << 31) - 1,
    1 << 16,
    128,
];

fn naturals() -> BoxedStrategy<i64> {
    prop_oneof![2 => 0..1_i64, 30 => 1..10_i64, 3 => 10..1000_i64, 2 => select(EXTREMES)].boxed()
}

pub(super) fn integers() -> BoxedStrategy<i64> {
    prop_oneof![2 => naturals(), 1 => naturals().prop_map(|number| -1 - number)].boxed()
}

fn any<T>(strategy: &impl Strategy<Value = T>, runner: &mut TestRunner) -> Option<T> {
    strategy.new_tree(runner).ok().map(|tree| tree.current())
}

fn below(bound: usize, runner: &mut TestRunner) -> usize {
    any(&(0..bound.max(1)), runner).unwrap_or(0)
}

/// The state of making one program.
pub(super) struct Grower<'a> {
    productions: &'a Productions,
    runner: &'a mut TestRunner,
    naturals: BoxedStrategy<i64>,
    fresh_names: usize,
    /// The type that no production could give, once growing has failed.
    pub(super) stuck_at: Option<Type>,
}

impl<'a> Grower<'a> {
    pub(super) fn new(productions: &'a Productions, runner: &'a mut TestRunner) -> Self {
        Self {
            productions,
            runner,
            naturals: naturals(),
            fresh_names: 0,
            stuck_at: None,
        }
    }

    fn top_level(&self) -> Names {
        self.productions
            .variables
            .iter()
            .map(|&name| (name.into(), Type::Variable))
            .collect()
    }

    pub(super) fn program(&mut self) -> Option<Tree> {
        let Productions {
            table,
            variables,
            inputs,
            results,
            size,
            root,
            ..
        } = self.productions;
        let admits = |production: &Production| root.is_none_or(|block| block == production.block);
        let is_written = |result: &&Type| {
            table
                .iter()
                .any(|entry| admits(entry) && entry.gives(result))
        };
        let results: Vec<_> = results.iter().filter(is_written).collect();
        let result = results.get(below(results.len(), self.runner))?;
        let (size, mut scope) = (1 + below(*size, self.runner), self.top_level());
        let root = self.grow(result, size, &mut scope, &admits)?;
        let inputs = variables
            .iter()
            .map(|&name| Some((name, any(inputs, self.runner)?)));
        Some(Tree {
            inputs: inputs.collect::<Option<_>>()?,
            root,
        })
    }

    /// The phrases without subterms that shrinking may put in place of others.
    pub(super) fn leaves(&mut self) -> Vec<Rc<Node>> {
        let (scope, mut leaves) = (self.top_level(), Vec::new());
        for production in &self.productions.table {
            let Some(result) = &production.result else {
                continue;
            };
            let Some(leaf) = self.apply(production, result, &scope).filter(Node::is_leaf) else {
                continue;
            };
            match leaf.pieces[..] {
                [Piece::Number(_)] => leaves.extend((0..3).map(|number| Node {
                    pieces: vec![Piece::Number(number)],
                    ..leaf.clone()
                })),
                _ => leaves.push(leaf),
            }
        }
        leaves.into_iter().map(Rc::new).collect()
    }

    /// A phrase of about `size` nodes.
    fn grow(
        &mut self,
        wanted: &Type,
        size: usize,
        scope: &mut Names,
        admits: &dyn Fn(&Production) -> bool,
    ) -> Option<Rc<Node>> {
        let table = self.productions.table.iter();
        let mut untried: Vec<_> = table
            .filter(|entry| entry.weight > 0 && entry.gives(wanted) && admits(entry))
            .collect();
        let mut nearest: Option<Node> = None;
        while let Some(production) = self.take_one(&mut untried) {
            let Some(node) = self.apply(production, wanted, scope) else {
                continue;
            };
            let holes = holes(&node);
            if if node.is_leaf() {
                size <= 2
            } else {
                holes < size && size > 1
            } {
                return self.fill(node, size, scope);
            }
            // Only a leaf or a constructor may stand in at size 0, so that growing ends.
            if node.is_leaf() || nearest.is_none() && (size > 0 || production.is_constructor) {
                nearest = nearest.filter(Node::is_leaf).or(Some(node));
            }
        }
        if nearest.is_none() {
            self.stuck_at = Some(wanted.clone());
        }
        self.fill(nearest?, size, scope)
    }

    fn take_one(&mut self, untried: &mut Vec<&'a Production>) -> Option<&'a Production> {
        let mut point = below(
            untried.iter().map(|entry| entry.weight as usize).sum(),
            self.runner,
        );
        let index = untried.iter().position(|entry| {
            point
                .checked_sub(entry.weight as usize)
                .map(|rest| point = rest)
                .is_none()
        })?;
        Some(untried.swap_remove(index))
    }

    /// The production's node, with holes.
    fn apply(&mut self, production: &Production, wanted: &Type, scope: &Names) -> Option<Node> {
        self.draw(production, wanted, scope, &*production.rule)
    }

    fn draw(
        &mut self,
        production: &Production,
        wanted: &Type,
        scope: &Names,
        rule: &dyn Fn(&mut Draw<'_>) -> Option<()>,
    ) -> Option<Node> {
        let Self {
            productions,
            runner,
            naturals,
            fresh_names,
            ..
        } = self;
        let grower = Grower {
            productions,
            runner,
            naturals: naturals.clone(),
            fresh_names: *fresh_names,
            stuck_at: None,
        };
        let mut draw = Draw {
            grower,
            wanted,
            scope,
            pieces: Vec::new(),
        };
        rule(&mut draw)?;
        *fresh_names = draw.grower.fresh_names;
        let &Production {
            block, name, level, ..
        } = production;
        Some(Node {
            block,
            construct: name,
            result: wanted.clone(),
            level,
            pieces: draw.pieces,
        })
    }

    /// Shares what is left of `size` among the holes, at random.
    fn fill(&mut self, node: Node, size: usize, scope: &mut Names) -> Option<Rc<Node>> {
        let holes = holes(&node);
        let spare = size.saturating_sub(1 + holes);
        let mut cuts: Vec<_> = (1..holes)
            .map(|_| below(spare + 1, self.runner))
            .chain([0, spare])
            .collect();
        cuts.sort_unstable();
        let mut sizes = cuts
            .windows(2)
            .map(|cut| cut[1] - cut[0] + usize::from(size > holes));
        self.fill_with(node, &mut sizes, scope)
    }

    fn fill_with(
        &mut self,
        mut node: Node,
        sizes: &mut dyn Iterator<Item = usize>,
        scope: &mut Names,
    ) -> Option<Rc<Node>> {
        if node.pieces.is_empty() {
            return self.grow(&node.result, sizes.next()?, scope, &|_| true);
        }
        for piece in &mut node.pieces {
            if let Piece::Part(Part { declared, node, .. }) = piece {
                *node = within(scope, declared, |scope| {
                    self.fill_with(Node::clone(node), sizes, scope)
                })?;
            }
        }
        Some(Rc::new(node))
    }
}

fn holes(node: &Node) -> usize {
    if node.pieces.is_empty() {
        1
    } else {
        node.parts().map(|part| holes(part)).sum()
    }
}

/// What a [`Production`]'s rule writes its phrase with.
pub struct Draw<'a> {
    grower: Grower<'a>,
    wanted: &'a Type,
    scope: &'a Names,
    pieces: Vec<Piece>,
}

impl Draw<'_> {
    /// The type that the phrase must have.
    pub fn wanted(&self) -> &Type {
        self.wanted
    }

    /// The visible names whose type `suits`, the newest first.
    pub fn names(&self, suits: impl Fn(&Type) -> bool) -> Vec<(Symbol, Type)> {
        visible(self.scope, suits)
    }

    /// A name that starts with `prefix` and is declared nowhere else.
    pub fn fresh(&mut self, prefix: &str) -> Symbol {
        self.grower.fresh_names += 1;
        format!("{prefix}{}", self.grower.fresh_names).into()
    }

    /// A number from 0 up to, but not including, `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        below(bound, self.grower.runner)
    }

    /// True this many times in a hundred.
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// One of the items, if there are any.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).cloned()
    }

    /// Appends a [template](Production). `None` if it needs a name that is not in scope.
    ///
    /// # Panics
    /// If the template is malformed.
    pub fn write(&mut self, template: &str) -> Option<()> {
        self.write_with(&[], template)
    }

    /// [`write`](Self::write), where the subterms see these names too.
    ///
    /// # Panics
    /// If the template is malformed.
    pub fn write_with(&mut self, declared: &[(Symbol, Type)], template: &str) -> Option<()> {
        let mut rest = template;
        while !rest.is_empty() {
            let piece = if rest.starts_with("$$") || rest.starts_with("@@") {
                let mark = Piece::Text(rest[..1].into());
                rest = &rest[2..];
                mark
            } else if let Some(after) = rest.strip_prefix('@') {
                rest = after;
                let name = take(&mut rest, |letter| {
                    letter.is_alphanumeric() || letter == '_'
                });
                Piece::Mention(name.into(), type_of(self.scope, name)?.clone())
            } else if let Some(after) = rest.strip_prefix('$') {
                rest = after;
                self.placeholder(&mut rest, declared)?
            } else {
                let text = take(&mut rest, |letter| !"$@".contains(letter));
                // A literal that is a whole phrase shrinks as `$number` does.
                let number = text
                    .parse()
                    .ok()
                    .filter(|&number| number >= 0 && text == template);
                number.map_or_else(|| Piece::Text(text.into()), Piece::Number)
            };
            self.pieces.push(piece);
        }
        Some(())
    }

    /// Appends a subterm of any type, as `$int:level` does for an integer.
    pub(super) fn part(&mut self, declared: Names, result: Type, level: u8) {
        let node = Rc::new(Node::hole(result));
        self.pieces.push(Piece::Part(Part {
            declared,
            level,
            node,
        }));
    }

    pub(super) fn productions(&self) -> &Productions {
        self.grower.productions
    }

    /// The names that are declared around the phrase, which the top-level variables are not.
    pub(super) fn locals(&self) -> &[(Symbol, Type)] {
        &self.scope[self.productions().variables.len()..]
    }

    /// The language's own type of this name, which some production gives.
    fn own_type(&self, name: &str) -> Type {
        let mut results =
            (self.grower.productions.table.iter()).filter_map(|each| each.result.as_ref());
        let found = results.find(|result| matches!(result, Type::Own(own) if own.name() == name));
        found.cloned().unwrap_or_else(|| {
            panic!("`${name}` is not a placeholder: no production gives the type `{name}`")
        })
    }

    fn placeholder(&mut self, rest: &mut &str, declared: &[(Symbol, Type)]) -> Option<Piece> {
        let name = take(rest, |letter| letter.is_ascii_alphabetic());
        let result = match name {
            "number" => return any(&self.grower.naturals, self.grower.runner).map(Piece::Number),
            "var" => {
                let (name, declared) =
                    self.pick(&self.names(|declared| *declared == Type::Variable))?;
                return Some(Piece::Mention(name, declared));
            }
            "int" => Type::Integer,
            "bool" => Type::Boolean,
            "comm" => Type::Command,
            "same" => self.wanted.clone(),
            other => self.own_type(other),
        };
        let level = rest.strip_prefix(':').map_or(0, |after| {
            *rest = after;
            take(rest, |digit| digit.is_ascii_digit())
                .parse()
                .unwrap_or_else(|_| {
                    panic!("a level from 0 to 255 follows `:`, in `${name}:{after}`")
                })
        });
        let node = match bracketed(rest) {
            Some(prescription) => self.prescribed(prescription, &result, declared),
            None => None,
        };
        Some(Piece::Part(Part {
            declared: declared.to_vec(),
            level,
            node: Rc::new(node.unwrap_or_else(|| Node::hole(result))),
        }))
    }

    /// The subterm that `name` or `name=template` asks for, if the grammar has it and it applies.
    fn prescribed(
        &mut self,
        prescription: &str,
        wanted: &Type,
        declared: &[(Symbol, Type)],
    ) -> Option<Node> {
        let scope = [self.scope, declared].concat();
        let mut suitable = self
            .grower
            .productions
            .table
            .iter()
            .filter(|production| production.gives(wanted));
        let (production, template) = suitable.find_map(|production| {
            let rest = prescription.strip_prefix(production.name)?;
            (rest.is_empty() || rest.starts_with('=')).then(|| (production, rest.strip_prefix('=')))
        })?;
        match template {
            Some(template) => self
                .grower
                .draw(production, wanted, &scope, &|draw| draw.write(template)),
            None => self.grower.apply(production, wanted, &scope),
        }
    }
}

fn visible(scope: &Names, suits: impl Fn(&Type) -> bool) -> Names {
    let is_hidden = |index: usize| {
        scope[index + 1..]
            .iter()
            .any(|(later, _)| *later == scope[index].0)
    };
    let indices = (0..scope.len())
        .rev()
        .filter(|&index| suits(&scope[index].1) && !is_hidden(index));
    indices.map(|index| scope[index].clone()).collect()
}

/// Splits off the longest prefix whose characters all `belong`.
fn take<'t>(rest: &mut &'t str, belongs: impl Fn(char) -> bool) -> &'t str {
    let (taken, after) = rest.split_at(rest.find(|letter| !belongs(letter)).unwrap_or(rest.len()));
    *rest = after;
    taken
}

/// Splits off `[..]`, and returns what is inside.
fn bracketed<'t>(rest: &mut &'t str) -> Option<&'t str> {
    let (inside, mut depth) = (rest.strip_prefix('[')?, 1);
    let end = inside.find(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        depth == 0
    });
    let end =
        end.unwrap_or_else(|| panic!("a `[` in a template has its `]`, but not in `[{inside}`"));
    *rest = &inside[end + 1..];
    Some(&inside[..end])
}

impl fmt::Debug for Draw<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Draw");
        fields
            .field("wanted", self.wanted)
            .field("scope", self.scope)
            .finish_non_exhaustive()
    }
}
