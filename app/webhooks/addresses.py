"""Where a webhook may lead. Nothing here uses the network."""

from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from store.errors import StoreError

_NAT64 = ip_network("64:ff9b::/96")
# Where cloud machines find their credentials, apart from the link-local addresses that most use.
_METADATA = {ip_address("fd00:ec2::254"), ip_address("100.100.100.200")}


def objection(address: str, allow_private: bool) -> str | None:
    """Why no message may go to this IP address, or None if one may."""
    target = _unwrapped(ip_address(address))
    special = target.is_link_local or target.is_multicast or target.is_unspecified or target.is_reserved
    if (special and not target.is_loopback) or target in _METADATA:
        return f"{address} is a special address, to which nothing is sent."
    private = not target.is_global or (isinstance(target, IPv6Address) and target.is_site_local)
    if private and not allow_private:
        return f'{address} is a private address. If that is meant, make the webhook with "allow_private".'
    return None


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """An IPv6 address that stands for an IPv4 one is judged as that."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


def checked_url(text: str, allow_private: bool) -> str:
    """Refuses what can be seen to be wrong at once. A name is looked up, and judged, for each message."""
    try:
        url = httpx.URL(text.strip())
        host, port = url.host, url.port
    except (httpx.InvalidURL, ValueError):
        url, host, port = httpx.URL(), "", None
    if url.scheme not in ("http", "https") or not host or (port is not None and not 0 < port < 2**16):
        raise StoreError('"url" must look like https://HOST/PATH.', code="invalid_url")
    if url.userinfo:
        raise StoreError(
            '"url" may hold no user or password. Check the signature instead.', code="invalid_url"
        )
    with suppress(ValueError):  # It is a name.
        if refusal := objection("127.0.0.1" if host == "localhost" else host, allow_private):
            raise StoreError(refusal, code="address_not_allowed")
    return str(url)
