import assert from "node:assert/strict";
import { checkTrace } from "../../../mod.ts";
import {
  back,
  configure,
  controlled,
  error,
  final,
  highSpeedRun,
  inputBack,
  open,
  partial,
  reprocess,
  request,
  run,
  shutter,
  verdictOn,
} from "./traces.ts";

// A story is frames between commas: any causes, then the state. "-" is a failed request, "?" is lost
// metadata, and "!" marks the one state that is illegal.
const CAUSES = {
  lock: (routine) => ({ [`${routine}Lock`]: true }),
  start: (routine) => ({ [routine === "ae" ? "aePrecaptureTrigger" : "afTrigger"]: "START" }),
  cancel: (routine) => ({ [routine === "ae" ? "aePrecaptureTrigger" : "afTrigger"]: "CANCEL" }),
  ev: () => ({ aeExposureCompensation: 3 }),
  off: () => ({ mode: "OFF" }),
  keep: () => ({ mode: "OFF_KEEP_STATE" }),
  faces: () => ({ mode: "USE_SCENE_MODE", sceneMode: "FACE_PRIORITY" }),
};

// deno-fmt-ignore
const STORIES = {
  "ae ON": [
    "INACTIVE, SEARCHING, CONVERGED, FLASH_REQUIRED, CONVERGED, lock LOCKED, CONVERGED",
    "CONVERGED, start PRECAPTURE, PRECAPTURE, FLASH_REQUIRED, start CONVERGED, cancel INACTIVE",
    "CONVERGED, lock start PRECAPTURE, lock PRECAPTURE, lock LOCKED, lock start LOCKED, lock cancel LOCKED, start PRECAPTURE",
    "lock LOCKED, lock ev LOCKED, lock ev SEARCHING, lock ev SEARCHING, lock ev LOCKED",
    "lock LOCKED, lock =ON_AUTO_FLASH INACTIVE, lock =ON_AUTO_FLASH LOCKED",
    "CONVERGED, start -, PRECAPTURE", "CONVERGED, start -, CONVERGED", "CONVERGED, =OFF -, INACTIVE",
    "lock LOCKED, -, lock start PRECAPTURE", "CONVERGED, start ?, PRECAPTURE",
    "start PRECAPTURE, keep INACTIVE, PRECAPTURE", "CONVERGED, off INACTIVE, INACTIVE, faces INACTIVE",
    "CONVERGED, !LOCKED, CONVERGED", "CONVERGED, !PRECAPTURE", "CONVERGED, !INACTIVE",
    "CONVERGED, lock !CONVERGED", "lock LOCKED, !LOCKED", "lock LOCKED, lock !SEARCHING",
    "lock LOCKED, lock start !PRECAPTURE", "start PRECAPTURE, cancel !PRECAPTURE",
    "INACTIVE, start !INACTIVE", "CONVERGED, off !CONVERGED", "CONVERGED, lock -, !LOCKED",
    "CONVERGED, keep INACTIVE, !INACTIVE", "CONVERGED, !ASLEEP",
    `${"lock ev LOCKED, ".repeat(9)}lock ev !SEARCHING`,
  ],
  "af AUTO": [
    "INACTIVE, start ACTIVE_SCAN, ACTIVE_SCAN, FOCUSED_LOCKED, start NOT_FOCUSED_LOCKED, cancel INACTIVE",
    "start FOCUSED_LOCKED, =MACRO start ACTIVE_SCAN, =CONTINUOUS_VIDEO PASSIVE_FOCUSED, INACTIVE",
    "INACTIVE, start -, INACTIVE", "INACTIVE, start -, ?, FOCUSED_LOCKED",
    "start FOCUSED_LOCKED, cancel -, FOCUSED_LOCKED", "start FOCUSED_LOCKED, =MACRO -, INACTIVE",
    "start FOCUSED_LOCKED, keep INACTIVE, FOCUSED_LOCKED",
    "INACTIVE, !ACTIVE_SCAN", "INACTIVE, start !INACTIVE", "start ACTIVE_SCAN, !INACTIVE",
    "start FOCUSED_LOCKED, !INACTIVE", "start FOCUSED_LOCKED, !NOT_FOCUSED_LOCKED",
    "start FOCUSED_LOCKED, cancel !FOCUSED_LOCKED", "start FOCUSED_LOCKED, =MACRO !FOCUSED_LOCKED",
    "start FOCUSED_LOCKED, faces !FOCUSED_LOCKED", "INACTIVE, start ?, !INACTIVE",
    "INACTIVE, -, !FOCUSED_LOCKED", "INACTIVE, =MACRO start !INACTIVE",
  ],
  "af CONTINUOUS_PICTURE": [
    "PASSIVE_FOCUSED, PASSIVE_UNFOCUSED, PASSIVE_SCAN, start PASSIVE_SCAN, PASSIVE_SCAN, FOCUSED_LOCKED, start FOCUSED_LOCKED, cancel PASSIVE_SCAN",
    "PASSIVE_FOCUSED, cancel PASSIVE_FOCUSED, cancel INACTIVE, start NOT_FOCUSED_LOCKED",
    "PASSIVE_SCAN, start PASSIVE_SCAN, cancel PASSIVE_SCAN, PASSIVE_FOCUSED",
    "PASSIVE_SCAN, start PASSIVE_SCAN, !PASSIVE_FOCUSED", "PASSIVE_FOCUSED, start !PASSIVE_FOCUSED",
    "PASSIVE_FOCUSED, !FOCUSED_LOCKED", "start FOCUSED_LOCKED, !PASSIVE_SCAN", "start !ACTIVE_SCAN",
    "start FOCUSED_LOCKED, start !NOT_FOCUSED_LOCKED", "PASSIVE_SCAN, !INACTIVE",
  ],
  "af CONTINUOUS_VIDEO": ["PASSIVE_SCAN, start NOT_FOCUSED_LOCKED", "PASSIVE_SCAN, start !PASSIVE_SCAN"],
  "af EDOF": ["INACTIVE, start INACTIVE", "start !FOCUSED_LOCKED"],
  "awb AUTO": [
    "INACTIVE, CONVERGED, SEARCHING, lock LOCKED, CONVERGED, lock =SHADE INACTIVE, lock LOCKED",
    "CONVERGED, lock !CONVERGED", "lock LOCKED, !LOCKED", "CONVERGED, !INACTIVE", "lock =SHADE !LOCKED",
  ],
};

function stepOf(routine, words) {
  const state = words.at(-1).replace("!", "");
  const asked = words.slice(0, -1).map((word) =>
    word[0] === "=" ? { [`${routine}Mode`]: word.slice(1) } : CAUSES[word](routine)
  );
  const reported = { "-": "ERROR_REQUEST", "?": "ERROR_RESULT" }[state];
  return [Object.assign({}, ...asked), reported ?? { [`${routine}State`]: state }];
}

for (const [heading, stories] of Object.entries(STORIES)) {
  const [routine, mode] = heading.split(" ");
  for (const story of stories) {
    Deno.test(`${heading} is judged rightly on ${story}`, () => {
      const frames = story.split(", ");
      const steps = frames.map((frame) => stepOf(routine, frame.split(" ")));
      const found = checkTrace(run(controlled({ [`${routine}Mode`]: mode }, steps)));
      assert.deepEqual(
        found.map(({ rule, frameNumber }) => [rule.split("-")[0], frameNumber]),
        frames.flatMap((frame, number) => frame.includes("!") ? [[routine, number]] : []),
      );
    });
  }
}

const AUTO = { aeMode: "ON", afMode: "AUTO" };
const [TRIGGER, FOCUSED, IDLE] = [{ afTrigger: "START" }, { afState: "FOCUSED_LOCKED" }, {
  afState: "INACTIVE",
}];
const locked = controlled(AUTO, [[TRIGGER, FOCUSED]]);

Deno.test("a message gives the states before, after and allowed, at the result's line", () => {
  assert.deepEqual(checkTrace(run(locked, controlled(AUTO, [[{}, IDLE]], 1))), [{
    rule: "af-transition",
    frameNumber: 1,
    line: 10,
    message:
      "afState went from FOCUSED_LOCKED to INACTIVE; with trigger IDLE in mode AUTO it can be FOCUSED_LOCKED",
  }]);
});

Deno.test("3A survives a configure, and starts afresh at open", () => {
  const still = controlled(AUTO, [[{}, FOCUSED]], 1);
  assert.deepEqual(verdictOn(run(locked, configure(), still)), []);
  assert.deepEqual(verdictOn([...run(locked), ...run(still)]), ["af-transition 1"]);
});

Deno.test("the states of a reprocess or a ZSL still do not count", () => {
  const stale = (
    n,
  ) => [shutter(n, 5), partial(n, { "control.afState": "ACTIVE_SCAN" }), final(n, 5), back(n)];
  const zsl = request(2, {
    "control.enableZsl": 1,
    "control.captureIntent": 2,
    "control.afMode": 1,
  });
  const after = controlled(AUTO, [[{}, FOCUSED]], 3);
  assert.deepEqual(
    verdictOn(
      run(
        locked,
        reprocess(1, 5, { "control.afMode": 0 }),
        stale(1),
        inputBack(1),
        zsl,
        stale(2),
        after,
      ),
    ),
    [],
  );
});

Deno.test("a state in the first partial counts though the rest is lost", () => {
  const lost = [
    request(0, { "control.afMode": "auto" }),
    shutter(0),
    partial(0, { "control.afState": 4 }),
    error(0, "ERROR_RESULT"),
    back(0),
  ];
  assert.deepEqual(verdictOn(run(lost)), ["af-transition 0"]);
});

Deno.test("the result's mode overrules the request's, also across lost metadata", () => {
  const scene = { afMode: "OFF", mode: "USE_SCENE_MODE", sceneMode: "NIGHT" };
  const story = (last) =>
    run(
      controlled(scene, [[TRIGGER, { afMode: "AUTO", ...FOCUSED }], [{}, "ERROR_RESULT"], [{}, {
        afMode: "AUTO",
        ...last,
      }]]),
    );
  assert.deepEqual(verdictOn(story(FOCUSED)), []);
  assert.deepEqual(verdictOn(story(IDLE)), ["af-transition 2"]);
});

Deno.test("high speed mode has its own modes, whatever is asked", () => {
  const story = (afState) =>
    highSpeedRun(
      controlled({ mode: "OFF", afMode: "AUTO" }, [[{}, { afState, aeState: "CONVERGED" }]]),
    );
  assert.deepEqual(verdictOn(story("PASSIVE_SCAN")), []);
  assert.deepEqual(verdictOn(story("ACTIVE_SCAN")), ["af-state 0"]);
});

Deno.test("a camera from before API 3.3 does not see high speed mode, and keeps the modes asked for", () => {
  const story = (apiVersion) => {
    const [opening, ...rest] = highSpeedRun(
      controlled(AUTO, [[TRIGGER, { afState: "ACTIVE_SCAN" }]]),
    );
    return [{ ...opening, apiVersion }, ...rest];
  };
  assert.deepEqual(verdictOn(story("3.2")), []);
  assert.deepEqual(verdictOn(story("3.3")), ["af-state 0"]);
});

Deno.test("with no mode in the trace, a lock still needs a cause, and so does its end", () => {
  assert.deepEqual(verdictOn(run(controlled({}, [[{}, FOCUSED]]))), ["af-transition 0"]);
  assert.deepEqual(verdictOn(run(controlled({}, [[TRIGGER, FOCUSED], [{}, IDLE]]))), [
    "af-transition 1",
  ]);
});

Deno.test("AF may wait for precapture before it takes its trigger, but no longer", () => {
  const story = (last) =>
    run(controlled(AUTO, [
      [{ ...TRIGGER, aePrecaptureTrigger: "START" }, { ...IDLE, aeState: "PRECAPTURE" }],
      [{}, { ...IDLE, aeState: "CONVERGED" }],
      [{}, last],
    ]));
  assert.deepEqual(verdictOn(story({ afState: "ACTIVE_SCAN" })), []);
  assert.deepEqual(verdictOn(story(IDLE)), ["af-transition 2"]);
});

Deno.test("repeated settings keep a lock on", () => {
  const story = (aeState) =>
    run(controlled(AUTO, [[{ aeLock: "on" }, { aeState: "LOCKED" }], [null, { aeState }]]));
  assert.deepEqual(verdictOn(story("LOCKED")), []);
  assert.deepEqual(verdictOn(story("CONVERGED")), ["ae-transition 1"]);
});

Deno.test("only a camera that admits to latency is judged by the lock that it reports", () => {
  const trace = run(
    controlled(AUTO, [[{ aeLock: true }, { aeLock: false, aeState: "CONVERGED" }]]),
  );
  assert.deepEqual(verdictOn(trace), ["ae-transition 0"]);
  assert.deepEqual(verdictOn(trace.with(0, open({}, { "sync.maxLatency": 2 }))), []);
});

Deno.test("a fixed lens may stay inactive in any mode", () => {
  const trace = run(controlled(AUTO, [[TRIGGER, IDLE]]));
  assert.deepEqual(verdictOn(trace.with(0, open({}, { "lens.info.minimumFocusDistance": 0 }))), []);
});
