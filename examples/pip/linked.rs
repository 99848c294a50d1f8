//! The functions as C, linked with a memory written in C, against the small steps.

use std::error::Error;
use std::fs::{self, File};
use std::process::Command;

use metacomp::lang::dec::{CTypes, Prog, Steps};
use metacomp::target::Settings;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::invariants::memories;
use crate::platform::*;
use crate::services::*;

pub const CASES: usize = 200;

fn optional(number: Option<u32>) -> String {
    number.map_or(-1, i64::from).to_string()
}

pub fn c_text() -> Result<String, Box<dyn Error>> {
    let types = CTypes::default()
        .include("platform.h")
        .with("pip_page", |Page(page): &Page| page.to_string())
        .with("pip_index", |Index(index): &Index| index.to_string())
        .with("pip_address", |Address(address): &Address| {
            address.to_string()
        })
        .with("pip_option", |page: &Option<Page>| {
            optional(page.map(|page| page.0))
        })
        .with("pip_option", |index: &Option<Index>| {
            optional(index.map(|index| index.0))
        });
    // `writeVirtual` is a local function of `initVAddrTable`.
    let functions = [
        get_fst_shadow(Variant::Correct),
        init_vaddr_table(Variant::Correct),
    ];
    let definitions = functions
        .map(|function| (function.definition().name.clone(), function))
        .into();
    Ok(Prog {
        definitions,
        main: Exp::val(()),
    }
    .to_c(&types)?)
}

/// As `platform.c` reads and writes it.
fn dump(memory: &Memory) -> String {
    let entries = locations().map(|location| match memory.get(&location) {
        None => "0 0 ".to_owned(),
        Some(Entry::Physical(Page(page))) => format!("1 {page} "),
        Some(Entry::Virtual(Address(address))) => format!("2 {address} "),
    });
    entries.collect::<String>() + "\n"
}

/// Runs a call by the small steps and by the equations, and returns the page that it gives, if any.
fn run(call: Exp, memory: &mut Memory) -> Result<Option<Page>, Box<dyn Error>> {
    let (program, settings) = (Prog::from(call), Settings::default());
    let ending = Steps::new(&program, memory.clone(), &settings).finish()?;
    if program.run(memory.clone(), &settings)? != ending {
        return Err("the equations and the small steps differ".into());
    }
    *memory = ending.1;
    Ok(ending.0.get().copied().flatten())
}

/// Requests for `platform.c`, and what it must answer.
fn transcript() -> Result<(String, String), Box<dyn Error>> {
    let (mut runner, mut requests, mut answers) =
        (TestRunner::deterministic(), String::new(), String::new());
    let cases = (memories(), 0..PAGES, 0..TABLE_SIZE, 1..100_u32);
    for _ in 0..CASES {
        let (mut memory, page, index, address) = cases
            .new_tree(&mut runner)
            .map_err(|why| why.to_string())?
            .current();
        requests += &format!("{page} {index} {address} {}", dump(&memory));
        let (page, index, address) = (
            Exp::val(Page(page)),
            Exp::val(Index(index)),
            Exp::val(Address(address)),
        );
        let shadow = run(
            call(get_fst_shadow(Variant::Correct), [page.clone()]),
            &mut memory,
        )?;
        answers += &format!("{}\n", optional(shadow.map(|page| page.0)));
        run(
            call(
                write_virtual(Variant::Correct),
                [page.clone(), index.clone(), address],
            ),
            &mut memory,
        )?;
        answers += &dump(&memory);
        run(
            call(init_vaddr_table(Variant::Correct), [page, index]),
            &mut memory,
        )?;
        answers += &dump(&memory);
    }
    Ok((requests, answers))
}

pub fn compare() -> Result<(), Box<dyn Error>> {
    let (directory, (requests, answers)) = (tempfile::tempdir()?, transcript()?);
    let path = |name| directory.path().join(name);
    fs::write(path("services.c"), c_text()?)?;
    fs::write(path("platform.h"), include_str!("platform.h"))?;
    fs::write(path("platform.c"), include_str!("platform.c"))?;
    fs::write(path("requests"), requests)?;
    let arguments = [
        "-O2",
        "-Wall",
        "-Wextra",
        "-Werror",
        "services.c",
        "platform.c",
        "-o",
        "pip",
    ];
    let compiled = Command::new("cc")
        .args(arguments)
        .current_dir(directory.path())
        .status();
    if !compiled
        .map_err(|error| format!("cannot run `cc`: {error}"))?
        .success()
    {
        return Err("the C does not compile".into());
    }
    let output = Command::new(path("pip"))
        .stdin(File::open(path("requests"))?)
        .output()?;
    if output.stdout == answers.as_bytes() {
        Ok(())
    } else {
        Err("the C and the small steps differ".into())
    }
}
