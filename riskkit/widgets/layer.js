// Handles, tooltips and clicks over an explorer's picture. The kernel draws, and says where each
// mark lies as shares of the picture's width and height, from the top left.

const SLOW = 500; // milliseconds without an answer before the picture is called stale
const LOST = 4000;
const CATCH_UP = 300;
const REST = 200; // milliseconds without a move before the controls follow a handle
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const TAGS = { handle: "div", button: "button", menu: "select", tip: "div" };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const percent = (share) => `${100 * share}%`;

function add(parent, tag, name) {
  const node = parent.appendChild(document.createElement(tag));
  node.className = name;
  return node;
}

// Sends one message at a time. Of the moves that wait, only the newest is kept. Each message either
// way costs the page some milliseconds, and a picture loads only once they have all been handled.
class Line {
  constructor(model, status, settled) {
    Object.assign(this, { model, status, settled, waiting: [], inFlight: null, timers: [] });
  }

  send(message) {
    const last = this.waiting.at(-1);
    const repeats = last?.kind === message.kind && last.label === message.label;
    if (repeats && !["click", "undo"].includes(message.kind) && !message.begins) {
      message.begins = this.waiting.pop().begins;
    }
    this.waiting.push(message);
    // An overdue answer may never come, and the start of a gesture is not worth waiting for.
    if (!this.inFlight || this.overdue || this.inFlight.kind === "begin") this.next();
  }

  next() {
    this.stop();
    this.overdue = false;
    const message = this.waiting.shift();
    if (message?.kind === "move" || this.inFlight?.kind === "move") clearTimeout(this.resting);
    if (this.inFlight?.kind === "move" && message?.kind !== "move") {
      this.resting = setTimeout(() => this.send({ kind: "rest" }), REST);
    }
    this.inFlight = message && { ...message, id: Math.random() };
    this.status.parentNode.setAttribute("aria-busy", Boolean(message));
    if (!message) {
      this.status.textContent = "";
      this.settled();
      return;
    }
    const slow = () => {
      this.status.textContent ||= "Updating…";
    };
    const lost = () => {
      this.overdue = true;
      this.status.textContent =
        "The kernel is busy or has stopped, so this picture may be out of date. " +
        "If it has stopped, run the notebook again or reload the page.";
    };
    this.timers = [setTimeout(slow, SLOW), setTimeout(lost, LOST)];
    try {
      this.model.send(this.inFlight);
    } catch {
      this.stop();
      lost();
    }
  }

  stop() {
    this.timers.forEach(clearTimeout);
  }

  moves(label) {
    return [this.inFlight, ...this.waiting].some((each) => each?.label === label);
  }
}

class Layer {
  constructor(model, el) {
    Object.assign(this, { model, el, nodes: new Map(), held: null, pointed: null });
    this.tooltip = add(el, "div", "riskkit-tooltip");
    const status = add(el, "div", "riskkit-status");
    status.setAttribute("role", "status");
    this.line = new Line(model, status, () => this.draw());
    el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrow keys
  }

  // Nodes are kept from one drawing to the next, or a drag would lose its handle.
  draw() {
    const marks = new Map(this.model.get("placed").map((mark) => [mark.kind + mark.label, mark]));
    for (const [key, node] of this.nodes) {
      if (!marks.has(key)) {
        node.remove();
        this.nodes.delete(key);
      }
    }
    for (const [key, mark] of marks) {
      if (!this.nodes.has(key)) this.nodes.set(key, this.create(mark));
      const node = this.nodes.get(key);
      node.mark = mark;
      node.setAttribute(mark.kind === "handle" ? "aria-valuetext" : "aria-description", mark.text);
      if (node !== this.held && !this.line.moves(mark.label)) this.place(node);
    }
    this.explain(this.pointed);
  }

  place(node) {
    const { kind, at, box, choices, chosen } = node.mark;
    if (kind === "handle") {
      this.put(node, at);
      return;
    }
    const [left, top, width, height] = [box[0], box[1], box[2] - box[0], box[3] - box[1]].map(percent);
    Object.assign(node.style, { left, top, width, height });
    if (kind === "menu") {
      if (node.offered !== JSON.stringify(choices)) {
        node.offered = JSON.stringify(choices);
        node.replaceChildren(...choices.map((choice) => new Option(choice, choice)));
      }
      node.value = chosen;
    }
  }

  put(node, at) {
    node.at = at;
    Object.assign(node.style, { left: percent(at[0]), top: percent(at[1]) });
    node.setAttribute("aria-valuenow", Math.round(100 * (node.mark.along === "y" ? 1 - at[1] : at[0])));
  }

  create({ kind, label, along }) {
    const node = add(this.el, TAGS[kind], `riskkit-${kind}`);
    node.setAttribute("aria-label", label);
    node.onpointerenter = node.onfocus = () => this.explain(node);
    node.onpointerleave = node.onblur = () => this.explain(null);
    if (kind === "handle") {
      node.dataset.along = along;
      this.makeMovable(node);
    } else if (kind === "menu") {
      node.onchange = () => this.line.send({ kind: "click", label, choice: node.value });
    } else if (kind === "button") {
      node.onclick = (event) => {
        const [left, top, right, bottom] = node.mark.box;
        const at = event.detail ? this.share(event) : [(left + right) / 2, (top + bottom) / 2];
        this.line.send({ kind: "click", label, at });
      };
    } else {
      node.setAttribute("role", "img");
    }
    return node;
  }

  makeMovable(node) {
    node.tabIndex = 0;
    node.setAttribute("role", "slider");
    let grip, moved;
    node.onpointerdown = (event) => {
      if (event.button) return;
      event.preventDefault();
      node.focus({ preventScroll: true });
      node.setPointerCapture(event.pointerId);
      grip = this.share(event).map((share, k) => share - node.at[k]);
      [this.held, moved] = [node, false];
    };
    node.onpointermove = (event) => {
      if (this.held !== node) return;
      this.move(node, this.share(event).map((share, k) => share - grip[k]), !moved);
      moved = true;
    };
    node.onlostpointercapture = () => {
      this.held = null;
      if (moved) this.line.send({ kind: "release" });
    };
    node.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      event.stopPropagation();
      let [across, down] = ARROWS[event.key];
      if (node.mark.along === "x") across ||= -down;
      if (node.mark.along === "y") down ||= -across;
      const { width, height } = this.el.getBoundingClientRect();
      const pixels = event.shiftKey ? 15 : 3;
      const to = [node.at[0] + (across * pixels) / width, node.at[1] + (down * pixels) / height];
      this.move(node, to, !event.repeat);
    };
  }

  move(node, to, begins) {
    const { label, along, box } = node.mark;
    const at = [0, 1].map((k) => (along.includes("xy"[k]) ? clamp(to[k], box[k], box[k + 2]) : node.at[k]));
    this.put(node, at);
    this.explain(node);
    this.line.send({ kind: "move", label, at, begins, held: node === this.held });
  }

  share(event) {
    const { left, top, width, height } = this.el.getBoundingClientRect();
    return [(event.clientX - left) / width, (event.clientY - top) / height];
  }

  explain(wanted) {
    const node = this.held ?? wanted;
    this.pointed = node?.isConnected ? node : null;
    this.tooltip.hidden = !this.pointed;
    if (!this.pointed) return;
    const { label, text, box } = node.mark;
    const [x, top, bottom] = node.at ? [node.at[0], node.at[1], node.at[1]] : [(box[0] + box[2]) / 2, box[1], box[3]];
    const below = top < 0.3 && bottom < 0.8;
    this.tooltip.textContent = text ? `${label.trim()}\n${text}` : label;
    Object.assign(this.tooltip.style, {
      left: percent(x),
      top: percent(below ? bottom : top),
      transform: `translate(${percent(-x)}, ${below ? "14px" : "calc(-100% - 14px)"})`,
    });
  }
}

// Any use of the explorer starts a step for Undo, and tries whether the kernel still answers.
// A handle's first move does both by itself.
function watchUse(root, line, signal) {
  const options = { capture: true, signal };
  const begin = ({ target }) => target.matches(".riskkit-handle") || line.send({ kind: "begin" });
  root.addEventListener("pointerdown", begin, options);
  for (const name of ["pointerup", "change"]) {
    root.addEventListener(name, () => setTimeout(() => line.send({ kind: "ping" })), options);
  }
  const pressed = (event) => {
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input")) {
      event.preventDefault();
      line.send({ kind: "undo" });
    } else if (!event.repeat) {
      begin(event);
    }
  };
  root.addEventListener("keydown", pressed, options);
}

function render({ model, el }) {
  const layer = new Layer(model, el);
  const { line } = layer;
  const closing = new AbortController();
  let root, visible, timer;

  // Only an explorer on the screen takes up the settings of another.
  const catchUp = () => {
    clearTimeout(timer);
    if (visible && model.get("behind")) timer = setTimeout(() => line.send({ kind: "seen" }), CATCH_UP);
  };
  const watcher = new IntersectionObserver((entries) => {
    visible = entries.at(-1).isIntersecting;
    if (!root) {
      root = el.closest(".riskkit-explorer");
      if (root) watchUse(root, line, closing.signal);
    }
    if (visible) line.send({ kind: "seen" });
  });
  watcher.observe(el);
  model.on("change:placed", () => layer.draw());
  model.on("change:behind", catchUp);
  model.on("change:answered", () => model.get("answered") === line.inFlight?.id && line.next());
  layer.draw();
  return () => {
    closing.abort();
    watcher.disconnect();
    clearTimeout(timer);
    clearTimeout(line.resting);
    line.stop();
  };
}

export default { render };
