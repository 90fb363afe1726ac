// What each version of the device API has, from camera3.h section S1.

export const API_VERSIONS = ["3.0", "3.1", "3.2", "3.3", "3.4"] as const;

/** A version of the camera device API. */
export type ApiVersion = typeof API_VERSIONS[number];

export interface ApiFeatures {
  readonly version: ApiVersion;
  readonly hasFlush: boolean;
  readonly readsConsumerUsage: boolean;
  readonly registersBuffers: boolean;
  readonly hasPartialResults: boolean;
  readonly hasManualTemplate: boolean;
  /** Data space, rotation and operation mode. */
  readonly readsStreamOptions: boolean;
  /** Physical streams, and all that the HIDL and AIDL interfaces have added since. */
  readonly hasLaterFeatures: boolean;
}

export function featuresOf(version: ApiVersion): ApiFeatures {
  return {
    version,
    hasFlush: version >= "3.1",
    readsConsumerUsage: version >= "3.1",
    registersBuffers: version < "3.2",
    hasPartialResults: version >= "3.2",
    hasManualTemplate: version >= "3.2",
    readsStreamOptions: version >= "3.3",
    hasLaterFeatures: version >= "3.4",
  };
}
