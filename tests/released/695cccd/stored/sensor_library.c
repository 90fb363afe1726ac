/* The release's example library, with the fields that it leaves at zero filled in. */

#define camhal_describe describe_example
#include "example/example_sensor.c"
#undef camhal_describe

int32_t camhal_describe(struct camhal_description *description) {
  int32_t status = describe_example(description);
  description->bayer_order = CAMHAL_GBRG;
  description->controls[CAMHAL_FOCUS].max = 8000;
  description->focal_length_mm = 4.5f;
  description->f_number = 2.25f;
  description->pixel_pitch_um = 1.5f;
  return status;
}
