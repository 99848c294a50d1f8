//! Reads which paths the files of a crate name. It works on tokens, so it sees into macro calls.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path from the root of the crate.
type Segments = Vec<String>;

/// A path that a file names, and the name that a `use` gives it there.
struct Import {
    path: Segments,
    name: Option<String>,
}

/// The imports of each file, by its module.
pub struct Crate(BTreeMap<Segments, Vec<Import>>);

impl Crate {
    pub fn read(folder: &str) -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let (mut files, mut pending) = (Vec::new(), vec![root.clone()]);
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                let entries = fs::read_dir(path).unwrap();
                pending.extend(entries.map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = fs::read_to_string(&path).unwrap();
                files.push((path.strip_prefix(&root).unwrap().to_owned(), text));
            }
        }
        assert!(!files.is_empty(), "{folder} has no source");
        Self::of(files)
    }

    /// From the name and the text of each file.
    pub fn of(files: impl IntoIterator<Item = (impl Into<PathBuf>, impl AsRef<str>)>) -> Self {
        let mut texts = BTreeMap::new();
        for (name, text) in files {
            let name = name.into().with_extension("");
            let segments = name.iter().map(|part| part.to_string_lossy().into_owned());
            let module: Segments = segments.filter(|part| part != "mod").collect();
            texts.insert(module, text);
        }
        let mut source = Self(
            texts
                .keys()
                .map(|module| (module.clone(), Vec::new()))
                .collect(),
        );
        for (module, text) in texts {
            let mut imports = Vec::new();
            source.scan(text.as_ref().parse().unwrap(), &module, &mut imports);
            source.0.insert(module, imports);
        }
        source
    }

    /// Each file's module, with each path into the crate that the file names.
    pub fn imports(&self) -> impl Iterator<Item = (&[String], &[String])> {
        self.0.iter().flat_map(|(module, imports)| {
            imports.iter().map(|import| (&module[..], &import.path[..]))
        })
    }

    /// The module of the file that `path` ends in, after any re-exports by name.
    pub fn file_defining(&self, path: &[String]) -> Segments {
        let length = (1..=path.len()).rfind(|&length| self.0.contains_key(&path[..length]));
        let (module, rest) = path.split_at(length.unwrap_or(0));
        let mut imports = self.0.get(module).into_iter().flatten();
        let re_export = imports.find(|import| {
            import.name.is_some() && import.name.as_ref() == rest.first() && import.path != path
        });
        match re_export {
            Some(import) => self.file_defining(&[&import.path, &rest[1..]].concat()),
            None => module.to_vec(),
        }
    }

    fn scan(&self, tokens: TokenStream, module: &[String], imports: &mut Vec<Import>) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, later @ ..] = rest {
            rest = match (first, later) {
                // A visibility, such as `pub(in crate::lang)`, imports nothing.
                (TokenTree::Ident(word), [TokenTree::Group(_), after @ ..]) if word == "pub" => {
                    after
                }
                (TokenTree::Ident(word), [name, TokenTree::Group(body), after @ ..])
                    if word == "mod" =>
                {
                    let inner = [module, &[name.to_string()]].concat();
                    self.scan(body.stream(), &inner, imports);
                    after
                }
                (TokenTree::Ident(word), _) if word == "use" => {
                    self.path_tree(later, Vec::new(), module, true, imports)
                }
                (TokenTree::Ident(_), _) if after_colons(later).is_some() => {
                    self.path_tree(rest, Vec::new(), module, false, imports)
                }
                (TokenTree::Group(group), _) => {
                    self.scan(group.stream(), module, imports);
                    later
                }
                _ => later,
            };
        }
    }

    /// Reads a path, or a tree of them in braces, that goes on from `written`. Returns what follows.
    fn path_tree<'a>(
        &self,
        mut tokens: &'a [TokenTree],
        mut written: Segments,
        module: &[String],
        is_use: bool,
        imports: &mut Vec<Import>,
    ) -> &'a [TokenTree] {
        loop {
            match tokens {
                [TokenTree::Ident(word), later @ ..] => {
                    written.push(word.to_string());
                    tokens = after_colons(later).unwrap_or(later);
                    if tokens.len() == later.len() {
                        break;
                    }
                }
                [TokenTree::Group(group), later @ ..] if group.delimiter() == Delimiter::Brace => {
                    let inside: Vec<_> = group.stream().into_iter().collect();
                    let branches = inside.split(|token| is_mark(token, ','));
                    for branch in branches.filter(|branch| !branch.is_empty()) {
                        self.path_tree(branch, written.clone(), module, is_use, imports);
                    }
                    return later;
                }
                _ => break,
            }
        }
        if let Some(path) = self.absolute(&written, module) {
            let name = match tokens {
                [TokenTree::Ident(word), alias, ..] if word == "as" => Some(alias.to_string()),
                _ => path.last().cloned(),
            };
            let name = name.filter(|_| is_use);
            imports.push(Import { path, name });
        }
        tokens
    }

    /// `None` if the path starts in another crate, or at a name that is already imported.
    fn absolute(&self, written: &[String], module: &[String]) -> Option<Segments> {
        let first = written.first()?;
        let is_child = self.0.contains_key(&[module, &written[..1]].concat());
        if !is_child && !["crate", "self", "super"].contains(&first.as_str()) {
            return None;
        }
        let mut path = module.to_vec();
        for segment in written {
            match segment.as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                _ => path.push(segment.clone()),
            }
        }
        Some(path)
    }
}

fn is_mark(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(mark) if mark.as_char() == wanted)
}

fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [first, second, later @ ..] if is_mark(first, ':') && is_mark(second, ':') => Some(later),
        _ => None,
    }
}
