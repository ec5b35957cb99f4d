// The results beside the baseline: the headline, the charts, and the rest in a fold.
import { Chart } from "./chart.js";
import { element, fold, setText } from "./dom.js";
import { breakable, figure, signed } from "./format.js";
import { asBars, compared, headlineRows } from "./rows.js";

const AT_A_GLANCE = 2;

const heading = (row) => [`${row.label} `, row.unit && element("small", {}, `(${row.unit})`)];
const trend = (row) => (row.difference ? "live-moved" : "live-still");

function tableRow(row, isNamed) {
  const identity = { [row.isDerived ? "data-change" : "data-result"]: row.name };
  const value = Number.isFinite(row.value) ? { ...identity, "data-value": row.value } : identity;
  return element(
    "tr",
    { class: trend(row) },
    element(
      "th",
      { scope: "row", title: row.meaning },
      heading(row),
      isNamed && element("code", {}, breakable(row.name)),
    ),
    element("td", {}, figure(row.baseline)),
    element("td", { class: "live-yours", ...value }, figure(row.yours) || "–"),
    element("td", { class: "live-yours" }, signed(row.difference)),
  );
}

function table() {
  const titles = ["Result", "Baseline", "Yours", "Difference"].map((x) =>
    element("th", { scope: "col" }, x),
  );
  return element("table", {}, element("thead", {}, element("tr", {}, titles)), element("tbody"));
}

export class Results {
  constructor(headline) {
    this.headline = headline;
    this.charts = [];
    [this.main, this.rest] = [table(), table()];
    // The first chart stands beside the sliders, and the others follow the table.
    this.figures = [element("div"), element("div")];
    this.more = fold("", this.rest);
    this.node = element("div", { class: "live-results", hidden: "" });
    this.node.append(this.figures[0], this.main, this.figures[1], this.more);
    // On a phone the table is out of sight of the sliders, and this stays in view.
    this.glance = element("div", { class: "live-glance", "aria-hidden": "true" });
  }

  // `yours` is null where there is no answer. Returns the rows.
  show(baseline, yours) {
    const rows = compared(baseline, yours);
    const leading = headlineRows(rows, this.headline);
    const others = rows.filter((row) => !leading.includes(row));
    this.node.hidden = !rows.length;
    this.main.tBodies[0].replaceChildren(...leading.map((row) => tableRow(row, false)));
    this.rest.tBodies[0].replaceChildren(...others.map((row) => tableRow(row, true)));
    this.more.hidden = !others.length;
    setText(this.more.firstChild, `${others.length} more results`);
    const glances = leading.slice(0, AT_A_GLANCE).map((row) => {
      const yours = element("b", { class: "live-yours" }, figure(row.yours) || "–");
      return element(
        "div",
        {},
        element("span", {}, heading(row)),
        element("span", {}, yours, ` baseline ${figure(row.baseline)}`),
      );
    });
    this.glance.replaceChildren(...glances);
    const curves = (answer, economy) =>
      answer?.curves.length === 0 ? asBars(leading, economy) : (answer?.curves ?? []);
    this.draw(curves(baseline, "baseline"), curves(yours, "yours"));
    return rows;
  }

  draw(baseline, yours) {
    const isTwin = (one, other) =>
      ["title", "x_label", "y_label"].every((x) => one[x] === other[x]);
    const pairs = yours.length
      ? yours.map((x) => [baseline.find((y) => isTwin(x, y)), x])
      : baseline.map((x) => [x]);
    for (const chart of this.charts.splice(pairs.length)) chart.node.remove();
    while (this.charts.length < pairs.length) {
      this.charts.push(new Chart());
      this.figures[this.charts.length > 1 ? 1 : 0].append(this.charts.at(-1).node);
    }
    for (const [i, pair] of pairs.entries()) this.charts[i].show(...pair);
  }

  markStale() {
    for (const cell of this.node.querySelectorAll("[data-value]"))
      cell.removeAttribute("data-value");
  }
}
