// The reader's economy: a preset, and the values that differ from it.
import { parsed, same, written } from "./values.js";

export class Scenario {
  constructor(description) {
    this.fields = new Map(description.fields.map((field) => [field.name, field]));
    this.presets = new Map(description.presets);
  }

  start(preset) {
    const known = [...this.presets.keys()];
    const found = known.find((name) => name.toLowerCase() === preset.trim().toLowerCase());
    this.preset = found ?? known[0];
    this.unknownPreset = found === undefined ? preset : null;
    this.base = this.presets.get(this.preset);
    this.values = structuredClone(this.base);
    this.strays = new Map(); // names that point at nothing, for the model to refuse
  }

  // The single values of a field, such as span.blue; or the field itself, if it has no labels.
  entries(field, values = this.values, levels = field.over.length) {
    let found = [{ name: field.name, labels: [], owner: values, key: field.name }];
    const whole = found;
    for (const over of field.over.slice(0, levels)) {
      const labels = values[over];
      const fits = ({ owner, key }) =>
        Array.isArray(owner[key]) && owner[key].length === labels.length;
      if (!found.every(fits)) return whole;
      found = found.flatMap((entry) =>
        labels.map((label, key) => ({
          name: `${entry.name}.${label}`,
          labels: [...entry.labels, label],
          owner: entry.owner[entry.key],
          key,
        })),
      );
    }
    return found;
  }

  find(name, values = this.values) {
    const field = this.fields.get(name.split(".")[0]);
    if (field?.name === name) return { field, labels: [], owner: values, key: name };
    const parts = field?.over.flatMap((_, i) => this.entries(field, values, i + 1));
    const entry = parts?.find((x) => x.name === name);
    return entry && { field, ...entry };
  }

  get(name, values = this.values) {
    const entry = this.find(name, values);
    return entry?.owner[entry.key];
  }

  set(name, text) {
    const entry = this.find(name);
    if (!entry) this.strays.set(name, text);
    else
      entry.owner[entry.key] = parsed(text, entry.field, entry.field.depth - entry.labels.length);
  }

  undo(name) {
    const old = this.get(name, this.base);
    if (!this.strays.delete(name) && old !== undefined) this.set(name, written(old));
  }

  // Pairs of a name and its text, as `-p` takes them.
  changes() {
    const pairs = [];
    for (const field of this.fields.values()) {
      if (same(this.values[field.name], this.base[field.name])) continue;
      const [now, before] = [this.values, this.base].map((x) => this.entries(field, x));
      if (same(...[now, before].map((entries) => entries.map(({ name }) => name)))) {
        const moved = now.filter(({ owner, key }, i) => !same(owner[key], before[i].owner[key]));
        pairs.push(...moved.map(({ name, owner, key }) => [name, written(owner[key])]));
      } else pairs.push([field.name, written(this.values[field.name])]);
    }
    return [...pairs, ...this.strays];
  }

  // What the model is asked to solve.
  request() {
    return { ...structuredClone(this.values), ...Object.fromEntries(this.strays) };
  }

  // Why the page will not even ask the model, or "".
  objection() {
    if (this.unknownPreset !== null) {
      const names = [...this.presets.keys()].join(", ");
      return `Unknown preset '${this.unknownPreset}'. The valid names are: ${names}.`;
    }
    const advice = "Run the command below instead.";
    for (const { name, needsPython, cap } of this.fields.values()) {
      const value = this.values[name];
      if (needsPython && !same(value, this.base[name])) return `${name} needs Python. ${advice}`;
      if (cap && value > cap) return `This page solves with ${name} up to ${cap}. ${advice}`;
    }
    return "";
  }
}
