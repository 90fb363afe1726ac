// One document's calls through a Playwright binding, with its frames sent by file where it can read one.

import { Buffer } from "node:buffer";
import { FrameFile } from "./frame_file.ts";
import type { Handset } from "./handset.ts";
import { nv12BytesOf } from "./nv12.ts";
import { PageSession } from "./page_session.ts";
import type { BindingReply, Reply } from "./protocol.ts";

/** As much of Playwright's as is used. */
export interface PlaywrightFrame {
  evaluate(expression: string): Promise<unknown>;
  evaluateHandle(expression: string): Promise<{
    asElement(): { setInputFiles(path: string): Promise<void> };
    dispose(): Promise<void>;
  }>;
}

const FALLBACK_NOTICE =
  "the browser cannot read this machine's temporary files, so frames reach it slowly";

export class BoundDocument {
  /** The page's own name for it. */
  readonly id: string;
  readonly #handset: Handset;
  readonly #session: PageSession;
  readonly #frame: PlaywrightFrame;
  /** An expression for what the page's script leaves on its window. */
  readonly #hook: string;
  #file: FrameFile | undefined;
  #hasLeft = false;

  constructor(id: string, handset: Handset, frame: PlaywrightFrame, binding: string) {
    this.id = id;
    this.#handset = handset;
    this.#session = new PageSession(handset);
    this.#frame = frame;
    this.#hook = `globalThis[Symbol.for("${binding}")]`;
  }

  async answer(name: string, given: object): Promise<BindingReply> {
    if (name === "offerFile") return await this.#offerFile();
    if (name === "refuseFile") {
      this.#dropFile();
      console.warn(`camhal: ${FALLBACK_NOTICE}`);
      return {};
    }
    return await new Promise((resolve) =>
      this.#session.answer(name, given, (reply) => resolve(this.#packed(reply)))
    );
  }

  /** A navigation may have stayed in the same document. */
  async isThere(): Promise<boolean> {
    return await this.#frame.evaluate(`${this.#hook}?.id`).catch(() => {}) === this.id;
  }

  leave(): void {
    this.#hasLeft = true;
    this.#session.leave();
    this.#dropFile();
  }

  /** The reply has a few bytes, by which the page finds whether it can read the file. */
  async #offerFile(): Promise<BindingReply> {
    if (this.#file || this.#hasLeft) return {};
    try {
      const sizes = this.#handset.devices.flatMap((
        { formats, photoSizes },
      ) => [...formats, ...photoSizes]);
      const { path } = this.#file = new FrameFile(Math.max(1, ...sizes.map(nv12BytesOf)));
      const input = await this.#frame.evaluateHandle(`${this.#hook}.input`);
      await input.asElement().setInputFiles(path);
      await input.dispose();
      return { filed: this.#file?.write(Uint8Array.of(1)) };
    } catch {
      return {};
    }
  }

  #dropFile(): void {
    this.#file?.[Symbol.dispose]();
    this.#file = undefined;
  }

  #packed({ bytes, ...reply }: Reply): BindingReply {
    if (bytes === undefined) return reply;
    const filed = this.#file?.write(bytes);
    return filed
      ? { ...reply, filed }
      : { ...reply, base64: Buffer.from(bytes).toString("base64") };
  }
}
