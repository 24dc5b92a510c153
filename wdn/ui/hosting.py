"""Tells the single local user from visitors, and bounds what visitors may ask for."""

import ipaddress
import os
import re

import streamlit as st

MOST_SECONDS = 60.0
"""The longest search that a visitor may run."""
MOST_JOB_SECONDS = 120.0
"""After this long, any job of a visitor is told to stop."""
VISITORS_THREADS = 1
PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")


def is_local() -> bool:
    """True only if the server listens on loopback alone and nothing relays this session."""
    if os.environ.get("WDN_HOSTED", "") not in ("", "0"):
        return False
    headers = st.context.headers
    host = re.sub(r":\d+$", "", headers.get("Host", "localhost")).strip("[]")
    relayed = any(name in headers for name in PROXY_HEADERS)
    return is_loopback(st.get_option("server.address")) and is_loopback(host) and not relayed


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def workers() -> int | None:
    """The threads that one job may use. None stands for every core."""
    return None if is_local() else VISITORS_THREADS
