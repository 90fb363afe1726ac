import assert from "node:assert/strict";
import { join } from "node:path";
import { assign, createActor, createMachine } from "../../deps/xstate.ts";
import { compactInspection } from "../../mod.ts";
import { ROOT, runProgram } from "../support/environment.ts";
import { spawnInspector } from "./inspectors.ts";

const ACTORS = [
  "provider",
  ...["presence", "torch", "device"].map((name) => `camera0/${name}`),
  ...["queue", "ae", "af", "awb", "sensor", "reprocess", "results", "stream0", "stream1"],
];

Deno.test("a WebSocket client gets small actor, event and snapshot messages for every actor", async () => {
  // No browser opens the page that would embed this address.
  await using inspector = await spawnInspector([
    "--stately",
    "http://127.0.0.1:9/",
    "--workers",
    "1",
  ]);
  const socket = new WebSocket(`${inspector.url.replace("http", "ws")}stately/feed`);
  const [actors, focused] = [new Map(), Promise.withResolvers()];
  let longest = 0;
  socket.onerror = focused.reject;
  socket.onmessage = ({ data }) => {
    const { type, sessionId, name, definition, snapshot } = JSON.parse(data);
    if (type === "@xstate.actor") actors.set(sessionId, { name, definition, types: new Set() });
    else longest = Math.max(longest, data.length);
    actors.get(sessionId).types.add(type);
    if (snapshot?.value?.continuousPicture === "PASSIVE_FOCUSED" && type === "@xstate.snapshot") {
      focused.resolve();
    }
  };
  const closed = new Promise((resolve) => socket.onclose = resolve);
  await focused.promise;
  socket.onerror = null;
  assert.deepEqual(await inspector.interrupt(), { code: 0, stderr: "" });
  await closed;

  const seen = [...actors.values()];
  assert.deepEqual(ACTORS.filter((name) => !seen.some((actor) => actor.name === name)), []);
  for (const { name, types } of seen) {
    assert.deepEqual([...types], ["@xstate.actor", "@xstate.event", "@xstate.snapshot"], name);
  }
  const af = JSON.parse(seen.find(({ name }) => name === "af").definition);
  assert.equal(af.states.auto.states.INACTIVE.on.TRIGGER, "ACTIVE_SCAN");
  assert.ok(longest < 8000, `${longest} bytes`);
});

Deno.test("compactInspection makes small JSON of whatever a context holds", () => {
  const loop = {};
  loop.loop = loop;
  const awkward = {
    timestamp: 2n ** 60n,
    pixels: new Uint16Array(1e6),
    list: Array(1e5).fill(0),
    map: new Map([[1, Infinity]]),
    loop,
    trap: {
      get value() {
        throw new Error("no");
      },
    },
  };
  let snapshot;
  const machine = createMachine({ context: {}, on: { SET: { actions: assign({ awkward }) } } });
  const inspect = compactInspection((seen) => snapshot = seen.snapshot ?? snapshot);
  createActor(machine, { inspect }).start().send({ type: "SET" });
  assert.deepEqual(JSON.parse(JSON.stringify(snapshot)).context.awkward, {
    timestamp: "1152921504606846976",
    pixels: "Uint16Array(1000000)",
    list: [...Array(9).fill(0), "99991 more"],
    map: { 1: "Infinity" },
    loop: { loop: { loop: "Object(1)" } },
    trap: "unreadable",
  });
});

Deno.test("the example runs to its end with no network", async () => {
  const example = join(ROOT, "examples/inspection.ts");
  const { code, stdout, stderr } = await runProgram(Deno.execPath(), [
    "run",
    "-A",
    "--deny-net",
    "--quiet",
    example,
  ]);
  assert.deepEqual([code, stderr], [0, ""]);
  assert.match(stdout, /"af" +│ +[1-9]\d+ /);
});
