// One figure: its title, its key, its drawing, and the values under the pointer or the arrow keys.
import { drawBars } from "./bars.js";
import { element } from "./dom.js";
import { figure } from "./format.js";
import { colorOf, drawLines } from "./lines.js";

export class Chart {
  constructor() {
    this.caption = element("figcaption");
    this.tip = element("div", { class: "live-tip", "aria-live": "polite" });
    this.drawing = element("div");
    const point = (event) => this.rest(this.nearest(event));
    const events = {
      onpointermove: point,
      onpointerdown: point,
      onpointerleave: (event) => event.pointerType === "mouse" && this.rest(null),
      onblur: () => this.rest(null),
      onkeydown: (event) => this.step(event),
    };
    this.plot = element(
      "div",
      { class: "live-plot", tabindex: 0, role: "application", ...events },
      this.drawing,
      this.tip,
    );
    this.node = element("figure", {}, this.caption, this.plot);
    this.index = null;
    new ResizeObserver(() => {
      if (this.plot.clientWidth !== this.width)
        requestAnimationFrame(() => this.show(...this.curves));
    }).observe(this.plot);
  }

  // Either curve may be missing.
  show(baseline, yours) {
    this.curves = [baseline, yours];
    this.width = this.plot.clientWidth;
    const curve = yours ?? baseline;
    const names = Object.keys({ ...yours?.series, ...baseline?.series });
    const isBars = typeof curve.x[0] === "string";
    const key = (words, kind, index = 0) =>
      element(
        "span",
        {},
        element("i", { class: kind, style: `--color: ${colorOf(index)}` }),
        words,
      );
    const hasColors = names.length > 1 && !isBars;
    const keys = hasColors ? names.map((name, i) => key(name, "", i)) : [key("Yours", "")];
    keys.push(key("Baseline", "live-baseline"));
    this.node.className = `${isBars ? "live-of-bars" : ""} ${hasColors ? "live-colored" : ""}`;
    const legend = element("span", { class: "live-key" }, keys);
    this.caption.replaceChildren(
      element("b", {}, curve.title),
      element("span", {}, curve.y_label),
      legend,
    );
    this.plot.setAttribute("aria-label", `${curve.title}. The arrow keys read its values.`);
    this.drawn = (isBars ? drawBars : drawLines)(baseline, yours, names, this.width || 320);
    this.drawing.replaceChildren(this.drawn.node);
    this.rest(this.index);
  }

  nearest({ clientX, clientY }) {
    const { left, top } = this.plot.getBoundingClientRect();
    const distances = this.drawn.stops.map((stop) =>
      stop.distance({ x: clientX - left, y: clientY - top }),
    );
    return distances.indexOf(Math.min(...distances));
  }

  step(event) {
    const [at, last] = [this.index ?? -1, this.drawn.stops.length - 1];
    const moves = {
      ArrowRight: at + 1,
      ArrowDown: at + 1,
      ArrowLeft: at - 1,
      ArrowUp: at - 1,
      Home: 0,
      End: last,
    };
    if (event.key === "Escape") this.rest(null);
    if (!(event.key in moves)) return;
    event.preventDefault();
    event.stopPropagation(); // the theme turns the page on an arrow key
    this.rest(Math.max(0, Math.min(moves[event.key], last)));
  }

  rest(index) {
    const stop = this.drawn.stops[index];
    this.index = stop ? index : null;
    this.drawn.unmark();
    if (!stop) return this.tip.replaceChildren();
    stop.mark();
    const isNamed = stop.rows.length > 1;
    const row = (name, ...cells) =>
      [isNamed ? name : "", ...cells].map((text, i) =>
        element("span", { class: i === 2 && "live-yours" }, text),
      );
    const rows = stop.rows.flatMap(([name, ...values]) =>
      row(name, ...values.map((x) => figure(x) || "–")),
    );
    this.tip.replaceChildren(
      element("b", {}, stop.title),
      ...row("", "Baseline", "Yours"),
      ...rows,
    );
    Object.assign(this.tip.style, { inset: "" }, stop.place);
  }
}
