//! What `--prove` adds to the diagnostics.

use serde_json::{Value, json};

use super::session::{METACOMP, Session, items};
use crate::client::{Client, covered};

/// The severity, the marked text and the message of each of the next diagnostics that are not none.
fn next_findings(session: &mut Session, text: &str) -> Vec<(Value, String, String)> {
    let published =
        std::iter::repeat_with(|| session.client.receive()["params"]["diagnostics"].take());
    let found = published
        .into_iter()
        .find(|found| *found != json!([]))
        .unwrap();
    let finding = |each: &Value| {
        (
            each["severity"].clone(),
            covered(text, &each["range"]).to_owned(),
            each["message"].to_string(),
        )
    };
    items(&found).map(finding).collect()
}

#[test]
#[ignore = "needs z3"]
fn refutations_weak_invariants_and_inferred_ones_are_reported() {
    let wrong = "{{ x > 0 }} x := x - 1 {{ x > 0 }}";
    let mut session = Session::with(
        Client::start(METACOMP, &["--prove", "60", "--set", "x=0"]),
        "src",
        wrong,
    );
    let weak = "{{ x > 0 }} while x > 0 do x := x - 1 {{ True }} end {{ x = 0 }}";
    let bare = weak.replace("{{ True }}", "");
    for (text, severity, marked, message) in [
        (wrong, 1, "{{ x > 0 }}", "the run starts with x = 1"),
        (weak, 2, "{{ x = 0 }}", "may be too weak"),
        (&bare, 3, "", "inferred invariant: x >= 0"),
    ] {
        if text != wrong {
            session.change(json!([{ "text": text }]));
        }
        let found = next_findings(&mut session, text);
        assert!(
            found.len() == 1
                && found[0].0 == severity
                && found[0].1 == marked
                && found[0].2.contains(message),
            "{found:?}"
        );
    }
    session.change(json!([{ "text": "x := 1" }]));
    assert!(session.diagnostics().is_empty());
}
