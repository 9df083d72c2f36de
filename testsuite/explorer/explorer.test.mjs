// The page of `usher explain --html`, used as a reader would use it.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { ROOT, explore, launch } from "./browser.mjs";

/** @import { Page } from "playwright-core" */

const browser = await launch();
after(() => browser.close());

const SHAPES = `${ROOT}/examples/shapes.c`;

/** @type {(name: string) => string} */
const figure = (name) => `${ROOT}/testsuite/paper/${name}.tinyc`;
/** @type {(page: Page, selector: string) => Promise<string>} */
const text = async (page, selector) => (await page.locator(selector).allTextContents()).join("\n");
/** @type {(page: Page, pane: string) => Promise<string>} */
const selected = (page, pane) => text(page, `#${pane} [aria-selected=true] ${pane === "graph" ? "text" : ".text"}`);
/** @type {(page: Page, pane: string, hasText: string) => Promise<void>} */
const click = (page, pane, hasText) => page.locator(`#${pane} [role=option]`, { hasText }).first().click();
/** @type {(page: Page, name: string) => Promise<void>} */
const choose = (page, name) => page.locator(`nav input[value="${name}"]`).check();
/** @type {(page: Page, name: string) => Promise<unknown>} */
const opened = (page, name) => page.waitForSelector(`#name:text-is("${name}")`);

/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

test("Figure 9: a selection is linked in all panes, and a step of the level brings Opt II", () =>
  explore(browser, { words: ["-fguidance=opt1", figure("redundant-check")] }, async (page) => {
    await click(page, "source", "if next goto");
    assert.match(await selected(page, "tinyc"), /check branch next/);
    assert.match(await selected(page, "graph"), /check\(next\).* ⊥/);
    assert.match(await selected(page, "code"), /^if .* goto/);
    assert.match(await text(page, "#why"), /kept⊥-Check.*allocated with undefined bytes/);

    await press(page, "]");
    assert.equal(await page.locator("#levels :checked").inputValue(), "opt2");
    assert.match(await selected(page, "graph"), /check\(next\).* ⊤/);
    assert.match(await text(page, "#why"), /removed⊤-Check.*Opt II: offset has passed a dominating check/);
    assert.doesNotMatch(await selected(page, "code"), /if .* goto/);
    assert.equal(await text(page, "#graph .cut"), "✕");

    for (const [pane, thing] of [["tinyc", "second := "], ["graph", "v2"], ["code", "second := "]]) {
      await click(page, "source", "one := 1");
      await click(page, pane, thing);
      assert.equal(await selected(page, "source"), "second := allocF v;", pane);
      assert.match(await selected(page, "tinyc"), /^second := .*χ\(v1\)/, pane);
      assert.match(await selected(page, "graph"), /^v2 ⊥/, pane);
      assert.match(await selected(page, "code"), /^second := /m, pane);
    }
  }));

test("Figure 6: the semi-strong update is named and drawn, and the stages add up to it", () =>
  explore(browser, { words: ["--line", "13", figure("semi-strong-update")] }, async (page) => {
    assert.match(await text(page, "#why"), /semi-strong update: node4 bypasses node3/);
    assert.equal(await page.locator("#graph .bypass").count(), 1);
    await choose(page, "1 TinyC");
    const signs = { "#tinyc": /χ\(/, "#graph": /node4/, "#graph .gamma": /⊥/, "#tinyc .rule": /⊤-Check/ };
    for (const selector of Object.keys(signs)) assert.doesNotMatch(await text(page, selector), /χ|node4|⊥|⊤/);
    await press(page, ".");
    assert.match(await text(page, "#tinyc"), /alias := fresh → \{node/);
    for (const [selector, sign] of Object.entries(signs)) {
      assert.doesNotMatch(await text(page, selector), sign);
      await press(page, ".");
      assert.match(await text(page, selector), sign);
    }
  }));

test("Figure 8: Opt I is named, and Γ spreads one edge at a time", () =>
  explore(browser, { words: ["-fguidance=opt1", figure("value-flow-simplification")] }, async (page) => {
    assert.match(await text(page, "#why"), /Opt I: it tests width and height/);
    const bottoms = async () => (await page.locator('#graph [data-gamma="⊥"] title').allTextContents()).sort();
    const all = await bottoms();
    await press(page, "n");
    const reached = ["F"];
    while (reached.length <= all.length) {
      assert.deepEqual(await bottoms(), reached.slice(1).sort());
      await page.click("#step-on");
      const [, from, to] = /: (.*) → (.*?),/.exec(await text(page, "#step-text")) ?? [];
      assert.ok(reached.includes(from), `${from} is reached before ${to}`);
      reached.push(to);
    }
    assert.deepEqual(reached.slice(1).sort(), all);
    assert.ok(all.includes("total") && !all.includes("margin"));
  }));

test("each level has the counts of a build at that level", () =>
  explore(browser, { words: ["-O2", SHAPES] }, async (page, usher) => {
    for (const level of ["none", "tl", "tl+at", "opt1", "opt2", "all"]) {
      await choose(page, level);
      const { checks, propagations } = JSON.parse(usher("-O2", `-fguidance=${level}`, "--stats=json", SHAPES));
      const counts = `${checks.kept} of ${checks.full} · ${propagations.kept} of ${propagations.full}`;
      assert.equal(await text(page, "#totals"), `(program: ${counts})`);
    }
  }));

test("an inlined function is found, and its values keep their names when instrumented", () =>
  explore(browser, { words: ["-O2", "-fguidance=none", SHAPES] }, async (page) => {
    await page.fill("#search", "area");
    assert.match(await text(page, "#results [aria-selected=true]"), /^area.*inlined into main/);
    await press(page, "Enter");
    assert.match(await selected(page, "source"), /box->height > 0/);
    await click(page, "tinyc", " > 0");
    const own = await text(page, "#code .own[aria-selected=true] .text");
    assert.ok(own.includes(" > 0") && (await selected(page, "tinyc")).startsWith(own.split("\n")[0]), own);
    assert.match(await text(page, "#code .added[aria-selected=true]"), /%\d+ := /);
  }));

test("the keyboard alone finds a function in a large program, and follows a path out of it", () => {
  const filler = Array.from({ length: 200 }, (_, n) => `int step${n}(int *p) { return p[${n}] > 0 ? p[1] + p[2] : 3; }\n`);
  const files = { "steps.c": filler.join("") };
  return explore(browser, { words: [SHAPES, "steps.c", "-rdynamic"], files }, async (page) => {
    assert.ok(await page.locator('script[type="application/zlib"]').count(), "the sheets are compressed");
    for (const [query, name] of [["STEP17", "step17"], ["steps.c:43", "step42"], ["height > 0", "area"]]) {
      await press(page, "/");
      await page.keyboard.type(query);
      await press(page, "Enter");
      await opened(page, name);
    }
    await press(page, "ArrowDown");
    assert.match(await selected(page, "source"), /return 0/);
    await press(page, "j");
    assert.equal(await text(page, "#source mark"), "box->height > 0");
    await press(page, "g");
    for (let step = 0; step < 10; step++) await press(page, "ArrowLeft");
    assert.match(await selected(page, "graph"), /^main: /);
    await press(page, "Enter");
    await opened(page, "main");
    assert.match(await selected(page, "source"), /area\(box\)/);
    await page.goBack();
    await opened(page, "area");
  });
});

test("source text stays text", () => {
  const line = "int x; return x > 0; // é </script><!-- <b id=bold>&lt; /* script */ /* style */";
  const name = "<i id=bold>&amp;.c";
  return explore(browser, { words: [name], files: { [name]: `int main(void) {\n/* µ */ ${line}\n}\n` } }, async (page) => {
    assert.equal(await selected(page, "source"), `/* µ */ ${line}`);
    assert.equal(await text(page, "#source mark"), "x > 0");
    assert.equal(await text(page, "#where"), `${name}:1, -O0`);
    assert.equal(await page.locator("#bold").count(), 0);
  });
});

test("the theme is the system's until it is switched, and a narrow window does not scroll sideways", () =>
  explore(browser, { words: [SHAPES], context: { colorScheme: "dark", viewport: { width: 400, height: 800 } } }, async (page) => {
    const scheme = () => page.evaluate(() => getComputedStyle(document.body).colorScheme);
    assert.equal(await scheme(), "dark");
    await press(page, "t");
    assert.equal(await scheme(), "light");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 400);
  }));
