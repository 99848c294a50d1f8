//! A small language with braces, read by a `OnePass` grammar: its tokens, errors, scopes and layout.

use metacomp::block::Term;
use metacomp::frontend::Role;
use metacomp::grammar::{Comment, Level, OnePass, Reader, Resolved, Scopes, TokenClass};
use metacomp::syntax::{Diagnostic, Layout, MAX_NESTING};

/// A node is its name and its children.
struct Tree(String, Vec<Term<Tree>>);

type Parser<'a> = Reader<'a, Tree, Scopes<String>>;

fn tree(name: &str, children: impl IntoIterator<Item = Term<Tree>>) -> Tree {
    Tree(name.into(), children.into_iter().collect())
}

fn show(term: &Term<Tree>) -> String {
    let Tree(name, children) = term.node();
    let children: Vec<_> = children.iter().map(show).collect();
    match children.is_empty() {
        true => name.clone(),
        false => format!("({name} {})", children.join(" ")),
    }
}

fn used(found: Resolved<String>) -> String {
    let (name, capture) = (found.variable, found.capture);
    capture.map_or(name.clone(), |number| format!("{name}^{number}"))
}

fn lines(p: &mut Parser, closer: &str) -> Term<Tree> {
    let statements = p.lines(closer, |p| {
        let statement = statement(p);
        p.synchronise([";"], ["let", "if"]);
        statement
    });
    p.term(tree("do", statements))
}

fn declare(p: &mut Parser) {
    let name = p.name("name");
    p.state.declare(name, Role::Variable, name.text.into());
}

fn statement(p: &mut Parser) -> Term<Tree> {
    p.phrase(|p| {
        let node = if p.eat("let") {
            declare(p);
            p.expect(";", "semicolon");
            tree("let", [])
        } else if p.eat("if") {
            p.expect("(", "open");
            let test = p.expression(Level::Assignment);
            p.expect(")", "close");
            let (yes, no) = (statement(p), p.eat("else").then(|| statement(p)));
            tree("if", [test, yes].into_iter().chain(no))
        } else if p.eat("def") {
            declare(p);
            p.state.open_function();
            p.expect("(", "open");
            p.commas(")", |p, _| declare(p));
            p.expect(")", "close");
            let body = statement(p);
            let captures: Vec<_> = p.state.close_function().into_iter().map(used).collect();
            tree(&format!("def[{}]", captures.join(",")), [body])
        } else if p.eat("{") {
            p.state.open();
            let body = lines(p, "}");
            p.state.close();
            p.expect("}", "brace");
            return body;
        } else {
            let value = p.expression(Level::Assignment);
            p.expect(";", "semicolon");
            return value;
        };
        p.term(node)
    })
}

fn grammar() -> OnePass<Tree, Scopes<String>> {
    let word = |text: &str| Some(text.bytes().take_while(u8::is_ascii_lowercase).count());
    let quoted = |text: &str| Some(text.strip_prefix('\'')?.find('\'')? + 2);
    OnePass::new(|p| lines(p, ""), "operand", || tree("?", []))
        .keywords("let if else def { } , ;".split(' '))
        .comments([Comment::line("#"), Comment::block("/*", "*/")])
        .unreadable(|rest| match rest.starts_with('\'') {
            true => (rest.len(), "unclosed"),
            false => (0, "stray"),
        })
        .names(word, |p| {
            let name = p.last();
            let found = p.state.resolve(name).map_or(name.text.into(), used);
            tree(&found, p.assigned())
        })
        .literal(TokenClass::Text, quoted, |p| tree(p.last().text, []))
        .parentheses("close")
        .assignment("=", "target")
        .prefix("-", |p| tree("-", [p.expression(Level::Unary)]))
        .infix("<", Level::Comparison, |a, b, _| tree("<", [a, b]))
        .infix("<<", Level::Product, |a, b, _| tree("<<", [a, b]))
        .infix("-", Level::Sum, |a, b, _| tree("-", [a, b]))
        .infix_right("::", Level::Append, |a, b, _| tree("::", [a, b]))
        .postfix("(", |callee, p| {
            let arguments = p.commas(")", |p, _| p.expression(Level::Assignment));
            p.expect(")", "close");
            tree("call", [callee].into_iter().chain(arguments))
        })
}

/// The tree, or each error with the text that it blames.
fn read(text: &str) -> String {
    match grammar().read(text, Scopes::default()).0 {
        Ok(term) => show(&term),
        Err(errors) => {
            let blamed = |error: &Diagnostic| {
                format!("{}@{}", error.message, &text[error.at.unwrap().range()])
            };
            errors.iter().map(blamed).collect::<Vec<_>>().join(" ")
        }
    }
}

#[test]
fn only_the_listed_tokens_are_read() {
    assert_eq!(
        read("a<-b<<--c<d;"),
        "(do (< (< a (<< (- b) (- (- c)))) d))"
    );
    assert_eq!(read("iffy='a\n#b';# c\u{2028}d"), "(do (iffy 'a\n#b'))");
    assert_eq!(read("a ≤ b;"), "stray@≤");
    assert_eq!(read("a\u{a0};"), "stray@\u{a0}");
    assert_eq!(read("a; 'b;\nc;"), "unclosed@'b;\nc;");
    assert_eq!(read("a; /* b"), "this comment is never closed@/");
}

#[test]
fn errors_are_dropped_until_the_reader_synchronises() {
    assert_eq!(read("a b c; d; let ; e"), "semicolon@b name@; semicolon@");
    assert_eq!(read("a - ) ) let ; {"), "operand@) name@; brace@");
    assert_eq!(read("a = b = c; a - b = c; (a) = b;"), "target@= target@=");
}

#[test]
fn unreadable_text_is_met_one_token_ahead() {
    assert_eq!(read(") ? a;"), "stray@?");
    assert_eq!(read(") a ? b; c;"), "operand@) stray@?");
    assert_eq!(read("a; ?!"), "stray@?");
}

#[test]
fn each_function_between_a_variable_and_its_use_captures_it() {
    assert_eq!(
        read("let g; def f(a, b) def h() { b; def i() a - b - g; }"),
        "(do let (def[] (def[b,a] (do b^0 (def[a^1,b^0] (- (- a^0 b^1) g))))))"
    );
    assert_eq!(
        read("def f() { { let a; } def g() a; }"),
        "(do (def[] (do (do let) (def[] a))))"
    );
}

#[test]
fn an_editor_gets_the_names_of_a_broken_text() {
    let text = "a; let a; { let a; a - ; } let ; let a; b;";
    let names = grammar().read(text, Scopes::default()).1.into_names();
    let starts = |name: &metacomp::frontend::Name| {
        let places = [&name.declared].into_iter().chain(&name.uses);
        places.map(|at| at.range().start).collect::<Vec<_>>()
    };
    let found: Vec<_> = names.iter().map(starts).collect();
    assert_eq!(found, [vec![7, 0, 37], vec![16, 19]]);
    let classes: Vec<_> = grammar()
        .tokens("if a ? 'b' #")
        .into_iter()
        .map(|it| it.1)
        .collect();
    use TokenClass::{Comment, Keyword, Name, Text};
    assert_eq!(classes, [Keyword, Name, Text, Comment]);
}

#[test]
fn the_layout_is_that_of_c() {
    let format =
        |text: &str| grammar().format(text, Scopes::default(), Layout::default().width(24));
    let expected = "\
def f(a, b) {
  if (a < -b) f(a)(); # why
  else if (b) {
    # nothing
  } else {
    b = --a;
  }

  if (something)
    somewhere(a, b);
  f(
    somethinglong,
    somethingelse
  );
}
";
    let text = "def f (a,b){if(a<-b)f(a)( );# why\nelse if(b){\n# nothing\n}else{b=- -a;}\n\n\n\
                if(something)somewhere(a,b);f(somethinglong,somethingelse);}";
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
    assert_eq!(format("a b").unwrap_err()[0].message, "semicolon");
}

#[test]
fn chains_have_any_length_and_nesting_has_a_limit() {
    let count = MAX_NESTING + 1;
    for chain in ["if (a) b; else ", "a - "] {
        let text = chain.repeat(count) + "c;";
        assert!(grammar().read(&text, Scopes::default()).0.is_ok());
    }
    for opener in ["(", "{"] {
        let error = format!("phrases nest deeper than the limit of {MAX_NESTING}@{opener}");
        assert_eq!(read(&opener.repeat(count)), error);
    }
}

#[test]
fn an_operator_may_associate_to_the_right() {
    assert_eq!(
        read("a :: b - c - d :: e;"),
        "(do (:: a (:: (- (- b c) d) e)))"
    );
    assert_eq!(read("a :: b :: ;"), "operand@;");
    let long = "a :: ".repeat(MAX_NESTING + 1) + "a;";
    assert!(read(&long).starts_with("phrases nest deeper"));
}
