// The panel: the controls on one side, the results on the other, and the solver between them.
import { readAddress } from "./address.js";
import { Controls, changeButtons } from "./controls.js";
import { button, element } from "./dom.js";
import { brief, subscripted } from "./format.js";
import { Results } from "./results.js";
import { Scenario } from "./scenario.js";
import { Share } from "./share.js";
import { Solver } from "./solver.js";
import { Status } from "./status.js";

export class Panel {
  // `ready` promises an engine that has passed its check.
  constructor(root, description, ready) {
    Object.assign(this, { root, description, scenario: new Scenario(description) });
    readAddress(this.scenario, description);
    this.controls = new Controls(description, this.scenario, (delay) => this.changed(delay));
    this.results = new Results(description.headline);
    this.share = new Share(description, this.scenario, root.closest("section").id);
    this.status = new Status(() => {
      this.cancel.hidden = false;
    });
    this.solver = new Solver(ready, description.isSlow ? description.stored : [], {
      answered: (...parts) => this.answered(...parts),
      progress: (count) => {
        this.status.steps = count;
      },
    });
    this.layOut();
    this.refresh();
    this.status.say("Checking this page's model against Python…");
    this.showBaseline();
    addEventListener("popstate", () => this.followAddress());
    ready.then(() => this.request === undefined && this.solve());
  }

  layOut() {
    const { description, scenario, status } = this;
    const options = description.presets.map(([name]) => element("option", {}, name));
    const onchange = () => this.restart(this.preset.value);
    this.preset = element("select", { name: "preset", autocomplete: "off", onchange }, options);
    const reset = button("Reset", () => this.restart(scenario.preset));
    const presets = element(
      "label",
      { hidden: options.length < 2 && "" },
      "Baseline preset",
      this.preset,
    );
    this.go = button("Solve", () => this.solve(), {
      class: "live-go",
      hidden: !description.isSlow && "",
    });
    this.cancel = button("Cancel", () => this.stop(), { hidden: "" });
    this.controls.node.addEventListener("keyup", ({ key, target }) => {
      if (key === "Enter" && target.type === "text" && this.root.dataset.state === "stale")
        this.solve();
    });
    this.changes = element("div", { class: "live-changes" });
    const how = description.isSlow
      ? "Set any parameters and press Solve: your"
      : "Move any parameter, and your";
    const intro = `${how} browser solves the chapter's model again. The rest of the chapter does not change.`;
    const part = (name, ...children) => element("div", { class: `live-${name}` }, children);
    const group = (name, ...children) =>
      element("div", { role: "group", "aria-label": name }, children);
    const note = description.note && element("small", {}, subscripted(description.note));
    const dock = part("dock", this.results.glance, part("run", this.go, this.cancel, note));
    const frame = part(
      "frame",
      part("head", presets, reset, status.line),
      group("Parameters", part("inputs", this.controls.node, this.changes, dock)),
      part("outputs", group("Results", status.refusal, status.warnings, this.results.node)),
      this.share.node,
    );
    this.root.append(element("p", {}, intro), frame);
  }

  restart(preset) {
    this.scenario.start(preset);
    this.controls.build();
    this.changed();
  }

  // Back may return to an earlier address of this same page.
  followAddress() {
    if (location.search === this.share.search) return;
    readAddress(this.scenario, this.description);
    this.controls.build();
    this.changed();
  }

  undo(name) {
    this.scenario.undo(name);
    this.controls.build();
    this.changed();
    (this.changes.firstChild ?? this.share.link).focus({ preventScroll: true });
  }

  // Bring all but the results into line with the scenario.
  refresh() {
    this.preset.value = this.scenario.unknownPreset === null ? this.scenario.preset : "";
    this.controls.update();
    this.share.update();
    this.changes.replaceChildren(...changeButtons(this.scenario, (name) => this.undo(name)));
  }

  key() {
    return JSON.stringify([
      this.scenario.preset,
      this.scenario.unknownPreset,
      this.scenario.changes(),
    ]);
  }

  changed(delay = 0) {
    this.refresh();
    this.share.keepInAddress();
    if (this.request?.key === this.key()) return; // as when a box loses the focus
    clearTimeout(this.timer);
    this.request = null;
    this.enter("stale");
    const isKnown =
      !this.scenario.changes().length && this.solver.baselines.has(this.scenario.preset);
    if (this.description.isSlow && !isKnown)
      this.stop("Press Solve for the results at these values.");
    else if (delay) this.timer = setTimeout(() => this.solve(), delay);
    else this.solve();
  }

  solve() {
    const { preset, base } = this.scenario;
    const objection = this.scenario.objection();
    const values = this.scenario.changes().length ? this.scenario.request() : null;
    if (this.root.dataset.state === "solving" && this.request?.key === this.key()) return;
    this.request = { key: this.key(), preset, base, values };
    if (objection) {
      this.solver.cancel();
      return this.answered(this.request, this.baseline(), { error: true, message: objection });
    }
    this.enter("solving");
    this.status.wait(this.description.isSlow);
    this.solver.submit(this.request);
  }

  stop(words = "Cancelled. There are no results for these values.") {
    this.request = null;
    this.solver.cancel();
    this.enter("stale", true);
    this.status.say(words);
    this.showBaseline();
  }

  baseline() {
    const known = new Map([...this.description.stored, ...this.solver.baselines]);
    const answer = known.get(this.scenario.preset);
    return answer?.error ? null : answer;
  }

  showBaseline() {
    this.results.show(this.baseline(), null);
    this.status.report("");
  }

  enter(state, offersSolve = this.description.isSlow) {
    this.root.dataset.state = state;
    this.go.hidden = !offersSolve;
    if (state !== "solving") {
      if (document.activeElement === this.cancel) this.go.focus();
      this.cancel.hidden = true;
    }
    if (state === "current") return;
    this.results.markStale();
    this.share.offer(null);
  }

  answered(request, baseline, answer) {
    const [before, yours] = [baseline, answer].map((x) => (x?.error ? null : x));
    if (request !== this.request) {
      // While a slider moves, an overtaken answer keeps the charts moving too.
      if (!yours || this.root.dataset.state !== "solving" || this.description.isSlow) return;
      this.results.show(before, yours);
      this.status.say(this.status.words.textContent);
      this.status.wait(false);
      return this.results.markStale();
    }
    const rows = this.results.show(before, yours);
    this.enter(yours ? "current" : "refused");
    this.share.offer(yours);
    this.status.say(
      yours ? summary(rows, request, answer) : "There are no results for these values.",
    );
    const own = yours?.warnings ?? [];
    const others = yours ? (before?.warnings ?? []).filter((text) => !own.includes(text)) : [];
    const warnings = [
      ...own.map((x) => ["Warning. ", x]),
      ...others.map((x) => ["Warning about the baseline. ", x]),
    ];
    this.status.report(yours ? "" : answer.message, warnings);
  }
}

function summary(rows, request, { milliseconds }) {
  if (milliseconds === undefined) return "The baseline, as Python solved it.";
  const time =
    milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${brief(milliseconds / 1000, 2)} s`;
  if (!request.values) return "Solved here, and checked against Python.";
  const moved = rows.filter((row) => row.difference).length;
  return `Solved here in ${time}. ${moved ? `${moved} of ${rows.length} results move` : "No result moves"}.`;
}
