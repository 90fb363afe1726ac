// What stands before the camera, as a scene: a tablet in a lit box, a printed chart, or a diffuser.

import type { SceneOptions, SceneSource } from "../../../mod.ts";
import { pow } from "../../../platform/math.ts";

export type Stage =
  | { readonly kind: "tablet"; readonly folder: string; readonly distance: number }
  | { readonly kind: "print"; readonly picture: string; readonly distance: number }
  | { readonly kind: "diffuser" };

export interface Tablet {
  isOn: boolean;
  /** From 0 to 255. */
  brightness: number;
  /** The path of the picture or video that it shows. */
  shown?: string;
}

/** A Galaxy Tab A8, which ITS allows for every scene. */
export const TABLET_MODEL = "gta8wifi";
const TABLET_WIDTH_METRES = 0.226;
/** Its white at full brightness, as the light that would make paper as bright: 400 cd/m2. */
const TABLET_LUX = 400 * Math.PI;
const GLASS_REFLECTANCE = 0.02;
/** The sensor fusion chart is 17 inches square. */
const PRINT_WIDTH_METRES = 0.432;
const BOX_LUX = 300;
const PRINT_LUX = 1000;
const WALL_REFLECTANCE = 0.6;
/** No box is quite dark. */
const LEAK_LUX = 0.01;

function plain(reflectance: number): SceneSource {
  const share = Math.min(1, reflectance);
  const code = Math.round(
    255 * (share <= 0.0031308 ? 12.92 * share : 1.055 * pow(share, 1 / 2.4) - 0.055),
  );
  const [width, height] = [16, 9];
  return {
    width,
    height,
    data: new Uint8Array(4 * width * height).map((_, at) => at % 4 === 3 ? 255 : code),
  };
}

/** `lights` is from 0 to 1. */
export function sceneOn(
  stage: Stage,
  lights: number,
  { isOn, brightness, shown }: Tablet,
): SceneOptions {
  if (stage.kind === "diffuser") return { source: "grey", lux: LEAK_LUX + lights * PRINT_LUX };
  const { distance } = stage;
  if (stage.kind === "print") {
    const lux = LEAK_LUX + lights * PRINT_LUX;
    return {
      source: stage.picture,
      width: PRINT_WIDTH_METRES,
      distance,
      lux,
      // Grey looks the same at any roll, so it is painted once.
      background: "grey",
    };
  }
  // A scene has one light, so the screen's is taken for it, and the walls are made darker to match.
  const boxLux = LEAK_LUX + lights * BOX_LUX, isLit = isOn && shown !== undefined;
  const lux = isLit ? LEAK_LUX + TABLET_LUX * brightness / 255 : boxLux;
  return {
    source: isLit ? shown : plain(GLASS_REFLECTANCE),
    width: TABLET_WIDTH_METRES,
    distance,
    lux,
    background: plain(WALL_REFLECTANCE * boxLux / lux),
  };
}
