//! The pages of the manual, and what must hold of them as text.

use std::fs;
use std::path::{Path, PathBuf};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect()
}

pub fn pages() -> Vec<(PathBuf, String)> {
    let paths = files("docs", "md").into_iter().chain(["README.md".into()]);
    paths
        .map(|path| {
            (
                path.clone(),
                fs::read_to_string(path).unwrap().replace("\r\n", "\n"),
            )
        })
        .collect()
}

/// The contents of the fenced blocks in this language.
pub fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page
        .split("\n```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'));
    fenced
        .filter(|(info, _)| *info == language)
        .map(|(_, contents)| contents)
        .collect()
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_equations_of_lox_are_quoted_as_they_are() {
    let meaning: String = files("examples/lox/meaning", "rs")
        .iter()
        .map(|path| words(&fs::read_to_string(path).unwrap()))
        .collect();
    let page = |name: &str| pages().into_iter().find(|(path, _)| path.ends_with(name));
    let [readme, lox] = ["README.md", "lox.md"].map(|name| page(name).unwrap().1);
    let (readme, lox) = (blocks(&readme, "text"), blocks(&lox, "text"));
    for snippet in [readme[0], lox[1], lox[2]] {
        assert!(meaning.contains(&words(snippet)), "not in Lox:\n{snippet}");
    }
}

#[test]
fn the_tutorial_quotes_its_example() {
    let example: String = files("examples/tutorial", "rs")
        .iter()
        .chain(&files("examples/hours/src", "rs"))
        .map(|path| words(&fs::read_to_string(path).unwrap()))
        .collect();
    let tutorial = fs::read_to_string("docs/tutorial.md")
        .unwrap()
        .replace("\r\n", "\n");
    let snippets = blocks(&tutorial, "rust");
    assert!(snippets.len() >= 5);
    for snippet in snippets {
        assert!(
            example.contains(&words(snippet)),
            "not in the examples:\n{snippet}"
        );
    }
}

#[test]
fn every_other_page_with_rust_in_it_is_a_doctest() {
    let doctests = fs::read_to_string("src/manual.rs").unwrap();
    for (path, page) in pages()
        .into_iter()
        .filter(|(path, _)| !path.ends_with("tutorial.md"))
    {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(
            !page.contains("```rust") || doctests.contains(name),
            "src/manual.rs does not include {name}"
        );
    }
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    for (path, page) in pages() {
        let targets = page
            .split("](")
            .skip(1)
            .filter_map(|link| link.split([')', '#']).next());
        for target in targets.filter(|target| target.contains('.') && !target.contains([':', ' ']))
        {
            assert!(
                path.parent().unwrap().join(target).exists(),
                "{} links to {target}",
                path.display()
            );
        }
    }
    let readme = fs::read_to_string("README.md").unwrap();
    for page in files("docs", "md") {
        assert!(
            readme.contains(&format!(
                "(docs/{})",
                Path::display(page.file_name().unwrap().as_ref())
            )),
            "{}",
            page.display()
        );
    }
}
