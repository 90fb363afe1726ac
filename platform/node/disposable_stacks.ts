// Node 22 has no disposable stacks. The package's build puts these wherever the source names the
// globals, so nothing is added to the user's process.

type Disposer = () => unknown;

function suppressing(error: unknown, earlier: unknown[]): unknown {
  if (earlier.length === 0) return error;
  return Object.assign(new Error("An error was suppressed during disposal"), {
    name: "SuppressedError",
    error,
    suppressed: earlier[0],
  });
}

abstract class Stack<Resource> {
  #disposers: Disposer[] | undefined = [];

  protected abstract methodOf(resource: Resource): Disposer | undefined;

  get disposed(): boolean {
    return this.#disposers === undefined;
  }

  use<T extends Resource | null | undefined>(resource: T): T {
    const disposers = this.#whileOpen();
    if (resource === null || resource === undefined) return resource;
    const method = this.methodOf(resource);
    if (typeof method !== "function") throw new TypeError("The object is not disposable");
    disposers.push(() => method.call(resource));
    return resource;
  }

  adopt<T>(value: T, dispose: (value: T) => unknown): T {
    this.defer(() => dispose(value));
    return value;
  }

  defer(dispose: Disposer): void {
    this.#whileOpen().push(dispose);
  }

  move(): this {
    const moved = new (this.constructor as new () => this)();
    [moved.#disposers, this.#disposers] = [this.#whileOpen(), undefined];
    return moved;
  }

  /** Gives what is still to be called, last first. */
  protected close(): Disposer[] {
    const disposers = this.#disposers ?? [];
    this.#disposers = undefined;
    return disposers.reverse();
  }

  #whileOpen(): Disposer[] {
    if (!this.#disposers) throw new ReferenceError("The stack is already disposed");
    return this.#disposers;
  }
}

export class PlainStack extends Stack<Disposable> {
  protected methodOf(resource: Disposable): Disposer {
    return resource[Symbol.dispose];
  }

  dispose(): void {
    let thrown: unknown[] = [];
    for (const dispose of this.close()) {
      try {
        dispose();
      } catch (error) {
        thrown = [suppressing(error, thrown)];
      }
    }
    if (thrown.length > 0) throw thrown[0];
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

export class PlainAsyncStack extends Stack<Partial<Disposable & AsyncDisposable>> {
  protected methodOf(resource: Partial<Disposable & AsyncDisposable>): Disposer | undefined {
    return resource[Symbol.asyncDispose] ?? resource[Symbol.dispose];
  }

  async disposeAsync(): Promise<void> {
    let thrown: unknown[] = [];
    for (const dispose of this.close()) {
      try {
        await dispose();
      } catch (error) {
        thrown = [suppressing(error, thrown)];
      }
    }
    if (thrown.length > 0) throw thrown[0];
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.disposeAsync();
  }
}

export const DisposableStack: unknown = globalThis.DisposableStack ?? PlainStack;
export const AsyncDisposableStack: unknown = globalThis.AsyncDisposableStack ?? PlainAsyncStack;
