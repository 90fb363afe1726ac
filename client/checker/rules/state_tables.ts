// Where each 3A routine can be one frame later. These are the specification's tables with every
// transient state skippable, so a row gives all the states that its chain of transitions can end in.

import { CONTROL_ENUMS } from "../controls.ts";

/** What one frame asks of a routine. */
export interface Cause {
  readonly mode: string;
  readonly isLocked: boolean;
  readonly trigger: string;
  /** Exposure compensation changed a short while ago. */
  readonly isCompensating: boolean;
}

export interface StateTable {
  readonly name: "ae" | "af" | "awb";
  readonly modes: readonly string[];
  readonly highSpeedMode: string;
  /** The states in which a trigger is still being acted on. */
  readonly busyStates: readonly string[];
  statesOf(mode: string): readonly string[];
  next(state: string, cause: Cause): readonly string[];
}

// Two states that a result cannot tell from another, but that have different ways out.
const RELOCKING = "SEARCHING under a lock";
const TRIGGERED_SCAN = "PASSIVE_SCAN with a trigger waiting";

export function reportedAs(state: string): string {
  return state === RELOCKING ? "SEARCHING" : state === TRIGGERED_SCAN ? "PASSIVE_SCAN" : state;
}

const INACTIVE = ["INACTIVE"];
const METERING = ["SEARCHING", "CONVERGED", "FLASH_REQUIRED"];
const PASSIVE = ["PASSIVE_SCAN", "PASSIVE_FOCUSED", "PASSIVE_UNFOCUSED"];
const FOCUS_LOCKS = ["FOCUSED_LOCKED", "NOT_FOCUSED_LOCKED"];
const BALANCING = ["SEARCHING", "CONVERGED"];

export const AE_TABLE: StateTable = {
  name: "ae",
  modes: CONTROL_ENUMS.aeMode,
  highSpeedMode: "ON",
  busyStates: ["PRECAPTURE"],
  statesOf: (mode) => mode === "OFF" ? INACTIVE : CONTROL_ENUMS.aeState,
  next(state, { mode, isLocked, trigger, isCompensating }) {
    if (mode === "OFF") return INACTIVE;
    const locked = isCompensating || state === RELOCKING ? ["LOCKED", RELOCKING] : ["LOCKED"];
    if (isLocked && state === "LOCKED") return locked;
    const resting = isLocked ? locked : METERING;
    if (trigger === "CANCEL") return ["INACTIVE", ...resting];
    if (trigger === "START" || state === "PRECAPTURE") return ["PRECAPTURE", ...resting];
    return state === "INACTIVE" && !isLocked ? ["INACTIVE", ...resting] : resting;
  },
};

const isSweeping = (mode: string): boolean => mode === "AUTO" || mode === "MACRO";
const isContinuous = (mode: string): boolean => mode.startsWith("CONTINUOUS_");

function nextInSweep(state: string, { trigger }: Cause): readonly string[] {
  if (trigger === "CANCEL") return INACTIVE;
  return trigger === "START" || state === "ACTIVE_SCAN" ? ["ACTIVE_SCAN", ...FOCUS_LOCKS] : [state];
}

function nextInContinuous(state: string, { mode, trigger }: Cause): readonly string[] {
  if (trigger === "CANCEL") return ["INACTIVE", ...PASSIVE];
  if (FOCUS_LOCKS.includes(state)) return [state];
  if (trigger === "START" || state === TRIGGERED_SCAN) {
    // Video locks at once, and a picture may finish its scan first.
    return mode === "CONTINUOUS_VIDEO" ? FOCUS_LOCKS : [TRIGGERED_SCAN, ...FOCUS_LOCKS];
  }
  return state === "INACTIVE" ? ["INACTIVE", ...PASSIVE] : PASSIVE;
}

export const AF_TABLE: StateTable = {
  name: "af",
  modes: CONTROL_ENUMS.afMode,
  highSpeedMode: "CONTINUOUS_VIDEO",
  busyStates: ["ACTIVE_SCAN", TRIGGERED_SCAN],
  statesOf(mode) {
    if (isSweeping(mode)) return ["INACTIVE", "ACTIVE_SCAN", ...FOCUS_LOCKS];
    return isContinuous(mode) ? ["INACTIVE", ...PASSIVE, ...FOCUS_LOCKS] : INACTIVE;
  },
  next(state, cause) {
    if (isSweeping(cause.mode)) return nextInSweep(state, cause);
    return isContinuous(cause.mode) ? nextInContinuous(state, cause) : INACTIVE;
  },
};

export const AWB_TABLE: StateTable = {
  name: "awb",
  modes: CONTROL_ENUMS.awbMode,
  highSpeedMode: "AUTO",
  busyStates: [],
  statesOf: (mode) => mode === "AUTO" ? CONTROL_ENUMS.awbState : INACTIVE,
  next(state, { mode, isLocked }) {
    if (mode !== "AUTO") return INACTIVE;
    if (isLocked) return ["LOCKED"];
    return state === "INACTIVE" ? ["INACTIVE", ...BALANCING] : BALANCING;
  },
};
