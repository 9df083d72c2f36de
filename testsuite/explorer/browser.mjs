// Has `usher` write a page, and opens it in headless Chromium.
// `USHER` and `CHROMIUM` name the programs, if they are not the debug build and the one on `PATH`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */

export const ROOT = resolve(import.meta.dirname, "../..");
const USHER = process.env.USHER ?? resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/usher");

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  // The browser is to make no requests of its own.
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND", ...quiet] });
}

/**
 * Fails if the page writes to the console, throws, or asks for anything but itself.
 * @param {Browser} browser
 * @param {{ words: string[], files?: Record<string, string>, context?: BrowserContextOptions }} program
 * @param {(page: Page, usher: (...words: string[]) => string) => Promise<void>} visit
 */
export async function explore(browser, { words, files = {}, context }, visit) {
  const cwd = mkdtempSync(join(tmpdir(), "explorer-"));
  const page = await browser.newPage({ viewport: { width: 1500, height: 900 }, ...context });
  try {
    /** @param {string[]} all */
    const usher = (...all) => execFileSync(USHER, all, { cwd }).toString();
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    usher("explain", "--html", "page.html", ...words);
    const address = pathToFileURL(join(cwd, "page.html")).href;
    /** @type {string[]} */
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on("request", (request) => request.url().split("#")[0] === address || faults.push(request.url()));
    await page.goto(address);
    await page.waitForSelector("#tinyc .row").finally(() => assert.deepEqual(faults, []));
    await visit(page, usher);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
    rmSync(cwd, { recursive: true });
  }
}
