# Scenes, a physical camera, a fold, and the faults that take a time.
camera: 1
profile: foldable
scene:
  source: picture.jpg
  fit: contain
  lux: 100
  distance: .inf
  flicker: 50
  motion: { shake: 0.1, pan: 1 }
streams:
  - { id: 0, format: Y8, width: 176, height: 144, rotation: ROTATION_0 }
  - { id: 1, format: YCBCR_420_888, width: 176, height: 144, physicalCameraId: 3 }
steps:
  - capture:
      streams: [0]
      settings: &manual
        control.aeMode: "OFF"
        sensor.exposureTime: 20000000
        sensor.sensitivity: 120
      save: all
  - scene: { lux: 800, flicker: 0, motion: 0.2 }
  - capture: { streams: [0], settings: *manual, save: last }
  - scene: { source: chart, lux: 2 }
  - capture:
      settings: *manual
      physicalSettings:
        3: { sensor.sensitivity: 400 }
      save: last
  - deviceState: [FOLDED, BACK_COVERED]
  - fault: { kind: stall, ms: 100 }
  - capture: { streams: [0] }
  - fault: { kind: result }
  - capture: { streams: [0] }
  - fault: { kind: fence, stream: 1, ms: 10 }
  - capture: { streams: [1], count: 2, save: all }
  - capture:
      streams: [0]
      count: 500
      until: { control.captureIntent: PREVIEW }
