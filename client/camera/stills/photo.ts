// A finished picture file, and how 3A got there.

import { illegalArgument, quote } from "../../../hal/errors.ts";
import type { Size } from "../../../hal/geometry.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import { writeWholeFile } from "../../files/whole_file.ts";
import { Exposed, type FileFormat, fileFormatOf, type PictureHost } from "../frame.ts";

/** One frame of preview that came before a photo. */
export interface PreviewResult {
  readonly frameNumber: number;
  readonly metadata: Metadata;
}

/** What `takePhoto` gives. */
export class Photo extends Exposed {
  readonly format: FileFormat;
  /** The file. */
  readonly bytes: Uint8Array;
  /** The frames that 3A took to get ready. With zero shutter lag there are none. */
  readonly previews: readonly PreviewResult[];
  readonly #host: PictureHost;

  /** @internal */
  constructor(
    frameNumber: number,
    size: Size,
    metadata: Metadata,
    file: Pick<Photo, "format" | "bytes" | "previews">,
    host: PictureHost,
  ) {
    super(frameNumber, size, metadata);
    this.format = file.format;
    this.bytes = file.bytes;
    this.previews = file.previews;
    this.#host = host;
  }

  /** Writes `bytes` as they are. The format and the quality were chosen in `takePhoto`. */
  save(path: string | URL): Promise<void>;
  async save(path: string | URL, options?: object): Promise<void> {
    for (const [name, value] of Object.entries(typeof options === "object" && options || {})) {
      if (value === undefined) continue;
      this.#host.onNotice(
        `a photo's save ignores the option ${
          quote(name)
        }; the file is already made, so give quality and format to takePhoto`,
      );
    }
    const format = fileFormatOf(path);
    if (format !== this.format) {
      throw illegalArgument(
        `Cannot write ${path}: the photo is a ${this.format}; take it with format "${format}"`,
      );
    }
    await this.#host.clock.takes(0, writeWholeFile(path, this.bytes));
  }
}
