// What a command that takes a while owes its user: a sign of life, and a Ctrl-C that leaves things tidy.

const REDRAW_MS = 100;

/** The first Ctrl-C ends the work in good order. A second is left to kill it. */
export function untilInterrupted(stack: DisposableStack): AbortSignal {
  const [controller, listening] = [new AbortController(), stack.use(new DisposableStack())];
  const interrupt = () => {
    listening.dispose();
    controller.abort(new Error("Interrupted"));
  };
  for (
    const name of Deno.build.os === "windows" ? ["SIGINT"] as const : ["SIGINT", "SIGTERM"] as const
  ) {
    Deno.addSignalListener(name, interrupt);
    listening.defer(() => Deno.removeSignalListener(name, interrupt));
  }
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
    if (Deno.stderr.isTerminal()) {
      Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
    }
  }
}
