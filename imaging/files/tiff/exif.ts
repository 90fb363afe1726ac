// The record of a shot that goes into a JPEG or a DNG, taken from the frame's own result metadata.

import type { Size } from "../../../hal/geometry.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import { ratioOf } from "../../../hal/metadata/values.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";
import { type Directory, writeTiff } from "./tiff_writer.ts";

/** All that a file says of how its picture was taken. */
export interface Shot {
  readonly cameraName: string;
  readonly characteristics: Metadata;
  readonly result: Metadata;
  readonly date: Date;
  /** Otherwise a JPEG is sRGB. */
  readonly isDisplayP3?: boolean;
}

const ORIENTATION_OF_DEGREES: Record<number, number> = { 0: 1, 90: 6, 180: 3, 270: 8 };
const RESOLUTION: Directory = { XResolution: 72, YResolution: 72, ResolutionUnit: 2 };
const INFINITE_DISTANCE = [[0xffffffff, 1]] as const;
/** It leaves the colour space to the ICC profile. */
const UNCALIBRATED = 0xffff;
export const MAX_SEGMENT_BYTES = 65_537;

const exifDate = (date: Date) =>
  date.toISOString().slice(0, 19).replace(/-/g, ":").replace("T", " ");

/** The fields of a file's first directory. `extra` goes into its EXIF directory. */
export function shotFields(shot: Shot, extra: Directory): Directory {
  const { result, characteristics, date } = shot;
  const isAuto = result.get("android.control.mode") !== "OFF";
  const dioptres = result.get("android.lens.focusDistance") ?? 0;
  const exposureNs = result.get("android.sensor.exposureTime");
  const canFocus = characteristics.get("android.lens.info.minimumFocusDistance");
  const subSeconds = date.toISOString().slice(20, 23);
  const exif: Directory = {
    ExifVersion: "0231",
    ExposureTime: exposureNs === undefined ? undefined : Number(exposureNs) / NS_PER_SECOND,
    FNumber: result.get("android.lens.aperture"),
    FocalLength: result.get("android.lens.focalLength"),
    ISO: isoOf(result),
    DateTimeOriginal: exifDate(date),
    DateTimeDigitized: exifDate(date),
    OffsetTimeOriginal: "+00:00",
    SubSecTime: subSeconds,
    SubSecTimeOriginal: subSeconds,
    SubSecTimeDigitized: subSeconds,
    ExposureBiasValue: (result.get("android.control.aeExposureCompensation") ?? 0) *
      ratioOf(characteristics.require("android.control.aeCompensationStep")),
    SubjectDistance: !canFocus ? undefined : dioptres > 0 ? 1 / dioptres : INFINITE_DISTANCE,
    Flash: flashBits(result),
    ExposureMode: Number(!isAuto || result.get("android.control.aeMode") === "OFF"),
    WhiteBalance: Number(!isAuto || result.get("android.control.awbMode") !== "AUTO"),
    ...extra,
  };
  const gps = gpsFields(result);
  return {
    ...RESOLUTION,
    Make: "camhal",
    Model: shot.cameraName,
    Software: "camhal",
    DateTime: exifDate(date),
    Orientation: ORIENTATION_OF_DEGREES[result.get("android.jpeg.orientation") ?? 0],
    ExifIFD: { directory: exif },
    GPSIFD: gps && { directory: gps },
  };
}

function isoOf(result: Metadata, boost = 1): number | undefined {
  const sensitivity = result.get("android.sensor.sensitivity");
  return sensitivity && Math.min(0xffff, Math.round(sensitivity * boost));
}

function flashBits(result: Metadata): number {
  const state = result.get("android.flash.state");
  if (state === "UNAVAILABLE") return 0x20;
  const hasFired = state === "FIRED";
  const isAuto = result.get("android.control.aeMode")?.startsWith("ON_AUTO_FLASH");
  return Number(hasFired) | (isAuto ? 0x18 : hasFired ? 0x08 : 0x10);
}

function gpsFields(result: Metadata): Directory | undefined {
  const coordinates = result.get("android.jpeg.gpsCoordinates");
  if (coordinates === undefined) return undefined;
  const [latitude, longitude, altitude] = coordinates;
  const sexagesimal = (degrees: number) => {
    const seconds = Math.round(Math.abs(degrees) * 3600 * 1e4) / 1e4;
    return [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  };
  const method = result.get("android.jpeg.gpsProcessingMethod");
  const seconds = result.get("android.jpeg.gpsTimestamp");
  const fix = seconds === undefined ? undefined : exifDate(new Date(Number(seconds) * 1000));
  return {
    GPSVersionID: [2, 3, 0, 0],
    GPSLatitudeRef: latitude < 0 ? "S" : "N",
    GPSLatitude: sexagesimal(latitude),
    GPSLongitudeRef: longitude < 0 ? "W" : "E",
    GPSLongitude: sexagesimal(longitude),
    GPSAltitudeRef: Number(altitude < 0),
    GPSAltitude: Math.abs(altitude),
    GPSProcessingMethod: method === undefined ? undefined : `ASCII\0\0\0${method.slice(0, 32)}`,
    GPSDateStamp: fix?.slice(0, 10),
    GPSTimeStamp: fix?.slice(11).split(":").map(Number),
  };
}

/** A JPEG's APP1 segment. It is only valid up to `MAX_SEGMENT_BYTES` long. */
export function exifSegment(shot: Shot, size?: Size, thumbnail?: Uint8Array): Uint8Array {
  const boost = (shot.result.get("android.control.postRawSensitivityBoost") ?? 100) / 100;
  const main = shotFields(shot, {
    ISO: isoOf(shot.result, boost),
    ComponentsConfiguration: [1, 2, 3, 0],
    FlashpixVersion: "0100",
    ColorSpace: shot.isDisplayP3 ? UNCALIBRATED : 1,
    PixelXDimension: size?.width,
    PixelYDimension: size?.height,
  });
  const thumbnails: Directory[] = thumbnail === undefined ? [] : [{
    ...RESOLUTION,
    Compression: 6,
    JPEGInterchangeFormat: { data: thumbnail },
    JPEGInterchangeFormatLength: thumbnail.length,
  }];
  const tiff = writeTiff({ ...main, YCbCrPositioning: 1 }, ...thumbnails);
  const segment = new Uint8Array(10 + tiff.length);
  const length = segment.length - 2;
  segment.set([0xff, 0xe1, length >> 8, length, ...new TextEncoder().encode("Exif\0\0")]);
  segment.set(tiff, 10);
  return segment;
}
