// Preview and video often want the very same picture. The stream that asks first develops it, and one that
// asks meanwhile copies it. One that asks later develops it again, to the same bytes.

import type { Isp } from "../imaging/isp.ts";
import type { HeapImage, IspSettings, View } from "../imaging/isp_settings.ts";
import type { RawImage } from "../imaging/raw_image.ts";
import { NO_ENHANCEMENT } from "./isp_choices.ts";

interface UnderWay {
  readonly key: string;
  readonly target: HeapImage;
  readonly done: Promise<void>;
  readonly copies: Promise<void>[];
}

const underWay = new WeakMap<RawImage, Set<UnderWay>>();

/** All else that shapes a picture is the same for every stream of one frame and RAW. */
function keyOf(
  { crop, quarterTurns }: View,
  settings: IspSettings,
  { width, height }: HeapImage,
): string {
  const { demosaic, noiseReduction, edge } = settings;
  return String([
    crop.x,
    crop.y,
    crop.width,
    crop.height,
    quarterTurns,
    width,
    height,
    demosaic,
    noiseReduction,
    edge,
  ]);
}

/** As `isp.develop`. Settles once no other stream is reading `target`. */
export async function developOnce(
  isp: Isp,
  frameNumber: number,
  raw: RawImage,
  view: View,
  settings: IspSettings,
  target: HeapImage,
): Promise<void> {
  if (target.kind !== "yuv") return await isp.develop(raw, view, settings, target);
  const [key, others] = [
    `${frameNumber} ${keyOf(view, settings, target)}`,
    underWay.get(raw) ?? new Set<UnderWay>(),
  ];
  const twin = others.values().find((one) =>
    one.key === key && one.target.encoding === target.encoding
  );
  if (twin) {
    const whole: View = {
      crop: { x: 0, y: 0, width: target.width, height: target.height },
      quarterTurns: 0,
    };
    const copy = twin.done.then(() => isp.reprocess(twin.target, whole, NO_ENHANCEMENT, target));
    twin.copies.push(copy);
    return await copy;
  }
  const own = { key, target, done: isp.develop(raw, view, settings, target), copies: [] };
  underWay.set(raw, others.add(own));
  await own.done.finally(() => others.delete(own));
  await Promise.allSettled(own.copies);
}
