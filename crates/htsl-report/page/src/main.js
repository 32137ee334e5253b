// The page: a tab for each property, and under it the verdict, the cautions and the evidence.

/** @import { Caution, Report, Result, SourceFile } from "./report.js" */
/** @import { Viewer } from "./viewer.js" */
import { forgetAllBut, onNewAddress, recall, recallRow, remember, rememberRow } from "./address.js";
import { button, element, sentence } from "./dom.js";
import { listingsView } from "./listings.js";
import { followPageScroll } from "./table.js";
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
    if (tabs[index].getAttribute("aria-selected") === "true") return;
    forgetAllBut("theme");
    remember("property", results[index].name);
    open(index);
  }

  /** @param {number} index */
  function open(index) {
    tabs.forEach((tab, other) => {
      tab.setAttribute("aria-selected", String(other === index));
      tab.tabIndex = other === index ? 0 : -1;
    });
    onKey = showResult(panel, results[index], files);
  }

  function followAddress() {
    document.documentElement.dataset.theme = recall("theme") ?? "";
    const named = results.findIndex(({ name }) => name === recall("property"));
    if (named < 0) forgetAllBut("theme");
    const urgent = results.findIndex(({ verdict, cautions }) => verdict !== "holds" || cautions.length > 0);
    if (results.length > 0) open(named >= 0 ? named : Math.max(urgent, 0));
  }

  document.body.append(element("header", {}, element("h1", {}, names), about, themeSwitch()));
  if (tabs.length > 1) document.body.append(element("nav", { role: "tablist", "aria-label": "Properties" }, ...tabs));
  document.body.append(panel);
  document.addEventListener("keydown", (event) => {
    // A proof or a formula that is too long for its box keeps the keys that scroll it, which are no letters.
    const box = event.target instanceof Element ? event.target.closest("pre") : null;
    if (!box || box.scrollHeight <= box.clientHeight || event.key.length === 1) onKey?.(event);
  });
  addEventListener("scroll", followPageScroll);
  onNewAddress(followAddress);
  followAddress();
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
    remember("theme", dataset.theme);
  });
}

/**
 * Fills the panel, and gives what handles the keys for its runs.
 * @param {HTMLElement} panel
 * @param {Result} result
 * @param {SourceFile[]} files
 * @returns {(event: KeyboardEvent) => void}
 */
function showResult(panel, result, files) {
  const { name, verdict, engine, seconds, formula, reason, diagnosis, explanation, run, cautions } = result;
  const headline = element("div", { class: "headline" },
    element("h2", {}, name),
    element("span", { class: "badge" }, `${MARKS[verdict]} ${verdict}`),
    element("span", { class: "muted" }, `${engine} engine, ${seconds.toFixed(2)} s`));
  const remarks = [...(reason === null ? [] : [reason]), ...diagnosis, ...result.warnings.map((text) => `Warning: ${text}`)];
  panel.replaceChildren(
    element("section", { class: `card toned ${verdict}` }, headline, element("pre", { class: "formula" }, formula), ...remarks.map(sentence)));

  /** @type {(key: string) => (row: number) => void} */
  const keepUnder = (key) => (row) => {
    remember("property", name);
    rememberRow(key, row);
  };
  const main = run && viewer(verdict === "holds" ? "Witness" : "Counterexample", files, { run, result, cautioned: cautions }, keepUnder("step"));
  /** @type {Viewer[]} The runs in sight, with the one that the reader last turned to at the end. */
  let inUse = main ? [main] : [];
  /** @type {(used: Viewer, isInSight: boolean) => void} */
  const turnTo = (used, isInSight) => {
    inUse = [...inUse.filter((other) => other !== used), ...(isInSight ? [used] : [])];
  };
  if (main) onUse(main.view, () => turnTo(main, true));

  cautions.forEach((caution, index) => {
    const card = panel.appendChild(cautionCard(caution, files));
    if (!caution.run) return;
    const key = `path${index + 1}`;
    const path = viewer("Path", files, { run: caution.run, result: null, cautioned: [caution] }, keepUnder(key));
    const details = card.appendChild(element("details", {}, element("summary", {}, "The path to it"), path.view));
    onUse(details, () => turnTo(path, details.open));
    details.addEventListener("toggle", () => {
      turnTo(path, details.open);
      remember("property", name);
      remember(key, details.open ? (recall(key) ?? "open") : null);
      if (details.open) path.start(recallRow(key));
    });
    details.open = recall(key) !== null;
  });

  const title = run ? "Why there is no partner" : verdict === "unknown" ? "What is known" : "Proof";
  const text = element("pre", { tabindex: 0 }, explanation.join("\n"));
  const proof = element("section", { class: "card proof" }, element("header", {}, element("h3", {}, title)), text);
  if (main) {
    panel.append(main.view, ...(explanation.length > 0 ? [proof] : []));
    main.start(recallRow("step"));
  } else {
    const listings = listingsView(files, { run, result, cautioned: cautions });
    panel.append(explanation.length > 0 ? element("div", { class: "pair" }, proof, listings.view) : listings.view);
    listings.show(0);
  }
  return (event) => inUse.at(-1)?.onKey(event);
}

/**
 * Calls `action` whenever the pointer or the focus comes to `part`.
 * @param {HTMLElement} part
 * @param {() => void} action
 */
function onUse(part, action) {
  part.addEventListener("pointerdown", action);
  part.addEventListener("focusin", action);
}

/**
 * @param {Caution} caution
 * @param {SourceFile[]} files
 * @returns {HTMLElement}
 */
function cautionCard(caution, files) {
  const place = element("span", { class: "muted" }, `${files[caution.file].name}:${caution.line}`);
  const headline = element("div", { class: "headline" }, element("span", { class: "badge" }, `⚠ ${caution.kind}`), place);
  return element("section", { class: "card toned unknown caution" }, headline, sentence(caution.message));
}

showReport(JSON.parse(document.getElementById("report")?.textContent ?? ""));
