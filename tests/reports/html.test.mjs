// The HTML report in headless Chromium, which is found on PATH or named by $CHROMIUM.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { check, draw, folder, hostile, many, write } from "./fixture.mjs";

const onPath = process.env.PATH.split(delimiter).flatMap((directory) =>
  ["chromium", "chromium-browser", "google-chrome"].map((name) => join(directory, name)),
);
const executablePath = process.env.CHROMIUM ?? onPath.find((file) => existsSync(file));
// CI installs a browser, so there its absence is a failure.
const skip = !executablePath && !process.env.CI && "no Chromium on PATH or in $CHROMIUM";
const browser = skip ? undefined : await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser?.close());

const report = check();

/** Opens a report. Any error in the page, and any request for another file, fails the test. */
async function open(context, shown, options = {}) {
  write("report.html", draw(shown, "html"));
  const address = pathToFileURL(join(folder, "report.html")).href;
  const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"], ...options });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error));
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => request.url() === address || problems.push(request.url()));
  context.after(() => assert.deepEqual(problems, []));
  await page.goto(address);
  return page;
}

const texts = (page, selector) => page.locator(selector).allTextContents();

test("packages are ranked, with coverage as bars and the declaration beside the code", { skip }, async (context) => {
  const page = await open(context, report);
  assert.deepEqual(await texts(page, "h2"), ["faulty", "broken", "clean"]);
  assert.equal(await page.getByRole("img", { name: "1 of 1 members checked" }).count(), 1);
  const panes = page
    .locator(".finding", { has: page.locator("h3", { hasText: "size()" }) })
    .locator(":not(.fix) > figure");
  const [left, right] = await Promise.all([panes.first().boundingBox(), panes.last().boundingBox()]);
  assert.ok(left.y === right.y && left.x + left.width <= right.x);
  assert.equal(await panes.first().locator("mark").textContent(), "number");
});

test("findings are filtered by rule, severity and text", { skip }, async (context) => {
  const page = await open(context, report);
  assert.deepEqual(await texts(page, "h3"), ["absent", "size()", "extra"]);
  await page.getByLabel("Filter by rule").selectOption("missing-member");
  assert.deepEqual(await texts(page, "h3"), ["absent"]);
  await page.getByLabel("1 accepted").check();
  await page.getByLabel("2 errors", { exact: true }).uncheck();
  assert.deepEqual(await texts(page, "h3"), ["soon"]);
  await page.getByLabel("Filter by text").fill("nothing like it");
  assert.deepEqual(await texts(page, "#shown"), ["Nothing matches the filters"]);
});

test("the keyboard alone finds a package among a thousand and copies a witness", { skip }, async (context) => {
  const page = await open(context, many(report, 1000));
  assert.equal(await page.locator(".target").count(), 1000);
  await page.keyboard.press("/");
  await page.keyboard.insertText("package-617 SIZE()");
  assert.deepEqual(await texts(page, "#shown"), ["1 finding in 1 target"]);
  for (let presses = 0; (await texts(page, ":focus"))[0] !== "Copy"; presses++) {
    assert.ok(presses < 10, "Tab does not reach the button");
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await page.getByText("Copied").waitFor();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), report.targets[1].findings[0].witness.source);
});

test(
  "the theme follows the system until it is switched, and a phone needs no scrolling across",
  { skip },
  async (context) => {
    const page = await open(context, report, { colorScheme: "dark", viewport: { width: 375, height: 700 } });
    const red = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
    assert.ok((await red()) < 50);
    await page.getByRole("button", { name: "Light theme" }).click();
    assert.ok((await red()) > 200);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
  },
);

test("hostile text is shown and makes no element", { skip }, async (context) => {
  const page = await open(context, hostile(report));
  assert.deepEqual([await page.locator("img, a").count(), await page.locator("h1").count()], [0, 1]);
  assert.match((await texts(page, "h3"))[0], /^<\/script><img src=x.*\\u001b\[31m\\u202e/);
});
