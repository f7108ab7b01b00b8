"""Samples over ZeroMQ. No other package imports `zmq`."""
