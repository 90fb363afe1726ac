// One picture with its own metadata, and the ways to get it out.

import { extname } from "node:path";
import { classOf, type PixelFormat } from "../../hal/buffers/formats.ts";
import type { GraphicBuffer, Plane } from "../../hal/buffers/graphic_buffer.ts";
import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument } from "../../hal/errors.ts";
import type { NoticeHandler } from "../../hal/input/arguments.ts";
import { pathOf } from "../../hal/input/files.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { type Clock, NS_PER_SECOND } from "../../hal/time/clock.ts";
import { jpegParts } from "../../imaging/files/jpeg.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { dngFile, pngFile } from "../files/image_files.ts";
import { writeWholeFile } from "../files/whole_file.ts";
import { packedSamples, type Pixels, toRgb } from "../pixels.ts";
import { callOptions } from "./call_options.ts";

/** The kinds of file that a picture can be. */
export type FileFormat = "jpeg" | "png" | "dng";

const FORMAT_OF_EXTENSION: Record<string, FileFormat> = {
  ".jpg": "jpeg",
  ".jpeg": "jpeg",
  ".png": "png",
  ".dng": "dng",
};

/** The kind of file that a path's extension names. */
export function fileFormatOf(file: string | URL): FileFormat {
  const path = pathOf("the file to write", file);
  const format = FORMAT_OF_EXTENSION[extname(path).toLowerCase()];
  if (format) return format;
  throw illegalArgument(`Cannot write ${path}: its name must end in .jpg, .png or .dng`);
}

/** The same pixels, in memory that is garbage collected. */
export function copyOf({ format, width, height, dataSpace, bytes, planes }: GraphicBuffer): Pixels {
  const copy = new Uint8Array(bytes);
  return {
    format,
    width,
    height,
    dataSpace,
    planes: planes.map((plane) => ({ ...plane, bytes: copy.subarray(plane.offset) })),
  };
}

/** Radians a second about the device's axes, as Android's gyroscope gives them. */
export interface GyroscopeSample {
  /** On the same time base as the frames. */
  readonly timestampNs: bigint;
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** What one picture was really taken with. A value that the camera does not report is absent. */
export class Exposed {
  readonly frameNumber: number;
  readonly width: number;
  readonly height: number;
  /** Android's whole result. */
  readonly metadata: Metadata;
  /** When its first row began to be exposed. */
  readonly timestampNs: bigint;
  readonly exposureSeconds?: number;
  readonly iso?: number;
  readonly focusMetres?: number;

  /** @internal */
  constructor(
    frameNumber: number,
    { width, height }: { width: number; height: number },
    metadata: Metadata,
  ) {
    const [exposureNs, dioptres] = [
      metadata.get("android.sensor.exposureTime"),
      metadata.get("android.lens.focusDistance"),
    ];
    this.frameNumber = frameNumber;
    this.width = width;
    this.height = height;
    this.metadata = metadata;
    this.timestampNs = metadata.require("android.sensor.timestamp");
    this.exposureSeconds = exposureNs === undefined
      ? undefined
      : Number(exposureNs) / NS_PER_SECOND;
    this.iso = metadata.get("android.sensor.sensitivity");
    this.focusMetres = dioptres === undefined ? undefined : 1 / dioptres;
  }

  /** From its timestamp to the next frame's. There are none unless the `gyroscope` control is on. */
  get gyroscope(): GyroscopeSample[] {
    const rates = rowsOf(this.metadata.get("camhal.gyro.rates") ?? [], 3);
    const times = this.metadata.get("camhal.gyro.timestamps")!;
    return rates.map(([x, y, z], at) => ({ timestampNs: times[at], x, y, z }));
  }
}

/** What a picture needs from its camera. Virtual time waits while it is encoded or saved. */
export interface PictureHost {
  readonly clock: Clock;
  readonly onNotice: NoticeHandler;
}

/** How a frame becomes a JPEG. */
export interface JpegOptions {
  /** From 1 to 100. Default 95. */
  readonly quality?: number;
}

/** A picture's pixels. It owns them, unless it came with `zeroCopy`. */
export class Frame extends Exposed {
  readonly format: PixelFormat;
  readonly #shot: Shot;
  readonly #host: PictureHost;
  #pixels: Pixels | undefined;

  /** @internal */
  constructor(frameNumber: number, pixels: Pixels, shot: Shot, host: PictureHost) {
    super(frameNumber, pixels, shot.result);
    this.format = pixels.format;
    this.#pixels = pixels;
    this.#shot = shot;
    this.#host = host;
  }

  /** Y, Cb and Cr, or the one plane of RAW. Rows are padded, so use the strides. */
  get planes(): readonly Plane[] {
    return this.#readable().planes;
  }

  /** The samples with no padding: I420, or little-endian words of RAW. */
  toPacked(): Uint8Array {
    return packedSamples(this.#readable());
  }

  /** As a canvas's `ImageData` takes it. */
  toRgba(): Uint8ClampedArray {
    const rgb = toRgb(this.#developed());
    const rgba = new Uint8ClampedArray(this.width * this.height * 4).fill(255);
    for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
      rgba[to] = rgb[from];
      rgba[to + 1] = rgb[from + 1];
      rgba[to + 2] = rgb[from + 2];
    }
    return rgba;
  }

  /** With EXIF. */
  async toJpeg(options?: JpegOptions): Promise<Uint8Array> {
    const { quality } = callOptions("toJpeg", options, this.#host.onNotice);
    return await this.#host.clock.takes(0, this.#encode("jpeg", quality));
  }

  toPng(): Promise<Uint8Array> {
    return this.#host.clock.takes(0, this.#encode("png"));
  }

  toDng(): Uint8Array {
    if (classOf(this.format) === "raw") return dngFile(this.#readable(), this.#shot);
    throw illegalArgument(
      `Cannot make a DNG of frame ${this.frameNumber}: ask for it with format "raw"`,
    );
  }

  /** The extension picks the kind of file. */
  async save(path: string | URL, options?: JpegOptions): Promise<void> {
    const { clock, onNotice } = this.#host;
    const { quality } = callOptions("save", options, onNotice);
    const format = fileFormatOf(path);
    if (quality && format !== "jpeg") {
      onNotice(`save ignores quality for a ${format}, which loses nothing`);
    }
    const encoding = this.#encode(format, quality);
    await clock.takes(0, encoding.then((bytes) => writeWholeFile(path, bytes)));
  }

  /** @internal */
  release(): void {
    this.#pixels = undefined;
  }

  async #encode(format: FileFormat, quality?: number): Promise<Uint8Array> {
    if (format === "dng") return this.toDng();
    if (format === "png") return await pngFile(this.#developed(), this.#shot);
    const result = this.metadata.with(quality ? { "android.jpeg.quality": quality } : {});
    const parts = await jpegParts({
      rgb: toRgb(this.#developed()),
      width: this.width,
      height: this.height,
    }, { ...this.#shot, result });
    return new Uint8Array(await new Blob(parts as BlobPart[]).arrayBuffer());
  }

  #readable(): Pixels {
    if (this.#pixels) return this.#pixels;
    throw illegalArgument(
      `Cannot read frame ${this.frameNumber}: with zeroCopy its pixels last only until the next frame is asked for`,
    );
  }

  #developed(): Pixels {
    if (classOf(this.format) !== "raw") return this.#readable();
    throw illegalArgument(
      `Frame ${this.frameNumber} is RAW: make a DNG of it, or ask for format "yuv"`,
    );
  }
}
