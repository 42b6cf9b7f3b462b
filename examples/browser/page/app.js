// Whatever was typed reaches the document through textContent, never as markup.

const logLength = 200;
const $ = (id) => document.getElementById(id);

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const xterm = new Terminal({
  cols: 72,
  rows: 13,
  fontSize: 15,
  fontFamily: getComputedStyle($("unfinished")).fontFamily,
  theme: { background: "#14181f", foreground: "#e4e8ee", cursor: "#f2b84b" },
});
xterm.open($("screen"));

let terminal; // the softty terminal
let current; // its callbacks
let queue = Promise.resolve();

// Calls on the terminal go one at a time, so that keys keep their order.
function enqueue(call) {
  queue = queue.then(call).then(
    () => ($("error").textContent = ""),
    (error) => ($("error").textContent = error.message),
  );
}

async function restart() {
  const old = terminal;
  // A terminal that has been replaced still reports its hangup.
  const live = (show) => (...args) => void (current === callbacks && show(...args));
  const callbacks = {
    screen: live((bytes) => xterm.write(bytes)),
    read: live((n, quoted) => log("read", `read ${n}`, n > 0 ? quoted : "end of file, or no input in time")),
    signal: live((name) => log("signal", "signal", name)),
    state: live(showState),
  };
  current = callbacks;
  terminal = undefined;
  await old?.close();
  xterm.write("\x1bc"); // unlike reset(), it waits for the output before it
  $("log").replaceChildren();
  const opened = openTerminal($("dialect").value, callbacks);
  if (opened instanceof Error) throw opened;
  terminal = opened;
  xterm.focus();
}

function log(kind, label, text) {
  const last = $("log").lastElementChild;
  if (last?.children[0].textContent === label && last.children[1].textContent === text) {
    last.dataset.times = Number(last.dataset.times ?? 1) + 1;
    return;
  }
  const entry = element("li", "", kind);
  entry.append(element("b", label), element("span", text));
  $("log").append(entry);
  if ($("log").childElementCount > logLength) $("log").firstElementChild.remove();
}

function showState({ unfinished, keys, flags }) {
  $("unfinished").textContent = unfinished;
  $("keys").replaceChildren(
    ...(keys ?? []).map(({ name, key, byte }) => {
      // The keys are buttons too, since a browser keeps ^W for itself.
      const button = element("button", name);
      button.append(element("kbd", key));
      button.addEventListener("click", () => {
        enqueue(() => terminal.type(Uint8Array.of(byte)));
        xterm.focus();
      });
      return button;
    }),
  );
  for (const { group, name, on, lacking } of flags) {
    const box = $(`flag-${name}`) ?? addFlag(group, name);
    box.checked = on;
    box.disabled = lacking;
  }
}

function addFlag(group, name) {
  let row = $(`group-${group}`);
  if (!row) {
    row = Object.assign(element("div"), { id: `group-${group}` });
    $("flags").append(element("h3", group), row);
  }
  const box = Object.assign(element("input"), { type: "checkbox", id: `flag-${name}` });
  box.addEventListener("change", () => {
    const word = box.checked ? name : `-${name}`;
    enqueue(() => terminal.stty(word));
  });
  const label = element("label");
  // After a click, though not after the space bar, typing goes on in the terminal.
  label.addEventListener("click", (event) => event.detail > 0 && setTimeout(() => xterm.focus()));
  label.append(box, name);
  row.append(label);
  return box;
}

enqueue(async () => {
  const go = new Go();
  const { instance } = await WebAssembly.instantiateStreaming(fetch("softty.wasm"), go.importObject);
  go.run(instance);
  $("dialect").disabled = false;
  await restart();
});

const encoder = new TextEncoder();
xterm.onData((text) => enqueue(() => terminal.type(encoder.encode(text))));
$("dialect").addEventListener("change", () => enqueue(restart));
$("reset").addEventListener("click", () => enqueue(restart));
$("break").addEventListener("click", () => {
  enqueue(() => terminal.sendBreak());
  xterm.focus();
});
$("stty").addEventListener("submit", (event) => {
  event.preventDefault();
  const words = $("words").value;
  enqueue(async () => {
    await terminal.stty(words);
    $("words").value = "";
    xterm.focus();
  });
});
