// Taking a scenario away: its link, its command, and its results as a file.
import { addressOf, commandOf } from "./address.js";
import { button, element, setText } from "./dom.js";

const ADDRESS_PAUSE = 250; // milliseconds; Safari refuses more frequent changes of address

export class Share {
  constructor(description, scenario, anchor) {
    Object.assign(this, { description, scenario, anchor, search: location.search });
    this.command = element("code", { class: "live-command" });
    this.said = element("span", { role: "status" });
    this.link = element("a", { onclick: (event) => this.copyLink(event) }, "Copy link");
    this.copy = button("Copy command", () => this.put(this.command.textContent, "Command"));
    this.save = button("Download results", () => this.download(), { disabled: "" });
    const actions = element(
      "div",
      { class: "live-actions" },
      this.link,
      this.copy,
      this.save,
      this.said,
    );
    this.node = element("div", { class: "live-foot" }, this.command, actions);
  }

  update() {
    setText(this.command, commandOf(this.scenario, this.description));
    setText(this.said, "");
    this.copy.disabled = !this.command.textContent;
    this.link.href = addressOf(this.scenario, this.description, this.anchor);
  }

  // At once if the last change is not recent, and again when a run of changes ends.
  keepInAddress() {
    const write = () => {
      this.writtenAt = performance.now();
      history.replaceState(history.state, "", this.link.href);
      this.search = location.search;
    };
    clearTimeout(this.timer);
    if (performance.now() - this.writtenAt < 2 * ADDRESS_PAUSE)
      this.timer = setTimeout(write, ADDRESS_PAUSE);
    else write();
  }

  // The answer that the file would hold, or null while there is none for these values.
  offer(answer) {
    this.answer = answer;
    this.save.disabled = !answer;
  }

  copyLink(event) {
    event.preventDefault();
    this.keepInAddress();
    this.put(this.link.href, "Link");
  }

  async put(text, what) {
    try {
      await navigator.clipboard.writeText(text);
      setText(this.said, `${what} copied.`);
    } catch {
      if (what === "Command") getSelection().selectAllChildren(this.command);
      setText(
        this.said,
        `The browser will not copy. ${what === "Link" ? "The link is in the address bar." : "The command is selected."}`,
      );
    }
  }

  download() {
    const { chapter, version, checksum } = this.description;
    const { results, warnings } = this.answer;
    const provenance = {
      code_checksum: checksum,
      versions: { scalebook: version, browser: navigator.userAgent },
    };
    const record = {
      chapter,
      version,
      parameters: this.scenario.values,
      results,
      warnings,
      provenance,
    };
    const href = URL.createObjectURL(
      new Blob([`${JSON.stringify(record, null, 2)}\n`], { type: "application/json" }),
    );
    element("a", { href, download: `${chapter}-results.json` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
