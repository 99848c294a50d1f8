//! Output: a list of texts on the heap, or plain writing where nothing could take it back.

use std::marker::PhantomData;
use std::rc::Rc;

use super::{DynamicLayer, Handle, LayerBase, Restored, list};
use crate::prelude::*;
use crate::stage::Phrase;
use crate::syntax::Span;
use crate::target::{HostFunction, Line};

/// Output that the control layers listed after it roll back.
///
/// If there is such a layer, the output is held until the program ends, and a fault loses it. Otherwise it
/// is written at once.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutputLayer<K = ()>(PhantomData<K>);

impl OutputLayer {
    /// The layer.
    pub fn new() -> Self {
        Self::keyed()
    }
}

impl<K> OutputLayer<K> {
    /// The same, told from others of its kind by the type `K`.
    pub fn keyed() -> Self {
        Self(PhantomData)
    }
}

// An entry of the log is a record of one of these kinds and a value.
const TEXT: i64 = 0;
const NUMBER: i64 = 1;

impl<K: 'static> DynamicLayer for OutputLayer<K> {
    const WORDS: &[Restored] = &[Restored::ByOrder];
    const OUTLIVES_PHRASE: bool = false;

    fn finish<D: LayerBase>(&self, own: Handle<Self, D>) -> Phrase<D> {
        if !own.is_rolled_back() {
            return D::skip().boxed();
        }
        let at = own.at();
        let each = Rc::new(move |entry| write_entry::<D>(entry, at));
        bind(own.read(0), move |log| {
            list::oldest_first(log, each, D::skip().boxed(), at)
        })
        .boxed()
    }
}

fn write_entry<D: LayerBase>(entry: D::Value, at: Span) -> Phrase<D> {
    mdo! {
        value <- D::load(entry.clone(), D::constant(1));
        let number = bind(D::print(Line::Number(value.clone())), |()| D::skip());
        let text = D::call_host(&HostFunction::WRITE_TEXT, vec![value], at);
        D::branch(D::load(entry, D::constant(0)), number, text)
    }
    .boxed()
}

impl<K: 'static, D: LayerBase> Handle<OutputLayer<K>, D> {
    /// The command that adds a line.
    pub fn tell(&self, line: Line<D::Value>) -> Phrase<D> {
        if !self.is_rolled_back() {
            return mdo! { D::print(line); D::skip() }.boxed();
        }
        let (own, at) = (self.clone(), self.at());
        let text = |line: &str| D::text(format!("{line}\n").as_bytes().into(), at).boxed();
        let text = match line {
            Line::Number(number) => return self.hold(NUMBER, number),
            Line::Truth(truth) => D::branch(pure(truth), text("true"), text("false")).boxed(),
            Line::Text(line) => text(&line),
        };
        bind(text, move |text| own.hold(TEXT, text)).boxed()
    }

    /// The command that adds the bytes of an object, with no line end. They must not change afterwards.
    pub fn tell_text(&self, text: D::Value) -> Phrase<D> {
        if self.is_rolled_back() {
            return self.hold(TEXT, text);
        }
        let written = D::call_host(&HostFunction::WRITE_TEXT, vec![text], self.at());
        mdo! { written; D::skip() }.boxed()
    }

    fn hold(&self, kind: i64, value: D::Value) -> Phrase<D> {
        let own = self.clone();
        mdo! {
            entry <- D::record(vec![D::constant(kind), value], own.at());
            list::push(own, 0, entry);
            D::skip()
        }
        .boxed()
    }
}

/// The command that writes `text` at once.
pub(super) fn write<D: LayerBase>(text: &'static str, at: Span) -> Phrase<D> {
    mdo! {
        text <- D::text(text.as_bytes().into(), at);
        D::call_host(&HostFunction::WRITE_TEXT, vec![text], at);
        D::skip()
    }
    .boxed()
}
