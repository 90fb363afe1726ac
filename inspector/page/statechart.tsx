// One chart, with the active state and the last transition lit. A 3A chart shows its current mode.

import { useMemo } from "../../deps/preact.ts";
import type { Drawing, Drawings } from "../chart_drawing.ts";
import type { ChartName, ChartPosition } from "../protocol.ts";
import { useIsNarrow } from "./screen_width.ts";
import { stateName, toneOf } from "./wording.ts";

/** Put in by the build. */
declare const DRAWINGS: Drawings;

const ALL_DRAWINGS = DRAWINGS;
const TITLES = { ae: "AE", af: "AF", awb: "AWB", device: "Device" };

const isWithin = (path: string, outer: string) => `${path}.`.startsWith(`${outer}.`);

function Diagram({ drawing, position }: { drawing: Drawing; position?: ChartPosition }) {
  const { width, height, states, arrows } = drawing;
  const { state = "", last } = position ?? {};
  const isLit = ({ from, to }: { from: string; to: string }) =>
    last !== undefined && isWithin(last.from, from) && isWithin(last.to, to) &&
    (from !== to || last.from === last.to) &&
    (last.event === undefined || from === last.from && to === last.to);
  const litLast = arrows.toSorted((a, b) => Number(isLit(a)) - Number(isLit(b)));
  return (
    <svg viewBox={`0 0 ${width} ${height}`} style={{ maxWidth: `${width * 1.1}px` }} role="img">
      {states.map(({ path, name, box: [x, y, width, height], isGroup, isInitial }) => (
        <g
          key={path}
          class={`state ${isGroup ? "group" : "leaf"} ${isWithin(state, path) ? "active" : ""}`}
          data-state={name}
        >
          <rect x={x} y={y} width={width} height={height} rx={isInitial && !isGroup ? 12 : 5} />
          <text x={isGroup ? x + 7 : x + width / 2} y={y + (isGroup ? 13 : 16)}>{name}</text>
        </g>
      ))}
      {litLast.map((arrow) => (
        <g key={`${arrow.from}>${arrow.to}`} class={isLit(arrow) ? "arrow lit" : "arrow"}>
          <title>{arrow.label}</title>
          <path class="reach" d={arrow.route} />
          <path d={arrow.route} marker-end={isLit(arrow) ? "url(#lit-head)" : "url(#head)"} />
        </g>
      ))}
    </svg>
  );
}

export function ArrowHeads() {
  return (
    <svg class="definitions" aria-hidden="true">
      {["head", "lit-head"].map((id) => (
        <marker
          key={id}
          id={id}
          refX="6"
          refY="3"
          markerWidth="6"
          markerHeight="6"
          orient="auto"
          markerUnits="userSpaceOnUse"
        >
          <path d="M0 0L6 3L0 6z" />
        </marker>
      ))}
    </svg>
  );
}

export function Statechart({ name, position }: { name: ChartName; position?: ChartPosition }) {
  const { state = "", last } = position ?? {};
  const drawings = ALL_DRAWINGS[useIsNarrow() && name === "device" ? "tallDevice" : name];
  const drawing = drawings.find(({ branch }) => isWithin(state, branch)) ?? drawings[0];
  const diagram = useMemo(
    () => <Diagram drawing={drawing} position={position} />,
    [drawing, state, last?.from, last?.to],
  );
  return (
    <section class={`panel chart ${toneOf(state)}`} data-chart={name}>
      <h2>
        {TITLES[name]} <small>{drawing.branch}</small>
        <output class="badge">{stateName(state) || "not reported"}</output>
      </h2>
      <div class="diagram">{diagram}</div>
      <p class="transition">
        {last ? `${stateName(last.from) || "any"} → ${stateName(last.to)}` : "no transition yet"}
        {last?.event && <b>{last.event}</b>}
      </p>
    </section>
  );
}
