// The address holds every choice that the reader makes, so a link shows the same and Back undoes one.

const address = () => new URLSearchParams(location.hash.slice(1));
const addressOf = (keys) => `#${new URLSearchParams(keys)}`;
const recalled = (key) => address().get(key);

/** A null takes its key out. Changes that come in a `run`, as typing does, are one step of Back. */
function remember(changes, { run = null, from = address() } = {}) {
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) from.delete(key);
    else from.set(key, value);
  }
  if (String(from) === String(address())) return;
  history[run && history.state === run ? "replaceState" : "pushState"](run, "", addressOf(from));
}

const openFolds = () => recalled("open")?.split(" ") ?? [];

/** Opens `details` if the address says so, and keeps the address up to date with it. */
function keptFold(key, details) {
  details.open = openFolds().includes(key);
  details.ontoggle = () => {
    if (!details.isConnected || details.open === openFolds().includes(key)) return;
    const others = openFolds().filter((other) => other !== key);
    remember({ open: (details.open ? [...others, key] : others).join(" ") || null });
  };
  return details;
}

function foldElement(key, summary, className, ...children) {
  return keptFold(key, element("details", { className }, element("summary", {}, summary), ...children));
}
