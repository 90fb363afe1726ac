// Frames from a pipe of YUV4MPEG2, whose first line says how large they are.

import { parseY4mHeader, type Y4mHeader } from "../../imaging/sources/video/y4m_header.ts";

const MARK_BYTES = "FRAME\n".length;

export class Y4mReader {
  readonly #reader: ReadableStreamBYOBReader;
  #buffer = new ArrayBuffer(1);

  constructor(stream: ReadableStream<Uint8Array>) {
    this.#reader = stream.getReader({ mode: "byob" });
  }

  /** It comes first. Undefined at the end of the pipe. */
  async header(): Promise<Y4mHeader | undefined> {
    let line = "";
    while (!line.endsWith("\n")) {
      if (!await this.#fill()) return undefined;
      line += String.fromCharCode(new Uint8Array(this.#buffer)[0]);
    }
    const header = parseY4mHeader(line);
    this.#buffer = new ArrayBuffer(MARK_BYTES + header.frameBytes);
    return header;
  }

  /** It is valid until the next call. Undefined at the end of the pipe. */
  async frame(): Promise<Uint8Array | undefined> {
    return await this.#fill() ? new Uint8Array(this.#buffer, MARK_BYTES) : undefined;
  }

  cancel(): Promise<void> {
    return this.#reader.cancel();
  }

  async #fill(): Promise<boolean> {
    for (let filled = 0; filled < this.#buffer.byteLength;) {
      const { value, done } = await this.#reader.read(new Uint8Array(this.#buffer, filled));
      if (done) return false;
      this.#buffer = value.buffer;
      filled += value.length;
    }
    return true;
  }
}
