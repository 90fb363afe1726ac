// Preview and video often want the very same picture. The stream that asks first develops it, and one that
// asks meanwhile copies it. One that asks later develops it again, to the same bytes.

import type { Isp } from "../../imaging/isp/isp.ts";
import type { HeapImage, IspSettings, View } from "../../imaging/isp/isp_settings.ts";
import type { RawImage } from "../../imaging/raw/raw_image.ts";
import { NO_ENHANCEMENT } from "../../requests/plan/isp_choices.ts";

interface Order {
  readonly frameNumber: number;
  readonly view: View;
  readonly settings: IspSettings;
  readonly target: HeapImage;
}

interface UnderWay extends Order {
  readonly done: Promise<void>;
  readonly copies: Promise<void>[];
}

const underWay = new WeakMap<RawImage, Set<UnderWay>>();

/** All else that shapes a picture is the same for every stream of one frame and RAW. */
function shapeOf(
  { frameNumber, view: { crop, roll, quarterTurns }, settings, target }: Order,
): unknown[] {
  const { demosaic, noiseReduction, edge } = settings;
  const { width, height, encoding } = target;
  return [
    frameNumber,
    crop.x,
    crop.y,
    crop.width,
    crop.height,
    roll,
    quarterTurns,
    width,
    height,
    encoding,
    demosaic,
    noiseReduction,
    edge,
  ];
}

function areTwins(one: Order, other: Order): boolean {
  const shape = shapeOf(one);
  return shapeOf(other).every((part, at) => part === shape[at]);
}

/** As `isp.develop`. Settles once no other stream is reading `target`. */
export async function developOnce(isp: Isp, raw: RawImage, order: Order): Promise<void> {
  const { view, settings, target } = order;
  if (target.kind !== "yuv") return await isp.develop(raw, view, settings, target);
  const others = underWay.get(raw) ?? new Set<UnderWay>();
  const twin = others.values().find((other) => areTwins(order, other));
  if (twin) {
    const whole: View = {
      crop: { x: 0, y: 0, width: target.width, height: target.height },
      quarterTurns: 0,
    };
    const copy = twin.done.then(() => isp.reprocess(twin.target, whole, NO_ENHANCEMENT, target));
    twin.copies.push(copy);
    return await copy;
  }
  const own = { ...order, done: isp.develop(raw, view, settings, target), copies: [] };
  underWay.set(raw, others.add(own));
  await own.done.finally(() => others.delete(own));
  await Promise.allSettled(own.copies);
}
