"""Panel's basic auth and OAuth, with pages that ask nothing of any other host."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from data_catalog.errors import DataError

from .settings import Settings

_PAGE = str(Path(__file__).with_name("login.html"))


def login_options(settings: Settings) -> dict[str, Any]:
    """Keywords for Panel's server. Raises `DataError` rather than serve unguarded."""
    provider = settings.oauth_provider or os.environ.get("PANEL_OAUTH_PROVIDER")
    users = settings.users or os.environ.get("PANEL_BASIC_AUTH")
    if provider and users:
        raise DataError("Choose one way to log in: --basic-auth or --oauth-provider.")
    options: dict[str, Any] = {
        "login_template": _PAGE,
        "logout_template": _PAGE,
        "oauth_error_template": _PAGE,
        "cookie_path": settings.prefix or "/",
    }
    if users:
        return options | {"basic_auth": read_users(Path(users))}
    if provider:
        _check_oauth(provider)
        return options | {"oauth_provider": provider}
    return {}


def read_users(path: Path) -> dict[str, str]:
    """Read here, as Panel takes the name of a file that has gone for the password itself."""
    try:
        users = json.loads(path.read_bytes())
    except OSError as error:
        raise DataError(f"The file of users cannot be read: {path}: {error.strerror}.") from None
    except ValueError:
        users = None
    if not (
        isinstance(users, dict)
        and users
        and all(name and word and isinstance(word, str) for name, word in users.items())
    ):
        raise DataError(f'{path}: expected JSON as {{"name": "password"}}, with neither empty.')
    return users


def _check_oauth(provider: str) -> None:
    from panel.auth import AUTH_PROVIDERS

    known = sorted(set(AUTH_PROVIDERS) - {"pam"})  # which needs no key, and is no OAuth
    if provider not in known:
        raise DataError(f"There is no OAuth provider {provider!r}, only {', '.join(known)}.")
    needed = ["PANEL_OAUTH_KEY", *(["PANEL_OAUTH_SECRET"] if provider != "auth_code" else [])]
    if missing := [name for name in needed if not os.environ.get(name)]:
        raise DataError(f"OAuth needs {' and '.join(missing)} in the environment.")
