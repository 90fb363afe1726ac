// Finds the frames of a WebP, without decoding them.

import { refuseUnless } from "../../../hal/errors.ts";
import type { Size } from "../../../hal/geometry.ts";
import { type ByteSource, ByteWindow, cutShort, textOf } from "../byte_source.ts";
import { checkByteCount, checkFrameCount } from "../limits.ts";
import type { Animation, Patch } from "./animation.ts";

const [RIFF_BYTES, CHUNK_HEAD_BYTES, FEATURES_BYTES, FRAME_HEAD_BYTES] = [12, 8, 10, 16];
const [IS_ANIMATED, HAS_ALPHA, HAS_PROFILE] = [0x02, 0x10, 0x20];
const [IS_DISPOSED, IS_NOT_BLENDED] = [1, 2];
const WINDOW_BYTES = 2 ** 12;

const numberOf = (bytes: Uint8Array, at: number, count: number) =>
  bytes.subarray(at, at + count).reduceRight((sum, byte) => sum * 256 + byte, 0);
const bytesOf = (value: number, length: number) =>
  Array.from({ length }, (_, at) => value >>> 8 * at & 255);
const lettersOf = (text: string) => new TextEncoder().encode(text);
const sizeAt = (bytes: Uint8Array, at: number): Size => ({
  width: numberOf(bytes, at, 3) + 1,
  height: numberOf(bytes, at + 3, 3) + 1,
});

/** Gives nothing for a still. */
export async function readWebp(source: ByteSource): Promise<Animation | undefined> {
  using file = new ByteWindow(source, WINDOW_BYTES);
  const featuresAt = RIFF_BYTES + CHUNK_HEAD_BYTES;
  const head = (await file.from(0, WINDOW_BYTES)).slice(0, featuresAt + FEATURES_BYTES);
  const isExtended = textOf(head).startsWith("VP8X", RIFF_BYTES);
  if (!isExtended || !(head[featuresAt] & IS_ANIMATED)) return undefined;
  const frames: Patch[] = [];
  let profile: Uint8Array = new Uint8Array();
  for (let at = RIFF_BYTES; at < CHUNK_HEAD_BYTES + numberOf(head, 4, 4);) {
    const chunk = await file.exactly(at, CHUNK_HEAD_BYTES);
    const [name, length] = [textOf(chunk.subarray(0, 4)), numberOf(chunk, 4, 4)];
    const [start, end] = [at + CHUNK_HEAD_BYTES, at + CHUNK_HEAD_BYTES + length + length % 2];
    if (end > source.length) throw cutShort(`in frame ${frames.length}`);
    if (name === "ICCP") {
      checkByteCount(length);
      using reader = source.open();
      profile = await reader.read(at, new Uint8Array(end - at));
    } else if (name === "ANMF") {
      const least = FRAME_HEAD_BYTES + CHUNK_HEAD_BYTES;
      refuseUnless(length > least, `it is damaged: frame ${frames.length} is empty`);
      checkFrameCount(frames.push(patchOf(await file.exactly(start, least), start, end)));
    }
    at = end;
  }
  if (frames.length < 2) return undefined;
  return {
    ...sizeAt(head, featuresAt + 4),
    frames,
    fileOf: ({ width, height }, data) => [
      Uint8Array.of(
        ...lettersOf("RIFF"),
        ...bytesOf(head.length - CHUNK_HEAD_BYTES + profile.length + data.length, 4),
        ...lettersOf("WEBPVP8X"),
        ...bytesOf(FEATURES_BYTES, 4),
        ...bytesOf(HAS_ALPHA | (profile.length > 0 ? HAS_PROFILE : 0), 4),
        ...bytesOf(width - 1, 3),
        ...bytesOf(height - 1, 3),
      ),
      profile,
      data,
    ],
  };
}

/** `head` runs on into the frame's first chunk. */
function patchOf(head: Uint8Array, start: number, end: number): Patch {
  const flags = head[FRAME_HEAD_BYTES - 1];
  const isOpaque = textOf(head).startsWith("VP8 ", FRAME_HEAD_BYTES);
  return {
    x: 2 * numberOf(head, 0, 3),
    y: 2 * numberOf(head, 3, 3),
    ...sizeAt(head, 6),
    start: start + FRAME_HEAD_BYTES,
    end,
    delayMs: numberOf(head, 12, 3),
    isBlended: !isOpaque && !(flags & IS_NOT_BLENDED),
    disposal: flags & IS_DISPOSED ? "clear" : "keep",
  };
}
