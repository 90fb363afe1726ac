// android.flash.strengthLevel: the level that a request gets, and the light that a level gives.

import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { TORCH_POWER } from "../../sensors/sensor.ts";

type Kind = "single" | "torch";

function levelsOf({ characteristics }: CameraTraits, kind: Kind): { usual: number; most: number } {
  const most = characteristics.get(`android.flash.${kind}StrengthMaxLevel`) ?? 1;
  return { most, usual: characteristics.get(`android.flash.${kind}StrengthDefaultLevel`) ?? most };
}

/** The templates have no level, because the default depends on the flash mode. */
export function strengthLevelOf(settings: Metadata, traits: CameraTraits): number {
  const aeMode = settings.require("android.control.aeMode");
  // AE fires a flash of its own at full power.
  if (aeMode.includes("FLASH") && aeMode !== "ON_EXTERNAL_FLASH") {
    return levelsOf(traits, "single").most;
  }
  const isTorch = settings.get("android.flash.mode") === "TORCH";
  const { usual, most } = levelsOf(traits, isTorch ? "torch" : "single");
  const asked = aeMode === "ON_EXTERNAL_FLASH"
    ? undefined
    : settings.get("android.flash.strengthLevel");
  return clamp(asked ?? usual, 1, most);
}

/** As a share of a full flash. With no `level` it is that of the default one. */
export function powerOfLevel(traits: CameraTraits, kind: Kind, level?: number): number {
  const { usual, most } = levelsOf(traits, kind);
  const share = (level ?? usual) / most;
  return kind === "single" ? share : Math.min(share, TORCH_POWER * (level ?? usual) / usual);
}
