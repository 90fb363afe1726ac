/*
 * The interface between camhal and a sensor library: `camhal capture --sensor ./libfoo.so`.
 *
 * A library exports every function below. It gives Bayer frames and takes four controls; camhal does
 * 3A and the ISP. While a sensor is open all calls come from one thread, one at a time. No call may
 * take longer than a few seconds.
 *
 * Nothing here changes without a new CAMHAL_ABI_VERSION, and camhal keeps loading the older ones.
 */

#ifndef CAMHAL_SENSOR_H
#define CAMHAL_SENSOR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CAMHAL_ABI_VERSION 1
#define CAMHAL_MAX_MODES 8
#define CAMHAL_MAX_DELAY 4

/* What a function that gives an int32_t returns. */
enum {
  CAMHAL_OK = 0,
  CAMHAL_TIMED_OUT = 1,    /* No frame yet. camhal asks again. */
  CAMHAL_DAMAGED = 2,      /* The frame is lost, and only its sequence is set. camhal takes another. */
  CAMHAL_BUSY = 3,         /* Something else has the sensor. */
  CAMHAL_DISCONNECTED = 4, /* It has gone, or was never there. */
  CAMHAL_FAILED = 5
};

enum { CAMHAL_RGGB = 0, CAMHAL_GRBG = 1, CAMHAL_GBRG = 2, CAMHAL_BGGR = 3 };

/* Set in this order when several change for one frame. */
enum {
  CAMHAL_FRAME_DURATION = 0, /* Nanoseconds. */
  CAMHAL_EXPOSURE = 1,       /* Nanoseconds. */
  CAMHAL_SENSITIVITY = 2,    /* ISO: proportional to the gain. */
  CAMHAL_FOCUS = 3,          /* Thousandths of a dioptre, from 0 for infinity. */
  CAMHAL_CONTROL_COUNT = 4
};

/* A control that cannot change has min equal to max, and is never set. */
struct camhal_control {
  int64_t min;
  int64_t max;
  /* A value that is set while camhal_next_sequence gives n is first in frame n + delay. */
  uint32_t delay;
  uint32_t reserved;
};

/* One way to read the whole field of view. Sides are even. */
struct camhal_mode {
  uint32_t width;
  uint32_t height;
  int64_t min_frame_duration_ns;
};

/* It arrives zeroed. */
struct camhal_description {
  char name[64];
  uint32_t bayer_order;
  uint32_t black_level;
  uint32_t white_level; /* Up to 65535. */
  uint32_t mode_count;
  struct camhal_mode modes[CAMHAL_MAX_MODES]; /* The full size first. */
  struct camhal_control controls[CAMHAL_CONTROL_COUNT];
  /* Leave what is not known at 0. */
  float xyz_to_sensor[9]; /* Under D65, row by row, as a DNG's ColorMatrix. */
  float focal_length_mm;
  float f_number;
  float pixel_pitch_um;
};

struct camhal_frame {
  /* From camhal: where to write one uint16_t for each pixel. It is valid during the call alone. */
  void *pixels;
  uint32_t row_stride; /* In bytes. */
  uint32_t reserved;
  /* From the library. */
  int64_t sequence;     /* From 0 at camhal_start. It counts dropped frames too. */
  int64_t timestamp_ns; /* The start of exposure, on any monotonic clock. */
};

/* Returns CAMHAL_ABI_VERSION. */
uint32_t camhal_abi_version(void);

/* Called with the sensor closed, to list it. */
int32_t camhal_describe(struct camhal_description *description);

/* `*sensor` is the library's own, and is passed to the calls below. */
int32_t camhal_open(void **sensor);

/* Starts streaming in `modes[mode]`. Every control is set again afterwards. */
int32_t camhal_start(void *sensor, uint32_t mode);

/* `*value` is in range. Replace it with what the sensor will really use. */
int32_t camhal_set_control(void *sensor, uint32_t control, int64_t *value);

/* The sequence of the next frame that the sensor will finish, not counting any that wait to be read. */
int64_t camhal_next_sequence(void *sensor);

/* Gives the oldest frame that has not been read, waiting for it for `timeout_ms` at most. */
int32_t camhal_read_frame(void *sensor, struct camhal_frame *frame, uint32_t timeout_ms);

void camhal_stop(void *sensor);

/* The sensor is stopped. */
void camhal_close(void *sensor);

#ifdef __cplusplus
}
#endif

#endif
