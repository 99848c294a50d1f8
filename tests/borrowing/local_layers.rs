//! Layers for part of a computation. `against_owned` checks what they roll back.

use std::collections::HashMap;

use metacomp::borrowing::io::perform;
use metacomp::borrowing::prelude::*;

stack! { struct App { n: State<u32>, Except<String>, Escape, Io } }

fn run<A>(comp: impl Comp<App, A>) -> (Result<A, String>, u32) {
    let finished = App { n: 0 }.run(comp);
    (finished.value.unwrap(), finished.layers.n)
}

fn fail<M: HasExcept<String>>() -> impl Comp<M, ()> {
    throw("failed".to_owned())
}

#[test]
fn each_layer_returns_what_its_transformer_does() {
    assert_eq!(run(run_state('a', put('b'))).0, Ok(((), 'b')));
    assert_eq!(run(run_env(7_u8, ask::<u8>())).0, Ok(7));
    assert_eq!(run(run_writer(tell(vec![1]))).0, Ok(((), vec![1])));
    assert_eq!(run(run_except(throw::<_, _, ()>('e'))).0, Ok(Err('e')));
    assert_eq!(run(run_except::<char, _, _>(pure(1))).0, Ok(Ok(1)));
}

#[test]
fn outer_layers_are_reached_through_several_local_ones() {
    let body = zip(zip(put(5_u32), put('b')), zip(ask::<u8>(), perform(|| 2)));
    let (result, n) = run(run_state('a', run_env(1_u8, run_state(false, body))));
    assert_eq!((result, n), (Ok((((((), ()), (1, 2)), false), 'b')), 5));
}

#[test]
fn a_local_layer_hides_one_of_its_type_from_all_but_lift() {
    let both = run_state(1_u32, zip(put(2_u32), lift(put(3_u32))));
    assert_eq!(run(both), (Ok((((), ()), 2)), 3));
    let own = run_except::<String, _, _>(fail());
    assert_eq!(run(own).0, Ok(Err("failed".to_owned())));
    let outer = run_except::<String, _, _>(lift(fail()));
    assert_eq!(run(outer).0, Err("failed".to_owned()));
}

#[test]
fn a_local_layer_is_gone_when_an_error_or_an_exit_leaves_it() {
    let thrown = attempt::<String, _, _>(run_state(9_u32, fail()));
    assert_eq!(run(bind(thrown, |_| get::<u32>())).0, Ok(0));
    let left = escape(|exit| run_state(9_u32, exit.leave(((), 1))));
    assert_eq!(run(zip(left, get::<u32>())).0, Ok((((), 1), 0)));
}

#[test]
fn a_local_error_rolls_no_outer_layer_back() {
    let body = bind(put(4_u32), |()| throw::<_, _, ()>('e'));
    assert_eq!(run(run_except::<char, _, _>(body)), (Ok(Err('e')), 4));
}

#[test]
fn map_error_changes_only_what_is_not_caught() {
    let text = "word".to_owned();
    let uncaught = map_error(str::to_uppercase, throw::<&str, _, ()>(&text));
    assert_eq!(run(uncaught).0, Err("WORD".to_owned()));
    let caught = map_error(
        str::to_uppercase,
        catch(throw(&*text), |word: &str| pure(word)),
    );
    assert_eq!(run(caught).0, Ok("word"));
}

#[test]
fn a_local_state_that_borrows_reaches_an_outer_state_by_lift() {
    let (text, mut lengths) = ("a bb".to_owned(), HashMap::new());
    let measure = for_each(text.split(' '), |word| {
        let record = modify(move |seen: &mut &mut HashMap<_, _>| seen.insert(word, word.len()));
        bind(record, |_| lift(modify(|n: &mut u32| *n += 1)))
    });
    assert_eq!(run(run_state(&mut lengths, measure)).1, 2);
    assert_eq!(lengths, HashMap::from([("a", 1), ("bb", 2)]));
}

#[test]
fn a_zoomed_part_and_its_whole_agree_at_every_step() {
    stack! { struct Table { rows: State<Vec<(char, u32)>> } }
    type Rows = Vec<(char, u32)>;

    let chosen = 1;
    let whole = zip(put(5_u32), modify(|rows: &mut Rows| rows[1].1 *= 2));
    let part = zoom(
        |row: &mut (char, u32)| &mut row.1,
        bind(whole, |_| get::<u32>()),
    );
    let table = Table {
        rows: vec![('a', 0), ('b', 0)],
    };
    let finished = table.run(zoom(|rows: &mut Rows| &mut rows[chosen], part));
    assert_eq!(
        (finished.value, &finished.rows[..]),
        (10, &[('a', 0), ('b', 10)][..])
    );
}

#[test]
fn local_layers_may_have_names() {
    name!(First: u32; Step: u32; Steps: Vec<u32>);
    let advance = bind(Step::ask(), |step| {
        bind(First::put(step), move |()| Steps::tell(vec![step]))
    });
    let zoomed = First::zoom(|pair: &mut (u32, u32)| &mut pair.0, advance);
    let body = run_state((0_u32, 0_u32), Step::run_env(3, Steps::run_writer(zoomed)));
    assert_eq!(run(body).0, Ok((((), vec![3]), (3, 0))));
    assert_eq!(
        run(First::run_state(1, zip(First::get(), get::<u32>()))).0,
        Ok(((1, 0), 1))
    );
}
