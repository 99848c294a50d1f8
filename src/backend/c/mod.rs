//! A program as one C file: ISO C99, with POSIX threads for a large stack.
//!
//! Names and text from the source appear only inside string and character literals.

mod call;
mod function;
mod needs;
mod operation;
mod settle;
mod tail;
mod text;

use std::collections::HashMap;

use self::needs::Needs;
use self::tail::TailCalls;
use super::MAX_STACK_BYTES;
use super::flow::{Exit, Flow, MAIN};
use super::layout::{Layout, layouts};
use crate::syntax::{Diagnostic, Span};
use crate::target::{Fault, FaultKind, Interface, Settings, Sort, Tag, Target};

const SUPPORT: &str = include_str!("support.c");

/// The C program that does what `target` does, with the output and exit statuses of the command line.
///
/// The fuel and the limits of `settings` are built in, and whether it is always collecting. Its starting values are defaults, which
/// the program's arguments (`x=7`) override. `report` gives the text of a fault on standard error,
/// as `Source::render` does. The diagnostic's message is appended if the text lacks it.
///
/// ```
/// use metacomp::backend::to_c;
/// use metacomp::target::{Instruction, Interface, Line, Listing, Operand, Settings, Target};
///
/// let code = Listing(vec![Instruction::Print(Line::Number(Operand::Constant(7)))]);
/// let target = Target::new(Interface::default(), code);
/// let text = to_c(&target, &Settings::default(), |fault| format!("error: {}", fault.message))?;
/// assert!(text.contains("print(INTEGER, 7);"));
/// # Ok::<(), metacomp::target::Fault>(())
/// ```
///
/// # Errors
/// The rule of the machine that the code breaks, a bad starting value, or a call of a host function
/// that has no [body in C](crate::target::HostFunction::in_c).
pub fn to_c(
    target: &Target,
    settings: &Settings,
    report: impl Fn(&Diagnostic) -> String,
) -> Result<String, Fault> {
    to_c_with(target, settings, None, &report)
}

/// [`to_c`], for a language that may have its own message and status for the depth limit.
pub(crate) fn to_c_with(
    target: &Target,
    settings: &Settings,
    too_deep: Option<(&str, u8)>,
    report: &dyn Fn(&Diagnostic) -> String,
) -> Result<String, Fault> {
    let starts = target
        .interface
        .starting_words(&settings.inputs)
        .map_err(Fault::other)?;
    let mut flow = Flow::in_parts(target)?;
    for (id, routine) in flow.routines.iter_mut().enumerate() {
        settle::settle_common_roots(id, routine);
    }
    let flow = &flow;
    let mut exits = flow
        .routines
        .iter()
        .flat_map(|routine| &routine.blocks)
        .map(|block| &block.exit);
    let mut unit = Unit {
        flow,
        layouts: &layouts(flow),
        metered: settings.fuel.is_some(),
        raises: exits.any(|exit| matches!(exit, Exit::Raise(..))),
        needs: Needs::of(flow)?,
        tail_calls: TailCalls::of(flow),
        places: Numbering::default(),
        tags: Numbering::default(),
    };
    unit.places.number(None);
    let code = unit.needs.support(flow, unit.layouts, settings) + &unit.code();
    // Inlining could put every routine in one frame, and a sanitizer pads it.
    let frames = flow
        .routines
        .iter()
        .map(|routine| 32 * routine.shared.len() + 256 * routine.size());
    let shell = Shell {
        interface: &flow.interface,
        starts: &starts,
        globals: unit.layouts[MAIN].words,
        places: &unit.places.items,
        frame_bytes: frames.sum(),
        calls: flow.routines.iter().skip(1).any(|routine| !routine.is_part),
        too_deep,
    };
    Ok(shell.with_needs(&unit.needs, &code, settings, report))
}

/// What the run-time support must know of a program's code.
pub(crate) struct Shell<'a> {
    pub(crate) interface: &'a Interface,
    pub(crate) starts: &'a [i64],
    /// How many words `globals` has: the variables, the value, and any others.
    pub(crate) globals: usize,
    /// Where faults are reported, by number. The first is `None`.
    pub(crate) places: &'a [Option<Span>],
    /// A bound on the size of a stack frame.
    pub(crate) frame_bytes: usize,
    pub(crate) calls: bool,
    /// The language's own message and status for the depth limit.
    pub(crate) too_deep: Option<(&'a str, u8)>,
}

/// Numbers things in the order that they are first met.
#[derive(Default)]
pub(crate) struct Numbering<T> {
    pub(crate) items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Copy + Eq + std::hash::Hash> Numbering<T> {
    pub(crate) fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }
}

struct Unit<'a> {
    flow: &'a Flow,
    layouts: &'a [Layout],
    metered: bool,
    /// Whether an exception can leave a routine. If not, calls do not test for one.
    raises: bool,
    needs: Needs,
    tail_calls: TailCalls,
    places: Numbering<Option<Span>>,
    tags: Numbering<Tag>,
}

pub(crate) fn integer(number: i64) -> String {
    if number == i64::MIN {
        "INT64_MIN".into()
    } else {
        number.to_string()
    }
}

fn message(kind: &FaultKind) -> String {
    text::constant(kind.to_string())
}

/// The message of a fault that shows a number, as a format for `printf` and a word.
fn format_of(kind: impl FnOnce(usize) -> FaultKind) -> String {
    message(&kind(usize::MAX)).replace(&usize::MAX.to_string(), "%\" PRId64 \"")
}

fn sort_name(sort: Option<Sort>) -> &'static str {
    match sort {
        None => "NONE",
        Some(Sort::Integer) => "INTEGER",
        Some(Sort::Natural) => "NATURAL",
        Some(Sort::Boolean) => "BOOLEAN",
    }
}

impl Unit<'_> {
    fn code(&mut self) -> String {
        let routines = &self.flow.routines;
        let mut text: String = (MAIN + 1..routines.len())
            .map(|id| function::heading(self, id) + ";\n")
            .collect();
        if routines
            .iter()
            .any(|routine| routine.passed || routine.signature.routines > 0)
        {
            text += "\nSUPPORT const struct routine routines[] = {\n    {NULL, -1, -1},\n";
            for (id, routine) in routines
                .iter()
                .enumerate()
                .filter(|(_, routine)| routine.passed)
            {
                let (name, takes) = (function::name(self.flow, id), routine.signature);
                text += &format!(
                    "    [{id}] = {{(void (*)(void)){name}, {}, {}}},\n",
                    takes.values, takes.routines
                );
            }
            text += "};\n";
        }
        if self.needs.closures {
            text += &self.function_table();
            text += &self.tail_calls.trampoline();
        }
        text.extend((0..routines.len()).map(|id| function::define(self, id)));
        text.trim_start().to_owned()
    }

    fn function_table(&self) -> String {
        let mut text =
            "\nstatic const struct function functions[ROUTINE_COUNT] = {\n    {NULL, 0, 0},\n"
                .to_owned();
        for (id, routine) in self.flow.routines.iter().enumerate() {
            if routine.is_function {
                let (name, values) = (function::name(self.flow, id), routine.signature.values);
                let bounces = u8::from(self.tail_calls.leaves_call(id));
                text += &format!("    [{id}] = {{(void (*)(void)){name}, {values}, {bounces}}},\n");
            }
        }
        text + "};\n"
    }
}

impl Shell<'_> {
    /// The whole C file, given `code`, which defines `program`.
    #[cfg(feature = "lang")]
    pub(crate) fn around(
        &self,
        code: &str,
        settings: &Settings,
        report: &dyn Fn(&Diagnostic) -> String,
    ) -> String {
        self.with_needs(&Needs::default(), code, settings, report)
    }

    fn with_needs(
        &self,
        needs: &Needs,
        code: &str,
        settings: &Settings,
        report: &dyn Fn(&Diagnostic) -> String,
    ) -> String {
        let data = self.data(settings, report);
        let pieces = SUPPORT
            .split("/*@ data @*/")
            .flat_map(|half| half.split("/*@ code @*/"))
            .flat_map(|part| part.split("/*@ preparation @*/"));
        let text = pieces
            .zip([data.trim_end(), code.trim_end(), needs.preparation(), ""])
            .flat_map(|(fixed, made)| [fixed, made]);
        needs.opening() + &text.collect::<String>()
    }

    fn data(&self, settings: &Settings, report: &dyn Fn(&Diagnostic) -> String) -> String {
        let Self {
            interface,
            starts,
            calls,
            ..
        } = *self;
        let margin =
            (self.frame_bytes.min(MAX_STACK_BYTES / 8) + (1 << 20)).next_multiple_of(1 << 16);
        let definitions = [
            (
                "MAX_DEPTH",
                format!(
                    "INT64_C({})",
                    i64::try_from(settings.max_depth).unwrap_or(i64::MAX)
                ),
            ),
            (
                "STACK_ROOM",
                format!(
                    "((size_t){})",
                    if calls { MAX_STACK_BYTES } else { 1 << 20 }
                ),
            ),
            ("STACK_MARGIN", format!("((size_t){margin})")),
            ("VARIABLE_COUNT", starts.len().to_string()),
            ("RESULT_SORT", sort_name(interface.result).into()),
            ("TOO_LARGE", message(&FaultKind::Overflow)),
            ("ZERO_DIVISOR", message(&FaultKind::DivisionByZero)),
            ("NO_FUEL", message(&FaultKind::OutOfFuel)),
            ("TOO_DEEP", format_of(FaultKind::DepthLimit)),
        ];
        let mut text: String = definitions
            .map(|(name, value)| format!("#define {name} {value}\n"))
            .concat();
        if let Some((message, status)) = self.too_deep {
            let message = text::constant(message);
            text +=
                &format!("#define OWN_TOO_DEEP {message}\n#define OWN_TOO_DEEP_STATUS {status}\n");
        }
        text += &format!(
            "\nstatic uint64_t fuel = UINT64_C({});\n",
            settings.fuel.unwrap_or(u64::MAX)
        );
        text += "\n/* The main program's record: the top-level variables, its value, then other cells. */\n";
        let starts: String = starts.iter().map(|&start| integer(start) + ", ").collect();
        text += &format!("static word globals[{}] = {{{starts}0}};\n", self.globals);
        text += "\nstatic const struct variable variables[] = {\n";
        for variable in &interface.variables {
            text += &format!(
                "    {{{}, {}}},\n",
                text::constant(&variable.name),
                sort_name(Some(variable.sort))
            );
        }
        text += "    {NULL, NONE},\n};\n\nstatic const struct place places[] = {\n";
        // Stands for the message, which is known only when the fault happens.
        const HOLE: &str = "<the message of the fault>";
        for (number, &at) in self.places.iter().enumerate() {
            let shown = report(&Diagnostic {
                at,
                ..Diagnostic::unplaced(HOLE)
            });
            let (before, after) = shown.split_once(HOLE).unwrap_or((&shown, ""));
            text += &format!(
                "    [{number}] = {{{}, {}}},\n",
                text::constant(before),
                text::constant(after)
            );
        }
        text + "};\n"
    }
}
