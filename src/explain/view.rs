//! Each language's own account of a run, as its paper gives it.

use serde_json::Value;

use super::Offsets;
use crate::lang::{Lang, LoadError, Options};
use crate::syntax::Source;
use crate::target::Settings;

pub(super) fn describe(
    _: Lang,
    _: &Source,
    _: &Options,
    _: &Settings,
    _: &Offsets,
) -> Result<Value, LoadError> {
    Ok(Value::Null)
}
