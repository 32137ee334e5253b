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
  page.on("request", (request) => request.url() !== address && troubles.push(request.url()));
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
