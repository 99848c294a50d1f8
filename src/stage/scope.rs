//! The static effects of the thesis: the environment, the next free address and the next label.

use std::any::Any;
use std::cell::{LazyCell, OnceCell};
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::slots::Slots;
use super::{Binding, Stage};
use crate::monad::{Context, Step, primitive};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span, Symbol};
use crate::target::{Cell, Interface, Label};

/// The first free cell of the current activation record.
#[doc(alias = "Addr", alias = "SD")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NextCell(pub Cell);

/// Runs `body` with `count` more cells taken.
#[inline]
pub fn with_cells<M: HasEnv<NextCell>, A: Value>(
    count: u32,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    local(move |next: &NextCell| NextCell(next.0.after(count)), body)
}

/// The first label that is not taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NextLabel(pub Label);

/// Takes a label.
#[doc(alias = "newlabel")]
#[inline]
pub fn fresh_label<M: HasState<NextLabel>>() -> impl Comp<M, Label> {
    modify(|NextLabel(next): &mut NextLabel| std::mem::replace(next, Label(next.0 + 1)))
}

/// The environment: what each visible name stands for. Cloning it is cheap.
///
/// It also carries the `Env` layers that a [`language!`](crate::language) declares. So a procedure or an
/// argument that keeps the scope where it is written, keeps those too.
#[doc(alias = "Env")]
pub struct Scope<S: Stage>(Rc<Names<S>>);

/// How many names are searched one by one, before those in a tree.
const MAX_LINKS: u8 = 6;

type Tree<S> = RedBlackTreeMap<Name, Binding<S>>;

/// The newest names are a list, so that adding one is one small allocation and finding one is quick.
enum Names<S: Stage> {
    Tree(Tree<S>),
    Link {
        name: Name,
        binding: Binding<S>,
        outer: Scope<S>,
        /// How many links lead to the tree.
        links: u8,
        /// The same names as a tree, made once if the list is to grow too long.
        gathered: OnceCell<Scope<S>>,
    },
    /// Only ever the newest node, and only in a language that has environments of its own.
    Own {
        environments: Slots,
        names: Scope<S>,
    },
    Converted(Box<Converted<S>>),
}

/// The names of another stage's scope. Most go back to that stage before any is looked up.
struct Converted<S: Stage> {
    original: Box<dyn Any>,
    /// The original's [`Scope::address`].
    address: usize,
    tree: LazyCell<Tree<S>, MakeTree<S>>,
}

type MakeTree<S> = Box<dyn FnOnce() -> Tree<S>>;

impl<S: Stage> Converted<S> {
    #[cold]
    fn get(&self, wanted: &Symbol) -> Option<&Binding<S>> {
        self.tree.get(&Name(wanted.clone()))
    }
}

/// A name in an order that is quick to test. A parser makes equal names share their text.
#[derive(Clone, PartialEq, Eq)]
struct Name(Symbol);

impl Ord for Name {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if Rc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.0.bytes().cmp(other.0.bytes())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Stage> Scope<S> {
    /// The scope of a program's top-level variables.
    pub fn of(interface: &Interface) -> Self {
        let variables = interface
            .cells()
            .map(|(cell, variable)| (Name(variable.name.as_str().into()), Binding::Variable(cell)));
        Self(Rc::new(Names::Tree(variables.collect())))
    }

    /// This scope, with `name` standing for `binding`.
    #[must_use]
    pub fn with(&self, name: Symbol, binding: Binding<S>) -> Self {
        let (outer, links) = match &*self.0 {
            Names::Tree(_) | Names::Converted(_) => (self, 0),
            Names::Link {
                links: MAX_LINKS,
                gathered,
                ..
            } => (
                gathered.get_or_init(|| Self(Rc::new(Names::Tree(self.tree())))),
                0,
            ),
            Names::Link { links, .. } => (self, *links),
            Names::Own {
                environments,
                names,
            } => return names.with(name, binding).carrying(environments),
        };
        Self(Rc::new(Names::Link {
            name: Name(name),
            binding,
            outer: outer.clone(),
            links: links + 1,
            gathered: OnceCell::new(),
        }))
    }

    #[cold]
    fn carrying(self, environments: &Slots) -> Self {
        Self(Rc::new(Names::Own {
            environments: environments.clone(),
            names: self,
        }))
    }

    /// The slots of the language's own environments. A change does not reach this scope's clones.
    pub(super) fn own_environments(&mut self) -> &mut Slots {
        match &*self.0 {
            Names::Own { .. } if Rc::strong_count(&self.0) == 1 => {}
            Names::Own {
                environments,
                names,
            } => *self = names.clone().carrying(environments),
            _ => *self = self.clone().carrying(&Slots::default()),
        }
        match Rc::get_mut(&mut self.0) {
            Some(Names::Own { environments, .. }) => environments,
            _ => unreachable!("the newest node holds them, and is not shared"),
        }
    }

    /// The same names and environments, as a scope of another stage.
    pub(super) fn converted<Other: Stage>(
        &self,
        convert: fn(&Binding<S>) -> Binding<Other>,
    ) -> Scope<Other> {
        if let Names::Own {
            environments,
            names,
        } = &*self.0
        {
            return names.converted(convert).carrying(environments);
        }
        if let Names::Converted(converted) = &*self.0
            && let Some(original) = converted.original.downcast_ref::<Scope<Other>>()
        {
            return original.clone();
        }
        let names = self.clone();
        let make: MakeTree<Other> = Box::new(move || {
            let tree = names.tree();
            let entries = tree
                .iter()
                .map(|(name, binding)| (name.clone(), convert(binding)));
            entries.collect()
        });
        Scope(Rc::new(Names::Converted(Box::new(Converted {
            original: Box::new(self.clone()),
            address: self.address(),
            tree: LazyCell::new(make),
        }))))
    }

    /// Its variables, as a scope of another stage. Other bindings are code of this stage.
    pub(super) fn variables<Other: Stage>(&self) -> Scope<Other> {
        let mut variables = Tree::new();
        for (name, binding) in &self.tree() {
            if let Binding::Variable(cell) = binding {
                variables.insert_mut(name.clone(), Binding::Variable(*cell));
            }
        }
        Scope(Rc::new(Names::Tree(variables)))
    }

    fn tree(&self) -> Tree<S> {
        match &*self.0 {
            Names::Own { names, .. } => names.tree(),
            Names::Tree(tree) => tree.clone(),
            Names::Converted(converted) => (*converted.tree).clone(),
            Names::Link {
                name,
                binding,
                outer,
                ..
            } => {
                let mut tree = outer.tree();
                tree.insert_mut(name.clone(), binding.clone());
                tree
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, wanted: &Symbol) -> Option<&Binding<S>> {
        let mut scope = self;
        loop {
            match &*scope.0 {
                Names::Tree(tree) => return tree.get(&Name(wanted.clone())),
                Names::Converted(converted) => return converted.get(wanted),
                Names::Link { name, binding, .. }
                    if Rc::ptr_eq(&name.0, wanted) || name.0.bytes().eq(wanted.bytes()) =>
                {
                    return Some(binding);
                }
                Names::Link { outer, .. } | Names::Own { names: outer, .. } => scope = outer,
            }
        }
    }

    /// Tells its names from those of any other scope that is alive, in whichever stage they are.
    fn address(&self) -> usize {
        match &*self.0 {
            Names::Own { names, .. } => names.address(),
            Names::Converted(converted) => converted.address,
            Names::Tree(_) | Names::Link { .. } => Rc::as_ptr(&self.0).addr(),
        }
    }

    /// Whether nothing was declared between the two: no name, and no environment of the language's own.
    #[cfg(feature = "cli")]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let environments = |scope: &Self| match &*scope.0 {
            Names::Own { environments, .. } => environments.clone(),
            _ => Slots::default(),
        };
        self.address() == other.address() && environments(self).is(&environments(other))
    }

    /// Whether one is a clone of the other.
    #[inline]
    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<S: Stage> Clone for Scope<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Stage> fmt::Debug for Scope<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tree = self.tree();
        let entries = tree.iter().map(|(Name(name), binding)| (name, binding));
        formatter.debug_map().entries(entries).finish()
    }
}

/// Runs `body` with `name` standing for `binding`.
#[inline]
pub fn bind_name<S: Stage + HasEnv<Scope<S>>, A: Value>(
    name: Symbol,
    binding: Binding<S>,
    body: impl Comp<S, A>,
) -> impl Comp<S, A> {
    local(move |scope: &Scope<S>| scope.with(name, binding), body)
}

/// What `name` stands for. If nothing, the program is rejected at the given place.
#[inline]
pub fn lookup<S: Stage + HasEnv<Scope<S>> + HasExcept<Diagnostic>>(
    name: Symbol,
    at: Span,
) -> impl Comp<S, Binding<S>> {
    primitive(
        move |context: &mut Context<S>| match context.slot::<Env<Scope<S>>>().get(&name) {
            Some(binding) => Ok(binding.clone()),
            None => undeclared(&name, at, context),
        },
    )
}

#[cold]
#[inline(never)]
fn undeclared<S: HasExcept<Diagnostic>, A: Value>(
    name: &str,
    at: Span,
    context: &mut Context<S>,
) -> Step<A> {
    throw(Diagnostic::new(format!("`{name}` is not declared"), at)).step(context)
}
