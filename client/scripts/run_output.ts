// The folder that a run fills: its trace, and the buffers that it saves.

import { join } from "node:path";
import type { GraphicBuffer } from "../../hal/graphic_buffer.ts";
import type { Shot } from "../../imaging/files/exif.ts";
import type { Capture } from "../capture.ts";
import { dngFile, jpegFile } from "../image_files.ts";
import { packedSamples } from "../pixels.ts";
import type { TraceEvent } from "../trace.ts";
import { makeFolder, WholeFile, writeWholeFile } from "../whole_file.ts";

/** By extension. A DNG needs the frame's metadata, and is left out if that was lost. */
function filesOf(buffer: GraphicBuffer, shot?: Shot): Record<string, Uint8Array> {
  switch (buffer.format) {
    case "BLOB":
      return { jpg: jpegFile(buffer) };
    case "RAW16":
      return { raw: packedSamples(buffer), ...shot && { dng: dngFile(buffer, shot) } };
    default:
      return { yuv: packedSamples(buffer) };
  }
}

export class RunOutput implements Disposable {
  readonly tracePath: string;
  readonly savedPaths: string[] = [];
  readonly #folder: string;
  readonly #encoder = new TextEncoder();
  #trace: WholeFile | undefined;
  /** Events from before the folder was made. */
  readonly #early: TraceEvent[] = [];
  #failure: unknown;

  constructor(folder: string) {
    this.#folder = folder;
    this.tracePath = join(folder, "trace.jsonl");
  }

  /** Nothing touches the disk before this. */
  begin(): void {
    makeFolder(this.#folder);
    this.#trace = new WholeFile(this.tracePath);
    for (const event of this.#early.splice(0)) this.record(event);
  }

  /** Never throws, because it runs inside the camera's callbacks. */
  record(event: TraceEvent): void {
    if (this.#trace === undefined) return void this.#early.push(event);
    try {
      this.#trace.append(this.#encoder.encode(`${JSON.stringify(event)}\n`));
    } catch (error) {
      this.#failure ??= error;
    }
  }

  /** Never rejects: a failure comes out of `throwIfFailed`. */
  async save({ frameNumber, buffers }: Capture, shot?: Shot): Promise<void> {
    try {
      for (const [streamId, buffer] of buffers) {
        for (const [extension, bytes] of Object.entries(filesOf(buffer, shot))) {
          const path = join(this.#folder, `f${frameNumber}_s${streamId}.${extension}`);
          await writeWholeFile(path, bytes);
          this.savedPaths.push(path);
        }
      }
    } catch (error) {
      this.#failure ??= error;
    }
  }

  throwIfFailed(): void {
    if (this.#failure !== undefined) throw this.#failure;
  }

  end(): void {
    this.throwIfFailed();
    this.#trace!.commit();
  }

  [Symbol.dispose](): void {
    this.#trace?.[Symbol.dispose]();
  }
}
