// Answers V4L2's and the media controller's system calls for the board in `board.json`. It makes a frame
// whenever it is asked, in the light of `scene.json`, and writes what each really had to `frames.log`.

import { basename, dirname, join } from "node:path";
import { addressOf, Struct } from "../../../../ffi/struct.ts";
import { ERRNO, FLAGS } from "../../../../ffi/system_calls.ts";
import * as abi from "../../../../ffi/videodev2.ts";
import { exists } from "../../../support/environment.ts";
import { ENABLED, FIXED, ROLES } from "./stand_in_graphs.ts";
import { pack, Pixels } from "./stand_in_pixels.ts";
import { EMBEDDED_CODE, StandInSensor } from "./stand_in_sensor.ts";
import { BUS_FORMATS, sensorCalled } from "./stand_in_sensors.ts";

const { V4L2, MEDIA } = abi;
const REFUSED = -ERRNO.EINVAL;
const YUV = 0x2008;
const BUFFER_BYTES = 2 ** 18;

let folder, board, sensor, pixels;
/** Side nodes share a device number, which is that of the one that was opened last. */
let lastVideo;
const open = [];

const read = (name) => JSON.parse(Deno.readTextFileSync(join(folder, name)));
const log = (name, line) =>
  Deno.writeTextFileSync(join(folder, name), `${line}\n`, { append: true });
const text = (struct, offset, words) => struct.bytes.set(new TextEncoder().encode(words), offset);
const fill = (struct, values) =>
  Object.entries(values).forEach(([field, value]) => struct.set(field, value));
const same = (a, b) => ["code", "width", "height"].every((key) => a[key] === b[key]);
const padKey = (name, pad) => `${name}:${pad}`;
const entityOf = (graph, name) => graph.entities.find((entity) => entity.name === name);

function load(path) {
  folder = dirname(path);
  log("threads.log", "started");
  board = read("board.json");
  sensor = new StandInSensor(sensorCalled(board.sensor), board.sensorState);
  const chart = join(folder, "chart");
  pixels = new Pixels(sensor.facts, board, exists(chart) && Deno.readFileSync(chart));
}

function padFormat(entity, pad) {
  if (entity.role === "sensor") return sensor.format(pad);
  return board.pads[padKey(entity.name, pad)] ??
    (entity.name === "csi2" && pad % 4 === 1
      ? { code: EMBEDDED_CODE, width: 16_384, height: 1 }
      : { code: YUV, width: 80, height: 60 });
}

const controlCalls = (controlsOf, write) => {
  const withControl = (action) => (answer) => {
    const control = controlsOf().find(({ id }) => id === answer.get("id"));
    return control ? action(answer, control) : REFUSED;
  };
  return {
    VIDIOC_QUERY_EXT_CTRL: [abi.QUERY_CONTROL, (answer) => {
      const control = controlsOf().find(({ id }) => id > (answer.get("id") & 0xfff_ffff));
      if (control === undefined) return REFUSED;
      const { id, type = 1, min, max, initial = min, flags = 0 } = control;
      fill(answer, {
        id,
        type,
        minimum: min,
        maximum: max,
        step: 1,
        default_value: initial,
        flags,
      });
    }],
    VIDIOC_G_CTRL: [
      abi.CONTROL,
      withControl((answer, { type, value }) => type === 5 ? REFUSED : answer.set("value", value)),
    ],
    VIDIOC_S_CTRL: [abi.CONTROL, withControl((answer, { id }) => write(id, answer.get("value")))],
    VIDIOC_G_EXT_CTRLS: [
      abi.EXTENDED_CONTROLS,
      (list) =>
        withControl((answer, { value }) => answer.set("value64", value))(
          new Struct(abi.EXTENDED_CONTROL, {}, pointedTo(list, "controls")),
        ),
    ],
  };
};

const pointedTo = (struct, field) =>
  struct.bytes.subarray(struct.get(field) - Number(addressOf(struct.bytes)));

const formatCalls = (entity, set) => ({
  VIDIOC_SUBDEV_G_FMT: [abi.SUBDEVICE_FORMAT, (answer) => {
    const { code, width, height } = padFormat(entity, answer.get("pad"));
    fill(answer, { "format.code": code, "format.width": width, "format.height": height });
  }],
  VIDIOC_SUBDEV_S_FMT: [abi.SUBDEVICE_FORMAT, (answer) => {
    const [code, width, height] = ["code", "width", "height"].map((key) =>
      answer.get(`format.${key}`)
    );
    if (answer.get("format.field") !== V4L2.FIELD_NONE) return REFUSED;
    return set(answer.get("pad"), { code, width, height });
  }],
});

const KINDS = {
  sensor: (_, entity) => ({
    ...controlCalls(() => sensor.controls, (id, value) => sensor.write(id, value)),
    ...formatCalls(entity, (_, format) => {
      log("changes.log", "format");
      return board.isReadOnly ? -ERRNO.EPERM : sensor.setFormat(format);
    }),
    VIDIOC_SUBDEV_ENUM_MBUS_CODE: [
      abi.SUBDEVICE_CODE,
      (answer) => answer.get("index") > 0 ? REFUSED : answer.set("code", sensor.code),
    ],
    VIDIOC_SUBDEV_ENUM_FRAME_SIZE: [abi.SUBDEVICE_SIZE, (answer) => {
      const mode = sensor.facts.modes[answer.get("index")];
      if (!mode || answer.get("code") !== sensor.code) return REFUSED;
      fill(answer, { max_width: mode.width, max_height: mode.height });
    }],
    VIDIOC_SUBDEV_G_SELECTION: [abi.SUBDEVICE_SELECTION, (answer) => {
      const [{ width, height }] = sensor.facts.modes, { view } = sensor.mode;
      fill(answer, { "r.width": width * view, "r.height": height * view });
    }],
  }),

  lens: () =>
    controlCalls(
      () => [{ id: V4L2.CID_FOCUS_ABSOLUTE, min: 0, max: 1023, value: board.focus ?? 0 }],
      (_, value) => log("lens.log", board.focus = value),
    ),

  /** One that crops gives on its source pad what its crops leave. */
  part: (_, entity) => ({
    ...formatCalls(entity, (pad, format) => {
      const { name, passes = {}, crops, makesYuv } = entity;
      const crop = (at) => board.crops[padKey(name, at)] ?? { width: 80, height: 60 };
      const least = (side) => Math.min(format[side], crop(0)[side], crop(pad)[side]);
      board.pads[padKey(name, pad)] = crops && pad > 0
        ? { code: makesYuv ? YUV : format.code, width: least("width"), height: least("height") }
        : format;
      if (pad in passes) board.pads[padKey(name, passes[pad])] = format;
    }),
    VIDIOC_SUBDEV_S_SELECTION: [abi.SUBDEVICE_SELECTION, (answer) => {
      if (!entity.crops) return -ERRNO.ENOTTY;
      board.crops[padKey(entity.name, answer.get("pad"))] = {
        width: answer.get("r.width"),
        height: answer.get("r.height"),
      };
    }],
  }),

  media: (graph) => ({
    MEDIA_IOC_G_TOPOLOGY: [abi.MEDIA_TOPOLOGY, (answer) => topology(graph, answer)],
    MEDIA_IOC_SETUP_LINK: [abi.MEDIA_LINK_SETUP, (answer) => {
      const ends = ["source", "sink"].flatMap((end) => [
        graph.entities[answer.get(`${end}.entity`) - 1].name,
        answer.get(`${end}.index`),
      ]);
      const link = graph.links.find((link) => ends.every((end, at) => end === link[at]));
      if (link === undefined || link[4] === FIXED) return REFUSED;
      link[4] = answer.get("flags");
    }],
  }),

  video: videoCalls,
};

function topology({ entities, links }, answer) {
  const idOf = (name) => entities.findIndex((entity) => entity.name === name) + 1;
  const padOf = (name, index, flags) => ({
    id: 1000 * idOf(name) + index,
    entity_id: idOf(name),
    index,
    flags,
  });
  const ends = links.map(([from, out, to, into]) => [padOf(from, out, 2), padOf(to, into, 1)]);
  const inputs = entities.filter(({ role }) => role === "part").map(({ name }) =>
    padOf(name, 0, 1)
  );
  const withNodes = entities.filter(({ node }) => node);
  const [sensorId, lensId] = ["sensor", "lens"].map((wanted) =>
    entities.findIndex(({ role }) => role === wanted) + 1
  );
  const tables = {
    entities: [
      abi.MEDIA_ENTITY,
      entities.map(({ role }, at) => ({ id: at + 1, function: ROLES[role] })),
    ],
    interfaces: [
      abi.MEDIA_INTERFACE,
      withNodes.map(({ name, node }) => {
        const device = board.devices[node] ?? (node === lastVideo ? board.devices.side : 0xffff);
        return {
          id: 500 + idOf(name),
          "devnode.major": device >> 8,
          "devnode.minor": device & 255,
        };
      }),
    ],
    pads: [abi.MEDIA_PAD, [
      ...new Map([...ends.flat(), ...inputs].map((pad) => [pad.id, pad])).values(),
    ]],
    links: [abi.MEDIA_LINK, [
      ...ends.map(([from, to], at) => ({
        source_id: from.id,
        sink_id: to.id,
        flags: links[at][4],
      })),
      ...withNodes.map(({ name }) => ({
        source_id: 500 + idOf(name),
        sink_id: idOf(name),
        flags: MEDIA.LNK_FL_INTERFACE_LINK | FIXED,
      })),
      ...lensId
        ? [{ source_id: sensorId, sink_id: lensId, flags: MEDIA.LNK_FL_ANCILLARY_LINK }]
        : [],
    ]],
  };
  for (const [name, [layout, rows]] of Object.entries(tables)) {
    answer.set(`num_${name}`, rows.length);
    for (const [at, row] of answer.get(`ptr_${name}`) ? rows.entries() : []) {
      const bytes = pointedTo(answer, `ptr_${name}`).subarray(at * layout.size);
      const struct = new Struct(layout, row, bytes);
      if (name === "entities") text(struct, 4, entities[at].name);
    }
  }
}

/** Whether every enabled link on the way to `entity` has the same format at both ends. */
function isFed(graph, entity, nodeFormat) {
  const inputs = graph.links.filter((link) => link[2] === entity.name && link[4] & ENABLED);
  return entity.role === "sensor" || inputs.length > 0 && inputs.every(([from, out, , into]) => {
        const source = entityOf(graph, from);
        return same(padFormat(source, out), nodeFormat ?? padFormat(entity, into)) &&
          isFed(graph, source);
      });
}

function videoCalls(graph, entity) {
  let current, finished = -1, events = [], queued = [], isSubscribed = false, isOwner = false;
  const memory = [];
  const begin = () => {
    if (sensor.begun > finished) return;
    sensor.begun++;
    if (isSubscribed) events = [sensor.begun];
  };
  // rp1-cfe starts the sensor only when every node with an enabled link streams.
  const waitsForOthers = () =>
    graph.driver === "rp1-cfe" &&
    graph.links.some(([from, , to, , flags]) =>
      flags &&
      [from, to].some((end) => end !== entity.name && entityOf(graph, end).role === "video")
    );
  return {
    memory,
    /** Time passes only here. */
    poll(timeoutMs, wanted) {
      if (waitsForOthers()) return 0;
      if (timeoutMs > 0) begin();
      return Number(wanted & FLAGS.POLLPRI ? events.length > 0 : sensor.begun > finished);
    },
    VIDIOC_QUERYCAP: [abi.CAPABILITY, (answer) => {
      [graph.driver, graph.driver, graph.bus].forEach((words, at) =>
        text(answer, [0, 16, 48][at], words)
      );
      fill(answer, { capabilities: 0x8000_0000, device_caps: entity.capabilities });
    }],
    VIDIOC_ENUM_FMT: [abi.FORMAT_DESCRIPTION, (answer) => {
      const fourcc = BUS_FORMATS.filter(({ code }) => [0, code].includes(answer.get("mbus_code")))
        .flatMap(({ fourccs }) => fourccs)[answer.get("index")];
      return fourcc ? answer.set("pixelformat", abi.fourccOf(fourcc)) : REFUSED;
    }],
    VIDIOC_G_FMT: [
      abi.FORMAT,
      (answer) => fill(answer, { "fmt.pix.width": 640, "fmt.pix.height": 480 }),
    ],
    VIDIOC_S_FMT: [abi.FORMAT, (answer) => {
      const [width, height] = [answer.get("fmt.pix.width"), answer.get("fmt.pix.height")];
      const fourcc = abi.textOfFourcc(answer.get("fmt.pix.pixelformat"));
      const { code } = BUS_FORMATS.find(({ fourccs }) => fourccs.includes(fourcc));
      current = { code, width, height, fourcc, rowStride: 2 * width + 32 };
      fill(answer, {
        "fmt.pix.bytesperline": current.rowStride,
        "fmt.pix.sizeimage": current.rowStride * height,
      });
    }],
    VIDIOC_REQBUFS: [abi.REQUEST_BUFFERS, () => board.isBusy ? -ERRNO.EBUSY : void (queued = [])],
    VIDIOC_QUERYBUF: [
      abi.BUFFER,
      (answer) => fill(answer, { "m.offset": answer.get("index"), length: BUFFER_BYTES }),
    ],
    VIDIOC_QBUF: [abi.BUFFER, (answer) => void queued.push(answer.get("index"))],
    VIDIOC_SUBSCRIBE_EVENT: [
      undefined,
      () => graph.hasNoEvents ? REFUSED : void (isSubscribed = true),
    ],
    VIDIOC_DQEVENT: [
      abi.EVENT,
      (answer) =>
        events.length > 0 ? answer.set("u.frame_sync.frame_sequence", events.pop()) : -ERRNO.ENOENT,
    ],
    VIDIOC_STREAMON: [undefined, () => {
      if (!isFed(graph, entity, current)) return -ERRNO.EPIPE;
      [finished, isOwner, sensor.state.isStreaming] = [-1, true, true];
      sensor.start();
      if (graph.hasNoEvents) begin();
    }],
    VIDIOC_STREAMOFF: [undefined, () => void (isOwner && (sensor.state.isStreaming = false))],
    VIDIOC_DQBUF: [abi.BUFFER, (answer) => {
      const [index, truth] = [queued.shift(), sensor.truthOf(++finished)];
      const codes = pixels.expose(sensor.mode, sensor.flips, read("scene.json"), truth);
      pack(codes, current, sensor.facts.bits, memory[index]);
      const microseconds = board.microseconds;
      board.microseconds += Math.round(truth.durationNs / 1000);
      log("frames.log", JSON.stringify([microseconds * 1000, truth]));
      fill(answer, {
        index,
        bytesused: current.rowStride * current.height,
        sequence: finished,
        "timestamp.tv_sec": Math.floor(microseconds / 1e6),
        "timestamp.tv_usec": microseconds % 1e6,
      });
      // With nothing to tell of a frame's start, only a sensor with no blanking can be timed.
      if (graph.hasNoEvents) begin();
    }],
  };
}

export const systemCalls = () => ({
  open(path) {
    if (board === undefined) load(path);
    const node = basename(path);
    if (board.forbidden?.includes(node)) return -ERRNO.EACCES;
    if (node.startsWith("video")) lastVideo = node;
    if (node.startsWith("media")) return open.push(KINDS.media(board.graphs[node.slice(5)])) - 1;
    const graph = board.graphs.find(({ entities }) => entities.some((one) => one.node === node));
    const entity = graph.entities.find((one) => one.node === node);
    return open.push(KINDS[entity.role](graph, entity)) - 1;
  },
  close(fd) {
    open[fd] = undefined;
    if (!open.some(Boolean)) {
      Deno.writeTextFileSync(join(folder, "board.json"), JSON.stringify(board));
    }
  },
  ioctl(fd, request, bytes) {
    // A sub-device's calls have the numbers of a video node's, with other sizes.
    const name = Object.keys(open[fd]).find((name) => abi.IOCTLS[name] === request);
    const [layout, answer] = open[fd][name] ?? [];
    return answer ? answer(layout && new Struct(layout, {}, bytes)) ?? 0 : -ERRNO.ENOTTY;
  },
  poll: (fd, timeoutMs, events = FLAGS.POLLIN) => open[fd].poll(timeoutMs, events),
  map: (fd, index, length) => open[fd].memory[index] = new Uint8Array(length),
  unmap() {},
});
