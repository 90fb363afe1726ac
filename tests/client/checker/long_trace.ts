// Run with the collector exposed. Prints how far the heap grew over most of 100,000 frames.

import { TraceChecker } from "../../../client/checker/trace_checker.ts";
import {
  answer,
  configure,
  failure,
  fence,
  fenced,
  FLUSH,
  FLUSHED,
  open,
  refused,
  request,
} from "./traces.ts";

const checker = new TraceChecker();
const heapBytes = () => (globalThis.gc(), Deno.memoryUsage().heapUsed);
let [violations, before] = [0, 0];
// Frame 0 is never answered, and must not hold the others in memory.
for (const event of [open(), configure(), request(0)]) checker.record(event);
for (let frame = 1; frame <= 100_000; frame++) {
  if (frame === 10_000) before = heapBytes();
  const events = frame % 10 === 0
    ? [request(frame), refused("request", frame), FLUSH, request(frame), ...failure(frame), FLUSHED]
    : [fenced(frame, frame), ...answer(frame)];
  for (const event of [fence(frame), ...events]) violations += checker.record(event).length;
}
const grownBytes = heapBytes() - before;
console.log(JSON.stringify({ grownBytes, violations: violations + checker.end().length }));
