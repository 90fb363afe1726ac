// A set in order of arrival, which either end can be read from at once. The engine's own Set has no
// back end, and steps over every member that was deleted from its front.

interface Link<Item> {
  readonly item: Item;
  before?: Link<Item>;
  after?: Link<Item>;
}

export class Chain<Item> {
  readonly #links = new Map<Item, Link<Item>>();
  #first: Link<Item> | undefined;
  #last: Link<Item> | undefined;

  get first(): Item | undefined {
    return this.#first?.item;
  }

  get last(): Item | undefined {
    return this.#last?.item;
  }

  has(item: Item): boolean {
    return this.#links.has(item);
  }

  before(item: Item): Item | undefined {
    return this.#links.get(item)?.before?.item;
  }

  after(item: Item): Item | undefined {
    return this.#links.get(item)?.after?.item;
  }

  add(item: Item): void {
    const link: Link<Item> = { item, before: this.#last, after: undefined };
    if (this.#last) this.#last.after = link;
    else this.#first = link;
    this.#last = link;
    this.#links.set(item, link);
  }

  delete(item: Item): void {
    const link = this.#links.get(item);
    if (!link) return;
    if (link.before) link.before.after = link.after;
    else this.#first = link.after;
    if (link.after) link.after.before = link.before;
    else this.#last = link.before;
    this.#links.delete(item);
  }

  /** The item just given may be deleted. */
  *forwards(): Generator<Item> {
    for (let link = this.#first; link; link = link.after) yield link.item;
  }

  *backwards(): Generator<Item> {
    for (let link = this.#last; link; link = link.before) yield link.item;
  }
}
