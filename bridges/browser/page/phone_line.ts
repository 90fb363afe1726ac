// The page's calls to its phone, and the messages that come back.

import {
  type Calls,
  type CameraPermission,
  DETACHED,
  type Message,
  type Refusal,
  type Reply,
} from "../protocol.ts";

export interface Link {
  /** A reply's bytes last only until the next that has any. */
  call(name: string, given: object): Promise<Reply>;
}

type Listener<Type> = (
  message: Extract<Message, { type: Type }>,
  bytes: Uint8Array<ArrayBuffer>,
) => void;

/** A blank frame has its parent's, which `location` does not tell. Read before a page can replace it. */
const { origin } = globalThis;

export function exceptionOf({ name, message, constraint }: Refusal): Error {
  if (name === "TypeError") return new TypeError(message);
  if (constraint === undefined) return new DOMException(message, name);
  return typeof OverconstrainedError === "function"
    ? new OverconstrainedError(constraint, message)
    : Object.assign(new DOMException(message, name), { constraint });
}

export class PhoneLine {
  permission: CameraPermission = "granted";
  readonly #link: Link;
  readonly #listeners = new Map<
    string,
    ((message: never, bytes: Uint8Array<ArrayBuffer>) => void)[]
  >();
  /** Nothing while the link is down. */
  #isAttached: Promise<boolean> | undefined;

  constructor(link: Link) {
    this.#link = link;
    this.isAttached();
    // A page that the back button restores has lost its link.
    addEventListener("pageshow", () => this.isAttached());
  }

  /** Once it is not, the browser's own cameras are back. A link that is down is tried again. */
  isAttached(): Promise<boolean> {
    return this.#isAttached ??= this.call("hello", { origin }).then(
      (permission) => {
        this.permission = permission;
        this.#listen();
        return true;
      },
      ({ name }) => {
        if (name === DETACHED) return false;
        // Each call is then refused with the reason, and no test gets a real camera by surprise.
        [this.permission, this.#isAttached] = ["denied", undefined];
        return true;
      },
    );
  }

  async call<Name extends keyof Calls>(
    name: Name,
    given: Parameters<Calls[Name]>[0],
  ): Promise<ReturnType<Calls[Name]>> {
    const { value, refusal } = await this.#link.call(name, given);
    if (refusal) throw exceptionOf(refusal);
    return value as ReturnType<Calls[Name]>;
  }

  /** For a call whose failure means only that the phone has gone. */
  tell<Name extends keyof Calls>(name: Name, given: Parameters<Calls[Name]>[0]): void {
    this.call(name, given).catch(() => {});
  }

  on<Type extends Message["type"]>(type: Type, listener: Listener<Type>): void {
    this.#listeners.set(type, [...this.#listeners.get(type) ?? [], listener]);
  }

  async #listen(): Promise<void> {
    for (let next = this.#link.call("next", {});;) {
      const { value = { type: "detached" }, bytes, refusal } = await next,
        message = value as Message;
      if (message.type === "permission") this.permission = message.state;
      if (message.type !== "detached") next = this.#link.call("next", {});
      else if ((refusal?.name ?? DETACHED) === DETACHED) this.#isAttached = Promise.resolve(false);
      else this.#isAttached = undefined;
      for (const listener of this.#listeners.get(message.type) ?? []) {
        try {
          listener(message as never, bytes as Uint8Array<ArrayBuffer>);
        } catch (error) {
          reportError(error);
        }
      }
      if (message.type === "detached") return;
    }
  }
}
