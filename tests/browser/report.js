// Opens reports in light and dark, on a desktop and a phone, and steps through their schedules.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "throng-"));
const file = join(folder, "report.html");

// Runs in the page: the pairs of labels that overlap, and the labels that stick out.
function clutter() {
  const found = [];
  for (const svg of document.querySelectorAll(".scroll svg, .history svg")) {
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

// Runs in the page: each arrow of a drawing that joins two cells, with the side on which it arrives.
function arrows(svg) {
  const texts = [...svg.querySelectorAll("text")];
  const cells = [...svg.querySelectorAll("rect")].map((rect) => {
    const box = rect.getBBox();
    const holds = ({ x, y }) => x > box.x - 3 && x < box.x + box.width + 3 && y > box.y - 3 && y < box.y + box.height + 3;
    return { box, holds, name: texts.find((it) => holds(it.getBBox())).textContent.split(":")[0] };
  });
  return [...svg.querySelectorAll(".arrow")].flatMap((arrow) => {
    const [start, end] = [0, arrow.getTotalLength()].map((length) => arrow.getPointAtLength(length));
    const [from, to] = [start, end].map((point) => cells.find((cell) => cell.holds(point)));
    if (!from || !to) return [];
    const side = end.y < to.box.y ? "top" : end.x < to.box.x ? "left" : "right";
    const kind = getComputedStyle(arrow).strokeDasharray === "none" ? "next" : "field";
    return [`${kind} ${from.name} ${to.name}${kind === "next" ? ` ${side}` : ""}`];
  }).sort();
}

// Runs in the page: the calls that are drawn, each with whether its label lies within its outline.
function bars(calls) {
  return calls.map((call) => {
    const [outline, label] = [...call.children].map((it) => it.getBoundingClientRect());
    const fits = outline.left < label.left && label.right < outline.right && label.height >= 10;
    return { called: Number(call.dataset.called), returned: Number(call.dataset.returned) || null, fits };
  });
}

// The drawing has each call of the history, and follows the steps of the run.
async function history(page, _, run) {
  const drawn = page.locator(".call:visible");
  const found = await drawn.evaluateAll(bars);
  assert(found.every((it) => it.fits), "a label is too large or too small");
  const steps = run.history.calls.map((it) => [it.called + 1, it.returned === null ? null : it.returned + 1]);
  assert.deepEqual(new Set(found.map((it) => String([it.called, it.returned]))), new Set(steps.map(String)));
  assert.equal(await page.locator(".wrong:visible").count() > 0, run.history.order === null);
  assert((await page.locator(".history").innerText()).includes(run.history.explanation));
  for (const [index, { called }] of found.entries()) {
    await drawn.nth(index).click();
    assert.match(await page.locator("output").innerText(), new RegExp(`^step ${called} `));
    const running = found.filter((it) => it.called <= called && called <= (it.returned ?? Infinity));
    assert.deepEqual(await page.locator(".running:visible").evaluateAll(bars), running);
  }
}

// By program, what the last state of its run must show.
const endings = {
  async "lost-cell"(page, frame) {
    assert.match(await frame.innerText(), /cells = addr2set\(heap, head\)/);
    assert.equal(await frame.locator("svg rect.locked").count(), 1);
    assert.match(await page.locator(".source").innerText(), /<script>console\.error/);
  },
  async "dangling-prev"(_, frame) {
    const drawing = frame.locator("svg");
    assert.deepEqual(await drawing.evaluate(arrows), [
      "field a2 a1", "field a2 a1", "field a3 a1", "field a3 a2",
      "next a1 a3 left", "next a2 a3 left", "next a3 a3 top",
    ]);
    const labels = await drawing.locator("text").allTextContents();
    for (const label of ["prev = a2", "owner = a1", "freed"]) {
      assert(labels.includes(label), `no ${label} in ${labels}`);
    }
    const isDashed = (cells) => cells.map((it) => getComputedStyle(it).strokeDasharray !== "none");
    assert.deepEqual(await drawing.locator("rect").evaluateAll(isDashed), [false, false, true]);
  },
  "outcomes/stack-with-split-pop": history,
  "outcomes/set-with-stale-ghost": history,
};

async function visit(browser, colorScheme, width, run, ending) {
  const steps = run.trace.length;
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
  assert.match(await frame.innerText(), run.history ? /contents/ : /Now this is false/);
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
  await ending(page, frame, run);
  await schedule.locator(".steps button").first().click();
  assert.equal(await schedule.locator("output").innerText(), `step 0 of ${steps}`);

  assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
  assert.deepEqual(problems, []);
  await page.close();
}

let browser;
try {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  for (const [name, ending] of Object.entries(endings)) {
    const program = fileURLToPath(new URL(`../programs/${name}.prg`, import.meta.url));
    const run = spawnSync(process.argv[2], ["verify", program, "--json", "--html", file], { encoding: "utf8" });
    assert.equal(run.status, 1, run.error ?? run.stderr);
    const { diagnosis } = JSON.parse(run.stdout).invariants[0];
    const found = diagnosis.broken_rule ?? diagnosis;
    const steps = found.trace.length;
    assert(steps > 1);
    await visit(browser, "light", 1200, found, ending);
    await visit(browser, "dark", 360, found, ending);
    console.log(`${name}: stepped through ${steps} steps twice, with no console error`);
  }
} finally {
  await browser?.close();
  rmSync(folder, { recursive: true });
}
