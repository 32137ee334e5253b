// A source file with some lines highlighted.

/** @import { SourceFile } from "./report.js" */
import { element } from "./dom.js";

/** @typedef {{ line: number, chip?: HTMLElement }} Highlight */

const KEYWORDS =
  "program automaton property cell input initial requires loop while for in if else observe assume skip break " +
  "continue return forall exists true false const enum param function def proc var fair par atomic await choose " +
  "when using MODULE VAR IVAR ASSIGN DEFINE INIT TRANS INVAR LTLSPEC INVARSPEC case esac TRUE FALSE";
const TOKEN = new RegExp(String.raw`(\/\/.*|(?<!\S)--.*)|\b(${KEYWORDS.replaceAll(" ", "|")})\b|\b(\d+)\b`, "g");
/** A file of more characters than this is not coloured. */
const MOST_COLOURED = 200_000;

/**
 * @param {SourceFile} file
 * @param {number[]} cautioned The lines that a caution points at.
 * @returns {{ card: HTMLElement, highlight: (highlights: Highlight[]) => void }}
 */
export function sourceView(file, cautioned) {
  const listing = element("div", { class: "listing", tabindex: 0, role: "region", "aria-label": file.name });
  const lines = file.text.trimEnd().split(/\r?\n/).map((text, index) => {
    const code = element("span", {}, file.text.length > MOST_COLOURED ? text : coloured(text));
    return listing.appendChild(element("div", { class: "line" }, element("i", {}, String(index + 1)), code));
  });
  for (const line of cautioned) lines[line - 1]?.classList.add("cautioned");
  const name = element("span", { class: "muted" }, file.name);
  const card = element("section", { class: "card" }, element("header", {}, element("h3", {}, "Source"), name), listing);

  /** @type {Highlight[]} */
  let shown = [];
  /** @param {Highlight[]} highlights */
  function highlight(highlights) {
    for (const { line, chip } of shown) {
      lines[line - 1].classList.remove("current");
      chip?.remove();
    }
    shown = highlights.filter(({ line }) => line >= 1 && line <= lines.length);
    for (const { line, chip } of shown) {
      lines[line - 1].classList.add("current");
      if (chip) lines[line - 1].append(chip);
    }
    if (shown.length === 0) return;
    const { offsetTop, offsetHeight } = lines[shown[0].line - 1];
    const isVisible = offsetTop >= listing.scrollTop && offsetTop + offsetHeight <= listing.scrollTop + listing.clientHeight;
    if (!isVisible) listing.scrollTop = offsetTop - listing.clientHeight / 2;
  }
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
