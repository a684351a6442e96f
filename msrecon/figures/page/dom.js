// Building elements and writing numbers. Strings only ever become text nodes.

function element(name, properties, ...content) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...content);
  return made;
}

function note(text) {
  return element("p", { className: "note" }, text);
}

function tableRow(cells, properties = {}, kind = "td") {
  return element("tr", properties, ...cells.map((cell) => element(kind, {}, cell)));
}

function table(header, rows) {
  const made = element("table", {}, tableRow(header, {}, "th"), ...rows);
  return element("div", { className: "table" }, made);
}

function onButton(root, name, action) {
  root.addEventListener("click", (event) => {
    const button = event.target.closest(`button[name="${name}"]`);
    if (button) action(button);
  });
}

// `actions` maps the names of keys to functions. The browser's own shortcuts are left alone.
function onKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const grouped = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${grouped(count)} ${count === 1 ? one : many}`;
const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(2)}`;

function brief(value) {
  const isPlain = value === 0 || (value >= 0.01 && value < 1e4);
  return isPlain ? String(value) : value.toExponential().replace("+", "");
}
