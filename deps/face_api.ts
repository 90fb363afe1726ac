// The build that has TensorFlow.js inside it. The default one needs a native addon.

export * from "npm:@vladmandic/face-api@1.7.15/dist/face-api.esm.js";

/** Where the weights of two of its models are, and the lists that name them. */
export const MODEL_FILES: Record<"detector" | "landmarks", { manifest: string; weights: string }> =
  {
    detector: {
      manifest: import.meta.resolve(
        "npm:@vladmandic/face-api@1.7.15/model/tiny_face_detector_model-weights_manifest.json",
      ),
      weights: import.meta.resolve(
        "npm:@vladmandic/face-api@1.7.15/model/tiny_face_detector_model.bin",
      ),
    },
    landmarks: {
      manifest: import.meta.resolve(
        "npm:@vladmandic/face-api@1.7.15/model/face_landmark_68_model-weights_manifest.json",
      ),
      weights: import.meta.resolve(
        "npm:@vladmandic/face-api@1.7.15/model/face_landmark_68_model.bin",
      ),
    },
  };
