//! The static effects of the thesis: the environment, the next free address and the next label.

use std::any::Any;
use std::cell::{LazyCell, OnceCell};
use std::fmt;
use std::rc::Rc;

use super::root::{Missing, Name, Root};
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

/// The newest names are a list, so that adding one is one small allocation and finding one is quick.
enum Names<S: Stage> {
    Tree(Root<S>),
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
    tree: LazyCell<Root<S>, MakeRoot<S>>,
}

type MakeRoot<S> = Box<dyn FnOnce() -> Root<S>>;

impl<S: Stage> Converted<S> {
    #[cold]
    fn find(&self, wanted: &Symbol) -> Result<Binding<S>, Missing> {
        self.tree.find(wanted)
    }
}

impl<S: Stage> Scope<S> {
    /// The scope of a program's top-level variables.
    pub fn of(interface: &Interface) -> Self {
        Self(Rc::new(Names::Tree(Root::of(interface))))
    }

    /// The scope of the body of a function that is written in this one. It has the same environments and
    /// no names of its own: it asks `beyond` for each.
    pub(super) fn behind(
        &self,
        beyond: impl Fn(&Symbol) -> Result<Binding<S>, Missing> + 'static,
    ) -> Self {
        let root = Root::behind(self.top_level(), beyond);
        let inner = Self(Rc::new(Names::Tree(root)));
        match &*self.0 {
            Names::Own { environments, .. } => inner.carrying(environments),
            _ => inner,
        }
    }

    /// This scope, where each name that is not declared stands for `otherwise` of it.
    pub(crate) fn or_else(&self, otherwise: fn(Symbol) -> Binding<S>) -> Self {
        let declared = self.clone();
        self.behind(move |name| match declared.find(name) {
            Err(Missing::Undeclared) => Ok(otherwise(name.clone())),
            found => found,
        })
    }

    /// The variables that it names, with their cells.
    #[cfg(feature = "prove")]
    pub(crate) fn cells(&self) -> Vec<(Symbol, Cell)> {
        let variable = |(Name(name), binding): (&Name, &Binding<S>)| match binding {
            Binding::Variable(cell) => Some((name.clone(), *cell)),
            _ => None,
        };
        self.tree().names.iter().filter_map(variable).collect()
    }

    /// How many of the main program's first cells are top-level variables.
    pub(super) fn top_level(&self) -> u32 {
        match &*self.0 {
            Names::Tree(root) => root.top_level,
            Names::Converted(converted) => converted.tree.top_level,
            Names::Link { outer, .. } | Names::Own { names: outer, .. } => outer.top_level(),
        }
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
        let make: MakeRoot<Other> = Box::new(move || names.tree().converted(convert));
        Scope(Rc::new(Names::Converted(Box::new(Converted {
            original: Box::new(self.clone()),
            address: self.address(),
            tree: LazyCell::new(make),
        }))))
    }

    /// Its variables, as a scope of another stage. Other bindings are code of this stage.
    pub(super) fn variables<Other: Stage>(&self) -> Scope<Other> {
        Scope(Rc::new(Names::Tree(self.tree().variables())))
    }

    fn tree(&self) -> Root<S> {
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
                tree.names.insert_mut(name.clone(), binding.clone());
                tree
            }
        }
    }

    /// What a name stands for. Inside a function, that may make the function capture it.
    #[inline]
    pub(crate) fn get(&self, wanted: &Symbol) -> Option<Binding<S>> {
        self.find(wanted).ok()
    }

    #[inline]
    pub(super) fn find(&self, wanted: &Symbol) -> Result<Binding<S>, Missing> {
        let mut scope = self;
        loop {
            match &*scope.0 {
                Names::Tree(tree) => return tree.find(wanted),
                Names::Converted(converted) => return converted.find(wanted),
                Names::Link { name, binding, .. }
                    if Rc::ptr_eq(&name.0, wanted) || name.0.bytes().eq(wanted.bytes()) =>
                {
                    return Ok(binding.clone());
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
        let entries = tree
            .names
            .iter()
            .map(|(Name(name), binding)| (name, binding));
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

/// What `name` stands for. The program is rejected at the given place if that is nothing, or something
/// that the [`Closure`](super::Closure) around this use cannot capture.
#[inline]
pub fn lookup<S: Stage + HasEnv<Scope<S>> + HasExcept<Diagnostic>>(
    name: Symbol,
    at: Span,
) -> impl Comp<S, Binding<S>> {
    primitive(
        move |context: &mut Context<S>| match context.slot::<Env<Scope<S>>>().find(&name) {
            Ok(binding) => Ok(binding),
            Err(missing) => reject(missing, &name, at, context),
        },
    )
}

#[cold]
#[inline(never)]
fn reject<S: HasExcept<Diagnostic>, A: Value>(
    missing: Missing,
    name: &str,
    at: Span,
    context: &mut Context<S>,
) -> Step<A> {
    throw(missing.diagnostic(name, at)).step(context)
}
