// Motion JPEG. Viewers of the same pictures share one encoder, and a slow one only misses frames.

import { Buffer } from "node:buffer";
import type { ServerResponse } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { Refusal } from "../../platform/http_requests.ts";
import type { Handset } from "../browser/handset.ts";
import { type PictureQuery, sizeText } from "./picture_query.ts";
import { heldFrames, uprightJpeg } from "./upright_frames.ts";

const BOUNDARY = "camhal-frame";
export const MJPEG_TYPE = `multipart/x-mixed-replace; boundary=${BOUNDARY}`;
/** Each has an encoder of its own. */
export const MAX_FEEDS = 8;

interface Feed {
  /** Each viewer, and whether it has taken the last part that it was sent. */
  readonly viewers: Map<ServerResponse, boolean>;
  readonly stopping: AbortController;
  readonly ended: PromiseWithResolvers<never>;
}

/** It ends with the next boundary, since a browser shows a part only when it has seen that. */
function partOf(jpeg: Uint8Array): Uint8Array {
  return Buffer.concat([
    Buffer.from(`Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`),
    jpeg,
    Buffer.from(`\r\n--${BOUNDARY}\r\n`),
  ]);
}

function send(part: Uint8Array, viewers: Feed["viewers"]): void {
  for (const [viewer, isReady] of viewers) {
    if (!isReady) continue;
    if (!viewer.headersSent) {
      viewer.writeHead(200, { "content-type": MJPEG_TYPE }).write(`--${BOUNDARY}\r\n`);
    }
    viewers.set(viewer, false);
    viewer.write(part, () => viewers.has(viewer) && viewers.set(viewer, true));
  }
}

export class MjpegStreams {
  readonly #handset: Handset;
  readonly #feeds = new Map<string, Feed>();

  constructor(handset: Handset) {
    this.#handset = handset;
  }

  /** Resolves when `left` says that the viewer has gone, and rejects if the camera fails. */
  async show(query: PictureQuery, viewer: ServerResponse, left: AbortSignal): Promise<void> {
    const key = `${sizeText(query.size)} ${query.quality} ${query.camera}`;
    const feed = this.#feeds.get(key) ?? this.#start(key, query);
    feed.viewers.set(viewer, true);
    try {
      await new Promise((resolve, reject) => {
        left.addEventListener("abort", resolve);
        feed.ended.promise.catch(reject);
      });
    } finally {
      feed.viewers.delete(viewer);
      if (feed.viewers.size === 0) {
        this.#feeds.delete(key);
        feed.stopping.abort();
      }
    }
  }

  #start(key: string, query: PictureQuery): Feed {
    if (this.#feeds.size >= MAX_FEEDS) {
      throw new Refusal(503, `At most ${MAX_FEEDS} different streams run at once`);
    }
    const feed: Feed = {
      viewers: new Map(),
      stopping: new AbortController(),
      ended: Promise.withResolvers(),
    };
    this.#feeds.set(key, feed);
    this.#run(query, feed).catch(feed.ended.reject);
    return feed;
  }

  async #run({ camera, size, quality }: PictureQuery, feed: Feed): Promise<void> {
    const { viewers, stopping: { signal } } = feed;
    await using lease = await this.#handset.lease(camera);
    let dueMs = performance.now();
    for await (const held of heldFrames(lease.camera, size, signal)) {
      if ([...viewers.values()].includes(true)) {
        send(partOf(await uprightJpeg(held, quality)), viewers);
      }
      // A virtual clock would run as fast as it can, so the loop holds it to the wall's pace.
      if (this.#handset.provider.clock.kind !== "virtual") continue;
      const durationMs = Number(held.frame.metadata.require("android.sensor.frameDuration")) / 1e6;
      dueMs = Math.max(performance.now(), dueMs + durationMs);
      await delay(Math.max(0, dueMs - performance.now()), undefined, { signal });
    }
    throw new Refusal(503, `Camera ${camera} was closed`);
  }
}
