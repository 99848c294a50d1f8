//! A function's part: making a frame at each call or capture, and going on from one.
//!
//! A frame finds its site by a binary search, which installs the site's handlers on the way. Usually each
//! site saves and restores its own live cells. Where many sites have many in common, that would be quadratic.
//! Then their node of the search restores those, from an array that the frame holds, and one block saves them.

use std::iter::repeat_n;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::super::graph::Graph;
use super::cells::{FLAG, FRAME, Family, Routines, VALUE, Version};
use super::driver::{CAPTURING, NEXT, POINT, Runtime};
use super::liveness::{Live, live_cells};
use super::writing::{Writer, compute, effect, field, misuse, number, read, set, set_sbrs, test};
use super::{CAPTURE, RESUME, calling};
use crate::stage::values::MISPLACED_CAPTURE;
use crate::syntax::Span;
use crate::target::Instruction::{self, Apply, EndTry, Jump, Raise, Try};
use crate::target::Operand::Sbrs;
use crate::target::{Cell, Comparison, Label, Operation, Tag};

/// Sites share the code for their common cells if there are more of each than this.
const FEW_SITES: usize = 4;
const FEW_CELLS: usize = 12;

/// A block that ends with a call of a closure, or with a capture.
struct Site {
    /// Those that are installed there, oldest first.
    handlers: Vec<(Label, Tag)>,
    block: Label,
    back: Label,
    is_capture: bool,
    at: Span,
}

/// What the nodes of the search above a node have seen to.
#[derive(Clone, Copy, Default)]
struct Above {
    handlers: usize,
    /// How many words of the array they use.
    words: usize,
    /// For each version, the code that saves those words and passes the capture on.
    saving: [Option<Label>; 2],
}

struct Frames<'a> {
    runtime: &'a Runtime,
    sites: &'a [Site],
    /// The first site that has handlers. Its point is 0.
    first_guarded: usize,
    versions: [Version; 2],
    /// The copy's entry.
    code: Label,
    /// For the frame that is being made, or the point that is being sought.
    spare: Cell,
    array: Cell,
}

/// Lets a capture move the calls of the function at `entry`.
pub(super) fn make_movable(
    graph: &mut Graph,
    runtime: &Runtime,
    routines: &Routines,
    entry: Label,
) {
    let sites = sites_in(graph, &routines[&entry].1);
    if sites.is_empty() {
        return;
    }
    let mut family = Family::of(graph, routines, entry);
    let ends: Vec<Label> = sites.iter().map(|site| site.block).collect();
    let mut lives = live_cells(graph, family.blocks, &family.nested, &ends);
    let [spare, array] = family.fix_cells(graph, &mut lives);
    let (copy, code) = family.copy(graph);
    for block in calling(graph, family.blocks, RESUME) {
        runtime.resume_directly(graph, copy.label(block));
    }
    let point = field(copy.cell(spare), read(FRAME), POINT);
    let frames = Frames {
        runtime,
        sites: &sites,
        first_guarded: sites.partition_point(|site| site.handlers.is_empty()),
        versions: [Version::default(), copy],
        code,
        spare,
        array,
    };
    let search = frames.node(graph, 0..sites.len(), lives, Above::default());
    Writer::new(graph).append(code, [point, Jump(search)]);
}

/// Sorted, so that those under one handler are side by side.
fn sites_in(graph: &mut Graph, blocks: &[Label]) -> Vec<Site> {
    let (mut tags, mut sites) = (FxHashMap::default(), Vec::new());
    for &block in blocks {
        for (instruction, _) in &graph.block(block).code {
            match *instruction {
                Try(tag, handler) => drop(tags.insert(handler, tag)),
                Apply(ref call, back) => sites.push(Site {
                    handlers: Vec::new(),
                    block,
                    back,
                    is_capture: call.values[0] == CAPTURE,
                    at: call.at,
                }),
                _ => {}
            }
        }
    }
    for site in &mut sites {
        let mut inner = site.block;
        while let Some(handler) = graph.block(inner).handler {
            site.handlers.push((handler, tags[&handler]));
            inner = handler;
        }
        site.handlers.reverse();
    }
    sites.sort_by(|left, right| left.handlers.cmp(&right.handlers));
    sites
}

/// How saving goes on, from under so many `handlers`.
fn pass_on(handlers: usize, above: Above, version: usize) -> Vec<Instruction> {
    match above.saving[version] {
        Some(outer) => repeat_n(EndTry, handlers - above.handlers)
            .chain([Jump(outer)])
            .collect(),
        None => vec![Raise(CAPTURING, Span::default())],
    }
}

impl Frames<'_> {
    fn point(&self, site: usize) -> i64 {
        site as i64 - self.first_guarded as i64
    }

    /// The code for these sites. `lives` has the cells that are live at any, but for those saved above.
    fn node(
        &self,
        graph: &mut Graph,
        sites: Range<usize>,
        mut lives: Vec<Live>,
        above: Above,
    ) -> Label {
        let [_, copy] = &self.versions;
        let (first, last) = (&self.sites[sites.start], &self.sites[sites.end - 1]);
        let pairs = first.handlers.iter().zip(&last.handlers);
        let handlers = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        let new_handlers = first.handlers[above.handlers..handlers].iter();
        let installing = new_handlers.map(|&(handler, tag)| Try(tag, copy.label(handler)));
        let block = Writer::new(graph).block(installing);
        if sites.len() == 1 {
            let cells: Vec<Cell> = lives.iter().map(|live| live.cell).collect();
            self.save(graph, sites.start, &cells, above);
            self.restore(&mut Writer::new(graph), block, first, &cells, above);
            return block;
        }

        let is_common =
            |live: &Live| live.sites.start <= sites.start && sites.end <= live.sites.end;
        let mut common = Vec::new();
        if sites.len() > FEW_SITES
            && lives.iter().filter(|live| is_common(live)).count() > FEW_CELLS
        {
            common.extend(
                lives
                    .extract_if(.., |live| is_common(live))
                    .map(|live| live.cell),
            );
        }
        let here = self.share(&mut Writer::new(graph), block, &common, handlers, above);
        let middle = sites.start.midpoint(sites.end);
        let halves = [sites.start..middle, middle..sites.end].map(|half| {
            let meets = |live: &&Live| live.sites.start < half.end && half.start < live.sites.end;
            let lives = lives.iter().filter(meets).cloned().collect();
            self.node(graph, half, lives, here)
        });
        let choice = test(
            copy.cell(self.spare),
            Comparison::Less,
            self.point(middle),
            halves,
        );
        Writer::new(graph).append(block, [choice]);
        block
    }

    /// Restores the `common` cells in a node's `block`, and writes the code that saves them.
    fn share(
        &self,
        writer: &mut Writer<'_>,
        block: Label,
        common: &[Cell],
        handlers: usize,
        above: Above,
    ) -> Above {
        let [_, copy] = &self.versions;
        let indexed = || {
            common
                .iter()
                .copied()
                .zip((above.words as i64..).map(number))
        };
        let array = copy.cell(self.array);
        if above.words == 0 && !common.is_empty() {
            writer.append(block, [field(array, read(FRAME), POINT + 1)]);
        }
        for (cell, index) in indexed() {
            let operands = vec![read(array), index];
            writer.append(
                block,
                [compute(
                    copy.cell(cell),
                    Operation::Load,
                    operands,
                    Span::default(),
                )],
            );
        }
        let words = above.words + common.len();
        let saving = [0, 1].map(|which| {
            let version = &self.versions[which];
            let stores = indexed().map(|(cell, index)| {
                let [array, cell] = [self.array, cell].map(|cell| read(version.cell(cell)));
                effect(Operation::Store, vec![array, index, cell])
            });
            (words > 0).then(|| writer.block(stores.chain(pass_on(handlers, above, which))))
        });
        Above {
            handlers,
            words,
            saving,
        }
    }

    /// Ends the search at a site: restores its own `cells`, and goes on as its call would.
    fn restore(
        &self,
        writer: &mut Writer<'_>,
        block: Label,
        site: &Site,
        cells: &[Cell],
        above: Above,
    ) {
        let [_, copy] = &self.versions;
        for (&cell, index) in cells.iter().zip(POINT + 1 + u32::from(above.words > 0)..) {
            writer.append(block, [field(copy.cell(cell), read(FRAME), index)]);
        }
        let back = copy.label(site.back);
        let last = if site.is_capture || site.handlers.is_empty() || !self.runtime.has_exceptions()
        {
            Jump(back)
        } else {
            let raise = writer.block([self.runtime.repeat(read(VALUE), site.at, back)]);
            test(FLAG, Comparison::Equal, 0, [back, raise])
        };
        writer.append(block, [set_sbrs(read(VALUE)), last]);
    }

    /// Rewrites the site, in both versions, to make its frame.
    fn save(&self, graph: &mut Graph, index: usize, cells: &[Cell], above: Above) {
        let (site, runtime) = (&self.sites[index], self.runtime);
        for (which, version) in self.versions.iter().enumerate() {
            let block = version.label(site.block);
            let (mut writer, call, back) = Writer::replacing_call(graph, block);
            let (frame, array) = (version.cell(self.spare), version.cell(self.array));
            // The copy is called only by the driver, so all its callers are waiting already.
            let is_whole = site.is_capture && version.is_copy && above.words == 0;
            let next = if is_whole {
                read(runtime.waiting)
            } else {
                number(0)
            };
            let (mut code, mut fields) = (Vec::new(), vec![next, number(self.point(index))]);
            if above.words > 0 {
                let operands = vec![number(above.words as i64), number(0)];
                code.push(compute(array, Operation::Words, operands, site.at));
                fields.push(read(array));
            }
            fields.extend(cells.iter().map(|&cell| read(version.cell(cell))));
            code.push(compute(
                frame,
                Operation::Closure(self.code),
                fields,
                site.at,
            ));
            if is_whole {
                code.extend([set_sbrs(read(frame)), set(FLAG, number(1)), Jump(back)]);
                writer.append(block, code);
                continue;
            }
            code.push(if site.is_capture {
                set(runtime.innermost, read(frame))
            } else {
                effect(Operation::Tie(NEXT), vec![Sbrs, read(frame)])
            });
            code.push(set_sbrs(read(frame)));
            code.extend(pass_on(site.handlers.len(), above, which));
            if site.is_capture {
                runtime.if_delimited(&mut writer, block, code, misuse(MISPLACED_CAPTURE, site.at));
            } else {
                let (saving, returned) = (writer.block(code), writer.block([EndTry, Jump(back)]));
                writer.append(
                    block,
                    [Try(CAPTURING, saving), Apply(Box::new(call), returned)],
                );
            }
        }
    }
}
