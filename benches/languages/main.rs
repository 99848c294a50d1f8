//! Every mode against its peers, as Markdown tables. Every result is checked.
//!
//! `cargo bench --bench languages` prints them all; `-- peers`, `walker`, `large`, `scaling`, `memory` or `proofs`
//! prints one. With `BENCH_ONCE` set, each program runs once: enough to check, too few to measure.

#[path = "../common/mod.rs"]
mod common;
mod growth;
mod large;
mod proofs;
mod speed;

fn main() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    if let [flag, shape, size, mode] = &arguments[..]
        && flag == growth::CHILD
    {
        return growth::child(shape, size.parse().expect("a size"), mode);
    }
    let tables: [(&str, fn()); 6] = [
        ("peers", speed::peers),
        ("walker", speed::walker),
        ("large", large::against_lua),
        ("scaling", growth::scaling),
        ("memory", growth::memory),
        ("proofs", proofs::proofs),
    ];
    for (name, print) in tables {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            print();
            println!();
        }
    }
}

/// How often to repeat a measurement.
fn rounds(usual: usize) -> usize {
    std::env::var_os("BENCH_ONCE").map_or(usual, |_| 1)
}

fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

fn heading(titles: &[&str]) {
    row(titles.iter().map(|title| title.to_string()));
    println!("|{}", "---|".repeat(titles.len()));
}

/// A ratio, marked if it is above its target.
fn ratio(measured: Option<f64>, baseline: Option<f64>, target: f64) -> String {
    match measured
        .zip(baseline)
        .map(|(measured, baseline)| measured / baseline)
    {
        None => "skipped".into(),
        Some(ratio) if ratio > target => format!("{ratio:.2} (missed)"),
        Some(ratio) => format!("{ratio:.2}"),
    }
}
