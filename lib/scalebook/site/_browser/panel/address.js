// A scenario as the page's address, and as a command.

// What searches, newsletters and social sites add to a link.
const FOREIGN = /^(highlight|utm_\w+|fbclid|gclid)$/;

export function addressPairs() {
  return [...new URLSearchParams(location.search)].filter(([name]) => !FOREIGN.test(name));
}

export function readAddress(scenario, description) {
  const pairs = addressPairs();
  const unnamed = pairs.length ? description.presets[0][0] : description.opening;
  scenario.start(new Map(pairs).get("preset") ?? unnamed);
  const values = pairs.filter(([name]) => name !== "preset");
  // Elements come second, because their labels may be among the whole values.
  for (const isElement of [false, true]) {
    for (const [name, text] of values)
      if (name.includes(".") === isElement) scenario.set(name, text);
  }
}

export function addressOf(scenario, description, anchor) {
  const preset = scenario.unknownPreset ?? scenario.preset;
  const isImplied = preset === description.presets[0][0] && preset === description.opening;
  const address = new URL(location.href);
  address.search = new URLSearchParams([
    ...(isImplied ? [] : [["preset", preset]]),
    ...scenario.changes(),
  ]);
  address.hash = anchor;
  return address.href;
}

const quoted = (word) => (/^[\w.+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

// Empty if the address holds unknown names or unseen characters, which no one should paste.
export function commandOf(scenario, description) {
  const words = ["scalebook", "solve", description.chapter];
  if (scenario.preset !== description.presets[0][0]) words.push("--preset", scenario.preset);
  for (const pair of scenario.changes()) words.push("-p", ...pair);
  const isOdd =
    scenario.strays.size || scenario.unknownPreset !== null || /\p{C}/u.test(words.join(""));
  return isOdd ? "" : words.map(quoted).join(" ");
}
