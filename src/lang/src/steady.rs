//! Makes a recursion evaluate an argument by name only once, where that cannot be told from each time.
//!
//! In `letrec f(n) = n * f(n - 1)` each argument is written in terms of the one before, so a use at
//! depth `d` evaluates `d` of them. Here `f` is made to keep the value from its first use of `n`.
//!
//! That is right for a *steady* parameter: every argument for it is a formula, with no effect, call or
//! loop, over steady names. A variable is steady if only the body or argument that declares it assigns
//! to it, since that code is waiting for as long as a call that can see the variable lasts.

use std::collections::HashMap;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::Src;
use crate::block::{
    Block, Bool, ControlFlow, Declaration, Exp, Imp, Output, Procedure, Term, Type, group,
};
use crate::monad::deeper;
use crate::syntax::{Span, Symbol};
use crate::target::Comparison;

/// An index into [`Analysis::sources`].
type SourceId = usize;
/// A number for the main program, a procedure's body or an argument, and for a group of declarations.
type Region = usize;

/// A variable, a `let`, or an integer or boolean parameter by name.
#[derive(Default)]
struct Source {
    is_unsteady: bool,
    /// The sources whose arguments name it.
    readers: Vec<SourceId>,
    /// Where a variable is declared, or the group of a parameter.
    region: Region,
    /// Whether the bodies of its `letrec` are being read.
    is_open: bool,
    /// Whether a recursive call passes it an argument that wraps another.
    grows: bool,
}

#[derive(Clone)]
enum Meaning {
    Variable(SourceId),
    ByName(SourceId),
    ByValue,
    /// The type of each parameter, and its source if it is known to have one.
    Procedure(Rc<[(Type, Option<SourceId>)]>),
}

/// Where a term stands.
#[derive(Clone, Default)]
struct Place {
    names: RedBlackTreeMap<Symbol, Meaning>,
    region: Region,
    /// What the argument that the term is part of is passed for.
    receiver: Option<SourceId>,
}

#[derive(Default)]
struct Analysis {
    sources: Vec<Source>,
    regions: Region,
    top_level: HashMap<Symbol, SourceId>,
    /// Each recursive declaration's parameters that have a source.
    parameters: Vec<(*const Declaration<Src>, usize, SourceId)>,
}

/// The program with its steady parameters kept, if a recursion makes a chain of any.
pub(super) fn keep_steady_arguments(program: &Term<Src>) -> Option<Term<Src>> {
    let mut analysis = Analysis::default();
    analysis.visit(program, &Place::default());
    analysis.spread_unsteadiness();
    let mut kept = Kept::new();
    for &(declaration, index, id) in &analysis.parameters {
        if analysis.sources[id].grows && !analysis.sources[id].is_unsteady {
            kept.entry(declaration).or_default().push(index);
        }
    }
    if kept.is_empty() {
        None
    } else {
        rewrite(program, &kept)
    }
}

impl Place {
    fn with(&self, name: &Symbol, meaning: Meaning) -> Self {
        Self {
            names: self.names.insert(name.clone(), meaning),
            ..*self
        }
    }
}

impl Analysis {
    fn new_source(&mut self, region: Region) -> SourceId {
        self.sources.push(Source {
            region,
            ..Source::default()
        });
        self.sources.len() - 1
    }

    fn new_region(&mut self, place: &Place, receiver: Option<SourceId>) -> Place {
        self.regions += 1;
        Place {
            names: place.names.clone(),
            region: self.regions,
            receiver,
        }
    }

    fn unsteady(&mut self, source: Option<SourceId>) {
        if let Some(id) = source {
            self.sources[id].is_unsteady = true;
        }
    }

    fn meaning(&mut self, name: &Symbol, place: &Place) -> Meaning {
        if let Some(meaning) = place.names.get(name) {
            return meaning.clone();
        }
        let known = self.top_level.get(name).copied();
        let id = known.unwrap_or_else(|| self.new_source(0));
        self.top_level.insert(name.clone(), id);
        Meaning::Variable(id)
    }

    fn visit(&mut self, term: &Term<Src>, place: &Place) {
        deeper(|| self.visit_root(term, place));
    }

    fn visit_root(&mut self, term: &Term<Src>, place: &Place) {
        if let Some(Block::<Src>::Name(name)) = term.get() {
            return self.read(name, place, true);
        }
        let is_formula = term.get::<Exp<Src>>().is_some()
            || term.get::<Bool<Src>>().is_some()
            || matches!(term.get(), Some(ControlFlow::<Src>::IfElse(..)));
        self.unsteady(place.receiver.filter(|_| !is_formula));
        if let Some(Imp::<Src>::Assign(name, _)) = term.get()
            && let Meaning::Variable(id) = self.meaning(name, place)
        {
            self.sources[id].is_unsteady |= self.sources[id].region != place.region;
        }
        if let Some(Block::<Src>::New(name, body)) = term.get() {
            let variable = Meaning::Variable(self.new_source(place.region));
            return self.visit(body, &place.with(name, variable));
        }
        match term.get::<Procedure<Src>>() {
            Some(Procedure::Let(name, value, body)) => {
                let id = self.new_source(place.region);
                self.pass(value, &Type::Integer, Some(id), place);
                self.visit(body, &place.with(name, Meaning::ByName(id)));
            }
            Some(Procedure::Declare(first, rest)) => self.declare(first, rest, place),
            Some(Procedure::Call(name, arguments)) => {
                if let Meaning::Procedure(parameters) = self.meaning(name, place) {
                    for (argument, (declared, source)) in arguments.iter().zip(&*parameters) {
                        self.pass(argument, declared, *source, place);
                    }
                }
            }
            None => drop(map_children(term, &mut |child| {
                self.visit(child, place);
                child.clone()
            })),
        }
    }

    /// A use of `name`. Unless it `is_wrapped`, it is a whole argument.
    fn read(&mut self, name: &Symbol, place: &Place, is_wrapped: bool) {
        match (self.meaning(name, place), place.receiver) {
            (Meaning::Procedure(parameters), receiver) => {
                // It is called, or passed to where its calls are not seen.
                self.unsteady(receiver);
                parameters
                    .iter()
                    .for_each(|(_, source)| self.unsteady(*source));
            }
            (Meaning::Variable(id), Some(receiver)) => self.sources[id].readers.push(receiver),
            (Meaning::ByName(id), Some(receiver)) => {
                self.sources[id].readers.push(receiver);
                let is_passed_on =
                    !is_wrapped && self.sources[id].region == self.sources[receiver].region;
                self.sources[receiver].grows |= self.sources[receiver].is_open && !is_passed_on;
            }
            _ => {}
        }
    }

    fn pass(
        &mut self,
        argument: &Term<Src>,
        declared: &Type,
        receiver: Option<SourceId>,
        place: &Place,
    ) {
        let inner = self.new_region(place, receiver);
        let Some(Block::<Src>::Name(name)) = argument.get() else {
            return self.visit(argument, &inner);
        };
        match self.meaning(name, place) {
            Meaning::Variable(id) if *declared == Type::Variable => self.unsteady(Some(id)),
            _ => self.read(name, &inner, false),
        }
    }

    fn declare(&mut self, first: &Rc<Declaration<Src>>, rest: &Term<Src>, outer: &Place) {
        let (group, rest) = group(first, rest);
        let (region, first_source) = (self.new_region(outer, None).region, self.sources.len());
        let (mut after, mut signatures) = (outer.clone(), Vec::new());
        for member in group.iter() {
            let parameters: Rc<[_]> = (member.parameters.iter())
                .map(|(_, declared)| {
                    (
                        declared.clone(),
                        declared.sort().map(|_| self.new_source(region)),
                    )
                })
                .collect();
            after = after.with(&member.name, Meaning::Procedure(parameters.clone()));
            signatures.push(parameters);
        }
        let own_sources = first_source..self.sources.len();
        own_sources
            .clone()
            .for_each(|id| self.sources[id].is_open = first.is_recursive());
        for (member, signature) in group.iter().zip(signatures) {
            let mut inside =
                self.new_region(if first.is_recursive() { &after } else { outer }, None);
            for (index, (declared, source)) in signature.iter().enumerate() {
                let meaning = match *source {
                    Some(id) => Meaning::ByName(id),
                    None if declared.is_value() => Meaning::ByValue,
                    None => Meaning::Procedure(
                        declared
                            .parameters()
                            .iter()
                            .map(|own| (own.clone(), None))
                            .collect(),
                    ),
                };
                inside = inside.with(&member.parameters[index].0, meaning);
                self.parameters
                    .extend(source.map(|id| (Rc::as_ptr(member), index, id)));
            }
            self.visit(&member.body, &inside);
        }
        own_sources.for_each(|id| self.sources[id].is_open = false);
        self.visit(rest, &after);
    }

    fn spread_unsteadiness(&mut self) {
        let mut pending: Vec<SourceId> = (0..self.sources.len())
            .filter(|&id| self.sources[id].is_unsteady)
            .collect();
        while let Some(id) = pending.pop() {
            self.sources[id].is_unsteady = true;
            pending.append(&mut self.sources[id].readers);
        }
    }
}

/// The parameters to keep, for each declaration that has any.
type Kept = HashMap<*const Declaration<Src>, Vec<usize>>;

/// `None` if nothing in `term` changes.
fn rewrite(term: &Term<Src>, kept: &Kept) -> Option<Term<Src>> {
    let mut is_changed = false;
    let mut node = map_children(term, &mut |child| {
        let changed = deeper(|| rewrite(child, kept));
        is_changed |= changed.is_some();
        changed.unwrap_or_else(|| child.clone())
    });
    if let Some(Procedure::<Src>::Declare(original, _)) = term.get()
        && let Some(indices) = kept.get(&Rc::as_ptr(original))
        && let Some(Procedure::<Src>::Declare(declaration, rest)) =
            Term::<Src>::unplaced(node.clone()).get()
    {
        let body = (indices.iter()).fold(declaration.body.clone(), |body, &index| {
            keeping(&declaration.parameters[index], body)
        });
        let declaration = Declaration {
            body,
            ..Declaration::clone(declaration)
        };
        (node, is_changed) = (
            Procedure::Declare(Rc::new(declaration), rest.clone()).into(),
            true,
        );
    }
    is_changed.then(|| term.with_node(node))
}

/// `new known in new kept in let x = (if known = 0 then kept := x; known := 1 end; kept) in body`
fn keeping((parameter, declared): &(Symbol, Type), body: Term<Src>) -> Term<Src> {
    let start = body.span().range().start;
    let term = |node: Src| Term::<Src>::new(node, Span::new(start..start));
    let number = |number: i64| term(Exp::Literal(number).into());
    let name = |name: &Symbol| term(Block::Name(name.clone()).into());
    let to_zero =
        |comparison, variable| term(Bool::Compare(comparison, name(variable), number(0)).into());
    // No program can spell these.
    let [known, kept] =
        ["is known", "is kept"].map(|role| Symbol::from(format!("{parameter} {role}")));
    let (stored, loaded) = if *declared == Type::Boolean {
        let word = ControlFlow::IfElse(name(parameter), number(1), number(0));
        (term(word.into()), to_zero(Comparison::NotEqual, &kept))
    } else {
        (name(parameter), name(&kept))
    };
    let first_use = Imp::sequence(&[
        term(Imp::Assign(kept.clone(), stored).into()),
        term(Imp::Assign(known.clone(), number(1)).into()),
    ]);
    let fill = ControlFlow::IfThen(to_zero(Comparison::Equal, &known), first_use);
    let value = Imp::sequence(&[term(fill.into()), loaded]);
    let body = term(Procedure::Let(parameter.clone(), value, body).into());
    term(Block::New(known.clone(), term(Block::New(kept.clone(), body).into())).into())
}

/// The root of `term`, with `change` applied to each child, from the left.
fn map_children(term: &Term<Src>, change: &mut dyn FnMut(&Term<Src>) -> Term<Src>) -> Src {
    let mut map = |children: &mut [&mut Term<Src>]| {
        children
            .iter_mut()
            .for_each(|child| **child = change(child))
    };
    if let Some(mut node) = term.get::<Exp<Src>>().cloned() {
        match &mut node {
            Exp::Literal(_) => {}
            Exp::Negate(operand) => map(&mut [operand]),
            Exp::Binary(_, left, right) => map(&mut [left, right]),
        }
        node.into()
    } else if let Some(mut node) = term.get::<Bool<Src>>().cloned() {
        match &mut node {
            Bool::Literal(_) => {}
            Bool::Not(operand) => map(&mut [operand]),
            Bool::Compare(_, left, right) | Bool::And(left, right) | Bool::Or(left, right) => {
                map(&mut [left, right])
            }
        }
        node.into()
    } else if let Some(mut node) = term.get::<Imp<Src>>().cloned() {
        match &mut node {
            Imp::Skip => {}
            Imp::Assign(_, value) => map(&mut [value]),
            Imp::Sequence(first, second) => map(&mut [first, second]),
        }
        node.into()
    } else if let Some(mut node) = term.get::<ControlFlow<Src>>().cloned() {
        match &mut node {
            ControlFlow::IfThen(test, body) | ControlFlow::While(test, body) => {
                map(&mut [test, body])
            }
            ControlFlow::IfElse(test, yes, no) => map(&mut [test, yes, no]),
        }
        node.into()
    } else if let Some(mut node) = term.get::<Procedure<Src>>().cloned() {
        match &mut node {
            Procedure::Let(_, value, body) => map(&mut [value, body]),
            Procedure::Declare(declaration, rest) => {
                map(&mut [&mut Rc::make_mut(declaration).body, rest])
            }
            Procedure::Call(_, arguments) => {
                map(&mut Rc::make_mut(arguments).iter_mut().collect::<Vec<_>>())
            }
        }
        node.into()
    } else if let Some(Block::<Src>::New(name, body)) = term.get() {
        Block::New(name.clone(), change(body)).into()
    } else if let Some(Output::<Src>::Print(value)) = term.get() {
        Output::Print(change(value)).into()
    } else {
        term.node().clone()
    }
}
