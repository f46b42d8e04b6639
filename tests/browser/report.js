// Opens a report in light and dark, on a desktop and a phone, and steps through its schedule.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const program = fileURLToPath(new URL("../programs/lost-cell.prg", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "throng-"));
const file = join(folder, "report.html");

// Runs in the page: the pairs of labels that overlap, and the labels that stick out.
function clutter() {
  const found = [];
  for (const svg of document.querySelectorAll(".scroll svg")) {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map((it) => [it.textContent, it.getBoundingClientRect()]);
    labels.forEach(([name, a], index) => {
      if (a.left < frame.left - 1 || a.right > frame.right + 1) found.push(name);
      for (const [other, b] of labels.slice(0, index)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 2) found.push(`${name} on ${other}`);
      }
    });
  }
  return found;
}

async function visit(browser, colorScheme, width, steps) {
  const page = await browser.newPage({ colorScheme, viewport: { width, height: 800 } });
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url().startsWith("http") && problems.push(request.url()));
  await page.goto(pathToFileURL(file).href);

  const schedule = page.locator(".schedule");
  const frame = schedule.locator(".frame:visible");
  // The run comes before every counter-model, and opens at the violation.
  assert.match(await page.locator("section .card").first().getAttribute("class"), /schedule/);
  assert.equal(await schedule.locator("output").innerText(), `step ${steps} of ${steps}`);
  assert.match(await frame.innerText(), /Now this is false/);
  await schedule.locator(".steps button").first().click();
  assert(await schedule.locator(".back").isDisabled());
  for (let step = 1; step <= steps; step++) {
    const before = await frame.innerText();
    await schedule.locator(".forward").click();
    assert.equal(await schedule.locator("output").innerText(), `step ${step} of ${steps}`);
    assert.notEqual(await frame.innerText(), before);
    assert.deepEqual(await page.evaluate(clutter), []);
  }
  assert(await schedule.locator(".forward").isDisabled());
  assert.match(await frame.innerText(), /cells = addr2set\(heap, head\)/);
  assert.equal(await frame.locator("svg rect.locked").count(), 1);
  await schedule.locator(".steps button").first().click();
  assert.equal(await schedule.locator("output").innerText(), `step 0 of ${steps}`);

  assert.match(await page.locator(".source").innerText(), /<script>console\.error/);
  assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
  assert.deepEqual(problems, []);
  await page.close();
}

let browser;
try {
  const run = spawnSync(process.argv[2], ["verify", program, "--json", "--html", file], { encoding: "utf8" });
  assert.equal(run.status, 1, run.error ?? run.stderr);
  const steps = JSON.parse(run.stdout).invariants[0].diagnosis.trace.length;
  assert(steps > 1);
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  await visit(browser, "light", 1200, steps);
  await visit(browser, "dark", 360, steps);
  console.log(`stepped through ${steps} steps twice, with no console error`);
} finally {
  await browser?.close();
  rmSync(folder, { recursive: true });
}
