import re
from pathlib import Path

import pytest

from flipbench.errors import InputError
from flipbench.formats import Limits
from flipbench_backend.settings import Settings, load_settings


def test_settings_come_from_the_environment_and_options_outrank_it(monkeypatch):
    for name, value in {"PORT": "1", "MAX_UPLOAD_BYTES": "5MB", "ALLOWED_HOSTS": "A.lab, b.lab", "TOKEN": ""}.items():
        monkeypatch.setenv(f"FLIPBENCH_{name}", value)
    settings = load_settings(port=2, host=None)
    assert (settings.port, settings.host, settings.token) == (2, "127.0.0.1", None)
    assert (settings.max_upload_bytes, settings.allowed_hosts) == (5_000_000, ("a.lab", "b.lab"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"database_url": "mysql://u:secret@h/d"}, "postgresql://"),
        ({"redis_url": "localhost"}, "redis://"),
        ({"heartbeat_timeout": 1}, "twice"),
        ({"read_token": "secret"}, "FLIPBENCH_TOKEN"),
        ({"max_terms": "many"}, "max_terms"),
    ],
)
def test_a_bad_setting_is_named_without_its_secret(options, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_settings(**options)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("folder", ["/data", "/" + 200 * "x", "/my data?#%"])
def test_the_socket_has_a_short_plain_path(folder):
    assert re.fullmatch(r"[\w./-]{1,100}", str(Settings(data_dir=folder).valkey_socket))


def test_the_default_limits_are_the_readers():
    assert Settings().limits == Limits()


def test_the_docs_list_every_setting():
    docs = (Path(__file__).parents[2] / "docs" / "deployment.md").read_text()
    assert [name for name in Settings.model_fields if f"| `FLIPBENCH_{name.upper()}` |" not in docs] == []
