// A camera's frames as JPEGs that are the right way up, however the phone is held.

import { type Camera, type Frame, HalError, type Size, toRgb } from "../../mod.ts";
import { Refusal } from "../../platform/http_requests.ts";

export interface HeldFrame {
  /** Its pixels last until the next is asked for. */
  readonly frame: Frame;
  /** Degrees clockwise that make it upright. */
  readonly turn: number;
}

const turnOf = ({ provider }: Camera) => provider.getScene()?.turn ?? 0;

/** They end when the camera closes. `size` is one that the camera lists. */
export async function* heldFrames(
  camera: Camera,
  size: Size,
  signal: AbortSignal,
): AsyncGenerator<HeldFrame> {
  const mode = camera.provider.clock.kind === "virtual" ? "every" : "latest";
  let turn: number | undefined;
  try {
    while (turn !== turnOf(camera)) {
      turn = turnOf(camera);
      for await (const frame of camera.frames({ size, mode, zeroCopy: true, signal })) {
        // Frames on order may be from either side of a turn. A new loop gets none of them.
        if (turn !== turnOf(camera)) break;
        yield { frame, turn };
      }
    }
  } catch (error) {
    const isOneTooMany = error instanceof HalError && error.status === "ILLEGAL_ARGUMENT";
    throw isOneTooMany ? new Refusal(409, error.message) : error;
  }
}

/** The pixels themselves are turned, since players of MJPEG ignore EXIF. */
export async function uprightJpeg(
  { frame, turn }: HeldFrame,
  quality: number,
): Promise<Uint8Array> {
  const { default: sharp } = await import("../../deps/sharp.ts");
  // Its cache would hold on to whole frames.
  sharp.cache(false);
  const { width, height, format, planes } = frame;
  const rgb = toRgb({ width, height, format, planes: [...planes], dataSpace: "V0_JFIF" });
  return await sharp(rgb, { raw: { width, height, channels: 3 }, limitInputPixels: false })
    .rotate(turn).jpeg({ quality, optimiseCoding: false }).toBuffer();
}
