// The controls: a few in view, and the rest in folded groups.
import { button, element, fold } from "./dom.js";
import { breakable, spaced, subscripted } from "./format.js";
import { rangeAround } from "./ranges.js";
import { same, written } from "./values.js";

const LONGEST_OPEN_LIST = 3;
const TYPING_PAUSE = 500; // milliseconds; "0.005" passes through values that nobody means

const inBox = (value) =>
  Array.isArray(value) ? value.map(written).join(", ") : written(value ?? "");

export class Controls {
  // `onChange(delay)` is called after each change to the scenario.
  constructor(description, scenario, onChange) {
    Object.assign(this, { description, scenario, onChange, node: element("div") });
    this.build();
  }

  build() {
    const { description, scenario } = this;
    const opened = [...this.node.querySelectorAll("details")].map((one) => one.open);
    this.updates = [];
    const [leading, groups] = [new Map(), new Map()];
    for (const field of description.fields.filter((x) => x.hasControl)) {
      const rest = [];
      for (const entry of scenario.entries(field)) {
        if (!description.leading.includes(entry.name)) rest.push(entry);
        else leading.set(entry.name, this.control(field, entry, this.title(field, entry.labels)));
      }
      if (rest.length)
        groups.set(field.group, [...(groups.get(field.group) ?? []), this.list(field, rest)]);
    }
    this.node.replaceChildren(
      ...description.leading.flatMap((name) => leading.get(name) ?? []),
      ...[...groups].map(([title, controls]) => fold(title, controls)),
    );
    this.node.querySelectorAll("details").forEach((one, i) => {
      one.open = opened[i] ?? false;
    });
    this.update();
  }

  // Show the scenario's values, except in the box that is being typed in.
  update() {
    for (const update of this.updates) update();
  }

  title(field, labels = []) {
    const symbol = field.symbol && element("var", {}, subscripted(field.symbol));
    const label = labels.length > 0 && element("b", {}, ` (${labels.map(spaced).join(", ")})`);
    return element("span", {}, symbol, " ", subscripted(field.meaning), label);
  }

  list(field, entries, level = 0, title = this.title(field)) {
    if (!entries[0].labels.length) return this.control(field, entries[0], title);
    const labels = [...new Set(entries.map((entry) => entry.labels[level]))];
    const parts = labels.map((label) => {
      const inner = entries.filter((entry) => entry.labels[level] === label);
      const isLast = level === field.over.length - 1;
      return isLast
        ? this.control(field, inner[0], spaced(label))
        : this.list(field, inner, level + 1, spaced(label));
    });
    if (entries.length > LONGEST_OPEN_LIST) return fold(title, parts);
    return element("fieldset", {}, element("legend", {}, title), parts);
  }

  control(field, { name, labels }, title) {
    const { scenario } = this;
    const base = scenario.get(name, scenario.base);
    const isList = field.depth > labels.length;
    const change = (text, delay) => {
      scenario.set(name, text);
      this.onChange(delay);
    };
    const shared = { "data-parameter": name, autocomplete: "off" };
    const choices = !isList && (field.type === "bool" ? [true, false] : field.choices);
    const id = `live-${encodeURIComponent(name)}`;
    const box = choices
      ? menu(field, choices, { ...shared, id }, change)
      : textBox(field, isList, { ...shared, id }, change);
    const slider =
      typeof base === "number" && !choices && this.slider(field, name, base, shared, change);
    const spoken = [field.meaning, ...labels.map(spaced)].join(", ");
    for (const input of [box, slider?.firstChild]) input?.setAttribute("aria-label", spoken);
    const label = element("label", { for: id, title: name }, title);
    const kind = slider ? "live-control" : "live-control live-wide";
    const node = element("div", { class: kind }, label, slider, box);
    this.updates.push(() => {
      const value = scenario.get(name);
      node.classList.toggle("live-changed", !same(value, base));
      if (choices) box.value = written(value ?? null);
      else if (!box.dataset.typing) box.value = inBox(value);
      if (slider && typeof value === "number") {
        slider.firstChild.value = value;
        slider.firstChild.setAttribute("aria-valuetext", value); // it may lie between two steps
      }
    });
    return node;
  }

  slider(field, name, base, shared, change) {
    const { ranges } = this.description;
    const given = ranges[name] ?? ranges[field.name];
    const [min, max, step] =
      given?.[0] <= base && base <= given[1] ? given : rangeAround(base, field);
    const oninput = ({ target }) => change(target.value);
    const input = element("input", { type: "range", min, max, step, oninput, ...shared });
    // The mark on the track is the baseline's value.
    return element(
      "span",
      { class: "live-slider", style: `--base: ${(base - min) / (max - min) || 0}` },
      input,
    );
  }
}

function menu(field, choices, attributes, change) {
  const options = [...(field.isOptional ? [null] : []), ...choices].map(written);
  const onchange = ({ target }) => change(target.value);
  return element(
    "select",
    { onchange, ...attributes },
    options.map((value) => element("option", { value }, spaced(value))),
  );
}

function textBox(field, isList, attributes, change) {
  // A phone's keypad for decimals has no minus sign.
  const isPositive = !isList && (field.bounds.above ?? field.bounds.at_least) >= 0;
  const typed =
    (isDone) =>
    ({ target }) => {
      target.dataset.typing = isDone ? "" : "yes";
      change(target.value, isDone ? 0 : TYPING_PAUSE);
    };
  return element("input", {
    type: "text",
    inputmode: isPositive && "decimal",
    placeholder: field.isOptional && (isList ? "none, or a list with commas" : "none"),
    spellcheck: "false",
    oninput: typed(false),
    onchange: typed(true),
    onblur: ({ target }) => delete target.dataset.typing,
    ...attributes,
  });
}

// Each change as a button that takes it back.
export function changeButtons(scenario, onUndo) {
  return scenario.changes().map(([name, text]) => {
    const words = `${name} = ${text}`;
    const shown = words.length > 60 ? `${words.slice(0, 60)}…` : words;
    return button(breakable(shown), () => onUndo(name), {
      "aria-label": `Undo ${shown}`,
      title: "Undo this change",
    });
  });
}
