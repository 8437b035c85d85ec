"""The way to a host: through the environment's proxy, trusting the environment's certificates."""

import os
import ssl
from functools import cache
from urllib.request import getproxies, proxy_bypass

import httpx

from features.core.errors import InputError
from features.sources.live.tokens import is_loopback

_PROXY_SETTINGS = "HTTPS_PROXY, ALL_PROXY and NO_PROXY"


def connect(url: httpx.URL) -> httpx.Client:
    """A client for the host of `url`."""
    certificates = _certificates(os.environ.get("SSL_CERT_FILE") or None, os.environ.get("SSL_CERT_DIR") or None)
    try:
        return httpx.Client(
            headers={"Accept": "application/json", "User-Agent": "field-defect-forecaster"},
            timeout=httpx.Timeout(120, connect=15),
            verify=certificates,
            proxy=_proxy_for(url),
            trust_env=False,  # or httpx would fail over a proxy, or an entry of NO_PROXY, that this host does not use
        )
    except ImportError:
        raise InputError("A SOCKS proxy is set, which needs one more package: pip install 'httpx[socks]'.") from None
    except (ValueError, httpx.InvalidURL):  # its text may hold the proxy's password
        raise InputError(
            f"The proxy for {url.host} is no http://, https:// or socks5:// address. Check {_PROXY_SETTINGS}."
        ) from None


def lasting_fault(error: httpx.HTTPError, host: str) -> str | None:
    """What to tell the user, if trying again cannot help."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"The certificate of {host} is not trusted: {str(cause.verify_message).rstrip('.')}. If your organisation "
            "signs its own, or a proxy does, set SSL_CERT_FILE to the path of its CA file, in PEM form."
        )
    if isinstance(error, httpx.ProxyError) and not str(error).startswith("5"):
        return f"The proxy refused the way to {host}: {error}. Check {_PROXY_SETTINGS}."
    return None


def _proxy_for(url: httpx.URL) -> str | None:
    proxies = getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy or is_loopback(url.host) or proxy_bypass(url.netloc.decode()):
        return None
    scheme, _, rest = proxy.rpartition("://")
    # Desktops write `socks`. httpx leaves the host's name to the proxy in any case, as `socks5h` asks.
    return f"{'socks5' if scheme in ('socks', 'socks5h') else scheme or 'http'}://{rest}"


@cache
def _certificates(file: str | None, folder: str | None) -> ssl.SSLContext:
    """Slow to load, so loaded once for all sources."""
    try:
        return ssl.create_default_context(cafile=file, capath=folder) if file or folder else httpx.create_ssl_context()
    except OSError as error:
        raise InputError(
            f"Cannot load the certificates in {file or folder}: {error.strerror}. "
            "Set SSL_CERT_FILE to the path of a CA file in PEM form, or unset it."
        ) from None
