// Drives the page with real key presses. Usage: node drive.mjs CHROMIUM URL [SCREENSHOT]
import assert from "node:assert/strict";
import { after, afterEach, beforeEach, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";

const [executablePath, url, screenshot] = process.argv.slice(2);
const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
after(() => browser.close());

const page = await browser.newPage({ viewport: { width: 1180, height: 720 }, deviceScaleFactor: screenshot ? 1.5 : 1 });
const problems = [];
page.on("pageerror", (error) => problems.push(error.message));
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
page.on("request", (request) => request.url().startsWith(url) || problems.push(`fetched ${request.url()}`));
await page.goto(url);
await page.waitForSelector("#flag-echo");

async function eventually(get, want) {
  const deadline = Date.now() + 20_000;
  while (!isDeepStrictEqual(await get(), want) && Date.now() < deadline) await sleep(20);
  assert.deepEqual(await get(), want);
}

const log = () => page.$$eval("#log li", (items) => items.map((li) => [...li.children].map((e) => e.textContent).join(" ")));
const unfinished = () => page.textContent("#unfinished");
const error = () => page.textContent("#error");
const focused = () => page.evaluate(() => document.activeElement.className);
const ready = () => eventually(focused, "xterm-helper-textarea");
const screen = () =>
  page.$$eval(".xterm-rows > div", (rows) => rows.map((row) => row.textContent.replaceAll("\u00a0", " ").trimEnd()).join("\n").trimEnd());
const type = (text) => page.keyboard.type(text);
const press = (key) => page.keyboard.press(key);

async function pick(dialect) {
  await page.focus("#dialect");
  await page.selectOption("#dialect", dialect);
  await ready();
  await eventually(screen, "");
}

async function flip(flag) {
  await page.click(`#flag-${flag}`);
  await ready();
}

async function stty(words) {
  await page.fill("#words", words);
  await press("Enter");
}

beforeEach(() => pick("linux"));
afterEach(() => assert.deepEqual(problems.splice(0), []));

test("a line is edited before a read sees it", async () => {
  await type("abx");
  await press("Backspace");
  await type("c");
  await eventually(unfinished, "abc");
  await eventually(screen, "abc");
  assert.deepEqual(await log(), []);
  await press("Enter");
  await eventually(log, ['read 4 "abc\\n"']);
  await eventually(unfinished, "");
});

test("keys and a break raise signals, and ^D reads as 0", async () => {
  await type("lost");
  await press("Control+c");
  await press("Control+\\");
  await page.click("#break");
  await press("Control+d");
  await eventually(log, ["signal SIGINT", "signal SIGQUIT", "signal SIGINT", "read 0 end of file, or no input in time"]);
  await eventually(unfinished, "");
});

test("a special character can be clicked", async () => {
  await type("one two");
  await eventually(unfinished, "one two");
  await page.click("#keys button:has-text('werase')");
  await type("three");
  await eventually(unfinished, "one three");
});

test("flags take effect", async () => {
  await flip("echo");
  await type("hid\n");
  await eventually(log, ['read 4 "hid\\n"']);
  await flip("echo");
  await flip("icanon");
  await type("k");
  await eventually(log, ['read 4 "hid\\n"', 'read 1 "k"']);
  await eventually(screen, "k");
});

test("each dialect reads a line", async () => {
  const dialects = await page.$$eval("#dialect option", (options) => options.map((o) => o.value));
  assert.equal(dialects.length, 6);
  for (const dialect of dialects) {
    await pick(dialect);
    await type(`${dialect}\n`);
    await eventually(log, [`read ${dialect.length + 1} "${dialect}\\n"`]);
  }
});

test("the Seventh Edition has its own keys and fewer flags", async () => {
  await pick("v7");
  await type("no@abx#c\n");
  await eventually(log, ['read 4 "abc\\n"']);
  await press("Backspace");
  await eventually(log, ['read 4 "abc\\n"', "signal SIGINT"]);
  assert.ok(await page.isDisabled("#flag-echoctl"));
  assert.ok(await page.isEnabled("#flag-echo"));
});

test("macOS refuses Enter after a long line", async () => {
  await pick("macos");
  await page.keyboard.insertText("x".repeat(1100));
  await type("\n");
  await press("Control+u");
  await type("short\n");
  await eventually(log, ['read 6 "short\\n"']);
  assert.ok(await page.isEnabled("#flag-altwerase"));
});

test("typed markup stays text", async () => {
  const markup = "<img src=x onerror=alert(1)><i>&amp;";
  await type(markup);
  await eventually(unfinished, markup);
  await eventually(screen, markup);
  assert.equal(await page.locator("img, i").count(), 0);
  await press("Enter");
  await eventually(log, [`read ${markup.length + 1} "${markup}\\n"`]);
  await stty("<i>x</i>");
  await eventually(async () => (await error()).includes("<i>x</i>"), true);
  assert.equal(await page.locator("img, i").count(), 0);
});

test("reads that never wait leave the page alive", async () => {
  await stty("-icanon min 0 time 0");
  await ready();
  assert.equal(await page.isChecked("#flag-icanon"), false);
  await page.waitForSelector("#log li[data-times]");
  await type("z");
  await eventually(async () => (await log()).includes('read 1 "z"'), true);
});

test("a paste larger than the input queue arrives whole, and the log stays short", async () => {
  const line = (i) => `é line ${String(i).padStart(4, "0")}`;
  await page.evaluate((text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
  }, Array.from({ length: 2000 }, (_, i) => `${line(i)}\n`).join(""));
  await eventually(log, Array.from({ length: 200 }, (_, i) => `read 13 "${line(1800 + i)}\\n"`));
});

test("a session, as the manual shows it", async () => {
  await page.fill("#words", "");
  await page.click("#screen");
  await type("hello, wrold");
  for (let i = 0; i < 4; i++) await press("Backspace");
  await type("orld\nnever mind");
  await eventually(screen, "hello, world\nnever mind");
  await press("Control+c");
  await type("\n");
  await flip("echo");
  await type("no echo\n");
  await flip("echo");
  await flip("echoprt");
  await type("on papre");
  for (let i = 0; i < 2; i++) await press("Backspace");
  await type("er\n");
  await flip("echoprt");
  await type("<b>just text</b>\n");
  await press("Control+d");
  await press("Control+z");
  await type("\nstill\tbeing typed");
  await eventually(unfinished, "still\\tbeing typed");
  await eventually(screen, "hello, world\nnever mind^C\non papre\\er/er\n<b>just text</b>\n^Z\nstill   being typed");
  if (screenshot) await page.screenshot({ path: screenshot, fullPage: true });
});
