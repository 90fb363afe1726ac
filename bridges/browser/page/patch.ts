// Replaces a member of one of the browser's prototypes, and keeps its name, length and attributes.

// deno-lint-ignore no-explicit-any
type Method<This> = (this: This, ...args: any[]) => any;

/** `native` calls the browser's own with the same arguments, or with others. It does nothing if there is none. */
export function patch<This extends object>(
  prototype: This,
  name: string,
  // deno-lint-ignore no-explicit-any
  replacement: (self: This, native: (...args: unknown[]) => any, ...args: any[]) => unknown,
): void {
  const own = Object.getOwnPropertyDescriptor(prototype, name) ??
    { configurable: true, enumerable: true, writable: true };
  const [part, original] = (own.get ? ["get", own.get] : ["value", own.value]) as [
    string,
    Method<This> | undefined,
  ];
  const { patched } = {
    patched(this: This, ...args: unknown[]) {
      return replacement(
        this,
        (...others) => original?.apply(this, others.length > 0 ? others : args),
        ...args,
      );
    },
  };
  Object.defineProperties(patched, {
    name: { value: original?.name ?? name },
    length: { value: original?.length ?? 0 },
  });
  Object.defineProperty(prototype, name, { ...own, [part]: patched });
}

/** Gives a way to patch members for the objects in `states` alone. Others still get the browser's own. */
export function answering<This extends object, State>(
  prototype: This,
  states: WeakMap<This, State>,
) {
  return (name: string, own: (state: State, self: This, given?: unknown) => unknown): void =>
    patch(
      prototype,
      name,
      (self, native, given) => states.has(self) ? own(states.get(self)!, self, given) : native(),
    );
}
