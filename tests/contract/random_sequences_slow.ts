import assert from "node:assert/strict";
import { playRandomSequences } from "./random_sequences.ts";

const count = Number(Deno.env.get("CAMHAL_SEQUENCES") ?? 200);

Deno.test("random sequences leave the checker silent, every buffer back once, and the heap empty", async () => {
  const totals = await playRandomSequences(count, 1);
  assert.deepEqual(Object.keys(totals).sort(), [
    "ERROR_BUFFER",
    "ERROR_DEVICE",
    "ERROR_REQUEST",
    "ERROR_RESULT",
    "INPUT",
    "OFFLINE",
    "SHUTTER",
  ]);
  assert.ok(totals.SHUTTER > 5 * count);
});

Deno.test("so do random sequences in which an actor throws", async () => {
  const totals = await playRandomSequences(count / 2, 2, { anActorThrows: true });
  for (const name of ["device", "queue", "ae", "af", "awb", "sensor", "stream", "results"]) {
    assert.ok(totals[`${name} threw`], name);
  }
});
