// Brings a report to life. The page reads without it. Users' text is only ever set as textContent.

const FIRST_ROWS = 10;
const FIRST_ROWS_OF_WHOLE = 25;
const MORE_ROWS = 100;
const SPARE_ROWS = 3; // so few are shown, not offered
const MOST_PRINTED_ROWS = 2000;
const TIE = 1e-12; // as in riskkit.ranking: scores this close share a rank
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
const counted = (number) => number.toLocaleString("en");

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

/** The number that a cell shows, or NaN. "<0.001" comes between 0 and 0.001. */
function numberIn(text) {
  const number = Number.parseFloat(text.replace(/[,<]/g, "").replace("inf", "Infinity"));
  return text.startsWith("<") ? number / 2 : number;
}

/** A table that sorts and filters all its rows, and draws only those in view. */
class LiveTable {
  constructor(figure, firstRows = FIRST_ROWS) {
    const whole = figure.classList.contains("whole");
    this.figure = figure;
    this.body = figure.querySelector("tbody");
    this.headers = [...figure.querySelectorAll("thead th")];
    this.count = figure.querySelector(".count");
    this.limit = whole ? FIRST_ROWS_OF_WHOLE : firstRows;
    this.order = null;
    this.search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
    this.search.addEventListener("input", () => this.update());
    this.more = element("button", { type: "button", className: "more" });
    this.more.addEventListener("click", () => {
      this.limit += MORE_ROWS;
      this.draw();
    });
    figure.prepend(this.search);
    figure.append(this.more);
    this.headers.forEach((header, column) => {
      // A real button would keep Chromium from repeating the header on each printed page.
      const button = element("span", { role: "button", tabIndex: 0 });
      button.textContent = header.textContent;
      header.addEventListener("click", () => this.sortBy(column));
      button.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        this.sortBy(column);
      });
      header.replaceChildren(button);
    });
    const written = [];
    for (const row of this.body.rows) {
      if (row.className !== "remark") written.push([]);
      written.at(-1).push(...[...row.cells].map((cell) => cell.textContent));
    }
    this.show(written.concat(JSON.parse(figure.dataset.more ?? "[]")));
    figure.classList.add("alive");
    const ranking = figure.matches(".ranking > h2 + figure");
    const printed = whole ? MOST_PRINTED_ROWS : ranking * FIRST_ROWS_OF_WHOLE;
    addEventListener("beforeprint", () => this.draw(Math.max(printed, this.limit)));
    addEventListener("afterprint", () => this.draw());
  }

  /** Take other rows, each a text for each column and then any remark. */
  show(rows) {
    this.rows = rows;
    this.search.hidden = rows.length <= FIRST_ROWS + SPARE_ROWS && !this.search.value;
    this.update();
  }

  sortBy(column) {
    const sign = this.order?.column === column ? -this.order.sign : 1;
    this.order = { column, sign };
    for (const header of this.headers) header.removeAttribute("aria-sort");
    this.headers[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    this.update();
  }

  update() {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (row) => {
      const text = row.join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    };
    this.figure.classList.toggle("filtered", words.length > 0);
    const kept = words.length ? this.rows.filter(matches) : this.rows;
    this.kept = this.order ? this.sorted(kept) : kept;
    this.draw();
  }

  /** Rows in the chosen order. Blanks come last either way. */
  sorted(rows) {
    const { column, sign } = this.order;
    const numeric = this.headers[column].classList.contains("number");
    const keyed = rows.map((row) => {
      const key = numeric ? numberIn(row[column]) : row[column];
      return { row, key, blank: numeric ? Number.isNaN(key) : key === "" };
    });
    const compare = numeric ? (a, b) => (a > b) - (a < b) : collator.compare;
    keyed.sort((a, b) => a.blank - b.blank || sign * compare(a.key, b.key));
    return keyed.map(({ row }) => row);
  }

  draw(limit = this.limit) {
    const kept = this.kept.length;
    const shown = this.kept.slice(0, kept <= limit + SPARE_ROWS ? kept : limit);
    const cell = (text, k) =>
      element("td", { textContent: text, className: this.headers[k].className });
    this.body.replaceChildren();
    const colSpan = this.headers.length;
    for (const texts of shown) {
      this.body.insertRow().append(...texts.slice(0, colSpan).map(cell));
      if (!texts[colSpan]) continue;
      const remark = this.body.appendChild(element("tr", { className: "remark" }));
      remark.append(element("td", { colSpan, textContent: texts[colSpan] }));
    }
    const hidden = kept - shown.length;
    const filter = `“${this.search.value}” is in ${counted(kept)} of ${counted(this.rows.length)}.`;
    this.count.textContent = [
      this.figure.classList.contains("filtered") ? filter : "",
      hidden ? `Showing ${counted(shown.length)} of ${counted(kept)} rows.` : "",
    ]
      .join(" ")
      .trim();
    this.more.hidden = !hidden;
    this.more.textContent = hidden > MORE_ROWS + SPARE_ROWS ? `Show ${MORE_ROWS} more` : "Show all";
  }
}

/** The weighted mean of the utilities that an asset has; NaN if none of them has any weight. */
function scoreOf(utilities, weights) {
  let sum = 0;
  let weight = 0;
  utilities.forEach((utility, k) => {
    if (utility === null) return;
    sum += weights[k] * utility;
    weight += weights[k];
  });
  return sum / weight;
}

/** Each asset's score and rank, and the assets' order. One with no score comes last, unranked. */
function rank({ utilities, lowestFirst }, weights) {
  const scores = utilities.map((row) => scoreOf(row, weights));
  const keys = scores.map((score) => (lowestFirst ? score : -score));
  const all = [...scores.keys()];
  const order = all.filter((k) => !Number.isNaN(scores[k])).sort((a, b) => keys[a] - keys[b]);
  const ranks = scores.map(() => null);
  order.forEach((k, place) => {
    const before = order[place - 1];
    const tied = place > 0 && keys[k] - keys[before] <= TIE * Math.abs(keys[k]);
    ranks[k] = tied ? ranks[before] : place + 1;
  });
  return { scores, ranks, order: order.concat(all.filter((k) => ranks[k] === null)) };
}

function setUpWeights(panel) {
  const data = JSON.parse(panel.dataset.ranking);
  const sliders = [...panel.querySelectorAll("input[type=range]")];
  const outputs = [...panel.querySelectorAll("output")];
  const figure = panel.querySelector("figure");
  figure.querySelectorAll("th").forEach((header, k) => {
    if (k !== 1 && k !== 5) header.className = "number";
  });
  const table = new LiveTable(figure);
  const original = rank(data, data.weights);
  const top = Math.min(10, Math.ceil(data.assets.length / 2));
  let weights;

  function refresh() {
    const total = weights.reduce((a, b) => a + b);
    outputs.forEach((output, k) => {
      output.textContent = `${total ? Math.round((100 * weights[k]) / total) : 0}%`;
    });
    const { scores, ranks, order } = rank(data, weights);
    const row = (k) => {
      const [now, before] = [ranks[k], original.ranks[k]];
      const gain = now && before ? before - now : 0;
      return [
        String(now ?? ""),
        data.assets[k],
        now ? scores[k].toFixed(4) : "",
        String(before ?? ""),
        gain ? `${gain > 0 ? "+" : ""}${gain}` : "",
        ...(data.funded ? [data.funded[k] ? "yes" : "no"] : []),
      ];
    };
    table.show(order.map(row));
    const leaders = original.order.filter((k) => (original.ranks[k] ?? Infinity) <= top);
    const staying = leaders.filter((k) => (ranks[k] ?? Infinity) <= top).length;
    let verdict = `Still in the top ${top}: ${staying} of this report's ${leaders.length}.`;
    if (weights.every((weight, k) => weight === data.weights[k])) verdict = "The run's weights.";
    if (!total) verdict = "Give at least one criterion some weight.";
    panel.querySelector(".verdict").textContent = verdict;
  }

  function reset() {
    weights = [...data.weights];
    sliders.forEach((slider, k) => {
      slider.value = 100 * weights[k];
    });
    refresh();
  }

  sliders.forEach((slider, k) => {
    slider.addEventListener("input", () => {
      weights[k] = slider.valueAsNumber / 100;
      refresh();
    });
  });
  panel.querySelector(".reset").addEventListener("click", reset);
  reset();
  panel.hidden = false;
}

function setUpBudgets(panel) {
  const plans = JSON.parse(panel.dataset.plans);
  const slider = panel.querySelector("input[type=range]");
  const rows = [...panel.querySelectorAll(".overview tbody tr")];
  const figure = panel.querySelector(".changes figure");
  figure.querySelector("th:nth-last-child(2)").className = "number";
  const table = new LiveTable(figure, 6);

  function refresh() {
    const step = slider.valueAsNumber;
    rows.forEach((row, k) => {
      row.classList.toggle("chosen", k === step);
    });
    slider.ariaValueText = rows[step].cells[0].textContent;
    panel.querySelector(".verdict").textContent = plans[step].verdict;
    table.show(plans[step].rows);
    figure.hidden = !plans[step].rows.length;
  }

  rows.forEach((row, k) => {
    row.addEventListener("click", () => {
      slider.value = k;
      refresh();
    });
  });
  rows[slider.valueAsNumber].classList.add("recommended");
  slider.addEventListener("input", refresh);
  refresh();
  for (const part of panel.querySelectorAll(".budget, .changes")) part.hidden = false;
}

for (const figure of document.querySelectorAll("section > figure.live")) new LiveTable(figure);
document.querySelectorAll(".weights").forEach(setUpWeights);
document.querySelectorAll(".budgets").forEach(setUpBudgets);
