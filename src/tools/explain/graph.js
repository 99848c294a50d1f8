// Draws the control-flow graph: one picture for each subroutine, its blocks in layers.

const CHARACTER = 6.7, LINE = 14, PADDING = 6, GAP = 34, MARGIN = 14, BLOCK_LINES = 9, BLOCK_COLUMNS = 36;

function shape(tag, attributes, parent) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  parent.append(made);
  return made;
}

// The blocks reachable from `entry`, each on a layer below all that lead forward to it.
function layers(blocks, entry) {
  const order = [], seen = new Set();
  (function visit(number) {
    seen.add(number);
    for (const [next] of [...blocks[number].edges].reverse()) if (!seen.has(next)) visit(next);
    order.unshift(number);
  })(entry);
  const position = new Map(order.map((number, index) => [number, index]));
  const layer = new Map([[entry, 0]]), result = [];
  for (const number of order) {
    (result[layer.get(number)] ??= []).push(number);
    for (const [next] of blocks[number].edges) {
      if (position.get(next) > position.get(number)) layer.set(next, Math.max(layer.get(next) ?? 0, layer.get(number) + 1));
    }
  }
  return result;
}

function blockLines(rows, block) {
  const lines = rows.slice(block.start, block.end).map(row => {
    const text = row.heading ? row.text.replace(/ \/\* (\w+).*/, " $1") : row.text;
    return { heading: row.heading, text: text.length > BLOCK_COLUMNS ? text.slice(0, BLOCK_COLUMNS - 1) + "…" : text };
  });
  if (lines.length > BLOCK_LINES) lines.splice(BLOCK_LINES - 2, lines.length - BLOCK_LINES + 1, { text: "⋮" });
  return lines;
}

// Gives each block a box, with the layers centred on one another.
function place(rows, blocks, layered) {
  const boxes = new Map();
  let top = MARGIN, width = 0;
  layered.forEach((numbers, layer) => {
    let left = 0;
    const row = numbers.map(number => {
      const lines = blockLines(rows, blocks[number]);
      const box = { lines, layer, x: left, y: top, height: lines.length * LINE + 2 * PADDING };
      box.width = Math.max(...lines.map(line => line.text.length)) * CHARACTER + 2 * PADDING;
      left += box.width + GAP;
      boxes.set(number, box);
      return box;
    });
    const bottom = top + Math.max(...row.map(box => box.height));
    for (const box of row) Object.assign(box, { x: box.x - (left - GAP) / 2, bottom });
    width = Math.max(width, left - GAP);
    top = bottom + GAP;
  });
  return { boxes, width, height: top };
}

// An edge to the next layer goes straight. Others take a lane at the side: back edges on the left.
function drawEdge(picture, from, to, when, lanes, width) {
  const out = from.x + from.width / 2, into = to.x + to.width / 2, start = from.y + from.height;
  let path, side;
  if (to.layer === from.layer + 1) {
    side = Math.sign(Math.round(into - out));
    path = `M${out + 10 * side},${start} V${from.bottom} C${out + 10 * side},${to.y - 12} ${into},${from.bottom + 8} ${into},${to.y}`;
  } else {
    side = to.layer > from.layer ? 1 : -1;
    const lane = side * (width / 2 + 12 + 7 * (lanes[side]++ % 6));
    path = `M${out + 10 * side},${start} V${from.bottom + 16} H${lane} V${to.y - 11} H${into + 16 * side} V${to.y}`;
  }
  shape("path", { d: path, class: "edge", "marker-end": "url(#arrow)" }, picture);
  const anchor = side < 0 ? "end" : "start";
  shape("text", { x: out + (side < 0 ? -18 : 18), y: start + 11, class: "when", "text-anchor": anchor }, picture).textContent = when;
}

// Returns the drawn element of each block, by its number.
function drawGraph(parent, { rows, blocks }, onClick) {
  const drawn = new Map();
  blocks.forEach((entry, entryNumber) => {
    if (!entry.entry) return;
    const { boxes, width, height } = place(rows, blocks, layers(blocks, entryNumber));
    const full = width + 120;
    const picture = shape("svg", { width: full, height, viewBox: `${-full / 2} 0 ${full} ${height}` }, parent);
    if (entryNumber === 0) {
      const marker = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, orient: "auto" };
      shape("path", { d: "M0,0 L8,4 L0,8 z" }, shape("marker", marker, picture));
    }
    const lanes = { 1: 0, "-1": 0 };
    for (const [number, box] of boxes) {
      for (const [next, when] of blocks[number].edges) drawEdge(picture, box, boxes.get(next), when, lanes, width);
      const group = shape("g", {}, picture);
      shape("rect", { x: box.x, y: box.y, width: box.width, height: box.height, rx: 4 }, group);
      box.lines.forEach((line, index) => {
        const at = { x: box.x + PADDING, y: box.y + PADDING + (index + 0.8) * LINE, class: line.heading ? "heading" : "" };
        shape("text", at, group).textContent = line.text;
      });
      group.addEventListener("click", () => onClick(blocks[number]));
      drawn.set(number, group);
    }
  });
  return drawn;
}
