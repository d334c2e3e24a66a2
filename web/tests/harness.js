// Real servers on loopback, and headless Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const EXAMPLE = join(ROOT, "examples/customers/system.cred");
const COMMAND = process.env.CREDENCE ?? join(ROOT, "build/release/credence");
export const MARKUP = "<img src=x onerror=alert(1)>";
const PATIENCE = Number(process.env.PATIENCE ?? 60_000);

export function launch() {
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
}

export async function startServer(system, flags, env = {}) {
  const child = spawn(
    COMMAND,
    ["serve", system, ...(flags.includes("--listen") ? [] : ["--listen", "127.0.0.1:0"]), ...flags],
    {
      env: { ...process.env, ...env },
      stdio: ["ignore", "ignore", "pipe"],
    },
  );
  const closed = once(child, "close");
  const line = await new Promise((resolve) => {
    createInterface(child.stderr).on("line", (each) => each.startsWith("warning") || resolve(each));
  });
  assert.match(line, /^serving/);
  const stop = async () => {
    child.kill();
    assert.deepEqual(await closed, [0, null]);
  };
  return { url: `http://127.0.0.1:${line.match(/:(\d+)/)[1]}/`, stop };
}

/** What one test needs. It fails the test if the page throws, breaks its policy or asks another server. */
export class Stage {
  #faults = [];
  #cleanups = [];

  constructor(test, browser) {
    this.browser = browser;
    this.folder = mkdtempSync(join(tmpdir(), "credence-page-"));
    test.after(async () => {
      for (const cleanup of this.#cleanups.reverse()) await cleanup();
      rmSync(this.folder, { recursive: true });
      assert.deepEqual(this.#faults, []);
    });
  }

  write(name, text) {
    writeFileSync(join(this.folder, "new"), text);
    renameSync(join(this.folder, "new"), join(this.folder, name));
    return join(this.folder, name);
  }

  async serve(system, peer, env, flags = []) {
    const server = await startServer(system, [...(peer ? ["--peer", peer] : []), ...flags], env);
    this.#cleanups.push(server.stop);
    return server;
  }

  async open(url, options = {}) {
    const context = await this.browser.newContext(options);
    this.#cleanups.push(() => context.close());
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => this.#faults.push(error.message));
    page.on(
      "console",
      (message) =>
        /Content.Security|Trusted|TypeError(?!: Failed to fetch)/.test(message.text()) &&
        this.#faults.push(message.text()),
    );
    page.on(
      "request",
      (request) => new URL(request.url()).origin !== new URL(url).origin && this.#faults.push(request.url()),
    );
    await page.goto(url);
    await settled(page);
    return page;
  }

  /** A peer p from that system file, with these files beside it, on a server that takes decisions. */
  async openPeer(system, files = {}, { address = "", options, env, flags = ["--allow-decisions"] } = {}) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
    this.server = await this.serve(this.write("s.cred", system), "p", env, flags);
    return this.open(this.server.url + address, options);
  }

  /** The lines of decisions.jsonl. */
  decisions() {
    const path = join(this.folder, "decisions.jsonl");
    const lines = existsSync(path) ? readFileSync(path, "utf8").split("\n") : [];
    return lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}

export function settled(page) {
  return page.locator("[aria-busy]").first().waitFor({ state: "detached" });
}

export async function click(page, name) {
  await page
    .getByRole("button", { name, exact: typeof name === "string" })
    .first()
    .click();
  await settled(page);
}

export async function run(page, query) {
  await page.getByRole("textbox", { name: "Query" }).fill(query);
  await click(page, "Run");
}

export function texts(page, selector) {
  return page.locator(selector).allTextContents();
}

/** Each row's label, and then its cells. */
export function answers(page) {
  return page
    .locator(".answers tbody tr")
    .evaluateAll((rows) =>
      rows.map((row) =>
        [...row.cells].map((cell, i) => (i === 0 ? cell.textContent.split(" ")[1] : cell.textContent)),
      ),
    );
}

export async function choose(page, id, option) {
  await page.locator(`#${id}`).selectOption(option);
  await settled(page);
}

export async function press(page, key) {
  await page.keyboard.press(key);
  await settled(page);
}

export function text(page, selector) {
  return page.locator(selector).textContent();
}

export function focused(page) {
  return page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
}

/** Those of the conflicts that are listed. */
export function keys(page) {
  return texts(page, ".conflicts tbody th button");
}

export async function download(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), click(page, "Download CSV")]);
  return readFileSync(await file.path(), "utf8");
}

/** Holds back the next request to the route, until the function that this returns is called. */
export async function holdBack(page, route) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(`**/v1/${route}`, (request) => released.then(() => request.continue()), { times: 1 });
  return release;
}

export async function assertNoMarkup(page) {
  assert.equal(await page.locator("body > :not(header) :is(img, b, i)").count(), 0);
}

/** SCREENSHOTS names a folder for pictures to look at. */
export async function picture(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, name), fullPage: true });
}
