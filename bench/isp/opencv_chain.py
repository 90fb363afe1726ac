# The native ISP that ours is timed against. Prints its best milliseconds a frame as JSON.

import json
import sys
import time

import cv2
import numpy

MATRIX = numpy.array([[1.7, -0.55, -0.15], [-0.25, 1.6, -0.35], [0.05, -0.6, 1.55]], numpy.float32)
CURVE = (255 * (numpy.arange(256) / 255) ** (1 / 2.2)).astype(numpy.uint8)
SECONDS = 1.5


def develop(raw, into):
    rgb = cv2.cvtColor(raw, cv2.COLOR_BayerBG2RGB, into[0])
    corrected = cv2.transform(rgb, MATRIX, into[1])
    narrowed = cv2.convertScaleAbs(corrected, into[2], 0.25)
    toned = cv2.LUT(narrowed, CURVE, into[3])
    return rgb, corrected, narrowed, toned, cv2.cvtColor(toned, cv2.COLOR_RGB2YUV_I420, into[4])


def best_ms(raw, into):
    times = []
    while sum(times) < SECONDS:
        start = time.perf_counter()
        develop(raw, into)
        times.append(time.perf_counter() - start)
    return min(times) * 1000


width, height, threads = map(int, sys.argv[1:])
cv2.setNumThreads(threads)
raw = numpy.random.default_rng(1).integers(64, 1023, (height, width), numpy.uint16)
fresh = [None] * 5
print(json.dumps({"chain": best_ms(raw, fresh), "reusing": best_ms(raw, develop(raw, fresh))}))
