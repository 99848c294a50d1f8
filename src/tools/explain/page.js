// Fills the page from its data, links source and code, and runs the stepper.

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { rows, blocks } = data.listing;
const { steps, records, objects } = data.run;

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

// Moves the class `name` from the elements that have it to these.
const marked = { current: [], linked: [] };
function mark(name, elements) {
  for (const element of marked[name]) element.classList.remove(name);
  marked[name] = elements.filter(Boolean);
  for (const element of marked[name]) element.classList.add(name);
}

// Scrolls only the element's own pane, so that the page stays where it is.
function reveal(element) {
  const pane = element?.closest(".pane");
  if (!pane) return;
  const top = element.offsetTop;
  if (top < pane.scrollTop || top > pane.scrollTop + pane.clientHeight - 24) pane.scrollTop = top - pane.clientHeight / 3;
}

document.title = byId("title").textContent = data.name;
add(byId("title"), "small", ` ${data.language}, ${data.generator} generator`);
for (const { name, variants } of data.blocks) add(byId("blocks"), "span", variants.length ? `${name}: ${variants.join(", ")}` : name, "chip");
for (const stack of ["static", "dynamic"]) for (const layer of data[stack]) add(byId(stack), "span", layer, "chip");
const notes = {
  source: data.sourceNote, target: data.listing.note, graph: data.listing.graphNote,
  run: data.run.note, outcome: data.run.printedNote, view: data.view?.note,
};
for (const [part, note] of Object.entries(notes)) byId(`${part}-note`).textContent = note ?? "";
add(byId("outcome"), "span", data.run.printed.map(line => line + "\n").join(""));
add(byId("outcome"), "span", data.run.ending, data.run.faulted ? "faulted" : "");

// The source is cut wherever a phrase starts or ends, so that any phrase is a run of pieces.
const places = [...rows, ...(data.view?.entries ?? [])].flatMap(item => item.at ?? []);
const cuts = [...new Set([0, data.source.length, ...places])].sort((left, right) => left - right);
const pieceAt = new Map(cuts.map((cut, index) => [cut, index]));
const pieces = cuts.slice(1).map((end, index) => add(byId("source"), "span", data.source.slice(cuts[index], end)));
const piecesOf = at => (at ? pieces.slice(pieceAt.get(at[0]), pieceAt.get(at[1])) : []);
const lines = rows.map(row => add(byId("target"), "div", row.text, row.heading ? "row heading" : "row"));
const within = (inner, outer) => inner && outer[0] <= inner[0] && inner[1] <= outer[1];

pieces.forEach((piece, index) => piece.addEventListener("mouseover", () => {
  const around = rows.map(row => row.at).filter(at => at && within([cuts[index], cuts[index + 1]], at));
  const [phrase] = around.sort((left, right) => left[1] - left[0] - (right[1] - right[0]));
  const code = phrase ? lines.filter((_, row) => within(rows[row].at, phrase)) : [];
  mark("linked", [...piecesOf(phrase), ...code]);
  reveal(code[0]);
}));

function linkToSource(element, at) {
  element.addEventListener("mouseover", () => {
    mark("linked", [element, ...piecesOf(at)]);
    reveal(piecesOf(at)[0]);
  });
}

lines.forEach((line, row) => {
  linkToSource(line, rows[row].at);
  line.addEventListener("click", () => runTo({ start: row, end: row + (rows[row].heading ? 2 : 1) }));
});

if (data.view) {
  byId("view-title").textContent = data.view.title;
  for (const { depth, rule, text, at } of data.view.entries) {
    const entry = add(byId("view"), "div", "│ ".repeat(Math.min(depth, 40)), "entry");
    add(entry, "b", rule);
    add(entry, "span", ` ${text}`);
    linkToSource(entry, at);
  }
} else {
  byId("own").hidden = true;
}

// The source once more, cut at the obligations' places, with the obligations beside it.
function showProof({ verdict, rows, note }) {
  byId("proof").hidden = false;
  byId("verdict").textContent = verdict;
  byId("proof-note").textContent = note;
  const ends = [...new Set([0, data.source.length, ...rows.flatMap(row => row.at ?? [])])].sort((left, right) => left - right);
  const parts = ends.slice(1).map((end, index) => add(byId("promises"), "span", data.source.slice(ends[index], end)));
  for (const { line, standing, text, at } of rows) {
    const own = at ? parts.slice(ends.indexOf(at[0]), ends.indexOf(at[1])) : [];
    const entry = add(byId("obligations"), "div", "", "obligation");
    add(entry, "span", `line ${line} `, "faint");
    add(entry, "b", standing, standing);
    add(entry, "span", ` ${text}`);
    // A loop's place holds those of the promises inside it.
    if (own.length === 1 || standing === "fails") for (const part of own) part.classList.add(standing);
    entry.addEventListener("mouseover", () => {
      mark("linked", [entry, ...own]);
      reveal(own[0]);
    });
  }
}
if (data.proof) showProof(data.proof);

const drawn = drawGraph(byId("graph"), data.listing, runTo);
let current = 0;

// Goes to the next step in these rows, starting again from the first step if there is none.
function runTo({ start, end }) {
  const inside = step => start <= step.row && step.row < end;
  const next = steps.findIndex((step, index) => index > current && inside(step));
  const found = next >= 0 ? next : steps.findIndex(inside);
  if (found >= 0) show(found);
}

function showRecord(record, step, before) {
  const box = add(byId("records"), "div", "", step.display.includes(record.depth) ? "record visible" : "record");
  const links = record.depth ? `level ${record.level}, declared in ${record.parent}, returns to label ${record.returnsTo}` : "the main program";
  add(add(box, "p", `record ${record.depth} `), "span", links, "faint");
  record.arguments.forEach(([label, sees], index) => add(box, "p", `argument ${index + 1}: label ${label} in record ${sees}`, "faint"));
  const earlier = new Map(before.find(other => other.depth === record.depth)?.cells);
  for (const [offset, word] of record.cells) {
    const name = (record.depth === 0 && data.variables[offset]) || "";
    const changed = current > 0 && earlier.get(offset) !== word;
    add(box, "span", `<${record.level},${offset}> ${name && name + " "}= ${word}`, changed ? "chip changed" : "chip");
  }
  if (record.more) add(box, "span", "and more cells", "faint");
}

function showHeap(step, before) {
  for (const number of step.heap) {
    const { name, length, contents, more } = objects[number];
    const box = add(byId("heap"), "div", "", "record");
    add(add(box, "p", `${name} `), "span", `length ${length}`, "faint");
    for (const word of contents) add(box, "span", word, before.heap.includes(number) ? "chip" : "chip changed");
    if (more) add(box, "span", "and more", "faint");
  }
  if (step.moreHeap) add(byId("heap"), "p", "and more objects", "faint");
}

function show(index) {
  current = Math.max(0, Math.min(index, steps.length - 1));
  const step = steps[current];
  if (!step) return;
  const recordsOf = someStep => someStep.records.map(number => records[number]).reverse();
  const shown = recordsOf(step), before = recordsOf(steps[Math.max(0, current - 1)]);
  byId("slider").value = current;
  byId("position").textContent = `step ${current + 1} of ${steps.length}`;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("forward").disabled = current === steps.length - 1;
  for (const id of ["instruction", "display", "records", "heap"]) byId(id).replaceChildren();
  add(byId("instruction"), "span", rows[step.row]?.text ?? "(past the lines shown)");
  add(byId("instruction"), "span", step.effect ? `  → ${step.effect}` : "", "faint");
  for (const record of shown.filter(record => step.display.includes(record.depth)).reverse()) {
    add(byId("display"), "span", `D[${record.level}] → record ${record.depth}`, "chip");
  }
  add(byId("display"), "span", `SBRS = ${step.sbrs}`, "chip");
  shown.forEach((record, position) => {
    const hidden = record.depth - (shown[position + 1]?.depth ?? -1) - 1;
    showRecord(record, step, before);
    if (hidden) add(byId("records"), "p", `${hidden} more records`, "faint");
  });
  showHeap(step, steps[Math.max(0, current - 1)]);
  byId("printed").textContent = data.run.printed.slice(0, step.printed).concat(step.unended || []).join("\n");
  const phrase = piecesOf(rows[step.row]?.at);
  mark("current", [lines[step.row], drawn.get(blocks.findIndex(block => block.start <= step.row && step.row < block.end)), ...phrase]);
  reveal(lines[step.row]);
  reveal(phrase[0]);
}

byId("heap-part").hidden = objects.length === 0;
byId("slider").max = steps.length - 1;
byId("slider").addEventListener("input", event => show(Number(event.target.value)));
const moves = { first: () => 0, back: () => current - 1, forward: () => current + 1, last: () => steps.length - 1 };
for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", () => show(move()));
document.addEventListener("keydown", event => {
  const move = { ArrowLeft: moves.back, ArrowRight: moves.forward }[event.key];
  if (move && event.target !== byId("slider") && !event.altKey && !event.metaKey) show(move());
});
show(Number(/^#step=(\d+)$/.exec(location.hash)?.[1] ?? 1) - 1);
