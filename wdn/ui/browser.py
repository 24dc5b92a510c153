"""Two things that only the browser can do: keep a token over a reload, and tell its width."""

import streamlit as st

KEY = "browser"
USUAL_WIDTH, PHONE_WIDTH = 1440, 390
WIDEST_PAGE = 1600
NARROWEST_WITH_COLUMNS = 640
MARGINS, NARROW_MARGINS = 80, 30

SCRIPT = """
export default function ({ data, setStateValue }) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${data.cookie}=${data.token}; Path=/; SameSite=Strict${secure}`;
  let timer;
  const report = () => {
    if (Math.abs(window.innerWidth - data.width) > 60) setStateValue("width", window.innerWidth);
  };
  const resized = () => { clearTimeout(timer); timer = setTimeout(report, 400); };
  report();
  window.addEventListener("resize", resized);
  return () => { clearTimeout(timer); window.removeEventListener("resize", resized); };
}
"""


def connect(token: str) -> None:
    link = st.components.v2.component("wdn_browser", js=SCRIPT)
    data = {"cookie": cookie_name(), "token": token, "width": _window_width()}
    link(key=KEY, data=data, on_width_change=lambda: None)


def cookie_name() -> str:
    """A browser shares a host's cookies among all its ports, so each app needs its own name."""
    return f"wdn_workspace_{st.get_option('server.port')}"


def token() -> str | None:
    return st.context.cookies.get(cookie_name())


def is_narrow() -> bool:
    """Whether columns are stacked, as on a phone."""
    return _window_width() < NARROWEST_WITH_COLUMNS


def share_of_page(share: float) -> float:
    """The width in pixels of a column with this share of the page."""
    if is_narrow():
        return _window_width() - NARROW_MARGINS
    return (min(_window_width(), WIDEST_PAGE) - MARGINS) * share


def _window_width() -> int:
    width = (st.session_state.get(KEY) or {}).get("width")
    if isinstance(width, int):
        return max(width, 320)
    # Until the browser has told its width; a wrong guess has the page laid out twice.
    return PHONE_WIDTH if "Mobi" in st.context.headers.get("User-Agent", "") else USUAL_WIDTH
