//! Languages that share no syntax with Src, written with the public grammar alone.

use metacomp::block::prelude::*;
use metacomp::grammar::{Associativity, Comment, Grammar, Level, Parsed, Parser, TokenClass};
use metacomp::syntax::Layout;

use crate::recovery::{places, syntax_errors, unmarked};

/// Any form, by its name and its parts.
#[derive(Clone)]
pub struct Node<L>(String, Vec<Term<L>>);

impl<L: Language> Typed for Node<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        Ok(Type::Integer)
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic, L: Semantics<S>> Equations<S> for Node<L> {
    fn meaning(self, _: Span) -> impl Meta<S> {
        mdo! { dynamic { D::known(0) } }
    }
}

language! { pub struct Tree { Node } }

fn node<const N: usize>(name: &str, parts: [Term<Tree>; N]) -> Node<Tree> {
    Node(name.to_owned(), parts.into())
}

pub fn shown(term: &Term<Tree>) -> String {
    let Node(name, parts) = term.get::<Node<Tree>>().unwrap();
    let parts: Vec<_> = parts.iter().map(shown).collect();
    if parts.is_empty() {
        name.clone()
    } else {
        format!("({name} {})", parts.join(" "))
    }
}

fn sequence(statements: &[Term<Tree>]) -> Term<Tree> {
    match statements {
        [only] => only.clone(),
        _ => Term::unplaced(Node("do".to_owned(), statements.into())),
    }
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn decimal(text: &str) -> Option<usize> {
    let whole = digits(text);
    let fraction = digits(text[whole..].strip_prefix('.')?);
    (whole > 0 && fraction > 0).then_some(whole + 1 + fraction)
}

fn seconds(text: &str) -> Option<usize> {
    let whole = digits(text);
    (whole > 0 && text[whole..].starts_with('s')).then_some(whole + 1)
}

/// A string that may cover several lines.
fn quoted(text: &str) -> Option<usize> {
    Some(text.strip_prefix('\'')?.find('\'')? + 2)
}

fn atoms() -> Grammar<Tree> {
    Grammar::default()
        .names(|name| node(&name, []))
        .integers(|number| node(&number.to_string(), []).into())
        .strings(|text| node(&format!("{text:?}"), []))
        .literal(TokenClass::Number, decimal, |text, _| Ok(node(text, [])))
        .literal(TokenClass::Number, seconds, |text, _| Ok(node(text, [])))
        .literal(TokenClass::Text, quoted, |text, _| Ok(node(text, [])))
}

fn with_operators(
    grammar: Grammar<Tree>,
    operators: &[(&'static str, Level, Associativity)],
) -> Grammar<Tree> {
    let add = |grammar: Grammar<Tree>, &(token, level, associativity)| {
        grammar.operator(token, level, associativity, move |left, right| {
            node(token, [left, right])
        })
    };
    operators.iter().fold(grammar, add)
}

fn call(callee: Term<Tree>, parser: &mut Parser<'_, Tree>) -> Parsed<Node<Tree>> {
    let mut parts = vec![callee];
    while parser.at_term() {
        parts.push(parser.term(Level::Assignment)?);
        if !parser.eat(",") {
            break;
        }
    }
    parser.expect(")")?;
    Ok(Node("call".to_owned(), parts))
}

pub fn braces() -> Grammar<Tree> {
    let operators = [
        ("=", Level::Assignment, Associativity::Right),
        ("==", Level::Equality, Associativity::Left),
        ("..", Level::Append, Associativity::None),
        ("+", Level::Sum, Associativity::Left),
        ("//", Level::Product, Associativity::Left),
    ];
    with_operators(atoms(), &operators)
        .comments([
            Comment::line("#"),
            Comment::block("#[", "]#"),
            Comment::block("/*", "*/"),
        ])
        .terminator(";", sequence)
        .prefix("*", Level::Unary, |parser| {
            Ok(node("*", [parser.term(Level::Unary)?]))
        })
        .prefix("{", Level::Statement, |parser| {
            Ok(node("block", [parser.phrase_until("}")?]))
        })
        .prefix("while", Level::Statement, |parser| {
            Ok(node(
                "while",
                [parser.term(Level::Atom)?, parser.statement()?],
            ))
        })
        .postfix("(", Level::Postfix, call)
        .postfix(".", Level::Postfix, |object, parser| {
            Ok(node(".", [object, parser.term(Level::Atom)?]))
        })
}

pub fn functional() -> Grammar<Tree> {
    let operators = [
        (",", Level::Tuple, Associativity::Left),
        ("::", Level::Append, Associativity::Right),
        ("-", Level::Sum, Associativity::Left),
        ("+.", Level::Sum, Associativity::Left),
    ];
    with_operators(atoms(), &operators)
        .comments([Comment::nested("{-", "-}"), Comment::line("REM")])
        .separator("&", sequence)
        .keywords(["in", "="])
        .application(|function, argument| node("apply", [function, argument]))
        .prefix("-", Level::Unary, |parser| {
            Ok(node("-", [parser.term(Level::Unary)?]))
        })
        .prefix("!", Level::Atom, |parser| {
            Ok(node("!", [parser.term(Level::Atom)?]))
        })
        .prefix("let", Level::Statement, |parser| {
            let (name, _) = (parser.name()?, parser.expect("=")?);
            Ok(node(&name, [parser.phrase_until("in")?, parser.phrase()?]))
        })
}

#[track_caller]
fn assert_reads(grammar: &Grammar<Tree>, cases: &[(&str, &str)]) {
    for &(text, tree) in cases {
        let formatted = grammar.format(text, Layout::default()).unwrap();
        for text in [text, &formatted] {
            assert_eq!(shown(&grammar.parse(text).unwrap()), tree, "{text}");
        }
    }
}

#[test]
fn operators_group_as_the_table_says() {
    assert_reads(
        &braces(),
        &[
            (
                "a = b = 1 + 2 + 3 == 6;",
                "(= a (= b (== (+ (+ 1 2) 3) 6)))",
            ),
            ("*a.b(1, 2)(3).c;", "(* (. (call (call (. a b) 1 2) 3) c))"),
            (
                "while (a) { } { b; } *c;",
                "(do (while a (block do)) (block b) (* c))",
            ),
            ("while (a) b; (*c) // 2;", "(do (while a b) (// (* c) 2))"),
            ("", "do"),
        ],
    );
    assert_reads(
        &functional(),
        &[
            (
                "f x !y -1 :: a :: b",
                "(:: (- (apply (apply f x) (! y)) 1) (:: a b))",
            ),
            (
                "let a = -f 1.5 in a +. 2, b & c &",
                "(a (- (apply f 1.5)) (do (, (+. a 2) b) c))",
            ),
        ],
    );
    let error = braces().parse("1 .. 2 .. 3;").unwrap_err();
    assert_eq!(error.message, "`..` does not chain without parentheses");
}

#[test]
fn literals_are_read_whole_and_stay_apart_when_formatted() {
    assert_reads(
        &braces(),
        &[
            ("90s + 12.5 + 1..2;", "(.. (+ (+ 90s 12.5) 1) 2)"),
            (
                r#"f("a\n", 'b # c
  d');"#,
                "(call f \"a\\n\" 'b # c\n  d')",
            ),
            ("1 . 5;", "(. 1 5)"),
        ],
    );
    let misjudged = Grammar::<Tree>::default()
        .names(|name| node(&name, []))
        .literal(TokenClass::Name, |_| Some(1), |text, _| Ok(node(text, [])))
        .literal(TokenClass::Name, |_| Some(99), |text, _| Ok(node(text, [])));
    assert_eq!(shown(&misjudged.parse("é").unwrap()), "é");
}

#[test]
fn the_formatter_keeps_a_languages_own_comments() {
    let format = |grammar: Grammar<Tree>, text| grammar.format(text, Layout::default()).unwrap();
    assert_eq!(
        format(
            braces(),
            "#!a\nwhile(a/* /* b */){f( x ).y=#[c]#1;# d\n\n\ng();}"
        ),
        "#!a\nwhile (a /* /* b */) {\n  f(x).y = #[c]# 1; # d\n\n  g();\n}\n"
    );
    assert_eq!(
        format(functional(), "f{- {- a -} -}REMARK&REM b\ng"),
        "f {- {- a -} -} REMARK& REM b\ng\n"
    );
}

#[test]
fn hints_speak_of_the_languages_own_syntax() {
    let help = |grammar: Grammar<Tree>, text| grammar.parse(text).unwrap_err().help;
    assert_eq!(help(braces(), "a /* b").unwrap(), "end it with `*/`");
    assert_eq!(
        help(functional(), "a\nlet b = 1 in b").unwrap(),
        "statements need a `&` between them"
    );
    for text in ["a == == b;", "a -- b c;", "/* {{ */ a b;"] {
        assert_eq!(help(braces(), text), None, "{text}");
    }
}

#[test]
fn it_recovers_with_no_help_from_its_rules() {
    for (grammar, marked, left) in [
        (
            braces(),
            "a = @; while (b) { c @d; e; } f(1 @2); g;",
            "(do (while b (block e)) g)",
        ),
        (functional(), "let a = 1 - @in b :: @& c", "(a do c)"),
    ] {
        let (text, expected) = unmarked(marked);
        let (term, errors) = (grammar.salvage(&text), syntax_errors(&grammar, &text));
        assert_eq!(places(&errors), expected, "{errors:#?}");
        assert_eq!(shown(&term.unwrap()), left);
    }
}

#[test]
fn a_long_run_to_the_right_is_refused_with_the_limit() {
    let errors = syntax_errors(&braces(), &"a = ".repeat(30_000));
    assert!(matches!(&errors[..], [only] if only.message.contains("limit of 20000")));
}

/// `keyword (test) statement`, and `var x = e;` for the rest of its block.
fn c_like() -> Grammar<Tree> {
    braces()
        .infix("<", Level::Comparison, |left, right| {
            node("<", [left, right])
        })
        .prefix("if", Level::Statement, |parser| {
            let (_, test, _) = (
                parser.expect("(")?,
                parser.term(Level::Or)?,
                parser.expect(")")?,
            );
            Ok(node("if", [test, parser.statement()?]))
        })
        .prefix("size", Level::Atom, |parser| {
            let (_, of, _) = (
                parser.expect("(")?,
                parser.term(Level::Or)?,
                parser.expect(")")?,
            );
            Ok(node("size", [of]))
        })
        .prefix("var", Level::Statement, |parser| {
            let (name, _) = (parser.name()?, parser.expect("=")?);
            let (value, _) = (parser.term(Level::Or)?, parser.expect(";")?);
            Ok(node(&name, [value, parser.phrase()?]))
        })
}

fn lisp() -> Grammar<Tree> {
    let grammar = atoms().comments([Comment::line(";")]);
    grammar.prefix("(", Level::Atom, |parser| {
        let mut parts = Vec::new();
        while !parser.eat(")") {
            parts.push(parser.term(Level::Atom)?);
        }
        Ok(Node("list".to_owned(), parts))
    })
}

#[track_caller]
fn assert_formats(grammar: &Grammar<Tree>, width: usize, cases: &[(&str, &str)]) {
    for &(text, formatted) in cases {
        for text in [text, formatted] {
            assert_eq!(
                grammar
                    .format(text, Layout::default().width(width))
                    .unwrap(),
                formatted
            );
        }
    }
}

#[test]
fn a_clause_in_parentheses_stays_on_its_keywords_line() {
    let cases = [
        ("if(1<2){a;b;}", "if (1 < 2) {\n  a;\n  b;\n}\n"),
        ("if(1<2)size (a+b);", "if (1 < 2) size(a + b);\n"),
        ("{var y=2;y;}", "{\n  var y = 2;\n  y;\n}\n"),
    ];
    assert_formats(&c_like(), 80, &cases);
}

#[test]
fn a_list_that_does_not_fit_has_a_line_for_each_part() {
    let cases = [
        ("( f ( g 1 )2 )", "(f (g 1) 2)\n"),
        (
            "(do (print 1) (new x (print 2) (print 3)))",
            "(do\n  (print 1)\n  (new x\n    (print 2)\n    (print 3)))\n",
        ),
        (
            "(one two three four five six)",
            "(one two three four\n  five six)\n",
        ),
        ("(f ; why\n(g) ; so\n)", "(f ; why\n  (g) ; so\n  )\n"),
    ];
    assert_formats(&lisp(), 20, &cases);
}

#[test]
fn the_statement_after_a_broken_block_is_read() {
    for marked in [
        "if (1 < @) {\n a;\n}\nx = 1 +@;\nx = 2 +@;",
        "if (1 < @) { a; } x = 1 +@; x = 2 +@;",
        "if (1 @2) {\n a;\n}\n3 + 1 +@;",
        "{ if (1 < @) { a; }\nx = 1 +@; }\ny = 1 +@;",
        "if (1 < @) { a; }\nx = 1;",
    ] {
        let (text, expected) = unmarked(marked);
        assert_eq!(
            places(&syntax_errors(&c_like(), &text)),
            expected,
            "{marked}"
        );
    }
}

#[test]
fn chained_comparisons_are_told_only_of_an_operator_that_exists() {
    let help = |grammar: Grammar<Tree>| grammar.parse("1 < 2 < 3;").unwrap_err().help;
    assert_eq!(help(c_like()), None);
    let both = c_like().infix("&&", Level::And, |left, right| node("&&", [left, right]));
    assert!(help(both).unwrap().ends_with("with `&&`"));
}

#[test]
fn every_rule_may_be_a_closure() {
    let (name, sigil) = ("own".to_owned(), '%');
    let [for_names, for_integers, for_strings, for_lists] = [(); 4].map(|()| name.clone());
    let grammar = Grammar::<Tree>::default()
        .names(move |_| node(&for_names, []))
        .integers(move |_| node(&for_integers, []).into())
        .strings(move |_| node(&for_strings, []))
        .literal(
            TokenClass::Name,
            move |text| text.starts_with(sigil).then_some(1),
            move |_, _| Ok(node(&name, [])),
        )
        .terminator(";", move |all| {
            Term::unplaced(Node(for_lists.clone(), all.into()))
        });
    let term = grammar.parse_all("a; 1; \"\"; %;").unwrap();
    assert_eq!(shown(&term), "(own own own own own)");
}

#[test]
fn the_tokens_of_a_broken_text_have_classes() {
    use TokenClass::{Comment, Keyword, Mark, Name, Number};
    let tokens = braces().tokens("while ) a 1.5 # b");
    let classes: Vec<_> = tokens.into_iter().map(|(_, class)| class).collect();
    assert_eq!(classes, [Keyword, Mark, Name, Number, Comment]);
}
