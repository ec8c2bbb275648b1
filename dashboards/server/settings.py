"""What an operator decides about a server."""

from __future__ import annotations

import socket
from dataclasses import dataclass
from pathlib import Path

_EVERY_INTERFACE = ("0.0.0.0", "::")


@dataclass(frozen=True)
class Settings:
    """``prefix`` is empty, or has a slash before it and none after."""

    sources: tuple[str, ...] = ()
    address: str = "127.0.0.1"
    port: int = 5006
    prefix: str = ""
    origins: tuple[str, ...] = ()
    frame_ancestors: tuple[str, ...] = ()
    behind_proxy: bool = False
    users: Path | None = None
    oauth_provider: str | None = None
    processes: int = 1
    show: bool = False

    @property
    def url(self) -> str:
        own = self.address in ("127.0.0.1", *_EVERY_INTERFACE)
        return f"http://{'localhost' if own else self._host}:{self.port}{self.prefix}/"

    @property
    def websocket_origins(self) -> list[str]:
        """The hosts whose pages may connect: those named, and this machine as it listens."""
        hosts = ["localhost", "127.0.0.1"]
        if self.address in _EVERY_INTERFACE:
            hosts.append(socket.gethostname().lower())
        elif ":" not in self.address:  # Bokeh cannot list an IPv6 address
            hosts.append(self.address)
        return [*self.origins, *(f"{host}:{self.port}" for host in dict.fromkeys(hosts))]

    @property
    def _host(self) -> str:
        return f"[{self.address}]" if ":" in self.address else self.address
