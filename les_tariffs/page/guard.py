"""Refuse any request that is not from our own page, and tell the browser to load nothing from elsewhere."""

from secrets import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # Under no-referrer, our own forms would be sent with an Origin of "null".
    "Cache-Control": "no-store",
}
_REFUSAL = "Refused: {}. Open the whole address that les-tariffs app printed; it is new each time the page starts."


class Guard:
    """The token is in every address rather than a cookie, which a browser would also send to other local ports."""

    def __init__(self, site: ASGIApp, token: str, port: int) -> None:
        self._site, self._token = site, token.encode()
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]

    def _objection(self, request: Request) -> str:
        hosts = request.headers.getlist("host")
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "this request is for another host"
        if any(origin != f"http://{hosts[0]}" for origin in request.headers.getlist("origin")):
            return "this request came from another site"
        if not compare_digest(request.query_params.get("token", "").encode(errors="replace"), self._token):
            return "this address lacks the right token"
        return ""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        objection = self._objection(Request(scope))
        answer = PlainTextResponse(_REFUSAL.format(objection), 403) if objection else self._site
        await answer(scope, receive, send_with_headers)
