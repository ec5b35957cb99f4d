// Draws each slider chart from the Vega-Lite specification stored on its element.
for (const chart of document.querySelectorAll(".scalebook-chart")) {
  vegaEmbed(chart, JSON.parse(chart.dataset.spec), { actions: false, renderer: "svg" });
}
