// The light that each preset of android.control.awbMode corrects for.

export const AWB_PRESET_KELVIN = {
  INCANDESCENT: 2700,
  WARM_FLUORESCENT: 3000,
  FLUORESCENT: 5000,
  DAYLIGHT: 5500,
  CLOUDY_DAYLIGHT: 6500,
  SHADE: 7500,
  TWILIGHT: 15_000,
} as const;
