// The traces side by side. Only the rows in sight exist, so the length of a run costs nothing.

/** @import { Column, Group } from "./columns.js" */
/** @import { Run, Variable } from "./report.js" */
import { arrangements, isCut, widthOf } from "./columns.js";
import { classes, element } from "./dom.js";
import { traceClass, valueAt } from "./report.js";

/** In pixels, as `--row` in the style sheet. */
const ROW_HEIGHT = 28;
const ROWS_IN_SIGHT = 15;
const ROWS_KEPT_BEYOND = 10;

/**
 * `start` lays the columns out, and needs the table to be in the document.
 * @param {Run} run
 * @param {(row: number) => void} choose
 * @param {(trace: number, name: string) => void} reveal Is told of a click on a value that is cut.
 * @returns {{ scroller: HTMLElement, start: () => void, show: (row: number) => void }}
 */
export function tableView(run, choose, reveal) {
  const body = element("tbody", {});
  const table = element("table", { "aria-rowcount": run.rows + 2 });
  const scroller = element("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": "Steps" }, table);
  table.style.width = "0";
  const stepWidth = `calc(${String(run.rows).length + 5}ch + 20px)`;
  table.style.setProperty("--step", stepWidth);
  const roles = new Map(run.causes.map(({ trace, row, variable, role }) => [`${trace} ${row} ${variable}`, role]));
  /** @type {Map<string, Variable[]>} */
  const namesakes = new Map();
  for (const variable of run.traces.flatMap((trace) => trace.variables)) {
    namesakes.set(variable.name, [...(namesakes.get(variable.name) ?? []), variable]);
  }
  /** @type {Group[]} */
  let groups = [];
  let chosen = 0;
  /** The first row that exists. */
  let drawnFrom = NaN;

  /** Takes the first order of the columns that has every blamed one in sight, or else the last. */
  function start() {
    for (groups of arrangements(run)) {
      table.replaceChildren(columnWidths(run, groups, stepWidth), heading(run, groups), body);
      const edge = scroller.getBoundingClientRect().right;
      if ([...table.querySelectorAll("th.suspect")].every((name) => name.getBoundingClientRect().right <= edge + 1)) break;
    }
    drawnFrom = NaN;
  }

  /**
   * @param {Column} column
   * @param {number} row
   * @returns {HTMLElement}
   */
  function cell({ trace, variable, at }, row) {
    if (!variable) return element("td", {}, at(row));
    const { value, changed } = valueAt(variable, row);
    const differs = (namesakes.get(variable.name) ?? []).some((other) => valueAt(other, row).value !== value);
    const role = roles.get(`${trace} ${row} ${variable.name}`);
    const kinds = { changed, differs, blamed: role !== undefined, read: role === "read", chosen: role === "chosen", cut: isCut(value) };
    const made = element("td", { class: classes(kinds) }, element("span", {}, value));
    if (kinds.cut) {
      made.title = "Click to see all of it under the table";
      // The row is chosen first, which may change how tall the values are.
      made.addEventListener("click", () => {
        choose(row);
        reveal(trace, variable.name);
      });
    }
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
    const cells = groups.flatMap(({ columns }) => opened(columns.map((column) => cell(column, row))));
    const made = element("tr", { class: classes(kinds), "aria-rowindex": row + 3 }, element("th", { scope: "row" }, label), ...cells);
    made.addEventListener("click", () => choose(row));
    return made;
  }

  /** Rows are made anew only after scrolling, so that a click leaves selected text alone. */
  function draw() {
    const from = Math.max(0, Math.floor(scroller.scrollTop / ROW_HEIGHT) - ROWS_KEPT_BEYOND);
    const to = Math.min(run.rows, from + ROWS_IN_SIGHT + 2 * ROWS_KEPT_BEYOND);
    if (from !== drawnFrom) {
      const rows = Array.from({ length: to - from }, (_, index) => tableRow(from + index));
      body.replaceChildren(spacer(from), ...rows, spacer(run.rows - to));
      drawnFrom = from;
    }
    [...body.rows].slice(1, -1).forEach((row, index) => row.setAttribute("aria-selected", String(from + index === chosen)));
  }

  /** @param {number} row */
  function show(row) {
    chosen = row;
    draw();
    const room = scroller.clientHeight - 3 * ROW_HEIGHT;
    const offset = row * ROW_HEIGHT - scroller.scrollTop;
    const least = Math.min(aboveWindow(scroller), room);
    if (offset >= least && offset <= room) return;
    const isNear = offset >= least - ROW_HEIGHT && offset <= room + ROW_HEIGHT;
    const place = isNear ? Math.min(Math.max(offset, least), room) : Math.round((least + room) / ROW_HEIGHT / 2) * ROW_HEIGHT;
    scroller.scrollTop = row * ROW_HEIGHT - place;
    draw();
  }

  scroller.addEventListener("scroll", draw);
  return { scroller, start, show };
}

/** Keeps the headings of each table in the window while the page scrolls past its top. */
export function followPageScroll() {
  for (const scroller of document.querySelectorAll("div.scroller")) {
    if (scroller instanceof HTMLElement) scroller.style.setProperty("--above-window", `${aboveWindow(scroller)}px`);
  }
}

/**
 * @param {HTMLElement} scroller
 * @returns {number} How many of its pixels lie above the window.
 */
function aboveWindow(scroller) {
  return Math.max(0, -scroller.getBoundingClientRect().top);
}

/**
 * The cells of one group, with a rule before the first.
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
 * @param {Run} run
 * @param {Group[]} groups
 * @param {string} stepWidth
 * @returns {HTMLElement}
 */
function columnWidths(run, groups, stepWidth) {
  const widths = groups.flatMap(({ trace, columns }) => {
    // Beside its text a column has over two characters of padding. The first makes up what the title lacks.
    const room = columns.reduce((sum, { width }) => sum + width + 2, -2);
    const lacking = Math.max(0, widthOf(run.traces[trace].title) - room);
    // The frame around a blamed value takes room too.
    return columns.map(({ width, blame }, index) => `calc(${width + (index === 0 ? lacking : 0)}ch + ${blame > 0 ? 28 : 20}px)`);
  });
  return element("colgroup", {}, ...[stepWidth, ...widths].map((width) => element("col", { style: `width: ${width}` })));
}

/**
 * @param {Run} run
 * @param {Group[]} groups
 * @returns {HTMLElement}
 */
function heading(run, groups) {
  const titles = groups.map(({ trace, columns }) => {
    const attributes = { class: `title first ${traceClass(trace)}`, colspan: columns.length, scope: "colgroup" };
    return element("th", attributes, element("span", {}, run.traces[trace].title));
  });
  const names = groups.flatMap(({ columns }) =>
    opened(columns.map(({ name, blame }) => element("th", { scope: "col", class: classes({ suspect: blame > 0 }) }, name))));
  const step = element("th", { scope: "col" }, "step");
  return element("thead", {}, element("tr", {}, element("td", {}), ...titles), element("tr", {}, step, ...names));
}
