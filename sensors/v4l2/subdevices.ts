// A sensor on a board keeps its controls on nodes of its own. The media graph says which they are.

import { dirname, join } from "node:path";
import { Struct } from "../../ffi/struct.ts";
import type { SystemCalls } from "../../ffi/system_calls.ts";
import { MEDIA, MEDIA_ENTITY } from "../../ffi/videodev2.ts";
import { DeviceNode } from "./device_node.ts";

interface Entity {
  readonly name: string;
  readonly type: number;
  readonly device: number;
}

function entitiesOf(calls: SystemCalls, path: string): Entity[] {
  using media = new DeviceNode(calls, path);
  const entities = [];
  for (let id = 0;;) {
    const entity = new Struct(MEDIA_ENTITY, { id: id | MEDIA.ENT_ID_FLAG_NEXT });
    if (media.offer("MEDIA_IOC_ENUM_ENTITIES", entity) !== 0) return entities;
    const [major, minor] = [entity.get("dev.major"), entity.get("dev.minor")];
    id = entity.get("id");
    entities.push({
      name: entity.text("name"),
      type: entity.get("type"),
      device: minor & 0xff | major << 8 | (minor & ~0xff) << 12,
    });
  }
}

/** The sensor's node and its lens's, if the graph that has `path` in it has exactly one sensor. */
export function subdevicesOf(calls: SystemCalls, path: string): { name: string; path: string }[] {
  try {
    const folder = Deno.realPathSync(path).startsWith("/dev/video") ? "/dev" : dirname(path);
    const named = (pattern: RegExp) =>
      [...Deno.readDirSync(folder)].filter(({ name }) => pattern.test(name)).map(({ name }) =>
        join(folder, name)
      );
    const deviceOf = (node: string) => Deno.statSync(node).rdev;
    const nodes = named(/^v4l-subdev\d+$/);
    const graph = (nodes.length > 0 ? named(/^media\d+$/) : []).map((media) =>
      entitiesOf(calls, media)
    )
      .find((entities) => entities.some(({ device }) => device === deviceOf(path))) ?? [];
    const [sensors, lenses] = [MEDIA.ENT_F_CAM_SENSOR, MEDIA.ENT_F_LENS].map((wanted) =>
      graph.filter(({ type }) => type === wanted)
    );
    return (sensors.length === 1 ? [...sensors, ...lenses] : []).flatMap(({ name, device }) =>
      nodes.filter((node) => deviceOf(node) === device).map((path) => ({ name, path }))
    );
  } catch {
    // Without leave to read them, the camera still works with the controls of its own node.
    return [];
  }
}
