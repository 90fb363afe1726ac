import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { VirtualClock } from "../../../hal/time/virtual_clock.ts";

Deno.test("events come in time order, however long the real work behind them takes", async () => {
  const clock = new VirtualClock();
  const start = clock.now();
  const seen = [];
  const note = (name) => seen.push([name, clock.now() - start]);
  const slowWork = (async () => {
    for (let turn = 0; turn < 50; turn++) await setImmediate();
    return "slow";
  })();
  clock.schedule(3e12, () => note("an hour on"));
  clock.schedule(15, () => note("cancelled"))();
  clock.takes(10, slowWork).then(note);
  clock.takes(20, Promise.resolve("fast")).then(note);
  clock.takes(20, Promise.reject("failed")).catch(note);
  await new Promise((resolve) => clock.schedule(4e12, resolve));
  assert.ok(start > 0);
  assert.deepEqual(seen, [["slow", 10], ["fast", 20], ["failed", 20], ["an hour on", 3e12]]);
});
