// A device's state as text, for a bug report.

import type { AnyActorRef } from "../../deps/xstate.ts";
import { sizeText } from "../../hal/geometry.ts";
import type { BufferLedger } from "../../requests/buffer_ledger.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";

function stateOf(actor: AnyActorRef): string {
  const path = (value: unknown): string =>
    typeof value === "string"
      ? value
      : Object.entries(value!).map(([key, rest]) => `${key}.${path(rest)}`).join();
  return path(actor.getSnapshot().value);
}

export function dumpDevice(camera: OpenCamera, device: AnyActorRef, ledger: BufferLedger): string {
  const { context: { fatalError }, children } = device.getSnapshot();
  const owed: { metadata: number[]; buffers: { frameNumber: number }[] } | undefined = children
    .results?.getSnapshot().context;
  const frames = new Set([
    ...owed?.buffers.map(({ frameNumber }) => frameNumber) ?? [],
    ...owed?.metadata ?? [],
  ]);
  const lines = [
    `Camera ${camera.cameraId}: ${camera.module.name}`,
    `  API version: ${camera.api.version}`,
    `  State: ${stateOf(device)}`,
    ...fatalError ? [`  Fatal error: ${fatalError.message}`] : [],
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
