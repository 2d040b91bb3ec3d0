// The four views. Each shows the current state in the panel and on the ring, and returns the ring's caption.

const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const arcName = (arc) => `${data.arcs[arc].tail}→${data.arcs[arc].head}`;
const nodesOf = (arcs) => [data.arcs[arcs[0]].tail, ...arcs.map((arc) => data.arcs[arc].head)];
const endsOf = (arcs) => [data.arcs[arcs[0]].tail, data.arcs[arcs.at(-1)].head];
const routesOf = (assignment) => data.routes[assignment.routing];
const requestName = (request) => endsOf(data.routes[0][request].arcs).join("→");
const requestsWhere = (assignment, test) => [...assignment.wavelengths.keys()].filter(test);
const conflictWords = ({ requests, arc, wavelength }) =>
  `${requests.map(requestName).join(" and ")} both use wavelength ${wavelength} on arc ${arcName(arc)}`;

function showFacts(id, facts) {
  byId(id).replaceChildren(...facts.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}

function showLightpaths(id, requests, label) {
  byId(id).replaceChildren(...requests.map((request) => html("li", {}, html("button", { "data-request": request }, label(request)))));
}

function showRoute({ assignment, source, target }) {
  const routes = routesOf(assignment);
  const request = routes.findIndex(({ arcs }) => String(endsOf(arcs)) === String([source, target]));
  markEnd(source);
  byId("lattice").parentElement.hidden = request < 0;
  if (request < 0) {
    showFacts("route-facts", [["Path", "Now pick a different node as the target."]]);
    return "Click the target node.";
  }
  const { arcs, walk } = routes[request];
  const conflicts = assignment.conflicts.filter(({ requests }) => requests.includes(request));
  markPath(arcs, "strong");
  markEnd(target);
  conflicts.forEach(({ arc }) => markCross(arc));
  drawLattice(source, walk);
  showFacts("route-facts", [
    ["Path", nodesOf(arcs).join(" → ")],
    ["Why", data.words[assignment.whyRoute[request]]],
    [`Wavelength ${assignment.wavelengths[request]}`, data.words[assignment.whyWavelength[request]]],
    ...conflicts.map((conflict) => ["✕ Conflict", conflictWords(conflict)]),
  ]);
  return "Click a source node, then a target node. Click a link to see its load.";
}

function showWavelength({ assignment, wavelength }) {
  const routes = routesOf(assignment);
  const requests = requestsWhere(assignment, (request) => assignment.wavelengths[request] === wavelength);
  const conflicts = assignment.conflicts.filter((conflict) => conflict.wavelength === wavelength);
  requests.forEach((request, at) => markPath(routes[request].arcs, `series-${at % 4}`));
  conflicts.forEach(({ arc }) => markCross(arc));
  const clash = conflicts.map((conflict) => `✕ ${conflictWords(conflict)}.`).join(" ") || "No two of them share an arc.";
  byId("wavelength-count").textContent = `Wavelength ${wavelength} carries ${plural(requests.length, "lightpath")}. ${clash}`;
  showLightpaths("wavelength-paths", requests, (request) => nodesOf(routes[request].arcs).join("→"));
  return `Every lightpath on wavelength ${wavelength}. Dashes tell them apart, and ✕ marks a conflict.`;
}

function showArc({ assignment, arc }) {
  const routes = routesOf(assignment);
  const requests = requestsWhere(assignment, (request) => routes[request].arcs.includes(arc));
  requests.sort((a, b) => assignment.wavelengths[a] - assignment.wavelengths[b]);
  const conflicts = assignment.conflicts.filter((conflict) => conflict.arc === arc);
  markPath([arc], "strong");
  endsOf([arc]).forEach(markEnd);
  if (conflicts.length) markCross(arc);
  showFacts("arc-facts", [
    ["Class", data.arcs[arc].kind],
    ["Measured load", `${assignment.measured[arc]} lightpaths crossed it in the simulation`],
    ["Analytic load", assignment.analytic ? `${assignment.analytic[arc]}, by Lemma 3.2` : "none: Lemma 3.2 is about Construction 3.1, and the plan has its own routes"],
    ...conflicts.map((conflict) => ["✕ Conflict", conflictWords(conflict)]),
  ]);
  showLightpaths("arc-paths", requests, (request) => `${requestName(request)} on ${assignment.wavelengths[request]}`);
  return "Click a link near a node to pick the arc that leaves that node.";
}

function showRun({ position }) {
  const { steps, wavelengths } = data.run;
  const [past, step] = [steps.slice(0, position + 1), steps[position]];
  const up = new Map();
  for (const one of past) one.kind === "established" ? up.set(one.id, one) : up.delete(one.id);
  for (const one of up.values()) markPath(one.arcs, `faint series-${one.wavelength}`);
  const blocked = step.kind === "blocked";
  if (step.kind !== "released") markPath(step.arcs, blocked ? "refused" : `strong series-${step.wavelength}`);
  if (blocked) step.arcs.filter((_, hop) => step.found[hop].every(Boolean)).forEach(markCross);
  endsOf(step.arcs).forEach(markEnd);

  const count = (kind) => past.filter((one) => one.kind === kind).length;
  byId("run-totals").textContent = `Event ${position + 1} of ${steps.length}, at time ${step.time}: ${count("established")} set up, ${count("blocked")} blocked, ${up.size} up now.`;
  byId("run-text").textContent = (blocked ? "✕ " : "") + step.text;
  byId("run-text").className = blocked ? "alert" : "";
  const cell = (holder, w) => html("td", { class: `${holder ? "busy" : ""} ${w === step.wavelength ? "taken" : ""}` }, holder ?? "free");
  byId("found").replaceChildren(
    html("caption", {}, "Who held each wavelength λ of the path just before"),
    html("tr", {}, html("th", {}, "Arc"), ...Array.from({ length: wavelengths }, (_, w) => html("th", {}, `λ${w}`))),
    ...step.arcs.map((arc, hop) => html("tr", {}, html("th", { scope: "row" }, arcName(arc)), ...step.found[hop].map(cell))),
  );
  return "Wavelength 0 is solid, 1 dashed and 2 dotted. The thick line is the request in hand, and ✕ marks a full arc.";
}
