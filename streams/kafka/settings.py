"""How to reach a Kafka cluster."""

import ssl
from typing import Any, Literal, Self

from pydantic import Field, FilePath, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from streams.transport import SetupError

ENV_PREFIX = "PICK_DISPATCHER_KAFKA_"


class KafkaSettings(BaseSettings):
    """What is not passed in is read from `PICK_DISPATCHER_KAFKA_<NAME>`, which keeps secrets out of `ps`."""

    model_config = SettingsConfigDict(
        env_prefix=ENV_PREFIX, env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    bootstrap: str
    group: str = Field("pick-dispatcher", min_length=1)
    timeout_s: float = Field(10, ge=1, le=300)
    session_timeout_s: float = Field(6, ge=1, le=300)
    replication_factor: int | None = Field(None, ge=1)

    tls: bool = False
    ca_file: FilePath | None = None
    cert_file: FilePath | None = None
    key_file: FilePath | None = None
    key_password: SecretStr | None = None

    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] | None = None
    username: str | None = None
    password: SecretStr | None = None

    @field_validator("bootstrap")
    @classmethod
    def _hosts_and_ports(cls, bootstrap: str) -> str:
        addresses = [address.strip() for address in bootstrap.split(",")]
        for address in addresses:
            host, _, port = address.rpartition(":")
            if not (host and port.isdecimal() and 0 < int(port) < 65536) or "/" in host or "@" in host:
                raise ValueError("expected HOST:PORT, or several with commas between them")
        return ",".join(addresses)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        login = (self.sasl_mechanism, self.username, self.password)
        if any(login) and not all(login):
            raise ValueError(f"SASL needs all of {ENV_PREFIX}SASL_MECHANISM, _USERNAME and _PASSWORD")
        if self.key_file and not self.cert_file:
            raise ValueError(f"{ENV_PREFIX}KEY_FILE needs {ENV_PREFIX}CERT_FILE")
        return self

    def client_options(self) -> dict[str, Any]:
        """The arguments that every aiokafka client takes."""
        encrypted = self.tls or bool(self.ca_file or self.cert_file)
        options: dict[str, Any] = {
            "bootstrap_servers": self.bootstrap.split(","),
            "client_id": "pick-dispatcher",
            "request_timeout_ms": int(self.timeout_s * 1000),
            "security_protocol": "SSL" if encrypted else "PLAINTEXT",
            "ssl_context": self._ssl_context() if encrypted else None,
        }
        if self.password:
            options |= {
                "security_protocol": "SASL_SSL" if encrypted else "SASL_PLAINTEXT",
                "sasl_mechanism": self.sasl_mechanism,
                "sasl_plain_username": self.username,
                "sasl_plain_password": self.password.get_secret_value(),
            }
        return options

    def _ssl_context(self) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise SetupError(f"{self.ca_file} is not a PEM certificate: {error}") from None
        if self.cert_file:
            # Given no password at all, OpenSSL would ask for one on the terminal.
            password = self.key_password.get_secret_value() if self.key_password else ""
            try:
                context.load_cert_chain(self.cert_file, self.key_file, password)
            except OSError as error:
                raise SetupError(
                    f"cannot load {self.cert_file} with its key; check both, and the key's password: {error}"
                ) from None
        return context
