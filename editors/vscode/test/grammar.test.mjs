// The grammar, read by the libraries that VS Code itself highlights with.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const FIXTURES = join(import.meta.dirname, "../../../fixtures");
const GRAMMAR = join(import.meta.dirname, "../syntaxes/htsl.tmLanguage.json");

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
});
const grammar = await registry.loadGrammar("source.htsl");

/**
 * @param {string} text
 * @returns {{ text: string, scope: string }[]} All that is not blank, each with the first two parts of its scope.
 */
function highlighted(text) {
  assert(grammar);
  let state = textmate.INITIAL;
  return text.split(/\r\n?|\n/).flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => (
      { text: line.slice(startIndex, endIndex).trim(), scope: (scopes.at(-1) ?? "").split(".").slice(0, 2).join(".") }));
  }).filter((token) => token.text !== "");
}

/**
 * @param {string} text
 * @param {string} scope
 * @returns {string}
 */
function having(text, scope) {
  return highlighted(text).filter((token) => token.scope === scope).map((token) => token.text).join(" ");
}

test("each token of each fixture has a scope, and a keyword that starts a line has a keyword's", () => {
  const files = readdirSync(FIXTURES, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".htsl") && !file.startsWith("bad-input"));
  assert(files.length > 100);
  for (const file of files) {
    const text = readFileSync(join(FIXTURES, file), "utf8");
    assert.equal(having(text, "source.htsl"), "", file);
    const starts = text.match(/^ *(?:program|property|const|enum|cell|input|proc|def|var|loop|par|atomic|await|choose) [\w{!]+/gm);
    for (const start of starts ?? []) {
      assert.match(highlighted(start)[0].scope, /^(keyword|storage)\./, `${file}: ${start}`);
    }
  }
});

test("a word that is not reserved is a keyword only where it is one", () => {
  const text = "cell const, par, seq: int; par := const + seq; await (par > 0); fair par i in 0..1 { var when = 1; }";
  assert.equal(having(text, "variable.other"), "const par seq par const seq par i when");
  assert.equal(having(text, "keyword.control"), "await fair par in");
  assert.equal(having(text, "storage.type"), "cell var");
});

test("formulas", () => {
  const text = "property p: ∀π'. exists B. G (Gx[π'] <= 0x1f U [] X' = 0.5) /* F\n 😀 */ // G";
  assert.equal(having(text, "keyword.other"), "∀ exists G U []");
  assert.equal(having(text, "variable.other"), "π' B Gx π' X'");
  assert.equal(having(text, "constant.numeric"), "0x1f 0.5");
  assert.equal(having(text, "comment.block"), "/* F 😀 */");
  assert.equal(having(text, "comment.line"), "// G");
});

test("declarations", () => {
  const text = 'import "queue.htsl"; record Vote { log: seq [int]bv8 } proc swap(ref a: int) { push(q, 0..9); }';
  assert.equal(having(text, "entity.name"), "Vote swap push");
  assert.equal(having(text, "support.type"), "seq int bv8 int");
  assert.equal(having(text, "string.quoted"), '"queue.htsl"');
  assert.equal(having(text, "constant.numeric"), "0 9");
});
