// A device's state as text, for a bug report.

import type { AnyActorRef } from "../../deps/xstate.ts";
import { sizeText } from "../../hal/geometry.ts";
import type { RunningDevice } from "./running_device.ts";

function stateOf(actor: AnyActorRef): string {
  const path = (value: unknown): string =>
    typeof value === "string"
      ? value
      : Object.entries(value!).map(([key, rest]) => `${key}.${path(rest)}`).join();
  return path(actor.getSnapshot().value);
}

export function dumpDevice({ camera, ledger, fatalError, supervisor }: RunningDevice): string {
  const { actor: device, exception } = supervisor;
  const children = exception ? {} : device.getSnapshot().children;
  const stack = (exception?.cause as Error | undefined)?.stack;
  const owed: { metadata: number[]; buffers: { frameNumber: number }[] } | undefined = children
    .results?.getSnapshot().context;
  const frames = new Set([
    ...owed?.buffers.map(({ frameNumber }) => frameNumber) ?? [],
    ...owed?.metadata ?? [],
  ]);
  const lines = [
    `Camera ${camera.cameraId}: ${camera.module.name}`,
    `  API version: ${camera.api.version}`,
    `  State: ${exception ? "failed" : stateOf(device)}`,
    ...fatalError ? [`  Fatal error: ${fatalError.message}`] : [],
    ...stack ? [stack.replace(/^/gm, "    ")] : [],
    `  Frames in flight: ${[...frames].sort((a, b) => a - b).join(", ") || "none"}`,
    `  Heap in use: ${camera.pool.heap.bytesInUse} bytes`,
    ...ledger.streams.map((stream) => {
      const { known, held } = ledger.countsOf(stream.id);
      return `  Stream ${stream.id}: ${sizeText(stream)} ${stream.format} ${stream.dataSpace}, ` +
        `${held} buffers held, ${known} cached`;
    }),
    ...Object.entries<AnyActorRef | undefined>(children).flatMap(([name, child]) =>
      child ? `  Actor ${name}: ${stateOf(child)}` : []
    ),
  ];
  return `${lines.join("\n").replace(/[^\n -~]/g, "?")}\n`;
}
