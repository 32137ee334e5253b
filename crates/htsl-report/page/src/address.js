// Keeps what the reader has chosen in the page's address, so that a reload or a link leads back to it.

/** Browsers allow about 100 changes of the address in this many milliseconds. */
const PERIOD = 30_000;
const MOST_AT_ONCE = 50;
/** Beyond that many, a change waits until the reader has paused for this long. */
const PAUSE = 700;

let choices = new URLSearchParams(location.hash.slice(1));
let recentChanges = 0;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let pendingChange;

/**
 * @param {string} key
 * @returns {string | null}
 */
export function recall(key) {
  return choices.get(key);
}

/**
 * @param {string} key
 * @param {string | null} value `null` forgets it.
 */
export function remember(key, value) {
  if (value === choices.get(key)) return;
  if (value === null) choices.delete(key);
  else choices.set(key, value);
  clearTimeout(pendingChange);
  if (recentChanges < MOST_AT_ONCE) changeAddress();
  else pendingChange = setTimeout(changeAddress, PAUSE);
}

/**
 * The row that is kept under `key`, as `start` or as a step.
 * @param {string} key
 * @returns {number | undefined}
 */
export function recallRow(key) {
  const text = recall(key) ?? "";
  if (text === "start") return 0;
  return /^\d+$/.test(text) ? Number(text) + 1 : undefined;
}

/**
 * @param {string} key
 * @param {number} row
 */
export function rememberRow(key, row) {
  remember(key, row === 0 ? "start" : String(row - 1));
}

/**
 * Forgets all but these keys.
 * @param {...string} kept
 */
export function forgetAllBut(...kept) {
  choices = new URLSearchParams([...choices].filter(([key]) => kept.includes(key)));
}

/** @param {() => void} action Runs when the reader edits the address or follows a link to this page. */
export function onNewAddress(action) {
  addEventListener("hashchange", () => {
    clearTimeout(pendingChange);
    choices = new URLSearchParams(location.hash.slice(1));
    action();
  });
}

function changeAddress() {
  recentChanges++;
  setTimeout(() => recentChanges--, PERIOD);
  try {
    history.replaceState(null, "", `#${choices}`);
  } catch {
    // A viewer that embeds the page may forbid it. The page works all the same.
  }
}
