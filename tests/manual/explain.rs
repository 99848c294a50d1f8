//! The `explain` page, as text and in a browser.

use std::process::Command;

use metacomp::lang::{Lang, Options};
use metacomp::program::Generator;
use metacomp::syntax::Source;
use metacomp::target::Settings;

const HOSTILE: &str = "(* </script><script>document.title = 'ran'</script><!-- <img src=x onerror=\"document.title = 'ran'\"> /* data */ 𝄞 *)\n\
                       new x in x := 9007199254740993; print x + 2";

fn page(lang: Lang, text: &str) -> String {
    let source = Source::new("<b>program</b>", text);
    metacomp::explain::page(
        lang,
        &source,
        &Options::default(),
        Generator::Residual,
        &Settings::default(),
    )
    .unwrap()
}

/// Opens the page in headless Chromium and returns the value of the JavaScript `expression`.
fn evaluate(page: &str, expression: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let probe = format!(
        "<script>const text = selector => [...document.querySelectorAll(selector)].map(found => found.textContent).join('|');
         const point = found => found.dispatchEvent(new MouseEvent('mouseover'));
         document.body.textContent = 'RESULT ' + encodeURIComponent(({expression})) + ' END';</script></body>"
    );
    let file = folder.path().join("page.html");
    std::fs::write(&file, page.replace("</body>", &probe)).unwrap();
    let mut browser = Command::new("chromium");
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
    ]);
    // Chromium refuses to start as root with its sandbox on.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&file.metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    let output = browser
        .arg(format!(
            "--user-data-dir={}",
            folder.path().join("profile").display()
        ))
        .arg(&file)
        .output()
        .unwrap();
    let document = String::from_utf8(output.stdout).unwrap();
    let encoded = document
        .split_once("<body>RESULT ")
        .and_then(|(_, rest)| rest.split_once(" END"));
    let mut pieces = encoded
        .unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)))
        .0
        .split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    pieces.for_each(|piece| {
        bytes.extend(
            [u8::from_str_radix(&piece[..2], 16).unwrap()]
                .into_iter()
                .chain(piece[2..].bytes()),
        )
    });
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_page_is_self_contained_and_source_text_is_not_markup() {
    let page = page(Lang::Src, HOSTILE);
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(
        ["<img", "<!--", "<b>", "<link", " href="]
            .iter()
            .all(|markup| !page.contains(markup))
    );
}

#[test]
fn endless_runs_are_cut_off_with_a_note() {
    for text in [
        "new x in while true do x := x + 1; print x end",
        "letrec f(n) = 1 + f(n) in f(0)",
    ] {
        let page = page(Lang::Src, text);
        assert!(page.contains("Cut off: still running") && page.len() < 2_000_000);
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_browser_shows_source_as_text_and_words_whole() {
    let shown = evaluate(
        &page(Lang::Src, HOSTILE),
        "[document.title, text('#source'), text('#outcome')].join('|')",
    );
    assert_eq!(
        shown,
        format!("<b>program</b>|{HOSTILE}|9007199254740995\n")
    );
}

#[test]
#[ignore = "needs chromium"]
fn source_and_code_are_linked_both_ways() {
    let page = page(Lang::Src, HOSTILE);
    let from_code =
        "point(lines.find(line => line.textContent.includes('+#2'))), text('#source .linked')";
    assert_eq!(evaluate(&page, from_code), "x + 2");
    let from_source =
        "point(pieces.find(piece => piece.textContent == 'print ')), text('#target .linked')";
    assert_eq!(
        evaluate(&page, from_source),
        "<0,1> := <0,0>+#2|PRINT <0,1>"
    );
}

#[test]
#[ignore = "needs chromium"]
fn the_stepper_goes_forward_and_back_through_calls() {
    let page = page(
        Lang::Src,
        "new x in x := 4; letclosed f = (new y in y := x + 1; y) in print f",
    );
    let click = |button: &str, times: usize| format!("byId('{button}').click(), ").repeat(times);
    let machine = "[text('#position'), text('#display .chip'), text('#records .chip'), text('#printed')].join(' / ')";
    let inside = "step 8 of 12 / D[0] → record 0|D[1] → record 1|SBRS = 5 / <1,0> = 5|<0,0> = 4 / ";
    assert_eq!(
        evaluate(&page, &format!("{}{machine}", click("forward", 7))),
        inside
    );
    assert_eq!(
        evaluate(
            &page,
            &format!("{}{}{machine}", click("last", 1), click("back", 4))
        ),
        inside
    );
    assert_eq!(
        evaluate(
            &page,
            &format!(
                "{}text('#printed') + ' in ' + drawn.size + ' blocks'",
                click("last", 1)
            )
        ),
        "5 in 3 blocks"
    );
}

#[test]
#[ignore = "needs chromium"]
fn each_language_has_its_own_view() {
    for (lang, text, rule) in [
        (Lang::Dec, "if true then 1 else 2 end", "IfTrue"),
        (Lang::Imp, "X := 1; Y := X", "Write|Read|Write"),
        (
            Lang::Little,
            "declarations variable x : integer = 1 in while x > 0 do x := x - 1",
            "while",
        ),
    ] {
        assert!(
            evaluate(&page(lang, text), "text('#view b')").contains(rule),
            "{lang}"
        );
    }
}

#[test]
#[ignore = "needs chromium and z3"]
fn obligations_stand_beside_the_source() {
    let text = "{{ X = m }} while X > 5 do X := X - 1 {{ X <= m }} end {{ X = m }}";
    let shown = "point(byId('obligations').lastChild), [text('#verdict'), text('#obligations b'), text('#promises .fails'), text('#promises .linked')].join(' / ')";
    assert_eq!(
        evaluate(&page(Lang::Imp, text), shown),
        "refuted, from X = 6 / proved|proved|fails / {{ X = m }} / {{ X = m }}"
    );
    assert_eq!(
        evaluate(
            &page(Lang::Imp, "X := 1"),
            "getComputedStyle(byId('proof')).display"
        ),
        "none"
    );
}
