import assert from "node:assert/strict";
import * as library from "../../ffi/sensor_library.ts";
import { ERRNO, FLAGS } from "../../ffi/system_calls.ts";
import * as videodev2 from "../../ffi/videodev2.ts";
import { WIRE_FORMATS } from "../../sensors/v4l2/wire_formats.ts";
import { compile, NEEDS_CC } from "../support/c_programs.ts";
import { runProgram, scratchFolder, testWith } from "../support/environment.ts";

const BYTES = { u8: 1, u16: 2, u32: 4, i32: 4, f32: 4, i64: 8 };
const HEADERS = [
  "errno.h",
  "fcntl.h",
  "poll.h",
  "stddef.h",
  "stdio.h",
  "sys/mman.h",
  "linux/media.h",
  "linux/videodev2.h",
  "linux/v4l2-subdev.h",
  "../camhal_sensor.h",
];

const constants = (table, prefix = "") =>
  Object.entries(table).map(([name, value]) => [prefix + name, value]);

const layouts = (module) =>
  Object.values(module).filter((value) => value.fields).flatMap(({ name, size, fields }) => [
    [`sizeof(struct ${name})`, size],
    ...Object.entries(fields).flatMap(([field, [offset, type]]) => [
      [`offsetof(struct ${name}, ${field})`, offset],
      [`sizeof(((struct ${name} *)0)->${field})`, BYTES[type] ?? type],
    ]),
  ]);

/** `facts` are C expressions, each with what camhal takes it to be. */
async function assertCompilerAgrees(facts) {
  using folder = scratchFolder();
  const lines = facts.map(([expression]) => `printf("%u\\n", (unsigned)(${expression}));`);
  const source = `#define _GNU_SOURCE\n${
    HEADERS.map((name) => `#include <${name}>\n`).join("")
  }int main(void) {\n${lines.join("\n")}\n}`;
  const answers = (await runProgram(await compile(folder, "facts", source), [])).stdout.trim()
    .split("\n");
  assert.deepEqual(facts.map(([expression], at) => [expression, Number(answers[at])]), facts);
}

testWith(
  NEEDS_CC,
  "every struct size, offset, ioctl number and constant is that of the kernel's headers",
  async () => {
    const facts = [
      ...layouts(videodev2),
      ...constants(videodev2.IOCTLS),
      ...constants(videodev2.V4L2, "V4L2_"),
      ...constants(videodev2.MEDIA, "MEDIA_"),
      ...constants({ ...ERRNO, ...FLAGS }),
      [
        "offsetof(struct v4l2_format, fmt.pix_mp.pixelformat)",
        videodev2.FORMAT.fields["fmt.pix.pixelformat"][0],
      ],
      [
        "offsetof(struct v4l2_format, fmt.pix_mp.field)",
        videodev2.FORMAT.fields["fmt.pix.field"][0],
      ],
    ];
    assert.ok(facts.length > 200);
    await assertCompilerAgrees(facts);
  },
);

testWith(
  NEEDS_CC,
  "each RAW fourcc has the order, depth and packing of the kernel's name for it",
  async () => {
    const facts = Object.entries(WIRE_FORMATS).filter(([, { kind }]) => kind === "bayer").map((
      [fourcc, { order, bits, packing }],
    ) => [
      `V4L2_PIX_FMT_${order ? `S${order}` : "Y"}${bits}${packing.startsWith("mipi") ? "P" : ""}`,
      videodev2.fourccOf(fourcc),
    ]);
    assert.equal(facts.length, 28);
    await assertCompilerAgrees(facts);
  },
);

testWith(NEEDS_CC, "the bindings for a sensor library are those of camhal_sensor.h", async () => {
  await assertCompilerAgrees([...layouts(library), ...constants(library.CAMHAL, "CAMHAL_")]);
});
