//! The language server with a real editor, set up by the manual's own lines.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

#[test]
#[ignore = "needs neovim"]
fn neovim_works_as_the_manual_sets_it_up() {
    let manual = fs::read_to_string("docs/editor.md").unwrap();
    let (_, from_lines) = manual.split_once("```lua").unwrap();
    let (lines, _) = from_lines.split_once("```").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    fs::write(file("init.lua"), lines).unwrap();
    fs::write(file("session.lua"), include_str!("neovim.lua")).unwrap();
    let src = "new x in\r\n(* é😀 *) x:=y;\r\n(new x in x:=2);\r\nprint  x\r\n";
    fs::write(file("a é.src"), src).unwrap();
    let little = "declarations\n  variable b : boolean = true\nin\n";
    let conditional = "if b then b := false else b := true\n";
    fs::write(file("b.little"), [little, conditional].concat()).unwrap();

    let binaries = Path::new(env!("CARGO_BIN_EXE_metacomp")).parent().unwrap();
    let inherited = env::var_os("PATH").unwrap();
    let search_path = [binaries.to_owned()]
        .into_iter()
        .chain(env::split_paths(&inherited));
    let homes = ["CONFIG", "DATA", "STATE", "CACHE"].map(|kind| format!("XDG_{kind}_HOME"));
    let output = Command::new("nvim")
        .args(["--headless", "-n", "-i", "NONE", "-u", "init.lua"])
        .args(["-c", "luafile session.lua", "-c", "cquit"])
        .current_dir(&folder)
        .env("PATH", env::join_paths(search_path).unwrap())
        .envs(homes.map(|name| (name, folder.path())))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let shown = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{shown}");

    let saved = |name| fs::read_to_string(file(name)).unwrap();
    assert_eq!(
        saved("a é.src"),
        "new sum in\r\n(* é😀 *) sum := 1;\r\n(new x in x := 2);\r\nprint sum\r\n"
    );
    assert_eq!(
        saved("b.little"),
        format!("{little}if not(b) then b := true else b := false\n")
    );
}
