// Which stream a reprocess step can take its frame from, going by the capture steps before it.

import { sizeText } from "../../hal/geometry.ts";
import type { Stream } from "../../hal/streams.ts";

/** Frame numbers that may have a buffer of the stream. They are not exact after an `until`. */
interface Span {
  readonly first: number;
  last: number;
  readonly streamId: number;
}

const keyOf = (stream: Stream, id?: number) => `${stream.format} ${sizeText(stream)} ${id}`;

export class CapturedStreams {
  /** By format and size, with and without the stream's id. Both ends of the spans only rise. */
  readonly #spans = new Map<string, Span[]>();

  add(first: number, last: number, streams: readonly Stream[]): void {
    for (const stream of streams) {
      for (const key of [keyOf(stream), keyOf(stream, stream.id)]) {
        const spans = this.#spans.get(key) ?? [];
        const before = spans.at(-1);
        if (before?.streamId === stream.id && first <= before.last + 1) before.last = last;
        else spans.push({ first, last, streamId: stream.id });
        this.#spans.set(key, spans);
      }
    }
  }

  /** The id of the last stream like `input`, among those of `frame` and with `streamId` if given. */
  sourceFor(input: Stream, frame?: number, streamId?: number): number | undefined {
    const spans = this.#spans.get(keyOf(input, streamId)) ?? [];
    if (frame === undefined) return spans.at(-1)?.streamId;
    let [low, high] = [0, spans.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (spans[middle].first <= frame) low = middle + 1;
      else high = middle;
    }
    return frame <= spans[low - 1]?.last ? spans[low - 1].streamId : undefined;
  }
}
