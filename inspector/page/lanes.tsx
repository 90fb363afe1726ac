// The timeline's rows. Each is drawn in a box that is one unit wide for a frame, and one high.

import type { ComponentChildren } from "../../deps/preact.ts";
import { type FrameSummary, type Readings, ROUTINES } from "../protocol.ts";
import { figure, stateName, toneOf } from "./wording.ts";

type Frames = readonly FrameSummary[];

export interface Lane {
  readonly label: string;
  readonly isTall?: boolean;
  /** Whether the frames have anything for it. Default: yes. */
  applies?(frames: Frames): boolean;
  draw(frames: Frames): ComponentChildren;
  read(frame: FrameSummary): string;
}

/** Bars as high as their share of the highest. */
function bars(frames: Frames, heightOf: (frame: FrameSummary) => number, tone: string) {
  const peak = frames.reduce((peak, frame) => Math.max(peak, heightOf(frame)), 0);
  const path = frames.filter(heightOf).map((frame) =>
    `M${frame.index + 0.15} 1v-${Math.max(0.15, heightOf(frame) / peak).toFixed(2)}h.7V1z`
  );
  return <path class={`bars ${tone}`} d={path.join("")} />;
}

function stateLane(name: typeof ROUTINES[number]): Lane {
  return {
    label: name.toUpperCase(),
    read: ({ charts }) => stateName(charts[name]?.state ?? "–"),
    draw(frames) {
      const runs: { from: number; to: number; tone: string }[] = [];
      for (const { index, charts } of frames.filter(({ charts }) => charts[name])) {
        const [tone, run] = [toneOf(charts[name]!.state), runs.at(-1)];
        if (run?.tone === tone && run.to === index) run.to++;
        else runs.push({ from: index, to: index + 1, tone });
      }
      return runs.map(({ from, to, tone }) => (
        <rect key={from} class={`bars ${tone}`} x={from} width={to - from} y={0.2} height={0.6} />
      ));
    },
  };
}

function plotLane(label: string, unit: string, fields: (keyof Readings)[], warp = Math.log): Lane {
  const pointsOf = (frames: Frames, field: keyof Readings) =>
    frames.map(({ index, readings }) => [index + 0.5, warp(readings[field] ?? NaN)])
      .filter(([, y]) => Number.isFinite(y));
  return {
    label,
    isTall: true,
    applies: (frames) => frames.some(({ readings }) => readings[fields[0]] !== undefined),
    read: ({ readings }) => `${fields.map((field) => figure(readings[field])).join(" / ")} ${unit}`,
    draw(frames) {
      const lines = fields.map((field) => pointsOf(frames, field));
      const ys = lines.flat().map(([, y]) => y);
      const [low, high] = [Math.min(...ys), Math.max(...ys)];
      // The floor keeps a steady value's jitter from filling the lane.
      const place = (y: number) => 0.5 - 0.8 * (y - (low + high) / 2) / Math.max(high - low, 0.3);
      return lines.map((points, at) => (
        <polyline
          key={at}
          class={`plot ${fields[at]}`}
          points={points.map(([x, y]) => `${x},${place(y).toFixed(3)}`).join(" ")}
        />
      ));
    },
  };
}

const GYRO_AXES: (keyof Readings)[] = ["gyroX", "gyroY", "gyroZ"];

export const LANES: readonly Lane[] = [
  {
    label: "Requests",
    draw: (frames) => bars(frames, ({ waiting }) => waiting, "request"),
    read: ({ waiting }) => `${waiting} before shutter`,
  },
  {
    label: "Shutters",
    draw: (frames) => bars(frames, (frame) => frame.hasShutter ? frame.intervalMs ?? 1 : 0, "shot"),
    read: ({ hasShutter, intervalMs }) => hasShutter ? `+${figure(intervalMs)} ms` : "none",
  },
  {
    label: "Results",
    draw: (frames) => bars(frames, ({ partialResults }) => partialResults, "result"),
    read: ({ partialResults }) => `${partialResults} partial`,
  },
  {
    label: "Errors",
    draw: (frames) =>
      ["fault", "flush", "violation", "error"].map((kind) => {
        const struck = frames.filter(({ incidents }) => incidents.some((one) => one.kind === kind));
        const path = struck.map(({ index }) => `M${index + 0.5} 0V1`).join("");
        return <path key={kind} class={`mark ${kind}`} d={path} />;
      }),
    read: ({ incidents }) => incidents.at(-1)?.name ?? "none",
  },
  ...ROUTINES.map(stateLane),
  plotLane("Exposure", "ms", ["exposureMs"]),
  plotLane("Gain", "ISO", ["iso"]),
  plotLane("Focus", "D", ["dioptres"], (dioptres) => dioptres),
  plotLane("WB R / B", "", ["redGain", "blueGain"]),
  {
    ...plotLane("Gyro °/s", "", GYRO_AXES, (rate) => rate),
    // Whole degrees, so that three fit.
    read: ({ readings }) =>
      GYRO_AXES.map((axis) => figure(Math.round(readings[axis] ?? NaN))).join(" / "),
  },
];
