// One document's calls through a Playwright binding, with its frames sent by file where it can read one.

import { Buffer } from "node:buffer";
import { FrameFile } from "./frame_file.ts";
import type { Handset } from "./handset.ts";
import { nv12BytesOf } from "./nv12.ts";
import { PageSession } from "./page_session.ts";
import { type PlaywrightFrame, upload } from "./playwright.ts";
import type { BindingReply, Reply } from "./protocol.ts";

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
  #offered: Promise<void> | undefined;

  constructor(id: string, handset: Handset, frame: PlaywrightFrame, binding: string) {
    this.id = id;
    this.#handset = handset;
    this.#session = new PageSession(handset);
    this.#frame = frame;
    this.#hook = `globalThis[Symbol.for("${binding}")]`;
  }

  async answer(name: string, given: object): Promise<BindingReply> {
    if (name === "open") this.#offered ??= this.#offerFile();
    if (name === "refuseFile") {
      this.#dropFile();
      this.#handset.onNotice(FALLBACK_NOTICE);
      return {};
    }
    // A frame from another site can see neither the page's size nor an emulated screen's.
    const viewport = "isPortrait" in given && this.#frame.page().viewportSize();
    if (viewport) given = { ...given, isPortrait: viewport.height > viewport.width };
    const reply = await new Promise<BindingReply>((resolve) =>
      this.#session.answer(name, given, (reply) => resolve(this.#packed(reply)))
    );
    if (reply.filed) await this.#offered;
    return reply;
  }

  /** A navigation may have stayed in the same document. */
  async isThere(): Promise<boolean> {
    return await this.#frame.evaluate(`${this.#hook}?.id`).catch(() => {}) === this.id;
  }

  leave(): void {
    this.#session.leave();
    this.#dropFile();
  }

  /** It runs while the camera opens. If it fails, replies go without the file. */
  async #offerFile(): Promise<void> {
    try {
      const sizes = this.#handset.devices.flatMap((
        { formats, photoSizes },
      ) => [...formats, ...photoSizes]);
      const { path } = this.#file = new FrameFile(Math.max(1, ...sizes.map(nv12BytesOf)));
      await upload(this.#frame, `${this.#hook}.input`, path);
    } catch {
      this.#dropFile();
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
