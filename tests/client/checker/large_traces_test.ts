import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { Chain } from "../../../client/checker/chain.ts";
import { SignalledFences } from "../../../client/checker/fences.ts";
import { Flight } from "../../../client/checker/flight.ts";
import { readTrace } from "../../../inspector/saved_trace.ts";
import { checkTrace, checkTraceFile, TraceChecker } from "../../../mod.ts";
import { scratchFolder } from "../../support/environment.ts";
import {
  answer,
  buffer,
  configure,
  open,
  partial,
  refused,
  request,
  run,
  shutter,
} from "./traces.ts";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const refusal = (message) => ({ status: "ILLEGAL_ARGUMENT", message });
const textOf = (events) => events.map((event) => JSON.stringify(event)).join("\n");

Deno.test("a callback looks at no more frames when ten times as many share its number", () => {
  const looksAmong = (count) => {
    const flight = new Flight();
    let looks = 0;
    const frames = times(count, () => ({
      number: 0,
      findings: [],
      get isAnswered() {
        return ++looks < 0;
      },
    }));
    for (const frame of frames) flight.add(frame, { isOwed: true });
    assert.equal(flight.find(0), frames[0]);
    assert.equal(flight.findRefusable(0), frames.at(-1));
    return looks;
  };
  assert.equal(looksAmong(1000), looksAmong(100));
});

Deno.test("a frame that a switch to offline leaves behind is reported once, not at every switch", () => {
  const switches = times(20, (offline) => ({ event: "offline", offline }));
  const found = checkTrace(run(times(20, (frame) => request(frame)), switches));
  assert.deepEqual(
    found.filter(({ rule }) => rule === "outstanding-at-offline").map((one) => one.frameNumber),
    times(20, (frame) => frame),
  );
});

Deno.test("the inspector merges a bounded number of one frame's partial results", async () => {
  using folder = scratchFolder();
  const events = run(request(0), times(200, (index) => partial(0, { [`tag${index}`]: 1 })));
  const { frames: [{ detail }] } = await readTrace(folder.write("t", textOf(events)));
  assert.deepEqual(Object.keys(detail.result), times(64, (index) => `tag${index}`));
});

Deno.test("a chain keeps its order when members leave from either end or the middle", () => {
  const chain = new Chain();
  for (const item of "abcde") chain.add(item);
  for (const item of "acez") chain.delete(item);
  chain.add("f");
  assert.deepEqual([[...chain.forwards()], [...chain.backwards()]], [[..."bdf"], [..."fdb"]]);
  assert.deepEqual([chain.first, chain.before("d"), chain.after("d"), chain.last], [..."bbff"]);
});

Deno.test("fences may signal in any order, and with any number", () => {
  const [fences, signalled] = [new SignalledFences(), [0, 1023, 1024, 5000, 2 ** 40]];
  for (const fence of signalled.toReversed()) fences.add(fence);
  const asked = [...times(6000, (fence) => fence), 2 ** 40, 2 ** 40 + 1];
  assert.deepEqual(asked.filter((fence) => fences.has(fence)), signalled);
});

Deno.test("a trace's line may nest 100 deep and hold 256 buffers, and more is refused by line", async () => {
  using folder = scratchFolder();
  const check = (line) =>
    checkTraceFile(folder.write("t", `${textOf([open(), configure()])}\n${line}`));
  const nested = (depth) =>
    `{"event":"configure","operationMode":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  assert.deepEqual(await check(nested(100)), []);
  for (const depth of [101, 50_000]) {
    await assert.rejects(check(nested(depth)), refusal(/line 3: .* over the limit of 100 deep$/));
  }
  const lending = (count) =>
    textOf([
      request(0, {}, { outputBuffers: times(count, (id) => buffer(0, id)) }),
      refused("request", 0),
    ]);
  assert.deepEqual(await check(lending(256)), []);
  await assert.rejects(check(lending(257)), refusal(/line 3 has over the limit of 256 buffers/));
});

Deno.test("a line that is not JSON is refused with its fault, however far along that is", async () => {
  using folder = scratchFolder();
  const withNaN = textOf([open()]).replace(":2}", ":NaN}");
  await assert.rejects(checkTraceFile(folder.write("t", withNaN)), refusal(/line 1 .*NaN/));
  const list = JSON.stringify(run(), null, 2);
  await assert.rejects(checkTraceFile(folder.write("t", list)), refusal(/out of their list$/));
});

Deno.test("the checker's calls take a file URL, and say what they take when given something else", async () => {
  using folder = scratchFolder();
  const path = folder.write("a b.jsonl", textOf(run(request(0), answer(0), shutter(5))));
  assert.deepEqual((await checkTraceFile(pathToFileURL(path).href)).map(({ line }) => line), [8]);
  await assert.rejects(checkTraceFile([open()]), refusal(/trace is a path or a file URL, not \[/));
  await assert.rejects(checkTraceFile(path, {}), refusal(/second argument is a TraceChecker/));
  for (const given of [path, undefined, open(), new Uint8Array(1)]) {
    assert.throws(
      () => checkTrace(given),
      refusal(/a list of events, .*checkTraceFile takes a path/),
    );
  }
  for (const given of [JSON.stringify(open()), null, [open()]]) {
    assert.throws(() => new TraceChecker().record(given), refusal(/an event is an object such as/));
  }
});
