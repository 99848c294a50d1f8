//! Layers that the library does not have, and layers with keys, all on the public API.

use metacomp::block::layers::WithLayers;
use metacomp::block::prelude::*;
use metacomp::stage::ValueStage;
use metacomp::stage::layers::{
    Control, DynamicLayer, ExceptLayer, Handle, LayerBase, Layers, OutputLayer, Restored, Stack,
    StateLayer, layer,
};
use metacomp::target::Settings;

use super::language::{parse, valued};
use crate::support::agreed_collecting;

/// Numbers from 100 on.
struct Supply;

impl DynamicLayer for Supply {
    const WORDS: &[Restored] = &[Restored::ByOrder];

    fn start<D: LayerBase>(&self, own: Handle<Self, D>) -> Phrase<D> {
        mdo! { own.write(0, D::constant(100)); D::skip() }.boxed()
    }
}

/// `checkpoint` gives 0, and after each `retry` it gives 1 more.
struct Retrying;

const LATEST: usize = 0;
const TRIES: usize = 1;

impl DynamicLayer for Retrying {
    const WORDS: &[Restored] = &[Restored::ByOrder; 2];
    const CONTROL: Control = Control::Captures;
}

/// The key of a second state and of a second kind of exception.
enum Second {}

#[derive(Clone)]
pub enum Own<L> {
    Fresh,
    Checkpoint,
    Retry,
    /// Replaces the second state, and gives what it was.
    Swap(Term<L>),
    /// Throws the second kind of exception.
    Abort(Term<L>),
}

impl<L> Typed for Own<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        Ok(Type::Integer)
    }
}

fn count<L: 'static, D: LayerBase>(own: Handle<L, D>, word: usize) -> impl Comp<D, D::Value> {
    mdo! {
        old <- own.read(word);
        new <- D::binary(Operator::Add, old, D::constant(1), own.at());
        own.write(word, new.clone());
        pure(new)
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for Own<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Fresh => {
                    supply <- layer::<Supply, S>(at);
                    dynamic { count(supply, 0) }
                }
                Self::Checkpoint => {
                    own <- layer::<Retrying, S>(at);
                    dynamic { own.clone().capture(move |k| mdo! { own.write(LATEST, k); D::known(0) }) }
                }
                Self::Retry => {
                    own <- layer::<Retrying, S>(at);
                    dynamic { tries <- count(own.clone(), TRIES); k <- own.read(LATEST); own.resume(k, tries) }
                }
                Self::Swap(value) => {
                    state <- layer::<StateLayer<Second>, S>(at);
                    value <- meaning(value);
                    dynamic { new <- value; old <- state.get(); state.put(new); pure(old) }
                }
                Self::Abort(value) => {
                    errors <- layer::<ExceptLayer<Second>, S>(at);
                    value <- meaning(value);
                    dynamic { e <- value; errors.throw(e) }
                }
            }
        }
    }
}

/// The names of a stack's layers.
#[derive(Clone)]
pub struct Named(&'static str);

pub type OwnRoot<L> = WithLayers<L, Named>;

impl Stack for Named {
    fn layers<D: LayerBase>(&self) -> Layers<D> {
        let mut layers = Layers::new();
        for name in self.0.split(' ') {
            layers = match name {
                "supply" => layers.with(Supply),
                "retry" => layers.with(Retrying),
                "output" => layers.with(OutputLayer::new()),
                "state" => layers.with(StateLayer::new(1)),
                "state2" => layers.with(StateLayer::<Second>::keyed(2)),
                "except" => layers.with(ExceptLayer::new()),
                "except2" => layers.with(ExceptLayer::<Second>::keyed()),
                _ => panic!("there is no layer `{name}`"),
            };
        }
        layers
    }
}

#[track_caller]
fn report(stack: &'static str, text: &str) -> String {
    let root = Term::unplaced(OwnRoot::Report(Named(stack), parse(text)));
    let outcome = agreed_collecting(&valued(root).unwrap(), &Settings::default());
    outcome.into_result().unwrap().printed.join(" ")
}

#[test]
fn a_users_control_layer_rolls_back_by_order() {
    let retrying =
        "(let n (checkpoint) (do (tell (+ n (fresh))) (if (< n 2) (call (fun x (retry)) 0) n)))";
    assert_eq!(report("retry supply output", retrying), "101 103 105 2");
    assert_eq!(report("supply retry output", retrying), "101 102 103 2");
    assert_eq!(report("output retry supply", retrying), "105 2");
}

#[test]
fn a_users_layer_is_rolled_back_by_order() {
    let caught = "(catch (raise (fresh)) e (fresh))";
    assert_eq!(report("supply except", caught), "Ok(101)");
    assert_eq!(report("except supply", caught), "Ok(102)");
}

#[test]
fn keys_tell_layers_of_a_kind_apart() {
    let both = "(catch (do (put 3) (swap 4) (raise 0)) e (+ (* 10 (get)) (swap 0)))";
    assert_eq!(report("state except state2", both), "Ok(14)");
    assert_eq!(report("state2 except state", both), "Ok(32)");
    let passing = "(catch (abort 5) e 0)";
    assert_eq!(report("except except2", passing), "Err(5)");
    assert_eq!(report("except2 except", passing), "Ok(Err(5))");
}

#[test]
fn a_missing_key_is_named() {
    let root = Term::unplaced(OwnRoot::Run(Named("state"), parse("(swap 0)")));
    let message = valued(root).err().unwrap().message;
    assert!(message.contains("`StateLayer<Second>`"), "{message}");
}
