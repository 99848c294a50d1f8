//! The options that say how a program is read and run.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::frontend::{Frontend, Options};
use crate::program::Generator;
use crate::stage::Choice;
use crate::syntax::{Diagnostic, Layout};
use crate::target::{DEFAULT_MAX_DEPTH, DEFAULT_MAX_HEAP, Scalar, Settings};

/// A parser for one of `all`, by its name.
pub fn one_of<T: Copy + Send + Sync + FromStr<Err = Diagnostic> + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&item| name(item)))
        .try_map(|given| given.parse::<T>())
}

pub fn assignment(text: &str) -> Result<(String, Scalar), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let value = value
        .trim()
        .parse()
        .map_err(|error: Diagnostic| error.message)?;
    Ok((name.trim().to_owned(), value))
}

/// How a program is read.
#[derive(clap::Args, Default)]
pub struct Reading {
    /// A variable's starting value; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, Scalar)>,
    /// Swap a block for a variant; repeatable
    #[arg(long, value_name = "BLOCK", value_delimiter = ',', value_parser = one_of(Choice::ALL, Choice::name))]
    pub with: Vec<Choice>,
    /// How target code is made
    #[arg(long, default_value_t, value_parser = one_of(Generator::ALL, Generator::name))]
    pub generator: Generator,
}

/// The limits of a run.
#[derive(Clone, Copy, clap::Args)]
pub struct Limits {
    /// Fault after N loop iterations and calls
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    /// Fault when more than N calls are in progress [default: 2000000, or the language's own]
    #[arg(long, value_name = "N")]
    pub max_depth: Option<usize>,
    #[command(flatten)]
    pub heap: HeapLimits,
}

/// How a run's heap is kept.
#[derive(Clone, Copy, clap::Args)]
pub struct HeapLimits {
    /// Fault when the heap needs more than this; K, M or G may follow [default: 2G]
    #[arg(long, value_name = "BYTES", value_parser = size_in_bytes)]
    pub max_heap: Option<usize>,
    /// Run the collector at every allocation, to test a language's blocks
    #[arg(long)]
    pub collect_always: bool,
}

fn size_in_bytes(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit: usize = match &text[digits.len()..] {
        "" => 1,
        "K" | "k" => 1 << 10,
        "M" | "m" => 1 << 20,
        "G" | "g" => 1 << 30,
        _ => return Err("expected a number, and perhaps K, M or G"),
    };
    let count: usize = digits
        .parse()
        .or(Err("expected a number, and perhaps K, M or G"))?;
    let bytes = count
        .checked_mul(unit)
        .filter(|&bytes| bytes as u64 <= 1 << 32);
    bytes.ok_or("the most is 4G")
}

impl Limits {
    pub fn settings(&self, language: &dyn Frontend) -> Settings {
        let max_depth = self.max_depth.or(language.conventions().max_depth);
        let mut settings = Settings::default()
            .max_depth(max_depth.unwrap_or(DEFAULT_MAX_DEPTH))
            .max_heap(self.heap.max_heap.unwrap_or(DEFAULT_MAX_HEAP));
        if self.heap.collect_always {
            settings = settings.collecting_always();
        }
        self.fuel.into_iter().fold(settings, Settings::fuel)
    }
}

impl Reading {
    /// Whether `text` loads, and whether it at least parses.
    pub fn merit(&self, language: &dyn Frontend, text: &str) -> (bool, bool) {
        let loads = language.load(text, &self.options()).is_ok();
        (
            loads,
            loads || language.format(text, Layout::default()).is_ok(),
        )
    }

    pub fn options(&self) -> Options {
        let chosen = self
            .with
            .iter()
            .copied()
            .fold(Options::default(), Options::with);
        self.set
            .iter()
            .fold(chosen, |options, (name, value)| options.set(name, *value))
    }
}
