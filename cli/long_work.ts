// What a command that takes a while owes its user: a sign of life, and a Ctrl-C that leaves things tidy.

import { isTerminal, onInterrupt, writeError } from "../platform/terminal.ts";

const REDRAW_MS = 100;

/** The first Ctrl-C ends the work in good order. A second is left to kill it. */
export function untilInterrupted(stack: DisposableStack): AbortSignal {
  const controller = new AbortController();
  const listening = stack.use(onInterrupt(() => {
    listening[Symbol.dispose]();
    controller.abort(new Error("Interrupted"));
  }));
  return controller.signal;
}

/** One line on standard error that is drawn over, if that is a terminal. */
export class Progress implements Disposable {
  #drawnMs = 0;

  show(text: string): void {
    if (performance.now() - this.#drawnMs < REDRAW_MS) return;
    this.#drawnMs = performance.now();
    this.#draw(text);
  }

  clear(): void {
    this.#draw("");
  }

  [Symbol.dispose](): void {
    this.clear();
  }

  #draw(text: string): void {
    if (isTerminal("stderr")) writeError(`\r\x1b[K${text}`);
  }
}
