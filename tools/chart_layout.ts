// Lays the statecharts out for the inspector's page, so that the page need not carry a layout engine.

import type { ELK, ElkNode, ElkPoint } from "elkjs/lib/elk-api.d.ts";
import type { AnyStateMachine } from "../deps/xstate.ts";
import type { Drawing, Drawings, DrawnState } from "../inspector/chart_drawing.ts";
import { STATECHARTS } from "../mod.ts";
import { type OutlineArrow, outlineOf, type OutlineState } from "./chart_outline.ts";

/** For the page's 11-unit monospaced labels. */
const LETTER_WIDTH = 6.7;
const CORNER_RADIUS = 5;
const SPACING = {
  "elk.spacing.nodeNode": "12",
  "elk.spacing.edgeEdge": "6",
  "elk.spacing.edgeNode": "8",
  "elk.spacing.nodeSelfLoop": "8",
  "elk.layered.spacing.nodeNodeBetweenLayers": "18",
  "elk.layered.spacing.edgeNodeBetweenLayers": "10",
  "elk.layered.spacing.edgeEdgeBetweenLayers": "5",
  "elk.layered.nodePlacement.strategy": "NETWORK_SIMPLEX",
  "elk.layered.cycleBreaking.strategy": "DEPTH_FIRST",
};
const ROOT_OPTIONS = {
  ...SPACING,
  "elk.hierarchyHandling": "INCLUDE_CHILDREN",
  "elk.padding": "[top=4,left=4,bottom=4,right=4]",
  "elk.json.shapeCoords": "ROOT",
  "elk.json.edgeCoords": "ROOT",
};

async function loadElk(): Promise<ELK> {
  // With `self` and no `document`, elkjs takes itself for a web worker and exports nothing.
  Object.assign(globalThis, { document: {} });
  const { default: Elk } = await import("elkjs/lib/elk.bundled.js");
  const elk = new (Elk as unknown as new () => ELK)();
  Reflect.deleteProperty(globalThis, "document");
  return elk;
}

function elkNodeOf({ path, name, children }: OutlineState): ElkNode {
  if (children.length === 0) {
    return { id: path, width: name.length * LETTER_WIDTH + 18, height: 24 };
  }
  const layoutOptions = { ...SPACING, "elk.padding": "[top=20,left=8,bottom=8,right=8]" };
  return { id: path, children: children.map(elkNodeOf), layoutOptions };
}

function drawnStates(states: readonly OutlineState[], placed: ElkNode): DrawnState[] {
  return states.flatMap(({ path, name, isInitial, children }) => {
    const node = placed.children!.find(({ id }) => id === path)!;
    const [x, y, width, height] = [node.x!, node.y!, node.width!, node.height!].map(Math.round);
    const box = [x, y, width, height] as const;
    return [
      { path, name, box, isInitial, isGroup: children.length > 0 },
      ...drawnStates(children, node),
    ];
  });
}

function roundedRoute(points: readonly ElkPoint[]): string {
  const text = ({ x, y }: ElkPoint) => `${Math.round(x)} ${Math.round(y)}`;
  const towards = (from: ElkPoint, to: ElkPoint) => {
    const share = Math.min(0.5, CORNER_RADIUS / Math.hypot(to.x - from.x, to.y - from.y));
    return text({ x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share });
  };
  const corners = points.slice(1, -1).map((corner, at) =>
    `L${towards(corner, points[at])}Q${text(corner)} ${towards(corner, points[at + 2])}`
  );
  return `M${text(points[0])}${corners.join("")}L${text(points.at(-1)!)}`;
}

async function draw(
  elk: ELK,
  parent: OutlineState,
  all: OutlineArrow[],
  direction: "DOWN" | "RIGHT",
): Promise<Drawing> {
  const isInside = (path: string) => parent.path === "" || path.startsWith(`${parent.path}.`);
  const arrows = all.filter(({ from, to }) => isInside(from) && isInside(to));
  const placed: ElkNode = await elk.layout({
    id: "root",
    layoutOptions: { ...ROOT_OPTIONS, "elk.direction": direction },
    children: parent.children.map(elkNodeOf),
    edges: arrows.map(({ from, to }) => ({ id: `${from}>${to}`, sources: [from], targets: [to] })),
  });
  return {
    branch: parent.path,
    width: Math.ceil(placed.width!),
    height: Math.ceil(placed.height!),
    states: drawnStates(parent.children, placed),
    arrows: arrows.map(({ from, to, labels }, at) => {
      const [{ startPoint, bendPoints = [], endPoint }] = placed.edges![at].sections!;
      const route = roundedRoute([startPoint, ...bendPoints, endPoint]);
      return { from, to, label: labels.join("\n"), route };
    }),
  };
}

export async function drawCharts(): Promise<Drawings> {
  const elk = await loadElk();
  const eachMode = (machine: AnyStateMachine) => {
    const { root, arrows } = outlineOf(machine);
    return Promise.all(root.children.map((mode) => draw(elk, mode, arrows, "DOWN")));
  };
  const device = outlineOf(STATECHARTS.device);
  return {
    ae: await eachMode(STATECHARTS.ae),
    af: await eachMode(STATECHARTS.af),
    awb: await eachMode(STATECHARTS.awb),
    device: [await draw(elk, device.root, device.arrows, "RIGHT")],
    tallDevice: [await draw(elk, device.root, device.arrows, "DOWN")],
  };
}
