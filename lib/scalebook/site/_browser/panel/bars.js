// A bar chart, with a row for each name and series, and a bar for each economy.
import { element } from "./dom.js";
import { figure } from "./format.js";
import { axis } from "./scale.js";

export function drawBars(baseline, yours, names) {
  const labels = [...new Set([yours, baseline].flatMap((curve) => curve?.x ?? []))];
  const bars = labels.flatMap((label) =>
    names.map((name) => ({
      title: names.length > 1 ? `${label}, ${name}` : label,
      values: [baseline, yours].map(
        (curve) => curve?.series[name]?.[curve.x.indexOf(label)] ?? NaN,
      ),
    })),
  );
  const { share } = axis([0, ...bars.flatMap((bar) => bar.values)], { count: 10, isPadded: true });
  const node = element("div", { class: "live-bars", style: `--zero: ${100 * share(0)}%` });
  const unmark = () => node.querySelector(".live-marked")?.removeAttribute("class");
  const stops = bars.map(({ title, values }) => {
    const lengths = values.map((value, i) => {
      const [from, to] = [0, value || 0].map((x) => 100 * share(x)).sort((a, b) => a - b);
      return element("i", {
        class: i ? "live-yours" : "live-baseline",
        style: `margin-left: ${from}%; width: ${to - from}%`,
      });
    });
    const value = element("span", { class: "live-yours" }, figure(values[1], 3));
    const row = element("div", {}, element("span", {}, title), element("span", {}, lengths), value);
    node.append(row);
    return {
      title,
      rows: [["", ...values]],
      mark: () => row.setAttribute("class", "live-marked"),
      get place() {
        return { top: `${row.offsetTop + row.offsetHeight}px`, right: "0" };
      },
      distance: (pointer) => Math.abs(pointer.y - row.offsetTop - row.offsetHeight / 2),
    };
  });
  return { node, stops, unmark };
}
