// A source file with some lines highlighted.

/** @import { SourceFile } from "./report.js" */
import { button, element } from "./dom.js";

/** @typedef {{ line: number, kind: "ran" | "current", chip?: HTMLElement }} Highlight */

const KEYWORDS =
  "program automaton property cell input initial requires loop while for in if else observe assume skip break " +
  "continue return forall exists true false const enum param function def proc var fair par atomic await choose " +
  "when using MODULE VAR IVAR ASSIGN DEFINE INIT TRANS INVAR LTLSPEC INVARSPEC case esac TRUE FALSE";
const TOKEN = new RegExp(String.raw`(\/\/.*|(?<!\S)--.*)|\b(${KEYWORDS.replaceAll(" ", "|")})\b|\b(\d+)\b`, "g");
/** A file of more characters than this is not coloured. */
const MOST_COLOURED = 200_000;

/**
 * `highlight` marks lines and scrolls to them. If they do not all fit, the last of its highlights decides.
 * @param {string} title
 * @param {SourceFile} file
 * @param {number[]} cautioned The lines that a caution points at.
 * @returns {{ card: HTMLElement, highlight: (highlights: Highlight[]) => void }}
 */
export function sourceView(title, file, cautioned) {
  const listing = element("div", { class: "listing", tabindex: 0, role: "region", "aria-label": file.name });
  const lines = file.text.trimEnd().split(/\r?\n/).map((text, index) => {
    const code = element("span", {}, file.text.length > MOST_COLOURED ? text : coloured(text));
    return listing.appendChild(element("div", { class: "line" }, element("i", {}, String(index + 1)), code));
  });
  for (const line of cautioned) lines[line - 1]?.classList.add("cautioned");
  const name = element("span", { class: "muted", title: file.name }, file.name);
  const above = button("", "Go to the marked lines above", () => centre(outOfSight().above.at(-1)));
  const below = button("", "Go to the marked lines below", () => centre(outOfSight().below.at(0)));
  above.hidden = below.hidden = true;
  const header = element("header", {}, element("h3", {}, title), name, above, below);
  const card = element("section", { class: "card source", style: `--lines: ${lines.length}` }, header, listing);

  /** @type {Highlight[]} */
  let shown = [];
  /** @returns {HTMLElement[]} The marked lines, from the top. */
  const marked = () => [...new Set(shown.map(({ line }) => line))].toSorted((a, b) => a - b).map((line) => lines[line - 1]);
  /** @type {(line: HTMLElement) => number} */
  const bottomOf = (line) => line.offsetTop + line.offsetHeight;

  function outOfSight() {
    const [top, all] = [listing.scrollTop, marked()];
    return { above: all.filter((line) => bottomOf(line) <= top), below: all.filter((line) => line.offsetTop >= top + listing.clientHeight) };
  }

  function countOutOfSight() {
    const hidden = outOfSight();
    above.textContent = `↑ ${hidden.above.length}`;
    below.textContent = `↓ ${hidden.below.length}`;
    [above.hidden, below.hidden] = [hidden.above.length === 0, hidden.below.length === 0];
  }

  /** @param {HTMLElement | undefined} line */
  function centre(line) {
    if (line) listing.scrollTop = line.offsetTop - listing.clientHeight / 2;
  }

  /** @param {Highlight[]} highlights */
  function highlight(highlights) {
    for (const { line, chip } of shown) {
      lines[line - 1].classList.remove("ran", "current");
      chip?.remove();
    }
    shown = highlights.filter(({ line }) => line >= 1 && line <= lines.length);
    for (const { line, kind, chip } of shown) {
      lines[line - 1].classList.add(kind);
      if (chip) lines[line - 1].append(chip);
    }
    if (shown.length > 0) scrollToMarks(lines[shown[shown.length - 1].line - 1]);
    countOutOfSight();
  }

  /** @param {HTMLElement} main Stays in sight, with as many of the nearest marked lines as fit. */
  function scrollToMarks(main) {
    const { scrollTop, clientHeight } = listing;
    let [top, bottom] = [main.offsetTop, bottomOf(main)];
    /** @type {(line: HTMLElement) => number} */
    const distance = (line) => Math.abs(line.offsetTop - main.offsetTop);
    for (const line of marked().toSorted((a, b) => distance(a) - distance(b))) {
      const wider = [Math.min(top, line.offsetTop), Math.max(bottom, bottomOf(line))];
      if (wider[1] - wider[0] <= clientHeight) [top, bottom] = wider;
    }
    if (top < scrollTop || bottom > scrollTop + clientHeight) listing.scrollTop = (top + bottom - clientHeight) / 2;
  }

  listing.addEventListener("scroll", countOutOfSight);
  return { card, highlight };
}

/**
 * @param {string} text
 * @returns {DocumentFragment}
 */
function coloured(text) {
  const parts = document.createDocumentFragment();
  let done = 0;
  for (const match of text.matchAll(TOKEN)) {
    const kind = match[1] ? "comment" : match[2] ? "keyword" : "number";
    parts.append(text.slice(done, match.index), element("span", { class: kind }, match[0]));
    done = match.index + match[0].length;
  }
  parts.append(text.slice(done));
  return parts;
}
