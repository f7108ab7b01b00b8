"""Run by the system's Python: GNU Radio sinks that send a signal in a loop until stdin closes.

Arguments: a .npy file of (rows, 2) floats, and a JSON list of [kind, key, pass_tags, channels].
Prints the sinks' endpoints as JSON.
"""

import json
import sys

import numpy as np
import pmt
from gnuradio import blocks, gr, zeromq

VECTORS = ("u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "c32", "c64")
VALUES = [
    pmt.PMT_T,
    pmt.PMT_F,
    pmt.PMT_NIL,
    pmt.intern("text"),
    pmt.from_long(-5),
    pmt.from_long(2**40),
    pmt.from_uint64(2**63),
    pmt.from_double(0.5),
    pmt.from_complex(1j),
    pmt.make_tuple(pmt.from_uint64(17), pmt.from_double(0.25)),
    pmt.make_vector(2, pmt.cons(pmt.PMT_T, pmt.intern("b"))),
    pmt.to_pmt({"rate": 2000.0, "gains": {"a": 1}}),
    *(getattr(pmt, f"make_{kind}vector")(3, 1) for kind in VECTORS),
]

signal = np.load(sys.argv[1])
tags = [
    gr.tag_utils.python_to_tag((97 * index, pmt.intern("tag"), value, pmt.intern("test")))
    for index, value in enumerate(VALUES)
]
graph, endpoints = gr.top_block(), []
for kind, key, pass_tags, channels in json.loads(sys.argv[2]):
    arguments = gr.sizeof_float, channels, "tcp://127.0.0.1:*", 100, pass_tags, -1
    sink = zeromq.pub_sink(*arguments, key) if kind == "pub" else zeromq.push_sink(*arguments)
    graph.connect(
        blocks.vector_source_f(signal[:, :channels].ravel().tolist(), True, channels, tags),
        blocks.throttle(gr.sizeof_float * channels, 16000),
        sink,
    )
    endpoints.append(sink.last_endpoint())
graph.start()
print(json.dumps(endpoints), flush=True)
sys.stdin.read()
graph.stop()
graph.wait()
