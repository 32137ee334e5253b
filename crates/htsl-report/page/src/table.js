// The traces side by side. Only the rows in sight exist, so the length of a run costs nothing.

/** @import { Run, Trace, Variable } from "./report.js" */
import { classes, element } from "./dom.js";
import { traceClass, valueAt } from "./report.js";

/** In pixels, as `--row` in the style sheet. */
const ROW_HEIGHT = 28;
const ROWS_IN_SIGHT = 15;
const ROWS_KEPT_BEYOND = 10;
/** In characters. A longer value is cut, and shows whole under the pointer. */
const WIDEST_VALUE = 36;

/**
 * @param {Run} run
 * @param {(row: number) => void} choose
 * @returns {{ scroller: HTMLElement, show: (row: number) => void }}
 */
export function tableView(run, choose) {
  const body = element("tbody", {});
  const table = element("table", { "aria-rowcount": run.rows + 2 }, columns(run), heading(run), body);
  const scroller = element("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": "Steps" }, table);
  table.style.width = "0";
  const roles = new Map(run.causes.map(({ trace, row, variable, role }) => [`${trace} ${row} ${variable}`, role]));
  /** @type {Map<string, Variable[]>} */
  const namesakes = new Map();
  for (const variable of run.traces.flatMap((trace) => trace.variables)) {
    namesakes.set(variable.name, [...(namesakes.get(variable.name) ?? []), variable]);
  }
  let chosen = 0;

  /**
   * @param {number} trace
   * @param {Variable} variable
   * @param {number} row
   * @returns {HTMLElement}
   */
  function cell(trace, variable, row) {
    const { value, changed } = valueAt(variable, row);
    const differs = (namesakes.get(variable.name) ?? []).some((other) => valueAt(other, row).value !== value);
    const role = roles.get(`${trace} ${row} ${variable.name}`);
    const kinds = { changed, differs, blamed: role !== undefined, read: role === "read", chosen: role === "chosen" };
    const made = element("td", { class: classes(kinds) }, element("span", {}, value));
    if (value.length > WIDEST_VALUE) made.title = value;
    return made;
  }

  /**
   * @param {number} row
   * @returns {HTMLElement}
   */
  function tableRow(row) {
    const [first, last] = run.loop ?? [-1, -1];
    const failing = row === run.failing;
    const kinds = { failing, looping: first <= row && row <= last, "loop-start": row === first, "loop-end": row === last };
    const label = row === 0 ? "start" : `${failing ? "✗ " : ""}${row - 1}`;
    const cells = run.traces.flatMap((trace, index) => opened([
      ...places(trace).map(({ at }) => element("td", {}, row === 0 ? "" : at(row - 1))),
      ...trace.variables.map((variable) => cell(index, variable, row)),
    ]));
    const attributes = { class: classes(kinds), "aria-rowindex": row + 3, "aria-selected": String(row === chosen) };
    const made = element("tr", attributes, element("th", { scope: "row" }, label), ...cells);
    made.addEventListener("click", () => choose(row));
    return made;
  }

  /** @param {number} top The scroll position to draw for. */
  function draw(top) {
    const from = Math.max(0, Math.floor(top / ROW_HEIGHT) - ROWS_KEPT_BEYOND);
    const to = Math.min(run.rows, from + ROWS_IN_SIGHT + 2 * ROWS_KEPT_BEYOND);
    const rows = Array.from({ length: to - from }, (_, index) => tableRow(from + index));
    body.replaceChildren(spacer(from), ...rows, spacer(run.rows - to));
  }

  /** @param {number} row */
  function show(row) {
    chosen = row;
    draw(scroller.scrollTop);
    const room = scroller.clientHeight - 3 * ROW_HEIGHT;
    const offset = row * ROW_HEIGHT - scroller.scrollTop;
    if (offset >= 0 && offset <= room) return;
    const isNear = offset >= -ROW_HEIGHT && offset <= room + ROW_HEIGHT;
    const place = isNear ? Math.min(Math.max(offset, 0), room) : Math.round(room / ROW_HEIGHT / 2) * ROW_HEIGHT;
    scroller.scrollTop = row * ROW_HEIGHT - place;
    draw(scroller.scrollTop);
  }

  scroller.addEventListener("scroll", () => draw(scroller.scrollTop));
  return { scroller, show };
}

/**
 * The columns that say where a trace is.
 * @param {Trace} trace
 * @returns {{ name: string, at: (step: number) => string }[]}
 */
function places({ lines, moves }) {
  return [
    ...(moves ? [{ name: "thread", at: (/** @type {number} */ step) => moves[step].at(-1)?.[0] ?? "" }] : []),
    ...(lines ? [{ name: "line", at: (/** @type {number} */ step) => String(lines[step]) }] : []),
  ];
}

/**
 * The cells of one trace, with a rule before the first.
 * @param {HTMLElement[]} cells
 * @returns {HTMLElement[]}
 */
function opened(cells) {
  cells[0]?.classList.add("first");
  return cells;
}

/**
 * @param {number} rows
 * @returns {HTMLElement}
 */
function spacer(rows) {
  return element("tr", { "aria-hidden": "true", style: `height: ${rows * ROW_HEIGHT}px` });
}

/**
 * Widths that fit every row, so that scrolling moves no column.
 * @param {Run} run
 * @returns {HTMLElement}
 */
function columns(run) {
  /** @type {(variable: Variable) => number} */
  const width = ({ name, values }) =>
    values.reduce((most, value) => Math.max(most, Math.min(value.length, WIDEST_VALUE)), name.length);
  const ofTraces = run.traces.flatMap((trace) => [...places(trace).map(({ name }) => name.length), ...trace.variables.map(width)]);
  const widths = [String(run.rows).length + 5, ...ofTraces];
  return element("colgroup", {}, ...widths.map((each) => element("col", { style: `width: calc(${each}ch + 20px)` })));
}

/**
 * @param {Run} run
 * @returns {HTMLElement}
 */
function heading(run) {
  const named = run.traces.map((trace) => [...places(trace), ...trace.variables]);
  const titles = run.traces.map(({ title }, index) =>
    element("th", { class: `title first ${traceClass(index)}`, colspan: named[index].length, scope: "colgroup", title }, title));
  const names = named.flatMap((each) => opened(each.map(({ name }) => element("th", { scope: "col" }, name))));
  const step = element("th", { scope: "col" }, "step");
  return element("thead", {}, element("tr", {}, element("td", {}), ...titles), element("tr", {}, step, ...names));
}
