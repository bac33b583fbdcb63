// The menu of a chart that has several views.

const isPlain = (choice) => !choice.analysis && !("peers" in choice);
// How a menu names a view. It uses only the parts in which its views differ.
const VIEW_LABELS = [
  (choice) => SEXES[choice.sex],
  (choice, population) => "peers" in choice && areaViewText(choice, population),
  (choice) => !("peers" in choice) && !choice.has_annuity && inWords(choice.analysis ?? ""),
  (choice) => inWords(choice.frontier ?? choice.against ?? ""),
  (choice, population) => isPlain(choice) && schemeName(population, choice.scheme),
  (choice) => isPlain(choice) && choice.ages && agesText(choice.ages),
  (choice, population) => choice.has_annuity && `${schemeName(population, choice.scheme)}, with the annuity`,
  (choice) => choice.span && (choice.span > 1 ? `${choice.span}-year means` : "single years"),
  (choice) => choice.term && `by ${choice.term}`,
  (choice) => choice.split && `by ${choice.split}`,
  (choice) => "at_age" in choice && (choice.at_age === null ? "death rate" : spanText(choice)),
  (choice) => "is_one_coding" in choice && yearsText(choice),
];

/** Each view's name, in parts. */
function viewNames(views, population) {
  const telling = VIEW_LABELS.filter(
    (label) => new Set(views.map((view) => label(view.choice, population))).size > 1,
  );
  return views.map((view) => telling.map((label) => label(view.choice, population)).filter(Boolean));
}

/** The view most like the one in the address, which may have been chosen for another sex. */
function recalledView(chart, views, population) {
  const wanted = recalled(`view.${chart}`)?.split("|") ?? [];
  const likeness = viewNames(views, population).map((parts) => {
    const shared = parts.filter((part) => wanted.includes(part)).length;
    return shared + (shared > 0 && shared === parts.length) / 2;
  });
  return views[likeness.indexOf(most(likeness))];
}

function viewMenu(chart, views, view, population, choose) {
  const names = viewNames(views, population);
  const options = names.map((parts) => new Option(capital(parts.join(", ") || "view")));
  const menu = element("select", { ariaLabel: "View of this chart" }, ...options);
  menu.selectedIndex = views.indexOf(view);
  menu.onchange = () => {
    remember({ [`view.${chart}`]: menu.selectedIndex ? names[menu.selectedIndex].join("|") : null });
    choose(views[menu.selectedIndex]);
  };
  return menu;
}
