//! Blocks that the owned form refuses, because they borrow or hold what cannot be cloned.

use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::num::ParseIntError;

use metacomp::borrowing::io::perform;
use metacomp::borrowing::prelude::*;

#[test]
fn a_block_changes_self_and_gives_it_back() {
    stack! { struct App { Except<()> } }
    struct Ui {
        x: u32,
    }
    impl Ui {
        fn update(&mut self) {
            let _ = App {}.run(mdo! { d <- pure(2); self.x += d; pure(()) });
            self.x += 1;
        }
    }
    let mut ui = Ui { x: 0 };
    ui.update();
    assert_eq!(ui.x, 3);
}

#[test]
fn a_recursive_function_walks_a_borrowed_tree() {
    enum Ast {
        Lit(u32),
        App(Box<Ast>, Box<Ast>),
    }
    stack! { struct Infer { next: State<u32>, Except<String> } }
    fn infer(ast: &Ast) -> impl Comp<Infer, u32> {
        recursive! {
            modify(|next: &mut u32| *next += 1);
            match ast { Ast::Lit(n) => pure(*n), Ast::App(f, x) => { infer(f); infer(x) } }
        }
    }
    let tree = Ast::App(Ast::Lit(1).into(), Ast::Lit(2).into());
    let finished = Infer { next: 0 }.run(infer(&tree));
    assert_eq!((finished.next, finished.value), (3, Ok(2)));
}

#[test]
fn any_error_is_thrown_as_a_boxed_one() {
    stack! { struct App { Except<Box<dyn Error>> } }
    let finished = App {}.run(mdo! { let number: u8 = "x".parse()?; pure(number) });
    assert!(finished.value.unwrap_err().is::<ParseIntError>());
}

#[test]
fn a_file_is_a_value() {
    stack! { struct App { Io } }
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("value.txt");
    let finished = App {}.run(mdo! {
        mut file <- perform(|| File::create(path).unwrap());
        perform(move || file.write_all(b"x").is_ok())
    });
    assert!(finished.value);
    assert_eq!(fs::read(path).unwrap(), b"x");
}

#[test]
fn a_question_mark_throws_into_a_local_layer() {
    stack! { struct App { sum: State<u8> } }
    let finished = App { sum: 0 }.run(run_except::<ParseIntError, _, _>(mdo! {
        for word in "1 2 x 4".split(' ') {
            let number: u8 = word.parse()?;
            modify(|sum: &mut u8| *sum += number);
        }
    }));
    assert!(finished.value.is_err());
    assert_eq!(finished.sum, 3);
}

#[test]
fn an_exit_is_used_in_a_loop() {
    stack! { struct Search { Escape } }
    let root = escape(|found| {
        mdo! {
            for n in 0..100 {
                if n * n > 50 { found.leave(n) }
            }
            pure(0)
        }
    });
    assert_eq!(Search {}.run(root).value, Ok(8));
}

#[test]
fn a_lent_resource_is_used_beside_other_borrows_in_generic_code() {
    fn joined<M: HasState<String>>(first: &str, second: &str) -> impl Comp<M, ()> {
        mdo! {
            bracket_mut(pure(String::new()), put, |text| mdo! {
                text.push_str(first);
                text.push_str(second);
            }.boxed())
        }
    }
    stack! { struct App { text: State<String> } }
    assert_eq!(
        App {
            text: String::new()
        }
        .run(joined("a", "b"))
        .text,
        "ab"
    );
}

#[test]
fn recursion_over_a_borrowed_slice_grows_the_stack() {
    fn sum<M: Monad>(numbers: &[u64]) -> impl Comp<M, u64> {
        recursive! {
            match numbers {
                [] => pure(0),
                [first, rest @ ..] => { below <- sum(rest); pure(first + below) }
            }
        }
    }
    assert_eq!(Identity.run(sum(&vec![1; 1_000_000])).value, 1_000_000);
}
