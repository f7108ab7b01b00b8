# The first release started this: 12 engines of 18 cans at 102.4 kHz, with events.
sources:
  - &engine
    name: gt01
    connect: tcp://127.0.0.1:5501
    sample_rate_hz: 102400
    channels: [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r]
  - {<<: *engine, name: gt02, connect: "tcp://127.0.0.1:5502"}
  - {<<: *engine, name: gt03, connect: "tcp://127.0.0.1:5503"}
  - {<<: *engine, name: gt04, connect: "tcp://127.0.0.1:5504"}
  - {<<: *engine, name: gt05, connect: "tcp://127.0.0.1:5505"}
  - {<<: *engine, name: gt06, connect: "tcp://127.0.0.1:5506"}
  - {<<: *engine, name: gt07, connect: "tcp://127.0.0.1:5507"}
  - {<<: *engine, name: gt08, connect: "tcp://127.0.0.1:5508"}
  - {<<: *engine, name: gt09, connect: "tcp://127.0.0.1:5509"}
  - {<<: *engine, name: gt10, connect: "tcp://127.0.0.1:5510"}
  - {<<: *engine, name: gt11, connect: "tcp://127.0.0.1:5511"}
  - {<<: *engine, name: gt12, connect: "tcp://127.0.0.1:5512"}
modes:
  - {name: low, band_hz: [120, 180]}
  - {name: middle, band_hz: [380, 480]}
  - {name: high, band_hz: [900, 1100]}
  - {name: screech, band_hz: [2300, 2600]}
events: {directory: events}
