// Real servers on loopback, and headless Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const EXAMPLE = join(ROOT, "examples/customers/system.cred");
const COMMAND = process.env.CREDENCE ?? join(ROOT, "build/release/credence");
const PATIENCE = 60_000;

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
  const child = spawn(COMMAND, ["serve", system, "--listen", "127.0.0.1:0", ...flags], {
    env: { ...process.env, ...env },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const closed = once(child, "close");
  const [line] = await once(createInterface(child.stderr), "line");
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
    writeFileSync(join(this.folder, name), text);
    return join(this.folder, name);
  }

  async serve(system, peer, env, flags = []) {
    const server = await startServer(system, ["--peer", peer, ...flags], env);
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
