// Turns in a camera's axes: x is to the right, y is down, and z is the way that it looks. In radians.

import type { Metadata } from "../../hal/metadata/metadata.ts";
import { diagonal, invert, type Matrix, multiply } from "../../imaging/colour/matrix.ts";
import { cos, sin } from "../../platform/math.ts";
import type { Pose } from "./scene.ts";

/** Takes x towards y, which is clockwise in the image. */
export function aboutAxis(angle: number): Matrix {
  const [cosine, sine] = [cos(angle), sin(angle)];
  return [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1];
}

/** Takes x towards z. */
export function aboutUpright(angle: number): Matrix {
  const [cosine, sine] = [cos(angle), sin(angle)];
  return [cosine, 0, -sine, 0, 1, 0, sine, 0, cosine];
}

/** Takes z towards y. */
function aboutLevel(angle: number): Matrix {
  const [cosine, sine] = [cos(angle), sin(angle)];
  return [1, 0, 0, 0, cosine, sine, 0, -sine, cosine];
}

export function rotationOf(pose: Pose): Matrix {
  const [yaw, pitch, roll] = [pose.yaw, pose.pitch, pose.roll].map((degrees) =>
    degrees * Math.PI / 180
  );
  return multiply(aboutUpright(yaw), aboutLevel(pitch), aboutAxis(roll));
}

/** From the device's axes to those of a camera with this android.lens.poseRotation. */
export function rotationOfQuaternion([i, j, k, w]: readonly number[]): Matrix {
  return [
    [1 - 2 * (j * j + k * k), 2 * (i * j - k * w), 2 * (i * k + j * w)],
    [2 * (i * j + k * w), 1 - 2 * (i * i + k * k), 2 * (j * k - i * w)],
    [2 * (i * k - j * w), 2 * (j * k + i * w), 1 - 2 * (i * i + j * j)],
  ].flat();
}

/** From a camera's axes to the device's, in which Android's sensors report. */
export function toDeviceAxes(characteristics: Metadata): Matrix {
  const pose = characteristics.get("android.lens.poseRotation");
  if (pose && Math.abs(Math.hypot(...pose) - 1) < 0.01) return invert(rotationOfQuaternion(pose));
  const facesUser = characteristics.get("android.lens.facing") === "FRONT";
  const upright = aboutAxis(
    (characteristics.get("android.sensor.orientation") ?? 0) * Math.PI / 180,
  );
  return multiply(diagonal(facesUser ? [-1, -1, 1] : [1, -1, -1]), upright);
}
