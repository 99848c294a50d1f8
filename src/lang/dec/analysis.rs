//! What an editor needs to know of a DEC text.

use super::Script;
use crate::frontend::{Analysis, Options};

pub(super) fn analyse(text: &str, options: &Options) -> Analysis {
    Analysis::of(Script::load(text, options).and_then(|script| Ok(script.program()?)))
}
