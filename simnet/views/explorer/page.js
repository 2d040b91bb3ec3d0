// The state, and the controls that change it.

const VIEWS = { route: showRoute, wavelength: showWavelength, arc: showArc, run: showRun };
const PLAY_MILLISECONDS = 900;
const lastStep = data.run.steps.length - 1;
const state = {
  view: "route",
  assignment: data.assignments.find(({ id }) => id === "corrected"),
  source: 0,
  target: Math.floor(data.n / 2),
  wavelength: 0,
  arc: 0,
  position: 0,
  timer: null,
};

const numbered = (count) => Array.from({ length: count }, (_, value) => new Option(value, value));
const nextBlocked = () => data.run.steps.findIndex((step, at) => at > state.position && step.kind === "blocked");

function change(changes) {
  Object.assign(state, changes);
  const { assignment } = state;
  state.wavelength = Math.max(0, Math.min(state.wavelength, assignment.wavelengthCount - 1));
  state.position = Math.max(0, Math.min(state.position, lastStep));
  if (state.view !== "run" || state.position === lastStep) state.timer = clearInterval(state.timer);

  for (const section of document.querySelectorAll("[data-views]")) section.hidden = !section.dataset.views.split(" ").includes(state.view);
  document.querySelector(`[name=view][value=${state.view}]`).checked = true;
  document.querySelector(`[name=assignment][value=${assignment.id}]`).checked = true;
  if (byId("wavelength").length !== assignment.wavelengthCount) byId("wavelength").replaceChildren(...numbered(assignment.wavelengthCount));
  for (const id of ["source", "target", "wavelength", "arc", "position"]) byId(id).value = state[id];
  byId("play").textContent = state.timer ? "Pause" : "Play";
  // aria-disabled keeps the keyboard's place, which `disabled` would lose.
  const spent = {
    back: state.position === 0,
    step: state.position === lastStep,
    "next-blocked": nextBlocked() < 0,
    lower: state.wavelength === 0,
    higher: state.wavelength === assignment.wavelengthCount - 1,
  };
  for (const [id, value] of Object.entries(spent)) byId(id).setAttribute("aria-disabled", value);

  byId("totals").textContent =
    `${plural(assignment.wavelengthCount, "wavelength")}, ${plural(assignment.conflictingPairs, "conflict")}. ` +
    `The busiest arc carries ${assignment.greatestLoad}; no routing can go below ${data.flowBound}.`;
  byId("conflicts").hidden = !assignment.conflicts.length;
  if (assignment.conflicts.length) byId("conflict-text").textContent = `✕ ${conflictWords(assignment.conflicts[0])}.`;
  clearMarks();
  byId("key").textContent = VIEWS[state.view](state);
}

function pickNode(node) {
  const awaitsTarget = state.view === "route" && state.source === state.target;
  change({ view: "route", source: awaitsTarget ? state.source : node, target: node });
}

function pauseAt(position) {
  change({ position, timer: clearInterval(state.timer) });
}

function playOrPause() {
  if (state.timer) return pauseAt(state.position);
  const timer = setInterval(() => change({ position: state.position + 1 }), PLAY_MILLISECONDS);
  change({ timer, position: state.position === lastStep ? 0 : state.position });
}

for (const assignment of data.assignments) {
  const input = html("input", { type: "radio", name: "assignment", value: assignment.id });
  input.addEventListener("change", () => change({ assignment }));
  byId("assignments").append(html("label", {}, input, ` ${assignment.label} (${assignment.wavelengthCount})`));
}
byId("source").append(...numbered(data.n));
byId("target").append(...numbered(data.n));
byId("arc").append(...[...data.arcs.keys()].sort((a, b) => data.arcs[a].tail - data.arcs[b].tail).map((arc) => new Option(arcName(arc), arc)));
byId("position").max = lastStep;
byId("run-about").textContent = `Poisson requests, ${data.run.load} Erlang in all, take the routes of Construction 3.1 and the first free of only ${data.run.wavelengths} wavelengths.`;

byId("views").addEventListener("change", (event) => change({ view: event.target.value }));
for (const id of ["source", "target", "wavelength", "arc", "position"]) {
  byId(id).addEventListener("input", (event) => change({ [id]: Number(event.target.value) }));
}
const clicks = {
  lower: () => change({ wavelength: state.wavelength - 1 }),
  higher: () => change({ wavelength: state.wavelength + 1 }),
  play: playOrPause,
  back: () => pauseAt(state.position - 1),
  step: () => pauseAt(state.position + 1),
  "next-blocked": () => pauseAt(Math.max(nextBlocked(), state.position)),
  "show-conflict": () => change({ view: "wavelength", wavelength: state.assignment.conflicts[0].wavelength }),
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
byId("panel").addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.request === undefined) return;
  const [source, target] = endsOf(data.routes[0][dataset.request].arcs);
  change({ view: "route", source, target });
  byId("source").focus();
});

drawNetwork(pickNode, (arc) => change({ view: "arc", arc }));
change({});
