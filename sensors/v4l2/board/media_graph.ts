// Reads the kernel's media graph: the parts of a board's camera, their nodes, and the links between them.

import { dirname, join } from "node:path";
import { addressOf, type Layout, Struct } from "../../../ffi/struct.ts";
import type { SystemCalls } from "../../../ffi/system_calls.ts";
import {
  MEDIA,
  MEDIA_ENTITY,
  MEDIA_INTERFACE,
  MEDIA_LINK,
  MEDIA_PAD,
  MEDIA_TOPOLOGY,
} from "../../../ffi/videodev2.ts";
import { messageOf } from "../../../hal/errors.ts";
import { sumOf } from "../../../hal/geometry.ts";
import { isRefusal } from "../../../platform/runtime.ts";
import { DeviceNode } from "../device_node.ts";

export interface Entity {
  readonly id: number;
  readonly name: string;
  /** One of `MEDIA.ENT_F_`. */
  readonly role: number;
  /** Of its node, if it has one. */
  readonly path?: string;
  readonly hasInput: boolean;
}

export interface Pad {
  readonly entity: Entity;
  readonly index: number;
}

export interface Link {
  readonly source: Pad;
  readonly sink: Pad;
  readonly flags: number;
}

export interface MediaGraph {
  readonly path: string;
  readonly entities: readonly Entity[];
  /** Those that carry frames. */
  readonly links: readonly Link[];
  /** Each sensor's lens, where the kernel says which that is. */
  readonly lenses: ReadonlyMap<Entity, Entity>;
}

/** `failure` says what could not be read. */
export type GraphSearch =
  | { readonly graph: MediaGraph; readonly entity: Entity }
  | { readonly graph?: undefined; readonly failure?: string };

const TABLES = {
  entities: MEDIA_ENTITY,
  interfaces: MEDIA_INTERFACE,
  pads: MEDIA_PAD,
  links: MEDIA_LINK,
} as const;
type Table = keyof typeof TABLES;
type Row<Name extends Table> = Struct<keyof typeof TABLES[Name]["fields"] & string>;

/** The first call counts. The tables follow the second's argument in the same bytes. */
function topologyOf(media: DeviceNode): <Name extends Table>(name: Name) => Row<Name>[] {
  const counts = media.demand("MEDIA_IOC_G_TOPOLOGY", new Struct(MEDIA_TOPOLOGY));
  const names = Object.keys(TABLES) as Table[];
  const lengths = names.map((name) => counts.get(`num_${name}`) * TABLES[name].size);
  const offsetOf = (at: number) => MEDIA_TOPOLOGY.size + sumOf(lengths.slice(0, at));
  const bytes = new Uint8Array(new ArrayBuffer(offsetOf(names.length)));
  bytes.set(counts.bytes);
  const topology = new Struct(MEDIA_TOPOLOGY, {}, bytes);
  names.forEach((name, at) => topology.set(`ptr_${name}`, addressOf(bytes) + BigInt(offsetOf(at))));
  media.demand("MEDIA_IOC_G_TOPOLOGY", topology);
  return (name) =>
    Array.from({ length: topology.get(`num_${name}`) }, (_, row) => {
      const start = offsetOf(names.indexOf(name)) + row * TABLES[name].size;
      return new Struct(TABLES[name] as Layout, {}, bytes.subarray(start));
    });
}

/** `paths` are by device number. */
function readGraph(media: DeviceNode, paths: ReadonlyMap<number | null, string>): MediaGraph {
  const rowsOf = topologyOf(media);
  const linksOfType = (type: number) =>
    rowsOf("links").filter((link) => (link.get("flags") & MEDIA.LNK_FL_LINK_TYPE) === type);
  const pathOfInterface = new Map(
    rowsOf("interfaces").map((row) => {
      const [major, minor] = [row.get("devnode.major"), row.get("devnode.minor")];
      return [row.get("id"), paths.get(minor & 0xff | major << 8 | (minor & ~0xff) << 12)];
    }),
  );
  const pathOfEntity = new Map(
    linksOfType(MEDIA.LNK_FL_INTERFACE_LINK).map((
      link,
    ) => [link.get("sink_id"), pathOfInterface.get(link.get("source_id"))]),
  );
  const withInput = new Set(
    rowsOf("pads").filter((pad) => pad.get("flags") & MEDIA.PAD_FL_SINK)
      .map((pad) => pad.get("entity_id")),
  );
  const entities = new Map(
    rowsOf("entities").map((row): [number, Entity] => {
      const [id, name, role] = [row.get("id"), row.text("name"), row.get("function")];
      return [id, { id, name, role, path: pathOfEntity.get(id), hasInput: withInput.has(id) }];
    }),
  );
  const pads = new Map(
    rowsOf("pads").map((
      pad,
    ) => [pad.get("id"), { entity: entities.get(pad.get("entity_id"))!, index: pad.get("index") }]),
  );
  return {
    path: media.path,
    entities: [...entities.values()],
    links: linksOfType(MEDIA.LNK_FL_DATA_LINK).map((link) => ({
      source: pads.get(link.get("source_id"))!,
      sink: pads.get(link.get("sink_id"))!,
      flags: link.get("flags"),
    })),
    lenses: new Map(
      linksOfType(MEDIA.LNK_FL_ANCILLARY_LINK)
        .map((link) => [link.get("source_id"), link.get("sink_id")].map((id) => entities.get(id)!))
        .flatMap(([sensor, part]) => part.role === MEDIA.ENT_F_LENS ? [[sensor, part]] : []),
    ),
  };
}

/** The graph that has the video node at `path` in it. */
export function graphAround(calls: SystemCalls, path: string): GraphSearch {
  let failure: string | undefined;
  try {
    const folder = Deno.realPathSync(path).startsWith("/dev/video") ? "/dev" : dirname(path);
    const named = (pattern: RegExp) =>
      [...Deno.readDirSync(folder)].filter(({ name }) => pattern.test(name))
        .map(({ name }) => join(folder, name));
    const paths = new Map(
      [...named(/^(v4l-subdev|video)\d+$/), path].map((node) => [Deno.statSync(node).rdev, node]),
    );
    for (const mediaPath of named(/^media\d+$/)) {
      try {
        using media = new DeviceNode(calls, mediaPath);
        const graph = readGraph(media, paths);
        const entity = graph.entities.find((entity) => entity.path === path);
        if (entity) return { graph, entity };
      } catch (error) {
        // It may be another camera's.
        failure = messageOf(error);
      }
    }
  } catch (error) {
    failure = isRefusal(error)
      ? "Deno may not look in /dev for it; run Deno with --allow-all"
      : messageOf(error);
  }
  return { failure };
}
