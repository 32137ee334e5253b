// The sources of one result: a listing for each program, and one for the property if it stands elsewhere.

/** @import { Place, Result, Run, SourceFile } from "./report.js" */
/** @import { Highlight } from "./source.js" */
import { element } from "./dom.js";
import { traceClass } from "./report.js";
import { sourceView } from "./source.js";

/** The most moves of one step that the source shows. */
const MOST_MOVES = 16;

/**
 * `show` marks the lines of a row of the run, and needs the view to be in the document.
 * @param {SourceFile[]} files
 * @param {{ run: Run | null, result: Result | null, cautioned: Place[] }} about Without a result, only the run's programs are listed.
 * @returns {{ view: HTMLElement, show: (row: number) => void }}
 */
export function listingsView(files, { run, result, cautioned }) {
  /** @type {(title: string, file: number) => ReturnType<typeof sourceView>} */
  const listing = (title, file) => sourceView(title, files[file], cautioned.filter((place) => place.file === file).map(({ line }) => line));
  const traces = run?.traces ?? [];
  const ofPrograms = [...new Set(traces.map(({ program }) => program))].map((program, _, programs) => {
    const own = traces.flatMap((trace, index) => (trace.program === program ? [index] : []));
    const title = programs.length > 1 ? `Source of ${own.map((index) => traces[index].name).join(", ")}` : "Source";
    return { own, ...listing(title, traces[own[0]].file) };
  });
  const others = [...new Set(result ? [...result.programFiles, result.file] : [])]
    .filter((file) => traces.every((trace) => trace.file !== file) && files[file].name !== "--formula")
    .map((file) => ({ file, ...listing(result?.programFiles.includes(file) ? "Source" : "Property", file) }));

  /** @param {number} row */
  function show(row) {
    for (const { own, highlight } of ofPrograms) {
      const { lines, file } = traces[own[0]];
      // A NuSMV model has no lines to step through, so its listing shows the specification.
      if (!lines && file === result?.file) highlight([propertyMark(result)]);
      else highlight(run && row > 0 ? own.flatMap((index) => visits(run, index, row - 1)) : []);
    }
    for (const { file, highlight } of others) {
      if (file === result?.file) highlight([propertyMark(result)]);
    }
  }
  return { view: element("div", { class: "listings" }, ...[...ofPrograms, ...others].map(({ card }) => card)), show };
}

/**
 * @param {Result} result
 * @returns {Highlight}
 */
function propertyMark({ line }) {
  return { line, kind: "current" };
}

/**
 * The lines that a step of a trace runs. The one on which it ends comes last; with threads, the last moves are named.
 * @param {Run} run
 * @param {number} index
 * @param {number} step
 * @returns {Highlight[]}
 */
function visits(run, index, step) {
  const { name, lines, linesRun, lineSets, moves } = run.traces[index];
  if (!lines) return [];
  const owner = run.traces.length > 1 ? [name] : [];
  /** @type {(line: number, isEnd: boolean, words: string[]) => Highlight} */
  const mark = (line, isEnd, words) => ({
    line,
    kind: isEnd ? "current" : "ran",
    chip: words.length > 0 ? element("span", { class: `chip ${traceClass(index)}` }, words.join(" ")) : undefined,
  });
  const last = moves?.[step].slice(-MOST_MOVES) ?? [];
  const skipped = (moves?.[step].length ?? 0) - last.length;
  const named = last.map(([thread, line], order) =>
    mark(line, order === last.length - 1, [...owner, ...(last.length > 1 ? [`#${skipped + order + 1}`] : []), `thread ${thread}`]));
  if (named.length === 0) named.push(mark(lines[step], true, owner));
  const unnamed = lineSets[linesRun[step]].filter((line) => named.every((each) => each.line !== line));
  return [...unnamed.map((line) => mark(line, false, owner)), ...named];
}
