// The data that `htsl check --html` embeds; src/html.rs writes it. Row 0 is the initial state, and row
// n + 1 is step n.

/**
 * @typedef {{ version: string, files: SourceFile[], results: Result[] }} Report
 * @typedef {{ name: string, text: string }} SourceFile
 * @typedef {{ file: number, line: number }} Place
 * @typedef {"holds" | "violated" | "unknown"} Verdict
 * @typedef {Place & {
 *   name: string, formula: string, verdict: Verdict, engine: string, seconds: number, reason: string | null,
 *   warnings: string[], cautions: Caution[], diagnosis: string[], explanation: string[], run: Run | null,
 *   programFiles: number[],
 * }} Result `programFiles` has the file of each quantified trace.
 * @typedef {Place & { kind: string, message: string, run: Run | null }} Caution
 * @typedef {{
 *   traces: Trace[], rows: number, loop: [number, number] | null, failing: number | null, causes: Cause[],
 *   notes: string[],
 * }} Run `loop` gives the first and the last row of the loop, or of its first round.
 * @typedef {{
 *   name: string, title: string, file: number, program: number, lines: number[] | null, linesRun: number[],
 *   lineSets: number[][], moves: Move[][] | null, variables: Variable[], lanes: Lanes,
 * }} Trace `lines`, `linesRun` and `moves` go by step: the line on which it ends, the index in `lineSets` of all that
 *   it runs, and what its threads do. A NuSMV model has no lines, and a program without threads no moves.
 * @typedef {[thread: string, line: number]} Move
 * @typedef {{ threads: string[], turns: Turn[], messages: Message[] }} Lanes
 * @typedef {{ row: number, thread: string, deeds: string, changes: string }} Turn What one thread does at a stretch.
 * @typedef {{ from: number, to: number, text: string }} Message Its ends are indices of turns.
 * @typedef {{ name: string, since: number[], values: string[] }} Variable Each value, and its first row.
 * @typedef {{ trace: number, row: number, variable: string, role: "chosen" | "read" }} Cause
 */

/**
 * The value of a variable in a row, and whether the row above has another.
 * @param {Variable} variable
 * @param {number} row
 * @returns {{ value: string, changed: boolean }}
 */
export function valueAt({ since, values }, row) {
  let [low, high] = [0, since.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (since[middle] <= row) low = middle;
    else high = middle - 1;
  }
  return { value: values[low], changed: row > 0 && since[low] === row };
}

/**
 * The class that gives the trace with this index its colour.
 * @param {number} index
 * @returns {string}
 */
export function traceClass(index) {
  return `trace-${index % 4}`;
}
