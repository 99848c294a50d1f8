//! Each capability in the emitted C.

use metacomp::target::Settings;

use crate::capabilities::CASES;
use crate::raw::load;
use crate::support::{SANITIZED, agreed_in_c};

#[test]
#[ignore = "needs cc"]
fn each_case_gives_its_output() {
    for (text, expected) in CASES {
        let settings = Settings::default().collecting_always();
        assert_eq!(
            agreed_in_c(&load(text), &settings, "-O2").to_string(),
            *expected
        );
        agreed_in_c(&load(text), &settings, SANITIZED);
    }
}
