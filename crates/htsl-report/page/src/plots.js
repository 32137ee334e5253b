// A plot for each numeric variable that varies, with a curve for each trace.

/** @import { Run, Variable } from "./report.js" */
import { element } from "./dom.js";
import { traceClass, valueAt } from "./report.js";

/** @typedef {{ trace: number, variable: Variable, numbers: number[] }} Curve */

const MOST_PLOTS = 24;
/** With more rows than this, curves are thin and solid. */
const DENSE = 150;

/**
 * @param {Run} run
 * @param {(row: number) => void} choose
 * @returns {{ card: HTMLElement | null, show: (row: number) => void }}
 */
export function plotsView(run, choose) {
  /** @type {Map<string, Curve[]>} */
  const byName = new Map();
  run.traces.forEach(({ variables }, trace) => {
    for (const variable of variables) {
      const numbers = variable.values.map(toNumber);
      if (!numbers.every(Number.isFinite)) continue;
      byName.set(variable.name, [...(byName.get(variable.name) ?? []), { trace, variable, numbers }]);
    }
  });
  const varying = [...byName.values()].filter((curves) =>
    curves.some(({ numbers }) => numbers.some((number) => number !== curves[0].numbers[0])));
  /** @type {(curves: Curve[]) => number} */
  const blame = (curves) => Number(run.causes.some(({ variable }) => variable === curves[0].variable.name));
  const plots = varying.toSorted((a, b) => blame(b) - blame(a)).slice(0, MOST_PLOTS).map((curves) => plot(run, curves, choose));
  const count = plots.length < varying.length && element("span", { class: "muted" }, `${plots.length} of ${varying.length}`);
  const figures = element("div", { class: "plots" }, ...plots.map(({ figure }) => figure));
  const card = element("section", { class: "card" }, element("header", {}, element("h3", {}, "Plots"), count), figures);
  return { card: plots.length > 0 ? card : null, show: (row) => plots.forEach(({ show }) => show(row)) };
}

/**
 * An integer or a fraction, roughly; anything else is not a number.
 * @param {string} text
 * @returns {number}
 */
function toNumber(text) {
  const match = /^(-?\d+)(?:\/(\d+))?$/.exec(text);
  return match ? Number(match[1]) / Number(match[2] ?? 1) : NaN;
}

/**
 * Row n covers x from n to n + 1, and y runs from 0 to 100.
 * @param {Run} run
 * @param {Curve[]} curves
 * @param {(row: number) => void} choose
 * @returns {{ figure: HTMLElement, show: (row: number) => void }}
 */
function plot(run, curves, choose) {
  const all = curves.flatMap(({ numbers }) => numbers);
  const [least, most] = [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))];
  /** @type {(number: number) => string} */
  const y = (number) => (92 - (84 * (number - least)) / (most - least)).toFixed(1);

  const template = /** @type {HTMLTemplateElement} */ (document.getElementById("drawing"));
  const drawing = /** @type {SVGSVGElement} */ (document.importNode(template.content, true).firstElementChild);
  drawing.setAttribute("viewBox", `0 0 ${run.rows} 100`);
  drawing.classList.toggle("dense", run.rows > DENSE);
  /** @type {(kind: string, outline: string) => Element} */
  const path = (kind, outline) => {
    const made = drawing.appendChild(document.createElementNS(drawing.namespaceURI, "path"));
    made.setAttribute("class", kind);
    made.setAttribute("d", outline);
    return made;
  };
  if (run.loop) path("loop-band", `M${run.loop[0]} 0H${run.loop[1] + 1}V100H${run.loop[0]}Z`);
  if (run.failing !== null) path("failure-mark", `M${run.failing + 0.5} 0V100`);
  for (const { trace, variable, numbers } of curves) {
    const moves = numbers.map((number, index) => `H${variable.since[index]}V${y(number)}`).join("");
    path(`curve ${traceClass(trace)}`, `M0 ${y(numbers[0])}${moves}H${run.rows}`);
  }
  const cursor = path("cursor", "");

  /** @param {PointerEvent} event */
  function point(event) {
    const { left, width } = drawing.getBoundingClientRect();
    if (event.buttons === 1) choose(Math.floor(((event.clientX - left) / width) * run.rows));
  }
  drawing.addEventListener("pointerdown", point);
  drawing.addEventListener("pointermove", point);

  const readings = curves.map(({ trace }) => element("span", { class: traceClass(trace) }));
  const caption = element("figcaption", {}, element("b", {}, curves[0].variable.name), ...readings);
  const axis = element("div", { class: "axis" }, element("span", {}, brief(most)), element("span", {}, brief(least)));
  /** @param {number} row */
  function show(row) {
    cursor.setAttribute("d", `M${row + 0.5} 0V100`);
    curves.forEach(({ trace, variable }, index) => {
      const { value } = valueAt(variable, row);
      const name = run.traces.length > 1 ? `${run.traces[trace].name}: ` : "";
      readings[index].textContent = name + (value.length > 12 ? `≈${brief(toNumber(value))}` : value);
    });
  }
  return { figure: element("figure", {}, caption, axis, drawing), show };
}

/**
 * @param {number} number
 * @returns {string}
 */
function brief(number) {
  return Number.isInteger(number) && Math.abs(number) < 1e7 ? String(number) : number.toPrecision(3);
}
