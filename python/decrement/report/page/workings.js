// What a figure is drawn from. A source is a `table` of `rows`, its `sql`, and the `choice` it is of.

const QUERIES = JSON.parse(byId("queries").textContent);

function sourcesOf(view) {
  const { choice } = view;
  return Object.entries(tablesOf(view)).map(([table, rows]) => {
    return { table, rows, choice, sql: filledSql(QUERIES[table], choice) };
  });
}

function sourceElement({ table, rows, sql }) {
  const code = element("pre", { tabIndex: 0 }, sql);
  const copy = element("button", { className: "link" }, "Copy this query");
  copy.onclick = () => {
    getSelection().selectAllChildren(code);
    // The newer clipboard interface is missing from pages served without HTTPS.
    copy.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  };
  const cells = (tag, values) =>
    element("tr", {}, ...values.map((value) => element(tag, {}, String(value ?? ""))));
  const lines = [cells("th", Object.keys(rows[0] ?? {})), ...rows.map((row) => cells("td", Object.values(row)))];
  const data = element("div", { className: "rows", tabIndex: 0 }, element("table", {}, ...lines));
  return element("div", { table }, code, copy, data);
}

/** `sources` is a function, as those of a figure with sliders change. `refresh` follows them. */
function toolsElement(name, { population, sex }, notes, sources) {
  const button = (text, make, ending) => {
    const file = `${population}-${sex}-${name}${ending}`;
    const onclick = async ({ target }) => save(await make(target.closest("figure")), file);
    return element("button", { className: "link", onclick }, text);
  };
  const listed = element("div");
  const workings = foldElement(`${name}.sql`, "SQL and data", "workings", listed);
  const fill = () => listed.replaceChildren(...sources().map(sourceElement));
  workings.addEventListener("toggle", fill);
  return element(
    "div",
    { className: "tools", refresh: () => workings.open && fill() },
    button("Download CSV", () => csvOf(sources()), ".csv"),
    button("Download picture", pictureOf, ".png"),
    foldElement(`${name}.method`, "Method", "", element("p", { className: "note" }, sentences(...notes))),
    workings,
  );
}
