/*
 * A sensor library to start from. It looks at eight colour bars, and has the delays of a typical
 * sensor: exposure takes two frames to land and gain takes one. It makes a frame whenever it is asked.
 *
 *   cc -shared -fPIC -O2 -o libexample.so ffi/example/example_sensor.c
 */

#include <stdlib.h>

#include "../camhal_sensor.h"

enum { BLACK = 64, WHITE = 1023, LINE_NS = 20000, HISTORY = CAMHAL_MAX_DELAY + 1 };

static const struct camhal_description DESCRIPTION = {
  .name = "Example sensor",
  .bayer_order = CAMHAL_RGGB,
  .black_level = BLACK,
  .white_level = WHITE,
  .mode_count = 2,
  .modes = { { 1280, 960, 33333333 }, { 640, 480, 16666666 } },
  .controls = {
    [CAMHAL_FRAME_DURATION] = { .min = 16666666, .max = 1000000000, .delay = 2 },
    [CAMHAL_EXPOSURE] = { .min = LINE_NS, .max = 1000000000, .delay = 2 },
    [CAMHAL_SENSITIVITY] = { .min = 100, .max = 1600, .delay = 1 },
  },
  /* Its filters are the primaries of sRGB. */
  .xyz_to_sensor = { 3.2406f, -1.5372f, -0.4986f, -0.9689f, 1.8758f, 0.0415f, 0.0557f, -0.204f, 1.057f },
};

struct sensor {
  struct camhal_mode mode;
  int64_t sequence;
  int64_t now_ns;
  /* What the next few frames will get, by sequence. */
  int64_t values[HISTORY][CAMHAL_CONTROL_COUNT];
};

uint32_t camhal_abi_version(void) {
  return CAMHAL_ABI_VERSION;
}

int32_t camhal_describe(struct camhal_description *description) {
  *description = DESCRIPTION;
  return CAMHAL_OK;
}

int32_t camhal_open(void **sensor) {
  *sensor = calloc(1, sizeof(struct sensor));
  return *sensor ? CAMHAL_OK : CAMHAL_FAILED;
}

int32_t camhal_start(void *handle, uint32_t mode) {
  struct sensor *sensor = handle;
  sensor->mode = DESCRIPTION.modes[mode];
  sensor->sequence = 0;
  for (int frame = 0; frame < HISTORY; frame++) {
    for (int control = 0; control < CAMHAL_CONTROL_COUNT; control++) {
      sensor->values[frame][control] = DESCRIPTION.controls[control].min;
    }
  }
  return CAMHAL_OK;
}

int32_t camhal_set_control(void *handle, uint32_t control, int64_t *value) {
  struct sensor *sensor = handle;
  if (control == CAMHAL_EXPOSURE) *value -= *value % LINE_NS;
  for (int ahead = DESCRIPTION.controls[control].delay; ahead < HISTORY; ahead++) {
    sensor->values[(sensor->sequence + ahead) % HISTORY][control] = *value;
  }
  return CAMHAL_OK;
}

int64_t camhal_next_sequence(void *handle) {
  return ((struct sensor *)handle)->sequence;
}

/* White, yellow, cyan, green, magenta, red, blue, black. Bit 0 is red. */
static const int BARS[8] = { 7, 3, 6, 2, 5, 1, 4, 0 };

int32_t camhal_read_frame(void *handle, struct camhal_frame *frame, uint32_t timeout_ms) {
  struct sensor *sensor = handle;
  int64_t *values = sensor->values[sensor->sequence % HISTORY];
  /* White is 200 codes above black at 10 ms and ISO 100. */
  int64_t signal = values[CAMHAL_EXPOSURE] * values[CAMHAL_SENSITIVITY] / 5000000;
  uint16_t lit = signal < WHITE - BLACK ? BLACK + signal : WHITE;
  (void)timeout_ms;

  for (uint32_t y = 0; y < sensor->mode.height; y++) {
    uint16_t *row = (uint16_t *)((char *)frame->pixels + y * frame->row_stride);
    for (uint32_t x = 0; x < sensor->mode.width; x++) {
      int colour = (x & 1) + (y & 1);
      row[x] = BARS[x * 8 / sensor->mode.width] >> colour & 1 ? lit : BLACK;
    }
  }
  frame->sequence = sensor->sequence++;
  frame->timestamp_ns = 1000000000 + sensor->now_ns;
  sensor->now_ns += values[CAMHAL_FRAME_DURATION];

  /* This frame's slot now stands for the furthest frame ahead. */
  for (int control = 0; control < CAMHAL_CONTROL_COUNT; control++) {
    values[control] = sensor->values[(sensor->sequence + HISTORY - 2) % HISTORY][control];
  }
  return CAMHAL_OK;
}

void camhal_stop(void *handle) {
  (void)handle;
}

void camhal_close(void *handle) {
  free(handle);
}
