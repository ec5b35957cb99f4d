// Draws the chosen outcome against each swept parameter. Users' names are only ever data.
const COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const MAX_PANELS = 12;
const MAX_NAMED = 30;
const CONFIG = {
  axis: { labelFontSize: 11, titleFontSize: 12, gridColor: "#e6e6e6" },
  legend: { orient: "top", columns: 4, titleLimit: 320 },
  view: { stroke: null },
};

const distinct = (values) => new Set(values).size;
const isNumeric = (values) => values.every((value) => value === null || typeof value === "number");
const shown = (value) => (typeof value === "number" ? +value.toPrecision(6) : String(value));
const measure = (field, title) => ({ field, title, type: "quantitative", scale: { zero: false } });

function againstParameter(chart, [outcome, results], [parameter, settings]) {
  const others = chart.parameters.filter(([name]) => name !== parameter);
  const [colorName, colors] = others.find(([, values]) => distinct(values) <= COLORS.length) ??
    others.find(([, values]) => isNumeric(values)) ?? [];
  const few = colors && distinct(colors) <= COLORS.length;
  const numeric = isNumeric(settings);
  const values = chart.scenarios.map((scenario, i) => ({
    tip: `${scenario}: ${shown(results[i])}`,
    x: numeric ? settings[i] : String(settings[i]),
    y: results[i],
    color: few ? shown(colors[i]) : colors?.[i],
    // A line joins scenarios that differ in this parameter alone.
    line: JSON.stringify(others.map(([, other]) => other[i])),
  }));
  const encoding = {
    x: numeric ? measure("x", parameter) : { field: "x", title: parameter, type: "nominal" },
    y: measure("y", outcome),
    color: { value: COLORS[0] },
  };
  if (few) {
    encoding.color = { field: "color", title: colorName, type: "nominal", scale: { range: COLORS } };
  } else if (colors) {
    encoding.color = { ...measure("color", colorName), scale: { scheme: "viridis", zero: false } };
  }
  const size = values.length > 200 ? 14 : 45;
  const layer = [{ mark: { type: "circle", size }, encoding: { tooltip: { field: "tip" } } }];
  if (numeric && distinct(values.map((value) => value.line)) <= MAX_NAMED) {
    layer.unshift({ mark: "line", encoding: { detail: { field: "line" } } });
  }
  const description = `${outcome} against ${parameter}`;
  return { description, width: 380, height: 260, data: { values }, encoding, layer };
}

function byScenario(chart, [outcome, results]) {
  return {
    description: `${outcome} in each scenario`,
    width: 380,
    data: { values: chart.scenarios.map((scenario, i) => ({ scenario, x: results[i] })) },
    mark: { type: "circle", size: 70, opacity: 1, color: COLORS[0] },
    encoding: {
      x: measure("x", outcome),
      y: { field: "scenario", title: null, sort: null, axis: { grid: true, labelLimit: 420 } },
      tooltip: { field: "x", format: ".6~g" },
    },
  };
}

for (const plots of document.querySelectorAll(".plots")) {
  const chart = JSON.parse(plots.querySelector("script").textContent);
  const [label, menu, panels] = ["label", "select", "div"].map((tag) => document.createElement(tag));
  menu.append(...chart.outcomes.map(([name]) => new Option(name)));
  // Start with the outcome that responds to the most parameters.
  const variety = chart.outcomes.map(([, values]) => distinct(values.map(shown)));
  menu.selectedIndex = variety.indexOf(Math.max(...variety));
  label.append("Outcome: ", menu);
  panels.className = "panels";
  plots.append(label, panels);
  menu.onchange = () => {
    const outcome = chart.outcomes[menu.selectedIndex];
    const swept = chart.parameters.slice(0, MAX_PANELS);
    const specs = swept.map((parameter) => againstParameter(chart, outcome, parameter));
    if (chart.scenarios.length <= MAX_NAMED) specs.push(byScenario(chart, outcome));
    panels.replaceChildren();
    for (const spec of specs) {
      const panel = panels.appendChild(document.createElement("div"));
      vegaEmbed(panel, spec, { actions: false, renderer: "svg", config: CONFIG });
    }
  };
  menu.onchange();
}
