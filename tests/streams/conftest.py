import pytest
import zmq


@pytest.fixture
def make_socket():
    """Sockets that time out rather than hang, and are closed after the test."""
    context, sockets = zmq.Context(), []
    context.sndtimeo = context.rcvtimeo = 30_000

    def make_socket(kind, **options):
        sockets.append(context.socket(kind))
        for name, value in options.items():
            setattr(sockets[-1], name, value)
        return sockets[-1]

    yield make_socket
    context.destroy(linger=0)
