// One run: its table, its source and its plots, which all follow one chosen row.

/** @import { Place, Run, SourceFile } from "./report.js" */
/** @import { Highlight } from "./source.js" */
import { button, element, sentence } from "./dom.js";
import { plotsView } from "./plots.js";
import { traceClass } from "./report.js";
import { sourceView } from "./source.js";
import { tableView } from "./table.js";

const PAGE_ROWS = 14;
/** The most moves of one step that the source shows. */
const MOST_MOVES = 16;

/**
 * @typedef {{ view: HTMLElement, start: () => void, onKey: (event: KeyboardEvent) => void }} Viewer
 *   `start` chooses the first row, and needs the view to be in the document.
 */

/**
 * @param {string} title
 * @param {Run} run
 * @param {SourceFile[]} files
 * @param {Place[]} cautioned
 * @returns {Viewer}
 */
export function viewer(title, run, files, cautioned) {
  const last = run.rows - 1;
  const landmark = run.failing ?? (run.loop ? run.loop[0] : last);
  let chosen = 0;

  const table = tableView(run, choose);
  const plots = plotsView(run, choose);
  const sources = [...new Set(run.traces.map(({ file }) => file))].map((file) => ({
    file,
    ...sourceView(files[file], cautioned.filter((place) => place.file === file).map(({ line }) => line)),
  }));
  const slider = element("input", { type: "range", min: 0, max: last, "aria-label": "Step" });
  slider.addEventListener("input", () => choose(slider.valueAsNumber));
  const label = element("output", {});

  /** @param {number} row */
  function choose(row) {
    chosen = Math.min(Math.max(row, 0), last);
    slider.value = String(chosen);
    label.textContent = chosen === 0 ? "start" : `step ${chosen - 1}`;
    table.show(chosen);
    plots.show(chosen);
    for (const { file, highlight } of sources) {
      highlight(run.traces.flatMap((trace, index) => (chosen > 0 && trace.file === file ? visits(run, index, chosen - 1) : [])));
    }
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    /** @type {Record<string, number | undefined>} */
    const targets = {
      ArrowUp: chosen - 1, k: chosen - 1, ArrowDown: chosen + 1, j: chosen + 1,
      PageUp: chosen - PAGE_ROWS, PageDown: chosen + PAGE_ROWS, Home: 0, End: last,
      f: run.failing ?? undefined, l: run.loop?.[0],
    };
    const target = targets[event.key];
    if (target === undefined || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    event.preventDefault();
    choose(target);
  }

  const toolbar = element("header", {},
    element("h3", {}, title),
    button("‹", "Previous step", () => choose(chosen - 1)),
    button("›", "Next step", () => choose(chosen + 1)),
    slider,
    label,
    run.failing !== null && button("✗ Failure", "Go to the failure (f)", () => choose(landmark)),
    run.loop && button("↻ Loop", "Go to the loop (l)", () => choose(run.loop?.[0] ?? 0)));
  const footer = element("footer", {}, ...run.notes.map(sentence), legend(run));
  const steps = element("section", { class: "card steps" }, toolbar, table.scroller, footer);
  table.scroller.addEventListener("keydown", onKey);
  const listings = sources.length === 1 ? sources[0].card : element("div", { class: "viewer" }, ...sources.map(({ card }) => card));
  const view = element("div", { class: "viewer" }, element("div", { class: "pair" }, steps, listings), plots.card);
  return { view, start: () => choose(landmark), onKey };
}

/**
 * The lines to highlight for one step of a trace: the one on which it ends, or each move of its threads in order.
 * @param {Run} run
 * @param {number} index
 * @param {number} step
 * @returns {Highlight[]}
 */
function visits(run, index, step) {
  const { name, lines, moves } = run.traces[index];
  const owner = run.traces.length > 1 ? [name] : [];
  /** @type {(words: string[]) => HTMLElement | undefined} */
  const chip = (words) => (words.length > 0 ? element("span", { class: `chip ${traceClass(index)}` }, words.join(" ")) : undefined);
  if (!moves) return lines ? [{ line: lines[step], chip: chip(owner) }] : [];
  const last = moves[step].slice(-MOST_MOVES);
  const skipped = moves[step].length - last.length;
  return last.map(([thread, line], order) => ({
    line,
    chip: chip([...owner, ...(last.length > 1 ? [`#${skipped + order + 1}`] : []), `thread ${thread}`]),
  }));
}

/**
 * @param {Run} run
 * @returns {HTMLElement}
 */
function legend(run) {
  /** @type {(kind: string, meaning: string) => HTMLElement} */
  const entry = (kind, meaning) => element("span", {}, element("span", { class: `key ${kind}` }, "7"), meaning);
  /** @type {(role: string) => boolean} */
  const has = (role) => run.causes.some((cause) => cause.role === role);
  return element("div", { class: "legend" },
    entry("changed", "changed"),
    run.traces.length > 1 && entry("differs", "differs between traces"),
    has("read") && entry("blamed read", "read by the failure"),
    has("chosen") && entry("blamed chosen", "its cause"),
    element("span", {}, element("kbd", {}, "↑"), element("kbd", {}, "↓"), "step"));
}
