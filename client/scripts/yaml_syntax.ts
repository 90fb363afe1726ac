// YAML, with aliases and merge keys. The parser gives a flat list of events, and no syntax tree.

import * as yaml from "../../deps/yaml.ts";
import { quote } from "../../hal/errors.ts";
import { MAX_NESTING, TOO_DEEP } from "../../hal/input/nesting.ts";
import { pauseAfterPass } from "./pauses.ts";
import { MAX_DOCUMENT_BYTES, type Mistake, type Path, type Position } from "./syntax.ts";

const { ALIAS, DOCUMENT, MAPPING, POP, SCALAR, SEQUENCE } = yaml.EVENT_ID;

type NodeEvent = Exclude<yaml.Event, yaml.DocumentEvent | yaml.PopEvent>;

/** A tag that we do not know, such as Python's `!!python/tuple`, is passed over. */
const ANY_TAGS = [yaml.strTag, yaml.seqTag, yaml.mapTag]
  .map((tag) => ({ ...tag, tagName: "", matchByTagPrefix: true }));

/** A number with an exponent reads as it does in JSON, where 1e999 is infinity. */
const withExponents = (tag: yaml.ScalarTagDefinition<number>): typeof tag => ({
  ...tag,
  resolve: (source, ...rest) =>
    /^[-+]?\d+(\.\d*)?e[-+]?\d+$/i.test(source) ? Number(source) : tag.resolve(source, ...rest),
});

const UNDER_INDENTED = "deficient indentation";

/** The parser's causes that do not say what to do, by their first words. */
const PLAINER_CAUSES = {
  [UNDER_INDENTED]:
    "a bracket or quote is still open; close it, or indent this line with more spaces",
  "duplicated mapping key": "this key is given twice",
  "end of the stream or":
    'expected "key: value" or "- item", in line with the others and with a plain space',
  "nesting exceeded": TOO_DEEP,
};

function schemaFor({ directives }: yaml.DocumentEvent): yaml.Schema {
  return directives.some((directive) => directive.kind === "yaml" && directive.version === "1.1")
    ? yaml.YAML11_SCHEMA.withTags(withExponents(yaml.floatYaml11Tag), ANY_TAGS)
    : yaml.CORE_SCHEMA.withTags(
      withExponents(yaml.floatCoreTag),
      yaml.mergeTag,
      yaml.binaryTag,
      ANY_TAGS,
    );
}

/** `source` is the text that the events' offsets are in. */
function eventsOf(text: string): { source: string; events: yaml.Event[] } {
  // The parser's depth is not quite that of the value, so this only guards the stack.
  const parse = (source: string) => ({
    source,
    events: yaml.parseEvents(source, { maxDepth: MAX_NESTING + 3 }),
  });
  try {
    return parse(text);
  } catch (error) {
    if ((error as yaml.YAMLException).reason !== UNDER_INDENTED) throw error;
    // People close a bracket under the key that opened it, one column short of what YAML asks.
    return parse(text.replace(/^(?= *[\]}])/gm, " "));
  }
}

/** Negative for a value that is left out. */
function offsetOf(event: NodeEvent): number {
  if (event.type === ALIAS) return event.anchorStart - "*".length;
  if (event.type !== SCALAR) return event.start;
  const { SINGLE_QUOTED, DOUBLE_QUOTED } = yaml.SCALAR_STYLE;
  return event.valueStart - Number(event.style === SINGLE_QUOTED || event.style === DOUBLE_QUOTED);
}

/** How much a value would take with its aliases written out. */
interface Extent {
  characters: number;
  depth: number;
  isOpen?: boolean;
}

/** Aliases let a short text stand for any size and depth, so the limits are on what it stands for. */
function checkLimits(text: string, events: readonly yaml.Event[], mistake: Mistake): void {
  const anchors = new Map<string, Extent>();
  const open: Extent[] = [];
  let [characters, offset] = [0, 0];
  const refuse = (cause: string) => mistake({ text, offset }, cause);
  const addToParent = (child: Extent) => {
    const parent = open.at(-1);
    if (!parent) return;
    parent.characters += child.characters;
    parent.depth = Math.max(parent.depth, child.depth + 1);
  };
  for (const event of events) {
    if (event.type === DOCUMENT) continue;
    if (event.type === POP) {
      const closed = open.pop();
      if (closed) addToParent(Object.assign(closed, { isOpen: false }));
      continue;
    }
    offset = Math.max(offset, offsetOf(event));
    if (open.length === 0 && event !== events[1]) refuse("a second document follows the first");
    const name = event.anchorStart < 0 ? undefined : text.slice(event.anchorStart, event.anchorEnd);
    const extent: Extent = event.type === ALIAS
      ? anchors.get(name!) ?? refuse(`no anchor ${quote(name)} comes before this alias`)
      : event.type === SCALAR
      ? { characters: event.valueEnd - event.valueStart + 1, depth: 0 }
      : { characters: 1, depth: 1, isOpen: true };
    characters += extent.characters;
    if (event.type === ALIAS) {
      if (extent.isOpen) refuse(`the alias ${quote(name)} is inside its own anchor`);
      if (characters > MAX_DOCUMENT_BYTES) {
        refuse(`its aliases take it over the limit of ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB`);
      }
    } else if (name !== undefined) anchors.set(name, extent);
    if (open.length + extent.depth > MAX_NESTING) refuse(TOO_DEEP);
    if (extent.isOpen) open.push(extent);
    else addToParent(extent);
  }
}

export async function read(text: string, mistake: Mistake, signal?: AbortSignal): Promise<unknown> {
  try {
    const { source, events } = eventsOf(text);
    await pauseAfterPass(text, signal);
    if (events.length === 0) return null;
    checkLimits(source, events, mistake);
    await pauseAfterPass(text, signal);
    const schema = schemaFor(events[0] as yaml.DocumentEvent);
    const [value] = yaml.constructFromEvents(events, { source, schema, maxTotalMergeKeys: -1 });
    await pauseAfterPass(text, signal);
    return value;
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    const { buffer = text, position = 0 } = error.mark ?? {};
    const [, cause = error.reason] = Object.entries(PLAINER_CAUSES).find(([words]) =>
      error.reason.startsWith(words)
    ) ?? [];
    return mistake({ text: buffer, offset: position }, cause);
  }
}

/** The index of the event after the value that starts at `start`. */
function after(events: readonly yaml.Event[], start: number): number {
  let [at, depth] = [start, 0];
  do {
    const { type } = events[at++];
    if (type === MAPPING || type === SEQUENCE) depth++;
    else if (type === POP) depth--;
  } while (depth > 0);
  return at;
}

/** A field's place is that of its value. What an alias stands for has the alias's place. */
export function find(text: string, path: Path): Position {
  const { source, events } = eventsOf(text);
  const childOf = (parent: number, key: string | number): number | undefined => {
    const { type } = events[parent];
    if (type !== MAPPING && type !== SEQUENCE) return undefined;
    for (let at = parent + 1, index = 0; events[at].type !== POP; at = after(events, at), index++) {
      const event = events[at];
      if (type === SEQUENCE && index === key) return at;
      const isKey = type === MAPPING && index % 2 === 0 && event.type === SCALAR;
      if (!isKey || yaml.getScalarValue(source, event) !== key) continue;
      return offsetOf(events[at + 1] as NodeEvent) < 0 ? at : at + 1;
    }
  };
  let offset = 0;
  let at = events.length > 0 ? 1 : undefined;
  for (let depth = 0; at !== undefined; at = childOf(at, path[depth++])) {
    offset = Math.max(offset, offsetOf(events[at] as NodeEvent));
    if (depth === path.length) break;
  }
  return { text: source, offset };
}
