// Settings seldom change much from one request to the next, so what follows from them is kept.

/** Remembers the last value of each slot, and makes it again only when its key changes. */
export class LastValues {
  readonly #bySlot = new Map<string, { key: unknown; value: unknown }>();

  get<Kept>(slot: string, key: unknown, make: () => Kept): Kept {
    if (this.#bySlot.get(slot)?.key !== key) this.#bySlot.set(slot, { key, value: make() });
    return this.#bySlot.get(slot)!.value as Kept;
  }

  forget(slot: string): void {
    this.#bySlot.delete(slot);
  }
}
