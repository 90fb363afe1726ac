// The controls that the page shows for a camera: those that it takes, and gives a choice of.

import { findTag, type Metadata } from "../mod.ts";
import type { Control, Scale } from "./protocol.ts";

const [AE_MODE, AF_MODE] = ["android.control.aeMode", "android.control.afMode"];

export function takesKey(characteristics: Metadata, key: string): boolean {
  const ids: readonly unknown[] = characteristics.get("android.request.availableRequestKeys") ?? [];
  return ids.includes(findTag(key)?.id);
}

export function offeredControls(characteristics: Metadata): Control[] {
  const facts = characteristics.toJSON();
  const listed = (name: string) => [facts[`android.${name}`] ?? []].flat();
  const named = (label: string, key: string) => ({ label, key: `android.${key}` });
  const choice = (label: string, key: string, choices: unknown[]): Control[] =>
    choices.length > 1
      ? [{ ...named(label, key), kind: "choice", choices: choices.map(String) }]
      : [];
  const toggle = (label: string, key: string): Control[] =>
    listed(`${key}Available`)[0] ? [{ ...named(label, key), kind: "switch" }] : [];
  const range = (
    label: string,
    key: string,
    limits: unknown[],
    rest: Omit<Scale, "min" | "max"> & { manualOf?: string },
  ): Control[] => {
    const [min, max] = limits.map(Number);
    return max > min ? [{ ...named(label, key), kind: "range", min, max, ...rest }] : [];
  };
  const [aeModes, afModes] = [
    listed("control.aeAvailableModes"),
    listed("control.afAvailableModes"),
  ];
  const [stepTop, stepBottom] = listed("control.aeCompensationStep").map(Number);
  const manualExposure = { isWhole: true, isLogarithmic: true, manualOf: AE_MODE };

  return [
    choice("AE mode", "control.aeMode", aeModes),
    range("Compensation", "control.aeExposureCompensation", listed("control.aeCompensationRange"), {
      unit: "EV",
      factor: stepTop / stepBottom,
      isWhole: true,
    }),
    ...aeModes.includes("OFF")
      ? [
        range("Exposure", "sensor.exposureTime", listed("sensor.info.exposureTimeRange"), {
          ...manualExposure,
          unit: "ms",
          factor: 1e-6,
        }),
        range("Sensitivity", "sensor.sensitivity", listed("sensor.info.sensitivityRange"), {
          ...manualExposure,
          unit: "ISO",
        }),
      ]
      : [],
    choice("AF mode", "control.afMode", afModes),
    afModes.includes("OFF")
      ? range("Focus", "lens.focusDistance", [0, ...listed("lens.info.minimumFocusDistance")], {
        unit: "D",
        manualOf: AF_MODE,
      })
      : [],
    choice("AWB mode", "control.awbMode", listed("control.awbAvailableModes")),
    range("Zoom", "control.zoomRatio", listed("control.zoomRatioRange"), {
      unit: "×",
      isLogarithmic: true,
    }),
    choice("Flash", "flash.mode", listed("flash.info.available")[0] ? ["OFF", "TORCH"] : []),
    choice(
      "Antibanding",
      "control.aeAntibandingMode",
      listed("control.aeAvailableAntibandingModes"),
    ),
    choice(
      "Stabilisation",
      "control.videoStabilizationMode",
      listed("control.availableVideoStabilizationModes"),
    ),
    choice("Denoise", "noiseReduction.mode", listed("noiseReduction.availableNoiseReductionModes")),
    choice("Edge", "edge.mode", listed("edge.availableEdgeModes")),
    choice("Effect", "control.effectMode", listed("control.availableEffects")),
    choice("Test pattern", "sensor.testPatternMode", listed("sensor.availableTestPatternModes")),
    toggle("AE lock", "control.aeLock"),
    toggle("AWB lock", "control.awbLock"),
  ].flat().filter(({ key }) => takesKey(characteristics, key));
}
