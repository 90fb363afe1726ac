// Previews until 3A is ready, and says which routine was not if it never is.

import { HalError } from "../../../hal/errors.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import { NO_TRIGGERS } from "../../user_settings.ts";
import type { PreviewResult } from "../stills/photo.ts";
import { isSlowFrame } from "./quick_preview.ts";
import type { Viewfinder } from "../viewfinder.ts";

/** What every wait takes. */
export interface WaitOptions {
  /** The call rejects with its reason. */
  readonly signal?: AbortSignal;
  /** How many frames 3A may take over each stage. Default 150. */
  readonly maxFrames?: number;
}

/** The routines that are still working, with their states. */
export function unsettled(result: Metadata, isFocusTriggered = false): string[] {
  const [ae, af, awb] = (["ae", "af", "awb"] as const).map((name) => ({
    mode: result.require(`android.control.${name}Mode`),
    state: result.require(`android.control.${name}State`),
  }));
  const isFocusing = isFocusTriggered
    ? af.mode !== "OFF" && af.mode !== "EDOF" && !af.state.endsWith("LOCKED")
    : af.state === "ACTIVE_SCAN" || (af.mode.startsWith("CONTINUOUS") && !/FOCUSED/.test(af.state));
  return [
    ae.mode !== "OFF" && !["CONVERGED", "FLASH_REQUIRED", "LOCKED"].includes(ae.state) &&
    `AE is ${ae.state}`,
    isFocusing && `AF is ${af.state}`,
    awb.mode === "AUTO" && !["CONVERGED", "LOCKED"].includes(awb.state) && `AWB is ${awb.state}`,
    result.get("android.sync.frameNumber") === "CONVERGING" && "the settings have not landed",
  ].filter((problem) => problem !== false);
}

/** Whether any of 3A has a say in the frame. */
function isAutomatic(result: Metadata): boolean {
  return result.get("android.control.aeMode") !== "OFF" ||
    result.get("android.control.awbMode") === "AUTO" ||
    result.get("android.control.afState") !== "INACTIVE";
}

export interface Stage extends WaitOptions {
  /** The first results, this many, are not believed: 3A decided them from earlier frames. */
  readonly lagFrames?: number;
  /** Where frames are slow, they are believed after all if this says so. */
  readonly isCaughtUp?: () => boolean;
  /** Keeps the frames from the loops. */
  readonly isHidden?: boolean;
  /** Results go on into this for as long as they come. */
  readonly seen?: PreviewResult[];
}

/** Sends `first`, then the same with no trigger. */
export async function settle(
  viewfinder: Viewfinder,
  first: Metadata,
  { signal, maxFrames = 150, lagFrames = 0, isCaughtUp, isHidden, seen = [] }: Stage,
): Promise<Metadata> {
  const [later, isFocusTriggered] = [
    first.with(NO_TRIGGERS),
    first.get("android.control.afTrigger") === "START",
  ];
  let [waitingFor, results] = [["no frame has come"], 0];
  let [settled, next]: [Metadata?, Metadata?] = [undefined, first];
  let [previous, isSlow]: [Promise<unknown>?, boolean?] = [];
  for (let sent = 0; settled === undefined; sent++) {
    signal?.throwIfAborted();
    if (sent >= maxFrames) {
      throw new HalError(
        "INTERNAL_ERROR",
        `3A did not settle in ${sent} frames: ${waitingFor.join(", ")}`,
      );
    }
    const settings = next ?? later;
    next = undefined;
    const { frameNumber, result, capture } = await viewfinder.send(settings, isHidden);
    capture.then(({ errors: [error] }) => {
      if (error && results === 0) waitingFor = [`every frame failed: ${error.reason}`];
    });
    const noted = result.then((metadata) => {
      // A trigger is lost with its request, so it is sent again.
      if (metadata === null) return void (next ??= settings === first ? first : undefined);
      seen.push({ frameNumber, metadata });
      waitingFor = unsettled(metadata, isFocusTriggered);
      isSlow = isSlowFrame(metadata);
      const isEarly = results++ < lagFrames && !(isSlow && isCaughtUp?.());
      if (isEarly && waitingFor.length === 0 && isAutomatic(metadata)) {
        waitingFor = ["it has not yet measured a new frame"];
      }
      if (waitingFor.length === 0 && next === undefined) settled ??= metadata;
    });
    // Whatever is on order when 3A settles must be sat out, and two slow frames keep the sensor busy.
    if (isSlow) await previous;
    previous = noted;
  }
  return settled;
}
