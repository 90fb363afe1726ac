// The folder that a run fills: its trace, and the buffers that it saves.

import { join } from "node:path";
import { classOf, type PixelFormat } from "../../hal/buffers/formats.ts";
import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import { HalError, messageOf } from "../../hal/errors.ts";
import { readPointCloud } from "../../imaging/depth_images.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { dngFile, jpegFile } from "../files/image_files.ts";
import { makeFolder, WholeFile, writeWholeFile } from "../files/whole_file.ts";
import { packedSamples } from "../pixels.ts";
import type { Capture } from "../session/capture.ts";
import type { TraceEvent } from "../trace/trace.ts";

const EXTENSIONS: Partial<Record<PixelFormat, string>> = {
  Y8: "y8",
  Y16: "depth16",
  RGBA_8888: "rgba",
  YCBCR_P010: "yuv16",
};

/** By extension. A DNG needs the frame's metadata, and is left out if that was lost. */
function filesOf(buffer: GraphicBuffer, shot?: Shot): Record<string, Uint8Array> {
  const { format, dataSpace } = buffer;
  if (dataSpace === "JPEG_APP_SEGMENTS") return { app1: jpegFile(buffer) };
  if (format === "BLOB" && dataSpace !== "DEPTH") return { jpg: jpegFile(buffer) };
  if (format === "BLOB") return { xyzc: new Uint8Array(readPointCloud(buffer.bytes).buffer) };
  if (classOf(format) !== "raw") return { [EXTENSIONS[format] ?? "yuv"]: packedSamples(buffer) };
  return { raw: packedSamples(buffer), ...shot && { dng: dngFile(buffer, shot) } };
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
  #isTraceWhole = true;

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
      this.#isTraceWhole = false;
      this.#failure ??= error;
    }
  }

  /** Never rejects: a failure comes out of `throwIfFailed`. */
  async save(
    { frameNumber, buffers }: Capture,
    shotFor: (streamId: number) => Shot | undefined,
  ): Promise<void> {
    try {
      for (const [streamId, buffer] of buffers) {
        for (const [extension, bytes] of Object.entries(filesOf(buffer, shotFor(streamId)))) {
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
    if (this.#failure === undefined) return;
    // By now files have been written, so even a bad path is a failed run and not bad input.
    throw new HalError("INTERNAL_ERROR", messageOf(this.#failure), { cause: this.#failure });
  }

  end(): void {
    if (this.#isTraceWhole) this.#trace!.commit();
    this.throwIfFailed();
  }

  [Symbol.dispose](): void {
    this.#trace?.[Symbol.dispose]();
  }
}
