// Starting the panel without slowing the page, and falling back to the stored results.
import { addressPairs } from "./address.js";
import { prove } from "./check.js";
import { element } from "./dom.js";
import { Engine, loadModel } from "./engine.js";
import { Panel } from "./panel.js";

// When the reader comes near the panel, or the page has nothing else to do.
function wanted(root) {
  return new Promise((resolve) => {
    const onSight = (entries) => entries.some((entry) => entry.isIntersecting) && resolve();
    new IntersectionObserver(onSight, { rootMargin: "100%" }).observe(root);
    addEventListener("load", () => (window.requestIdleCallback ?? setTimeout)(resolve));
  });
}

function fallBack(root, chapter, cause) {
  root.dataset.state = "fallback";
  const advice = [
    "Below are the stored results. To try other values, run ",
    element("code", {}, `scalebook lab ${chapter}`),
    ".",
  ];
  root.replaceChildren(
    element("div", { role: "alert", class: "live-refusal" }, `${cause} `, advice),
  );
  root.nextElementSibling.open = true;
}

// The page's formulas are typeset late, and move what is below them.
async function scrollToPanel(root) {
  const section = root.closest("section");
  if (location.hash ? location.hash !== `#${section.id}` : !addressPairs().length) return;
  const reader = new AbortController();
  for (const kind of ["wheel", "pointerdown", "keydown"])
    addEventListener(kind, () => reader.abort(), { once: true });
  await new Promise((resolve) => addEventListener("load", resolve));
  await window.MathJax?.startup?.promise;
  if (!reader.signal.aborted) section.scrollIntoView({ behavior: "instant" });
}

export async function startPanel() {
  const root = document.querySelector(".scalebook-live");
  const description = JSON.parse(root.querySelector("script").textContent);
  root.dataset.state = "checking";
  scrollToPanel(root);
  let engine;
  try {
    let pass;
    new Panel(root, description, new Promise((resolve) => (pass = resolve)));
    if (!addressPairs().length) await wanted(root);
    engine = new Engine(await loadModel(root.dataset.model));
    await prove(engine, description.checks);
    pass(engine);
  } catch (error) {
    engine?.stop();
    fallBack(root, description.chapter, error.message);
  }
}
