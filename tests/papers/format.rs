//! The shared layout layer, and `metacomp fmt`.

use std::fs;

use metacomp::block::{Exp, Imp};
use metacomp::lang::Lang;
use metacomp::lang::little::{Phylum, Tree};
use metacomp::lang::src::{Grammar, Level, Src};
use metacomp::syntax::Layout;

use crate::support::{declaring, metacomp, samples};

#[track_caller]
fn formatted(lang: Lang, text: &str, width: usize) -> String {
    let layout = Layout::default().width(width);
    let once = lang
        .format(text, layout)
        .unwrap_or_else(|error| panic!("{error} in\n{text}"));
    assert_eq!(
        lang.format(&once, layout).unwrap(),
        once,
        "formatting twice changes\n{text}"
    );
    once
}

#[test]
fn each_language_has_its_layout() {
    let src = "letrec f(n,k:intvar):comm=while not(n<=k)do k:=k+1;print -k end in new x in f(3,x)";
    let expected = "letrec f(n, k: intvar): comm =\n  while not (n <= k) do\n    k := k + 1;\n    print -k\n  end\nin\nnew x in f(3, x)\n";
    assert_eq!(formatted(Lang::Src, src, 80), expected);
    let imp = "<{if ¬(X≤1)&&true then print\"a  b\"else skip end;Y:=2×X}>";
    let expected =
        "<{\n  if ¬(X ≤ 1) && true then print \"a  b\" else skip end;\n  Y := 2 × X\n}>\n";
    assert_eq!(formatted(Lang::Imp, imp, 80), expected);
    let little =
        "declarations variable x:integer=-1 in while not(x>0)do begin x:=x- -1;begin end end";
    let expected = "declarations variable x : integer = -1 in\nwhile not(x > 0) do\n  begin\n    x := x - -1;\n    begin end\n  end\n";
    assert_eq!(formatted(Lang::Little, little, 80), expected);
}

#[test]
fn comments_and_empty_lines_stay_in_place() {
    let text = "// top\n\nwhile true do // why\n  skip; (* this *)\n\n  // next\n  skip\n  // last\nend // end\n";
    assert_eq!(formatted(Lang::Src, text, 80), text);
}

#[test]
fn a_comment_before_a_keyword_on_its_line_is_indented_as_the_keyword() {
    for text in [
        "letrec f(n) =\n  g(n)\n(* c *) also g(n) =\n  1\nin\nf(1)\n",
        "if true then\n  1\n(* c *) else\n  2\nend\n",
    ] {
        assert_eq!(formatted(Lang::Src, text, 80), text);
    }
}

#[test]
fn generated_programs_keep_their_tokens_and_comments_at_any_width() {
    const FILLERS: [&str; 9] = [
        " // c\n",
        " (* c *) ",
        "\n(* c *) ",
        "\n(* c *)\n",
        "\n\n// c \n\n",
        " (* (* c *)\n *) ",
        "\n\n",
        "\n",
        "\t",
    ];
    let ink = |text: &str| text.split_whitespace().collect::<String>();
    let mut turn = 0_usize;
    for &lang in Lang::ALL {
        for (sample, width) in samples(lang, 150).zip([1, 20, 40, 80, 1000].into_iter().cycle()) {
            let mut noisy = String::new();
            for word in sample.text().split(' ') {
                turn = turn.wrapping_mul(31).wrapping_add(word.len() + 7) % 1_000_003;
                let in_string = (noisy.matches('"').count() + word.matches('"').count()) > 0
                    && lang == Lang::Imp;
                noisy.extend([
                    word,
                    FILLERS
                        .get(turn % 30)
                        .filter(|_| !in_string)
                        .unwrap_or(&" "),
                ]);
            }
            let result = formatted(lang, &noisy, width);
            assert_eq!(ink(&result), ink(&noisy));
            assert!(!result.contains(" \n"), "{result}");
            let compiled = |text: &str| {
                lang.load(text, &(&sample).into())
                    .unwrap()
                    .compile()
                    .unwrap()
                    .to_string()
            };
            assert_eq!(compiled(&result), compiled(sample.text()));
        }
    }
}

#[test]
fn lines_fit_the_width_where_they_can() {
    let text = formatted(Lang::Src, &format!("x := {}1", "x * 2 + ".repeat(100)), 30);
    assert!(
        text.lines().all(|line| line.len() <= 30) && text.lines().count() < 40,
        "{text}"
    );
}

#[test]
fn a_rule_of_another_crate_needs_no_layout() {
    let grammar = Grammar::<Src>::src()
        .keywords(["until"])
        .prefix("repeat", Level::Atom, |parser| {
            Ok(Imp::Sequence(
                parser.phrase_until("until")?,
                parser.term(Level::Or)?,
            ))
        })
        .prefix("*", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Exp::Negate)
        });
    let text = grammar
        .format("repeat x:=1;x:=( *x) until x>0", Layout::default())
        .unwrap();
    assert_eq!(text, "repeat\n  x := 1;\n  x := ( *x)\nuntil x > 0\n");
}

#[test]
fn long_and_deep_programs_give_output_of_linear_size() {
    let nest = |open: &str, core: &str, close: &str| {
        [open.repeat(5000), core.into(), close.repeat(5000)].concat()
    };
    for (lang, text) in [
        (Lang::Src, format!("{}1", "1 + ".repeat(20_000))),
        (Lang::Src, nest("new x in if true then ", "skip", " end")),
        (Lang::Imp, format!("X := {}", nest("(1 + ", "1", ")"))),
        (
            Lang::Little,
            declaring(&nest("begin x := 1; ", "begin end", " end")),
        ),
    ] {
        let result = formatted(lang, &text, 80);
        assert!(result.lines().all(|line| line.len() <= 80) && result.len() < 30 * text.len());
    }
}

#[test]
fn detail_hides_the_deeper_phrases() {
    let tree = Tree::parse(
        Phylum::Inst,
        "while x > 0 do begin y := y + x; if p then x := 0 else x := 1 end",
    )
    .unwrap();
    let outline = |detail| tree.format(Layout::default().detail(detail)).unwrap();
    assert_eq!(outline(0), "...\n");
    assert_eq!(outline(1), "while ... do ...\n");
    assert_eq!(
        outline(3),
        "while x > 0 do\n  begin\n    y := ...;\n    if p then ... else ...;\n  end\n"
    );
}

#[test]
fn write_keeps_the_encoding_of_the_file() {
    let utf16 = |text: &str, pair: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(pair).collect::<Vec<_>>()
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.src");
    let name = path.to_str().unwrap();
    for (before, after) in [
        (
            b"x:=1;// caf\xE9 \xEF\xBF\xBD \xFF\r\nx".to_vec(),
            b"x := 1; // caf\xE9 \xEF\xBF\xBD \xFF\r\nx\r\n".to_vec(),
        ),
        ("\u{feff}1+2\r".into(), "\u{feff}1 + 2\r".into()),
        (
            utf16("\u{feff}1≤2//😀\r\n", u16::to_le_bytes),
            utf16("\u{feff}1 ≤ 2 //😀\r\n", u16::to_le_bytes),
        ),
        (
            utf16("1+2", u16::to_be_bytes),
            utf16("1 + 2\n", u16::to_be_bytes),
        ),
    ] {
        fs::write(&path, &before).unwrap();
        assert_eq!(metacomp(&["fmt", "--check", name], "").status, 1);
        assert_eq!(fs::read(&path).unwrap(), before);
        assert_eq!(metacomp(&["fmt", "--write", name], "").status, 0);
        assert_eq!(fs::read(&path).unwrap(), after);
        assert_eq!(metacomp(&["fmt", "--check", name], "").status, 0);
    }
    fs::write(&path, "1+").unwrap();
    assert_eq!(metacomp(&["fmt", "--write", name], "").status, 1);
    assert_eq!(fs::read(&path).unwrap(), b"1+");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(metacomp(&["fmt", "--write", "-"], "1").status, 2);
    assert_eq!(
        metacomp(&["fmt", "--write", "--detail", "1", name], "").status,
        2
    );
}

#[cfg(unix)]
#[test]
fn write_follows_links_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link.imp"));
    fs::write(&file, "X:=1").unwrap();
    symlink("file", &link).unwrap();
    let write_with = |mode| {
        fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
        let status = metacomp(&["fmt", "--write", link.to_str().unwrap()], "").status;
        assert!(link.is_symlink());
        assert_eq!(
            fs::metadata(&file).unwrap().permissions().mode() & 0o777,
            mode
        );
        (status, fs::read_to_string(&file).unwrap())
    };
    assert_eq!(write_with(0o444), (1, "X:=1".into()));
    assert_eq!(write_with(0o751), (0, "X := 1\n".into()));
}
