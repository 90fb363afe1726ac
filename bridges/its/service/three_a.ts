// `do3A`: runs AE, AF and AWB to convergence, one frame at a time, and tells ITS where they came to rest.

import type { Metadata, MetadataEntries, Rational } from "../../../mod.ts";
import type { Json } from "../line_server.ts";
import type { OpenCamera } from "./open_camera.ts";
import type { Reply } from "./reply.ts";
import { regionsOf } from "./request_json.ts";

/** ItsService gives up after ten seconds. */
const TIMEOUT_NS = 10e9;

export function isExposed(result: Metadata): boolean {
  return ["CONVERGED", "FLASH_REQUIRED", "LOCKED"].includes(
    result.get("android.control.aeState") ?? "",
  );
}

export function isBalanced(result: Metadata): boolean {
  return ["CONVERGED", "LOCKED"].includes(result.get("android.control.awbState") ?? "CONVERGED");
}

/** Only for the routines that take regions on this camera. */
export function meteringEntries(
  camera: OpenCamera,
  regions: { ae?: number[]; awb?: number[]; af?: number[] },
): MetadataEntries {
  const most = camera.characteristics.get("android.control.maxRegions") ?? [];
  return Object.fromEntries(
    (["ae", "awb", "af"] as const).flatMap((routine, at) =>
      most[at] > 0 && regions[routine]
        ? [[`android.control.${routine}Regions`, regionsOf(regions[routine], camera.activeArray)]]
        : []
    ),
  );
}

function previewFor(camera: OpenCamera, command: Json): Metadata {
  return camera.template("PREVIEW").with({
    "android.flash.mode": "OFF",
    "android.control.mode": "AUTO",
    "android.control.aeMode": command.autoFlash ? "ON_AUTO_FLASH" : "ON",
    "android.control.aeExposureCompensation": command.evComp ?? 0,
    "android.control.afMode": "AUTO",
    "android.control.awbMode": "AUTO",
    ...command.zoomRatio && { "android.control.zoomRatio": command.zoomRatio },
    ...meteringEntries(camera, command.regions ?? {}),
  });
}

async function reportValues(result: Metadata, isFocusing: boolean, reply: Reply): Promise<void> {
  const [iso, exposureNs] = [
    result.get("android.sensor.sensitivity"),
    result.get("android.sensor.exposureTime"),
  ];
  if (iso !== undefined && exposureNs !== undefined) {
    await reply("aeResult", `${iso} ${exposureNs}`);
  }
  const dioptres = isFocusing ? result.get("android.lens.focusDistance") : 0;
  if (dioptres !== undefined) await reply("afResult", String(dioptres));
  const [gains, transform] = [
    result.get("android.colorCorrection.gains"),
    result.get("android.colorCorrection.transform"),
  ];
  if (!gains || !transform) return;
  await reply(
    "awbResult",
    [...gains, ...transform.map(([above, below]: Rational) => above / below)].join(" "),
  );
}

export async function do3A(camera: OpenCamera, command: Json, reply: Reply): Promise<void> {
  const surfaces = camera.surfacesFrom(
    command.outputSurfaces ?? [camera.smallSurfaceJson(command.physicalId)],
  );
  await camera.configure(surfaces.map(({ stream }) => stream));
  const streamIds = (command.firstSurfaceFor3A ? surfaces.slice(0, 1) : surfaces).map((
    { stream },
  ) => stream.id);
  const canFocus = (camera.characteristics.get("android.lens.info.minimumFocusDistance") ?? 1) > 0;
  const [wantsAe, wantsAf] = [
    command.triggers?.ae ?? true,
    canFocus && (command.triggers?.af ?? true),
  ];
  const preview = previewFor(camera, command);
  let last: Metadata | undefined, firstNs: bigint | undefined, hasTriggeredAf = false;
  for (let elapsedNs = 0; elapsedNs < TIMEOUT_NS;) {
    const isAeDone = last !== undefined && isExposed(last);
    const triggersAf: boolean = wantsAf && !hasTriggeredAf && (isAeDone || !wantsAe);
    hasTriggeredAf ||= triggersAf;
    const settings = preview.with({
      "android.control.aePrecaptureTrigger": wantsAe && !last ? "START" : "IDLE",
      "android.control.afTrigger": triggersAf ? "START" : "IDLE",
      "android.control.aeLock": Boolean(command.aeLock && isAeDone),
      "android.control.awbLock": Boolean(command.awbLock && last && isBalanced(last)),
    });
    const result: Metadata = last = await camera.resultOf({ settings, streamIds });
    const timestampNs = result.require("android.sensor.timestamp");
    elapsedNs = Number(timestampNs - (firstNs ??= timestampNs));
    const isLocked = (routine: "ae" | "awb") =>
      !command[`${routine}Lock`] || result.get(`android.control.${routine}State`) === "LOCKED";
    const isFocused = !wantsAf ||
      (hasTriggeredAf && result.get("android.control.afState") === "FOCUSED_LOCKED");
    if (isExposed(result) && isBalanced(result) && isFocused && isLocked("ae") && isLocked("awb")) {
      await reportValues(result, wantsAf, reply);
      await reply("3aConverged");
      break;
    }
  }
  await reply("3aDone");
}
