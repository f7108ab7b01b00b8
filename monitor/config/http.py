"""The settings of the HTTP routes."""

from typing import Self

from pydantic import model_validator

from monitor.config.values import File, Section, SettingError


class HttpSettings(Section):
    """Protection of the HTTP routes. Secrets stay in their own files."""

    certificate_file: File | None = None
    key_file: File | None = None
    bearer_token_file: File | None = None
    allow_writes: bool = False

    @model_validator(mode="after")
    def _is_a_key_pair(self) -> Self:
        if bool(self.certificate_file) != bool(self.key_file):
            raise SettingError("TLS needs both certificate_file and key_file")
        return self
