// What the replay's views share. A user's text reaches the page through textContent alone.

// As in moments.py.
const COVERED = -1, UNSEEN = -2, ABSENT = -3;
const CAMERA_STATES = ["idle", "selected", "failed"];
const FATES = ["good", "late", "lost on air", "discarded", "undecodable"];

const byId = (id) => document.getElementById(id);
const seconds = (ms) => `${(ms / 1000).toFixed(3)} s`;
const counted = (count, word) => `${count.toLocaleString("en")} ${word}${count === 1 ? "" : "s"}`;
const className = (words) => words.replaceAll(" ", "-");
const indices = (count, first = 0) => Array.from({ length: count - first }, (_, n) => first + n);

function add(parent, tag, attributes = {}, text = "") {
  const namespace = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(namespace, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

function addKey(parent, kind, text) {
  const key = add(parent, "span");
  add(key, "i", { class: className(kind) });
  key.append(text);
}

const LEAST_WIDTH = 240; // a narrower drawing is scaled down, since its labels would fill it

// Empties a drawing, and gives it one unit for each pixel of its present width.
function cleared(svg, height) {
  const width = Math.max(svg.parentElement.clientWidth, LEAST_WIDTH);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return width;
}

// Round values from low to high: at most about `most` of them.
function ticks(low, high, most) {
  const rough = (high - low || 1) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const found = indices(Math.floor(high / step + 1e-9) + 1, Math.ceil(low / step - 1e-9));
  return found.map((n) => Number((n * step).toPrecision(12)));
}

function stateName(site, state) {
  return { [COVERED]: "covered", [UNSEEN]: "in no view now", [ABSENT]: "absent" }[state] ?? site.causes[state];
}

async function unpacked([type, text]) {
  const kinds = { int8: Int8Array, uint8: Uint8Array, uint16: Uint16Array, int32: Int32Array, float32: Float32Array };
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new kinds[type](await new Response(stream).arrayBuffer());
}
