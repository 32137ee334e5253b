// A lane for each thread, with what it does in each step, and arrows for the messages between threads.

/** @import { Lanes, Run, Trace, Turn } from "./report.js" */
import { classes, element } from "./dom.js";
import { traceClass } from "./report.js";

/** In pixels, as `--turn` and `--gutter` in the style sheet. */
const TURN_HEIGHT = 46;
const GUTTER = 64;
const LEAST_LANE_WIDTH = 190;
/** How far a lane's line is from its left edge. */
const LINE_OFFSET = 12;
/** So many turns are drawn at a time. */
const TURNS_A_PAGE = 200;

/**
 * @param {Run} run
 * @param {(row: number) => void} choose
 * @returns {{ cards: HTMLElement[], show: (row: number) => void }} A card for each trace that has threads.
 */
export function lanesView(run, choose) {
  const views = run.traces.flatMap((trace, index) => (trace.lanes.turns.length > 0 ? [lanesOf(run, trace, index, choose)] : []));
  return { cards: views.map(({ card }) => card), show: (row) => views.forEach(({ show }) => show(row)) };
}

/**
 * @param {Run} run
 * @param {Trace} trace
 * @param {number} index
 * @param {(row: number) => void} choose
 * @returns {{ card: HTMLElement, show: (row: number) => void }}
 */
function lanesOf(run, trace, index, choose) {
  const { threads, turns } = trace.lanes;
  const heads = element("div", { class: "lane-heads" }, element("span", {}, "step"),
    ...threads.map((name) => element("b", {}, name === "main" ? name : `thread ${name}`)));
  const body = element("div", { class: "lane-body" });
  const width = `min-width: ${GUTTER + threads.length * LEAST_LANE_WIDTH}px; --lanes: ${threads.length}`;
  const scroller = element("div", { class: `lanes ${traceClass(index)}` }, element("div", { style: width }, heads, body));
  const title = run.traces.length > 1 ? `Threads of ${trace.name}` : "Threads";
  const about = element("span", { class: "muted" });
  const card = element("section", { class: "card" }, element("header", {}, element("h3", {}, title), about), scroller);
  let first = NaN;

  /** @type {(turn: Turn) => HTMLElement} */
  const line = ({ row, thread, deeds, changes }) => {
    const box = element("div", { class: "deed", style: `grid-column: ${threads.indexOf(thread) + 2}`, title: `${deeds}\n${changes}` },
      element("b", {}, deeds), element("span", {}, changes));
    const failing = row === run.failing;
    const made = element("div", { class: classes({ turn: true, failing }) }, element("span", {}, `${failing ? "✗ " : ""}${row - 1}`), box);
    made.addEventListener("click", () => choose(row));
    return made;
  };

  /** @param {number} row */
  function show(row) {
    const at = Math.max(0, turns.findLastIndex((turn) => turn.row <= row));
    if (at - (at % TURNS_A_PAGE) !== first) {
      first = at - (at % TURNS_A_PAGE);
      const shown = turns.slice(first, first + TURNS_A_PAGE);
      body.replaceChildren(arrows(trace.lanes, first, shown.length), ...shown.map(line));
      const isPart = shown.length < turns.length || shown[shown.length - 1].row + 1 < run.rows;
      about.textContent = isPart ? `steps ${shown[0].row - 1} to ${shown[shown.length - 1].row - 1}` : "";
    }
    body.querySelectorAll(".turn").forEach((each, offset) => each.classList.toggle("current", turns[first + offset].row === row));
    const top = (at - first) * TURN_HEIGHT;
    const room = scroller.clientHeight - heads.offsetHeight - TURN_HEIGHT;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, top - room));
  }
  return { card, show };
}

/**
 * The line of each lane, and an arrow for each message that touches the `count` turns from `first`.
 * @param {Lanes} lanes
 * @param {number} first
 * @param {number} count
 * @returns {Element}
 */
function arrows({ threads, turns, messages }, first, count) {
  const template = /** @type {HTMLTemplateElement} */ (document.getElementById("arrows"));
  const drawing = /** @type {SVGSVGElement} */ (document.importNode(template.content, true).firstElementChild);
  /** @type {(tag: string, attributes: Record<string, string | number>, parent?: Element) => Element} */
  const add = (tag, attributes, parent = drawing) => {
    const made = parent.appendChild(document.createElementNS(drawing.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
    return made;
  };
  /** @type {(thread: string) => string} */
  const x = (thread) => `${(100 * threads.indexOf(thread)) / threads.length}%`;
  /** @type {(turn: number) => number} */
  const y = (turn) => (turn - first + 0.5) * TURN_HEIGHT;
  drawing.style.left = `${GUTTER + LINE_OFFSET}px`;
  for (const thread of threads) add("line", { class: "lifeline", x1: x(thread), x2: x(thread), y1: 0, y2: "100%" });
  for (const { from, to, text } of messages.filter((each) => each.to >= first && each.from < first + count)) {
    const ends = { x1: x(turns[from].thread), y1: y(from), x2: x(turns[to].thread), y2: y(to) };
    add("title", {}, add("line", { class: "message", "marker-end": "url(#arrowhead)", ...ends })).textContent = text;
  }
  return drawing;
}
