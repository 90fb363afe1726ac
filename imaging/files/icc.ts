// ICC profiles: Display P3's for a JPEG, and whether a picture's own is wider than sRGB.

import { loadSharp, sharpOf } from "./codecs.ts";

const APP2 = [0xff, 0xe2];
const [TAG_COUNT_OFFSET, TAG_BYTES, XYZ_OFFSET] = [128, 12, 8];
const RED_COLORANT = 0x7258595a; // rXYZ
/** X of the red primary is 0.436 in sRGB, 0.515 in Display P3, and more in Adobe RGB and BT.2020. */
const WIDE_RED_X = 0.47;

async function makeSegment(): Promise<Uint8Array> {
  // sharp has the profile, but only gives it out inside a file.
  const dot = await sharpOf({ rgb: new Uint8Array(3), width: 1, height: 1 });
  const { icc } = await (await loadSharp())(await dot.withIccProfile("p3").jpeg().toBuffer())
    .metadata();
  // It is part 1 of 1.
  const body = [...new TextEncoder().encode("ICC_PROFILE\0"), 1, 1, ...icc!];
  const length = body.length + 2;
  return Uint8Array.from([...APP2, length >> 8, length & 0xff, ...body]);
}

let segment: Promise<Uint8Array> | undefined;

/** The segment that says that a JPEG is in Display P3. */
export function displayP3Segment(): Promise<Uint8Array> {
  return segment ??= makeSegment();
}

/** A damaged profile, or one with no primaries, is not. */
export function isWiderThanSrgb(profile: Uint8Array): boolean {
  const view = new DataView(profile.buffer, profile.byteOffset, profile.length);
  const wordAt = (at: number) => at + 4 <= profile.length ? view.getUint32(at) : 0;
  const end = Math.min(profile.length, TAG_COUNT_OFFSET + TAG_BYTES * wordAt(TAG_COUNT_OFFSET));
  for (let at = TAG_COUNT_OFFSET + 4; at < end; at += TAG_BYTES) {
    if (wordAt(at) === RED_COLORANT) {
      return wordAt(wordAt(at + 4) + XYZ_OFFSET) / 2 ** 16 > WIDE_RED_X;
    }
  }
  return false;
}
