// Finds the sensor behind a video node, and the links from one to the other. A board has many nodes
// and only one of them is the camera, so this also says why another is not.

import type { SystemCalls } from "../../../ffi/system_calls.ts";
import { MEDIA } from "../../../ffi/videodev2.ts";
import { illegalArgument } from "../../../hal/errors.ts";
import { type Entity, graphAround, type Link, type MediaGraph } from "./media_graph.ts";

export interface SensorRoute {
  readonly graph: MediaGraph;
  readonly sensor: Entity;
  readonly lens?: Entity;
  /** From the sensor to the video node. */
  readonly links: readonly Link[];
}

const isVideoNode = ({ role }: Entity) => role === MEDIA.ENT_F_IO_V4L;
export const isEnabled = ({ flags }: Link): boolean => Boolean(flags & MEDIA.LNK_FL_ENABLED);

/** Drivers put their main output on their lowest pad. A link straight to memory needs least set-up. */
function mainRouteFrom(graph: MediaGraph, entity: Entity, passed: Entity[] = []): Link[] {
  const onward = graph.links.filter(({ source, sink }) =>
    source.entity === entity && !passed.includes(sink.entity)
  );
  const [link] = onward.sort((a, b) =>
    a.source.index - b.source.index ||
    Number(isVideoNode(b.sink.entity)) - Number(isVideoNode(a.sink.entity)) ||
    a.sink.entity.id - b.sink.entity.id
  );
  if (link === undefined) return [];
  const next = link.sink.entity;
  return [link, ...isVideoNode(next) ? [] : mainRouteFrom(graph, next, [...passed, entity])];
}

function upstreamOf(graph: MediaGraph, entity: Entity): Entity[] {
  const found = new Set([entity]);
  for (const next of found) {
    for (const { source, sink } of graph.links) if (sink.entity === next) found.add(source.entity);
  }
  return [...found].slice(1);
}

/** Kernels before 5.19 do not tie a lens to its sensor. */
function lensOf(graph: MediaGraph, sensor: Entity): Entity | undefined {
  const [sensors, lenses] = [MEDIA.ENT_F_CAM_SENSOR, MEDIA.ENT_F_LENS].map((wanted) =>
    graph.entities.filter(({ role }) => role === wanted)
  );
  return graph.lenses.get(sensor) ?? (sensors.length === 1 ? lenses[0] : undefined);
}

/**
 * Nothing for a camera that is all behind its video node, as a webcam is. `needsGraph` is the node's
 * V4L2_CAP_IO_MC: the formats that it lists say nothing of what will come.
 */
export function routeTo(
  calls: SystemCalls,
  path: string,
  needsGraph: boolean,
): SensorRoute | undefined {
  const noSensor = (why: string) =>
    illegalArgument(`${path} takes frames from a sensor on the board, and none was found: ${why}`);
  const search = graphAround(calls, path);
  if (search.graph === undefined) {
    if (needsGraph) throw noSensor(search.failure ?? "no /dev/media node has it in its graph");
    return undefined;
  }
  const { graph, entity } = search;
  const upstream = upstreamOf(graph, entity);
  // A webcam's graph has a sensor too, with no node.
  const routes = upstream.filter(({ role, path }) => role === MEDIA.ENT_F_CAM_SENSOR && path)
    .map((sensor) => ({ graph, sensor, links: mainRouteFrom(graph, sensor) }));
  const own = routes.filter(({ links }) => links.at(-1)!.sink.entity === entity);
  if (own.length > 0) {
    // Of sensors that share a receiver, the one that is linked to it.
    const gapsIn = ({ links }: SensorRoute) => links.filter((link) => !isEnabled(link)).length;
    const [route] = own.sort((a, b) => gapsIn(a) - gapsIn(b));
    return { ...route, lens: lensOf(graph, route.sensor) };
  }
  for (const { sensor, links } of routes) {
    const { path: main, name } = links.at(-1)!.sink.entity;
    throw illegalArgument(`${path} is a side output of sensor ${sensor.name}; use ${main ?? name}`);
  }
  if (upstream.some(isVideoNode)) {
    throw illegalArgument(
      `${path} is the output of an image processor, not a camera; \`camhal list\` shows the cameras`,
    );
  }
  const sensor = upstream.find(({ role }) => role === MEDIA.ENT_F_CAM_SENSOR);
  if (needsGraph && sensor) throw noSensor(`${sensor.name} has no /dev/v4l-subdev node`);
  // An HDMI bridge is a source too. Its graph is the user's to set up.
  if (needsGraph && upstream.every(({ hasInput }) => hasInput)) {
    throw noSensor(`${graph.path} has none; check the cable, and that its driver is loaded`);
  }
  return undefined;
}
