import assert from "node:assert/strict";
import { adjacencyMapToArray, getAdjacencyMap } from "xstate/graph";
import { getInitialSnapshot, getNextSnapshot } from "../../deps/xstate.ts";
import { aeChart } from "../../machines/ae_chart.ts";
import { afChart } from "../../machines/af_chart.ts";
import { awbChart } from "../../machines/awb_chart.ts";
import { findTag } from "../../mod.ts";
import * as tables from "./tables.ts";

const LOCKING = {
  "scan starts": { type: "SCAN_START" },
  "scan done": { type: "SCAN_DONE", needsFlash: false },
  "lock on": { type: "LOCK" },
  "lock off, values good": { type: "UNLOCK", isGood: true, needsFlash: false },
  "lock off, values not good": { type: "UNLOCK", isGood: false, needsFlash: false },
};

const ROUTINES = {
  ae: {
    chart: aeChart,
    rowsFor: (mode) => mode === "OFF" ? [] : tables.AE_ON,
    causes: {
      ...LOCKING,
      "scan done, too dark": { type: "SCAN_DONE", needsFlash: true },
      "lock off, too dark": { type: "UNLOCK", isGood: true, needsFlash: true },
      "precapture start": { type: "PRECAPTURE_START" },
      "precapture cancel": { type: "PRECAPTURE_CANCEL" },
      "sequence done, lock off": { type: "PRECAPTURE_DONE", isLockOn: false, needsFlash: false },
      "sequence done, lock on": { type: "PRECAPTURE_DONE", isLockOn: true, needsFlash: true },
      "sequence done, too dark": { type: "PRECAPTURE_DONE", isLockOn: false, needsFlash: true },
    },
  },
  awb: {
    chart: awbChart,
    rowsFor: (mode) => mode === "AUTO" ? tables.AWB_AUTO : [],
    causes: LOCKING,
  },
  af: {
    chart: afChart,
    rowsFor: (mode) => tables[`AF_${mode === "MACRO" ? "AUTO" : mode}`] ?? [],
    causes: {
      "scan starts": { type: "SCAN_START" },
      "scan succeeds": { type: "SCAN_DONE", isFocused: true },
      "scan fails": { type: "SCAN_DONE", isFocused: false },
      "trigger, focus good": { type: "TRIGGER", isFocused: true },
      "trigger, focus bad": { type: "TRIGGER", isFocused: false },
      "cancel": { type: "CANCEL" },
    },
  },
};

const pathOf = (value) =>
  typeof value === "string"
    ? [value]
    : Object.entries(value).flatMap(([key, rest]) => [key, ...pathOf(rest)]);
const stateOf = (snapshot) =>
  pathOf(snapshot.value).slice(1).filter((name) => name !== "untriggered").join(".");
const sorted = (rows) => rows.map((row) => row.join(" | ")).sort();

for (const [name, { chart, rowsFor, causes }] of Object.entries(ROUTINES)) {
  const modes = Object.keys(findTag(`control.${name}Mode`).enum);
  const events = Object.entries(causes).map(([cause, event]) => ({ ...event, cause }));
  const entering = (mode, from = getInitialSnapshot(chart)) =>
    getNextSnapshot(chart, from, { type: "MODE_CHANGE", mode });
  const walk = (mode) =>
    adjacencyMapToArray(getAdjacencyMap(chart, { events, fromState: entering(mode) }));

  Deno.test(`the ${name} chart starts INACTIVE, and the walk sends it every event that it knows`, () => {
    assert.equal(stateOf(getInitialSnapshot(chart)), "INACTIVE");
    assert.deepEqual(
      new Set(chart.events),
      new Set(["MODE_CHANGE", ...events.map(({ type }) => type)]),
    );
  });

  for (const mode of modes) {
    Deno.test(`in ${name} mode ${mode} the chart has every row of the table and no other`, () => {
      const taken = walk(mode).filter(({ state, event }) => state.can(event));
      const rows = taken.map((
        { state, event, nextState },
      ) => [stateOf(state), event.cause, stateOf(nextState)]);
      assert.deepEqual(sorted(rows), sorted(rowsFor(mode)));
      for (const { state, nextState } of taken) {
        assert.equal(pathOf(nextState.value)[0], pathOf(state.value)[0]);
      }
    });
  }

  Deno.test(`a change of ${name} mode goes from any state to the new mode's INACTIVE`, () => {
    for (const { state } of modes.flatMap(walk)) {
      for (const mode of modes) {
        assert.deepEqual(entering(mode, state).value, entering(mode).value);
        assert.equal(stateOf(entering(mode, state)), "INACTIVE");
      }
    }
  });
}
