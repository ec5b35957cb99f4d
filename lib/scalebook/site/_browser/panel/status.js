// What the panel is doing, and what the model has refused or warned of.
import { element, setText } from "./dom.js";

const SLOW = 700; // milliseconds before a solve is worth a word

export class Status {
  constructor(onSlow) {
    this.onSlow = onSlow;
    this.words = element("span", { role: "status" });
    this.clock = element("span", { "aria-hidden": "true" });
    this.bar = element("progress", { "aria-label": "Solving", hidden: "" });
    this.line = element("p", { class: "live-status" }, this.words, this.clock, this.bar);
    this.refusal = element("div", { role: "alert", class: "live-refusal" });
    this.warnings = element("div", { role: "status", class: "live-warnings" });
  }

  say(words) {
    clearInterval(this.timer);
    this.timer = null;
    this.bar.hidden = true;
    setText(this.clock, "");
    setText(this.words, words);
  }

  // A quick solve leaves the last words standing, so that they do not flicker.
  wait(isSlow) {
    if (this.timer) return;
    const began = performance.now();
    const tick = () => {
      const steps = this.steps ? `, step ${this.steps.toLocaleString("en-US")}` : "";
      setText(this.words, "Solving…");
      setText(this.clock, ` ${Math.round((performance.now() - began) / 1000)} s${steps}`);
      this.bar.hidden = false;
      this.onSlow();
    };
    this.steps = 0;
    this.timer = setInterval(tick, SLOW);
    if (isSlow) tick();
  }

  report(refusal, warnings = []) {
    setText(this.refusal, refusal);
    if (this.warnings.textContent === warnings.flat().join("")) return;
    this.warnings.replaceChildren(
      ...warnings.map(([title, text]) => element("p", {}, element("b", {}, title), text)),
    );
  }
}
