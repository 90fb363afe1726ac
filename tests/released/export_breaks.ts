// Where today's exports would break a program that was written against a release's.
//
// A value flows IN, from the program, or OUT to it. What flows in may widen and what flows out may
// narrow. This differs from the compiler's assignability in three ways: no field or name may go,
// even an optional one; a union of names may grow in either flow; and classes compare by structure.

const [IN, OUT] = ["in", "out"];
const opposite = (flow) => flow === IN ? OUT : IN;

/** The runtime's types that another of them can stand for. */
const SUPERTYPES = {
  Map: ["ReadonlyMap"],
  Set: ["ReadonlySet", "Iterable"],
  ReadonlySet: ["Iterable"],
  Promise: ["PromiseLike"],
  Uint8Array: ["ArrayBufferView"],
  Generator: ["Iterable", "Iterator"],
  AsyncGenerator: ["AsyncIterable", "AsyncIterator"],
};

/** Only a number is an index. The text `3` is the literal type. */
const resolve = (type, nodes) => typeof type === "number" ? nodes[type] : type;
const isName = (type) => typeof type === "string" && type.startsWith('"');
const isTop = (type) => type === "unknown" || type === "any";

function keywordFits(given, taken) {
  const base = isName(given)
    ? "string"
    : /^-?\d/.test(given)
    ? given.endsWith("n") ? "bigint" : "number"
    : given === "undefined" && "void";
  return given === taken || base === taken;
}

const broken = (what) => [{ path: "", cause: { what } }];
const under = (step, breaks) => breaks.map(({ path, cause }) => ({ path: step + path, cause }));

/** One change is reached by many paths. The shortest names it best. */
const distinct = (breaks) =>
  [...Map.groupBy(breaks, ({ cause }) => cause).values()]
    .map((same) => same.reduce((a, b) => b.path.length < a.path.length ? b : a));

const fewest = (attempts) => attempts.reduce((a, b) => b.length < a.length ? b : a);

class Comparison {
  #before;
  #after;
  #known = new Map();

  constructor(before, after) {
    this.#before = before;
    this.#after = after;
  }

  breaks(was, now, flow) {
    const key = JSON.stringify([was, now, flow]);
    if (typeof was === "string" && typeof now === "string") return this.#compare(was, now, flow);
    if (this.#known.has(key)) return this.#known.get(key);
    // A type that contains itself is assumed to fit. If it does not, what relied on that is forgotten.
    const earlier = this.#known.size;
    this.#known.set(key, []);
    const breaks = distinct(this.#compare(was, now, flow));
    if (breaks.length === 0) return breaks;
    for (const [later, found] of [...this.#known].slice(earlier)) {
      if (found.length === 0) this.#known.delete(later);
    }
    this.#known.set(key, breaks);
    return breaks;
  }

  #compare(wasRef, nowRef, flow) {
    const [was, now] = [resolve(wasRef, this.#before), resolve(nowRef, this.#after)];
    const [given, taken] = flow === IN ? [was, now] : [now, was];
    if (isTop(taken) || given === "any") return [];
    if (was.kind === "union" || now.kind === "union") {
      return this.#unions(was.members ?? [wasRef], now.members ?? [nowRef], flow);
    }
    if (given === "never" || (taken === "object" && given.kind)) return [];
    if (!was.kind && !now.kind && keywordFits(given, taken)) return [];
    if (was.fields && now.fields) return this.#objects(was, now, flow);
    const pairs = this.#contents(given, taken);
    if (!pairs) return broken(`was ${textOf(was)} and is ${textOf(now)}`);
    return pairs.flatMap(([a, b]) =>
      flow === IN ? this.breaks(a, b, flow) : this.breaks(b, a, flow)
    );
  }

  /** If one container can stand for the other, the pairs of types in them that must fit as well. */
  #contents(given, taken) {
    const items = given.kind === "list" ? [given.item] : given.items;
    if (items) {
      if (taken.isMutable && !given.isMutable) return undefined;
      const item = ["Iterable", "ArrayLike"].includes(taken.name) ? taken.args[0] : taken.item;
      if (item !== undefined) return items.map((one) => [one, item]);
      if (given.items?.length !== taken.items?.length) return undefined;
      return taken.items?.map((one, at) => [items[at], one]);
    }
    if (!given.name || ![given.name, ...SUPERTYPES[given.name] ?? []].includes(taken.name)) {
      return undefined;
    }
    return taken.args.map((one, at) => [given.args[at] ?? "any", one]);
  }

  #unions(was, now, flow) {
    const kept = (one) => this.#bestOf(one, now, flow, `no longer has ${this.#textOfOld(one)}`);
    if (flow === IN) return was.flatMap(kept);
    // A program may test for any old name, and may be given a new one where it got names before.
    const tags = was.map((one) => tagOf(one, this.#before));
    const isNewName = (one) => {
      const tag = tagOf(one, this.#after);
      return tag && !tags.includes(tag) &&
        tags.some((old) => old?.split('"')[0] === tag.split('"')[0]);
    };
    const expected = (one) => {
      const attempts = was.map((old) => this.breaks(old, one, OUT));
      if (attempts.some(({ length }) => length === 0)) return [];
      const alike = attempts.filter((_, at) => this.#isAlike(was[at], one));
      return alike.length > 0
        ? fewest(alike)
        : broken(`may now be ${textOf(resolve(one, this.#after))}`);
    };
    return [
      ...was.filter((_, at) => tags[at]).flatMap(kept),
      ...now.filter((one) => !isNewName(one)).flatMap(expected),
    ];
  }

  /** No breaks if any candidate fits; otherwise those of the one most likely to be its successor. */
  #bestOf(was, candidates, flow, otherwise) {
    if (typeof was === "string" && candidates.includes(was)) return [];
    const alike = candidates.filter((now) => this.#isAlike(was, now));
    const fits = (now) => this.breaks(was, now, flow).length === 0;
    if (alike.some(fits) || candidates.some(fits)) return [];
    return alike.length > 0
      ? fewest(alike.map((now) => this.breaks(was, now, flow)))
      : broken(otherwise);
  }

  #isAlike(was, now) {
    const [a, b] = [resolve(was, this.#before), resolve(now, this.#after)];
    return a.kind && b.kind && textOf(a) === textOf(b) &&
      tagOf(was, this.#before) === tagOf(now, this.#after);
  }

  #textOfOld(type) {
    return tagOf(type, this.#before) ?? textOf(resolve(type, this.#before));
  }

  #objects(was, now, outerFlow) {
    if (outerFlow === IN && now.kind === "instance" && was.kind !== "instance") {
      return broken("now takes only an instance of a class");
    }
    // A class's instance came out of the library before it was passed back in.
    const flow = was.kind !== "object" && now.kind !== "object" ? OUT : outerFlow;
    const isRequired = (node, name) => name in node.fields && !node.optional?.includes(name);
    const fieldBreaks = (name) => {
      if (!Object.hasOwn(now.fields, name)) return broken("is gone");
      if (flow === OUT && isRequired(was, name) && !isRequired(now, name)) {
        return broken("may now be absent");
      }
      if (flow === OUT && was.writable?.includes(name) && !now.writable?.includes(name)) {
        return broken("is now read-only");
      }
      return this.breaks(was.fields[name], now.fields[name], flow);
    };
    return [
      ...Object.keys(was.fields).flatMap((name) => under(`.${name}`, fieldBreaks(name))),
      ...Object.keys(now.fields)
        .filter((name) => flow === IN && isRequired(now, name) && !isRequired(was, name))
        .flatMap((name) => under(`.${name}`, broken("is now required"))),
      ...Object.entries(was.indexes ?? {}).flatMap(([key, type]) => {
        const successor = now.indexes?.[key] ?? now.indexes?.string;
        return under(
          `[${key}]`,
          successor === undefined ? broken("is gone") : this.breaks(type, successor, flow),
        );
      }),
      ...this.#overloads(was.calls, now.calls, flow, "can no longer be called"),
      ...this.#overloads(was.constructs, now.constructs, flow, "can no longer be constructed"),
    ];
  }

  #overloads(was = [], now = [], flow, otherwise) {
    return was.flatMap((old) =>
      now.length > 0
        ? fewest(now.map((one) => this.#signatures(old, one, flow)))
        : broken(otherwise)
    );
  }

  /** A function that flows out is the library's. One that flows in is the program's callback. */
  #signatures(was, now, flow) {
    const parameterBreaks = (type, successor) =>
      successor === undefined ? broken("is gone") : this.breaks(type, successor, opposite(flow));
    const isResultUnused = (flow === OUT ? was : now).returns === "void";
    return [
      ...flow === OUT && now.required > was.required
        ? broken(`needs ${now.required} arguments, not ${was.required}`)
        : [],
      ...was.parameters.flatMap((type, at) =>
        under(`(argument ${at + 1})`, parameterBreaks(type, now.parameters[at] ?? now.rest))
      ),
      ...was.rest === undefined ? [] : under("(...)", parameterBreaks(was.rest, now.rest)),
      ...isResultUnused ? [] : under("()", this.breaks(was.returns, now.returns, flow)),
    ];
  }
}

function textOf(type) {
  if (!type.kind) return type;
  if (type.fields) return type.calls ? "a function" : "an object";
  return type.name ?? `a ${type.isMutable === false ? "read-only " : ""}${type.kind}`;
}

/** What tells a union's member from the others: a name, or an object's field such as `type: "error"`. */
function tagOf(type, nodes) {
  if (isName(type)) return type;
  return Object.entries(resolve(type, nodes).fields ?? {}).find(([, field]) => isName(field))?.join(
    ": ",
  );
}

/** Compares the module named `entry` in two type graphs. */
export function exportBreaks(released, current, entry) {
  const comparison = new Comparison(released.nodes, current.nodes);
  const check = (space, flows) =>
    Object.entries(released.modules[entry][space]).flatMap(([name, was]) => {
      const now = current.modules[entry]?.[space][name];
      return under(
        name,
        now === undefined
          ? broken("is no longer exported")
          : fewest(flows.map((flow) => comparison.breaks(was, now, flow))),
      );
    });
  // A type's name does not say which way it flows. The functions that use it hold it to that.
  const breaks = distinct([...check("values", [OUT]), ...check("types", [OUT, IN])]);
  return [...new Set(breaks.map(({ path, cause }) => `${path} ${cause.what}`))];
}
