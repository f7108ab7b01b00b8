"""The daemon: the threads that carry samples from sockets through pipelines to the routes."""
