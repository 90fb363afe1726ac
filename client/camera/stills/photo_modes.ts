// A photo's `mode`, which is one of the scene modes that merge a burst.

import { refuseUnless } from "../../../hal/errors.ts";
import { Metadata } from "../../../hal/metadata/metadata.ts";
import { offers } from "../../../requests/settings/setting_overrides.ts";
import { type CameraControls, merged } from "../camera_controls.ts";
import type { CameraParts } from "../camera_parts.ts";
import type { FileFormat } from "../frame.ts";
import type { PhotoOptions } from "../options.ts";

const SCENE_MODE_OF = { night: "NIGHT", hdr: "HDR" } as const;

/** A scene mode runs 3A its own way, so of these controls it leaves only these values standing. */
const KEPT: Partial<Record<keyof CameraControls, readonly unknown[]>> = {
  exposureSeconds: ["auto"],
  iso: ["auto"],
  focusMetres: ["auto"],
  whiteBalance: ["auto", "locked"],
  flash: ["off", "torch"],
};

/** The photo's `own` controls with the mode's on top. */
export function controlsInMode(
  { session, traits, intent, host }: CameraParts,
  mode: NonNullable<PhotoOptions["mode"]>,
  format: FileFormat,
  own: CameraControls = {},
): CameraControls {
  const [sceneMode, refusal] = [SCENE_MODE_OF[mode], `Cannot take a photo in mode "${mode}"`];
  refuseUnless(
    offers(traits, "android.control.sceneMode", sceneMode) &&
      offers(traits, "android.control.mode", "USE_SCENE_MODE"),
    `${refusal}: camera ${session.device.id} has no ${sceneMode} scene mode` +
      (traits.hasOwnIsp ? ", since it gives no RAW frames to merge" : ""),
  );
  refuseUnless(format !== "dng", `${refusal} as a DNG: RAW is not merged; take a JPEG or a PNG`);
  const overruled = Object.entries(merged(intent.controls, own))
    .filter(([name, value]) =>
      value !== undefined && KEPT[name as "iso"]?.includes(value) === false
    )
    .map(([name]) => name);
  if (overruled.length > 0) {
    host.onNotice(
      `takePhoto ignores ${overruled.join(" and ")} in mode "${mode}", which runs 3A itself`,
    );
  }
  const metadata = new Metadata({
    "android.control.mode": "USE_SCENE_MODE",
    "android.control.sceneMode": sceneMode,
  });
  return merged(own, {
    metadata,
    ...Object.fromEntries(overruled.map((name) => [name, undefined])),
  });
}
