// The page's proof: it must give the answers that Python gave when the site was built.

const TOLERANCE = 1e-7;
const SMALLEST_SCALE = 1e-3; // below this size, a gap counts in absolute terms

const agrees = (ours, theirs) =>
  Math.abs(ours - theirs) <= TOLERANCE * Math.max(Math.abs(theirs), SMALLEST_SCALE);

function difference(answer, expected) {
  if (answer.error) return `it fails where Python does not (${answer.message})`;
  for (const name of Object.keys({ ...expected.results, ...answer.results })) {
    if (!agrees(answer.results[name], expected.results[name])) return `it differs in ${name}`;
  }
  if (answer.warnings.length !== expected.warnings) return "its warnings differ";
  const sizes = answer.curves
    .flatMap((curve) => Object.values(curve.series))
    .map((values) => values.reduce((sum, x) => sum + (Number.isFinite(x) ? Math.abs(x) : 0), 0));
  // Sorted, since JavaScript reorders series whose names are numbers.
  const [ours, theirs] = [sizes, [...expected.sizes]].map((list) => list.sort((a, b) => a - b));
  const isSame = ours.length === theirs.length && ours.every((x, i) => agrees(x, theirs[i]));
  return isSame ? "" : "its charts differ";
}

export async function prove(engine, checks) {
  if (!checks.length) throw new Error("Python solved no case to check the page against.");
  for (const expected of checks) {
    const fault = difference(await engine.solve(expected.values), expected);
    if (fault) throw new Error(`The model on this page failed its check against Python: ${fault}.`);
  }
}
