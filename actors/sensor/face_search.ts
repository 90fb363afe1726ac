// Frames the small, upright picture that the faces actor searches.

import { turnsBetween } from "../../hal/characteristics/camera_traits.ts";
import { intersect, rectOf, streamCrop } from "../../hal/geometry.ts";
import { IDENTITY } from "../../imaging/colour/matrix.ts";
import { FACE_PICTURE_SIZE } from "../../imaging/faces/face.ts";
import type { View } from "../../imaging/isp/isp_settings.ts";
import {
  framingOf,
  inRawPixels,
  onPicture,
  sharesOf,
  stretchedOnto,
  UNIT_SQUARE,
  zoomOf,
} from "../../requests/framing.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { PlannedFrame, Readout } from "../../requests/plan/frames.ts";
import { type IspChoices, NO_ENHANCEMENT } from "../../requests/plan/isp_choices.ts";
import { lensFrameOf } from "../../requests/plan/lens_frame.ts";
import type { FaceSearch } from "../mail.ts";

/** For a dark face in poor light. A colour matrix would amplify the noise, and then clip it. */
const PLAIN = {
  matrix: IDENTITY,
  curves: new Array(3).fill({ kind: "SRGB" }),
  demosaic: "FAST",
  edge: "OFF",
  hasShoulder: true,
  noiseReduction: "FAST",
} as const;

export function faceSearchOf(
  camera: OpenCamera,
  frame: PlannedFrame,
  { picture, memory }: Readout,
  choices: IspChoices,
): FaceSearch {
  const [plan] = frame.sensorPlans;
  const { controls: { settings, array }, sensorConfig } = plan;
  const framing = framingOf(settings, rectOf(settings.require("android.scaler.cropRegion")), array);
  // A webcam's picture may show less than its array.
  const field = "planes" in picture ? streamCrop({ x: 0, y: 0, ...array }, picture) : undefined;
  const crop = (field && intersect(framing.crop, field)) ?? framing.crop;
  const quarterTurns =
    (-turnsBetween(sensorConfig.traits, camera.traits) & 3) as View["quarterTurns"];
  const scale = FACE_PICTURE_SIZE / Math.max(crop.width, crop.height);
  const [across, down] = [crop.width, crop.height].map((side) =>
    2 * Math.max(8, Math.round(side * scale / 2))
  );
  const shrink = plan.stretch.map((factor) =>
    zoomOf(settings) / zoomOf(frame.controls.settings) / factor
  );
  return {
    size: quarterTurns & 1 ? { width: down, height: across } : { width: across, height: down },
    shown: { crop: stretchedOnto(sharesOf(crop, array), shrink, UNIT_SQUARE), quarterTurns },
    release: camera.holds.hold(memory),
    render(isp, target) {
      if ("planes" in picture) {
        const view = { crop: onPicture({ ...framing, crop }, array, picture).crop, quarterTurns };
        return isp.reprocess(picture, view, NO_ENHANCEMENT, target);
      }
      const own = lensFrameOf(frame, plan, camera.sensorConfigs[0]);
      const chosen = { ...choices.forCapture(own, { ...target, useCase: "DEFAULT" }), ...PLAIN };
      return isp.develop(
        picture,
        inRawPixels({ crop, quarterTurns }, array, picture),
        chosen,
        target,
      );
    },
  };
}
