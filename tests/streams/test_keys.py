import pytest

from monitor.config import Curve
from monitor.errors import InputError
from monitor.streams.keys import read_keys, write_keys


@pytest.fixture
def pair(tmp_path):
    return write_keys(tmp_path / "gt1.rig")


def test_keys_read_back_and_the_secret_is_never_shown(pair):
    public, secret = pair
    keys = read_keys(Curve(secret_key_file=secret, client_key_files=[public]))
    assert keys.clients == {keys.public}
    assert keys.secret.decode() not in repr(keys) + public.read_text()


def test_a_public_key_in_place_of_the_secret(pair):
    with pytest.raises(InputError, match="holds no secret key"):
        read_keys(Curve(secret_key_file=pair[0], server_key_file=pair[0]))


@pytest.mark.parametrize(
    "key", ["", "public-key", *(f"public-key = {text}" for text in ("short", "#" * 40, "~" * 40))]
)
def test_a_damaged_key_file(pair, key):
    public, secret = pair
    public.write_text(key)
    with pytest.raises(InputError, match=r"gt1\.rig\.key is not a CURVE key file"):
        read_keys(Curve(secret_key_file=secret, server_key_file=public))
