// The values of the chosen row that the table cuts, whole and ready to copy.

/** @import { Run } from "./report.js" */
import { isCut } from "./columns.js";
import { button, element } from "./dom.js";
import { traceClass, valueAt } from "./report.js";

/**
 * @param {Run} run
 * @returns {{ list: HTMLElement | null, show: (row: number) => void, reveal: (trace: number, name: string) => void }}
 */
export function valuesView(run) {
  const entries = run.traces.flatMap(({ name, variables }, trace) =>
    variables.filter(({ values }) => values.some(isCut)).map((variable) => {
      const label = run.traces.length > 1 ? `${variable.name}[${name}]` : variable.name;
      const text = element("code", {});
      const copy = button("Copy", `Copy ${label}`, async () => {
        // Where the browser refuses, the value is at least selected.
        getSelection()?.selectAllChildren(text);
        await navigator.clipboard?.writeText(text.textContent ?? "").then(() => copy.replaceChildren("Copied"), () => {});
      });
      const entry = element("div", { class: traceClass(trace) }, element("b", {}, label), copy, text);
      return { trace, variable, entry, text, copy };
    }));
  const list = element("div", { class: "values", role: "region", "aria-label": "Long values" }, ...entries.map(({ entry }) => entry));

  /** @param {number} row */
  function show(row) {
    for (const { variable, text, copy } of entries) {
      const { value } = valueAt(variable, row);
      if (text.textContent !== value) text.textContent = value;
      copy.textContent = "Copy";
    }
  }

  /**
   * @param {number} trace
   * @param {string} name
   */
  function reveal(trace, name) {
    const found = entries.find((each) => each.trace === trace && each.variable.name === name);
    if (found) list.scrollTop = found.entry.offsetTop;
  }
  return { list: entries.length > 0 ? list : null, show, reveal };
}
