// One run: its table, its source, its lanes and its plots, which all follow one chosen row.

/** @import { Place, Result, Run, SourceFile } from "./report.js" */
import { button, element, sentence } from "./dom.js";
import { lanesView } from "./lanes.js";
import { listingsView } from "./listings.js";
import { plotsView } from "./plots.js";
import { tableView } from "./table.js";
import { valuesView } from "./values.js";

const PAGE_ROWS = 14;

/**
 * @typedef {{ view: HTMLElement, start: (row?: number) => void, onKey: (event: KeyboardEvent) => void }} Viewer
 *   `start` chooses the first row, and needs the view to be in sight.
 */

/**
 * @param {string} title
 * @param {SourceFile[]} files
 * @param {{ run: Run, result: Result | null, cautioned: Place[] }} about
 * @param {(row: number) => void} onChoice Is told of each row that the reader chooses.
 * @returns {Viewer}
 */
export function viewer(title, files, about, onChoice) {
  const { run } = about;
  const last = run.rows - 1;
  const landmark = run.failing ?? (run.loop ? run.loop[0] : last);
  let chosen = 0;

  const values = valuesView(run);
  const table = tableView(run, choose, values.reveal);
  const plots = plotsView(run, choose);
  const lanes = lanesView(run, choose);
  const listings = listingsView(files, about);
  const slider = element("input", { type: "range", min: 0, max: last, "aria-label": "Step" });
  slider.addEventListener("input", () => choose(slider.valueAsNumber));
  const label = element("output", {});

  /** @param {number} row */
  function show(row) {
    chosen = Math.min(Math.max(row, 0), last);
    slider.value = String(chosen);
    label.textContent = chosen === 0 ? "start" : `step ${chosen - 1}`;
    table.show(chosen);
    values.show(chosen);
    lanes.show(chosen);
    plots.show(chosen);
    listings.show(chosen);
  }

  /** @param {number} row */
  function choose(row) {
    show(row);
    onChoice(chosen);
  }

  function start(row = landmark) {
    table.start();
    show(row);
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
    if (target === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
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
  const steps = element("section", { class: "card steps" }, toolbar, table.scroller, values.list, footer);
  const view = element("div", { class: "viewer" }, element("div", { class: "pair" }, steps, listings.view), ...lanes.cards, plots.card);
  return { view, start, onKey };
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
