import assert from "node:assert/strict";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { smallProfile } from "../../support/cameras.ts";
import { imageOfFrame, pause, withCamera } from "../../support/easy_camera.ts";
import { scratchFolder } from "../../support/environment.ts";
import { difference } from "../../support/measures.ts";

const SIZES = [[640, 480], [320, 240], [176, 144], [160, 120]].map(([width, height]) => ({
  width,
  height,
}));
const FOUR_SIZES = { profiles: [smallProfile({ sizes: SIZES })] };
const [LARGE, USUAL, SMALL, TINY] = SIZES;

const sizeOf = ({ width, height }) => ({ width, height });
const secondsBetween = (earlier, later) => Number(later.timestampNs - earlier.timestampNs) / 1e9;

Deno.test("a loop that pauses while a recording runs holds a few frames, and resumes near the present", () =>
  withCamera({}, async (camera) => {
    const frames = camera.frames();
    const loop = frames[Symbol.asyncIterator]();
    const { value: first } = await loop.next();
    const bytes = [];
    const onProgress = () => bytes.push(processHeap().bytesInUse);
    await camera.record(new WritableStream(), { seconds: 3, onProgress });
    assert.ok(Math.max(...bytes.slice(60)) <= Math.max(...bytes.slice(0, 30)));

    const { value: next } = await loop.next();
    assert.ok(camera.provider.clock.now() - Number(next.timestampNs) < 0.5e9);
    assert.equal(frames.dropped, next.frameNumber - first.frameNumber - 1);
    assert.ok(frames.dropped > 80);
    await loop.return();
  }));

Deno.test("a recording to a file loses no frame to a loop that never waits", () =>
  withCamera({}, async (camera) => {
    using folder = scratchFolder();
    const recording = camera.record(folder.path("a.y4m"), { seconds: 1 });
    let isDone = false;
    recording.finally(() => isDone = true);
    for await (const _ of camera.frames({ mode: "latest", zeroCopy: true })) if (isDone) break;
    assert.deepEqual(await recording, { frames: 30, fps: 30, repeated: 0 });
  }));

Deno.test("a loop over the latest frames that is left alone stops the camera, and resumes with a new frame", () =>
  withCamera({ controls: { fps: 5 } }, async (camera, events) => {
    const loop = camera.frames({ mode: "latest" })[Symbol.asyncIterator]();
    const { value: first } = await loop.next();
    await camera.wait(3600);
    assert.ok(events.filter(({ event }) => event === "request").length < 20);
    assert.ok(secondsBetween(first, (await loop.next()).value) >= 3600);
    await loop.return();
  }));

Deno.test("loops that run at once each get their own size of the same frames", () =>
  withCamera(FOUR_SIZES, async (camera) => {
    const lists = await Promise.all(
      [LARGE, SMALL, TINY].map((size) => Array.fromAsync(camera.frames({ size, count: 6 }))),
    );
    assert.deepEqual(lists.map((list) => sizeOf(list[5])), [LARGE, SMALL, TINY]);
    const numbers = lists.map((list) => list.map(({ frameNumber }) => frameNumber));
    assert.ok(numbers[0].some((number) => numbers.every((list) => list.includes(number))));
  }));

Deno.test("any number of sizes can be had in turn, and one too many at once fails only its own loop", () =>
  withCamera(FOUR_SIZES, async (camera) => {
    for (const size of [...SIZES, undefined]) {
      const [frame] = await Array.fromAsync(camera.frames({ size, count: 1 }));
      assert.deepEqual(sizeOf(frame), size ?? USUAL);
    }
    const loops = SIZES.map((size) => Array.fromAsync(camera.frames({ size, count: 3 })));
    await assert.rejects(
      loops.pop(),
      /Cannot stream 160x120 beside 640x480 and 320x240 and 176x144/,
    );
    assert.deepEqual((await Promise.all(loops)).map(({ length }) => length), [3, 3, 3]);
  }));

Deno.test("a recording, a loop and a photo each have their own size at once", () =>
  withCamera(FOUR_SIZES, async (camera) => {
    const parts = [];
    const file = new WritableStream({ write: (bytes) => void parts.push(bytes) });
    const [recorded, frames, photo] = await Promise.all([
      camera.record(file, { seconds: 1, size: LARGE }),
      Array.fromAsync(camera.frames({ size: TINY, count: 40 })),
      pause(camera, 1000).then(() => camera.takePhoto({ size: SMALL, format: "png" })),
    ]);
    assert.match(new TextDecoder().decode(parts[0]), /^YUV4MPEG2 W640 H480 /);
    assert.deepEqual([recorded.frames, sizeOf(frames[39]), sizeOf(photo)], [30, TINY, SMALL]);
  }));

Deno.test("a wait shows in the timestamps and in what moves, but leaves no gap in a running loop", () =>
  withCamera({ scene: { motion: { pan: 0.2 } } }, async (camera) => {
    await camera.hold();
    const [[first], [second]] = [await camera.burst([{}]), await camera.burst([{}])];
    await camera.wait(60);
    const [third] = await camera.burst([{}]);
    assert.ok(secondsBetween(first, second) < 0.1);
    assert.equal(Math.round(secondsBetween(second, third)), 60);
    const moved = (from, to) => difference(imageOfFrame(from), imageOfFrame(to));
    assert.ok(moved(second, third) > 5 * moved(first, second));

    const frames = camera.frames({ count: 20 });
    await Promise.all([Array.fromAsync(frames), camera.wait(0.4)]);
    assert.equal(frames.dropped, 0);
  }));

Deno.test("when every frame fails, a loop and a wait end with the cause", () => {
  let failing;
  const trace = ({ event }) => event === "request" && failing.injectFault({ kind: "request" });
  return withCamera({ trace }, async (camera) => {
    failing = camera;
    await assert.rejects(
      camera.settle({ maxFrames: 9 }),
      /every frame failed: a fault was injected/,
    );
    await assert.rejects(
      Array.fromAsync(camera.frames()),
      /30 frames in a row failed: a fault was/,
    );
  });
});
