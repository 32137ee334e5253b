// The page: a tab for each property, and under it the verdict, the cautions and the evidence.

/** @import { Caution, Report, Result, SourceFile } from "./report.js" */
import { button, element, sentence } from "./dom.js";
import { sourceView } from "./source.js";
import { viewer } from "./viewer.js";

const MARKS = { holds: "✓", violated: "✗", unknown: "?" };

/** @param {Report} report */
function showReport({ version, files, results }) {
  const names = files.map(({ name }) => name).filter((name) => name !== "--formula").join(", ");
  document.title = `${names} · htsl`;
  const about = element("span", { class: "muted" }, `${tally(results)} · htsl ${version}`);
  const panel = element("main", {});
  /** @type {((event: KeyboardEvent) => void) | undefined} */
  let onKey;

  const tabs = results.map((result, index) => {
    const mark = element("b", { title: result.verdict }, MARKS[result.verdict]);
    const tab = element("button", { type: "button", role: "tab", class: result.verdict }, mark, result.name);
    if (result.cautions.length > 0) tab.append(element("span", { title: "has cautions" }, " ⚠"));
    tab.addEventListener("click", () => select(index));
    tab.addEventListener("keydown", (event) => {
      const shift = { ArrowLeft: results.length - 1, ArrowRight: 1 }[event.key];
      if (shift === undefined) return;
      select((index + shift) % results.length);
      tabs[(index + shift) % results.length].focus();
    });
    return tab;
  });

  /** @param {number} index */
  function select(index) {
    tabs.forEach((tab, other) => {
      tab.setAttribute("aria-selected", String(other === index));
      tab.tabIndex = other === index ? 0 : -1;
    });
    onKey = showResult(panel, results[index], files);
  }

  document.body.append(element("header", {}, element("h1", {}, names), about, themeSwitch()));
  if (tabs.length > 1) document.body.append(element("nav", { role: "tablist", "aria-label": "Properties" }, ...tabs));
  document.body.append(panel);
  // The source and the proof keep the keys that scroll them.
  document.addEventListener("keydown", (event) => {
    if (!(event.target instanceof Element && event.target.closest(".listing, pre, input, details"))) onKey?.(event);
  });
  const urgent = results.findIndex(({ verdict, cautions }) => verdict !== "holds" || cautions.length > 0);
  if (results.length > 0) select(Math.max(urgent, 0));
}

/**
 * @param {Result[]} results
 * @returns {string}
 */
function tally(results) {
  return Object.keys(MARKS).flatMap((word) => {
    const count = results.filter(({ verdict }) => verdict === word).length;
    return count === 0 ? [] : [`${count} ${word === "holds" && count > 1 ? "hold" : word}`];
  }).join(", ");
}

/** @returns {HTMLElement} */
function themeSwitch() {
  return button("◐ Theme", "Switch between light and dark", () => {
    const { dataset } = document.documentElement;
    const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    dataset.theme = isDark ? "light" : "dark";
  });
}

/**
 * Fills the panel, and gives what handles the keys for its run, if it has one.
 * @param {HTMLElement} panel
 * @param {Result} result
 * @param {SourceFile[]} files
 * @returns {((event: KeyboardEvent) => void) | undefined}
 */
function showResult(panel, result, files) {
  const { name, verdict, engine, seconds, formula, reason, diagnosis, explanation, run, cautions } = result;
  const headline = element("div", { class: "headline" },
    element("h2", {}, name),
    element("span", { class: "badge" }, `${MARKS[verdict]} ${verdict}`),
    element("span", { class: "muted" }, `${engine} engine, ${seconds.toFixed(2)} s`));
  const remarks = [...(reason === null ? [] : [reason]), ...diagnosis, ...result.warnings.map((text) => `Warning: ${text}`)];
  panel.replaceChildren(
    element("section", { class: `card toned ${verdict}` }, headline, element("pre", { class: "formula" }, formula), ...remarks.map(sentence)),
    ...cautions.map((caution) => cautionCard(caution, files)));

  const title = run ? "Why there is no partner" : verdict === "unknown" ? "What is known" : "Proof";
  const text = element("pre", { tabindex: 0 }, explanation.join("\n"));
  const proof = element("section", { class: "card proof" }, element("header", {}, element("h3", {}, title)), text);
  if (run) {
    const { view, start, onKey } = viewer(verdict === "holds" ? "Witness" : "Counterexample", run, files, cautions);
    panel.append(view, ...(explanation.length > 0 ? [proof] : []));
    start();
    return onKey;
  }
  const cautioned = cautions.filter(({ file }) => file === result.file).map(({ line }) => line);
  const source = sourceView(files[result.file], cautioned);
  panel.append(explanation.length > 0 ? element("div", { class: "pair" }, proof, source.card) : source.card);
  source.highlight([{ line: result.line }]);
  return undefined;
}

/**
 * @param {Caution} caution
 * @param {SourceFile[]} files
 * @returns {HTMLElement}
 */
function cautionCard(caution, files) {
  const place = element("span", { class: "muted" }, `${files[caution.file].name}:${caution.line}`);
  const headline = element("div", { class: "headline" }, element("span", { class: "badge" }, `⚠ ${caution.kind}`), place);
  const card = element("section", { class: "card toned unknown caution" }, headline, sentence(caution.message));
  if (caution.run) {
    const { view, start } = viewer("Path", caution.run, files, [caution]);
    const details = card.appendChild(element("details", {}, element("summary", {}, "The path to it"), view));
    details.addEventListener("toggle", start, { once: true });
  }
  return card;
}

showReport(JSON.parse(document.getElementById("report")?.textContent ?? ""));
