//! Types, and their unification.
//!
//! Types that have been made equal form a class of a union-find forest, and are never compared again, so
//! all of a program's unifications take almost linear time. An occurs check at each binding would not.
//! So a binding may close a cycle, and [`Types::cycles`] finds those in one search at the end.

use std::collections::HashSet;
use std::rc::Rc;

use metacomp::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Unknown,
    Int,
    Float,
    Bool,
    Unit,
    Text,
    Tuple,
    Array,
    Ref,
    Lazy,
    Continuation,
    /// Its parts are the parameters, and then the result.
    Function,
}

struct Entry {
    kind: Kind,
    parts: Rc<[Type]>,
    parent: Type,
    rank: u8,
    /// At the root of a class, the member that says most: a constructor, or the one unbound unknown.
    leader: Type,
    /// For an unknown that has been bound, its index in [`Types::bindings`].
    binding: Option<usize>,
}

/// How to take back the merging of two classes.
struct Merge {
    root: Type,
    child: Type,
    rank: u8,
    leader: Type,
    bound: Option<Type>,
}

#[derive(Default)]
pub struct Types {
    entries: Vec<Entry>,
    /// What each unknown was bound to, and for which phrase, in the order that it happened.
    bindings: Vec<(Type, Span)>,
}

impl Types {
    pub fn make(&mut self, kind: Kind, parts: &[Type]) -> Type {
        let made = Type(self.entries.len());
        self.entries.push(Entry {
            kind,
            parts: parts.into(),
            parent: made,
            rank: 0,
            leader: made,
            binding: None,
        });
        made
    }

    pub fn plain(&mut self, kind: Kind) -> Type {
        self.make(kind, &[])
    }

    pub fn unknown(&mut self) -> Type {
        self.plain(Kind::Unknown)
    }

    /// The same for all the types that have been made equal. Paths stay as they are, so that a merge can
    /// be taken back; the ranks keep them short.
    pub fn class(&self, mut member: Type) -> Type {
        while self.entries[member.0].parent != member {
            member = self.entries[member.0].parent;
        }
        member
    }

    fn leader(&self, member: Type) -> Type {
        self.entries[self.class(member).0].leader
    }

    /// What is known of a type so far.
    pub fn view(&self, member: Type) -> (Kind, Rc<[Type]>) {
        let leader = &self.entries[self.leader(member).0];
        (leader.kind, leader.parts.clone())
    }

    /// Makes two types equal for the sake of the phrase `at`. If they cannot be, it changes nothing.
    pub fn unify(&mut self, first: Type, second: Type, at: Span) -> bool {
        let (mut pending, mut merges) = (vec![(first, second)], Vec::new());
        while let Some((first, second)) = pending.pop() {
            if self.class(first) == self.class(second) {
                continue;
            }
            let ((kind, parts), (other_kind, other_parts)) = (self.view(first), self.view(second));
            if kind == Kind::Unknown {
                merges.push(self.merge(first, second, at));
            } else if other_kind == Kind::Unknown {
                merges.push(self.merge(second, first, at));
            } else if (kind, parts.len()) == (other_kind, other_parts.len()) {
                merges.push(self.merge(first, second, at));
                pending.extend(parts.iter().copied().zip(other_parts.iter().copied()));
            } else {
                merges.into_iter().rev().for_each(|merge| self.undo(merge));
                return false;
            }
        }
        true
    }

    fn merge(&mut self, follower: Type, leader: Type, at: Span) -> Merge {
        let (follower, leader) = (self.leader(follower), self.leader(leader));
        let bound = (self.entries[follower.0].kind == Kind::Unknown).then_some(follower);
        if bound.is_some() {
            self.entries[follower.0].binding = Some(self.bindings.len());
            self.bindings.push((leader, at));
        }
        let mut roots = [self.class(follower), self.class(leader)];
        roots.sort_by_key(|root| self.entries[root.0].rank);
        let [child, root] = roots;
        self.entries[child.0].parent = root;
        let least_rank = self.entries[child.0].rank + 1;
        let entry = &mut self.entries[root.0];
        let merge = Merge {
            root,
            child,
            rank: entry.rank,
            leader: entry.leader,
            bound,
        };
        (entry.rank, entry.leader) = (entry.rank.max(least_rank), leader);
        merge
    }

    fn undo(&mut self, merge: Merge) {
        self.entries[merge.child.0].parent = merge.child;
        let root = &mut self.entries[merge.root.0];
        (root.rank, root.leader) = (merge.rank, merge.leader);
        if let Some(unknown) = merge.bound {
            self.entries[unknown.0].binding = None;
            self.bindings.pop();
        }
    }

    /// The occurs check: up to `limit` phrases that have made a type a part of itself. Of the bindings on
    /// a cycle, the last closed it.
    pub fn cycles(&self, limit: usize) -> Vec<Span> {
        let successor = |node: usize, index: usize| match self.entries[node].binding {
            Some(binding) => (index == 0).then_some(self.bindings[binding].0),
            None => self.entries[node].parts.get(index).copied(),
        };
        let mut places = Vec::new();
        let mut is_seen = vec![false; self.entries.len()];
        let mut depth_on_path = vec![None; self.entries.len()];
        for start in 0..self.entries.len() {
            let mut path = vec![(start, 0)];
            while places.len() < limit
                && let Some((node, index)) = path.pop()
            {
                (is_seen[node], depth_on_path[node]) = (true, Some(path.len()));
                let Some(Type(next)) = successor(node, index) else {
                    depth_on_path[node] = None;
                    continue;
                };
                path.push((node, index + 1));
                if let Some(depth) = depth_on_path[next] {
                    let cycle = path[depth..].iter();
                    let last = cycle
                        .filter_map(|&(node, _)| self.entries[node].binding)
                        .max();
                    places.extend(last.map(|binding| self.bindings[binding].1));
                } else if !is_seen[next] {
                    path.push((next, 0));
                }
            }
        }
        places
    }

    /// A type and those of the data inside its values, once for each class, unless they have over `limit` parts.
    pub fn data_within(&self, whole: Type, limit: usize) -> Option<Vec<Type>> {
        let (mut seen, mut found, mut pending) = (HashSet::new(), Vec::new(), vec![whole]);
        let mut count = 0;
        while let Some(next) = pending.pop() {
            if !seen.insert(self.class(next)) {
                continue;
            }
            found.push(next);
            if let (Kind::Tuple | Kind::Array | Kind::Ref, parts) = self.view(next) {
                count += parts.len();
                if count > limit {
                    return None;
                }
                pending.extend(parts.iter());
            }
        }
        Some(found)
    }

    /// Makes an integer of every type that nothing has decided.
    pub fn settle(&mut self) {
        for entry in &mut self.entries {
            if entry.kind == Kind::Unknown {
                entry.kind = Kind::Int;
            }
        }
    }
}
