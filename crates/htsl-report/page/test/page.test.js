// Drives pages that `htsl check --html` writes, in headless Chromium.
// HTSL names the executable, and CHROMIUM the browser if it is not `chromium` on the path.

/** @import { Browser, Page } from "playwright-core" */
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "htsl-page-"));
const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
/** @type {Browser} */
const browser = await chromium.launch({ executablePath });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Runs `use` on the page of a check. No page may raise an error or ask for anything but itself.
 * @param {{ words: string[], input?: string }} check
 * @param {(page: Page) => Promise<void>} use
 */
async function withPage({ words, input = "" }, use) {
  const file = join(folder, "report.html");
  const htsl = process.env.HTSL ?? join(root, "target/debug/htsl");
  const { status, stderr } = spawnSync(htsl, ["check", "--jobs", "1", "--html", file, ...words], { cwd: root, input, encoding: "utf8" });
  assert.ok([0, 1, 3].includes(status ?? -1), stderr);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  /** @type {string[]} */
  const troubles = [];
  const address = pathToFileURL(file).href;
  page.on("pageerror", (error) => troubles.push(String(error)));
  page.on("console", (message) => troubles.push(message.text()));
  page.on("request", (request) => request.url().split("#")[0] !== address && troubles.push(request.url()));
  await page.goto(address);
  await use(page);
  await page.close();
  assert.deepEqual(troubles, []);
}

/** @type {(page: Page, selector: string) => Promise<string[]>} */
const texts = (page, selector) => page.locator(selector).allTextContents();
const CHOSEN = "tr[aria-selected=true]";

test("a counterexample opens at its failure, with differences, causes and the loop marked", () =>
  withPage({ words: ["fixtures/tutorial/1-plain.htsl"] }, async (page) => {
    assert.deepEqual(await texts(page, ".badge"), ["✗ violated"]);
    assert.deepEqual(await texts(page, "th.title"), ["A", "B"]);
    assert.deepEqual(await texts(page, `${CHOSEN} th`), ["✗ 1"]);
    const read = await texts(page, `${CHOSEN} td.read.differs`);
    assert.equal(new Set(read).size, 2);
    assert.deepEqual(await texts(page, "td.chosen"), read);
    assert.equal(await page.locator("tr.loop-start").count(), 1);
    assert.deepEqual((await texts(page, "figcaption b")).toSorted(), ["report", "usage"]);
    assert.equal(await page.locator("svg .curve").count(), 4);
  }));

test("the mouse and the keyboard choose a step, and the source and the plots follow", () =>
  withPage({ words: ["fixtures/evidence/deposits.htsl"] }, async (page) => {
    const chosen = async () => [...(await texts(page, "output")), (await texts(page, ".line.current > span:first-of-type")).join().trim()];
    assert.deepEqual(await chosen(), ["step 11", "balance := balance + deposit;"]);
    await page.keyboard.press("Home");
    assert.deepEqual(await chosen(), ["start", ""]);
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("ArrowDown");
    assert.deepEqual(await chosen(), ["step 1", "deposit := *;"]);
    await page.getByRole("rowheader", { name: "7", exact: true }).click();
    assert.deepEqual(await texts(page, "figcaption"), ["balance2000", "deposit1000"]);
    await page.getByRole("button", { name: "Next step" }).click();
    assert.deepEqual(await chosen(), ["step 8", "loop {"]);
    await page.locator("svg").first().click({ position: { x: 2, y: 40 } });
    assert.deepEqual(await chosen(), ["start", ""]);
    await page.keyboard.press("f");
    assert.deepEqual(await texts(page, `${CHOSEN} th`), ["✗ 11"]);
  }));

test("tabs lead to a proof, and to a caution with its path", () =>
  withPage({ words: ["fixtures/cautions/deadlock-locks.htsl", "-p", "never_crossed", "-f", "G left >= 0"] }, async (page) => {
    assert.deepEqual(await texts(page, ".badge"), ["✓ holds", "⚠ deadlock"]);
    await page.getByRole("tab").first().focus();
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await texts(page, "h2"), ["formula"]);
    assert.notEqual((await texts(page, ".proof pre")).join(), "");
    await page.getByText("The path to it").click();
    await page.locator(`.caution ${CHOSEN}`).waitFor();
    assert.deepEqual((await texts(page, `.caution ${CHOSEN} td`)).slice(1), ["1", "2"]);
  }));

test("threads and parameters are shown", () => {
  const input = `param limit: int where limit = 2;
    program p { cell n: int; par i in 0..1 {
      n++;
    } }
    property low: G n < limit;`;
  return withPage({ words: ["-"], input }, async (page) => {
    assert.ok((await texts(page, "p")).includes("With limit = 2."));
    assert.deepEqual(await texts(page, "th[scope=col]"), ["step", "thread", "line", "n", "done"]);
    const [thread] = await texts(page, `${CHOSEN} td`);
    assert.match(thread, /^[01]$/);
    assert.deepEqual(await texts(page, ".line.current"), [`3      n++;thread ${thread}`]);
  });
});

test("each thread has a lane, which tells its calls and chooses a step", () =>
  withPage({ words: ["fixtures/evidence/votes.htsl", "--engine", "finite"] }, async (page) => {
    assert.deepEqual(await texts(page, ".lane-heads b"), ["thread 0", "thread 1"]);
    assert.match((await texts(page, ".turn.current.failing .deed span"))[0], /^role\[\d\] = winner$/);
    const deed = page.locator(".deed", { hasText: "vote(" }).first();
    await deed.click();
    const thread = /vote\((\d)/.exec((await deed.textContent()) ?? "")?.[1];
    assert.equal((await texts(page, `${CHOSEN} td`))[0], thread);
    const [box, lane] = [await deed.boundingBox(), await page.locator(".lane-heads b", { hasText: thread }).boundingBox()];
    assert.ok(box && lane && lane.x <= box.x && box.x + box.width <= lane.x + lane.width);
  }));

test("an arrow leads from where a message is put in to where it is taken", () => {
  const input = `program p { cell link: seq int; cell mail: set int; cell got: int;
    par { push(link, 7); push(link, 8); got := pick(mail); } and { var a = pop(link); var b = pop(link); insert(mail, b); }
  } property q: G got = 0;`;
  return withPage({ words: ["-"], input }, async (page) => {
    const deeds = await texts(page, ".deed b");
    const ends = await page.locator("line.message").evaluateAll((lines) =>
      lines.map((line) => ["y1", "y2"].map((end) => Math.floor(Number(line.getAttribute(end)) / 46))));
    assert.deepEqual(ends.map((turns) => turns.map((turn) => deeds[turn]).join(" → ")), [
      "push(link, 7) → var a = pop(link)", "push(link, 8) → var b = pop(link)", "insert(mail, b) → got := pick(mail)",
    ]);
  });
});

test("a caution's path marks every line that its step runs", () => {
  const input = "program p {\ncell x: int;\nx := 1;\nx := 2;\nobserve;\nif x > 0 { assume false; }\n}\nproperty q: G true;";
  return withPage({ words: ["-"], input }, async (page) => {
    await page.getByText("The path to it").click();
    await page.locator(`.caution ${CHOSEN}`).waitFor();
    assert.deepEqual(await texts(page, ".caution .line:is(.ran, .current) > i"), ["3", "4", "5"]);
  });
});

test("the colours follow the system, and the button overrides it", () =>
  withPage({ words: ["fixtures/tutorial/3-masked.htsl"] }, async (page) => {
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    await page.emulateMedia({ colorScheme: "light" });
    assert.equal(await isDark(), false);
    await page.emulateMedia({ colorScheme: "dark" });
    assert.equal(await isDark(), true);
    await page.getByRole("button", { name: "Switch between light and dark" }).click();
    assert.equal(await isDark(), false);
  }));

test("of 10,000 steps, only those in sight are drawn", () => {
  const input = "program p { cell n: int; loop { observe; if n < 10000 { n++; } } } property low: G n < 10000;";
  return withPage({ words: ["-"], input }, async (page) => {
    assert.deepEqual(await texts(page, `${CHOSEN} th`), ["✗ 10000"]);
    const [row, frame] = [await page.locator(CHOSEN).boundingBox(), await page.locator(".scroller").boundingBox()];
    assert.ok(row && frame && frame.y < row.y && row.y + row.height <= frame.y + frame.height + 1);
    await page.locator(".scroller").evaluate((scroller) => scroller.scrollTo(0, scroller.scrollHeight / 2));
    await page.getByRole("rowheader", { name: "5005", exact: true }).waitFor();
    assert.ok((await page.locator("*").count()) < 1000);
  });
});

test("the user's text stays text", () => {
  const comment = "// </script><b id=intruder>bold</b> <!-- <script> {{script}} {{report}} &amp; `x`";
  const input = `${comment}\nprogram p { cell n: int; loop { observe; } } property zero: G n<1 && F n>0;`;
  return withPage({ words: ["-"], input }, async (page) => {
    assert.equal((await texts(page, ".line > span"))[0], comment);
    assert.deepEqual(await texts(page, "h1"), ["<stdin>"]);
    assert.equal(await page.locator("#intruder").count(), 0);
  });
});

/** A leak in a table that is far too wide, from a source that is far too long. It fails at step 20. */
const WIDE = `program wide {
  input secret: bool;
  cell ${Array.from({ length: 14 }, (_, index) => `counter_${index}`).join(", ")}: int;
  cell table: [int]int;
  cell leaked: bool;${"\n".repeat(60)}
  loop {
    counter_0++;
    table[counter_0] := 1000 * counter_0;
    if counter_0 > 20 {
      leaked := secret;
    }
    observe;
  }${"\n".repeat(60)}
}
property tight: forall A, B. G leaked[A] = leaked[B];`;

/**
 * The text of each element that a reader can see in its box, uncovered. The page is scrolled, but no box.
 * @param {Page} page
 * @param {string} selector
 * @returns {Promise<string[]>}
 */
function inSight(page, selector) {
  return page.locator(selector).evaluateAll((elements) => elements.filter((each) => {
    each.closest(".card")?.scrollIntoView();
    const { left, right, top, bottom } = each.getBoundingClientRect();
    return [left + 2, right - 2].every((x) => each.contains(document.elementFromPoint(x, (top + bottom) / 2)));
  }).map((each) => each.textContent ?? ""));
}

/** @type {(page: Page) => Promise<string[]>} */
const clippedCells = (page) => page.locator("td:not(.cut), th").evaluateAll((cells) => cells.filter((cell) => {
  const range = document.createRange();
  range.selectNodeContents(cell);
  const { paddingLeft, paddingRight } = getComputedStyle(cell);
  // The frame of a blamed value may reach into the padding on the right.
  const room = cell.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight) + (cell.matches(".blamed") ? 5 : 0);
  return range.getBoundingClientRect().width > room + 0.5;
}).map((cell) => cell.textContent ?? ""));

test("no blamed value, line, thread or title is cut", async () => {
  await withPage({ words: ["fixtures/security/balance-leaks-through-refusal.htsl"] }, async (page) => {
    assert.deepEqual((await texts(page, "td.read")).toSorted(), ["false", "true"]);
    assert.deepEqual(await clippedCells(page), []);
  });
  const input = `${"\n".repeat(10000)}enum Side { a_thread_with_a_long_name }
    program a_program_with_a_name_that_is_wider_than_all_of_its_columns_together { cell n: int; par side in Side { n++; } }
    property low: G n < 1;`;
  await withPage({ words: ["-"], input }, async (page) => {
    assert.deepEqual((await texts(page, `${CHOSEN} td`)).slice(0, 2), ["a_thread_with_a_long_name", "10002"]);
    assert.deepEqual(await clippedCells(page), []);
  });
});

test("in a wide table the blamed columns start in sight, and the headings stay", () =>
  withPage({ words: ["-"], input: WIDE }, async (page) => {
    assert.deepEqual((await inSight(page, "td.blamed span")).toSorted(), ["false", "false", "true", "true"]);
    await page.locator(".scroller").evaluate((scroller) => scroller.scrollTo(scroller.scrollWidth, scroller.scrollHeight));
    assert.deepEqual(await inSight(page, "th.title span"), ["B"]);
    const names = await inSight(page, "th[scope=col]");
    assert.deepEqual([names[0], names.at(-1)], ["step", "table"]);
    await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
    await page.waitForFunction(() => {
      const [frame, headings] = [".scroller", "thead"].map((part) => document.querySelector(part)?.getBoundingClientRect().top ?? NaN);
      return frame < -10 && Math.abs(headings) < 1;
    });
  }));

test("a long value stands whole under the table, and can be copied", () =>
  withPage({ words: ["-"], input: WIDE }, async (page) => {
    /** @type {(count: number) => string} */
    const table = (count) => `{${Array.from({ length: count }, (_, index) => `${index + 1}: ${index + 1}000, `).join("")}else: 0}`;
    assert.deepEqual(await texts(page, ".values code"), [table(21), table(21)]);
    await page.keyboard.press("ArrowUp");
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await page.getByRole("button", { name: "Copy table[B]" }).click();
    await page.getByText("Copied").waitFor();
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), table(20));
  }));

test("a click on a row leaves selected text alone", () =>
  withPage({ words: ["fixtures/evidence/deposits.htsl"] }, async (page) => {
    await page.locator("td span", { hasText: "2000" }).first().dblclick();
    assert.equal(await page.evaluate(() => String(getSelection()).trim()), "2000");
  }));

test("the keys work wherever the last click was", () =>
  withPage({ words: ["fixtures/evidence/deposits.htsl"] }, async (page) => {
    for (const place of ["input", ".listing", ".formula", "h2", "svg", ".steps button"]) {
      await page.locator(place).first().click();
      for (const key of ["Home", "ArrowDown", "j", "ArrowDown", "k"]) await page.keyboard.press(key);
      assert.deepEqual(await texts(page, "output"), ["step 1"], place);
      await page.keyboard.press("f");
      assert.deepEqual(await texts(page, "output"), ["step 11"], place);
    }
  }));

/** Its second property is violated at step 1, and a run can be dropped after step 3. */
const DEADLOCKS = `program p { cell n: int; cell doomed: bool = *; loop { observe; if n < 5 { n++; } assume !doomed || n < 4; } }
  property first: G n < 0; property second: G n < 1;`;

test("the keys go to the run that was last turned to", () =>
  withPage({ words: ["-", "-p", "second"], input: DEADLOCKS }, async (page) => {
    await page.getByText("The path to it").click();
    await page.locator(`.caution ${CHOSEN}`).waitFor();
    await page.keyboard.press("Home");
    assert.deepEqual(await texts(page, "output"), ["start", "step 1"]);
    await page.locator(".caution .listing").click();
    await page.keyboard.press("ArrowDown");
    assert.deepEqual(await texts(page, "output"), ["step 0", "step 1"]);
    await page.locator("main > .viewer .listing").click();
    await page.keyboard.press("ArrowDown");
    assert.deepEqual(await texts(page, "output"), ["step 0", "step 2"]);
    await page.getByText("The path to it").click();
    await page.waitForURL((address) => !address.hash.includes("path1"));
    await page.keyboard.press("Home");
    assert.deepEqual(await texts(page, "output"), ["step 0", "start"]);
  }));

test("the source shows every line that the step runs, for each trace", () =>
  withPage({ words: ["-"], input: WIDE }, async (page) => {
    const marked = async () => (await inSight(page, ":is(.ran, .current) > i")).map(Number);
    assert.deepEqual(await marked(), [66, 67, 68, 69, 70, 72]);
    assert.deepEqual(await texts(page, ".current .chip"), ["A", "B"]);
    await page.locator(".listing").evaluate((listing) => listing.scrollTo(0, 0));
    await page.keyboard.press("ArrowUp");
    assert.deepEqual(await marked(), [66, 67, 68, 69, 72]);
  }));

test("lines of a step that do not fit are a click away, and each program has its listing", () => {
  const gap = "\n".repeat(100);
  const input = `program p { cell n: int; loop { n++;${gap}observe; } }${gap}program q { cell n: int; loop { observe; } }
    property alike: forall A in p, B in q. G n[A] = n[B];`;
  return withPage({ words: ["-"], input }, async (page) => {
    assert.deepEqual(await inSight(page, ".current > i"), ["101", "201"]);
    await page.getByRole("button", { name: "Go to the marked lines above" }).click();
    assert.deepEqual(await inSight(page, ".ran > i"), ["1"]);
  });
});

test("a model and its formula are both shown, whatever the verdict", async () => {
  for (const model of ["fixtures/nusmv/leaky.smv", "fixtures/nusmv/masked.smv"]) {
    const words = [model, "fixtures/nusmv/noninterference.hq"];
    await withPage({ words }, async (page) => {
      assert.deepEqual(await texts(page, ".source .muted"), words);
      assert.match((await inSight(page, ".current")).join(), /"secret"_C/);
    });
  }
});

test("a reload keeps the property, the steps and the theme", () =>
  withPage({ words: ["-"], input: DEADLOCKS }, async (page) => {
    await page.getByRole("tab").last().click();
    await page.keyboard.press("ArrowDown");
    await page.getByText("The path to it").click();
    await page.locator(`.caution ${CHOSEN}`).waitFor();
    await page.keyboard.press("Home");
    await page.getByRole("button", { name: "Switch between light and dark" }).click();
    await page.reload();
    await page.locator(`.caution ${CHOSEN}`).waitFor();
    assert.deepEqual(await texts(page, "h2, output"), ["second", "start", "step 2"]);
    assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");

    await page.evaluate(() => (location.hash = "property=gone&step=3"));
    await page.getByRole("heading", { name: "first" }).waitFor();
    assert.deepEqual(await texts(page, "main > .viewer output"), ["step 0"]);
  }));

test("the address keeps up with many steps", () =>
  withPage({ words: ["fixtures/evidence/long-climb.htsl"] }, async (page) => {
    await page.keyboard.press("Home");
    await page.evaluate(() => {
      for (let count = 0; count < 250; count++) document.dispatchEvent(new KeyboardEvent("keydown", { key: "j" }));
    });
    await page.waitForURL(/step=249$/);
  }));
