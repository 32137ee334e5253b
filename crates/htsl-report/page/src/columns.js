// The columns of a run's table: which there are, how wide, and in what order.

/** @import { Run, Trace, Variable } from "./report.js" */
import { valueAt } from "./report.js";

/** In characters. A longer value is cut, and stands whole under the table. */
const WIDEST_VALUE = 36;

/**
 * @typedef {{
 *   trace: number, name: string, width: number, blame: number, at: (row: number) => string, variable?: Variable,
 * }} Column `width` is in characters, and fits every row, so that scrolling moves no column. `blame` is 2 where the
 *   failing step reads the variable, 1 for any other cause, and else 0. A column without a variable says where the
 *   trace is.
 * @typedef {{ trace: number, columns: Column[] }} Group Columns that stand together under their trace's title.
 */

/**
 * Orders for the columns, each with the blamed ones further to the left than the one before.
 * @param {Run} run
 * @returns {Group[][]}
 */
export function arrangements(run) {
  const columns = run.traces.map((_, index) => columnsOf(run, index));
  /** @type {(belongs: (blame: number) => boolean) => Group[]} */
  const groups = (belongs) => columns
    .map((own, trace) => ({ trace, columns: own.filter(({ blame }) => belongs(blame)) }))
    .filter((group) => group.columns.length > 0);
  const unblamed = groups((blame) => blame === 0);
  return [
    groups(() => true),
    [...groups((blame) => blame > 0), ...unblamed],
    [...groups((blame) => blame === 2), ...groups((blame) => blame === 1), ...unblamed],
  ];
}

/**
 * How many characters of a fixed-width font `text` takes at most.
 * @param {string} text
 * @returns {number}
 */
export function widthOf(text) {
  return text.length + (text.match(/[\u{1100}-\u{ffff}]/gu)?.length ?? 0);
}

/**
 * Whether a cell has no room for `value`.
 * @param {string} value
 * @returns {boolean}
 */
export function isCut(value) {
  return value.length > WIDEST_VALUE || widthOf(value) > WIDEST_VALUE;
}

/**
 * @param {Run} run
 * @param {number} trace
 * @returns {Column[]}
 */
function columnsOf(run, trace) {
  /** @type {Map<string, number>} */
  const blames = new Map();
  for (const cause of run.causes.filter((each) => each.trace === trace)) {
    const blame = cause.role === "read" && cause.row === run.failing ? 2 : 1;
    blames.set(cause.variable, Math.max(blame, blames.get(cause.variable) ?? 0));
  }
  /** @type {(name: string, values: string[]) => number} */
  const width = (name, values) =>
    values.reduce((most, value) => Math.max(most, isCut(value) ? WIDEST_VALUE : widthOf(value)), widthOf(name));
  return [
    ...places(run.traces[trace]).map(({ name, values }) => (
      { trace, name, width: width(name, values), blame: 0, at: (/** @type {number} */ row) => values[row - 1] ?? "" })),
    ...run.traces[trace].variables.map((variable) => ({
      trace,
      name: variable.name,
      width: width(variable.name, variable.values),
      blame: blames.get(variable.name) ?? 0,
      at: (/** @type {number} */ row) => valueAt(variable, row).value,
      variable,
    })),
  ];
}

/**
 * What says where a trace is, with a value for each step.
 * @param {Trace} trace
 * @returns {{ name: string, values: string[] }[]}
 */
function places({ lines, moves }) {
  return [
    ...(moves ? [{ name: "thread", values: moves.map((ofStep) => ofStep.at(-1)?.[0] ?? "") }] : []),
    ...(lines ? [{ name: "line", values: lines.map(String) }] : []),
  ];
}
