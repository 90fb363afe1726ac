// The tags that camhal adds to Android's. A vendor tag's id means something only beside a vendor_id.

/** What a block with camhal's tags has as its `vendor_id`: "camhal" in ASCII. */
export const CAMHAL_VENDOR_ID = 0x63616d68616cn;

/** The `vendor_id` of a block that has none. */
export const NO_VENDOR_ID = 0xffff_ffff_ffff_ffffn;

export function isVendorTag(id: number): boolean {
  return id >= 0x8000_0000;
}

/**
 * Rows as in the table of Android's tags. Phones number their sections up from 0x8000, so these keep
 * well clear: a list of keys has no vendor_id to tell whose they are.
 */
export const VENDOR_TAG_TABLE = {
  "camhal.stats.mode": {
    id: 0x8ca1_0000,
    type: "byte",
    kinds: ["controls", "dynamic"],
    enum: { OFF: 0, ON: 1 },
  },
  "camhal.stats.sceneLux": { id: 0x8ca1_0001, type: "float", kinds: ["dynamic"] },
  "camhal.stats.colorTemperature": { id: 0x8ca1_0002, type: "int32", kinds: ["dynamic"] },
  "camhal.v4l2.device": {
    id: 0x8ca2_0000,
    type: "byte",
    kinds: ["static"],
    form: "string",
  },
  "camhal.v4l2.availableControls": {
    id: 0x8ca2_0001,
    type: "int32",
    kinds: ["static"],
    shape: [5, "n"],
  },
  "camhal.v4l2.controlNames": {
    id: 0x8ca2_0002,
    type: "byte",
    kinds: ["static"],
    form: "string",
  },
  "camhal.v4l2.controls": {
    id: 0x8ca2_0003,
    type: "int32",
    kinds: ["controls", "dynamic"],
    shape: [2, "n"],
  },
  "camhal.v4l2.wireFormat": {
    id: 0x8ca2_0004,
    type: "byte",
    kinds: ["dynamic"],
    form: "string",
  },
  "camhal.control.aeFrameDuration": {
    id: 0x8ca3_0000,
    type: "int64",
    kinds: ["controls", "dynamic"],
  },
  "camhal.control.mirrorMode": {
    id: 0x8ca3_0001,
    type: "byte",
    kinds: ["controls", "dynamic"],
    enum: { OFF: 0, ON: 1 },
  },
  "camhal.gyro.mode": {
    id: 0x8ca4_0000,
    type: "byte",
    kinds: ["controls", "dynamic"],
    enum: { OFF: 0, ON: 1 },
  },
  "camhal.gyro.timestamps": { id: 0x8ca4_0001, type: "int64", kinds: ["dynamic"], shape: ["n"] },
  "camhal.gyro.rates": { id: 0x8ca4_0002, type: "float", kinds: ["dynamic"], shape: [3, "n"] },
  "camhal.merge.frameCount": { id: 0x8ca5_0000, type: "int32", kinds: ["dynamic"] },
} as const;
