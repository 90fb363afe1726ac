import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FrameScheduler } from "../../../sensors/live/frame_scheduler.ts";
import { range } from "../../support/numbers.ts";

/** A sensor with two controls. `troubles` befall its reads in turn. */
function sensorWith(delays, troubles = []) {
  const [histories, unread, valuesOf] = [delays.map(() => [[0, -1]]), [], new Map()];
  let next = 0;
  const finish = () => {
    valuesOf.set(next, histories.map((history) => history.findLast(([from]) => from <= next)[1]));
    return next++;
  };
  return {
    valuesOf,
    nextSequence: () => next,
    write: (id, value) => histories[id].push([next + delays[id], value]) && value,
    wait() {
      const trouble = troubles.shift();
      if (trouble === "dropped") finish();
      if (trouble === "behind") unread.push(finish(), finish(), finish());
      return { sequence: unread.shift() ?? finish(), isDamaged: trouble === "damaged" };
    },
  };
}

/** Keeps as many requests on order as a camera does. Gives each one's frame, and when it was ordered. */
async function serve(sensor, delays, wanted) {
  const [scheduler, frames] = [new FrameScheduler(sensor), []];
  let delivered = 0;
  while (delivered < wanted.length) {
    while (frames.length < Math.min(wanted.length, delivered + Math.max(1, ...delays) + 2)) {
      const controls = wanted[frames.length].map((value, id) => ({ id, value, delay: delays[id] }));
      const orderedAt = sensor.nextSequence();
      frames.push(
        scheduler.add({ controls, reads: [], frameDurationNs: 1e7 }, () => null).then((
          { sequence },
        ) => ++delivered && { sequence, orderedAt }),
      );
    }
    scheduler.step();
    await Promise.resolve();
    assert.ok(sensor.nextSequence() < 40 * wanted.length, "it makes no headway");
  }
  return await Promise.all(frames);
}

const delays = fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 2, maxLength: 2 });
const requests = fc.array(
  fc.array(fc.integer({ min: 0, max: 2 }), { minLength: 2, maxLength: 2 }),
  { minLength: 1, maxLength: 20, size: "max" },
);

Deno.test("with any delays, a burst gets consecutive frames", async () => {
  await fc.assert(
    fc.asyncProperty(delays, requests, async (delays, wanted) => {
      const frames = await serve(sensorWith(delays), delays, wanted);
      assert.deepEqual(
        frames.map(({ sequence }) => sequence),
        range(wanted.length, Math.max(1, ...delays)),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("whatever is dropped, damaged or read late, each request gets a later frame with its own values", async () => {
  const troubles = fc.array(fc.constantFrom(null, null, "dropped", "damaged", "behind"), {
    maxLength: 12,
    size: "max",
  });
  await fc.assert(
    fc.asyncProperty(delays, requests, troubles, async (delays, wanted, troubles) => {
      const sensor = sensorWith(delays, [...troubles]);
      const frames = await serve(sensor, delays, wanted);
      assert.deepEqual(frames.map(({ sequence }) => sensor.valuesOf.get(sequence)), wanted);
      assert.ok(frames.every(({ sequence, orderedAt }) => sequence > orderedAt));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("a short frame is waited for as long as the long ones before it take, and no frame for ever", async () => {
  const sensor = sensorWith([0, 0]);
  const [scheduler, next] = [new FrameScheduler(sensor), sensor.wait];
  // A wait that gives nothing counts as a millisecond.
  const outcomeAfter = (emptyWaits, frameDurationNs) => {
    sensor.wait = () => emptyWaits-- > 0 ? undefined : next();
    const frame = scheduler.add({ controls: [], reads: [], frameDurationNs }, () => null);
    while (!scheduler.isIdle) scheduler.step();
    return frame;
  };
  await outcomeAfter(0, 2e9);
  assert.ok((await outcomeAfter(3000, 1e7)).sequence > 0);
  await assert.rejects(outcomeAfter(Infinity, 1e7), /no good frame/);
});

Deno.test("a hold-up of the whole machine is not taken for a silent sensor", async () => {
  using stack = new DisposableStack();
  let nowMs = 0;
  performance.now = () => nowMs;
  stack.defer(() => delete performance.now);
  const sensor = sensorWith([0, 0]);
  const [scheduler, next] = [new FrameScheduler(sensor), sensor.wait];
  sensor.wait = () => nowMs === 0 ? void (nowMs += 60_000) : next();
  const frame = scheduler.add({ controls: [], reads: [], frameDurationNs: 1e7 }, () => null);
  while (!scheduler.isIdle) scheduler.step();
  assert.equal((await frame).sequence, 1);
});
