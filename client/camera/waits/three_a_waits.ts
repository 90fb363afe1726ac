// The waits for 3A that a `Camera`'s calls are made of.

import type { Metadata } from "../../../hal/metadata/metadata.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";
import { type CameraControls, rangesOf } from "../camera_controls.ts";
import type { CameraParts } from "../camera_parts.ts";
import { abortable } from "../viewfinder.ts";
import {
  manualExposureIn,
  quickened,
  wasExposureCutShort,
  wasTooDimToFocus,
} from "./quick_preview.ts";
import { settle, type Stage, type WaitOptions } from "./settling.ts";

/** Outlasts every change that was made before it. It must have the viewfinder's turn. */
async function settleWith(
  { viewfinder, intent, changes }: CameraParts,
  settings: Metadata,
  stage: Stage,
): Promise<Metadata> {
  const { lagFrames } = changes;
  // A trigger that is owed must not be taken and then not sent.
  stage.signal?.throwIfAborted();
  let result = await settle(viewfinder, intent.restoringFocus(settings), { ...stage, lagFrames });
  const triggers = changes.isFocusStale ? intent.refocusing(settings) : [];
  // If the wait ends between the two triggers, AF must not stay locked.
  const locks = triggers.includes("CANCEL");
  if (locks) intent.noteLocking(true);
  for (const trigger of triggers) {
    result = await settle(
      viewfinder,
      settings.with({ "android.control.afTrigger": trigger }),
      stage,
    );
  }
  if (locks) intent.noteLocking(false);
  intent.noteExposure(result);
  return result;
}

/** What the caller takes from a wait: the focus, also AE's choice, or also the frames that follow it. */
type Need = "focus" | "exposure" | "frames";

/**
 * `settleWith` on short frames, unless a loop is watching. It goes on with the frames that were asked
 * for if short ones gave too little light for AF, or for AE where its choice is needed.
 */
export async function settleQuickly(
  parts: CameraParts,
  asked: Metadata,
  stage: Stage,
  need: Need,
): Promise<{ result: Metadata; settings: Metadata; isHidden: boolean }> {
  const quick = parts.viewfinder.isWatched ? asked : quickened(asked, parts.traits);
  if (quick !== asked) {
    const result = await settleWith(parts, quick, { ...stage, isHidden: true });
    const lackedLight = wasTooDimToFocus(result) ||
      (need !== "focus" && wasExposureCutShort(result));
    if (!lackedLight && need === "frames" && parts.hasLateControls) {
      return {
        result: await settle(parts.viewfinder, asked, stage),
        settings: asked,
        isHidden: false,
      };
    }
    if (!lackedLight) return { result, settings: quick, isHidden: true };
  }
  return { result: await settleWith(parts, asked, stage), settings: asked, isHidden: false };
}

/** Runs `work` in the viewfinder's turn, with the loops' streams configured. */
function inTurn<T>(
  { viewfinder, streams }: CameraParts,
  { signal }: WaitOptions,
  work: () => Promise<T>,
): Promise<T> {
  const working = viewfinder.alone(async () => {
    await streams.serveLoops();
    return await work();
  }, signal);
  return abortable(working, signal);
}

/** On frames as the user has set them. */
export function settleAsSet(parts: CameraParts, options: WaitOptions): Promise<Metadata> {
  return inTurn(parts, options, () => settleWith(parts, parts.intent.repeating, options));
}

/** On short frames where they will do. The result has any manual exposure as it was set. */
export async function settleFor(
  need: Need,
  parts: CameraParts,
  options: WaitOptions,
  prepare?: () => void,
): Promise<Metadata> {
  const { intent, traits } = parts;
  const { result } = await inTurn(parts, options, () => {
    prepare?.();
    return settleQuickly(parts, intent.repeating, options, need);
  });
  const manual = manualExposureIn(intent.repeating, traits);
  return !manual ? result : result.with({
    "android.sensor.exposureTime": manual.exposureNs,
    "android.sensor.sensitivity": manual.sensitivity,
  });
}

export function exposureSecondsIn(result: Metadata): number {
  return Number(result.require("android.sensor.exposureTime")) / NS_PER_SECOND;
}

/** The manual controls that keep what 3A comes to. */
export async function controlsToHold(
  parts: CameraParts,
  options: WaitOptions,
): Promise<CameraControls> {
  const result = await settleFor("exposure", parts, options);
  const { exposureSeconds, iso, focusMetres } = rangesOf(parts.traits);
  return {
    ...exposureSeconds && { exposureSeconds: exposureSecondsIn(result) },
    ...iso && { iso: result.require("android.sensor.sensitivity") },
    ...focusMetres && { focusMetres: 1 / result.require("android.lens.focusDistance") },
    ...parts.intent.whiteBalanceLock,
  };
}
