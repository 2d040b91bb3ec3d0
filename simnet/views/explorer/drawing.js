"use strict";
// Drawing on the ring and the lattice. Every position, path and label comes from the data.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const LATTICE_STEP = 42;

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(byId("ring").namespaceURI, tag), attributes, children);

const between = (p, q, t) => [p[0] + (q[0] - p[0]) * t, p[1] + (q[1] - p[1]) * t];
const along = ([start, control, end], t) => between(between(start, control, t), between(control, end, t), t);
const curvePath = ([start, control, end]) => `M${start}Q${control} ${end}`;
const nodeRadius = Math.min(8, 195 / data.n);

function arrow(curve, size) {
  const [[x0, y0], [x, y]] = [along(curve, 0.5), along(curve, 0.54)];
  const turn = (Math.atan2(y - y0, x - x0) * 180) / Math.PI;
  return svg("path", { class: "arrow", d: "M1 0L-1 .8L-1 -.8Z", transform: `translate(${x} ${y}) rotate(${turn}) scale(${size})` });
}

function drawNetwork(pickNode, pickArc) {
  data.arcs.forEach(({ curve }, arc) => {
    if (arc % 2 === 0) byId("links").append(svg("path", { class: "link", d: curvePath(curve) }));
  });
  data.arcs.forEach(({ curve }, arc) => {
    const firstHalf = [curve[0], between(curve[0], curve[1], 0.5), along(curve, 0.5)];
    const target = svg("path", { class: "hit", d: curvePath(firstHalf), "data-arc": arc });
    target.addEventListener("click", () => pickArc(arc));
    byId("links").append(target);
  });
  // Where nodes are too small to hold their numbers, some are numbered outside the ring.
  const inside = nodeRadius >= 4.2;
  data.nodes.forEach(([x, y], node) => {
    const mark = svg("g", { class: "node", "data-node": node }, svg("title", {}, `Node ${node}`), svg("circle", { cx: x, cy: y, r: nodeRadius }));
    if (inside) mark.append(svg("text", { x, y, "font-size": nodeRadius * 1.1 }, node));
    else if (node % 5 === 0 && node <= data.n - 3) byId("links").append(svg("text", { x: x * 1.1, y: y * 1.1, "font-size": 7 }, node));
    mark.addEventListener("click", () => pickNode(node));
    byId("nodes").append(mark);
  });
}

function clearMarks() {
  byId("marks").replaceChildren();
  for (const node of byId("nodes").children) node.classList.remove("end");
}

function markEnd(node) {
  byId("nodes").children[node].classList.add("end");
}

function markPath(arcs, look = "") {
  const group = svg("g", { class: `lightpath ${look}` });
  const size = Math.max(1.8, nodeRadius * 0.4) * (look.includes("faint") ? 0.6 : 1);
  for (const arc of arcs) {
    const { curve } = data.arcs[arc];
    group.append(svg("path", { class: "lit", d: curvePath(curve) }), arrow(curve, size));
  }
  byId("marks").append(group);
}

function markCross(arc) {
  const [x, y] = along(data.arcs[arc].curve, 0.36);
  byId("marks").append(svg("text", { class: "cross", x, y }, "✕"));
}

function drawLattice(source, walk) {
  const span = (axis) => [Math.min(...walk.map((p) => p[axis])) - 1, Math.max(...walk.map((p) => p[axis])) + 1];
  const [[left, right], [bottom, top]] = [span(0), span(1)];
  const place = ([x, y]) => [(x - left + 0.5) * LATTICE_STEP, (top - y + 0.5) * LATTICE_STEP];
  const [width, height] = [right - left + 1, top - bottom + 1].map((cells) => cells * LATTICE_STEP);
  const parts = walk.slice(1).flatMap((point, hop) => {
    const [from, to] = [place(walk[hop]), place(point)];
    const curve = [from, between(from, to, 0.5), to];
    return [svg("path", { class: "lit", d: curvePath(curve) }), arrow(curve, 5.5)];
  });
  for (let y = bottom; y <= top; y++) {
    for (let x = left; x <= right; x++) {
      const [cx, cy] = place([x, y]);
      const node = data.lattice.nodes[source][y - data.lattice.bottom][x - data.lattice.left];
      const on = walk.some((point) => point[0] === x && point[1] === y);
      parts.push(svg("g", { class: on ? "on" : "" }, svg("circle", { cx, cy, r: 13 }), svg("text", { x: cx, y: cy }, node)));
    }
  }
  fill(byId("lattice"), { viewBox: `0 0 ${width} ${height}`, width: `${width / 16}rem` }, []).replaceChildren(...parts);
}
