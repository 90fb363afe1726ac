// What camhal uses of videodev2.h, v4l2-subdev.h and media.h. A test holds every figure to those headers.

import { pow } from "../platform/math.ts";
import { type Layout, layout } from "./struct.ts";

export const CAPABILITY = layout("v4l2_capability", 104, {
  driver: [0, 16],
  card: [16, 32],
  bus_info: [48, 32],
  capabilities: [84, "u32"],
  device_caps: [88, "u32"],
});
export const FORMAT_DESCRIPTION = layout("v4l2_fmtdesc", 64, {
  index: [0, "u32"],
  type: [4, "u32"],
  flags: [8, "u32"],
  pixelformat: [44, "u32"],
  mbus_code: [48, "u32"],
});
export const FRAME_SIZE = layout("v4l2_frmsizeenum", 44, {
  index: [0, "u32"],
  pixel_format: [4, "u32"],
  type: [8, "u32"],
  "discrete.width": [12, "u32"],
  "discrete.height": [16, "u32"],
  "stepwise.min_width": [12, "u32"],
  "stepwise.max_width": [16, "u32"],
  "stepwise.step_width": [20, "u32"],
  "stepwise.min_height": [24, "u32"],
  "stepwise.max_height": [28, "u32"],
  "stepwise.step_height": [32, "u32"],
});
export const FRAME_INTERVAL = layout("v4l2_frmivalenum", 52, {
  index: [0, "u32"],
  pixel_format: [4, "u32"],
  width: [8, "u32"],
  height: [12, "u32"],
  type: [16, "u32"],
  "discrete.numerator": [20, "u32"],
  "discrete.denominator": [24, "u32"],
  "stepwise.max.numerator": [28, "u32"],
  "stepwise.max.denominator": [32, "u32"],
});
/** Size, pixel format and field lie in the same place for one plane and for several. */
export const FORMAT = layout("v4l2_format", 208, {
  type: [0, "u32"],
  "fmt.pix.width": [8, "u32"],
  "fmt.pix.height": [12, "u32"],
  "fmt.pix.pixelformat": [16, "u32"],
  "fmt.pix.field": [20, "u32"],
  "fmt.pix.bytesperline": [24, "u32"],
  "fmt.pix.sizeimage": [28, "u32"],
  "fmt.pix.colorspace": [32, "u32"],
  "fmt.pix.ycbcr_enc": [44, "u32"],
  "fmt.pix.quantization": [48, "u32"],
  "fmt.pix_mp.colorspace": [24, "u32"],
  "fmt.pix_mp.plane_fmt": [28, 160],
  "fmt.pix_mp.num_planes": [188, "u8"],
  "fmt.pix_mp.ycbcr_enc": [190, "u8"],
  "fmt.pix_mp.quantization": [191, "u8"],
});
export const PLANE_FORMAT = layout("v4l2_plane_pix_format", 20, {
  sizeimage: [0, "u32"],
  bytesperline: [4, "u32"],
});
export const REQUEST_BUFFERS = layout("v4l2_requestbuffers", 20, {
  count: [0, "u32"],
  type: [4, "u32"],
  memory: [8, "u32"],
});
export const BUFFER = layout("v4l2_buffer", 88, {
  index: [0, "u32"],
  type: [4, "u32"],
  bytesused: [8, "u32"],
  flags: [12, "u32"],
  "timestamp.tv_sec": [24, "i64"],
  "timestamp.tv_usec": [32, "i64"],
  sequence: [56, "u32"],
  memory: [60, "u32"],
  "m.offset": [64, "u32"],
  "m.planes": [64, "i64"],
  length: [72, "u32"],
});
export const PLANE = layout("v4l2_plane", 64, {
  bytesused: [0, "u32"],
  length: [4, "u32"],
  "m.mem_offset": [8, "u32"],
  data_offset: [16, "u32"],
});
export const STREAM_PARAMETERS = layout("v4l2_streamparm", 204, {
  type: [0, "u32"],
  "parm.capture.timeperframe.numerator": [12, "u32"],
  "parm.capture.timeperframe.denominator": [16, "u32"],
});
export const QUERY_CONTROL = layout("v4l2_query_ext_ctrl", 232, {
  id: [0, "u32"],
  type: [4, "u32"],
  name: [8, 32],
  minimum: [40, "i64"],
  maximum: [48, "i64"],
  step: [56, "i64"],
  default_value: [64, "i64"],
  flags: [72, "u32"],
});
export const QUERY_MENU = layout("v4l2_querymenu", 44, { id: [0, "u32"], index: [4, "u32"] });
export const CONTROL = layout("v4l2_control", 8, { id: [0, "u32"], value: [4, "i32"] });
export const EXTENDED_CONTROLS = layout("v4l2_ext_controls", 32, {
  count: [4, "u32"],
  controls: [24, "i64"],
});
export const EXTENDED_CONTROL = layout("v4l2_ext_control", 20, {
  id: [0, "u32"],
  value64: [12, "i64"],
});
export const EVENT_SUBSCRIPTION = layout("v4l2_event_subscription", 32, { type: [0, "u32"] });
export const EVENT = layout("v4l2_event", 136, { "u.frame_sync.frame_sequence": [8, "u32"] });
export const SUBDEVICE_FORMAT = layout("v4l2_subdev_format", 88, {
  which: [0, "u32"],
  pad: [4, "u32"],
  "format.width": [8, "u32"],
  "format.height": [12, "u32"],
  "format.code": [16, "u32"],
  "format.field": [20, "u32"],
});
export const SUBDEVICE_CODE = layout("v4l2_subdev_mbus_code_enum", 48, {
  pad: [0, "u32"],
  index: [4, "u32"],
  code: [8, "u32"],
  which: [12, "u32"],
});
export const SUBDEVICE_SIZE = layout("v4l2_subdev_frame_size_enum", 64, {
  index: [0, "u32"],
  pad: [4, "u32"],
  code: [8, "u32"],
  max_width: [16, "u32"],
  max_height: [24, "u32"],
  which: [28, "u32"],
});
export const SUBDEVICE_SELECTION = layout("v4l2_subdev_selection", 64, {
  which: [0, "u32"],
  pad: [4, "u32"],
  target: [8, "u32"],
  "r.width": [24, "u32"],
  "r.height": [28, "u32"],
});
export const MEDIA_TOPOLOGY = layout("media_v2_topology", 72, {
  num_entities: [8, "u32"],
  ptr_entities: [16, "i64"],
  num_interfaces: [24, "u32"],
  ptr_interfaces: [32, "i64"],
  num_pads: [40, "u32"],
  ptr_pads: [48, "i64"],
  num_links: [56, "u32"],
  ptr_links: [64, "i64"],
});
export const MEDIA_ENTITY = layout("media_v2_entity", 96, {
  id: [0, "u32"],
  name: [4, 64],
  function: [68, "u32"],
});
export const MEDIA_INTERFACE = layout("media_v2_interface", 112, {
  id: [0, "u32"],
  "devnode.major": [48, "u32"],
  "devnode.minor": [52, "u32"],
});
export const MEDIA_PAD = layout("media_v2_pad", 32, {
  id: [0, "u32"],
  entity_id: [4, "u32"],
  flags: [8, "u32"],
  index: [12, "u32"],
});
export const MEDIA_LINK = layout("media_v2_link", 40, {
  source_id: [4, "u32"],
  sink_id: [8, "u32"],
  flags: [12, "u32"],
});
export const MEDIA_LINK_SETUP = layout("media_link_desc", 52, {
  "source.entity": [0, "u32"],
  "source.index": [4, "u16"],
  "sink.entity": [20, "u32"],
  "sink.index": [24, "u16"],
  flags: [40, "u32"],
});

const [WRITES, READS] = [1, 2];
const ioctl = (
  number: number,
  { size }: Pick<Layout, "size">,
  direction = READS | WRITES,
  group = "V",
) => (direction << 30 | size << 16 | group.charCodeAt(0) << 8 | number) >>> 0;

export const IOCTLS = {
  VIDIOC_QUERYCAP: ioctl(0, CAPABILITY, READS),
  VIDIOC_ENUM_FMT: ioctl(2, FORMAT_DESCRIPTION),
  VIDIOC_G_FMT: ioctl(4, FORMAT),
  VIDIOC_S_FMT: ioctl(5, FORMAT),
  VIDIOC_REQBUFS: ioctl(8, REQUEST_BUFFERS),
  VIDIOC_QUERYBUF: ioctl(9, BUFFER),
  VIDIOC_QBUF: ioctl(15, BUFFER),
  VIDIOC_DQBUF: ioctl(17, BUFFER),
  VIDIOC_STREAMON: ioctl(18, { size: 4 }, WRITES),
  VIDIOC_STREAMOFF: ioctl(19, { size: 4 }, WRITES),
  VIDIOC_S_PARM: ioctl(22, STREAM_PARAMETERS),
  VIDIOC_G_CTRL: ioctl(27, CONTROL),
  VIDIOC_S_CTRL: ioctl(28, CONTROL),
  VIDIOC_QUERYMENU: ioctl(37, QUERY_MENU),
  VIDIOC_G_EXT_CTRLS: ioctl(71, EXTENDED_CONTROLS),
  VIDIOC_ENUM_FRAMESIZES: ioctl(74, FRAME_SIZE),
  VIDIOC_ENUM_FRAMEINTERVALS: ioctl(75, FRAME_INTERVAL),
  VIDIOC_DQEVENT: ioctl(89, EVENT, READS),
  VIDIOC_SUBSCRIBE_EVENT: ioctl(90, EVENT_SUBSCRIPTION, WRITES),
  VIDIOC_QUERY_EXT_CTRL: ioctl(103, QUERY_CONTROL),
  VIDIOC_SUBDEV_G_FMT: ioctl(4, SUBDEVICE_FORMAT),
  VIDIOC_SUBDEV_S_FMT: ioctl(5, SUBDEVICE_FORMAT),
  VIDIOC_SUBDEV_ENUM_MBUS_CODE: ioctl(2, SUBDEVICE_CODE),
  VIDIOC_SUBDEV_ENUM_FRAME_SIZE: ioctl(74, SUBDEVICE_SIZE),
  VIDIOC_SUBDEV_G_SELECTION: ioctl(61, SUBDEVICE_SELECTION),
  VIDIOC_SUBDEV_S_SELECTION: ioctl(62, SUBDEVICE_SELECTION),
  MEDIA_IOC_SETUP_LINK: ioctl(3, MEDIA_LINK_SETUP, READS | WRITES, "|"),
  MEDIA_IOC_G_TOPOLOGY: ioctl(4, MEDIA_TOPOLOGY, READS | WRITES, "|"),
} as const;

/** Each is `V4L2_` and its name. */
export const V4L2 = {
  CAP_VIDEO_CAPTURE: 0x1,
  CAP_VIDEO_CAPTURE_MPLANE: 0x1000,
  CAP_VIDEO_OUTPUT: 0x2,
  CAP_VIDEO_OUTPUT_MPLANE: 0x2000,
  CAP_VIDEO_M2M_MPLANE: 0x4000,
  CAP_VIDEO_M2M: 0x8000,
  CAP_STREAMING: 0x400_0000,
  CAP_IO_MC: 0x2000_0000,
  CAP_DEVICE_CAPS: 0x8000_0000,
  BUF_TYPE_VIDEO_CAPTURE: 1,
  BUF_TYPE_VIDEO_OUTPUT: 2,
  BUF_TYPE_VIDEO_CAPTURE_MPLANE: 9,
  MEMORY_MMAP: 1,
  SUBDEV_FORMAT_ACTIVE: 1,
  SEL_TGT_CROP: 0,
  EVENT_FRAME_SYNC: 4,
  FIELD_NONE: 1,
  FMT_FLAG_EMULATED: 0x2,
  FRMSIZE_TYPE_DISCRETE: 1,
  FRMIVAL_TYPE_DISCRETE: 1,
  BUF_FLAG_DONE: 0x4,
  BUF_FLAG_ERROR: 0x40,
  COLORSPACE_REC709: 3,
  COLORSPACE_JPEG: 7,
  COLORSPACE_SRGB: 8,
  YCBCR_ENC_709: 2,
  QUANTIZATION_FULL_RANGE: 1,
  CTRL_FLAG_DISABLED: 0x1,
  CTRL_FLAG_GRABBED: 0x2,
  CTRL_FLAG_READ_ONLY: 0x4,
  CTRL_FLAG_HAS_PAYLOAD: 0x100,
  CTRL_FLAG_MODIFY_LAYOUT: 0x400,
  CTRL_FLAG_NEXT_CTRL: 0x8000_0000,
  CTRL_TYPE_INTEGER: 1,
  CTRL_TYPE_BOOLEAN: 2,
  CTRL_TYPE_MENU: 3,
  CTRL_TYPE_BUTTON: 4,
  CTRL_TYPE_INTEGER64: 5,
  CTRL_TYPE_INTEGER_MENU: 9,
  CID_AUTO_WHITE_BALANCE: 0x98_090c,
  CID_EXPOSURE: 0x98_0911,
  CID_AUTOGAIN: 0x98_0912,
  CID_GAIN: 0x98_0913,
  CID_HFLIP: 0x98_0914,
  CID_VFLIP: 0x98_0915,
  CID_POWER_LINE_FREQUENCY: 0x98_0918,
  CID_WHITE_BALANCE_TEMPERATURE: 0x98_091a,
  CID_EXPOSURE_AUTO: 0x9a_0901,
  CID_EXPOSURE_ABSOLUTE: 0x9a_0902,
  CID_EXPOSURE_AUTO_PRIORITY: 0x9a_0903,
  CID_FOCUS_ABSOLUTE: 0x9a_090a,
  CID_FOCUS_AUTO: 0x9a_090c,
  CID_CAMERA_SENSOR_ROTATION: 0x9a_0923,
  CID_VBLANK: 0x9e_0901,
  CID_HBLANK: 0x9e_0902,
  CID_ANALOGUE_GAIN: 0x9e_0903,
  CID_PIXEL_RATE: 0x9f_0902,
  EXPOSURE_AUTO: 0,
  EXPOSURE_MANUAL: 1,
  EXPOSURE_APERTURE_PRIORITY: 3,
} as const;

/** Each is `MEDIA_` and its name. */
export const MEDIA = {
  ENT_F_IO_V4L: 0x1_0001,
  ENT_F_CAM_SENSOR: 0x2_0001,
  ENT_F_LENS: 0x2_0003,
  PAD_FL_SINK: 1,
  LNK_FL_ENABLED: 1,
  LNK_FL_IMMUTABLE: 2,
  LNK_FL_LINK_TYPE: 0xf000_0000,
  LNK_FL_DATA_LINK: 0,
  LNK_FL_INTERFACE_LINK: 0x1000_0000,
  LNK_FL_ANCILLARY_LINK: 0x2000_0000,
} as const;

export function fourccOf(text: string): number {
  return [...text.padEnd(4)].reduce(
    (code, letter, at) => code + letter.charCodeAt(0) * pow(256, at),
    0,
  );
}

export function textOfFourcc(code: number): string {
  return String.fromCharCode(...[0, 8, 16, 24].map((shift) => code >>> shift & 0x7f)).trim();
}
