// A sync fence: one side says "this buffer is ready" without the other having to block.

/** Signals once that a buffer may be touched. */
export class Fence {
  readonly #signalled = Promise.withResolvers<void>();
  #isSignalled = false;

  get isSignalled(): boolean {
    return this.#isSignalled;
  }

  signal(): void {
    this.#isSignalled = true;
    this.#signalled.resolve();
  }

  /** Resolves once the fence is signalled. */
  wait(): Promise<void> {
    return this.#signalled.promise;
  }
}
