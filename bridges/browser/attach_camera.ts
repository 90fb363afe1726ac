// Gives a phone's cameras to every document of a Playwright context or page.

import { HalError, type ProviderOptions } from "../../mod.ts";
import { BoundDocument } from "./bound_document.ts";
import { Handset } from "./handset.ts";
import { pageScript } from "./page_script.ts";
import { Phone } from "./phone.ts";
import type { Emitter, PlaywrightFrame, PlaywrightPage } from "./playwright.ts";
import { type BindingReply, DETACHED } from "./protocol.ts";

/** A Playwright `BrowserContext` or `Page`. Its types are loose, so that camhal's need no Playwright. */
export interface PlaywrightTarget {
  exposeBinding(name: string, callback: (...args: unknown[]) => unknown): Promise<unknown>;
  addInitScript(script: string): Promise<unknown>;
}

type Target = PlaywrightTarget & (PlaywrightPage | Emitter & { pages(): PlaywrightPage[] });

/** The documents that have called, each until its frame navigates or goes. */
class Documents implements Disposable {
  readonly #handset: Handset;
  readonly #binding: string;
  readonly #pages = new Map<
    PlaywrightPage,
    { frames: Map<PlaywrightFrame, BoundDocument>; listening: DisposableStack }
  >();

  constructor(handset: Handset, binding: string) {
    this.#handset = handset;
    this.#binding = binding;
  }

  async answer(
    { page, frame }: { page: PlaywrightPage; frame: PlaywrightFrame },
    { id, name, given }: { id: string; name: string; given: object },
  ): Promise<BindingReply> {
    const refusal = { name: DETACHED, message: "The phone is closed" };
    if (this.#handset.isClosed) return { refusal };
    const frames = this.#framesOf(page);
    if (name === "hello") {
      frames.get(frame)?.leave();
      frames.set(frame, new BoundDocument(id, this.#handset, frame, this.#binding));
    }
    const document = frames.get(frame);
    return document?.id === id ? await document.answer(name, given) : { refusal };
  }

  [Symbol.dispose](): void {
    for (const { listening } of this.#pages.values()) listening.dispose();
  }

  #framesOf(page: PlaywrightPage): Map<PlaywrightFrame, BoundDocument> {
    const known = this.#pages.get(page);
    if (known) return known.frames;
    const [frames, listening] = [new Map<PlaywrightFrame, BoundDocument>(), new DisposableStack()];
    this.#pages.set(page, { frames, listening });
    const forget = (frame: PlaywrightFrame) => {
      frames.get(frame)?.leave();
      frames.delete(frame);
    };
    const forgetAll = () => [...frames.keys()].forEach(forget);
    listening.defer(() => (forgetAll(), void this.#pages.delete(page)));
    listen(listening, page, "close", () => listening.dispose());
    listen(listening, page, "crash", forgetAll);
    listen(listening, page, "framedetached", forget);
    listen(listening, page, "framenavigated", async (frame) => {
      const document = frames.get(frame);
      if (document && !await document.isThere() && frames.get(frame) === document) forget(frame);
    });
    return frames;
  }
}

function listen(
  stack: DisposableStack,
  emitter: Emitter,
  event: string,
  listener: (frame: PlaywrightFrame) => void,
): void {
  emitter.on(event, listener);
  stack.defer(() => emitter.off(event, listener));
}

/**
 * Gives a phone's cameras to `getUserMedia` in every page and frame of `target`, those that are open and
 * those to come. The options are a provider's, but the clock is real unless they name the other. The phone
 * closes when `target` does.
 */
export async function attachCamera(
  target: PlaywrightTarget,
  options?: ProviderOptions,
): Promise<Phone> {
  if (typeof target?.exposeBinding !== "function" || typeof target.addInitScript !== "function") {
    const hint = target instanceof Promise ? "; is an await missing?" : "";
    throw new HalError(
      "ILLEGAL_ARGUMENT",
      `attachCamera takes a Playwright context or page first${hint}`,
    );
  }
  const [browser, binding] = [target as Target, `__camhal_${crypto.randomUUID().slice(0, 8)}`];
  const [script, handset] = [await pageScript({ binding }), await Handset.create(options)];
  const attached = new DisposableStack(), documents = attached.use(new Documents(handset, binding));
  const phone = new Phone(handset, () => Promise.resolve(attached.dispose()));
  try {
    listen(attached, browser, "close", () => phone.close());
    await browser.exposeBinding(
      binding,
      (...args) => documents.answer(...args as Parameters<Documents["answer"]>),
    );
    await browser.addInitScript(script);
    const frames = ("pages" in browser ? browser.pages() : [browser]).flatMap((page) =>
      page.frames()
    );
    // One that is navigating gets the script when it has done so.
    await Promise.allSettled(frames.map((frame) => frame.evaluate(script)));
    return phone;
  } catch (error) {
    await phone.close();
    throw error;
  }
}
