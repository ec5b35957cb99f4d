// Each result in both economies, by the rules of display/_comparison.py.

const NOISE = 1e-6; // relative; two solves of one economy can differ by the solver's tolerance
const TINY = 1e-12;
const UNDECLARED_HEADLINE = 8;

// The results, with x_change after each pair x_before, x_after.
function outcomes(answer) {
  const found = new Map();
  for (const [name, value] of Object.entries(answer?.results ?? {})) {
    found.set(name, { ...answer.labels[name], value });
    const stem = name.replace(/_after$/, "");
    if (
      stem !== name &&
      `${stem}_before` in answer.results &&
      !(`${stem}_change` in answer.results)
    ) {
      const { label, unit, meaning } = answer.labels[name];
      found.set(`${stem}_change`, {
        label: `${label.replace(/, after$/, "")}, change`,
        meaning: meaning.replace("its value after the shock", "the change in it"),
        unit,
        value: value - answer.results[`${stem}_before`],
        isDerived: true,
      });
    }
  }
  return found;
}

// Fractions are in percent, and a missing value is NaN. `value` is yours, as `solve` gives it.
export function compared(baseline, yours) {
  const economies = [baseline, yours].map(outcomes);
  return [...new Map([...economies[1], ...economies[0]])].map(([name, result]) => {
    const level = name.replace(/_change$/, "_after"); // a change is as noisy as its levels
    const noise = economies.map((x) =>
      Math.max(NOISE * Math.abs((x.get(level) ?? x.get(name))?.value ?? 0), TINY),
    );
    const values = economies.map((x) => x.get(name)?.value ?? NaN);
    const [one, other] = values.map((value, i) => (Math.abs(value) <= noise[i] ? 0 : value));
    const difference = Math.abs(other - one) <= Math.max(...noise) ? 0 : other - one;
    const scale = result.unit === "fraction" ? 100 : 1;
    const percent = /_(change|se)$/.test(name) ? "points" : "%";
    const unit = scale === 100 ? percent : result.unit.replace(/^number$/, "");
    const scaled = { baseline: scale * one, yours: scale * other, difference: scale * difference };
    return { ...result, name, unit, value: values[1], ...scaled };
  });
}

export function headlineRows(rows, patterns) {
  const found = patterns.flatMap((pattern) => {
    const source = pattern
      .replace(/[.+^$(){}|\\]/g, "\\$&")
      .replaceAll("*", ".*")
      .replaceAll("?", ".");
    const test = new RegExp(`^${source.replaceAll("[!", "[^")}$`);
    return rows.filter(({ name }) => name === pattern || test.test(name));
  });
  return found.length ? [...new Set(found)] : rows.slice(0, UNDECLARED_HEADLINE);
}

// For a paper that has no curves: the headline results, a chart for each unit.
export function asBars(rows, economy) {
  return [...new Set(rows.map((row) => row.unit))].map((unit) => {
    const bars = rows.filter((row) => row.unit === unit);
    const [x, series] = [bars.map((row) => row.label), { "": bars.map((row) => row[economy]) }];
    return { title: "Main results", x_label: "", y_label: unit || "Value", x, series };
  });
}
