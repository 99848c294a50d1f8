//! Finds the parameters by name that give the same at every use, in one call of a `letrec`.
//!
//! A *region* is the main program, a procedure's body or an argument by name. One is steady if it prints
//! nothing, assigns only to its own variables, and uses only what is steady. A parameter is steady if
//! every argument for it is.
//!
//! A variable is steady if nothing assigns to it during a call of a `letrec` that can see it. The region
//! that declares it cannot, since it is waiting for that call. Any other may, if a `letrec` or an argument
//! can enter it.

use std::collections::HashMap;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::children::map_children;
use crate::block::{Block, Declaration, Imp, Output, Procedure, Term, Type, group};
use crate::lang::src::Src;
use crate::monad::deeper;
use crate::syntax::Symbol;

/// The indices of the parameters to keep, for each declaration that has any.
pub(super) type Kept = HashMap<*const Declaration<Src>, Vec<usize>>;

/// Something that may be steady, as an index into [`Analysis::facts`].
type Fact = usize;

/// The main program's region.
const MAIN: Fact = 0;

#[derive(Default)]
struct Facts {
    /// What is unsteady if this is.
    dependents: Vec<Fact>,
    /// For a parameter: whether the bodies of its `letrec` are being read.
    is_open: bool,
    /// For a parameter: whether a recursive call passes it an argument that wraps another.
    grows: bool,
}

/// A body or an argument.
#[derive(Clone, Copy)]
struct Region {
    steady: Fact,
    /// That no `letrec` and no argument enters it.
    unreached: Fact,
}

#[derive(Clone)]
enum Meaning {
    Variable {
        steady: Fact,
        region: Fact,
    },
    /// A `let`, or a parameter with the first fact of its group of declarations.
    ByName {
        steady: Fact,
        group: Option<Fact>,
    },
    ByValue,
    /// A declared procedure's body, or `None` for any other parameter; and the type of each parameter, with
    /// its fact if it is an expression by name.
    Callable(Option<Region>, Rc<[(Type, Option<Fact>)]>),
}

/// Where a term stands.
#[derive(Clone)]
struct Place {
    names: RedBlackTreeMap<Symbol, Meaning>,
    region: Region,
}

#[derive(Default)]
struct Analysis {
    facts: Vec<Facts>,
    /// The facts that are known not to hold.
    broken: Vec<Fact>,
    top_level: HashMap<Symbol, Fact>,
    parameters: Vec<(*const Declaration<Src>, usize, Fact)>,
    /// The first facts of the groups whose bodies are being read.
    open_groups: Vec<Fact>,
}

/// The steady parameters that a recursion makes a chain of.
pub(super) fn parameters_to_keep(program: &Term<Src>) -> Kept {
    let mut analysis = Analysis::default();
    let region = analysis.new_region();
    analysis.visit(
        program,
        &Place {
            names: RedBlackTreeMap::new(),
            region,
        },
    );
    let mut holds = vec![true; analysis.facts.len()];
    while let Some(fact) = analysis.broken.pop() {
        holds[fact] = false;
        analysis.broken.append(&mut analysis.facts[fact].dependents);
    }
    let mut kept = Kept::new();
    for &(declaration, index, fact) in &analysis.parameters {
        if holds[fact] && analysis.facts[fact].grows {
            kept.entry(declaration).or_default().push(index);
        }
    }
    kept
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
    fn new_fact(&mut self) -> Fact {
        self.facts.push(Facts::default());
        self.facts.len() - 1
    }

    fn new_region(&mut self) -> Region {
        Region {
            steady: self.new_fact(),
            unreached: self.new_fact(),
        }
    }

    /// Notes that `dependent` holds only if `fact` does.
    fn needs(&mut self, dependent: Fact, fact: Fact) {
        self.facts[fact].dependents.push(dependent);
    }

    fn meaning(&mut self, name: &Symbol, place: &Place) -> Meaning {
        if let Some(meaning) = place.names.get(name) {
            return meaning.clone();
        }
        let known = self.top_level.get(name).copied();
        let steady = known.unwrap_or_else(|| self.new_fact());
        self.top_level.insert(name.clone(), steady);
        Meaning::Variable {
            steady,
            region: MAIN,
        }
    }

    /// Returns whether the term uses an argument by name, or calls a procedure, which may.
    fn visit(&mut self, term: &Term<Src>, place: &Place) -> bool {
        deeper(|| self.visit_root(term, place))
    }

    fn visit_root(&mut self, term: &Term<Src>, place: &Place) -> bool {
        match term.get::<Block<Src>>() {
            Some(Block::Name(name)) => return self.use_name(name, &[], place),
            Some(Block::New(name, body)) => {
                let variable = Meaning::Variable {
                    steady: self.new_fact(),
                    region: place.region.steady,
                };
                return self.visit(body, &place.with(name, variable));
            }
            None => {}
        }
        match term.get::<Procedure<Src>>() {
            Some(Procedure::Let(name, value, body)) => {
                let steady = self.new_fact();
                self.pass(value, Some(steady), place);
                return self.visit(
                    body,
                    &place.with(
                        name,
                        Meaning::ByName {
                            steady,
                            group: None,
                        },
                    ),
                );
            }
            Some(Procedure::Declare(first, rest)) => return self.declare(first, rest, place),
            Some(Procedure::Call(name, arguments)) => return self.use_name(name, arguments, place),
            None => {}
        }
        if let Some(Imp::<Src>::Assign(name, _)) = term.get() {
            self.assign(name, place);
        }
        self.broken
            .extend(term.get::<Output<Src>>().map(|_| place.region.steady));
        let mut wraps = false;
        map_children(term, &mut |child| {
            wraps |= self.visit(child, place);
            child.clone()
        });
        wraps
    }

    fn assign(&mut self, name: &Symbol, place: &Place) {
        match self.meaning(name, place) {
            Meaning::Variable { region, .. } if region == place.region.steady => return,
            Meaning::Variable { steady, .. } => self.needs(steady, place.region.unreached),
            _ => {}
        }
        self.broken.push(place.region.steady);
    }

    fn use_name(&mut self, name: &Symbol, arguments: &[Term<Src>], place: &Place) -> bool {
        let (body, parameters) = match self.meaning(name, place) {
            Meaning::ByValue => return false,
            Meaning::Variable { steady, .. } => {
                self.needs(place.region.steady, steady);
                return false;
            }
            Meaning::ByName { steady, .. } => {
                self.needs(place.region.steady, steady);
                return true;
            }
            Meaning::Callable(body, parameters) => (body, parameters),
        };
        match body {
            Some(body) => {
                self.needs(place.region.steady, body.steady);
                self.needs(body.unreached, place.region.unreached);
            }
            None => self.broken.push(place.region.steady),
        }
        // A procedure that is passed, and so has no arguments here, is called where that is not seen.
        let unseen = parameters.iter().skip(arguments.len());
        self.broken.extend(unseen.filter_map(|(_, fact)| *fact));
        for (argument, (declared, fact)) in arguments.iter().zip(&*parameters) {
            match (declared, self.named_by(argument, place)) {
                (Type::Variable, Some(Meaning::Variable { steady, .. })) => {
                    self.broken.push(steady)
                }
                // A procedure that is a parameter takes by name even what its type says is by value.
                _ if declared.is_value() && body.is_some() => drop(self.visit(argument, place)),
                _ => self.pass(argument, *fact, place),
            }
        }
        true
    }

    fn named_by(&mut self, argument: &Term<Src>, place: &Place) -> Option<Meaning> {
        match argument.get() {
            Some(Block::<Src>::Name(name)) => Some(self.meaning(name, place)),
            _ => None,
        }
    }

    /// An argument by name, for a parameter that may have a fact.
    fn pass(&mut self, argument: &Term<Src>, parameter: Option<Fact>, place: &Place) {
        let region = self.new_region();
        self.broken.push(region.unreached);
        let wraps = self.visit(
            argument,
            &Place {
                names: place.names.clone(),
                region,
            },
        );
        let Some(parameter) = parameter else {
            return;
        };
        self.needs(parameter, region.steady);
        // A parameter of the innermost `letrec` goes on as it is, which makes no chain.
        let is_passed_on = matches!(
            self.named_by(argument, place),
            Some(Meaning::ByName { group: Some(group), .. }) if self.open_groups.last() == Some(&group)
        );
        let facts = &mut self.facts[parameter];
        facts.grows |= facts.is_open && wraps && !is_passed_on;
    }

    fn declare(&mut self, first: &Rc<Declaration<Src>>, rest: &Term<Src>, outer: &Place) -> bool {
        let ((members, rest), is_recursive) = (group(first, rest), first.is_recursive());
        let (group, mut after, mut signatures) = (self.facts.len(), outer.clone(), Vec::new());
        for member in members.iter() {
            let region = self.new_region();
            self.broken.extend(is_recursive.then_some(region.unreached));
            let parameters: Rc<[_]> = (member.parameters.iter())
                .map(|(_, declared)| (declared.clone(), declared.sort().map(|_| self.new_fact())))
                .collect();
            after = after.with(
                &member.name,
                Meaning::Callable(Some(region), parameters.clone()),
            );
            signatures.push((region, parameters));
        }
        let own_facts = group..self.facts.len();
        own_facts
            .clone()
            .for_each(|fact| self.facts[fact].is_open = is_recursive);
        self.open_groups.extend(is_recursive.then_some(group));
        for (member, (region, parameters)) in members.iter().zip(signatures) {
            let names = if is_recursive { &after } else { outer }.names.clone();
            let mut inside = Place { names, region };
            for (index, (declared, fact)) in parameters.iter().enumerate() {
                let meaning = match *fact {
                    Some(steady) => Meaning::ByName {
                        steady,
                        group: Some(group),
                    },
                    None if declared.is_value() => Meaning::ByValue,
                    None => Meaning::Callable(
                        None,
                        declared
                            .parameters()
                            .iter()
                            .map(|own| (own.clone(), None))
                            .collect(),
                    ),
                };
                inside = inside.with(&member.parameters[index].0, meaning);
                self.parameters
                    .extend(fact.map(|fact| (Rc::as_ptr(member), index, fact)));
            }
            self.visit(&member.body, &inside);
        }
        self.open_groups.pop_if(|_| is_recursive);
        own_facts.for_each(|fact| self.facts[fact].is_open = false);
        self.visit(rest, &after)
    }
}
