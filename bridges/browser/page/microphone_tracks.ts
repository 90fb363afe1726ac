// What the silent microphone's tracks report, and the constraints that they take.

import { matches, narrowed, setsOf } from "../constraints/rules.ts";
import type { Constraints, DeviceEntry, Range, Rule } from "../protocol.ts";
import { overconstrained } from "../web_error.ts";
import { SILENT_MICROPHONE, silentTrack } from "./microphone.ts";
import { answering } from "./patch.ts";
import { exceptionOf } from "./phone_line.ts";

const { deviceId, groupId, label } = SILENT_MICROPHONE;
const FIXED = { sampleRate: 48_000, sampleSize: 16, channelCount: 1, latency: 0.02 };
/** Silence is the same with these on or off. */
const SWITCHES = { echoCancellation: true, autoGainControl: true, noiseSuppression: true };
const CAPABILITIES: Record<string, string | Range | boolean[]> = {
  deviceId,
  groupId,
  ...Object.fromEntries(Object.entries(FIXED).map(([name, at]) => [name, { min: at, max: at }])),
  ...Object.fromEntries(Object.keys(SWITCHES).map((name) => [name, [true, false]])),
};

export const MICROPHONE: DeviceEntry = {
  ...SILENT_MICROPHONE,
  capabilities: CAPABILITIES as object,
};

interface State {
  settings: object;
  constraints: object;
}

function isMet(name: string, rule: Rule): boolean {
  if (name in SWITCHES) return true;
  const capability = CAPABILITIES[name];
  return name in FIXED
    ? Boolean(narrowed(capability as Range, rule))
    : matches(rule.exact, capability);
}

function stateFor(given: object): State {
  const constraints: Constraints = JSON.parse(JSON.stringify(given));
  const rules = Object.entries(setsOf(constraints, CAPABILITIES).basic);
  const settings: Record<string, unknown> = { deviceId, groupId, ...FIXED, ...SWITCHES };
  for (const [name, rule] of rules) {
    if (!isMet(name, rule)) throw exceptionOf(overconstrained(name));
    if (name in SWITCHES) settings[name] = Boolean(rule.exact ?? rule.ideal ?? true);
  }
  return { settings, constraints };
}

/** Gives what opens a track. */
export function installMicrophone(): (constraints: object) => MediaStreamTrack {
  const states = new WeakMap<MediaStreamTrack, State>();
  const answer = answering(MediaStreamTrack.prototype, states);
  function add(state: State): MediaStreamTrack {
    const track = silentTrack();
    states.set(track, { ...state });
    return track;
  }
  answer("label", () => label);
  answer("getCapabilities", () => structuredClone(CAPABILITIES));
  answer("getSettings", ({ settings }) => ({ ...settings }));
  answer("getConstraints", ({ constraints }) => structuredClone(constraints));
  answer(
    "applyConstraints",
    (state, _, given) =>
      Promise.resolve().then(() => void Object.assign(state, stateFor(given ?? {}))),
  );
  // A source of its own, since a track's source stops with it.
  answer("clone", (state, { enabled, contentHint, readyState }) => {
    const clone = Object.assign(add(state), { enabled, contentHint });
    if (readyState === "ended") clone.stop();
    return clone;
  });
  return (constraints) => add(stateFor(constraints));
}
