// Media graphs as the receivers' drivers build them. A link is [source, its pad, sink, its pad, flags].

import { sharedPath } from "../../../support/environment.ts";

export const [ENABLED, FIXED] = [1, 3];
export const ROLES = { video: 0x1_0001, sensor: 0x2_0001, lens: 0x2_0003, part: 0x4009 };
const [CAPTURE, META, META_OUT] = [0x2420_0001, 0x24a0_0000, 0x2c20_0000];

const video = (name, node, capabilities = CAPTURE, more = {}) => ({
  name,
  role: "video",
  node,
  capabilities,
  ...more,
});
const part = (name, node, more) => ({ name, role: "part", node, ...more });

const sensorEntities = ({ name, hasLens }) => [
  { name, role: "sensor", node: "v4l-subdev0" },
  ...hasLens ? [{ name: "dw9807 10-000c", role: "lens", node: "v4l-subdev1" }] : [],
];

/** A Pi 4's. */
const unicam = (sensor) => ({
  driver: "unicam",
  bus: "platform:fe801000.csi",
  entities: [
    ...sensorEntities(sensor),
    video("unicam-image", "video0"),
    video("unicam-embedded", "video1", META),
  ],
  links: [
    [sensor.name, 0, "unicam-image", 0, FIXED],
    ...sensor.embeddedWidth ? [[sensor.name, 1, "unicam-embedded", 0, FIXED]] : [],
  ],
});

/** A Pi 5's, with its links as libcamera leaves them. */
const cfe = (sensor) => ({
  driver: "rp1-cfe",
  bus: "platform:1f00110000.csi",
  entities: [
    part("csi2", "v4l-subdev2", { passes: { 0: 4, 1: 5 } }),
    part("pisp-fe", "v4l-subdev3"),
    ...sensorEntities(sensor),
    video("rp1-cfe-csi2_ch0", "video0"),
    video("rp1-cfe-embedded", "video1", META),
    video("rp1-cfe-csi2_ch2", "video2"),
    video("rp1-cfe-fe_image0", "video4"),
    video("rp1-cfe-fe_config", "video7", META_OUT),
  ],
  links: [
    [sensor.name, 0, "csi2", 0, FIXED],
    ...sensor.embeddedWidth ? [[sensor.name, 1, "csi2", 1, FIXED]] : [],
    ["csi2", 4, "pisp-fe", 0, ENABLED],
    ["csi2", 4, "rp1-cfe-csi2_ch0", 0, 0],
    ["csi2", 5, "rp1-cfe-embedded", 0, sensor.embeddedWidth ? ENABLED : 0],
    ["csi2", 6, "rp1-cfe-csi2_ch2", 0, 0],
    ["pisp-fe", 2, "rp1-cfe-fe_image0", 0, ENABLED],
    ["rp1-cfe-fe_config", 0, "pisp-fe", 1, ENABLED],
  ],
});

/** Rockchip's. Its parts crop, start at 800x600 in YUV, and tell its video nodes of no frame's start. */
const rkisp1 = (sensor, isp = {}) => ({
  driver: "rkisp1",
  bus: "platform:rkisp1",
  hasNoEvents: true,
  entities: [
    part("rkisp1_isp", "v4l-subdev2", { crops: true, ...isp }),
    part("rkisp1_resizer_mainpath", "v4l-subdev3", { crops: true }),
    part("rkisp1_resizer_selfpath"),
    video("rkisp1_mainpath", "video0"),
    video("rkisp1_selfpath", "video1"),
    video("rkisp1_stats", "video2", META),
    ...sensorEntities(sensor),
  ],
  links: [
    [sensor.name, 0, "rkisp1_isp", 0, 0],
    ["rkisp1_isp", 3, "rkisp1_stats", 0, FIXED],
    ["rkisp1_isp", 2, "rkisp1_resizer_selfpath", 0, ENABLED],
    ["rkisp1_isp", 2, "rkisp1_resizer_mainpath", 0, ENABLED],
    ["rkisp1_resizer_mainpath", 1, "rkisp1_mainpath", 0, FIXED],
    ["rkisp1_resizer_selfpath", 1, "rkisp1_selfpath", 0, FIXED],
  ],
});

export const RECEIVERS = {
  unicam,
  cfe,
  rkisp1,
  ispWithNoBypass: (sensor) => rkisp1(sensor, { makesYuv: true }),
  noSensor(sensor) {
    const graph = rkisp1(sensor);
    const entities = graph.entities.filter(({ role }) => role !== "sensor");
    return { ...graph, entities, links: graph.links.slice(1) };
  },
};

export const PI4_LISTING = "samples/v4l2/rpi4_unicam_imx519_and_webcam.txt";

/** The graphs of a real Pi 4's codecs, ISPs and webcam, as far as its listing of each node shows them. */
export function otherGraphsOfPi4() {
  const texts = Deno.readTextFileSync(sharedPath(PI4_LISTING)).split("DEVICE: /dev/").slice(1);
  const graphs = new Map();
  for (const text of texts.filter((text) => !/Driver name +: unicam/.test(text))) {
    const [node, number] = text.match(/^video(\d+)/);
    // The second ISP has its twin's bus, so the listing looked for it in the wrong graph.
    const isTwin = text.includes("could not find device");
    const linked = isTwin ? texts.find((other) => other.startsWith(`video${number - 7}\n`)) : text;
    const [, direction, pad, other] =
      linked.match(/Link \w+: (to|from) remote pad (\w+) of entity '(.*)'/) ?? [];
    const [driver, bus, capabilities] = ["Driver name", "Bus info", "Device Caps"]
      .map((field) => text.match(new RegExp(`${field} +: (.*)`))[1]);
    if (!graphs.has(bus + isTwin)) {
      graphs.set(bus + isTwin, { driver, bus, entities: [], links: [] });
    }
    const { entities, links } = graphs.get(bus + isTwin);
    entities.push(video(node, node, Number(capabilities)));
    if (other === undefined) continue;
    if (!entities.some(({ name }) => name === other)) entities.push(part(other));
    const ends = [[node, 0], [other, pad & 0xff]];
    links.push([...(direction === "to" ? ends : ends.reverse()).flat(), FIXED]);
  }
  return [...graphs.values()];
}
